//! The decoded text of every file of a program.

use std::sync::Arc;

use cranelift_entity::PrimaryMap;

use super::{FileId, Span};

/// A file's name as users see it, and its text with every line end as LF.
#[derive(Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

/// The files that spans point into. Cloning shares their text.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: PrimaryMap<FileId, Arc<SourceFile>>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(Arc::new(SourceFile { name: name.into(), text: text.into() }))
    }

    pub fn file(&self, file: FileId) -> &Arc<SourceFile> {
        &self.files[file]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.range()]
    }
}
