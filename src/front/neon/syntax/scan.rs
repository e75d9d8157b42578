//! A scan of the tokens before parsing. It finds nesting that would take the parser too deep, strings and comments that
//! never end, and the keywords of the constructs that are not supported.

use crate::diagnostic::{Code, Diagnostic};
use crate::front::nesting;
use crate::source::{FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    Bracket,
    Block,
    TypeArgument,
    /// A `\(` in the string that starts at this offset.
    Substitution(usize),
}

struct Scanner<'a> {
    file: FileId,
    text: &'a str,
    /// Where the current token starts.
    start: usize,
    offset: usize,
    previous: &'a str,
    /// Whether the last two tokens were `)` and `:`, which lead to a function's result.
    is_at_result: bool,
    open: Vec<Open>,
}

pub fn scan(file: FileId, text: &str) -> Result<(), Diagnostic> {
    let mut scanner = Scanner { file, text, start: 0, offset: 0, previous: "", is_at_result: false, open: Vec::new() };
    if text.starts_with("#!") {
        scanner.skip_while(|character| character != '\n');
    }
    while scanner.offset < text.len() {
        scanner.start = scanner.offset;
        scanner.token()?;
    }
    Ok(())
}

fn unsupported_construct(previous: &str, word: &str) -> Option<&'static str> {
    Some(match (previous, word) {
        (_, "IMPORT") => "`IMPORT` of a module",
        (_, "INTERFACE" | "IMPLEMENTS") => "an `INTERFACE`",
        (_, "CHOICE") => "a `CHOICE` type",
        (_, "ISA") => "the `ISA` test",
        (_, "HEXBYTES") => "a `HEXBYTES` literal",
        (_, "EMBED") => "`EMBED` of a file",
        (_, "EXEC") => "`EXEC SQL`",
        (_, "DECLARE") => "`DECLARE`",
        (_, "DEBUG") => "the `DEBUG` statement",
        ("(", "TRY") => "a `TRY` expression",
        ("TO" | ":" | "<", "CLASS" | "RECORD" | "ENUM") => "a `RECORD`, `CLASS` or `ENUM` outside a `TYPE` declaration",
        _ => return None,
    })
}

/// Whether a character can be part of a word. A number such as `0#36#END` is one word, and an operator such as `≠` is
/// not a word.
fn is_in_word(character: char) -> bool {
    character.is_alphanumeric()
        || matches!(character, '_' | '#')
        || !(character.is_ascii() || "−×÷∕≠≤≥¬∧∨∈".contains(character))
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn skip_while(&mut self, is_skipped: impl Fn(char) -> bool) {
        self.offset = self.text.len() - self.rest().trim_start_matches(is_skipped).len();
    }

    fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, Span::new(self.file, self.start..self.offset), message)
    }

    fn skip_past(&mut self, closer: &str, what: &str) -> Result<(), Diagnostic> {
        let unclosed =
            || self.error(Code::Syntax, format!("this {what} never ends")).help(format!("end it with `{closer}`"));
        self.offset += self.rest().find(closer).ok_or_else(unclosed)? + closer.len();
        Ok(())
    }

    fn token(&mut self) -> Result<(), Diagnostic> {
        let Some(first) = self.rest().chars().next() else { return Ok(()) };
        self.offset += first.len_utf8();
        match (first, self.open.last().copied()) {
            _ if first.is_ascii_whitespace() => return Ok(()),
            ('-', _) if self.rest().starts_with('-') => {
                self.skip_while(|character| character != '\n');
                return Ok(());
            }
            ('/', _) if self.rest().starts_with('*') => {
                self.offset += 1;
                return self.skip_past("*/", "comment");
            }
            ('"', _) => self.string(self.start)?,
            ('@', _) => self.raw_string()?,
            (':', Some(Open::Substitution(_))) => self.skip_while(|character| !matches!(character, ')' | '\n')),
            (')', Some(Open::Substitution(quote))) => {
                self.open.pop();
                self.string(quote)?;
            }
            ('(' | '[' | '{', _) => self.enter(Open::Bracket)?,
            (')' | ']' | '}', _) => self.leave(Open::Bracket),
            ('<', _) if matches!(self.previous, "Array" | "Dictionary") => self.enter(Open::TypeArgument)?,
            ('>', _) => self.leave(Open::TypeArgument),
            ('.', _) if self.rest().starts_with("..") => {
                self.offset += 2;
                return Err(self.error(Code::Unsupported, "`...` for varargs is not supported").help("pass an array"));
            }
            _ if is_in_word(first) => self.word()?,
            _ => {}
        }
        self.is_at_result = self.previous == ")" && first == ':';
        self.previous = &self.text[self.start..self.offset];
        Ok(())
    }

    fn enter(&mut self, open: Open) -> Result<(), Diagnostic> {
        self.open.push(open);
        if self.open.len() > nesting::LIMIT {
            return Err(nesting::too_deep(Span::new(self.file, self.start..self.offset)));
        }
        Ok(())
    }

    fn leave(&mut self, open: Open) {
        self.open.pop_if(|innermost| *innermost == open);
    }

    fn word(&mut self) -> Result<(), Diagnostic> {
        self.skip_while(is_in_word);
        let word = &self.text[self.start..self.offset];
        if let Some(construct) = unsupported_construct(self.previous, word) {
            return Err(self.error(Code::Unsupported, format!("{construct} is not supported")));
        }
        if self.is_at_result && word == "FUNCTION" {
            let error = self.error(Code::Unsupported, "a `FUNCTION` type written out as a result is not supported");
            return Err(error.help("name it with `TYPE`"));
        }
        match (self.previous, word) {
            ("END" | "EXIT" | "NEXT", _) | ("(", "IF") | (":" | "<" | "IS", "FUNCTION") => {}
            (_, "END" | "UNTIL") => self.leave(Open::Block),
            (_, "IF" | "CASE" | "CHECK" | "TRY" | "FUNCTION" | "BEGIN" | "RECORD" | "CLASS" | "ENUM")
            | (_, "WHILE" | "FOR" | "FOREACH" | "LOOP" | "REPEAT") => self.enter(Open::Block)?,
            _ => {}
        }
        Ok(())
    }

    /// Continues the string that opened at `quote`, as far as its end or its next substitution.
    fn string(&mut self, quote: usize) -> Result<(), Diagnostic> {
        loop {
            self.skip_while(|character| !matches!(character, '"' | '\\' | '\n'));
            match self.rest().as_bytes() {
                [b'"', ..] => {
                    self.offset += 1;
                    return Ok(());
                }
                [b'\\', b'(', ..] => {
                    self.offset += 2;
                    return self.enter(Open::Substitution(quote));
                }
                [b'\\', b'"' | b'\\', ..] => self.offset += 2,
                [b'\\', ..] => self.offset += 1,
                _ => {
                    self.start = quote;
                    return Err(self
                        .error(Code::Syntax, "this string never ends")
                        .help("end it with `\"` on the same line"));
                }
            }
        }
    }

    fn raw_string(&mut self) -> Result<(), Diagnostic> {
        self.skip_while(|character| !matches!(character, '@' | '"'));
        let delimiter = &self.text[self.start + 1..self.offset];
        let (opener, closer) = match self.rest().as_bytes() {
            [b'"', ..] if delimiter.is_empty() => ("\"", "\"".to_owned()),
            [b'@', b'"', ..] => ("@\"", format!("\"@{delimiter}@")),
            _ => {
                self.offset = self.start + 1;
                return Err(self.error(Code::Syntax, "a raw string starts with `@\"` or `@word@\"`"));
            }
        };
        self.offset += opener.len();
        self.skip_past(&closer, "raw string")
    }
}
