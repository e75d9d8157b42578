//! The natives of `Csv`, which read tables as people and spreadsheets save them, and write tables for both.

mod columns;
mod dates;
mod formulas;
mod numbers;
mod records;
mod table;
mod typed;
mod writer;

use crate::native::{Effect, Native, trusting};

pub static NATIVES: &[&Native] = &[
    &Native::new("Csv.Read", Effect::Anything, trusting!(typed::read(element, path, class))),
    &Native::new("Csv.Rows", Effect::External, trusting!(table::rows(path, class))),
    &Native::new("Csv.Write", Effect::External, writer::write),
];
