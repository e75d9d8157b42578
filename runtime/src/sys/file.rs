//! The natives of `File`, which read and write whole text files and list folders.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};

use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Array, Raised, Runtime, Text, decode};

/// How many bytes are read between two checks of the timeout and the memory limit, since a device may have no end.
const CHUNK_SIZE: u64 = 1 << 20;
/// A path of more characters than this is refused without being copied or quoted. No system allows one so long.
const LONGEST_PATH: usize = 1 << 15;

pub static NATIVES: &[&Native] = &[
    &Native::new("File.Read", Effect::External, read),
    &Native::new("File.Lines", Effect::External, lines),
    &Native::new("File.Write", Effect::External, write),
    &Native::new("File.Append", Effect::External, append),
    &Native::new("File.Exists", Effect::External, exists),
    &Native::new("File.Delete", Effect::External, delete),
    &Native::new("File.List", Effect::External, list),
];

/// Runs an operation on a path, and turns its failure into a `FileError`. Every use of the file system goes through
/// here, so that the sandbox can refuse it.
fn attempt<T>(
    runtime: &mut Runtime,
    verb: &str,
    path: Text,
    operation: impl FnOnce(&str) -> io::Result<T>,
) -> Result<T, Raised> {
    if path.length() > LONGEST_PATH {
        return Err(runtime.raise(ClassId::FILE_ERROR, format!("Cannot {verb} a path of {} characters", path.length())));
    }
    let path = path.to_string();
    let refusal = || Err(io::Error::other("Files are not available in the sandbox"));
    if runtime.is_sandboxed { refusal() } else { operation(&path) }.map_err(|error| {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        runtime.raise(ClassId::FILE_ERROR, format!("Cannot {verb} '{path}': {cause}"))
    })
}

fn read_string(runtime: &mut Runtime, path: Text) -> Result<String, Raised> {
    let file = attempt(runtime, "read", path, |path| File::open(path))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
    let mut bytes = Vec::new();
    loop {
        runtime.poll()?;
        // The bytes and their decoding exist side by side.
        runtime.reserve_memory(size.max(bytes.len()).saturating_mul(2))?;
        if attempt(runtime, "read", path, |_| (&file).take(CHUNK_SIZE).read_to_end(&mut bytes))? == 0 {
            return Ok(decode(&bytes));
        }
    }
}

fn read(runtime: &mut Runtime, path: Text) -> Result<Text, Raised> {
    let content = read_string(runtime, path)?;
    runtime.new_text(&content)
}

fn lines(runtime: &mut Runtime, path: Text) -> Result<Array, Raised> {
    let content = read_string(runtime, path)?;
    runtime.string_array(content.lines())
}

fn write(runtime: &mut Runtime, path: Text, content: Text) -> Result<(), Raised> {
    let content = runtime.text_string(&content)?;
    attempt(runtime, "write", path, |path| fs::write(path, content.as_bytes()))
}

fn append(runtime: &mut Runtime, path: Text, content: Text) -> Result<(), Raised> {
    let content = runtime.text_string(&content)?;
    attempt(runtime, "append to", path, |path| {
        OpenOptions::new().append(true).create(true).open(path)?.write_all(content.as_bytes())
    })
}

fn exists(runtime: &mut Runtime, path: Text) -> Result<bool, Raised> {
    attempt(runtime, "look for", path, |path| Ok(fs::metadata(path).is_ok()))
}

fn delete(runtime: &mut Runtime, path: Text) -> Result<(), Raised> {
    attempt(runtime, "delete", path, |path| fs::remove_file(path))
}

fn list(runtime: &mut Runtime, folder: Text) -> Result<Array, Raised> {
    let mut names: Vec<String> = attempt(runtime, "list", folder, |folder| {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    })?;
    names.sort_unstable();
    runtime.string_array(names)
}
