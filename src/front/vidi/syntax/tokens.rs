//! Splits text into rough tokens without parsing it, for mending delimiters and for laying out code.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    Symbol,
    /// Plain or interpolated.
    Text,
    Comment,
    /// A text without a closing quote, which runs to the end of its line.
    UnclosedText,
    /// An interpolated text with a `{` that is never closed.
    UnclosedHole,
    /// A comment without its `*/`, which runs to the end of the file.
    UnclosedComment,
    /// A text between typographic quotes or backquotes.
    ForeignText,
    /// From a `#` to the end of its line.
    ForeignComment,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

pub struct Tokens<'a> {
    text: &'a str,
    offset: usize,
    doubts_long_texts: bool,
    /// Set once a search for the end of a text has reached the end of the file, so that it happens only once.
    is_exhausted: bool,
}

const FOREIGN_QUOTES: [char; 10] = ['“', '”', '„', '‘', '’', '‚', '«', '»', '`', '´'];
const LONG_SYMBOLS: [&str; 11] = ["...", "..<", "..", ":=", "+=", "-=", "*=", "/=", "<=", ">=", "<>"];

pub fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && pest::unicode::XID_CONTINUE(c)
}

impl<'a> Tokens<'a> {
    /// Reads a text that is known to parse.
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, doubts_long_texts: false, is_exhausted: false }
    }

    /// Reads a text with errors, where a literal that spans lines may instead have lost its closing quote.
    pub fn doubting(text: &'a str) -> Self {
        Self { doubts_long_texts: true, ..Self::new(text) }
    }

    fn classify(&mut self, rest: &str, first: char) -> (TokenKind, usize) {
        match first {
            '/' if rest.starts_with("//") => (TokenKind::Comment, line_length(rest)),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(inside) => (TokenKind::Comment, inside + 4),
                None => (TokenKind::UnclosedComment, rest.len()),
            },
            '#' if rest.len() == self.text.len() && rest.starts_with("#!") => (TokenKind::Comment, line_length(rest)),
            '#' => (TokenKind::ForeignComment, line_length(rest)),
            '"' | '\'' => self.text_literal(rest),
            '$' if rest[1..].starts_with(['"', '\'']) => self.text_literal(rest),
            '0'..='9' => (TokenKind::Number, number_length(rest)),
            _ if is_word_part(first) => (TokenKind::Word, word_length(rest)),
            _ if FOREIGN_QUOTES.contains(&first) => (TokenKind::ForeignText, foreign_text_length(rest, first)),
            _ => {
                let long = LONG_SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol));
                (TokenKind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len()))
            }
        }
    }

    fn text_literal(&mut self, rest: &str) -> (TokenKind, usize) {
        let is_interpolated = rest.starts_with('$');
        let opening = usize::from(is_interpolated) + 1;
        let quote = char::from(rest.as_bytes()[opening - 1]);
        let length = if is_interpolated {
            interpolation_length(rest, self.is_exhausted)
        } else {
            rest[1..].find(quote).map(|inside| inside + 2)
        };
        self.is_exhausted |= length.is_none();
        let is_doubtful =
            |length: usize| rest[..length].contains('\n') && !follows_closing_quote(&rest[length..], quote);
        if let Some(length) = length.filter(|&length| !(self.doubts_long_texts && is_doubtful(length))) {
            return (TokenKind::Text, length);
        }
        self.is_exhausted |= is_interpolated;
        let line = &rest[..line_length(rest)];
        match line[opening..].rfind(quote) {
            Some(inside) if line[..opening + inside].contains('{') => (TokenKind::UnclosedHole, opening + inside + 1),
            _ => (TokenKind::UnclosedText, line.trim_end().strip_suffix(" {").unwrap_or(line).len()),
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let rest = self.text[self.offset..].trim_start();
        let (kind, length) = self.classify(rest, rest.chars().next()?);
        let start = self.text.len() - rest.len();
        self.offset = start + length;
        Some(Token { kind, range: start..self.offset })
    }
}

fn line_length(rest: &str) -> usize {
    rest.find('\n').unwrap_or(rest.len())
}

fn word_length(rest: &str) -> usize {
    rest.find(|c| !is_word_part(c)).unwrap_or(rest.len())
}

fn number_length(rest: &str) -> usize {
    let is_plain = |part: &str| part.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'_' | b'.'));
    let digit_after = |at: usize| rest.as_bytes().get(at + 1).is_some_and(u8::is_ascii_digit);
    let mut length = word_length(rest);
    if is_plain(&rest[..length]) && rest[length..].starts_with('.') && digit_after(length) {
        length += 1 + word_length(&rest[length + 1..]);
    }
    if rest[..length].strip_suffix(['e', 'E']).is_some_and(is_plain) && rest[length..].starts_with(['+', '-']) {
        length += 1 + word_length(&rest[length + 1..]);
    }
    length
}

fn foreign_text_length(rest: &str, opening: char) -> usize {
    let closers: &[char] = match opening {
        '“' | '”' | '„' => &['”', '“', '"', '\n'],
        '‘' | '’' | '‚' => &['’', '‘', '\'', '\n'],
        _ => &['«', '»', '`', '´', '\n'],
    };
    match rest.char_indices().skip(1).find(|(_, c)| closers.contains(c)) {
        Some((at, closer)) if closer != '\n' => at + closer.len_utf8(),
        _ => line_length(rest),
    }
}

/// Whether what follows a quote reads like code, rather than like the inside of another text.
fn follows_closing_quote(after: &str, quote: char) -> bool {
    let line = &after[..line_length(after)];
    let code = line.split("//").next().unwrap_or(line);
    !code.starts_with(is_word_part) && code.matches(quote).count().is_multiple_of(2)
}

/// The length of the interpolated text that `rest` starts with, including its holes, the `{value}` parts, and the texts
/// inside them.
fn interpolation_length(rest: &str, within_line: bool) -> Option<usize> {
    enum Inside {
        Text(u8),
        /// The format at the end of a hole.
        Format,
        /// A bracket in a hole, or the hole itself, with the number of `?` that await their `:`.
        Code {
            choices: usize,
            is_hole: bool,
        },
    }
    let bytes = rest.as_bytes();
    let find = |from: usize, wanted: &str| rest[from..].find(wanted).map(|inside| from + inside);
    let mut open = vec![Inside::Text(bytes[1])];
    let mut at = 2;
    while let Some(inside) = open.last_mut() {
        let (byte, next) = (*bytes.get(at)?, bytes.get(at + 1).copied());
        match (inside, byte) {
            (_, b'\n') if within_line => return None,
            (Inside::Text(_), b'\\') => at += if bytes[at..].starts_with(b"\\u{") { 2 } else { 1 },
            (Inside::Text(_), b'{') if next == Some(b'{') => at += 1,
            (Inside::Text(_), b'{') => open.push(Inside::Code { choices: 0, is_hole: true }),
            (Inside::Text(quote), _) if *quote == byte => drop(open.pop()),
            (Inside::Text(_), _) => {}
            (Inside::Format, b'{') if !matches!(next, Some(b'<' | b'^' | b'>')) => {
                open.push(Inside::Code { choices: 0, is_hole: false })
            }
            (Inside::Format, b'}') => drop(open.pop()),
            (Inside::Format, b'\n') => return None,
            (Inside::Format, _) => {}
            (_, b'"' | b'\'') if bytes[at - 1] == b'$' => open.push(Inside::Text(byte)),
            (_, b'"' | b'\'') => at = find(at + 1, &rest[at..=at])?,
            (_, b'/') if next == Some(b'/') => at = find(at, "\n")? - 1,
            (_, b'/') if next == Some(b'*') && !within_line => at = find(at + 2, "*/")? + 1,
            (_, b'(' | b'[' | b'{') => open.push(Inside::Code { choices: 0, is_hole: false }),
            (Inside::Code { is_hole: false, .. }, b')' | b']') | (_, b'}') => drop(open.pop()),
            (Inside::Code { choices, .. }, b'?') => *choices += 1,
            (hole @ Inside::Code { choices: 0, is_hole: true }, b':') => *hole = Inside::Format,
            (Inside::Code { choices, .. }, b':') => *choices = choices.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    Some(at)
}
