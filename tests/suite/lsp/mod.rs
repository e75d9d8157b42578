//! `vidi lsp`, over pipes. In a text that a test opens, `‸` marks the cursor.

mod client;
mod editing;
mod library;
mod navigation;
mod protocol;
mod typing;
