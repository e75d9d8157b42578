//! Reads the tokens of JSON, for a caller that knows from the grammar what comes next.

use std::borrow::Cow;

use crate::class::ClassId;
use crate::{Raised, Runtime};

/// The start of a value, which is all of it unless it is an array or an object.
pub enum Token<'a> {
    Null,
    Boolean(bool),
    Integer(i128),
    Float(f64),
    Text(Cow<'a, str>),
    Array,
    Object,
}

/// Why reading has stopped.
pub enum Failure {
    /// The text is no JSON, and this message says where and why.
    Malformed(String),
    /// An exception or a stop is pending in the runtime.
    Raised,
}

impl From<Raised> for Failure {
    fn from(_: Raised) -> Self {
        Self::Raised
    }
}

impl Failure {
    pub fn raise(self, runtime: &mut Runtime) -> Raised {
        match self {
            Self::Malformed(message) => runtime.raise(ClassId::CONVERSION_ERROR, message),
            Self::Raised => Raised,
        }
    }
}

pub struct Scanner<'a> {
    source: &'a str,
    /// The offset of the next byte, which always starts a character.
    position: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, position: if source.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 } }
    }

    #[inline]
    pub fn value(&mut self) -> Result<Token<'a>, Failure> {
        self.skip_space();
        match self.peek() {
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ if self.take(b'"') => self.string().map(Token::Text),
            _ if self.take(b'{') => Ok(Token::Object),
            _ if self.take(b'[') => Ok(Token::Array),
            _ if self.take_word("true") => Ok(Token::Boolean(true)),
            _ if self.take_word("false") => Ok(Token::Boolean(false)),
            _ if self.take_word("null") => Ok(Token::Null),
            _ => Err(self.expected("a value")),
        }
    }

    /// Whether the array or the object that has just begun has an item. If not, this takes its `close`.
    #[inline]
    pub fn has_first(&mut self, close: u8) -> bool {
        !self.take_token(close)
    }

    /// Whether another item follows. This takes the comma, or else the `close`.
    #[inline]
    pub fn has_next(&mut self, close: u8) -> Result<bool, Failure> {
        match () {
            () if self.take_token(b',') => Ok(true),
            () if self.take(close) => Ok(false),
            () => Err(self.expected(&format!("',' or '{}'", char::from(close)))),
        }
    }

    /// The name of an object's item. This also takes the colon.
    #[inline]
    pub fn name(&mut self) -> Result<Cow<'a, str>, Failure> {
        if !self.take_token(b'"') {
            return Err(self.expected("a name in double quotes"));
        }
        let name = self.string()?;
        if self.take_token(b':') { Ok(name) } else { Err(self.expected("':'")) }
    }

    pub fn finish(&mut self) -> Result<(), Failure> {
        self.skip_space();
        if self.peek().is_none() { Ok(()) } else { Err(self.expected("the end")) }
    }

    /// The rest of a string after its opening quote. It is borrowed unless it has escapes.
    #[inline]
    fn string(&mut self) -> Result<Cow<'a, str>, Failure> {
        let mut content = Cow::Borrowed(self.plain_characters());
        while !self.take(b'"') {
            if !self.take(b'\\') {
                return Err(self.expected("'\"'"));
            }
            content.to_mut().push(self.escape()?);
            content.to_mut().push_str(self.plain_characters());
        }
        Ok(content)
    }

    #[inline]
    fn plain_characters(&mut self) -> &'a str {
        let start = self.position;
        self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' '));
        &self.source[start..self.position]
    }

    fn escape(&mut self) -> Result<char, Failure> {
        let mut simple = b"\"\\/bfnrt".iter().zip("\"\\/\u{8}\u{c}\n\r\t".chars());
        if let Some((_, character)) = simple.find(|&(&letter, _)| self.take(letter)) {
            return Ok(character);
        }
        if !self.take(b'u') {
            return Err(self.expected("an escape after '\\'"));
        }
        let (first, after_first) = (self.code_unit()?, self.position);
        if (0xd800..0xdc00).contains(&first) && self.take_word("\\u") {
            match char::decode_utf16([first, self.code_unit()?]).next() {
                Some(Ok(character)) => return Ok(character),
                _ => self.position = after_first,
            }
        }
        // Half a surrogate pair is valid JSON, but no character.
        Ok(char::from_u32(first.into()).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn code_unit(&mut self) -> Result<u16, Failure> {
        (0..4).try_fold(0, |unit, _| {
            let digit = self.peek().and_then(|digit| char::from(digit).to_digit(16));
            let digit = digit.ok_or_else(|| self.expected("a hexadecimal digit"))?;
            self.position += 1;
            Ok(unit << 4 | digit as u16)
        })
    }

    fn number(&mut self) -> Result<Token<'a>, Failure> {
        let start = self.position;
        self.take(b'-');
        if !self.take(b'0') {
            self.digits()?;
        }
        let whole_end = self.position;
        if self.take(b'.') {
            self.digits()?;
        }
        if self.take(b'e') || self.take(b'E') {
            self.position += usize::from(matches!(self.peek(), Some(b'+' | b'-')));
            self.digits()?;
        }
        let literal = &self.source[start..self.position];
        if let Some(Ok(integer)) = (self.position == whole_end).then(|| literal.parse()) {
            return Ok(Token::Integer(integer));
        }
        literal.parse().ok().filter(|float: &f64| float.is_finite()).map(Token::Float).ok_or_else(|| {
            self.position = start;
            self.fail("the number does not fit in Float")
        })
    }

    fn digits(&mut self) -> Result<(), Failure> {
        let start = self.position;
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.position == start { Err(self.expected("a digit")) } else { Ok(()) }
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.source.as_bytes().get(self.position).copied()
    }

    #[inline]
    fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) {
        self.position += self.source.as_bytes()[self.position..].iter().take_while(|&&byte| is_skipped(byte)).count();
    }

    #[inline]
    fn skip_space(&mut self) {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
    }

    #[inline]
    fn take_token(&mut self, token: u8) -> bool {
        self.take(token) || {
            self.skip_space();
            self.take(token)
        }
    }

    #[inline]
    fn take(&mut self, wanted: u8) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.position += usize::from(is_there);
        is_there
    }

    #[inline]
    fn take_word(&mut self, word: &str) -> bool {
        let is_there = self.source[self.position..].starts_with(word);
        self.position += if is_there { word.len() } else { 0 };
        is_there
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Failure {
        let found = match self.source[self.position..].chars().next() {
            None => "the end".into(),
            Some(character) if character.is_control() => format!("{character:?}"),
            Some(character) => format!("'{character}'"),
        };
        self.fail(&format!("expected {wanted}, found {found}"))
    }

    #[cold]
    fn fail(&self, problem: &str) -> Failure {
        let before = &self.source[..self.position];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        Failure::Malformed(format!("Invalid JSON at line {line}, column {column}: {problem}"))
    }
}
