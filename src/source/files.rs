//! The decoded text of every file of a program.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use cranelift_entity::PrimaryMap;

use super::lines::{LineIndex, Position};
use super::{FileId, Span};

/// A file's name as users see it, and its text with every line end as LF.
#[derive(Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// The index is built on first use, since a program that runs without errors never needs it.
    lines: OnceLock<LineIndex>,
}

impl SourceFile {
    /// The line and column of a byte offset. An offset beyond the text counts as the text's end.
    pub fn position(&self, offset: u32) -> Position {
        self.lines().position(&self.text, (offset as usize).min(self.text.len()))
    }

    /// The bytes of a line, counted from 1, without its line end. Past the last line it is empty.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        self.lines().range(&self.text, line)
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }
}

/// The files that spans point into. Cloning shares their text.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: PrimaryMap<FileId, Arc<SourceFile>>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(Arc::new(SourceFile { name: name.into(), text: text.into(), lines: OnceLock::new() }))
    }

    pub fn file(&self, file: FileId) -> &Arc<SourceFile> {
        &self.files[file]
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Position {
        self.files[span.file].position(span.start)
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.range()]
    }
}
