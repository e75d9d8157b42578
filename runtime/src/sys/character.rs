//! The natives of `Character`. Its members answer for ASCII in Vidi, and call these for the rest of Unicode.

use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Raised, Runtime, stubs};

pub static NATIVES: &[&Native] = &[
    &stubs::CHARACTER_TEXT,
    &Native::new("Character.From", Effect::Pure, from_code).rare(),
    &Native::new("Character.IsLetter", Effect::Pure, char::is_alphabetic).rare(),
    &Native::new("Character.IsSpace", Effect::Pure, char::is_whitespace).rare(),
    &Native::new("Character.Lowercase", Effect::Pure, lowercase).rare(),
    &Native::new("Character.Uppercase", Effect::Pure, uppercase).rare(),
];

fn from_code(runtime: &mut Runtime, code: i64) -> Result<char, Raised> {
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    character.ok_or_else(|| runtime.raise(ClassId::OVERFLOW, format!("{code} is not the code of a Unicode character")))
}

fn lowercase(character: char) -> char {
    only(character.to_lowercase()).unwrap_or(character)
}

fn uppercase(character: char) -> char {
    only(character.to_uppercase()).unwrap_or(character)
}

/// The one character of a sequence, unless it has more or none.
fn only(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if characters.len() == 1 { characters.next() } else { None }
}
