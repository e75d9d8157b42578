//! Copies a script's value into a Rust value, as serde asks for its pieces.
//!
//! Nothing here allocates in the script's heap or runs the script's code before the copy has ended, so no value changes
//! or is collected while it is read.

use std::fmt::{self, Display};

use serde::de::{self, DeserializeOwned, DeserializeSeed, Expected, IntoDeserializer, Unexpected, Visitor};
use vidi_runtime::class::ClassId;
use vidi_runtime::filling::MOST_DEPTH;
use vidi_runtime::filling::path::{Step, located, quoted};
use vidi_runtime::parts::{Part, position_of_name};
use vidi_runtime::{Raised, Runtime, Value, View};

use super::{MOST_WRAPPERS, Marshaller, TOO_MANY_WRAPPERS, too_deep};

/// # Safety
/// The word must suit the class.
pub unsafe fn read<T: DeserializeOwned>(marshaller: &mut Marshaller, class: ClassId, word: u64) -> Result<T, Raised> {
    let (view, machine) = (marshaller.runtime.view_word(class, word), marshaller.machine);
    let mut reader = Reader { marshaller, machine, open: Vec::new(), has_stopped: false };
    let result = T::deserialize(Deserializer { reader: &mut reader, view, wrappers: 0 });
    // A type may carry on after an error, but it must not hide a timeout or the memory limit.
    if reader.has_stopped {
        return Err(Raised);
    }
    result.map_err(|Failure { message, mut path }| {
        path.reverse();
        marshaller.runtime.raise(ClassId::CONVERSION_ERROR, located(&path, &message))
    })
}

#[derive(Debug)]
struct Failure {
    message: String,
    /// The steps to the value, innermost first. Each container adds its own as the failure passes.
    path: Vec<Step>,
}

impl Failure {
    fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), path: Vec::new() }
    }

    fn at(mut self, step: Step) -> Self {
        self.path.push(step);
        self
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

impl de::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Unit => "nil".into(),
            Unexpected::Signed(integer) => integer.to_string(),
            Unexpected::Float(float) => format!("{float:?}"),
            Unexpected::Str(text) => quoted(text),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "a set of named values".into(),
            other => other.to_string(),
        };
        Self::new(format!("the host expected {expected}, not {found}"))
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(format!("{field} is missing"))
    }
}

struct Reader<'a, 'm> {
    marshaller: &'a mut Marshaller<'m>,
    machine: &'m crate::engine::Machine,
    /// The containers that are being read, outermost first.
    open: Vec<Value>,
    /// Whether a limit was reached, and is pending in the runtime.
    has_stopped: bool,
}

impl Reader<'_, '_> {
    fn runtime(&self) -> &Runtime {
        self.marshaller.runtime
    }

    /// Counts bytes of the copy, and tests the limits on memory, time and the stack.
    fn count(&mut self, bytes: usize) -> Result<(), Failure> {
        self.has_stopped = self.has_stopped
            || self.marshaller.count_copy(bytes).and_then(|()| self.marshaller.runtime.check_stack()).is_err();
        if self.has_stopped { Err(Failure::new("the script has reached a limit")) } else { Ok(()) }
    }

    fn within<T>(
        &mut self,
        container: Value,
        read: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        if self.open.len() >= MOST_DEPTH {
            let is_cycle = self.open.contains(&container);
            return Err(Failure::new(if is_cycle { "the value contains itself".into() } else { too_deep() }));
        }
        self.open.push(container);
        let result = read(self);
        self.open.pop();
        result
    }

    fn read<'de, S: DeserializeSeed<'de>>(&mut self, seed: S, (class, word): Typed) -> Result<S::Value, Failure> {
        self.count(size_of::<S::Value>())?;
        let view = self.view((class, word));
        seed.deserialize(Deserializer { reader: self, view, wrappers: 0 })
    }

    fn view(&self, (class, word): Typed) -> View {
        // SAFETY: every `Typed` in this module is a word of a live container, with the class that it declares for it.
        unsafe { self.runtime().view_word(class, word) }
    }

    /// The text that a text, a character, an item or a type stands for.
    fn text(&mut self, view: View) -> Result<Option<String>, Failure> {
        let classes = &self.machine.ir().classes;
        let text = match view {
            View::Text(text) => {
                self.count(text.length())?;
                return Ok(Some(text.to_string()));
            }
            View::Character(character) => character.to_string(),
            View::Item(class, position) => classes.item_name(class, position).to_owned(),
            View::Type(class) => classes[class].name.clone(),
            View::Object(object) if let Some(text) = self.runtime().calendar_text(object) => text,
            _ => return Ok(None),
        };
        self.count(text.len())?;
        Ok(Some(text))
    }

    /// A key as a step of a path.
    fn step(&mut self, key: Typed) -> Step {
        Step::Index(match self.view(key) {
            View::Integer(integer) => integer.to_string(),
            view => self.text(view).ok().flatten().map_or("…".into(), |text| quoted(&text)),
        })
    }
}

/// A word, after the class that it suits.
type Typed = (ClassId, u64);

struct Deserializer<'r, 'a, 'm> {
    reader: &'r mut Reader<'a, 'm>,
    view: View,
    /// How many options and newtypes are around this value, within its container.
    wrappers: usize,
}

impl<'m> Deserializer<'_, '_, 'm> {
    fn wrapped(self) -> Result<Self, Failure> {
        if self.wrappers >= MOST_WRAPPERS {
            return Err(Failure::new(TOO_MANY_WRAPPERS));
        }
        Ok(Self { wrappers: self.wrappers + 1, ..self })
    }

    /// The name and the value of each part that the object keeps.
    fn parts(&self, object: vidi_runtime::Object) -> Result<impl Iterator<Item = (&'m str, Typed)> + use<'m>, Failure> {
        let classes = &self.reader.machine.ir().classes;
        let (class, fields) = (&classes[object.class()], classes.fields(object.class()));
        let parts = class.parts.as_ref().ok_or_else(|| Failure::new(format!("a {} cannot be copied", class.name)))?;
        // SAFETY: the field of a part is one of its class's fields.
        let read =
            move |part: &'m Part| part.field.map(|it| (&*part.name, (fields[it].class, unsafe { object.field(it) })));
        Ok(parts.list.iter().filter_map(read))
    }

    fn list<'de, V: Visitor<'de>>(
        self,
        container: Value,
        items: impl Iterator<Item = Typed>,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.reader.within(container, |reader| {
            let mut elements = Elements { reader, items, count: 0 };
            let value = visitor.visit_seq(&mut elements)?;
            match (elements.count, elements.items.count()) {
                (_, 0) => Ok(value),
                (taken, left) => Err(Failure::new(format!("the host expected {taken} values, not {}", taken + left))),
            }
        })
    }

    fn named<'de, V: Visitor<'de>>(
        self,
        container: Value,
        entries: impl Iterator<Item = (Key<'m>, Typed)>,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.reader.within(container, |reader| visitor.visit_map(Entries { reader, entries, waiting: None }))
    }
}

impl<'de> de::Deserializer<'de> for Deserializer<'_, '_, '_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if let View::Character(character) = self.view {
            return visitor.visit_char(character);
        }
        if let Some(text) = self.reader.text(self.view)? {
            return visitor.visit_string(text);
        }
        match self.view {
            View::Nil => visitor.visit_unit(),
            View::Boolean(boolean) => visitor.visit_bool(boolean),
            View::Integer(integer) => visitor.visit_i64(integer),
            View::Float(float) => visitor.visit_f64(float),
            View::Array(array) => {
                let element = self.reader.runtime().element_class(array.class());
                self.list(array.into(), array.words().map(|word| (element, word)), visitor)
            }
            View::Set(set) => {
                let element = self.reader.runtime().element_class(set.class());
                self.list(set.into(), set.entries().map(|(word, _)| (element, word)), visitor)
            }
            View::Map(_) | View::Object(_) => self.deserialize_map(visitor),
            _ => Err(Failure::new("a value of an opaque type cannot be copied")),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.view {
            View::Map(map) => {
                let runtime = self.reader.runtime();
                let (keys, values) = (runtime.element_class(map.class()), runtime.value_class(map.class()));
                self.named(
                    map.into(),
                    map.entries().map(|(key, word)| (Key::Value((keys, key)), (values, word))),
                    visitor,
                )
            }
            View::Object(object) => {
                let parts = self.parts(object)?.map(|(name, value)| (Key::Name(name), value));
                self.named(object.into(), parts, visitor)
            }
            _ => self.deserialize_any(visitor),
        }
    }

    /// Gives the visitor only the values that it has a field for, each under the name that it uses.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let field = |name: &str| position_of_name(fields.iter().copied(), name).map(|found| Key::Name(fields[found]));
        match self.view {
            View::Object(object) => {
                let parts = self.parts(object)?.filter_map(|(name, value)| Some((field(name)?, value)));
                self.named(object.into(), parts, visitor)
            }
            View::Map(map) => {
                let runtime = self.reader.runtime();
                let (keys, values) = (runtime.element_class(map.class()), runtime.value_class(map.class()));
                let mut wanted = Vec::new();
                for (key, word) in map.entries() {
                    let name = self.reader.text(self.reader.view((keys, key)))?;
                    // More entries than fields means that one is given twice, which the visitor reports.
                    if let Some(key) = name.and_then(|name| field(&name)).filter(|_| wanted.len() <= fields.len()) {
                        wanted.push((key, (values, word)));
                    }
                }
                self.named(map.into(), wanted.into_iter(), visitor)
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Failure> {
        let View::Object(object) = self.view else { return self.deserialize_any(visitor) };
        let parts = self.parts(object)?.map(|(_, value)| value);
        self.list(object.into(), parts, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.deserialize_tuple(count, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let Some(item) = self.reader.text(self.view)? else { return self.deserialize_any(visitor) };
        let variant = position_of_name(variants.iter().copied(), &item).map(|found| variants[found]);
        // An unknown item goes to the visitor too, which may have a variant for all others.
        visitor.visit_enum(variant.unwrap_or(&item).into_deserializer()).map_err(|failure| match variant {
            Some(_) => failure,
            None => Failure::new(format!("the host's {name} has no variant {}", quoted(&item))),
        })
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if matches!(self.view, View::Nil) { visitor.visit_none() } else { visitor.visit_some(self.wrapped()?) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self.wrapped()?)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.view {
            View::Float(float) if float.is_finite() && (float as f32).is_infinite() => {
                Err(de::Error::invalid_value(Unexpected::Float(float), &visitor))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f64 char str string bytes byte_buf unit seq identifier
    }
}

struct Elements<'r, 'a, 'm, I> {
    reader: &'r mut Reader<'a, 'm>,
    items: I,
    /// How many have been taken.
    count: usize,
}

impl<'de, I: Iterator<Item = Typed>> de::SeqAccess<'de> for Elements<'_, '_, '_, I> {
    type Error = Failure;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        let Some(item) = self.items.next() else { return Ok(None) };
        self.count += 1;
        self.reader.read(seed, item).map(Some).map_err(|failure| failure.at(Step::Index((self.count - 1).to_string())))
    }
}

#[derive(Clone, Copy)]
enum Key<'m> {
    Name(&'m str),
    Value(Typed),
}

struct Entries<'r, 'a, 'm, I> {
    reader: &'r mut Reader<'a, 'm>,
    entries: I,
    /// The entry whose key has been taken.
    waiting: Option<(Key<'m>, Typed)>,
}

impl<'de, 'm, I: Iterator<Item = (Key<'m>, Typed)>> de::MapAccess<'de> for Entries<'_, '_, 'm, I> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        self.waiting = self.entries.next();
        let read = |(key, _): (Key, Typed)| match key {
            Key::Name(name) => {
                self.reader.count(size_of::<S::Value>()).and_then(|()| seed.deserialize(name.into_deserializer()))
            }
            Key::Value(key) => self.reader.read(seed, key),
        };
        self.waiting.map(read).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let (key, value) = self.waiting.take().ok_or_else(|| Failure::new("a value was asked for before its key"))?;
        self.reader.read(seed, value).map_err(|failure| {
            failure.at(match key {
                Key::Name(name) => Step::Name(name.to_owned()),
                Key::Value(key) => self.reader.step(key),
            })
        })
    }
}
