//! Converts byte offsets to lines and columns.

use std::ops::Range;

/// A place as an editor shows it: both numbers count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The index keeps a count of characters for each block of this many bytes, so that a lookup in a very long line scans
/// at most two blocks. Smaller blocks would make a larger index.
const BLOCK: usize = 1024;

#[derive(Debug)]
pub struct LineIndex {
    line_starts: Vec<u32>,
    characters_before_block: Vec<u32>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(offset, _)| offset as u32 + 1));
        let mut characters_before_block = vec![0];
        let mut total = 0;
        for block in text.as_bytes().chunks(BLOCK) {
            total += count_characters(block);
            characters_before_block.push(total);
        }
        Self { line_starts, characters_before_block }
    }

    pub fn position(&self, text: &str, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start as usize <= offset);
        let characters_before = |offset: usize| {
            self.characters_before_block[offset / BLOCK]
                + count_characters(&text.as_bytes()[offset / BLOCK * BLOCK..offset])
        };
        let column = characters_before(offset) - characters_before(self.line_starts[line - 1] as usize) + 1;
        Position { line: line as u32, column }
    }

    pub fn range(&self, text: &str, line: u32) -> Range<usize> {
        let start = self.line_starts.get(line.saturating_sub(1) as usize).map_or(text.len(), |&start| start as usize);
        start..self.line_starts.get(line.max(1) as usize).map_or(text.len(), |&next| next as usize - 1)
    }
}

fn count_characters(bytes: &[u8]) -> u32 {
    let is_continuation = |byte: u8| byte & 0xC0 == 0x80;
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offset_agrees_with_counting_by_hand() {
        let text = format!("a\n\n{}x\nlast", "é🙂b".repeat(700));
        let index = LineIndex::new(&text);
        let mut expected = Position { line: 1, column: 1 };
        for (offset, character) in text.char_indices().chain([(text.len(), ' ')]) {
            assert_eq!(index.position(&text, offset), expected);
            expected = match character {
                '\n' => Position { line: expected.line + 1, column: 1 },
                _ => Position { column: expected.column + 1, ..expected },
            };
        }
        assert_eq!([1, 2, 4, 5].map(|line| &text[index.range(&text, line)]), ["a", "", "last", ""]);
    }
}
