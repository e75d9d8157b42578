//! The tools around the language. Like the front end they print nothing: `cli` does.

pub mod explain;
pub mod format;
