//! The natives that Neon programs are lowered to, and the classes that they share with the lowering.
//!
//! A Number is a tagged integer if it is whole and fits one, and otherwise a `DECIMAL` object. Arrays, records and
//! dictionaries are *containers*, which have value semantics through copy-on-write. A container is an array of tagged
//! values. The value at [`SHARES`] counts the container's other holders, and the contents start at [`CONTENTS`]: the
//! elements, the fields, or one map.

pub mod array;
mod decimal;
pub mod dictionary;
mod format;
pub mod number;
pub mod string;
pub mod value;

pub use decimal::Decimal;
pub use format::Format;

use crate::class::{Class, ClassId, Classes, Field, Shape};

pub const SHARES: usize = 0;
pub const CONTENTS: usize = 1;

const fn added(position: u32) -> ClassId {
    ClassId(ClassId::BUILT_IN_COUNT + position)
}

pub(crate) const DECIMAL: ClassId = added(0);
pub const ARRAY: ClassId = added(1);
pub const RECORD: ClassId = added(2);
pub(crate) const DICTIONARY: ClassId = added(3);
pub const TEST_CASE_FAILED: ClassId = added(4);
const STRING_INDEX: ClassId = added(5);
const NUMBER_EXCEPTION: ClassId = added(6);
const DIVIDE_BY_ZERO: ClassId = added(7);
const NUMBER_OVERFLOW: ClassId = added(8);
const INVALID_NUMBER: ClassId = added(9);
pub const PANIC: ClassId = added(10);

const ARRAY_INDEX: ClassId = ClassId::INDEX_OUT_OF_RANGE;
const DICTIONARY_INDEX: ClassId = ClassId::KEY_NOT_FOUND;
const VALUE_RANGE: ClassId = ClassId::CONVERSION_ERROR;

/// The exceptions that a program can name without declaring them.
pub const TRAPPABLE: [ClassId; 11] = [
    ARRAY_INDEX,
    DICTIONARY_INDEX,
    STRING_INDEX,
    VALUE_RANGE,
    NUMBER_EXCEPTION,
    DIVIDE_BY_ZERO,
    NUMBER_OVERFLOW,
    INVALID_NUMBER,
    ClassId::ASSERTION_FAILED,
    ClassId::NIL_REFERENCE,
    ClassId::STACK_OVERFLOW,
];

/// The classes that every Neon program starts with, under Neon's names.
pub fn classes() -> Classes {
    let mut classes = Classes::default();
    for (class, name) in [
        (ARRAY_INDEX, "ArrayIndexException"),
        (DICTIONARY_INDEX, "DictionaryIndexException"),
        (VALUE_RANGE, "ValueRangeException"),
        (ClassId::ASSERTION_FAILED, "AssertFailedException"),
        (ClassId::NIL_REFERENCE, "NilPointerException"),
        (ClassId::STACK_OVERFLOW, "StackOverflowException"),
    ] {
        classes[class].name = name.into();
    }
    let half = |name: &str| Field { name: name.into(), class: ClassId::INTEGER, is_visible: false };
    let decimal = Shape::Object { fields: vec![half("low"), half("high")] };
    let container = Shape::Array { element: ClassId::SOMETHING };
    let exception = classes[ClassId::EXCEPTION].shape.clone();
    for (class, name, parent, shape) in [
        (DECIMAL, "Number", ClassId::SOMETHING, &decimal),
        (ARRAY, "Array", ClassId::SOMETHINGS, &container),
        (RECORD, "Record", ClassId::SOMETHINGS, &container),
        (DICTIONARY, "Dictionary", ClassId::SOMETHINGS, &container),
        (TEST_CASE_FAILED, "TestCaseFailed", ClassId::EXCEPTION, &exception),
        (STRING_INDEX, "StringIndexException", ClassId::EXCEPTION, &exception),
        (NUMBER_EXCEPTION, "NumberException", ClassId::EXCEPTION, &exception),
        (DIVIDE_BY_ZERO, "NumberException.DivideByZero", NUMBER_EXCEPTION, &exception),
        (NUMBER_OVERFLOW, "NumberException.Overflow", NUMBER_EXCEPTION, &exception),
        (INVALID_NUMBER, "NumberException.Invalid", NUMBER_EXCEPTION, &exception),
        (PANIC, "Panic", ClassId::EXCEPTION, &exception),
    ] {
        assert_eq!(classes.push(Class::new(name, Some(parent), shape.clone())), class);
    }
    classes
}
