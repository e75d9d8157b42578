//! The `sys` library. Each member is declared once, with its signature, doc line and body.

mod array;
mod calendar;
mod character;
pub(crate) mod clock;
mod console;
mod declaration;
mod exceptions;
mod file;
mod json;
mod map;
mod math;
mod numbers;
mod program;
mod random;
mod reference;
mod reflection;
#[cfg(test)]
mod tests;
mod text;
mod zone;

pub use declaration::{Body, Group, Member, Primitive};
pub use reference::reference_markdown;

/// The classes whose instances are equal, and hash alike, when their fields are equal.
pub static COMPARED_BY_FIELDS: &[&Group] =
    &[&calendar::DATE, &calendar::TIME, &calendar::DATE_TIME, &numbers::RANGE, &reflection::METHOD, &reflection::FIELD];

/// Every class of `sys`.
pub static GROUPS: &[&Group] = &[
    &exceptions::ROUTINES,
    &console::CONSOLE,
    &reflection::SOMETHING,
    &numbers::INTEGER,
    &numbers::FLOAT,
    &numbers::BOOLEAN,
    &character::CHARACTER,
    &text::TEXT,
    &array::ARRAY,
    &map::MAP,
    &map::SET,
    &numbers::RANGE,
    &math::MATH,
    &math::BINARY_SHIFT,
    &random::RANDOM,
    &reflection::TYPE,
    &reflection::METHOD,
    &reflection::FIELD,
    &calendar::DATE,
    &calendar::TIME,
    &calendar::DATE_TIME,
    &clock::CLOCK,
    &file::FILE,
    &json::JSON,
    &program::PROGRAM,
    &exceptions::EXCEPTION,
    &exceptions::DIVIDE_BY_ZERO,
    &exceptions::OVERFLOW,
    &exceptions::INDEX_OUT_OF_RANGE,
    &exceptions::KEY_NOT_FOUND,
    &exceptions::NIL_REFERENCE,
    &exceptions::INVALID_CAST,
    &exceptions::ABSTRACT_CALL,
    &exceptions::CONVERSION_ERROR,
    &exceptions::FILE_ERROR,
    &exceptions::ASSERTION_FAILED,
    &exceptions::STACK_OVERFLOW,
    &exceptions::HOST_ERROR,
];
