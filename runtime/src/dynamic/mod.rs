//! The natives on which the libraries of the dynamically typed languages, Berry and Vetryx, are written.
//!
//! Their strings are runs of bytes, kept as texts with one character for each byte. A list is a `SomeThing[]`. The
//! natives do not report bad arguments: the library checks first and raises its language's own error, and an offset
//! that is still out of range is clamped.

/// Declares natives by the name that a library calls them by.
macro_rules! natives {
    ($($name:ident($($parameter:ident),*) -> $result:ident, $effect:ident, $function:expr;)*) => {
        pub static NATIVES: &[$crate::dynamic::Declaration] = &[$($crate::dynamic::Declaration {
            native: $crate::native::Native::new(stringify!($name), $crate::native::Effect::$effect, $function),
            parameters: &[$($crate::dynamic::Sort::$parameter),*],
            result: $crate::dynamic::Sort::$result,
        },)*];
    };
}

mod collections;
mod numbers;
mod strings;
mod system;

use crate::native::Native;

/// A native, with the sorts of its parameters and its result.
pub struct Declaration {
    pub native: Native,
    pub parameters: &'static [Sort],
    /// [`Sort::Nil`] if the native has no result.
    pub result: Sort,
}

/// The sorts of value that a library can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Any,
    Nil,
    Boolean,
    Integer,
    Real,
    Text,
    List,
    Map,
    Function,
    Class,
    Module,
    /// Lists and maps are instances too.
    Instance,
}

const SORT_NAMES: [(Sort, &str); 11] = [
    (Sort::Nil, "nil"),
    (Sort::Boolean, "bool"),
    (Sort::Integer, "int"),
    (Sort::Real, "real"),
    (Sort::Text, "string"),
    (Sort::List, "list"),
    (Sort::Map, "map"),
    (Sort::Function, "function"),
    (Sort::Class, "class"),
    (Sort::Module, "module"),
    (Sort::Instance, "instance"),
];

impl Sort {
    pub fn named(name: &str) -> Option<Self> {
        SORT_NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        SORT_NAMES.iter().find(|entry| entry.0 == self).map_or("value", |entry| entry.1)
    }
}

fn all() -> impl Iterator<Item = &'static Declaration> {
    [collections::NATIVES, numbers::NATIVES, strings::NATIVES, system::NATIVES].into_iter().flatten()
}

pub fn find(name: &str) -> Option<&'static Declaration> {
    all().find(|declaration| declaration.native.name == name)
}

/// The part of `start..end` that lies within `length`.
fn clamped(start: i64, end: i64, length: usize) -> std::ops::Range<usize> {
    let start = start.clamp(0, length as i64);
    start as usize..end.clamp(start, length as i64) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_declaration_matches_its_function() {
        for Declaration { native, parameters, result } in all() {
            assert_eq!(native.entry.arity(), parameters.len(), "{native:?}");
            assert_eq!(native.result.is_some(), *result != Sort::Nil, "{native:?}");
        }
    }
}
