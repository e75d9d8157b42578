//! Values, heap and standard library of the Vidi runtime. It knows no syntax and no code generator.
//!
//! This crate is a part of `vidi-lang` and promises no stable interface of its own. It trusts its callers as
//! compiled code trusts the IR: a word handed over as a text, an array or an object must be one, and must have been
//! kept where the collector looks, which is the script's stack, the heap, or one of the [`Runtime`]'s roots. A `Vec`
//! is no such place.

pub mod class;
mod data;
pub mod dynamic;
mod encoding;
mod failure;
pub mod fork;
mod heap;
mod input;
pub mod layout;
pub mod native;
pub mod neon;
mod print;
pub mod raw;
mod roots;
mod runtime;
pub mod stack;
pub mod standard_input;
mod streams;
pub mod stubs;
pub mod sys;
#[cfg(test)]
mod testing;
mod value;

pub use data::{Array, Elements, Foreign, KeyKind, Map, Object, Text, Units, View};
pub use encoding::decode;
pub use failure::{Interrupt, Pending, Raised, Stop};
pub use heap::Statistics;
pub use print::{Alignment, Format, Notation, float_text, parse_format};
pub use roots::Handle;
pub use runtime::{Runtime, ScriptCaller};
pub use streams::Streams;
pub use value::Value;
