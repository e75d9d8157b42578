//! Decodes a value into an enum that Rust code can match on, whether it was a tag, a box or a raw word.

use crate::class::{ClassId, Shape};
use crate::native::Word;
use crate::{Array, Foreign, Map, Object, Runtime, Text, Value};

/// A value by its shape. A value of a class that derives from a number, a Boolean, a Character or a text has the view
/// of its base.
#[derive(Clone, Copy, Debug)]
pub enum View {
    Nil,
    Integer(i64),
    Float(f64),
    Boolean(bool),
    Character(char),
    /// An enumeration and the position of one of its items.
    Item(ClassId, usize),
    Type(ClassId),
    Text(Text),
    Array(Array),
    Map(Map),
    Set(Map),
    Object(Object),
    Foreign(Foreign),
}

impl Runtime {
    #[inline]
    pub(crate) fn view(&self, value: Value) -> View {
        let (class, word) = (value.class(), value.bits());
        // SAFETY: the value is live, and its own class says what kind it is.
        unsafe {
            match self.classes()[class].shape {
                Shape::Integer { .. } => View::Integer(value.unbox() as i64),
                Shape::Float => View::Float(f64::from_bits(value.unbox())),
                Shape::Boolean => View::Boolean(value.unbox() != 0),
                Shape::Character => View::Character(char::from_word(value.unbox())),
                Shape::Enumeration { .. } => View::Item(class, value.unbox() as usize),
                Shape::Type => View::Type(ClassId::from_word(value.unbox())),
                Shape::Text => View::Text(Text::from_bits(value.unbox())),
                Shape::Array { .. } => View::Array(Array::from_bits(word)),
                Shape::Map { .. } => View::Map(Map::from_bits(word)),
                Shape::Set { .. } => View::Set(Map::from_bits(word)),
                Shape::Foreign => View::Foreign(Foreign::from_bits(word)),
                Shape::Abstract if value.is_nil() => View::Nil,
                Shape::Object { .. } | Shape::Abstract => View::Object(Object::from_bits(word)),
            }
        }
    }

    /// Views the raw word of a field, an element or a key that is declared as `class`.
    ///
    /// # Safety
    /// The word must suit the class.
    #[inline]
    pub unsafe fn view_word(&self, class: ClassId, word: u64) -> View {
        match self.classes()[class].shape {
            Shape::Integer { .. } => View::Integer(word as i64),
            Shape::Float => View::Float(f64::from_bits(word)),
            Shape::Boolean => View::Boolean(word != 0),
            Shape::Character => View::Character(char::from_word(word)),
            Shape::Enumeration { .. } => View::Item(class, word as usize),
            Shape::Type => View::Type(ClassId::from_word(word)),
            _ => self.view(Value::from_bits(word)),
        }
    }

    /// The class of the elements of an array class, or of the keys of a map or set class.
    #[inline]
    pub fn element_class(&self, class: ClassId) -> ClassId {
        match self.classes()[class].shape {
            Shape::Array { element: class } | Shape::Map { key: class, .. } | Shape::Set { key: class } => class,
            _ => ClassId::SOMETHING,
        }
    }

    /// The class of the values of a map class. A set's values are all the Boolean false.
    pub fn value_class(&self, class: ClassId) -> ClassId {
        match self.classes()[class].shape {
            Shape::Map { value, .. } => value,
            _ => ClassId::BOOLEAN,
        }
    }
}
