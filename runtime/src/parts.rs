//! The *parts* of a class: its parameters and fields as data from outside the program sees them, by name.

use crate::class::{ClassId, FunctionId};

/// What it takes to read the instances of a class by name, and to make one from named values.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    /// The class parameters and then the fields, inherited ones first. A `hidden` field is no part.
    pub list: Vec<Part>,
    /// The function that takes the class's arguments, runs the class body and returns the new instance. A class has
    /// none if it is abstract, or if its instances need an outer instance or a routine's variables.
    pub constructor: Option<FunctionId>,
    pub calendar: Option<Calendar>,
    /// Whether the class is the `BigInteger` of `sys`, whose instances are written as numbers.
    pub is_big_integer: bool,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    /// The class of a value that is given for the part.
    pub class: ClassId,
    /// The index of the field from which the part is read. It is None for a parameter that instances do not keep.
    pub field: Option<usize>,
    pub role: Role,
    /// Whether the field may be assigned after the instance has been made.
    pub is_assignable: bool,
}

/// What becomes of a value that is given for a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The value is the constructor's next argument, so it must be given.
    Argument,
    /// The value is stored in the field, and must be given.
    Required,
    /// The value replaces the initial value of the field.
    Optional,
    /// The value is passed over, since only the class body may set the part.
    ReadOnly,
}

/// The classes of `sys` whose instances are also written as text, in ISO 8601.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calendar {
    Date,
    Time,
    DateTime,
}

/// The position of `wanted` among the names. An exact match comes first. Otherwise case, spaces, `_` and `-` are
/// disregarded.
pub fn position_of_name<'a>(mut names: impl Iterator<Item = &'a str> + Clone, wanted: &str) -> Option<usize> {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        let significant = name.chars().filter(|&letter| !(letter.is_whitespace() || letter == '_' || letter == '-'));
        // The step through upper case makes `ß` equal to `SS`, and the two forms of sigma equal.
        significant.flat_map(char::to_uppercase).flat_map(char::to_lowercase)
    }
    // This agrees with `letters` on ASCII, and is several times as fast.
    fn ascii_letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes()
            .filter(|byte| !matches!(byte, b'\t'..=b'\r' | b' ' | b'_' | b'-'))
            .map(|byte| byte.to_ascii_lowercase())
    }
    let is_ascii = wanted.is_ascii();
    let matches = |name: &str| match is_ascii && name.is_ascii() {
        true => name.eq_ignore_ascii_case(wanted) || ascii_letters(name).eq(ascii_letters(wanted)),
        false => letters(name).eq(letters(wanted)),
    };
    names.clone().position(|name| name == wanted).or_else(|| names.position(matches))
}

impl Parts {
    /// The position in [`Self::list`] of the part that has this name, by [`position_of_name`].
    pub fn position(&self, name: &str) -> Option<usize> {
        position_of_name(self.list.iter().map(|part| part.name.as_str()), name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_match_whatever_their_case_and_separators() {
        let position = |wanted| position_of_name(["UnitPrice", "unit_price", "Straße"].into_iter(), wanted);
        assert_eq!(["unit-price", "UNIT PRICE", "unit_price", "STRASSE"].map(position), [0, 0, 1, 2].map(Some));
        assert_eq!(["unit", "unit.price", ""].map(position), [None; 3]);
    }
}
