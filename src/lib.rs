//! A JIT compiler and runtime for the Vidi scripting language.
//!
//! An [`Engine`] holds the host's functions and the limits, and loads a [`Script`]. A [`Function`] calls into it.
//!
//! ```
//! use std::time::Duration;
//! use vidi::Engine;
//!
//! fn main() -> Result<(), vidi::Error> {
//!     let engine = Engine::builder()
//!         .function("Twice", |x: i64| 2 * x)
//!         .timeout(Duration::from_secs(1))
//!         .max_memory(64 << 20)
//!         .build()?;
//!     let mut script = engine.load("demo.vidi", "Add(a:Integer, b:Integer):Integer { Twice(a) + b }")?;
//!     let add = script.function::<(i64, i64), i64>("Add")?;
//!     assert_eq!(add.call(&mut script, (20, 2))?, 42);
//!     Ok(())
//! }
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
mod diagnostic;
mod engine;
mod execution;
mod front;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod interp;
mod ir;
mod jit;
mod opt;
mod source;
#[cfg(feature = "cli")]
mod tools;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
#[cfg(feature = "serde")]
pub use engine::Serde;
pub use engine::{
    Arguments, Builder, Caller, Context, Diagnostic, Engine, Error, ErrorKind, FromScript, Function, Handle,
    HostFunction, HostMethod, Interrupter, IntoScript, Location, Program, Script, StackFrame, Statistics,
};
pub use execution::Tier;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
