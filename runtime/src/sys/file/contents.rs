//! Reads and writes whole files.

use std::fs::{self, File, OpenOptions};
use std::io::{Read, Write};

use super::access::{Access, attempt};
use crate::class::ClassId;
use crate::{Array, Raised, Runtime, Text, decode};

/// How many bytes are read between two checks of the timeout and the memory limit, since a device may have no end.
const CHUNK_SIZE: u64 = 1 << 20;

/// All bytes of a file. There is also memory for one copy of them, such as their decoding.
pub fn read_all(runtime: &mut Runtime, path: Text) -> Result<Vec<u8>, Raised> {
    let access = Access::new(runtime, "read", path)?;
    let file = access.attempt(runtime, |path| File::open(path))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
    let mut bytes = Vec::new();
    loop {
        runtime.poll()?;
        runtime.reserve_memory(size.max(bytes.len()).saturating_mul(2))?;
        if access.attempt(runtime, |_| (&file).take(CHUNK_SIZE).read_to_end(&mut bytes))? == 0 {
            return Ok(bytes);
        }
    }
}

pub fn read(runtime: &mut Runtime, path: Text) -> Result<Text, Raised> {
    let content = decode(&read_all(runtime, path)?);
    runtime.new_text(&content)
}

pub fn lines(runtime: &mut Runtime, path: Text) -> Result<Array, Raised> {
    let content = decode(&read_all(runtime, path)?);
    runtime.string_array(content.lines())
}

/// # Safety
/// The class must be `Byte[]`.
pub unsafe fn read_bytes(runtime: &mut Runtime, path: Text, class: ClassId) -> Result<Array, Raised> {
    let bytes = read_all(runtime, path)?;
    let array = runtime.new_array(class, bytes.len())?;
    bytes.iter().enumerate().for_each(|(offset, &byte)| array.set(offset, byte.into()));
    Ok(array)
}

pub fn write(runtime: &mut Runtime, path: Text, content: Text) -> Result<(), Raised> {
    let content = runtime.text_string(&content)?;
    attempt(runtime, "write", path, |path| fs::write(path, content.as_bytes()))
}

pub fn append(runtime: &mut Runtime, path: Text, content: Text) -> Result<(), Raised> {
    let content = runtime.text_string(&content)?;
    attempt(runtime, "append to", path, |path| {
        OpenOptions::new().append(true).create(true).open(path)?.write_all(content.as_bytes())
    })
}

pub fn write_bytes(runtime: &mut Runtime, path: Text, bytes: Array) -> Result<(), Raised> {
    runtime.reserve_memory(bytes.length())?;
    let bytes: Vec<u8> = (0..bytes.length()).map(|offset| bytes.get(offset) as u8).collect();
    attempt(runtime, "write", path, |path| fs::write(path, &bytes))
}
