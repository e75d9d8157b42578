//! Source files: decoding them, places in them, and finding the modules they import.

mod case;
mod files;
mod folders;
mod lines;
mod loader;
mod memory;
mod reading;
mod span;

pub use case::{fold_case, lower_case};
#[cfg(feature = "cli")]
pub use files::SourceFile;
pub use files::Sources;
pub use folders::FolderLoader;
pub use loader::{LoadError, LoadedModule, ModuleLoader};
pub use memory::MemoryLoader;
pub use reading::{ReadError, decode_source, read};
#[cfg(feature = "cli")]
pub use reading::{read_bytes, read_stream};
pub use span::{FileId, Span};
