//! Values, heap and standard library of the Vidi runtime. It knows no syntax and no code generator.
//!
//! This crate is a part of `vidi-lang` and promises no stable interface of its own.
//!
//! # Where `unsafe` is
//!
//! A [`Value`], and a view such as [`Text`] or [`Array`], is proof of a live value of that kind. A *word* is a bare
//! `u64` and proves nothing. Taking a word out is safe. Putting one in is `unsafe`, and the word must *suit* its class:
//! an integer within the class's bounds, a text that is not nil, a reference that is nil or leads to a live instance
//! of the class. That values stay where the collector sees them is promised once, to [`Runtime::new`].
//!
//! So none of these compiles:
//!
//! ```compile_fail,E0133
//! vidi_runtime::Value::from_bits(8).class();
//! ```
//! ```compile_fail,E0133
//! vidi_runtime::Text::from_bits(vidi_runtime::Value::TRUE.bits()).length();
//! ```
//! ```compile_fail,E0133
//! vidi_runtime::Elements(8).set(vidi_runtime::class::Storage::I64, 0, 1);
//! ```
//! ```compile_fail,E0133
//! fn misuse(runtime: &mut vidi_runtime::Runtime) {
//!     let _ = vidi_runtime::stubs::TEXT_EQUAL.call(runtime, &[8, 8]);
//! }
//! ```
//! ```compile_fail,E0133
//! fn misuse(array: vidi_runtime::Array) {
//!     array.set(0, 8);
//! }
//! ```
//! ```compile_fail,E0133
//! fn misuse(object: vidi_runtime::Object) {
//!     object.field(1 << 40);
//! }
//! ```
//! ```compile_fail,E0133
//! fn misuse(frame: vidi_runtime::raw::Frame) {
//!     frame.set(u32::MAX, 0);
//! }
//! ```
//! ```compile_fail,E0133
//! fn misuse(allowance: vidi_runtime::stack::Allowance) {
//!     vidi_runtime::Runtime::new(Default::default(), Default::default(), allowance);
//! }
//! ```

#![allow(unsafe_op_in_unsafe_fn, reason = "the `# Safety` section of such a function is the argument for its body")]

pub mod class;
mod data;
pub mod dynamic;
mod encoding;
mod failure;
pub mod filling;
pub mod fork;
mod heap;
mod input;
pub mod layout;
mod literals;
pub mod native;
pub mod neon;
mod open_files;
pub mod parts;
mod print;
pub mod raw;
mod roots;
mod runtime;
pub mod stack;
mod stack_pool;
pub mod standard_input;
mod streams;
pub mod stubs;
pub mod sys;
#[cfg(test)]
mod testing;
mod value;

pub use data::{Array, Elements, Foreign, Map, Object, Text, View};
pub(crate) use data::{KeyKind, Units};
pub use encoding::decode;
pub use failure::{Interrupt, Pending, Raised, Stop};
pub use heap::{Inspection, Statistics, advise_huge_pages};
pub use literals::Literals;
pub(crate) use print::float_text;
pub use print::{parse_format, parse_format_around_sizes};
pub use roots::Handle;
pub use runtime::{Runtime, Scratch, ScriptCaller};
pub use streams::Streams;
pub use value::Value;
