//! The tools around the language. Like the front end they print nothing: `cli` does.

pub mod bench;
pub mod cases;
pub mod explain;
pub mod format;
pub mod host_file;
pub mod lsp;
pub mod profile;
pub mod repl;
