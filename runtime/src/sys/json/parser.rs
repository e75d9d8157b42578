//! Reads JSON by recursive descent. What it has built so far is held by its own frames.

use crate::class::ClassId;
use crate::{Raised, Runtime, Text, Value};

pub fn parse(runtime: &mut Runtime, source: Text) -> Result<Value, Raised> {
    let source = runtime.text_string(&source)?;
    let mut parser = Parser { runtime, source: &source, rest: source.strip_prefix('\u{feff}').unwrap_or(&source) };
    let value = parser.value()?;
    parser.skip_space();
    if parser.rest.is_empty() { Ok(value) } else { Err(parser.expected("the end")) }
}

struct Parser<'a> {
    runtime: &'a mut Runtime,
    source: &'a str,
    rest: &'a str,
}

impl Parser<'_> {
    fn value(&mut self) -> Result<Value, Raised> {
        self.runtime.poll()?;
        self.runtime.check_stack()?;
        self.skip_space();
        match self.rest.as_bytes().first() {
            Some(b'"') => self.string().map(Value::from),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ if self.take("{") => self.object(),
            _ if self.take("[") => self.array(),
            _ if self.take("true") => Ok(Value::TRUE),
            _ if self.take("false") => Ok(Value::FALSE),
            _ if self.take("null") => Ok(Value::NIL),
            _ => Err(self.expected("a value")),
        }
    }

    fn array(&mut self) -> Result<Value, Raised> {
        let array = self.runtime.new_list(ClassId::SOMETHINGS, 0)?;
        self.list("]", |this| {
            let element = this.value()?;
            this.runtime.list_push(array, element)
        })?;
        Ok(array.into())
    }

    fn object(&mut self) -> Result<Value, Raised> {
        let map = self.runtime.new_map(ClassId::JSON_OBJECT)?;
        self.list("}", |this| {
            this.skip_space();
            let key = this.string()?;
            if !this.take_token(":") {
                return Err(this.expected("':'"));
            }
            let value = this.value()?;
            // SAFETY: the map takes texts as keys, and any value.
            unsafe { this.runtime.map_set(map, key.bits(), value.bits()) }
        })?;
        Ok(map.into())
    }

    fn list(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<(), Raised>) -> Result<(), Raised> {
        if self.take_token(close) {
            return Ok(());
        }
        item(self)?;
        while self.take_token(",") {
            item(self)?;
        }
        if self.take_token(close) { Ok(()) } else { Err(self.expected(&format!("',' or '{close}'"))) }
    }

    fn string(&mut self) -> Result<Text, Raised> {
        if !self.take("\"") {
            return Err(self.expected("a name in double quotes"));
        }
        let mut content = String::new();
        loop {
            let length = self.rest.bytes().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count();
            let (plain, rest) = self.rest.split_at(length);
            self.rest = rest;
            content.push_str(plain);
            if self.take("\"") {
                return self.runtime.new_text(&content);
            }
            if !self.take("\\") {
                return Err(self.expected("'\"'"));
            }
            content.push(self.escape()?);
        }
    }

    fn escape(&mut self) -> Result<char, Raised> {
        let simple = [
            ("\"", '"'),
            ("\\", '\\'),
            ("/", '/'),
            ("b", '\u{8}'),
            ("f", '\u{c}'),
            ("n", '\n'),
            ("r", '\r'),
            ("t", '\t'),
        ];
        if let Some((_, character)) = simple.into_iter().find(|(letter, _)| self.take(letter)) {
            return Ok(character);
        }
        if !self.take("u") {
            return Err(self.expected("an escape after '\\'"));
        }
        let (first, after_first) = (self.code_unit()?, self.rest);
        if (0xd800..0xdc00).contains(&first) && self.take("\\u") {
            match char::decode_utf16([first, self.code_unit()?]).next() {
                Some(Ok(character)) => return Ok(character),
                _ => self.rest = after_first,
            }
        }
        // Half a surrogate pair is valid JSON, but no character.
        Ok(char::from_u32(first.into()).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn code_unit(&mut self) -> Result<u16, Raised> {
        (0..4).try_fold(0, |unit, _| {
            let digit = self.rest.chars().next().and_then(|digit| digit.to_digit(16));
            let digit = digit.ok_or_else(|| self.expected("a hexadecimal digit"))?;
            self.rest = &self.rest[1..];
            Ok(unit << 4 | digit as u16)
        })
    }

    /// An Integer if it is written as one and fits.
    fn number(&mut self) -> Result<Value, Raised> {
        let start = self.rest;
        self.take("-");
        if !self.take("0") {
            self.digits()?;
        }
        if self.take(".") {
            self.digits()?;
        }
        if self.take("e") || self.take("E") {
            self.rest = self.rest.strip_prefix(['+', '-']).unwrap_or(self.rest);
            self.digits()?;
        }
        let literal = &start[..start.len() - self.rest.len()];
        if let Ok(integer) = literal.parse() {
            return self.runtime.box_integer(integer);
        }
        literal.parse().ok().filter(|float: &f64| float.is_finite()).map(Value::float).ok_or_else(|| {
            self.rest = start;
            self.fail("the number does not fit in Float")
        })
    }

    fn digits(&mut self) -> Result<(), Raised> {
        let count = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        self.rest = &self.rest[count..];
        if count == 0 { Err(self.expected("a digit")) } else { Ok(()) }
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
    }

    fn take_token(&mut self, token: &str) -> bool {
        self.skip_space();
        self.take(token)
    }

    #[inline]
    fn take(&mut self, wanted: &str) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    #[cold]
    fn expected(&mut self, wanted: &str) -> Raised {
        let found = match self.rest.chars().next() {
            None => "the end".into(),
            Some(character) if character.is_control() => format!("{character:?}"),
            Some(character) => format!("'{character}'"),
        };
        self.fail(&format!("expected {wanted}, found {found}"))
    }

    #[cold]
    fn fail(&mut self, problem: &str) -> Raised {
        let before = &self.source[..self.source.len() - self.rest.len()];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        self.runtime
            .raise(ClassId::CONVERSION_ERROR, format!("Invalid JSON at line {line}, column {column}: {problem}"))
    }
}
