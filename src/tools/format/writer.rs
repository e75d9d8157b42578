//! Writes the tokens of a text in order, with the comments between them and the white space it is told to.

use super::comments::{column_after, moved};
use crate::front::vidi::syntax::tokens::{TokenKind, Tokens};

const INDENT: &str = "  ";

#[derive(Clone, Copy, PartialEq)]
pub enum Break {
    /// The token starts a line. A blank line before it is kept.
    Always,
    /// The token starts a line if it did, and a blank line before it is kept.
    AsWritten,
    /// The token follows on the same line, unless a comment is in the way.
    Never,
}

/// What goes before the next token.
#[derive(Clone, Copy)]
pub struct Gap {
    pub line_break: Break,
    /// The level of indentation, should it start a line.
    pub indent: usize,
    /// The token closes a bracket, so comments before it are a level deeper.
    pub closes: bool,
    /// Whether the previous token wants no space after it. `is_tight_before` says the same of the next token.
    pub is_tight_after: bool,
    pub is_tight_before: bool,
}

#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
    /// How many line ends the source has before it.
    pub line_ends: usize,
}

pub struct Writer<'a> {
    source: &'a str,
    items: Vec<Item<'a>>,
    /// The first item not yet written.
    next: usize,
    /// The first item not yet written that is not a comment.
    next_token: usize,
    output: String,
    pub gap: Gap,
    /// The gap before the next token has been written.
    is_placed: bool,
    /// Nothing but an opening bracket precedes, so a blank line here is dropped.
    is_at_opening: bool,
    line_indent: usize,
}

impl<'a> Writer<'a> {
    /// A `;` is left out unless `needs_semicolon` says that the token after it would otherwise be misread.
    pub fn new(text: &'a str, needs_semicolon: impl Fn(Item) -> bool) -> Self {
        let mut items: Vec<Item> = Vec::new();
        let (mut end, mut line_ends, mut semicolon) = (0, 0, None);
        for token in Tokens::new(text) {
            line_ends = line_ends.max(text[end..token.range.start].matches('\n').count());
            end = token.range.end;
            let item = Item { kind: token.kind, start: token.range.start, text: &text[token.range], line_ends };
            if item.text == ";" {
                semicolon = semicolon.or(Some(item));
                continue;
            }
            if item.kind != TokenKind::Comment
                && let Some(semicolon) = semicolon.take().filter(|_| needs_semicolon(item))
                && let Some(last) = items.iter().rposition(|item| item.kind != TokenKind::Comment)
                && items[last].text != "{"
            {
                items.insert(last + 1, Item { line_ends: 0, ..semicolon });
            }
            items.push(item);
            line_ends = 0;
        }
        let gap =
            Gap { line_break: Break::Always, indent: 0, closes: false, is_tight_after: false, is_tight_before: false };
        let output = String::with_capacity(text.len());
        let mut writer = Self {
            source: text,
            items,
            next: 0,
            next_token: 0,
            output,
            gap,
            is_placed: false,
            is_at_opening: true,
            line_indent: 0,
        };
        writer.find_next_token();
        writer
    }

    fn find_next_token(&mut self) {
        let comments = self.items[self.next..].iter().take_while(|item| item.kind == TokenKind::Comment);
        self.next_token = self.next + comments.count();
    }

    pub fn peek(&self) -> Option<Item<'a>> {
        self.items.get(self.next_token).copied()
    }

    pub fn last_token(&self) -> &'a str {
        self.items[..self.next].iter().rfind(|item| item.kind != TokenKind::Comment).map_or("", |item| item.text)
    }

    /// Writes the comments and the white space before the next token, and returns the indentation of the token's line.
    pub fn place(&mut self) -> usize {
        if std::mem::replace(&mut self.is_placed, true) {
            return self.line_indent;
        }
        let Gap { mut line_break, indent, closes, mut is_tight_after, is_tight_before } = self.gap;
        while self.next < self.next_token {
            let comment = self.items[self.next];
            let starts_line = comment.line_ends > 0 || self.output.is_empty();
            if starts_line {
                self.new_line(comment.line_ends, indent + usize::from(closes));
            } else if !is_tight_after || !comment.text.starts_with("/*") {
                self.output.push(' ');
            }
            self.write_comment(comment);
            self.is_at_opening &= !starts_line;
            if line_break == Break::Never || starts_line && !closes {
                line_break = Break::AsWritten;
            }
            is_tight_after = false;
            self.next += 1;
        }
        let line_ends = self.peek().map_or(1, |item| item.line_ends);
        if line_break == Break::Always || line_break == Break::AsWritten && line_ends > 0 {
            self.new_line(if closes { 1 } else { line_ends }, indent);
        } else if !is_tight_after && !is_tight_before && !self.output.is_empty() {
            self.output.push(' ');
        }
        self.line_indent
    }

    fn write_comment(&mut self, comment: Item) {
        let text = comment.text.trim_end();
        if text.contains('\n') {
            let (from, to) = (column_after(&self.source[..comment.start]), column_after(&self.output));
            self.output.push_str(&moved(text, from, to));
        } else {
            self.output.push_str(text);
        }
    }

    fn new_line(&mut self, line_ends: usize, indent: usize) {
        if !self.output.is_empty() {
            self.output.push_str(if line_ends > 1 && !self.is_at_opening { "\n\n" } else { "\n" });
        }
        self.output.extend(std::iter::repeat_n(INDENT, indent));
        self.line_indent = indent;
    }

    /// Writes the next token, spelt as `text`. Unless told otherwise, the one after it may break to `indent`.
    pub fn write(&mut self, text: &str, indent: usize) {
        self.place();
        self.output.push_str(text);
        self.next += 1;
        self.find_next_token();
        self.gap =
            Gap { line_break: Break::AsWritten, indent, closes: false, is_tight_after: false, is_tight_before: false };
        self.is_placed = false;
        self.is_at_opening = matches!(text, "{" | "(" | "[");
    }

    pub fn has_comment_next(&self) -> bool {
        self.next < self.next_token
    }

    pub fn finish(mut self) -> String {
        (self.gap.line_break, self.gap.indent) = (Break::Always, 0);
        self.place();
        self.output
    }
}
