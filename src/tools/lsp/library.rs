//! Shows the source of `sys` in the editor.
//!
//! That source is embedded in the executable, and an editor opens only files. So a file of `sys` is written out when
//! a definition in it is visited, read-only, into a temporary folder that lasts as long as the server.

use std::path::{Path, PathBuf};
use std::{fs, io};

use lsp_types::{Location, Position, Range};
use tempfile::TempDir;
use vidi_runtime::sys::{self, SysFile};

use super::uris;
use crate::front::vidi::library::{documentation, source_name};

/// The file of `sys` that has this name among the sources of a program.
pub fn file_named(name: &str) -> Option<&'static SysFile> {
    sys::files().find(|file| source_name(file) == name)
}

/// Whether a document is a file of `sys`: a copy that any server wrote, or the original in Vidi's repository. Such a
/// file declares built-in types and uses hidden members, so checking it as a program would give false errors.
pub fn is_sys_source(path: &str, text: &str) -> bool {
    sys::files()
        .any(|file| Path::new(path).ends_with(source_name(file)) && file.text.lines().next() == text.lines().next())
}

/// Moves a range in the stripped text that the checker read to the same code in the file.
pub fn unstripped(file: &SysFile, range: Range) -> Range {
    let moved = |Position { line, character }| {
        let text = file.text.lines().nth(line as usize).unwrap_or_default();
        Position::new(line, character + (text.len() - text.trim_ascii_start().len()) as u32)
    };
    Range::new(moved(range.start), moved(range.end))
}

/// The file that declares the members of a built-in type such as `Text`, and the range of the type's name in it.
pub fn built_in_type(name: &str) -> Option<(&'static SysFile, Range)> {
    let file = sys::CLASSES.iter().find(|file| file.name.eq_ignore_ascii_case(name))?;
    let line = documentation::class_head(file).0 as u32;
    Some((file, Range::new(Position::new(line, 0), Position::new(line, file.name.len() as u32))))
}

/// The folder of copies, which is made at its first use.
#[derive(Default)]
pub struct LibraryFolder(Option<TempDir>);

impl LibraryFolder {
    /// A range in the copy of a file.
    pub fn location(&mut self, file: &SysFile, range: Range) -> Result<Option<Location>, String> {
        let path =
            self.copy(file).map_err(|cause| format!("cannot write a copy of `{}`: {cause}", source_name(file)))?;
        Ok(uris::of_path(&path).map(|uri| Location::new(uri, range)))
    }

    fn copy(&mut self, file: &SysFile) -> io::Result<PathBuf> {
        let folder = match &self.0 {
            Some(folder) => folder,
            None => self.0.insert(TempDir::with_prefix("vidi-")?),
        };
        let path = folder.path().join(source_name(file));
        if !fs::read(&path).is_ok_and(|content| content == file.text.as_bytes()) {
            // A copy that was changed is read-only, so it cannot be written over.
            let _ = fs::remove_file(&path);
            fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
            fs::write(&path, file.text)?;
            let mut permissions = fs::metadata(&path)?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions)?;
        }
        Ok(path)
    }
}
