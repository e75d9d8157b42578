//! The natives for strings of bytes.

use std::borrow::Cow;

use super::clamped;
use crate::{Raised, Runtime, Text, Units};

natives! {
    join(Text, Text) -> Text, Pure, Runtime::join_texts;
    equal_texts(Text, Text) -> Boolean, Pure, |a: Text, b: Text| a == b;
    compare_texts(Text, Text) -> Integer, Pure, |a: Text, b: Text| a.units().compare(b.units()) as i64;
    substring(Text, Integer, Integer) -> Text, Pure, substring;
    character(Integer) -> Text, Pure, |runtime: &mut Runtime, byte: i64| runtime.character_text((byte as u8).into());
    search(Text, Text, Integer) -> Integer, Pure, search;
    repeat(Text, Integer) -> Text, Pure, repeat;
    upper_case(Text) -> Text, Pure, upper_case;
    lower_case(Text) -> Text, Pure, lower_case;
    encode(Text) -> Text, Pure, |runtime: &mut Runtime, text: Text| string(runtime, text.units().to_str().as_bytes());
    decode(Text) -> Text, Pure, |runtime: &mut Runtime, text: Text| runtime.new_text(&readable(&text));
}

/// The bytes of a string. A wide text, which only a host can pass, gives its UTF-8.
pub fn bytes(text: &Text) -> Cow<'_, [u8]> {
    match text.units() {
        Units::Narrow(bytes) => bytes.into(),
        wide => wide.to_str().into_owned().into_bytes().into(),
    }
}

/// The characters that a string spells in UTF-8.
pub fn readable(text: &Text) -> Cow<'_, str> {
    match text.units() {
        Units::Narrow(bytes) => String::from_utf8_lossy(bytes),
        wide => wide.to_str(),
    }
}

pub fn string(runtime: &mut Runtime, bytes: &[u8]) -> Result<Text, Raised> {
    runtime.text_from_units(Units::Narrow(bytes))
}

fn upper_case(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    string(runtime, &bytes(&text).to_ascii_uppercase())
}

fn lower_case(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    string(runtime, &bytes(&text).to_ascii_lowercase())
}

fn substring(runtime: &mut Runtime, text: Text, start: i64, end: i64) -> Result<Text, Raised> {
    runtime.text_from_units(text.units().slice(clamped(start, end, text.length())))
}

/// Where `part` first occurs from `start` on, or -1.
fn search(text: Text, part: Text, start: i64) -> i64 {
    let range = clamped(start, i64::MAX, text.length());
    let found = text.units().slice(range.clone()).find(part.units()).filter(|_| start <= text.length() as i64);
    found.map_or(-1, |offset| (range.start + offset) as i64)
}

fn repeat(runtime: &mut Runtime, text: Text, count: i64) -> Result<Text, Raised> {
    let count = if text.length() == 0 { 0 } else { count.max(0) as usize };
    runtime.reserve_memory(text.length().saturating_mul(count))?;
    runtime.concatenate(std::iter::repeat_n(text.units(), count))
}
