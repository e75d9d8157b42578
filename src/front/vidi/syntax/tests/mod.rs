//! The parser's tests, by subject.

#[cfg(feature = "cli")]
mod messages;
pub mod outline;
mod robustness;
mod shapes;

use super::tree::Module;
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

fn parse(text: &str) -> (Module, Vec<Diagnostic>) {
    super::parse(FileId::default(), text, &[])
}
