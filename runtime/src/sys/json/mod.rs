//! The natives of `Json`, which read and write JSON straight from and to the script's own values.

mod parser;
#[cfg(test)]
mod tests;
mod writer;

use crate::native::{Effect, Native};

pub static NATIVES: &[&Native] = &[
    &Native::new("Json.Parse", Effect::Reads, parser::parse),
    &Native::new("Json.Write", Effect::Reads, writer::write),
];
