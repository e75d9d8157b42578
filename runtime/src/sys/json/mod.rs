//! The natives of `Json`, which read and write JSON straight from and to the script's own values.

mod parser;
mod scanner;
mod selection;
#[cfg(test)]
mod tests;
mod typed;
mod writer;

use crate::Runtime;
use crate::native::{Effect, Native};

pub static NATIVES: &[&Native] = &[
    &Native::new("Json.Parse", Effect::Reads, parser::parse),
    &Native::new("Json.Read", Effect::Anything, typed::read),
    &Native::new("Json.At", Effect::Anything, selection::at),
    &Native::new("Json.Write", Effect::Reads, |runtime: &mut Runtime, value| writer::write(runtime, value, 0)),
    &Native::new("Json.WriteIndented", Effect::Reads, writer::write),
];
