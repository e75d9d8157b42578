//! The parser's tests, by subject.

#[cfg(feature = "cli")]
mod messages;
pub mod outline;
mod parts;
mod robustness;
mod shapes;

use super::tree::Module;
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

fn parse(text: &str) -> (Module, Vec<Diagnostic>) {
    super::parse(FileId::default(), text, &[])
}

/// The same scattered numbers on each run, each below the bound that is asked for.
fn numbers_below() -> impl FnMut(usize) -> usize {
    let mut state = 1_u64;
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    }
}
