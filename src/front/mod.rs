//! The front ends: each turns the source text of one language into the typed IR.

pub mod berry;
mod dynamic;
mod host;
mod language;
pub mod neon;
pub mod nesting;
mod request;
pub mod vetryx;
pub mod vidi;
pub mod wording;

pub use host::{HostFunction, host_source};
pub use language::Language;
pub use nesting::on_deep_stack;
pub use request::{Compiled, Goal, Request};
