//! Error recovery for delimiters: finds the quote, comment or bracket that is never closed, or never opened, and mends
//! it.
//!
//! Counting shows that a closing bracket is missing, but not which: the last `}` of a file closes whatever is open.
//! Indentation usually does, so a bracket is blamed when the code steps back out of it.

use std::ops::Range;

use super::errors::Errors;
use super::mended::{Edit, MendedText};
use super::tokens::{Token, TokenKind, Tokens};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::nesting;

const OPENERS: [&str; 3] = ["(", "[", "{"];
const CLOSERS: [&str; 3] = [")", "]", "}"];
const BRACE: usize = 2;

/// Reports the faulty delimiters, and returns the edits that mend them. A text that nests beyond the limit even when
/// mended gets no edits: it is refused as it stands.
pub fn mend(mended: &MendedText, errors: &mut Errors) -> Vec<Edit> {
    let text = mended.text();
    let mut mender = Mender {
        mended,
        open: Vec::new(),
        heads: Vec::new(),
        open_counts: [0; 3],
        excess: [0; 3],
        indent: 0,
        previous: 0..0,
        read_to: 0,
        edits: Vec::new(),
        errors,
    };
    for token in Tokens::doubting(text) {
        let token = &text[token.range];
        if let Some(kind) = kind_among(OPENERS, token) {
            mender.excess[kind] += 1;
        } else if let Some(kind) = kind_among(CLOSERS, token) {
            mender.excess[kind] -= 1;
        }
    }
    for token in Tokens::doubting(text) {
        mender.read(token);
        if mender.open.len() > nesting::LIMIT {
            return Vec::new();
        }
    }
    while !mender.open.is_empty() {
        mender.close_innermost();
    }
    mender.edits
}

fn kind_among(brackets: [&str; 3], token: &str) -> Option<usize> {
    brackets.iter().position(|&bracket| bracket == token)
}

struct Mender<'a, 'text> {
    mended: &'a MendedText<'a>,
    open: Vec<Bracket>,
    heads: Vec<Head>,
    open_counts: [usize; 3],
    /// For each kind of bracket, how many more open than close and are not yet accounted for.
    excess: [isize; 3],
    /// The indentation of the current line.
    indent: usize,
    /// The last token that is kept and is not a comment.
    previous: Range<usize>,
    /// The end of the last token that is not a comment.
    read_to: usize,
    edits: Vec<Edit>,
    errors: &'a mut Errors<'text>,
}

struct Bracket {
    kind: usize,
    offset: usize,
    /// The indentation of the line that the bracket is on.
    indent: usize,
    /// The bracket ends its line and its contents are not indented, so indentation says nothing about it.
    is_flush: bool,
    /// The bracket may hold a lambda, so a `{` inside it need not start the body of a statement.
    takes_lambda: bool,
}

/// A line without a `{` whose indented body is being read. If a stray `}` ends that body, the `{` was forgotten.
struct Head {
    indent: usize,
    last_token: Range<usize>,
    /// How many brackets were open.
    depth: usize,
}

impl Mender<'_, '_> {
    fn read(&mut self, token: Token) {
        if self.mend_token(&token) {
            return;
        }
        let text = self.mended.text();
        let word = &text[token.range.clone()];
        let between = &text[std::mem::replace(&mut self.read_to, token.range.end)..token.range.start];
        if let Some(line_end) = between.rfind('\n') {
            let margin = between[line_end + 1..].chars().take_while(|c| c.is_whitespace());
            self.follow_heads(margin.map(|c| if c == '\t' { 4 } else { 1 }).sum(), word);
            self.start_line(word);
        }
        if let Some(kind) = kind_among(OPENERS, word) {
            self.open(kind, token.range.start);
        } else if let Some(kind) = kind_among(CLOSERS, word)
            && !self.close(kind, token.range.clone())
        {
            return;
        }
        self.previous = token.range;
    }

    /// Mends a faulty text or comment, and returns whether the token is a comment.
    fn mend_token(&mut self, token: &Token) -> bool {
        let Range { start, end } = token.range;
        let written = &self.mended.text()[start..end];
        let (length, message, help) = match token.kind {
            TokenKind::UnclosedText => {
                let opening = usize::from(written.starts_with('$')) + 1;
                (opening, "this text is never closed", format!("end it with `{}`", &written[opening - 1..opening]))
            }
            TokenKind::UnclosedHole => (
                end - start,
                "a `{` in this text is never closed",
                "end the value with `}`, or write `{{` for a brace".into(),
            ),
            TokenKind::ForeignText if written.starts_with('`') => {
                (1, "a backquote cannot enclose a text", "use a straight quote, `\"` or `'`".into())
            }
            TokenKind::ForeignText => (
                written.ceil_char_boundary(1),
                "a typographic quote cannot enclose a text",
                "use a straight quote, `\"` or `'`; word processors replace them as you type".into(),
            ),
            TokenKind::UnclosedComment => (2, "this comment is never closed", "end it with `*/`".into()),
            TokenKind::ForeignComment => (1, "`#` does not start a comment", "comments start with `//`".into()),
            kind => return kind == TokenKind::Comment,
        };
        let is_comment = matches!(token.kind, TokenKind::UnclosedComment | TokenKind::ForeignComment);
        self.errors.add_first_on_line(self.error(start..start + length, message).help(help));
        self.edits.push(Edit { range: start..end, replacement: if is_comment { "" } else { "''" } });
        is_comment
    }

    /// Moves on to a line that starts with `first` at `indent`, and opens the brace that its head lacks, if any.
    fn follow_heads(&mut self, indent: usize, first: &str) {
        let above = std::mem::replace(&mut self.indent, indent);
        if indent > above && self.previous_text() != "{" {
            self.heads.push(Head { indent: above, last_token: self.previous.clone(), depth: self.open.len() });
        }
        while let Some(head) = self.heads.pop_if(|head| head.indent >= indent) {
            if first == "}" && self.excess[BRACE] < 0 && head.indent == indent && head.depth == self.open.len() {
                let error = self.error(head.last_token.clone(), "expected `{` at the end of this line");
                self.errors
                    .add_first_on_line(error.help("the indented lines below end with a `}` that closes nothing"));
                self.edits.push(Edit { range: head.last_token.end..head.last_token.end, replacement: "{" });
                self.excess[BRACE] += 1;
                self.push(BRACE, head.last_token.end);
            }
        }
    }

    /// Closes the brackets that a line starting with `first` has stepped out of.
    fn start_line(&mut self, first: &str) {
        let goes_on = matches!(self.previous_text(), "," | "+" | "-" | "*" | "/" | "and" | "or");
        while let Some(bracket) = self.open.last_mut() {
            if bracket.offset == self.previous.start && bracket.kind == BRACE {
                bracket.is_flush = self.indent == bracket.indent;
            }
            let may_stay_level = match bracket.kind {
                BRACE => bracket.is_flush || first == "}" || first.eq_ignore_ascii_case("else"),
                _ => goes_on || matches!(first, ")" | "]"),
            };
            let has_left = self.indent < bracket.indent || self.indent == bracket.indent && !may_stay_level;
            if self.excess[bracket.kind] <= 0 || !has_left {
                break;
            }
            self.close_innermost();
        }
    }

    fn open(&mut self, kind: usize, offset: usize) {
        let starts_item = matches!(self.previous_text(), "(" | "[" | "," | ":");
        while let Some(outer) = self.open.last_mut().filter(|outer| outer.kind != BRACE) {
            outer.takes_lambda |= starts_item && kind == 0;
            if kind != BRACE || starts_item || outer.takes_lambda || self.excess[outer.kind] <= 0 {
                break;
            }
            self.close_innermost();
        }
        self.push(kind, offset);
    }

    fn push(&mut self, kind: usize, offset: usize) {
        self.open_counts[kind] += 1;
        self.open.push(Bracket { kind, offset, indent: self.indent, is_flush: false, takes_lambda: false });
    }

    /// Handles a closing bracket, and returns whether it is kept.
    fn close(&mut self, kind: usize, range: Range<usize>) -> bool {
        let closer = CLOSERS[kind];
        if let Some(&Bracket { kind: inner, offset, .. }) = self.open.last()
            && inner != kind
            && self.excess[inner] > 0
            && self.excess[kind] < 0
        {
            let message = format!("expected `{}`, found `{closer}`", CLOSERS[inner]);
            let opener = self.mended.span(offset..offset + 1);
            self.errors.add_first_on_line(self.error(range.clone(), message).related(opener, "to close this"));
            self.edits.push(Edit { range, replacement: CLOSERS[inner] });
            self.excess[inner] -= 1;
            self.excess[kind] += 1;
            self.pop();
            return true;
        }
        let is_suspect = |inner: &Bracket| inner.kind != kind || kind == BRACE && self.indent > inner.indent;
        if self.open_counts[kind] == 0 || self.excess[kind] < 0 && self.open.last().is_some_and(is_suspect) {
            let message = format!("this `{closer}` has no `{}` to close", OPENERS[kind]);
            let help = format!("remove it, or add the `{}` that is missing before it", OPENERS[kind]);
            self.errors.add_first_on_line(self.error(range.clone(), message).help(help));
            self.edits.push(Edit { range, replacement: " " });
            self.excess[kind] += 1;
            return false;
        }
        while self.open.last().is_some_and(|inner| inner.kind != kind) {
            self.close_innermost();
        }
        self.pop();
        true
    }

    /// Reports the innermost open bracket, and closes it after the previous token.
    fn close_innermost(&mut self) {
        let Some(Bracket { kind, offset, .. }) = self.pop() else { return };
        let (opener, closer) = (OPENERS[kind], CLOSERS[kind]);
        let mut error = self.error(offset..offset + 1, format!("this `{opener}` is never closed"));
        if self.previous.start > offset {
            let last = self.mended.text().floor_char_boundary(self.previous.end - 1)..self.previous.end;
            error = error.related(self.mended.span(last), format!("`{closer}` probably belongs after this"));
        }
        self.errors.add_first_on_line(error.help(format!("add the missing `{closer}`")));
        self.edits.push(Edit { range: self.previous.end..self.previous.end, replacement: closer });
        self.excess[kind] -= 1;
    }

    fn pop(&mut self) -> Option<Bracket> {
        self.open.pop().inspect(|bracket| self.open_counts[bracket.kind] -= 1)
    }

    fn previous_text(&self) -> &str {
        &self.mended.text()[self.previous.clone()]
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::Syntax, self.mended.span(range), message)
    }
}
