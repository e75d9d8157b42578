//! Draws the source lines of a diagnostic, with each label underlined and its text below.
//!
//! ```text
//!   ╭─[race.vidi:3:5]
//! 3 │ P : Podium := 4
//!   ·     ───┬──    ┬
//!   ·        │      ╰── this is 4
//!   ·        ╰── Podium holds 1 to 3
//! ```
//!
//! The look and the colours are miette's. Its own handler is not used, because it opens a new frame for every run of
//! adjacent lines, where one frame for each file is easier to read.

use std::ops::Range;

use miette::{LabeledSpan, ThemeStyles};
use unicode_width::UnicodeWidthChar;

use super::excerpt::{Excerpt, Piece};

const TAB_WIDTH: usize = 4;

pub fn draw(excerpt: &Excerpt, styles: &ThemeStyles) -> String {
    let gutter = excerpt.pieces.iter().map(|piece| digits(piece.line)).max().unwrap_or(1);
    let mut frame = Frame { excerpt, styles, gutter, text: String::new() };
    for pieces in excerpt.pieces.chunk_by(|left, right| left.name == right.name) {
        frame.heading(pieces);
        pieces.iter().for_each(|piece| frame.piece(piece));
    }
    frame.text
}

struct Frame<'a> {
    excerpt: &'a Excerpt,
    styles: &'a ThemeStyles,
    /// The number of digits in the longest line number.
    gutter: usize,
    text: String,
}

/// A label, and the terminal columns that are underlined for it.
struct Underline<'a> {
    label: &'a LabeledSpan,
    columns: Range<usize>,
}

impl Underline<'_> {
    /// The column of the vertical line that leads down to the label's text.
    fn stem(&self) -> usize {
        self.columns.start.midpoint(self.columns.end)
    }
}

impl Frame<'_> {
    /// Names the place of the primary label, or of the first label if the primary one is in another file.
    fn heading(&mut self, pieces: &[Piece]) {
        let labels = || pieces.iter().flat_map(|piece| piece.labels.iter().map(move |label| (piece, label)));
        let Some((piece, label)) = labels().find(|(_, label)| label.primary()).or(labels().next()) else { return };
        let Some(column) = self.excerpt.column(piece, label.offset()) else { return };
        let place = self.styles.link.style(format!("{}:{}:{column}", piece.name, piece.line));
        self.row(0, &format!(" ╭─[{place}]"));
    }

    fn piece(&mut self, piece: &Piece) {
        let line = self.excerpt.line(piece);
        self.row(digits(piece.line), &format!("{} │ {}", self.styles.linum.style(piece.line), expand_tabs(line)));
        let underlines = underlines(line, piece);
        self.row(0, &format!(" · {}", self.underline_row(&underlines)));
        // The rightmost text comes first, so that no text crosses a stem.
        for (index, underline) in underlines.iter().enumerate().rev() {
            if let Some(text) = underline.label.label() {
                self.row(0, &format!(" · {}", self.text_row(&underlines, index, text)));
            }
        }
    }

    fn underline_row(&self, underlines: &[Underline]) -> String {
        let (mut row, mut column) = (String::new(), 0);
        for (index, underline) in underlines.iter().enumerate() {
            let glyph = |at| match at {
                _ if at < underline.columns.start => ' ',
                _ if at == underline.stem() && underline.label.label().is_some() => '┬',
                _ => '─',
            };
            row += &self.paint(index, &(column..underline.columns.end).map(glyph).collect::<String>());
            column = underline.columns.end;
        }
        row
    }

    /// The text of the label at `index`, after the stems of the labels to its left. A label that repeats an earlier
    /// one hangs from the earlier one's stem.
    fn text_row(&self, underlines: &[Underline], index: usize, text: &str) -> String {
        let (mut row, mut column) = (String::new(), 0);
        for (position, underline) in underlines.iter().enumerate() {
            row += &" ".repeat(underline.stem() - column);
            if underline.label.inner() == underlines[index].label.inner() && underline.label.label() == Some(text) {
                break;
            }
            row += &self.paint(position, "│");
            column = underline.stem() + 1;
        }
        row + &self.paint(index, &format!("╰── {}", self.paint(index, text)))
    }

    /// Gives `text` the colour of the label at `index` on its line.
    fn paint(&self, index: usize, text: &str) -> String {
        let colours = &self.styles.highlights;
        colours[index % colours.len()].style(text).to_string()
    }

    /// Adds a row whose first `in_gutter` columns are a line number.
    fn row(&mut self, in_gutter: usize, row: &str) {
        self.text.extend([&" ".repeat(self.gutter - in_gutter), row.trim_end(), "\n"]);
    }
}

/// Places the labels of a line from left to right. Each gets at least one column, and none overlaps another.
fn underlines<'a>(line: &str, piece: &'a Piece) -> Vec<Underline<'a>> {
    let width_before = |offset: usize| line[..offset].chars().fold(0, column_after);
    let mut first_free = 0;
    let place = |label: &'a LabeledSpan| {
        let offset = piece.offset_in_line(label);
        let start = width_before(line.floor_char_boundary(offset)).max(first_free);
        first_free = width_before(line.ceil_char_boundary(offset + label.len())).max(start + 1);
        Underline { label, columns: start..first_free }
    };
    piece.labels.iter().map(place).collect()
}

fn expand_tabs(line: &str) -> String {
    let (mut expanded, mut column) = (String::new(), 0);
    for character in line.chars() {
        let next = column_after(column, character);
        match character {
            '\t' => expanded += &" ".repeat(next - column),
            _ => expanded.push(character),
        }
        column = next;
    }
    expanded
}

/// Where a terminal's cursor stands after it has shown `character` at `column`.
fn column_after(column: usize, character: char) -> usize {
    match character {
        '\t' => (column + 1).next_multiple_of(TAB_WIDTH),
        _ => column + character.width().unwrap_or(0),
    }
}

fn digits(line_number: u32) -> usize {
    line_number.ilog10() as usize + 1
}
