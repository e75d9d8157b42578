//! The natives of `Text`.

use std::num::IntErrorKind;

use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Array, Raised, Runtime, Text, Units, View, stubs};

pub static NATIVES: &[&Native] = &[
    &Native::new("Text.Characters", Effect::Reads, trusting!(characters(text, class))),
    &stubs::TEXT_JOIN,
    &Native::new("Text.Lowercase", Effect::Pure, lowercase),
    &Native::new("Text.Uppercase", Effect::Pure, uppercase),
    &Native::new("Text.Trim", Effect::Pure, trim),
    &Native::new("Text.StartsWith", Effect::Pure, starts_with),
    &Native::new("Text.EndsWith", Effect::Pure, ends_with),
    &stubs::TEXT_CONTAINS,
    &Native::new("Text.IndexOf", Effect::Pure, index_of),
    &Native::new("Text.IndexOfFrom", Effect::Pure, index_of_from),
    &Native::new("Text.SameText", Effect::Pure, same_text),
    &Native::new("Text.SubStringFrom", Effect::Pure, rest),
    &Native::new("Text.SubString", Effect::Pure, substring),
    &Native::new("Text.Split", Effect::Reads, split),
    &Native::new("Text.SplitWords", Effect::Reads, words),
    &Native::new("Text.Replace", Effect::Pure, Runtime::replace_in_text),
    &Native::new("Text.AsInteger", Effect::Pure, as_integer),
    &Native::new("Text.AsFloat", Effect::Pure, as_float),
    &Native::new("Text.Repeat", Effect::Pure, Runtime::repeat_text),
    &Native::new("Text.TrimStart", Effect::Pure, trim_start),
    &Native::new("Text.TrimEnd", Effect::Pure, trim_end),
    &Native::new("Text.LastIndexOf", Effect::Pure, last_index_of),
    &Native::new("Text.Lines", Effect::Reads, lines),
    &Native::new("Text.Bytes", Effect::Reads, trusting!(bytes(text, class))),
    &Native::new("Text.From", Effect::Reads, from_bytes),
];

/// # Safety
/// The class must be that of an array of characters.
unsafe fn characters(runtime: &mut Runtime, text: Text, class: ClassId) -> Result<Array, Raised> {
    let array = runtime.new_array(class, text.length())?;
    text.units().characters().enumerate().for_each(|(offset, character)| array.set(offset, character.into()));
    Ok(array)
}

fn lowercase(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    convert(runtime, text, str::to_lowercase)
}

fn uppercase(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    convert(runtime, text, str::to_uppercase)
}

fn convert(runtime: &mut Runtime, text: Text, conversion: fn(&str) -> String) -> Result<Text, Raised> {
    let converted = conversion(&runtime.text_string(&text)?);
    runtime.new_text(&converted)
}

fn trimmed(units: Units) -> Units {
    let start = units.characters().take_while(|character| character.is_whitespace()).count();
    let end = units.characters().rposition(|character| !character.is_whitespace()).map_or(start, |last| last + 1);
    units.slice(start..end)
}

fn trim(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    let units = trimmed(text.units());
    if units.length() == text.length() { Ok(text) } else { runtime.text_from_units(units) }
}

fn trim_start(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    let start = text.units().characters().take_while(|character| character.is_whitespace()).count();
    if start == 0 { Ok(text) } else { runtime.text_from_units(text.units().slice(start..text.length())) }
}

fn trim_end(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    let end = text.units().characters().rposition(|character| !character.is_whitespace()).map_or(0, |last| last + 1);
    if end == text.length() { Ok(text) } else { runtime.text_from_units(text.units().slice(0..end)) }
}

fn starts_with(text: Text, part: Text) -> bool {
    part.length() <= text.length() && text.units().slice(0..part.length()).compare(part.units()).is_eq()
}

fn ends_with(text: Text, part: Text) -> bool {
    let start = text.length().checked_sub(part.length());
    start.is_some_and(|start| text.units().slice(start..text.length()).compare(part.units()).is_eq())
}

fn index_of(text: Text, part: Text) -> i64 {
    text.units().find(part.units()).map_or(-1, |index| index as i64)
}

fn index_of_from(runtime: &mut Runtime, text: Text, part: Text, start: i64) -> Result<i64, Raised> {
    let start = check_start(runtime, text, start)?;
    Ok(text.units().slice(start..text.length()).find(part.units()).map_or(-1, |index| (start + index) as i64))
}

fn last_index_of(text: Text, part: Text) -> i64 {
    text.units().find_last(part.units()).map_or(-1, |index| index as i64)
}

fn same_text(a: Text, b: Text) -> bool {
    // Going through capitals makes `ß` the same as `ss`, and the two small sigmas the same as each other.
    fn folded(units: Units) -> impl Iterator<Item = char> {
        units.characters().flat_map(char::to_lowercase).flat_map(char::to_uppercase)
    }
    folded(a.units()).eq(folded(b.units()))
}

fn check_start(runtime: &mut Runtime, text: Text, start: i64) -> Result<usize, Raised> {
    usize::try_from(start).ok().filter(|&start| start <= text.length()).ok_or_else(|| {
        let message = format!("Cannot start at {start} in a text of length {}", text.length());
        runtime.raise(ClassId::INDEX_OUT_OF_RANGE, message)
    })
}

fn rest(runtime: &mut Runtime, text: Text, start: i64) -> Result<Text, Raised> {
    let start = check_start(runtime, text, start)?;
    runtime.text_from_units(text.units().slice(start..text.length()))
}

fn substring(runtime: &mut Runtime, text: Text, start: i64, count: i64) -> Result<Text, Raised> {
    let start = check_start(runtime, text, start)?;
    let Some(count) = usize::try_from(count).ok().filter(|&count| count <= text.length() - start) else {
        let message = format!("Cannot take {count} characters from {start} in a text of length {}", text.length());
        return Err(runtime.raise(ClassId::INDEX_OUT_OF_RANGE, message));
    };
    runtime.text_from_units(text.units().slice(start..start + count))
}

fn split(runtime: &mut Runtime, text: Text, separator: Text) -> Result<Array, Raised> {
    let units = text.units();
    if separator.length() == 0 {
        return runtime.text_array((0..units.length()).map(|index| units.slice(index..index + 1)));
    }
    runtime.text_array(units.split(separator.units()))
}

fn words(runtime: &mut Runtime, text: Text) -> Result<Array, Raised> {
    let (units, mut end) = (text.units(), 0);
    let find = |from, is_space| (from..units.length()).find(|&index| units.at(index).is_whitespace() == is_space);
    runtime.text_array(std::iter::from_fn(|| {
        let start = find(end, false)?;
        end = find(start, true).unwrap_or(units.length());
        Some(units.slice(start..end))
    }))
}

fn lines(runtime: &mut Runtime, text: Text) -> Result<Array, Raised> {
    let mut rest = text.units();
    runtime.text_array(std::iter::from_fn(|| {
        let length = Some(rest.length()).filter(|&length| length > 0)?;
        let end = match rest {
            Units::Narrow(bytes) => memchr::memchr2(b'\n', b'\r', bytes),
            Units::Wide(characters) => characters.iter().position(|character| matches!(character, '\n' | '\r')),
        };
        let end = end.unwrap_or(length);
        let is_pair = end + 1 < length && rest.at(end) == '\r' && rest.at(end + 1) == '\n';
        let line = rest.slice(0..end);
        rest = rest.slice((end + 1 + usize::from(is_pair)).min(length)..length);
        Some(line)
    }))
}

/// # Safety
/// The class must be that of an array of bytes.
unsafe fn bytes(runtime: &mut Runtime, text: Text, class: ClassId) -> Result<Array, Raised> {
    let content = runtime.text_string(&text)?;
    let array = runtime.new_array(class, content.len())?;
    content.bytes().enumerate().for_each(|(offset, byte)| array.set(offset, byte.into()));
    Ok(array)
}

fn from_bytes(runtime: &mut Runtime, bytes: Array) -> Result<Text, Raised> {
    runtime.reserve_memory(bytes.length())?;
    let bytes: Vec<_> = bytes.words().map(|word| word as u8).collect();
    match str::from_utf8(&bytes) {
        Ok(content) => runtime.new_text(content),
        Err(error) => {
            let offset = error.valid_up_to();
            let message = format!("The bytes are not UTF-8 from offset {offset}, which holds 0x{:02X}", bytes[offset]);
            Err(runtime.raise(ClassId::CONVERSION_ERROR, message))
        }
    }
}

/// The value of a few plain digits, which is what most texts that are converted hold.
fn plain_digits(units: Units) -> Option<i64> {
    const SURELY_FITS: usize = i64::MAX.ilog10() as usize;
    let Units::Narrow(digits) = units else { return None };
    let is_plain = (1..=SURELY_FITS).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit);
    is_plain.then(|| digits.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0')))
}

fn as_integer(runtime: &mut Runtime, text: Text) -> Result<i64, Raised> {
    if let Some(integer) = plain_digits(text.units()) {
        return Ok(integer);
    }
    let content = runtime.text_string(&text)?;
    let content = content.trim();
    let unsigned = content.strip_prefix(['-', '+']).unwrap_or(content);
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        Some(("0c" | "0C", digits)) => (8, digits),
        _ => (10, unsigned),
    };
    let sign = if content.starts_with('-') { -1 } else { 1 };
    let problem = match u64::from_str_radix(digits, radix) {
        _ if digits.starts_with('+') => "is not an Integer",
        Ok(magnitude) => match i64::try_from(sign * i128::from(magnitude)) {
            Ok(integer) => return Ok(integer),
            Err(_) => "does not fit in Integer",
        },
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => "does not fit in Integer",
        Err(_) => "is not an Integer",
    };
    Err(raise_conversion(runtime, text, problem))
}

fn as_float(runtime: &mut Runtime, text: Text) -> Result<f64, Raised> {
    let content = runtime.text_string(&text)?;
    let content = content.trim();
    let problem = match content.parse::<f64>() {
        Ok(float) if float.is_finite() || matches!(content, "Infinity" | "-Infinity" | "NaN") => return Ok(float),
        Ok(_) if content.contains(|character: char| character.is_ascii_digit()) => "does not fit in Float",
        _ => "is not a Float",
    };
    Err(raise_conversion(runtime, text, problem))
}

pub(super) fn raise_conversion(runtime: &mut Runtime, text: Text, problem: &str) -> Raised {
    let shown = runtime.describe(View::Text(text));
    shown.map_or(Raised, |shown| runtime.raise(ClassId::CONVERSION_ERROR, format!("{shown} {problem}")))
}

impl Runtime {
    /// A `Text[]` of the pieces.
    fn text_array<'a>(&mut self, pieces: impl Iterator<Item = Units<'a>>) -> Result<Array, Raised> {
        // SAFETY: the class is one of arrays, and there is no element to set.
        let array = unsafe { self.new_array(ClassId::TEXTS, 0) }?;
        for piece in pieces {
            self.poll()?;
            let text = self.text_from_units(piece)?;
            // SAFETY: it is an array of texts.
            unsafe { self.push(array, text.bits()) }?;
        }
        Ok(array)
    }

    /// A `Text[]` of Rust strings.
    pub(crate) fn string_array(&mut self, strings: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Array, Raised> {
        // SAFETY: the class is one of arrays, and there is no element to set.
        let array = unsafe { self.new_array(ClassId::TEXTS, 0) }?;
        for string in strings {
            self.poll()?;
            let text = self.new_text(string.as_ref())?;
            // SAFETY: it is an array of texts.
            unsafe { self.push(array, text.bits()) }?;
        }
        Ok(array)
    }

    fn replace_in_text(&mut self, text: Text, old: Text, new: Text) -> Result<Text, Raised> {
        if old.length() == 0 {
            return Ok(text);
        }
        let pieces = text.units().split(old.units());
        self.concatenate(pieces.flat_map(|piece| [new.units(), piece]).skip(1))
    }
}
