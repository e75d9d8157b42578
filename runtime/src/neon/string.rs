//! Strings, which are the runtime's texts. Subscripts count characters.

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
        splice(runtime, text, index, index, inserted)
    });

pub static SLICE: Native =
    Native::new("string.slice", Effect::Pure, |runtime: &mut Runtime, text: Text, first: Value, last: Value| {
        let first = number::subscript(runtime, STRING_INDEX, first)?;
        let range = number::clamp(first, number::subscript(runtime, STRING_INDEX, last)?, text.length());
        runtime.text_from_units(text.units().slice(range))
    });

/// A new string with `inserted` in place of the slice.
pub static SPLICE: Native = Native::new("string.splice", Effect::Pure, splice);

pub static IS_IN: Native =
    Native::new("string.is_in", Effect::Pure, |part: Text, text: Text| text.units().find(part.units()).is_some());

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

/// Replaces a slice by `inserted`. Spaces fill the gap if the slice starts beyond the end.
fn splice(runtime: &mut Runtime, text: Text, first: Value, last: Value, inserted: Text) -> Result<Text, Raised> {
    let (start, end) =
        (number::subscript(runtime, STRING_INDEX, first)?, number::subscript(runtime, STRING_INDEX, last)?);
    if start < 0 || end < start - 1 {
        let (first, last) = (number::unpack(first), number::unpack(last));
        let message = match start {
            ..0 => format!("A string has no character {first} to assign to"),
            _ => format!("The slice {first} TO {last} ends before it starts, so it cannot be assigned to"),
        };
        return Err(runtime.raise(STRING_INDEX, message));
    }
    let replaced = number::clamp(start, end, text.length());
    let gap = start as usize - replaced.start;
    runtime.reserve_memory(gap)?;
    let units = text.units();
    let (head, tail) = (units.slice(0..replaced.start), units.slice(replaced.end..text.length()));
    let spaces = std::iter::repeat_n(Units::Narrow(b" "), gap);
    runtime.concatenate([head].into_iter().chain(spaces).chain([inserted.units(), tail]))
}

fn to_array(
    runtime: &mut Runtime,
    text: Text,
    element: fn(&mut Runtime, char) -> Result<Value, Raised>,
) -> Result<Array, Raised> {
    let array = new_container(runtime, ARRAY, text.length())?;
    for offset in 0..text.length() {
        let element = element(runtime, text.at(offset))?;
        runtime.list_set(array, CONTENTS + offset, element);
    }
    Ok(array)
}

/// Spells a string as a literal in ASCII.
pub(super) fn quoted(units: Units) -> String {
    quoted_with(units, |character| character.is_control() || !character.is_ascii())
}

fn quoted_with(units: Units, needs_code: fn(char) -> bool) -> String {
    let mut quoted = String::from('"');
    for character in units.characters() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\u{8}' => quoted.push_str("\\b"),
            '\u{c}' => quoted.push_str("\\f"),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if !needs_code(character) => quoted.push(character),
            ..='\u{ffff}' => quoted.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => quoted.push_str(&format!("\\U{:08x}", u32::from(character))),
        }
    }
    quoted + "\""
}

/// Quotes a string, cut to a length that suits a message.
pub(super) fn excerpt(text: Text) -> String {
    const LONGEST: usize = 60;
    quoted_with(text.units().slice(0..text.length().min(LONGEST)), char::is_control)
        + if text.length() > LONGEST { "…" } else { "" }
}
