//! The files that a script has open, each of which belongs to one object of its heap.
//!
//! A file is closed when the script says so, when its object is collected, or with the runtime. The objects have no
//! finalizer of their own, so the script's finalizers can use them in any order, and no write depends on one running.
//!
//! A write that fails is never lost. Its writer raises at every later use. If the writer is not used again, the
//! failure is reported when the host's call into the script ends.

mod reader;
mod writer;

use std::fmt::Display;

use rustc_hash::FxHashMap;

pub use self::reader::Reader;
pub use self::writer::Writer;
use crate::class::ClassId;
use crate::heap::Cell;
use crate::{Object, Raised, Runtime};

/// The size of a reader's or a writer's buffer. A larger one would save system calls, and take more memory.
const BUFFER_SIZE: usize = 32 << 10;

pub enum OpenFile {
    /// The reader is None while a native has borrowed it.
    Reader(Option<Box<Reader>>),
    Writer(Writer),
}

#[derive(Default)]
pub struct OpenFiles {
    /// The keys are weak: they keep no object alive.
    by_owner: FxHashMap<Cell, OpenFile>,
    /// The first failure that was not reported by the time that its writer was collected.
    unreported: Option<String>,
}

/// The text of a `FileError`, as in `Cannot read 'a.txt': No such file or directory`.
pub fn failure_message(verb: &str, path: &str, cause: impl Display) -> String {
    let cause = cause.to_string();
    format!("Cannot {verb} '{path}': {}", cause.split(" (os error").next().unwrap_or_default())
}

impl OpenFiles {
    #[inline]
    pub fn reader(&mut self, owner: Object) -> Option<&mut Option<Box<Reader>>> {
        if let OpenFile::Reader(reader) = self.by_owner.get_mut(&owner.cell())? { Some(reader) } else { None }
    }

    #[inline]
    pub fn writer(&mut self, owner: Object) -> Option<&mut Writer> {
        if let OpenFile::Writer(writer) = self.by_owner.get_mut(&owner.cell())? { Some(writer) } else { None }
    }

    pub fn remove(&mut self, owner: Object) -> Option<OpenFile> {
        self.by_owner.remove(&owner.cell())
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.by_owner.is_empty() && self.unreported.is_none()
    }

    /// Flushes every writer. Each keeps its own failure, and the result is one that has only now happened.
    pub fn flush(&mut self) -> Option<String> {
        let failures = self.writers().filter(|writer| writer.failure().is_none()).filter_map(|writer| {
            writer.flush();
            writer.failure().map(str::to_owned)
        });
        failures.min()
    }

    /// Closes the files whose objects a collection has not reached.
    pub fn close_unreachable(&mut self, is_reachable: fn(Cell) -> bool) {
        for (_, file) in self.by_owner.extract_if(|&owner, _| !is_reachable(owner)) {
            if let OpenFile::Writer(mut writer) = file {
                writer.flush();
                self.unreported = self.unreported.take().or_else(|| writer.report_once());
            }
        }
    }

    fn writers(&mut self) -> impl Iterator<Item = &mut Writer> {
        self.by_owner
            .values_mut()
            .filter_map(|file| if let OpenFile::Writer(writer) = file { Some(writer) } else { None })
    }
}

impl Runtime {
    /// Makes the object the owner of the file. The buffers count against the memory limit, and hasten the next
    /// collection, which closes the files that have been abandoned.
    pub(crate) fn adopt_file(&mut self, owner: Object, file: OpenFile) -> Result<(), Raised> {
        let buffers = |files: &OpenFiles| (files.by_owner.len() + 1) * BUFFER_SIZE;
        self.note_outside_allocation(BUFFER_SIZE, buffers(&self.files));
        self.reserve_memory(buffers(&self.files))?;
        self.files.by_owner.insert(owner.cell(), file);
        Ok(())
    }

    /// Flushes every writer before the file system is used, and raises if that fails. A script would otherwise go on to
    /// move or to read a file that lacks its end.
    pub(crate) fn flush_files(&mut self) -> Result<(), Raised> {
        self.files.flush().map_or(Ok(()), |failure| Err(self.raise(ClassId::FILE_ERROR, failure)))
    }

    /// Flushes all output at the end of a call from the host, and raises for the failed writes that the script has not
    /// heard of from their writers.
    #[inline]
    pub fn finish_output(&mut self) -> Result<(), Raised> {
        self.flush()?;
        if self.files.is_idle() { Ok(()) } else { self.report_failed_writes() }
    }

    #[cold]
    fn report_failed_writes(&mut self) -> Result<(), Raised> {
        let mut failures = Vec::from_iter(self.files.unreported.take());
        failures.extend(self.files.writers().filter_map(Writer::report_once));
        failures.sort_unstable();
        if failures.is_empty() { Ok(()) } else { Err(self.raise(ClassId::FILE_ERROR, failures.join("; "))) }
    }
}
