//! `vidi lsp`, over pipes. In a text that a test opens, `‸` marks the cursor.

mod client;
mod editing;
mod host;
mod library;
mod navigation;
mod protocol;
mod typing;
