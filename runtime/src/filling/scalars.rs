//! Converts a value without parts to the class that is expected for it.

use std::fmt;

use super::path::quoted;
use crate::class::{ClassId, Classes, Equality, Shape};
use crate::parts::position_of_name;
use crate::{Raised, Runtime, float_text};

/// A value without parts.
#[derive(Clone, Copy, Debug)]
pub enum Scalar<'a> {
    Nil,
    Boolean(bool),
    /// An integer, which may be too large for any class.
    Integer(i128),
    Float(f64),
    Character(char),
    /// A text, which also serves for a character, an enumeration's item, a date or a time.
    Text(&'a str),
}

impl fmt::Display for Scalar<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Nil => out.write_str("nil"),
            Self::Boolean(boolean) => out.write_str(if boolean { "True" } else { "False" }),
            Self::Integer(integer) => write!(out, "{integer}"),
            Self::Float(float) => out.write_str(&float_text(float)),
            Self::Character(character) => write!(out, "{character:?}"),
            Self::Text(text) => out.write_str(&quoted(text)),
        }
    }
}

impl Scalar<'_> {
    /// The class that the value has inside a `SomeThing`.
    fn own_class(self) -> ClassId {
        match self {
            Self::Nil => ClassId::NIL,
            Self::Boolean(_) => ClassId::BOOLEAN,
            Self::Integer(_) => ClassId::INTEGER,
            Self::Float(_) => ClassId::FLOAT,
            Self::Character(_) => ClassId::CHARACTER,
            Self::Text(_) => ClassId::TEXT,
        }
    }

    /// The value as a word that suits the class, or None if it does not fit.
    pub(super) fn to_word(
        self,
        runtime: &mut Runtime,
        classes: &Classes,
        class: ClassId,
    ) -> Result<Option<u64>, Raised> {
        use Shape::{Abstract, Array, Foreign, Map, Object, Set};
        let within = |integer: i128, min: i64, max: i64| {
            i64::try_from(integer).ok().filter(|integer| (min..=max).contains(integer)).map(|integer| integer as u64)
        };
        Ok(match (self, &classes[class].shape) {
            (Self::Nil, _) if classes[class].equality == Equality::Parts => None,
            (Self::Nil, Abstract | Object { .. } | Array { .. } | Map { .. } | Set { .. } | Foreign) => Some(0),
            (_, Abstract) if classes.derives_from(self.own_class(), class) => {
                let Some(word) = self.to_word(runtime, classes, self.own_class())? else { return Ok(None) };
                // SAFETY: the word was just made for that class.
                Some(unsafe { runtime.box_word(self.own_class(), word) }?.bits())
            }
            (Self::Boolean(boolean), Shape::Boolean) => Some(boolean.into()),
            (Self::Integer(integer), &Shape::Integer { min, max }) => within(integer, min, max),
            // From 2⁵³ on, a Float may be a rounded form of the number that was written.
            (Self::Float(float), &Shape::Integer { min, max })
                if float.fract() == 0.0 && float.abs() < 2f64.powi(53) =>
            {
                within(float as i128, min, max)
            }
            (Self::Integer(integer), Shape::Float) => Some((integer as f64).to_bits()),
            // With NaN boxing, a NaN with a payload could look like a reference.
            (Self::Float(float), Shape::Float) => Some(if float.is_nan() { f64::NAN } else { float }.to_bits()),
            (Self::Character(character), Shape::Character) => Some(character.into()),
            (Self::Character(character), Shape::Text) => Some(runtime.character_text(character)?.bits()),
            (Self::Text(text), Shape::Character) => text.parse::<char>().ok().map(u64::from),
            (Self::Text(text), Shape::Text) => Some(runtime.new_text(text)?.bits()),
            (Self::Text(text), Shape::Enumeration { items }) => {
                position_of_name(items.iter().map(String::as_str), text).map(|position| position as u64)
            }
            _ => None,
        })
    }
}

/// The message for a value, described by `found`, that does not fit in the class.
pub fn misfit(found: impl fmt::Display, classes: &Classes, class: ClassId) -> String {
    /// The items of a longer enumeration are not listed.
    const MOST_LISTED: usize = 12;
    let name = &classes[class].name;
    let values = match &classes[class].shape {
        Shape::Integer { min, max } if class != ClassId::INTEGER => format!("{min}..{max}"),
        Shape::Enumeration { items } if items.len() <= MOST_LISTED => items.join(", "),
        _ => name.clone(),
    };
    if values == *name {
        format!("{found} does not fit in {name}")
    } else {
        format!("{found} does not fit in {name} ({values})")
    }
}
