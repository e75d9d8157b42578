//! The Vidi front end: `syntax` parses, `check` resolves names and types, `lower` emits the IR.

pub mod syntax;
