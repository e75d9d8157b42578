//! Turns values into text, as `Console.Put`, `AsText` and interpolation show them.

mod float;
mod format;
mod printer;

pub use float::{exact_float_text, float_text};
pub use format::{parse_format, parse_format_around_sizes};
