//! Marshals numbers, Booleans, characters and texts.

use std::fmt::Display;

use vidi_runtime::class::{ClassId, Classes, Shape};
use vidi_runtime::native::Word;
use vidi_runtime::{Raised, Text};

use super::{Export, Import, Marshal, Marshaller, OpaqueTypes};

macro_rules! marshal {
    ($type:ty, $spelling:literal, $class:ident, $shape:pat) => {
        impl Marshal for $type {
            const BOXED_AS: Option<ClassId> = Some(ClassId::$class);

            fn spelling(_: &OpaqueTypes) -> Result<String, &'static str> {
                Ok($spelling.to_owned())
            }

            fn is_like(classes: &Classes, _: &OpaqueTypes, class: ClassId) -> bool {
                matches!(classes[class].shape, $shape)
            }
        }
    };
}

macro_rules! integers {
    ($($type:ty: $spelling:literal,)*) => {$(
        marshal!($type, $spelling, INTEGER, Shape::Integer { .. });

        impl Export for $type {
            #[inline]
            unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
                let integer = convert(marshaller, self, "Integer")?;
                check_range(marshaller, class, integer)
            }
        }

        impl Import for $type {
            #[inline]
            unsafe fn from_word(marshaller: &mut Marshaller, _: ClassId, word: u64) -> Result<Self, Raised> {
                convert(marshaller, word as i64, concat!("the host's ", stringify!($type)))
            }
        }
    )*};
}

integers! {
    i8: "SignedByte",
    u8: "Byte",
    i16: "Word",
    u16: "UnsignedWord",
    i32: "Integer32",
    u32: "UnsignedInteger",
    i64: "Integer",
    u64: "Integer",
    isize: "Integer",
    usize: "Integer",
}

#[inline]
fn convert<From: Copy + Display, To: TryFrom<From>>(
    marshaller: &mut Marshaller,
    value: From,
    target: &str,
) -> Result<To, Raised> {
    To::try_from(value)
        .map_err(|_| marshaller.runtime.raise(ClassId::OVERFLOW, format!("{value} does not fit in {target}")))
}

/// Raises `Overflow` unless the integer is in the range of `class`. Compiled code trusts a range, so no value may enter
/// one unchecked.
#[inline]
fn check_range(marshaller: &mut Marshaller, class: ClassId, integer: i64) -> Result<u64, Raised> {
    let holds = |shape: &Shape| matches!(*shape, Shape::Integer { min, max } if (min..=max).contains(&integer));
    if class == ClassId::INTEGER || holds(&marshaller.runtime.classes()[class].shape) {
        Ok(integer as u64)
    } else {
        Err(marshaller.runtime.raise_range(integer, class))
    }
}

macro_rules! words {
    ($($type:ty: $spelling:literal, $class:ident, $shape:pat, $normalise:expr;)*) => {$(
        marshal!($type, $spelling, $class, $shape);

        impl Export for $type {
            #[inline]
            unsafe fn into_word(self, _: &mut Marshaller, _: ClassId) -> Result<u64, Raised> {
                Ok(Word::into_word($normalise(self)))
            }
        }

        impl Import for $type {
            #[inline]
            unsafe fn from_word(_: &mut Marshaller, _: ClassId, word: u64) -> Result<Self, Raised> {
                Ok(Word::from_word(word))
            }
        }
    )*};
}

words! {
    f64: "Float", FLOAT, Shape::Float, without_payload;
    bool: "Boolean", BOOLEAN, Shape::Boolean, std::convert::identity;
    char: "Character", CHARACTER, Shape::Character, std::convert::identity;
}

/// Makes every NaN the canonical one. With NaN boxing, a NaN with a payload could look like a reference.
#[inline]
fn without_payload(float: f64) -> f64 {
    if float.is_nan() { f64::NAN } else { float }
}

marshal!(String, "Text", TEXT, Shape::Text);
marshal!(&str, "Text", TEXT, Shape::Text);

impl Export for &str {
    unsafe fn into_word(self, marshaller: &mut Marshaller, _: ClassId) -> Result<u64, Raised> {
        marshaller.runtime.new_text(self).map(Text::bits)
    }
}

impl Export for String {
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
        self.as_str().into_word(marshaller, class)
    }
}

impl Import for String {
    unsafe fn from_word(marshaller: &mut Marshaller, _: ClassId, word: u64) -> Result<Self, Raised> {
        let text = Text::from_bits(word);
        marshaller.count_copy(text.length())?;
        Ok(text.to_string())
    }
}

impl Marshal for () {
    const IS_NOTHING: bool = true;
    const BOXED_AS: Option<ClassId> = None;

    fn spelling(_: &OpaqueTypes) -> Result<String, &'static str> {
        Err("()")
    }

    fn is_like(_: &Classes, _: &OpaqueTypes, _: ClassId) -> bool {
        false
    }
}

impl Export for () {
    #[inline]
    unsafe fn into_word(self, _: &mut Marshaller, _: ClassId) -> Result<u64, Raised> {
        Ok(0)
    }
}

impl Import for () {
    #[inline]
    unsafe fn from_word(_: &mut Marshaller, _: ClassId, _: u64) -> Result<Self, Raised> {
        Ok(())
    }
}
