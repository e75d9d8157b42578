//! The front ends: each turns the source text of one language into the typed IR.

mod request;
pub mod vidi;

pub use request::{Compiled, HostFunction, Request};
