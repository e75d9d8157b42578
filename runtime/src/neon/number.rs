//! Arithmetic beyond the small integers that lowered code handles inline.

use super::decimal::Fault;
use super::value::order;
use super::{DECIMAL, DIVIDE_BY_ZERO, Decimal, INVALID_NUMBER, NUMBER_OVERFLOW, VALUE_RANGE, string};
use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Object, Raised, Runtime, Text, Value};

/// Declares an operator by its decimal form, and by its integer form where that is exact.
macro_rules! operators {
    ($($constant:ident $name:literal $decimal:path, $integer:expr;)*) => {$(
        pub static $constant: Native = Native::new($name, Effect::Pure, |runtime: &mut Runtime, a: Value, b: Value| {
            operate(runtime, a, b, $decimal, $integer)
        });
    )*};
}

operators! {
    ADD "number.add" Decimal::plus, i64::checked_add;
    SUBTRACT "number.subtract" Decimal::minus, i64::checked_sub;
    MULTIPLY "number.multiply" Decimal::times, i64::checked_mul;
    DIVIDE "number.divide" Decimal::divide, |a, b| (a.checked_rem(b)? == 0).then(|| a / b);
    INTEGER_DIVIDE "number.integer_divide" Decimal::integer_divide, i64::checked_div;
    MODULO "number.modulo" Decimal::modulo, |a, b| Some((a.checked_rem(b)? + b) % b);
    POWER "number.power" Decimal::power, |a, b| a.checked_pow(b.try_into().ok()?);
}

/// Makes a literal from [`Decimal::to_words`].
pub static FROM_WORDS: Native =
    Native::new("number.from_words", Effect::Pure, |runtime: &mut Runtime, low: u64, high: u64| {
        pack(runtime, Decimal::from_words([low, high]))
    });

pub static PARSE: Native = Native::new("number.parse", Effect::Pure, |runtime: &mut Runtime, text: Text| {
    match Decimal::parse(&text.units().to_str()) {
        Some(number) => pack(runtime, number),
        None => Err(runtime.raise(VALUE_RANGE, format!("{} is not a number", string::excerpt(text)))),
    }
});

/// Returns the step of a range, and raises if it is zero.
pub static STEP: Native = Native::new("number.step", Effect::Pure, |runtime: &mut Runtime, step: Value| {
    if step.as_small_integer() == Some(0) { Err(runtime.raise(VALUE_RANGE, "A STEP cannot be zero")) } else { Ok(step) }
});

/// `(current, step, last)`: the next value of a loop or a range.
pub static ADVANCE: Native = Native::new("number.advance", Effect::Pure, advance);

/// Adds the step. A step that is lost in rounding would repeat one value for ever, so that ends the loop if the value
/// is the last, and is an error otherwise.
pub(super) fn advance(runtime: &mut Runtime, current: Value, step: Value, last: Value) -> Result<Value, Raised> {
    let next = operate(runtime, current, step, Decimal::plus, i64::checked_add)?;
    if order(next, current).is_ne() {
        Ok(next)
    } else if order(current, last).is_eq() {
        operate(runtime, last, step, |last, step| last.neighbour(step.is_negative()), |_, _| None)
    } else {
        let message = format!("A STEP of {} is too small to change {}", unpack(step), unpack(current));
        Err(runtime.raise(VALUE_RANGE, message))
    }
}

fn operate(
    runtime: &mut Runtime,
    a: Value,
    b: Value,
    decimal: impl Fn(Decimal, Decimal) -> Result<Decimal, Fault>,
    integer: impl Fn(i64, i64) -> Option<i64>,
) -> Result<Value, Raised> {
    if let Some(whole) = a.as_small_integer().zip(b.as_small_integer()).and_then(|(a, b)| integer(a, b)) {
        return Value::small_integer(whole).map_or_else(|| pack(runtime, whole.into()), Ok);
    }
    match decimal(unpack(a), unpack(b)) {
        Ok(number) => pack(runtime, number),
        Err(Fault::DivideByZero) => Err(runtime.raise(DIVIDE_BY_ZERO, "Division by zero")),
        Err(Fault::Overflow) => {
            Err(runtime.raise(NUMBER_OVERFLOW, "The result is too large: Numbers stay below 1e6145"))
        }
        Err(Fault::Invalid) => Err(runtime.raise(INVALID_NUMBER, "The result is not a real number")),
    }
}

/// The number as an integer, if it is whole and fits a tagged word.
pub fn as_small(number: Decimal) -> Option<i64> {
    i64::try_from(number.to_integer()?).ok().filter(|&whole| Value::small_integer(whole).is_some())
}

pub(super) fn pack(runtime: &mut Runtime, number: Decimal) -> Result<Value, Raised> {
    if let Some(whole) = as_small(number) {
        return runtime.box_integer(whole);
    }
    // SAFETY: Neon's natives run only among Neon's classes, where this one has two fields that take any word.
    unsafe {
        let object = runtime.new_object(DECIMAL)?;
        number.to_words().into_iter().enumerate().for_each(|(index, word)| object.set_field(index, word));
        Ok(object.into())
    }
}

pub(super) fn unpack(number: Value) -> Decimal {
    if let Some(whole) = number.as_small_integer() {
        return whole.into();
    }
    assert!(number.class() == DECIMAL);
    // SAFETY: an instance of that class is an object with two fields.
    Decimal::from_words([0, 1].map(|index| unsafe { Object::from_bits(number.bits()).field(index) }))
}

/// Converts a whole number to a subscript, and raises `class` for a fraction. A number too large for a tag becomes
/// ±2⁴⁸, which is beyond any length.
pub(super) fn subscript(runtime: &mut Runtime, class: ClassId, number: Value) -> Result<i64, Raised> {
    const FAR: i64 = 1 << 48;
    match number.as_small_integer().ok_or_else(|| unpack(number)) {
        Ok(whole) => Ok(whole),
        Err(decimal) if decimal.digits().1 < 0 => Err(runtime.raise(class, format!("{decimal} is not a whole number"))),
        Err(decimal) => Ok(if decimal.is_negative() { -FAR } else { FAR }),
    }
}

/// The offsets from `first` to `last`, both included, as far as they are below `length`.
pub(super) fn clamp(first: i64, last: i64, length: usize) -> std::ops::Range<usize> {
    let start = first.clamp(0, length as i64);
    start as usize..(last + 1).clamp(start, length as i64) as usize
}
