//! The stubs that raise the exception of a failed check, and the stubs behind the `raise` statement.

use std::ops::Range;

use crate::class::{ClassId, Shape};
use crate::native::{Effect, Makes, Native};
use crate::{Raised, Runtime, Text, Value, View, float_text};

/// `(operator, a, b)`. The operator is the code of `+`, `-`, `*` or `/`.
pub static RAISE_OVERFLOW: Native = Native::new("raise_overflow", Effect::Reads, Runtime::raise_overflow);

/// `(value, class)`
pub static RAISE_RANGE: Native = Native::new("raise_range", Effect::Reads, Runtime::raise_range);

/// `(offset, length, first index)`
pub static RAISE_INDEX: Native = Native::new("raise_index", Effect::Reads, Runtime::raise_index);

pub static RAISE_DIVIDE_BY_ZERO: Native =
    Native::new("raise_divide_by_zero", Effect::Reads, Runtime::raise_divide_by_zero);

pub static RAISE_NIL: Native = Native::new("raise_nil", Effect::Reads, Runtime::raise_nil_reference);

/// `(float)`
pub static RAISE_FLOAT_TO_INTEGER: Native =
    Native::new("raise_float_to_integer", Effect::Reads, Runtime::raise_float_to_integer);

/// `(name)`
pub static RAISE_ABSTRACT_CALL: Native =
    Native::new("raise_abstract_call", Effect::Reads, |runtime: &mut Runtime, name: Text| {
        runtime.raise(ClassId::ABSTRACT_CALL, format!("{name} is abstract: it has no body to call"))
    });

/// `(message)`, for a captured variable that could not be handed to the code that uses it.
pub static RAISE_MISSING_VARIABLE: Native =
    Native::new("raise_missing_variable", Effect::Reads, |runtime: &mut Runtime, message: Text| {
        runtime.raise(ClassId::NIL_REFERENCE, message.to_string())
    });

/// `(value, class)`
pub static RAISE_INVALID_CAST: Native =
    Native::new("raise_invalid_cast", Effect::Reads, Runtime::raise_invalid_cast).making(Makes::Nothing);

/// `(value)`. A text is raised as an `Exception`, and a class as a blank instance, whose class bodies have not run.
pub static RAISE: Native = Native::new("raise", Effect::External, raise).making(Makes::AnyClass);

/// [`RAISE`] for a value that is certain not to be a class.
pub static RAISE_VALUE: Native = Native::new("raise_value", Effect::External, raise);

fn raise(runtime: &mut Runtime, value: Value) -> Result<(), Raised> {
    let exception = match runtime.view(value) {
        View::Nil => return Err(runtime.raise(ClassId::NIL_REFERENCE, "Cannot raise nil")),
        View::Character(character) => return Err(runtime.raise(ClassId::EXCEPTION, character.to_string())),
        View::Text(text) if value.class() == ClassId::TEXT => runtime.new_exception(ClassId::EXCEPTION, text)?.into(),
        View::Type(class) if matches!(runtime.classes()[class].shape, Shape::Object { .. }) => {
            let empty = runtime.empty_text()?;
            runtime.new_exception(class, empty)?.into()
        }
        _ => value,
    };
    runtime.mark_escaped(exception);
    Err(runtime.raise_value(exception))
}

impl Runtime {
    #[cold]
    pub(crate) fn raise_invalid_cast(&mut self, value: Value, class: ClassId) -> Raised {
        let classes = self.classes();
        let message = format!("Cannot cast {} to {}", classes[value.class()].name, classes[class].name);
        self.raise(ClassId::INVALID_CAST, message)
    }

    #[cold]
    pub(crate) fn raise_overflow(&mut self, operator: char, a: i64, b: i64) -> Raised {
        self.raise(ClassId::OVERFLOW, format!("{a} {operator} {b} does not fit in Integer"))
    }

    #[cold]
    pub fn raise_range(&mut self, value: i64, class: ClassId) -> Raised {
        let class = &self.classes()[class];
        let (min, max) = class.shape.bounds().unwrap_or((i64::MIN, i64::MAX));
        let (name, bounds) = (&class.name, format!("{min}..{max}"));
        let range = if *name == bounds { bounds } else { format!("{name} ({bounds})") };
        self.raise(ClassId::OVERFLOW, format!("{value} does not fit in {range}"))
    }

    #[cold]
    pub(crate) fn raise_index(&mut self, offset: i64, length: i64, first: i64) -> Raised {
        let index = offset.wrapping_add(first);
        let message = if index < first {
            format!("Array index {index} lower than minimum {first}")
        } else {
            format!("Array index {index} greater than maximum {}", i128::from(first) + i128::from(length) - 1)
        };
        self.raise(ClassId::INDEX_OUT_OF_RANGE, message)
    }

    #[cold]
    pub(crate) fn raise_divide_by_zero(&mut self) -> Raised {
        self.raise(ClassId::DIVIDE_BY_ZERO, "Division by zero")
    }

    #[cold]
    pub(crate) fn raise_float_to_integer(&mut self, float: f64) -> Raised {
        self.raise(ClassId::OVERFLOW, format!("{} does not fit in Integer", float_text(float)))
    }

    /// The offset of `index` among `length` elements that count from `first`.
    #[inline]
    pub fn check_index(&mut self, index: i64, length: usize, first: i64) -> Result<usize, Raised> {
        let offset = index.checked_sub(first).and_then(|offset| usize::try_from(offset).ok());
        let valid = offset.filter(|&offset| offset < length);
        valid.ok_or_else(|| self.raise_index(index.wrapping_sub(first), length as i64, first))
    }

    /// The offsets of a slice with both ends included. An empty one ends just before it starts.
    #[inline]
    pub(crate) fn check_slice(
        &mut self,
        [start, last]: [i64; 2],
        length: usize,
        first: i64,
    ) -> Result<Range<usize>, Raised> {
        let [from, to] = [i128::from(start), i128::from(last) + 1].map(|index| index - i128::from(first));
        if 0 <= from && from <= to && to <= length as i128 {
            return Ok(from as usize..to as usize);
        }
        self.check_index(start, length, first)?;
        self.check_index(last, length, first)?;
        Err(self.raise(ClassId::INDEX_OUT_OF_RANGE, format!("The slice {start}..{last} ends before it starts")))
    }
}
