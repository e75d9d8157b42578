//! The lines of source that a diagnostic shows, clipped and made safe to print.

use std::ops::Range;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::Label;
use crate::source::{FileId, Sources};

/// A clipped line keeps this many bytes before a label's start, and twice as many after it.
const MARGIN: usize = 50;
/// A line of more bytes than this is clipped. Together with [`MARGIN`], it keeps a line within a wide terminal.
const LONGEST_LINE: usize = 160;

/// Pieces of lines, from any number of files, laid end to end so that miette can treat them as one source.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    text: String,
    /// The pieces of the primary label's file come first, and each file's pieces are in source order.
    pub pieces: Vec<Piece>,
}

/// One line of source, or the clipped part of a long line, with the labels on it.
#[derive(Clone, Debug)]
pub struct Piece {
    file: FileId,
    pub name: String,
    pub line: u32,
    /// The column at which the piece would start if its `…` were source text.
    first_column: usize,
    in_source: Range<usize>,
    in_excerpt: Range<usize>,
    /// The offset in the excerpt of the start of `in_source`.
    origin: usize,
    pub labels: Vec<LabeledSpan>,
}

#[cfg(feature = "cli")]
impl Piece {
    /// Where one of the piece's labels starts in [`Excerpt::line`].
    pub fn offset_in_line(&self, label: &LabeledSpan) -> usize {
        label.offset() - self.in_excerpt.start
    }
}

impl Excerpt {
    /// The first of `labels` is the primary one. A label over several lines is shown on its first.
    pub fn new<'a>(sources: &Sources, labels: impl IntoIterator<Item = &'a Label>) -> Self {
        let mut labels: Vec<(usize, &Label)> = labels.into_iter().enumerate().collect();
        let first_file = labels.first().map(|(_, label)| label.span.file);
        labels.sort_by_key(|(_, label)| (Some(label.span.file) != first_file, label.span));
        let mut excerpt = Self::default();
        for (index, label) in labels {
            excerpt.add(sources, label, index == 0);
        }
        excerpt
    }

    /// The text of a piece, without its line end.
    #[cfg(feature = "cli")]
    pub fn line(&self, piece: &Piece) -> &str {
        self.text[piece.in_excerpt.clone()].trim_end_matches('\n')
    }

    /// The column in the source file, counted from 1, of an offset in the excerpt that lies within `piece`.
    pub fn column(&self, piece: &Piece, offset: usize) -> Option<usize> {
        Some(piece.first_column + self.text.get(piece.in_excerpt.start..offset)?.chars().count())
    }

    fn add(&mut self, sources: &Sources, label: &Label, is_primary: bool) {
        let file = sources.file(label.span.file);
        let start = file.text.floor_char_boundary(label.span.start as usize);
        let shows_start = |piece: &Piece| piece.file == label.span.file && start <= piece.in_source.end;
        if !self.pieces.last().is_some_and(shows_start) {
            self.add_piece(sources, label.span.file, start);
        }
        let Some(piece) = self.pieces.last_mut() else { return };
        let end = file.text.floor_char_boundary(label.span.end as usize).clamp(start, piece.in_source.end);
        let span = (piece.origin + start - piece.in_source.start, (end - start).max(1));
        let text = (!label.text.is_empty()).then(|| printable(&label.text));
        piece.labels.push(if is_primary {
            LabeledSpan::new_primary_with_span(text, span)
        } else {
            LabeledSpan::new_with_span(text, span)
        });
    }

    fn add_piece(&mut self, sources: &Sources, id: FileId, offset: usize) {
        let file = sources.file(id);
        let line = file.position(offset as u32).line;
        let whole = file.line_range(line);
        let mut shown = whole.clone();
        if whole.len() > LONGEST_LINE {
            shown.start = file.text.floor_char_boundary(offset.saturating_sub(MARGIN).max(whole.start));
            shown.end = file.text.ceil_char_boundary((offset + 2 * MARGIN).min(whole.end));
        }
        let (start, is_clipped) = (self.text.len(), shown.start > whole.start);
        self.text.push_str(if is_clipped { "…" } else { "" });
        let origin = self.text.len();
        self.text.push_str(&printable(&file.text[shown.clone()]));
        // The space gives a label at the end of the line something to stand under.
        self.text.push_str(if shown.end < whole.end { " …\n" } else { " \n" });
        self.pieces.push(Piece {
            file: id,
            name: printable(&file.name),
            line,
            first_column: file.position(shown.start as u32).column as usize - usize::from(is_clipped),
            in_source: shown,
            in_excerpt: start..self.text.len(),
            origin,
            labels: Vec::new(),
        });
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds = |piece: &&Piece| {
            piece.in_excerpt.contains(&span.offset()) && span.offset() + span.len() <= piece.in_excerpt.end
        };
        let piece = self.pieces.iter().find(holds).ok_or(MietteError::OutOfBounds)?;
        let range = piece.in_excerpt.clone();
        let column = self.column(piece, span.offset()).ok_or(MietteError::OutOfBounds)?;
        let (line, column) = (piece.line as usize - 1, column - 1);
        let bytes = self.text[range.clone()].as_bytes();
        Ok(Box::new(MietteSpanContents::new_named(piece.name.clone(), bytes, range.into(), line, column, 0)))
    }
}

/// Replaces the characters that a terminal would obey rather than show. Each replacement has the same length in bytes,
/// so offsets stay valid.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => shown.push('\t'),
            '\n' | '\r' => shown.push(' '),
            '\0'..='\u{1F}' | '\u{7F}' => shown.push('?'),
            '\u{80}'..='\u{9F}' => shown.push('¿'),
            '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => shown.push(char::REPLACEMENT_CHARACTER),
            _ => shown.push(character),
        }
    }
    shown
}
