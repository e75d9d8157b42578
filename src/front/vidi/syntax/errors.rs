//! Collects syntax errors, and suppresses the cascading ones that only follow from another.

use std::collections::BTreeMap;

use crate::diagnostic::Diagnostic;

pub struct Errors<'a> {
    text: &'a str,
    list: Vec<Diagnostic>,
    /// The start and end of each line with an error after which the parser could only guess.
    confused_lines: BTreeMap<usize, usize>,
}

impl<'a> Errors<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, list: Vec::new(), confused_lines: BTreeMap::new() }
    }

    /// Adds an error after which the parser knows what was meant.
    pub fn add(&mut self, error: Diagnostic) {
        if !self.is_confused_at(error.primary.span.start as usize) {
            self.list.push(error);
        }
    }

    /// Adds an error after which the parser can only guess. A later error on the same line most likely follows from
    /// this one, and is dropped.
    pub fn add_first_on_line(&mut self, error: Diagnostic) {
        let offset = error.primary.span.start as usize;
        if self.is_confused_at(offset) {
            return;
        }
        let start = self.text[..offset].rfind('\n').map_or(0, |line_end| line_end + 1);
        let end = self.text[offset..].find('\n').map_or(self.text.len(), |length| offset + length);
        self.confused_lines.insert(start, end);
        self.list.push(error);
    }

    fn is_confused_at(&self, offset: usize) -> bool {
        self.confused_lines.range(..=offset).next_back().is_some_and(|(_, &end)| offset <= end)
    }

    /// Whether one of the few lines before `offset` has an error after which the parser could only guess.
    pub fn is_confused_above(&self, offset: usize) -> bool {
        /// Looking further back would hide more cascading errors, and more real ones too.
        const REACH: usize = 4;
        let last = self.confused_lines.range(..=offset).next_back();
        last.is_some_and(|(_, &end)| self.text[end.min(offset)..offset].matches('\n').nth(REACH).is_none())
    }

    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.list.sort_by_key(|error| error.primary.span.start);
        self.list
    }
}
