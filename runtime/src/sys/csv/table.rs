//! Loads a table and finds its separator, and gives its rows as texts.

use super::formulas::unprotected;
use super::records::{Found, Records};
use crate::class::ClassId;
use crate::sys::file::contents::read_all;
use crate::{Array, Raised, Runtime, Text, decode};

/// The separators that are tried. Of two that fit equally well the earlier wins, since a cell is less likely to hold it.
const SEPARATORS: &[u8] = b"\t;,";

/// How many rows are searched for the header and the separator. More would allow for a longer title, and take longer.
pub const SAMPLED_ROWS: usize = 100;

pub struct Table {
    path: String,
    /// Every line of the text ends with a line feed.
    text: String,
}

impl Table {
    pub fn load(runtime: &mut Runtime, path: Text) -> Result<Self, Raised> {
        let mut text = decode(&read_all(runtime, path)?);
        text.push('\n');
        Ok(Self { path: path.to_string(), text })
    }

    /// A reader for each separator that the table may have. A first line such as `sep=;` leaves only one.
    pub fn readings(&self) -> Vec<Records<'_>> {
        let (first_line, rest) = self.text.split_once('\n').unwrap_or_default();
        match first_line.trim_matches(' ').as_bytes() {
            &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] => vec![Records::new(rest, separator, 2)],
            _ => SEPARATORS.iter().map(|&separator| Records::new(&self.text, separator, 1)).collect(),
        }
    }

    /// Moves to the next row, and returns whether there is one.
    pub fn advance(&self, runtime: &mut Runtime, records: &mut Records) -> Result<bool, Raised> {
        match records.advance(runtime)? {
            Found::Malformed(problem) => Err(self.fail(runtime, records.line, problem)),
            found => Ok(found == Found::Row),
        }
    }

    /// What the place of an error starts with, before the number of the line.
    pub fn origin(&self) -> String {
        format!("{}, line ", self.path)
    }

    pub fn fail(&self, runtime: &mut Runtime, line: usize, problem: &str) -> Raised {
        runtime.raise(ClassId::CONVERSION_ERROR, format!("{}{line}: {problem}", self.origin()))
    }

    /// The reader under which most rows have one same number of cells. If no separator splits half of the rows alike,
    /// it is the last one, which is the comma.
    fn most_regular_reading(&self, runtime: &mut Runtime) -> Result<Option<Records<'_>>, Raised> {
        let (mut readings, mut best) = (self.readings(), None);
        for (position, reading) in readings.iter().enumerate() {
            let (mut sample, mut widths) = (reading.remainder(), Vec::new());
            while widths.len() < SAMPLED_ROWS {
                match sample.advance(runtime)? {
                    Found::Row => widths.push(sample.cells.len()),
                    Found::Malformed(_) => widths.push(0),
                    Found::End => break,
                }
            }
            widths.sort_unstable();
            let alike = widths.chunk_by(usize::eq).filter(|run| run[0] > 1).map(<[_]>::len).max().unwrap_or(0);
            if 2 * alike >= widths.len() && best.is_none_or(|(most, _)| alike > most) {
                best = Some((alike, position));
            }
        }
        readings.truncate(best.map_or(readings.len(), |(_, position)| position + 1));
        Ok(readings.pop())
    }
}

/// # Safety
/// The class must be `Text[][]`.
pub unsafe fn rows(runtime: &mut Runtime, path: Text, class: ClassId) -> Result<Array, Raised> {
    let table = Table::load(runtime, path)?;
    let (rows, row_class) = (runtime.new_array(class, 0)?, runtime.element_class(class));
    let Some(mut records) = table.most_regular_reading(runtime)? else { return Ok(rows) };
    while table.advance(runtime, &mut records)? {
        let row = runtime.new_array(row_class, records.cells.len())?;
        for (offset, cell) in records.cells.iter().enumerate() {
            row.set(offset, runtime.new_text(unprotected(cell))?.bits());
        }
        runtime.push(rows, row.bits())?;
    }
    Ok(rows)
}
