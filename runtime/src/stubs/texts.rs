//! The operators on texts, and conversions to text.

use crate::class::ClassId;
use crate::native::{Effect, Native, character, trusting};
use crate::{Array, Raised, Runtime, Text, Value, float_text, parse_format};

/// `(value)`, any tagged one.
pub static TO_TEXT: Native = Native::new("to_text", Effect::Anything, Runtime::printed_text);

/// Like [`TO_TEXT`], but without the `AsText` of the value's own class.
pub static PLAIN_TEXT: Native = Native::new("plain_text", Effect::Anything, Runtime::plain_text);

/// Like [`TO_TEXT`], but gives the value as a program would write it, cut short if it is large.
pub static LITERAL_TEXT: Native = Native::new("literal_text", Effect::Anything, Runtime::literal_text);

pub static INTEGER_TEXT: Native = Native::new("integer_text", Effect::Pure, Runtime::integer_text);

pub static FLOAT_TEXT: Native =
    Native::new("float_text", Effect::Pure, |runtime: &mut Runtime, float: f64| runtime.new_text(&float_text(float)));

pub static CHARACTER_TEXT: Native = Native::new("character_text", Effect::Pure, Runtime::character_text);

/// `(value, format)`: a tagged value, and the text of a format.
pub static FORMAT: Native = Native::new("format", Effect::Anything, format);

/// [`FORMAT`] for a value whose class has no `AsText`, such as a plain number.
pub static FORMAT_PLAIN: Native = Native::new("format_plain", Effect::Reads, format);

/// `(a, b)`
pub static TEXT_JOIN: Native = Native::new("text_join", Effect::Pure, Runtime::join_texts);

/// `(text, code)`
pub static TEXT_JOIN_CHARACTER: Native = Native::new("text_join_character", Effect::Pure, Runtime::join_character);

/// `(a, b)`
pub static TEXT_EQUAL: Native = Native::new("text_equal", Effect::Pure, |a: Text, b: Text| a == b);

/// `(a, b)`: -1, 0 or 1.
pub static TEXT_COMPARE: Native =
    Native::new("text_compare", Effect::Pure, |a: Text, b: Text| a.units().compare(b.units()) as i64);

/// `(text, part)`
pub static TEXT_CONTAINS: Native =
    Native::new("text_contains", Effect::Pure, |text: Text, part: Text| text.units().find(part.units()).is_some());

/// `(text, first, last)`, both included.
pub static TEXT_SLICE: Native =
    Native::new("text_slice", Effect::Pure, |runtime: &mut Runtime, text: Text, first: i64, last: i64| {
        let range = runtime.check_slice([first, last], text.length(), 0)?;
        runtime.text_from_units(text.units().slice(range))
    });

/// `(text, index, code)`: a copy with one character replaced.
pub static TEXT_WITH_CHARACTER: Native =
    Native::new("text_with_character", Effect::Pure, |runtime: &mut Runtime, text: Text, index: i64, code: char| {
        let index = runtime.check_index(index, text.length(), 0)?;
        runtime.with_character(text, index, code)
    });

/// [`TEXT_JOIN`] for a variable's own text. Each `BUILDER_` stub may change its first argument and return it, so
/// nothing may use that argument afterwards. The result must be sealed before anything but the variable keeps it.
pub static BUILDER_APPEND: Native =
    Native::new("builder_append", Effect::External, trusting!(Runtime::builder_append(text, added)));

/// [`TEXT_JOIN_CHARACTER`] for a variable's own text, under the rules of [`BUILDER_APPEND`].
pub static BUILDER_APPEND_CHARACTER: Native = Native::new(
    "builder_append_character",
    Effect::External,
    trusting!(Runtime::builder_append_character(text, character)),
);

/// [`TEXT_WITH_CHARACTER`] for a variable's own text, under the rules of [`BUILDER_APPEND`].
pub static BUILDER_SET: Native =
    Native::new("builder_set", Effect::External, |runtime: &mut Runtime, text: Text, index: i64, code: char| {
        let index = runtime.check_index(index, text.length(), 0)?;
        // SAFETY: the caller does not use the text afterwards.
        unsafe { runtime.builder_set(text, index, code) }
    });

/// `(array)` of characters.
pub static TEXT_FROM_CHARACTERS: Native =
    Native::new("text_from_characters", Effect::Reads, |runtime: &mut Runtime, array: Array| {
        runtime.text_from_characters(array.words().map(character))
    });

fn format(runtime: &mut Runtime, value: Value, specification: Text) -> Result<Text, Raised> {
    match parse_format(&specification.units().to_str()) {
        Ok(format) => runtime.format(value, &format),
        Err(cause) => Err(runtime.raise(ClassId::CONVERSION_ERROR, format!("Invalid format: {cause}"))),
    }
}
