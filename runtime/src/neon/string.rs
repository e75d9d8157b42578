//! Strings, which are the runtime's texts. Subscripts count characters.

use std::ops::Range;

use super::value::{new_container, whole};
use super::{ARRAY, CONTENTS, Format, STRING_INDEX, VALUE_RANGE, number};
use crate::native::{Effect, Native};
use crate::{Array, Raised, Runtime, Text, Units, Value};

pub static PRINT: Native = Native::new("print", Effect::External, |runtime: &mut Runtime, text: Text| {
    runtime.write(&text.units().to_str())?;
    runtime.write("\n")
});

pub static CONCATENATE: Native = Native::new("string.concatenate", Effect::Pure, Runtime::join_texts);

pub static CHARACTER: Native =
    Native::new("string.character", Effect::Pure, |runtime: &mut Runtime, text: Text, index: Value| {
        let offset = offset(runtime, text, index)?;
        runtime.character_text(text.at(offset))
    });

/// A new string with `inserted` in place of the character.
pub static REPLACE: Native =
    Native::new("string.replace", Effect::Pure, |runtime: &mut Runtime, text: Text, index: Value, inserted: Text| {
        let offset = offset(runtime, text, index)?;
        splice(runtime, text, offset..offset + 1, inserted)
    });

pub static SLICE: Native =
    Native::new("string.slice", Effect::Pure, |runtime: &mut Runtime, text: Text, first: Value, last: Value| {
        let range = range(runtime, text, first, last)?;
        runtime.text_from_units(text.units().slice(range))
    });

/// A new string with `inserted` in place of the slice.
pub static SPLICE: Native = Native::new(
    "string.splice",
    Effect::Pure,
    |runtime: &mut Runtime, text: Text, first: Value, last: Value, inserted: Text| {
        let range = range(runtime, text, first, last)?;
        splice(runtime, text, range, inserted)
    },
);

pub static CHARACTERS: Native = Native::new("string.characters", Effect::Reads, |runtime: &mut Runtime, text: Text| {
    to_array(runtime, text, |runtime, character| runtime.character_text(character).map(Value::from))
});

pub static CODES: Native = Native::new("string.codes", Effect::Reads, |runtime: &mut Runtime, text: Text| {
    to_array(runtime, text, |_, character| Ok(whole(character as usize)))
});

/// Formats a string or a number.
pub static FORMAT: Native =
    Native::new("string.format", Effect::Pure, |runtime: &mut Runtime, value: Value, written: Text| {
        let formatted = Format::parse(&written.units().to_str()).and_then(|format| match value.as_text() {
            Some(text) => Some(format.string(&text.units().to_str())),
            None => format.number(number::unpack(value)),
        });
        match formatted {
            Some(formatted) => runtime.new_text(&formatted),
            None => {
                Err(runtime.raise(VALUE_RANGE, format!("The format `{written}` cannot show {}", number::unpack(value))))
            }
        }
    });

fn offset(runtime: &mut Runtime, text: Text, index: Value) -> Result<usize, Raised> {
    match usize::try_from(number::subscript(runtime, STRING_INDEX, index)?) {
        Ok(offset) if offset < text.length() => Ok(offset),
        _ => {
            let message =
                format!("There is no character {} in a string of length {}", number::unpack(index), text.length());
            Err(runtime.raise(STRING_INDEX, message))
        }
    }
}

fn range(runtime: &mut Runtime, text: Text, first: Value, last: Value) -> Result<Range<usize>, Raised> {
    let first = number::subscript(runtime, STRING_INDEX, first)?;
    Ok(number::clamp(first, number::subscript(runtime, STRING_INDEX, last)?, text.length()))
}

fn splice(runtime: &mut Runtime, text: Text, range: Range<usize>, inserted: Text) -> Result<Text, Raised> {
    let head = runtime.text_from_units(text.units().slice(0..range.start))?;
    let head = runtime.join_texts(head, inserted)?;
    runtime.append_units(head, text.units().slice(range.end..text.length()))
}

fn to_array(
    runtime: &mut Runtime,
    text: Text,
    element: fn(&mut Runtime, char) -> Result<Value, Raised>,
) -> Result<Array, Raised> {
    let array = new_container(runtime, ARRAY, text.length())?;
    for offset in 0..text.length() {
        array.set(CONTENTS + offset, element(runtime, text.at(offset))?.bits());
    }
    Ok(array)
}

/// As a literal would spell it.
pub(super) fn quoted(units: Units) -> String {
    let mut quoted = String::from('"');
    for character in units.characters() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\u{8}' => quoted.push_str("\\b"),
            '\u{c}' => quoted.push_str("\\f"),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if character.is_control() => quoted.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// Quoted, and cut to a length that suits a message.
pub(super) fn excerpt(text: Text) -> String {
    const LONGEST: usize = 60;
    quoted(text.units().slice(0..text.length().min(LONGEST))) + if text.length() > LONGEST { "…" } else { "" }
}
