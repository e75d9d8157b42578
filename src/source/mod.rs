//! Source files: decoding them, places in them, and finding the modules they import.

mod files;
mod loader;
mod span;

pub use files::{SourceFile, Sources};
pub use loader::{LoadError, LoadedModule, ModuleLoader};
pub use span::{FileId, Span};
