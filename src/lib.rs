//! A JIT compiler and runtime for the Vidi scripting language.

mod diagnostic;
mod front;
mod ir;
mod opt;
mod source;
#[cfg(feature = "cli")]
mod tools;
