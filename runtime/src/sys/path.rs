//! The natives of `Path`, which take paths apart and join them by the rules of the system. None looks at a file.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::native::{Effect, Native, trusting};
use crate::{Array, Raised, Runtime, Text};

pub static NATIVES: &[&Native] = &[
    &Native::new("Path.Join", Effect::Reads, trusting!(join(parts))),
    &Native::new("Path.Name", Effect::Pure, |runtime: &mut Runtime, path| piece(runtime, path, Path::file_name)),
    &Native::new("Path.Stem", Effect::Pure, |runtime: &mut Runtime, path| piece(runtime, path, Path::file_stem)),
    &Native::new("Path.Extension", Effect::Pure, extension),
    &Native::new("Path.Folder", Effect::Pure, |runtime: &mut Runtime, path| piece(runtime, path, folder)),
];

/// # Safety
/// The array must be one of texts.
unsafe fn join(runtime: &mut Runtime, parts: Array) -> Result<Text, Raised> {
    let mut path = PathBuf::new();
    for part in parts.words().map(|word| Text::from_bits(word)).filter(|part| part.length() > 0) {
        runtime.poll()?;
        runtime.reserve_memory(2 * path.as_os_str().len())?;
        path.push(&*runtime.text_string(&part)?);
    }
    runtime.new_text(&path.to_string_lossy())
}

/// The piece that `select` finds in the path, or the empty text.
fn piece(runtime: &mut Runtime, path: Text, select: fn(&Path) -> Option<&OsStr>) -> Result<Text, Raised> {
    let path = runtime.text_string(&path)?;
    runtime.new_text(&select(Path::new(&*path)).unwrap_or_default().to_string_lossy())
}

fn extension(runtime: &mut Runtime, path: Text) -> Result<Text, Raised> {
    let path = runtime.text_string(&path)?;
    let extension = Path::new(&*path).extension().map(|extension| format!(".{}", extension.display()));
    runtime.new_text(&extension.unwrap_or_default())
}

fn folder(path: &Path) -> Option<&OsStr> {
    let folder = path.parent().unwrap_or(path).as_os_str();
    Some(if folder.is_empty() { OsStr::new(".") } else { folder })
}
