//! Splits the text of a table into rows of cells. It passes over blank rows, and over spaces outside quotes.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use crate::{Raised, Runtime};

/// How many bytes of a cell are read between two checks of the timeout.
const STRIDE: usize = 4 << 10;

pub struct Records<'a> {
    reader: Reader,
    separator: u8,
    /// What has not been read. It is empty or ends with a line feed, which is the only line end in it.
    rest: &'a str,
    next_line: usize,
    scratch: Vec<u8>,
    /// The line on which the current row starts.
    pub line: usize,
    /// The cells of the current row.
    pub cells: Vec<Cow<'a, str>>,
}

/// The outcome of an attempt to read a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Found {
    Row,
    End,
    /// The quotes of the row are wrong, in the way that the message says. The next row can still be read.
    Malformed(&'static str),
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8, first_line: usize) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator).terminator(Terminator::Any(b'\n')).build();
        let (scratch, cells) = (vec![0; STRIDE], Vec::new());
        Self { reader, separator, rest: text, next_line: first_line, scratch, line: first_line, cells }
    }

    /// Another reader, which starts where this one has stopped.
    pub fn remainder(&self) -> Self {
        Self::new(self.rest, self.separator, self.next_line)
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    /// Makes each further line one cell.
    pub fn stop_separating(&mut self) {
        // The text has no carriage return, so that separator never occurs.
        *self = Self::new(self.rest, b'\r', self.next_line);
    }

    /// The number of cells in the current row, without the empty ones at its end.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Moves to the next row that is not blank.
    pub fn advance(&mut self, runtime: &mut Runtime) -> Result<Found, Raised> {
        loop {
            while let Some(rest) = self.rest.trim_start_matches([' ', '\u{feff}']).strip_prefix('\n') {
                (self.rest, self.next_line) = (rest, self.next_line + 1);
            }
            if self.rest.is_empty() {
                return Ok(Found::End);
            }
            let (found, quoted_cells) = self.row(runtime)?;
            // One pair of quotes is how a row of empty texts is written. A spreadsheet quotes all cells or none.
            if found != Found::Row || quoted_cells == 1 || self.width() > 0 {
                return Ok(found);
            }
        }
    }

    /// Reads a row, and counts its quoted cells.
    fn row(&mut self, runtime: &mut Runtime) -> Result<(Found, usize), Raised> {
        self.cells.clear();
        self.line = self.next_line;
        let (mut found, mut quoted_cells) = (Found::Row, 0);
        loop {
            runtime.reserve_memory(2 * size_of_val(&self.cells[..]))?;
            let Some((written, ends_row)) = self.field(runtime)? else {
                return Ok((Found::Malformed("a quote is opened and never closed"), quoted_cells));
            };
            let written = trimmed(written);
            let mut cell = Cow::Borrowed(written);
            if written.starts_with('"') {
                quoted_cells += 1;
                self.next_line += written.bytes().filter(|&byte| byte == b'\n').count();
                match unquoted(written) {
                    Some(content) => cell = content,
                    None => found = Found::Malformed("a cell goes on after its closing quote"),
                }
            }
            self.cells.push(cell);
            if ends_row {
                self.next_line += 1;
                return Ok((found, quoted_cells));
            }
        }
    }

    /// The next cell as it is written, and whether it ends its row. None if the text ends within quotes.
    fn field(&mut self, runtime: &mut Runtime) -> Result<Option<(&'a str, bool)>, Raised> {
        let (text, mut length) = (self.rest.trim_start_matches(' '), 0);
        while length < text.len() {
            runtime.poll()?;
            // The reader's copy of the cell is not used, since it no longer shows which spaces were within quotes.
            let (result, read, _) = self.reader.read_field(&text.as_bytes()[length..], &mut self.scratch);
            length += read;
            if let ReadFieldResult::Field { record_end } = result {
                self.rest = &text[length..];
                return Ok(Some((&text[..length - 1], record_end)));
            }
        }
        self.rest = "";
        Ok(None)
    }
}

/// The text without white space at either end. Most cells are seen to have none without decoding a character.
#[inline]
fn trimmed(text: &str) -> &str {
    let is_visible = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_visible(text.as_bytes().first()) && is_visible(text.as_bytes().last()) { text } else { text.trim() }
}

/// The content of a cell that starts with a quote. None unless the quote that closes it is its last character.
fn unquoted(written: &str) -> Option<Cow<'_, str>> {
    let inside = written[1..].strip_suffix('"')?;
    if !inside.contains('"') {
        return Some(inside.into());
    }
    inside.split("\"\"").all(|piece| !piece.contains('"')).then(|| inside.replace("\"\"", "\"").into())
}
