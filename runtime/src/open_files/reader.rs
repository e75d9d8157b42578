//! Reads a file line by line, in the memory of its longest line, with the same result as [`crate::decode`].
//!
//! A file without a byte-order mark is UTF-8 only if all of it is valid as that. ASCII reads alike in both encodings,
//! so the choice waits for the first line that is not ASCII, and is made by one pass over the rest of the file. A pipe
//! or a device cannot be read twice, so there each line is judged alone.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use encoding_rs::{Decoder, Encoding, UTF_8, WINDOWS_1252};

use super::{BUFFER_SIZE, failure_message};
use crate::class::ClassId;
use crate::{Raised, Runtime, Text, Units};

/// The length of the longest byte-order mark.
const LONGEST_MARK: usize = 3;

pub struct Reader {
    file: File,
    path: String,
    is_regular: bool,
    /// The bytes from `start` on have been read from the file and not yet given out.
    buffer: Vec<u8>,
    start: usize,
    /// Whether the whole buffer is ASCII, which saves a test of each line.
    is_ascii: bool,
    /// The encoding of the buffer, once that is known.
    encoding: Option<&'static Encoding>,
    /// Turns a file with a byte-order mark into UTF-8 as it is read.
    decoder: Option<Decoder>,
    has_begun: bool,
    is_exhausted: bool,
    /// The last line ended with a carriage return, so a line feed that comes next belongs to that line.
    follows_return: bool,
}

impl Reader {
    pub fn new(file: File, path: String) -> Self {
        Self {
            is_regular: file.metadata().is_ok_and(|metadata| metadata.is_file()),
            file,
            path,
            buffer: Vec::new(),
            start: 0,
            is_ascii: true,
            encoding: None,
            decoder: None,
            has_begun: false,
            is_exhausted: false,
            follows_return: false,
        }
    }

    /// Whether another line is known to follow, without a read.
    #[inline]
    pub fn has_line_begun(&self) -> bool {
        self.start + usize::from(self.follows_return) < self.buffer.len()
    }

    #[inline]
    pub fn is_at_end(&mut self, runtime: &mut Runtime) -> Result<bool, Raised> {
        loop {
            match self.buffer.get(self.start) {
                Some(&byte) if self.follows_return => {
                    self.follows_return = false;
                    self.start += usize::from(byte == b'\n');
                }
                Some(_) => return Ok(false),
                None if self.is_exhausted => return Ok(true),
                None => self.fill(runtime)?,
            }
        }
    }

    /// The next line without its line end, or the empty text at the end of the file.
    #[inline]
    pub fn next_line(&mut self, runtime: &mut Runtime) -> Result<Text, Raised> {
        self.is_at_end(runtime)?;
        let mut searched = 0;
        let length = loop {
            let unread = &self.buffer[self.start..];
            match memchr::memchr2(b'\n', b'\r', &unread[searched..]) {
                Some(offset) => break searched + offset,
                None if self.is_exhausted => break unread.len(),
                None => searched = unread.len(),
            }
            self.fill(runtime)?;
        };
        let end = self.start + length;
        let line = &self.buffer[self.start..end];
        let text = if self.is_ascii || line.is_ascii() {
            runtime.text_from_units(Units::Narrow(line))
        } else {
            self.decode(runtime, end)
        }?;
        self.follows_return = self.buffer.get(end) == Some(&b'\r');
        self.start = self.buffer.len().min(end + 1);
        Ok(text)
    }

    /// The text of the line that ends at `end`.
    fn decode(&mut self, runtime: &mut Runtime, end: usize) -> Result<Text, Raised> {
        let encoding_if = |is_utf8| if is_utf8 { UTF_8 } else { WINDOWS_1252 };
        if self.encoding.is_none() && self.is_regular {
            self.encoding = Some(encoding_if(self.is_rest_utf8(runtime)?));
        }
        let line = &self.buffer[self.start..end];
        let encoding = self.encoding.unwrap_or_else(|| encoding_if(str::from_utf8(line).is_ok()));
        runtime.new_text(&encoding.decode_without_bom_handling(line).0)
    }

    /// Whether all that has not been given out is valid UTF-8. The file is left at the position that it had.
    fn is_rest_utf8(&mut self, runtime: &mut Runtime) -> Result<bool, Raised> {
        let position = self.file.stream_position().map_err(|error| self.fail(runtime, &error))?;
        let verdict = self.validate_rest(runtime);
        self.file.seek(SeekFrom::Start(position)).map_err(|error| self.fail(runtime, &error))?;
        verdict
    }

    fn validate_rest(&self, runtime: &mut Runtime) -> Result<bool, Raised> {
        let mut bytes = self.buffer[self.start..].to_vec();
        loop {
            // A character that is cut off at the end stays, to be completed by the next read.
            let valid = match str::from_utf8(&bytes) {
                Ok(text) => text.len(),
                Err(error) if error.error_len().is_none() => error.valid_up_to(),
                Err(_) => return Ok(false),
            };
            bytes.drain(..valid);
            if self.read_more(runtime, &mut bytes)? == 0 {
                return Ok(bytes.is_empty());
            }
        }
    }

    /// Reads on, after dropping what has been given out.
    fn fill(&mut self, runtime: &mut Runtime) -> Result<(), Raised> {
        if self.start > 0 {
            self.buffer.drain(..std::mem::take(&mut self.start));
            self.is_ascii = self.buffer.is_ascii();
        }
        // A line may have no end, and its buffer doubles as it grows.
        runtime.reserve_memory(2 * self.buffer.len())?;
        let mut bytes = Vec::new();
        self.is_exhausted = self.read_more(runtime, &mut bytes)? == 0;
        if !self.has_begun {
            while !self.is_exhausted && bytes.len() < LONGEST_MARK && !bytes.is_ascii() {
                self.is_exhausted = self.read_more(runtime, &mut bytes)? == 0;
            }
            self.has_begun = true;
            self.decoder = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding.new_decoder_with_bom_removal());
            self.encoding = self.decoder.as_ref().map(|_| UTF_8);
        }
        if let Some(decoder) = &mut self.decoder {
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
            // The text has room for the worst case, so the decoder takes all the bytes.
            let _ = decoder.decode_to_string(&bytes, &mut text, self.is_exhausted);
            bytes = text.into_bytes();
        }
        self.is_ascii &= bytes.is_ascii();
        self.buffer.extend_from_slice(&bytes);
        Ok(())
    }

    /// Appends the bytes of one read, and returns their number, which is 0 at the end of the file.
    fn read_more(&self, runtime: &mut Runtime, bytes: &mut Vec<u8>) -> Result<usize, Raised> {
        // A read from a pipe may wait, and what the script has written should be visible meanwhile.
        if !self.is_regular {
            runtime.flush()?;
        }
        let kept = bytes.len();
        bytes.resize(kept + BUFFER_SIZE, 0);
        let count = loop {
            runtime.poll()?;
            match (&self.file).read(&mut bytes[kept..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(|error| self.fail(runtime, &error))?,
            }
        };
        bytes.truncate(kept + count);
        Ok(count)
    }

    fn fail(&self, runtime: &mut Runtime, error: &io::Error) -> Raised {
        runtime.raise(ClassId::FILE_ERROR, failure_message("read", &self.path, error))
    }
}
