//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use std::sync::Arc;

use lsp_types::{Position, Range};

use crate::source::{SourceFile, Span};

/// The offset of a position in a text with any line ends. One that is past the end of its line, or of the text, counts
/// as that end, and one inside a character as its start.
pub fn offset(text: &str, position: Position) -> usize {
    let line_end = |start: usize| {
        let length = text.as_bytes()[start..].iter().position(|byte| matches!(byte, b'\r' | b'\n'));
        length.map_or(text.len(), |length| start + length)
    };
    let mut start = 0;
    for _ in 0..position.line {
        let end = line_end(start);
        if end == text.len() {
            return end;
        }
        start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
    }
    let (line, mut units) = (&text[start..line_end(start)], 0);
    let reached = line.char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > position.character as usize
    });
    start + reached.map_or(line.len(), |(offset, _)| offset)
}

/// Gives positions in one file, in a time that does not grow with the length of its lines.
pub struct Ruler {
    source: Arc<SourceFile>,
    /// The offsets of the characters that take two units.
    pairs: Vec<usize>,
}

impl Ruler {
    pub fn new(source: &Arc<SourceFile>) -> Self {
        let pairs = source.text.bytes().enumerate().filter(|&(_, byte)| byte >= 0xF0).map(|(offset, _)| offset);
        Self { source: source.clone(), pairs: pairs.collect() }
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    fn position(&self, offset: u32) -> Position {
        let place = self.source.position(offset);
        let pairs_before = |offset: usize| self.pairs.partition_point(|&pair| pair < offset);
        let pairs = pairs_before(offset as usize) - pairs_before(self.source.line_range(place.line).start);
        Position::new(place.line - 1, place.column - 1 + pairs as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    #[test]
    fn every_offset_comes_back_from_its_position() {
        let text = "a🙂é\n\n🙂🙂 語x\nlast";
        let mut sources = Sources::default();
        let file = sources.add("", text);
        let ruler = Ruler::new(sources.file(file));
        assert_eq!(ruler.position(text.find('x').unwrap() as u32), Position::new(2, 6));
        for (start, _) in text.char_indices().chain([(text.len(), ' ')]) {
            assert_eq!(offset(text, ruler.position(start as u32)), start);
        }
    }

    #[test]
    fn a_position_that_does_not_exist_moves_back_to_one_that_does() {
        let at = |line, character| offset("a🙂\r\nb\rc", Position::new(line, character));
        assert_eq!([at(0, 2), at(0, 9), at(1, 0), at(1, 9), at(2, 0), at(u32::MAX, u32::MAX)], [1, 5, 7, 8, 9, 10]);
    }
}
