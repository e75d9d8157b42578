//! Marshalling between Rust and a script: which types can be passed, how each is converted and checked, and the calls
//! in both directions.
//!
//! The public traits only name what may be passed. Their methods are on the supertraits in this folder, which a host
//! cannot name, so nothing of the runtime becomes a part of the API. Three relations recur:
//!
//! - a Rust type *is like* a class if the two convert directly;
//! - it *fits* a class if it is like the class, or can be boxed and the class is `SomeThing`;
//! - a word *suits* a class if it is a valid value of it, as [`vidi_runtime`] defines.

mod collections;
mod context;
mod exports;
mod handles;
mod host;
mod scalars;
#[cfg(feature = "serde")]
mod serde;

use std::any::TypeId;

pub use context::Context;
pub use exports::{Arguments, Function};
pub use handles::Handle;
pub use host::{Caller, HostFunction, HostMethod, Hosts};
use rustc_hash::FxHashSet;
use vidi_runtime::class::{ClassId, Classes, Shape, Storage};
use vidi_runtime::{Raised, Runtime, Stop, Value};

#[cfg(feature = "serde")]
pub use self::serde::Serde;
use super::Machine;

/// A Rust type that can be handed to a script.
///
/// | Rust | Vidi |
/// |---|---|
/// | `i64` and the other integers up to 64 bits | `Integer` or any range; a value that does not fit raises `Overflow` |
/// | `f64`, `bool`, `char` | `Float`, `Boolean`, `Character` |
/// | `String`, `&str` | `Text` |
/// | `Vec<T>` | `T[]`, copied |
/// | `HashMap<K, V>`, `BTreeMap<K, V>` | `Map(K, V)`, copied |
/// | `Arc<T>` | the type that [`Builder::opaque`](crate::Builder::opaque) declared for `T`, shared |
/// | `Serde<T>` | a class, an enumeration or any of the above, copied by name |
/// | [`Handle`], `&Handle`, `Option<Handle>` | an object, a collection or a function of the script, shared |
///
/// All but `Arc<T>` also fit `SomeThing`, maps only if their keys are texts.
pub trait IntoScript: Export {}

impl<T: Export> IntoScript for T {}

/// A Rust type that can be taken from a script: any type of [`IntoScript`] except the references.
pub trait FromScript: Import {}

impl<T: Import> FromScript for T {}

/// The names of the host's opaque types.
#[derive(Clone, Default)]
pub struct OpaqueTypes(Vec<(TypeId, String)>);

impl OpaqueTypes {
    fn name_of<T: 'static>(&self) -> Option<&str> {
        self.0.iter().find(|(id, _)| *id == TypeId::of::<T>()).map(|(_, name)| name.as_str())
    }
}

/// [`Marshal::fits`] or [`Marshal::can_become`] of some type.
type Fits = fn(&Classes, &OpaqueTypes, ClassId) -> bool;

/// How a Rust type corresponds to the classes of a script.
pub trait Marshal {
    /// True only for `()`, which stands for no value.
    const IS_NOTHING: bool = false;
    /// True for a type whose conversion examines each value, so that it handles `SomeThing` and sized arrays itself.
    const IS_DYNAMIC: bool = false;
    /// The class that a value of the type has inside a `SomeThing`. None if it cannot be boxed.
    const BOXED_AS: Option<ClassId>;

    /// The type's name in Vidi. The error is the name of a Rust type that has none.
    fn spelling(types: &OpaqueTypes) -> Result<String, &'static str>;

    fn is_like(classes: &Classes, types: &OpaqueTypes, class: ClassId) -> bool;

    fn fits(classes: &Classes, types: &OpaqueTypes, class: ClassId) -> bool {
        match class {
            ClassId::SOMETHING if !Self::IS_DYNAMIC => {
                Self::BOXED_AS.is_some_and(|class| Self::is_like(classes, types, class))
            }
            _ => Self::is_like(classes, types, class),
        }
    }

    /// Whether the type fits the class on the way into the script.
    fn can_become(classes: &Classes, types: &OpaqueTypes, class: ClassId) -> bool {
        Self::fits(classes, types, class) && (Self::IS_DYNAMIC || !has_fixed_count(classes, class))
    }

    /// False if the type fits many classes and is not named like this one, so that another overload may be better.
    fn prefers(_: &Classes, _: ClassId) -> bool {
        true
    }
}

/// Whether the class has a count in it that compiled code trusts, and that a host's vector need not have.
/// A class that derives from a map may be its own key or value, so no class is looked at twice.
fn has_fixed_count(classes: &Classes, class: ClassId) -> bool {
    let (mut seen, mut pending, mut next) = (FxHashSet::default(), Vec::new(), Some(class));
    while let Some(class) = next {
        match classes[class].shape {
            _ if classes[class].extent.is_some_and(|extent| extent.count.is_some()) => return true,
            Shape::Array { element } if seen.insert(class) => pending.push(element),
            Shape::Map { key, value } if seen.insert(class) => pending.extend([key, value]),
            _ => {}
        }
        next = pending.pop();
    }
    false
}

pub trait Export: Marshal + Sized {
    /// Converts the value to a word that suits `class`.
    ///
    /// # Safety
    /// The type must be like `class`, and [`Marshal::can_become`] must hold.
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised>;
}

pub trait Import: Marshal + Sized {
    /// # Safety
    /// The type must be like `class`, and the word must suit that class.
    unsafe fn from_word(marshaller: &mut Marshaller, class: ClassId, word: u64) -> Result<Self, Raised>;
}

/// Converts the values of one call.
pub struct Marshaller<'a> {
    runtime: &'a mut Runtime,
    machine: &'a Machine,
    /// The bytes that have been copied out of the script.
    copied: usize,
}

impl<'a> Marshaller<'a> {
    #[inline]
    fn new(runtime: &'a mut Runtime, machine: &'a Machine) -> Self {
        Self { runtime, machine, copied: 0 }
    }

    /// # Safety
    /// [`Marshal::can_become`] must hold for the type and `class`.
    #[inline]
    unsafe fn export<T: Export>(&mut self, class: ClassId, value: T) -> Result<u64, Raised> {
        match T::BOXED_AS {
            Some(boxed) if class == ClassId::SOMETHING => self.export_boxed(boxed, value),
            _ => value.into_word(self, class),
        }
    }

    /// # Safety
    /// `class` must be the one that the type is boxed as.
    #[inline(never)]
    unsafe fn export_boxed<T: Export>(&mut self, class: ClassId, value: T) -> Result<u64, Raised> {
        let word = value.into_word(self, class)?;
        self.runtime.box_word(class, word).map(Value::bits)
    }

    /// # Safety
    /// The type must fit `class`, and the word must suit that class.
    #[inline]
    unsafe fn import<T: Import>(&mut self, class: ClassId, word: u64) -> Result<T, Raised> {
        if class == ClassId::SOMETHING && !T::IS_NOTHING && !T::IS_DYNAMIC {
            self.import_boxed(Value::from_bits(word))
        } else {
            T::from_word(self, class, word)
        }
    }

    #[inline(never)]
    fn import_boxed<T: Import>(&mut self, value: Value) -> Result<T, Raised> {
        let (class, classes) = (value.class(), self.runtime.classes());
        if let (Some(ClassId::FLOAT), Some(integer)) = (T::BOXED_AS, value.as_integer()) {
            // SAFETY: the type is boxed as a Float, and any word is one.
            return unsafe { T::from_word(self, ClassId::FLOAT, (integer as f64).to_bits()) };
        }
        if !T::is_like(classes, &self.machine.hosts.types, class) {
            let wanted = T::spelling(&self.machine.hosts.types).unwrap_or_else(str::to_owned);
            let message = format!("The host expected {wanted}, not {}", classes[class].name);
            return Err(self.runtime.raise(ClassId::INVALID_CAST, message));
        }
        let is_boxed = classes[class].shape.storage() != Storage::Reference || T::BOXED_AS == Some(ClassId::TEXT);
        // SAFETY: the type is like the value's own class, and this is the value's raw word.
        unsafe { T::from_word(self, class, if is_boxed { value.unbox() } else { value.bits() }) }
    }

    /// Counts bytes that are copied out of the script against its memory limit. An array may hold the same array many
    /// times, so a small heap can expand to a copy of any size.
    fn count_copy(&mut self, bytes: usize) -> Result<(), Raised> {
        /// Up to this many bytes, a copy does not look up the limit, which may take asking the system.
        const NEGLIGIBLE: usize = 1 << 16;
        self.copied = self.copied.saturating_add(bytes);
        if self.copied > NEGLIGIBLE && self.copied > self.runtime.max_memory() {
            let limit = self.runtime.max_memory();
            return Err(self.runtime.stop(Stop::Memory { limit }));
        }
        self.runtime.poll()
    }

    fn not_nil(&mut self, word: u64) -> Result<u64, Raised> {
        if word == 0 { Err(self.runtime.raise_nil_reference()) } else { Ok(word) }
    }
}
