//! `File`: whole text files and folder listings.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};

use super::{Body, Group, Member};
use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Array, Raised, Runtime, Text, decode};

/// How much is read between two looks at the limits. A device may have no end.
const CHUNK_SIZE: u64 = 1 << 20;
/// More than any system allows.
const LONGEST_PATH: usize = 1 << 15;

pub static FILE: Group = Group {
    name: "File",
    head: "",
    doc: "Text files, read in any encoding that a source file may have and written as UTF-8. A failure \
             raises `FileError`, as does every member in a sandbox.",
    members: &[
        Member::new(
            "shared Read(Path : Text) : Text",
            "The whole file, with each line end as a line feed.",
            Body::Native(&Native::new("File.Read", Effect::External, read)),
        ),
        Member::new(
            "shared Lines(Path : Text) : Text[]",
            "The lines, without their line ends.",
            Body::Native(&Native::new("File.Lines", Effect::External, lines)),
        ),
        Member::new(
            "shared Write(Path, Content : Text)",
            "Creates the file, or replaces its content.",
            Body::Native(&Native::new("File.Write", Effect::External, write)),
        ),
        Member::new(
            "shared Append(Path, Content : Text)",
            "Adds to the end of the file, creating it if need be.",
            Body::Native(&Native::new("File.Append", Effect::External, append)),
        ),
        Member::new(
            "shared Exists(Path : Text) : Boolean",
            "Whether there is such a file or folder.",
            Body::Native(&Native::new("File.Exists", Effect::External, exists)),
        ),
        Member::new(
            "shared Delete(Path : Text)",
            "Removes a file.",
            Body::Native(&Native::new("File.Delete", Effect::External, delete)),
        ),
        Member::new(
            "shared List(Folder : Text) : Text[]",
            "The names of the files and folders in a folder, sorted.",
            Body::Native(&Native::new("File.List", Effect::External, list)),
        ),
    ],
};

/// Every use of the file system goes through here, for the sandbox's sake.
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
