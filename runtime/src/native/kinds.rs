//! What a native takes, gives and makes, as far as the verifier and the optimiser need to know.

use crate::class::ClassId;
use crate::{Array, Map, Object, Text, Value};

/// What a native takes one of its words to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    /// An element, a key or a value, whose type is a parameter.
    Raw,
    Integer,
    Character,
    Float,
    Boolean,
    Class,
    /// Any tagged value, or nil.
    Tagged,
    Text,
    /// For this and the next two, nil raises `NilReference` before the native starts.
    Array,
    Map,
    Object,
}

/// Gives the kind of a Rust type that travels as a word.
pub trait HasKind {
    const KIND: WordKind;
}

macro_rules! kinds {
    ($($type:ty => $kind:ident,)*) => {$(
        impl HasKind for $type {
            const KIND: WordKind = WordKind::$kind;
        }
    )*};
}

kinds! {
    u64 => Raw,
    i64 => Integer,
    char => Character,
    f64 => Float,
    bool => Boolean,
    ClassId => Class,
    Value => Tagged,
    Text => Text,
    Array => Array,
    Map => Map,
    Object => Object,
}

/// Which objects a native may make, besides those of the runtime's own classes. The optimiser leaves a class out of a
/// dispatch if neither a `New` nor a native makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Makes {
    Nothing,
    /// Instances of the classes that it is given, and of the classes of their elements.
    GivenClasses,
    /// An instance of any class, which it finds in a type that a script holds as a value.
    AnyClass,
}

impl Makes {
    /// A native is taken to use each class that it is given, unless it is pure, and so makes nothing with an identity.
    pub(super) const fn judging_by(mut parameters: &[WordKind], is_pure: bool) -> Self {
        while let [first, rest @ ..] = parameters {
            if matches!(first, WordKind::Class) && !is_pure {
                return Self::GivenClasses;
            }
            parameters = rest;
        }
        Self::Nothing
    }
}
