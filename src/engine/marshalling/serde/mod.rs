//! Marshals any type that serde can serialize or deserialize, by the names of its fields.

mod deserializer;
mod serializer;
mod spelling;

use std::any::type_name;

use serde::Serialize;
use serde::de::DeserializeOwned;
use vidi_runtime::Raised;
use vidi_runtime::class::{ClassId, Classes, Shape};
use vidi_runtime::filling::MOST_DEPTH;

use super::{Export, Import, Marshal, Marshaller, OpaqueTypes};

/// How many options and newtypes may wrap one another directly. A type such as `Chain(Option<Box<Chain>>)` recurses
/// without any container, so [`MOST_DEPTH`] alone would not stop it.
const MOST_WRAPPERS: usize = 16;

/// Passes a copy of a value to or from a script, by the names of its fields.
///
/// | Rust | Vidi |
/// |---|---|
/// | a struct | a class, or a map with texts as keys |
/// | a variant without data | an enumeration's item, or a text |
/// | `None` | `nil` |
/// | a vector, an array, a set, a tuple | an array, a set, or a class's parts in their order |
/// | a map | a map, or a class |
///
/// Names match whatever their case, spaces, `_` and `-`. A value that does not fit raises a `ConversionError` that
/// gives its path, as in `lines[2].amount: 0 does not fit in 1..99`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Serde<T>(pub T);

impl<T> Marshal for Serde<T> {
    const IS_DYNAMIC: bool = true;
    const BOXED_AS: Option<ClassId> = None;

    fn spelling(_: &OpaqueTypes) -> Result<String, &'static str> {
        Ok(spelling::in_vidi(type_name::<T>()))
    }

    fn is_like(classes: &Classes, _: &OpaqueTypes, class: ClassId) -> bool {
        !matches!(classes[class].shape, Shape::Foreign | Shape::Type)
    }

    fn prefers(classes: &Classes, class: ClassId) -> bool {
        spelling::in_vidi(type_name::<T>()).eq_ignore_ascii_case(&classes[class].name)
    }
}

impl<T: Serialize> Export for Serde<T> {
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
        serializer::fill(marshaller.runtime, class, &self.0)
    }
}

impl<T: DeserializeOwned> Import for Serde<T> {
    unsafe fn from_word(marshaller: &mut Marshaller, class: ClassId, word: u64) -> Result<Self, Raised> {
        deserializer::read(marshaller, class, word).map(Self)
    }
}

fn too_deep() -> String {
    format!("the value is nested more than {MOST_DEPTH} deep")
}

const TOO_MANY_WRAPPERS: &str = "the host's type wraps itself too often";
