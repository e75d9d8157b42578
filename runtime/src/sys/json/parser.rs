//! Reads JSON into maps and arrays of `SomeThing`, by recursive descent. What it has built so far is held by its own
//! frames.

use super::scanner::{Failure, Scanner, Token};
use crate::class::ClassId;
use crate::{Raised, Runtime, Text, Value};

/// How many names are remembered. More would share more texts, and take longer to set up for a small document.
const REMEMBERED_NAMES: usize = 64;

pub fn parse(runtime: &mut Runtime, source: Text) -> Result<Value, Raised> {
    let content = runtime.text_string(&source)?;
    let mut parser = Parser { runtime, scanner: Scanner::new(&content), names: [None; REMEMBERED_NAMES] };
    let value = parser.value().and_then(|value| parser.scanner.finish().map(|()| value));
    value.map_err(|failure| failure.raise(runtime))
}

struct Parser<'a> {
    runtime: &'a mut Runtime,
    scanner: Scanner<'a>,
    /// Recent names with their texts, so that objects with the same names share those texts and their hashes. The
    /// parser is on the stack, where the collector sees them.
    names: [Option<(&'a str, Text)>; REMEMBERED_NAMES],
}

impl Parser<'_> {
    fn value(&mut self) -> Result<Value, Failure> {
        self.runtime.poll()?;
        self.runtime.check_stack()?;
        Ok(match self.scanner.value()? {
            Token::Null => Value::NIL,
            Token::Boolean(true) => Value::TRUE,
            Token::Boolean(false) => Value::FALSE,
            Token::Integer(integer) => match i64::try_from(integer) {
                Ok(integer) => self.runtime.box_integer(integer)?,
                Err(_) => Value::float(integer as f64),
            },
            Token::Float(float) => Value::float(float),
            Token::Text(text) => self.runtime.new_text(&text)?.into(),
            Token::Array => self.array()?,
            Token::Object => self.object()?,
        })
    }

    fn array(&mut self) -> Result<Value, Failure> {
        let array = self.runtime.new_list(ClassId::SOMETHINGS, 0)?;
        let mut has_item = self.scanner.has_first(b']');
        while has_item {
            let element = self.value()?;
            self.runtime.list_push(array, element)?;
            has_item = self.scanner.has_next(b']')?;
        }
        Ok(array.into())
    }

    fn object(&mut self) -> Result<Value, Failure> {
        let map = self.runtime.new_map(ClassId::JSON_OBJECT)?;
        let mut has_item = self.scanner.has_first(b'}');
        while has_item {
            let (key, value) = (self.name()?, self.value()?);
            // SAFETY: the map takes texts as keys, and any value.
            unsafe { self.runtime.map_set(map, key.bits(), value.bits()) }?;
            has_item = self.scanner.has_next(b'}')?;
        }
        Ok(map.into())
    }

    fn name(&mut self) -> Result<Text, Failure> {
        let name = match self.scanner.name()? {
            std::borrow::Cow::Borrowed(name) => name,
            unescaped => return Ok(self.runtime.new_text(&unescaped)?),
        };
        let hash = name.bytes().fold(0usize, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        let place = &mut self.names[hash % REMEMBERED_NAMES];
        match *place {
            Some((remembered, text)) if remembered == name => Ok(text),
            _ => Ok(place.insert((name, self.runtime.new_text(name)?)).1),
        }
    }
}
