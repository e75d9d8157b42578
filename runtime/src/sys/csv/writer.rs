//! `Csv.Write`. The whole table is put together first, so a value that cannot be written leaves the file as it was.

use std::fmt::Write;
use std::sync::Arc;

use super::formulas::needs_protection;
use crate::class::ClassId;
use crate::sys::file::access::Access;
use crate::{Array, Raised, Runtime, Text, Value, View, float_text};

pub fn write(runtime: &mut Runtime, path: Text, rows: Value) -> Result<(), Raised> {
    let access = Access::new(runtime, "write", path)?;
    let mut writer = Writer { runtime, path: &access.path, output: String::new(), row: 1, row_start: 0, cells: 0 };
    match writer.runtime.view(rows) {
        View::Array(rows) => writer.table(rows)?,
        _ => return Err(writer.refuse("the rows must be an array")),
    }
    let mut output = writer.output;
    // Without a byte-order mark, Excel reads the file in the encoding of its system.
    if !output.is_ascii() {
        output.insert(0, '\u{feff}');
    }
    access.attempt(runtime, |path| std::fs::write(path, &output))
}

struct Writer<'a> {
    runtime: &'a mut Runtime,
    path: &'a str,
    output: String,
    /// The number of the row that is being written, its offset in the output, and how many cells it has so far.
    row: usize,
    row_start: usize,
    cells: usize,
}

impl Writer<'_> {
    fn table(&mut self, rows: Array) -> Result<(), Raised> {
        let (classes, declared) = (Arc::clone(self.runtime.classes()), self.runtime.element_class(rows.class()));
        // SAFETY: the word is an element of an array of that class.
        let view = |runtime: &Runtime, word| unsafe { runtime.view_word(declared, word) };
        let has_parts = |class: ClassId| classes[class].parts.as_ref().is_some_and(|parts| !parts.list.is_empty());
        let class = match rows.words().next().map(|first| view(self.runtime, first)) {
            Some(View::Object(first)) if !has_parts(declared) => first.class(),
            _ => declared,
        };
        let parts = classes[class].parts.iter().flat_map(|parts| &parts.list);
        let columns = Vec::from_iter(parts.filter_map(|part| Some((&part.name, part.field?))));
        if !columns.is_empty() {
            for (name, _) in &columns {
                self.begin_cell()?;
                self.text(name);
            }
            self.end_row();
        }
        for word in rows.words() {
            self.runtime.poll()?;
            match view(self.runtime, word) {
                View::Array(cells) if columns.is_empty() => {
                    let class = self.runtime.element_class(cells.class());
                    // SAFETY: each word is an element of an array of that class.
                    cells.words().try_for_each(|word| unsafe { self.cell(class, word) })?;
                }
                View::Object(row) if !columns.is_empty() && classes.derives_from(row.class(), class) => {
                    for &(_, field) in &columns {
                        // SAFETY: the row's class derives from one that has this field.
                        unsafe { self.cell(classes.fields(class)[field].class, row.field(field)) }?;
                    }
                }
                _ => return Err(self.refuse("the rows must all be arrays, or all be instances of one class")),
            }
            self.end_row();
        }
        Ok(())
    }

    /// # Safety
    /// The word must suit the class.
    unsafe fn cell(&mut self, class: ClassId, word: u64) -> Result<(), Raised> {
        self.begin_cell()?;
        match self.runtime.view_word(class, word) {
            View::Nil => {}
            View::Boolean(boolean) => self.output.push_str(if boolean { "True" } else { "False" }),
            View::Integer(integer) => self.output.push_str(itoa::Buffer::new().format(integer)),
            // These are the shortest digits that read back as the same Float.
            View::Float(float) if float.is_finite() => _ = write!(self.output, "{float:?}"),
            View::Float(float) => return Err(self.refuse(&format!("{} cannot be a cell", float_text(float)))),
            View::Character(character) => self.text(character.encode_utf8(&mut [0; 4])),
            View::Text(text) => {
                let text = self.runtime.text_string(&text)?;
                self.text(&text);
            }
            View::Item(class, position) => self.output.push_str(self.runtime.classes().item_name(class, position)),
            View::Object(object) if let Some(date) = self.runtime.calendar_text(object) => self.output.push_str(&date),
            _ => return Err(self.refuse("a cell cannot hold an array, a map, a type or an instance")),
        }
        Ok(())
    }

    fn begin_cell(&mut self) -> Result<(), Raised> {
        self.output.push_str(if self.cells == 0 { "" } else { "," });
        self.cells += 1;
        self.runtime.poll()?;
        // A string doubles as it grows.
        self.runtime.reserve_memory(2 * self.output.len())
    }

    /// Writes a text, in quotes if a reader would otherwise split it, trim it, or take it for a line such as `sep=;`.
    fn text(&mut self, text: &str) {
        let protection = if needs_protection(text) { "'" } else { "" };
        let is_special = |byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\n' | b'\r' | b'=');
        if text.bytes().any(is_special) || text.trim().len() < text.len() {
            self.output.extend(["\"", protection, &text.replace('"', "\"\""), "\""]);
        } else {
            self.output.extend([protection, text]);
        }
    }

    fn end_row(&mut self) {
        // A reader passes over a row that is nothing but separators.
        if self.output.len() - self.row_start + 1 == self.cells {
            self.output.insert_str(self.row_start, "\"\"");
        }
        self.output.push('\n');
        (self.row, self.row_start, self.cells) = (self.row + 1, self.output.len(), 0);
    }

    fn refuse(&mut self, problem: &str) -> Raised {
        self.runtime.raise(ClassId::CONVERSION_ERROR, format!("{}, row {}: {problem}", self.path, self.row))
    }
}
