//! Opens files, and reads and writes them piece by piece, for `FileReader` and `FileWriter`.

use std::fs::{File, OpenOptions};
use std::io;

use super::access::Access;
use crate::class::ClassId;
use crate::open_files::{OpenFile, Reader, Writer};
use crate::sys::console;
use crate::{Object, Raised, Runtime, Text, Value};

/// # Safety
/// The class must be one of objects without fields.
pub unsafe fn open(runtime: &mut Runtime, path: Text, class: ClassId) -> Result<Object, Raised> {
    let access = Access::new(runtime, "read", path)?;
    let file = access.attempt(runtime, |path| File::open(path))?;
    let reader = Reader::new(file, access.path);
    new_owner(runtime, class, OpenFile::Reader(Some(Box::new(reader))))
}

/// # Safety
/// The class must be one of objects without fields.
pub unsafe fn create(runtime: &mut Runtime, path: Text, class: ClassId) -> Result<Object, Raised> {
    new_writer(runtime, path, class, |path| File::create(path))
}

/// # Safety
/// The class must be one of objects without fields.
pub unsafe fn open_to_append(runtime: &mut Runtime, path: Text, class: ClassId) -> Result<Object, Raised> {
    new_writer(runtime, path, class, |path| OpenOptions::new().append(true).create(true).open(path))
}

/// # Safety
/// The class must be one of objects without fields.
unsafe fn new_writer(
    runtime: &mut Runtime,
    path: Text,
    class: ClassId,
    open: fn(&str) -> io::Result<File>,
) -> Result<Object, Raised> {
    let access = Access::new(runtime, "write", path)?;
    let file = access.attempt(runtime, open)?;
    new_owner(runtime, class, OpenFile::Writer(Writer::new(file, access.path)))
}

/// # Safety
/// The class must be one of objects without fields.
unsafe fn new_owner(runtime: &mut Runtime, class: ClassId, file: OpenFile) -> Result<Object, Raised> {
    let owner = runtime.new_object(class)?;
    runtime.adopt_file(owner, file).map(|()| owner)
}

/// Lends the object's reader to `work`, which may then use the runtime too. None means that the reader is closed.
#[inline(always)]
fn with_reader<T>(
    runtime: &mut Runtime,
    owner: Object,
    work: impl FnOnce(&mut Reader, &mut Runtime) -> Result<T, Raised>,
) -> Result<Option<T>, Raised> {
    let Some(mut reader) = runtime.files.reader(owner).and_then(Option::take) else { return Ok(None) };
    let result = work(&mut reader, runtime);
    if let Some(place) = runtime.files.reader(owner) {
        *place = Some(reader);
    }
    result.map(Some)
}

pub fn get(runtime: &mut Runtime, owner: Object) -> Result<Text, Raised> {
    with_reader(runtime, owner, Reader::next_line)?.ok_or_else(|| not_readable(runtime))
}

pub fn is_at_end(runtime: &mut Runtime, owner: Object) -> Result<bool, Raised> {
    Ok(with_reader(runtime, owner, Reader::is_at_end)?.unwrap_or(true))
}

/// Whether a loop has another line. The file is closed when it has none.
pub fn advance(runtime: &mut Runtime, owner: Object) -> Result<bool, Raised> {
    if runtime.files.reader(owner).is_some_and(|reader| reader.as_ref().is_some_and(|it| it.has_line_begun())) {
        return Ok(true);
    }
    let is_at_end = with_reader(runtime, owner, Reader::is_at_end)?.ok_or_else(|| not_readable(runtime))?;
    if is_at_end {
        close_reader(runtime, owner);
    }
    Ok(!is_at_end)
}

pub fn close_reader(runtime: &mut Runtime, owner: Object) {
    runtime.files.remove(owner);
}

#[cold]
fn not_readable(runtime: &mut Runtime) -> Raised {
    runtime.raise(ClassId::FILE_ERROR, "The reader is closed; `File.Open` gives one that starts at the first line")
}

pub fn put(runtime: &mut Runtime, owner: Object, values: Value, ends_line: bool) -> Result<(), Raised> {
    let write = |runtime: &mut Runtime, text: &str| with_writer(runtime, owner, |writer| writer.write(text.as_bytes()));
    console::each_printed(runtime, values, write)?;
    write(runtime, if ends_line { "\n" } else { "" })
}

pub fn flush(runtime: &mut Runtime, owner: Object) -> Result<(), Raised> {
    with_writer(runtime, owner, Writer::flush)
}

pub fn close_writer(runtime: &mut Runtime, owner: Object) -> Result<(), Raised> {
    let Some(OpenFile::Writer(mut writer)) = runtime.files.remove(owner) else { return Ok(()) };
    writer.flush();
    writer.report().map_or(Ok(()), |failure| Err(runtime.raise(ClassId::FILE_ERROR, failure)))
}

/// Uses the object's writer, and raises if this or any earlier write has failed.
#[inline]
fn with_writer(runtime: &mut Runtime, owner: Object, work: impl FnOnce(&mut Writer)) -> Result<(), Raised> {
    let Some(writer) = runtime.files.writer(owner) else {
        return Err(runtime.raise(ClassId::FILE_ERROR, "The writer is closed; `File.Create` gives one that is open"));
    };
    work(writer);
    writer.report().map_or(Ok(()), |failure| Err(runtime.raise(ClassId::FILE_ERROR, failure)))
}
