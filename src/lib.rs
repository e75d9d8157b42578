//! A JIT compiler and runtime for the Vidi scripting language.

#![deny(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
mod diagnostic;
mod engine;
mod execution;
mod front;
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
pub use engine::{
    Arguments, Builder, Caller, Diagnostic, Engine, Error, ErrorKind, FromScript, Function, HostFunction, HostMethod,
    Interrupter, IntoScript, Location, Script, StackFrame, Statistics,
};
pub use execution::Tier;
