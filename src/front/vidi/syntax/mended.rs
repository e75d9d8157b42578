//! The text that is parsed: the file as written, or a copy in which reported mistakes have been mended, so that
//! they cause no further errors.

use std::borrow::Cow;
use std::ops::Range;

use crate::source::{FileId, Span};

pub struct Edit {
    pub range: Range<usize>,
    pub replacement: &'static str,
}

pub struct MendedText<'a> {
    file: FileId,
    text: Cow<'a, str>,
    /// The edits of each round of mending, oldest first.
    rounds: Vec<Vec<Shift>>,
}

/// Where one edit lies in the text before and after it.
struct Shift {
    before: Range<usize>,
    after: Range<usize>,
}

impl<'a> MendedText<'a> {
    pub fn new(file: FileId, text: &'a str) -> Self {
        Self { file, text: Cow::Borrowed(text), rounds: Vec::new() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Applies edits to the present text. Of two that overlap, the first wins.
    pub fn apply(&mut self, mut edits: Vec<Edit>) {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        let mut text = String::with_capacity(self.text.len() + edits.len());
        let mut shifts = Vec::new();
        let mut copied = 0;
        for Edit { range, replacement } in edits {
            if range.start >= copied {
                text.push_str(&self.text[copied..range.start]);
                copied = range.end;
                shifts.push(Shift { before: range, after: text.len()..text.len() + replacement.len() });
                text.push_str(replacement);
            }
        }
        text.push_str(&self.text[copied..]);
        self.text = Cow::Owned(text);
        self.rounds.push(shifts);
    }

    /// Maps a range in the mended text to its place in the file as written.
    pub fn span(&self, mut range: Range<usize>) -> Span {
        for shifts in self.rounds.iter().rev() {
            range = undo(shifts, range.start)..undo(shifts, range.end);
        }
        Span::new(self.file, range)
    }
}

fn undo(shifts: &[Shift], offset: usize) -> usize {
    match shifts[..shifts.partition_point(|shift| shift.after.start <= offset)].last() {
        None => offset,
        Some(shift) if offset < shift.after.end => shift.before.start,
        Some(shift) => shift.before.end + (offset - shift.after.end),
    }
}
