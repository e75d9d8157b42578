//! Finds the programs in a folder.

use std::path::{Path, PathBuf};

use super::report::{self, Status, refusal};

/// Adds the wanted files below `folder` to `files`. It skips hidden entries, and links, which could lead outside the
/// folder or round in a circle.
pub fn collect_files(folder: &Path, is_wanted: &dyn Fn(&Path) -> bool, files: &mut Vec<PathBuf>) -> Status {
    let entries = match folder.read_dir() {
        Ok(entries) => entries.flatten(),
        Err(cause) => return report::error(&refusal("read", folder, cause)),
    };
    let mut status = Status::SUCCESS;
    for entry in entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        match entry.file_type() {
            Ok(kind) if kind.is_dir() => status = status.max(collect_files(&entry.path(), is_wanted, files)),
            Ok(kind) if kind.is_file() && is_wanted(&entry.path()) => files.push(entry.path()),
            _ => {}
        }
    }
    status
}
