//! The natives of `BigInteger`, on the crate `num-bigint`.
//!
//! A number is kept as the bytes of a Latin-1 text, which the heap already knows how to store, count, compare and hash.
//! The bytes are the 64-bit words of the magnitude, the lowest first and without zero words at the top, and then one
//! more byte if the number is negative. So 0 is the empty text, and each number has one form.

mod words;

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint, Sign};

use self::words::Word;
use super::text::raise_conversion;
use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Object, Raised, Runtime, Text, Units};

pub static NATIVES: &[&Native] = &[
    &Native::new("BigInteger.FromInteger", Effect::Pure, from_integer),
    &Native::new("BigInteger.FromText", Effect::Pure, from_text),
    &Native::new("BigInteger.Add", Effect::Pure, add),
    &Native::new("BigInteger.Subtract", Effect::Pure, subtract),
    &Native::new("BigInteger.Multiply", Effect::Pure, multiply),
    &Native::new("BigInteger.Divide", Effect::Pure, divide),
    &Native::new("BigInteger.Modulo", Effect::Pure, modulo),
    &Native::new("BigInteger.Power", Effect::Pure, power),
    &Native::new("BigInteger.PowerModulo", Effect::Pure, power_modulo),
    &Native::new("BigInteger.Compare", Effect::Pure, compare),
    &Native::new("BigInteger.AsText", Effect::Pure, as_text),
    &Native::new("BigInteger.AsInteger", Effect::Pure, as_integer),
    &Native::new("BigInteger.AsFloat", Effect::Pure, as_float),
];

/// The size of the largest number. An operation of `num-bigint` cannot be interrupted, so this weighs what scripts can
/// compute against how late a timeout can come. The slowest operation, printing, takes under a second at this size.
const MOST_BITS: u64 = 1 << 22;
/// No number of [`MOST_BITS`] has more decimal digits.
const MOST_DIGITS: usize = (MOST_BITS as f64 * std::f64::consts::LOG10_2) as usize + 1;
/// How many bytes of temporaries an operation is taken to need for each byte of its operands.
const WORK_FACTOR: usize = 8;
/// `num-bigint` reads digits in quadratic time, which beats splitting them only up to about this many.
const DIGITS_READ_AT_ONCE: usize = 4000;
const WORD: usize = size_of::<Word>();

/// A view of a stored number.
#[derive(Clone, Copy)]
struct Stored<'a> {
    words: &'a [Word],
    is_negative: bool,
}

impl<'a> Stored<'a> {
    fn of(text: &'a Text) -> Self {
        let (words, sign) = text.units().bytes().as_chunks();
        Self { words, is_negative: !sign.is_empty() }
    }

    /// The value, if it has at most one word. Arithmetic on such numbers needs no temporaries.
    fn small(self) -> Option<i128> {
        let magnitude = match *self.words {
            [] => 0,
            [word] => i128::from(u64::from_le_bytes(word)),
            _ => return None,
        };
        Some(if self.is_negative { -magnitude } else { magnitude })
    }

    fn load(self, runtime: &mut Runtime) -> Result<BigInt, Raised> {
        let bytes = self.words.as_flattened();
        runtime.poll()?;
        runtime.reserve_memory(bytes.len() * WORK_FACTOR)?;
        // SAFETY: any four bytes are a `u32`.
        let magnitude = match unsafe { bytes.align_to::<u32>() } {
            ([], digits, []) if cfg!(target_endian = "little") => BigUint::from_slice(digits),
            _ => BigUint::from_bytes_le(bytes),
        };
        Ok(BigInt::from_biguint(if self.is_negative { Sign::Minus } else { Sign::Plus }, magnitude))
    }
}

fn store_small(runtime: &mut Runtime, value: i128) -> Result<Text, Raised> {
    let (magnitude, mut bytes) = (value.unsigned_abs(), [0; 2 * WORD + 1]);
    bytes[..2 * WORD].copy_from_slice(&magnitude.to_le_bytes());
    let words = (u128::BITS - magnitude.leading_zeros()).div_ceil(u64::BITS) as usize;
    runtime.text_from_units(Units::Narrow(&bytes[..words * WORD + usize::from(value < 0)]))
}

fn store(runtime: &mut Runtime, value: &BigInt) -> Result<Text, Raised> {
    let mut words = Vec::with_capacity(value.iter_u64_digits().len() + 1);
    words.extend(value.iter_u64_digits().map(u64::to_le_bytes));
    store_words(runtime, words, value.sign() == Sign::Minus)
}

/// The words may have zeros at the top.
fn store_words(runtime: &mut Runtime, mut words: Vec<Word>, is_negative: bool) -> Result<Text, Raised> {
    let count = words.iter().rposition(|word| words::value(word) != 0).map_or(0, |top| top + 1);
    if count as u64 > MOST_BITS / u64::from(u64::BITS) {
        return Err(raise_too_large(runtime));
    }
    words.resize(count + 1, Word::default());
    let length = count * WORD + usize::from(is_negative && count > 0);
    runtime.text_from_units(Units::Narrow(&words.as_flattened()[..length]))
}

#[cold]
fn raise_too_large(runtime: &mut Runtime) -> Raised {
    runtime.raise(ClassId::OVERFLOW, format!("The result does not fit in BigInteger, which holds {MOST_BITS} bits"))
}

fn from_integer(runtime: &mut Runtime, integer: i64) -> Result<Text, Raised> {
    store_small(runtime, integer.into())
}

fn from_text(runtime: &mut Runtime, text: Text) -> Result<Text, Raised> {
    let content = runtime.text_string(&text)?;
    let content = content.trim();
    let digits = content.strip_prefix(['-', '+']).unwrap_or(content);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(raise_conversion(runtime, text, "is not a BigInteger"));
    }
    let digits = digits.trim_start_matches('0');
    if digits.len() <= MOST_DIGITS {
        runtime.reserve_memory(digits.len() * WORK_FACTOR)?;
        let magnitude = read_digits(runtime, digits.as_bytes())?;
        if magnitude.bits() <= MOST_BITS {
            return store(runtime, &if content.starts_with('-') { -magnitude } else { magnitude });
        }
    }
    Err(raise_conversion(runtime, text, "does not fit in BigInteger"))
}

/// The value of decimal digits, by divide and conquer. No digits give 0.
fn read_digits(runtime: &mut Runtime, digits: &[u8]) -> Result<BigInt, Raised> {
    runtime.poll()?;
    if digits.len() <= DIGITS_READ_AT_ONCE {
        return Ok(BigInt::parse_bytes(digits, 10).unwrap_or_default());
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    Ok(read_digits(runtime, high)? * BigInt::from(10).pow(low.len() as u32) + read_digits(runtime, low)?)
}

/// Applies `small` if both numbers have at most one word and it gives a result, and otherwise `large`.
#[inline]
fn calculate(
    runtime: &mut Runtime,
    operands: [Text; 2],
    small: impl Fn(i128, i128) -> Option<i128>,
    large: impl Fn(BigInt, BigInt) -> BigInt,
) -> Result<Text, Raised> {
    let [a, b] = operands.each_ref().map(Stored::of);
    if let Some(result) = a.small().zip(b.small()).and_then(|(a, b)| small(a, b)) {
        return store_small(runtime, result);
    }
    let result = large(a.load(runtime)?, b.load(runtime)?);
    store(runtime, &result)
}

fn add(runtime: &mut Runtime, a: Text, b: Text) -> Result<Text, Raised> {
    add_stored(runtime, Stored::of(&a), Stored::of(&b))
}

fn subtract(runtime: &mut Runtime, a: Text, b: Text) -> Result<Text, Raised> {
    let b = Stored::of(&b);
    add_stored(runtime, Stored::of(&a), Stored { is_negative: !b.is_negative, ..b })
}

fn add_stored(runtime: &mut Runtime, a: Stored, b: Stored) -> Result<Text, Raised> {
    if let Some((a, b)) = a.small().zip(b.small()) {
        return store_small(runtime, a + b);
    }
    let (larger, smaller) = if words::compare(a.words, b.words).is_lt() { (b, a) } else { (a, b) };
    let combine = if a.is_negative == b.is_negative { words::sum } else { words::difference };
    runtime.reserve_memory(size_of_val(larger.words))?;
    store_words(runtime, combine(larger.words, smaller.words), larger.is_negative)
}

fn multiply(runtime: &mut Runtime, a: Text, b: Text) -> Result<Text, Raised> {
    let (left, right) = (Stored::of(&a), Stored::of(&b));
    match (left.words, right.words) {
        (long @ [_, _, ..], [factor]) | ([factor], long @ [_, _, ..]) => {
            runtime.reserve_memory(size_of_val(long))?;
            store_words(runtime, words::product(long, words::value(factor)), left.is_negative != right.is_negative)
        }
        _ => calculate(runtime, [a, b], i128::checked_mul, |a, b| a * b),
    }
}

fn check_divisor(runtime: &mut Runtime, divisor: Text) -> Result<(), Raised> {
    if divisor.length() == 0 { Err(runtime.raise_divide_by_zero()) } else { Ok(()) }
}

fn divide(runtime: &mut Runtime, a: Text, b: Text) -> Result<Text, Raised> {
    check_divisor(runtime, b)?;
    calculate(runtime, [a, b], i128::checked_div, |a, b| a / b)
}

fn modulo(runtime: &mut Runtime, a: Text, b: Text) -> Result<Text, Raised> {
    check_divisor(runtime, b)?;
    calculate(runtime, [a, b], i128::checked_rem, |a, b| a % b)
}

#[cold]
fn raise_negative_exponent(runtime: &mut Runtime) -> Raised {
    runtime.raise(ClassId::OVERFLOW, "The exponent of a BigInteger cannot be negative")
}

fn power(runtime: &mut Runtime, base: Text, exponent: i64) -> Result<Text, Raised> {
    let Ok(exponent) = u64::try_from(exponent) else { return Err(raise_negative_exponent(runtime)) };
    let base = Stored::of(&base).load(runtime)?;
    // The power has more bits than this, and unless the base is -1, 0 or 1, at most twice as many.
    let least_bits = base.bits().saturating_sub(1).saturating_mul(exponent);
    if least_bits >= MOST_BITS {
        return Err(raise_too_large(runtime));
    }
    runtime.reserve_memory((least_bits / 8) as usize * WORK_FACTOR)?;
    let power = square_and_multiply(runtime, &base, &exponent.into(), |product| product)?;
    store(runtime, &power)
}

fn power_modulo(runtime: &mut Runtime, base: Text, exponent: Text, divisor: Text) -> Result<Text, Raised> {
    check_divisor(runtime, divisor)?;
    let (exponent, divisor) = (Stored::of(&exponent).load(runtime)?, Stored::of(&divisor).load(runtime)?);
    if exponent.sign() == Sign::Minus {
        return Err(raise_negative_exponent(runtime));
    }
    let base = Stored::of(&base).load(runtime)? % &divisor;
    let power = square_and_multiply(runtime, &base, exponent.magnitude(), |product| product % &divisor)?;
    store(runtime, &power)
}

/// A power, with `reduce` applied to every product. Unlike the powers of `num-bigint`, it can be interrupted.
fn square_and_multiply(
    runtime: &mut Runtime,
    base: &BigInt,
    exponent: &BigUint,
    reduce: impl Fn(BigInt) -> BigInt,
) -> Result<BigInt, Raised> {
    let mut power = reduce(BigInt::from(1));
    for bit in (0..exponent.bits()).rev() {
        runtime.poll()?;
        power = reduce(&power * &power);
        if exponent.bit(bit) {
            power = reduce(power * base);
        }
    }
    Ok(power)
}

fn compare(a: Text, b: Text) -> i64 {
    let (a, b) = (Stored::of(&a), Stored::of(&b));
    let by_magnitude = || words::compare(a.words, b.words);
    let order = match (a.is_negative, b.is_negative) {
        (false, false) => by_magnitude(),
        (true, true) => by_magnitude().reverse(),
        (true, false) => Ordering::Less,
        (false, true) => Ordering::Greater,
    };
    order as i64
}

/// The decimal digits of the object, if it is a `BigInteger` and the program describes the parts of its classes.
pub fn digits_of(runtime: &mut Runtime, object: Object) -> Result<Option<Text>, Raised> {
    let is_big_integer = runtime.classes()[object.class()].parts.as_ref().is_some_and(|parts| parts.is_big_integer);
    // SAFETY: the one field of a `BigInteger` is a text.
    is_big_integer.then(|| as_text(runtime, unsafe { Text::from_bits(object.field(0)) })).transpose()
}

fn as_text(runtime: &mut Runtime, number: Text) -> Result<Text, Raised> {
    let number = Stored::of(&number);
    if let Some(small) = number.small() {
        return runtime.new_text(itoa::Buffer::new().format(small));
    }
    let digits = number.load(runtime)?.to_str_radix(10);
    runtime.poll()?;
    runtime.new_text(&digits)
}

fn as_integer(runtime: &mut Runtime, number: Text) -> Result<i64, Raised> {
    let integer = Stored::of(&number).small().and_then(|small| i64::try_from(small).ok());
    integer.ok_or_else(|| raise_misfit(runtime, number, "Integer"))
}

fn as_float(runtime: &mut Runtime, number: Text) -> Result<f64, Raised> {
    let value = Stored::of(&number).load(runtime)?;
    // Rust reads decimal digits as the nearest Float.
    let float = (value.bits() <= f64::MAX_EXP as u64).then(|| value.to_string().parse::<f64>());
    float.and_then(Result::ok).filter(|float| float.is_finite()).ok_or_else(|| raise_misfit(runtime, number, "Float"))
}

#[cold]
fn raise_misfit(runtime: &mut Runtime, number: Text, target: &str) -> Raised {
    let Ok(value) = Stored::of(&number).load(runtime) else { return Raised };
    let shown = match value.bits() {
        bits if bits <= u128::BITS.into() => value.to_string(),
        bits => format!("A number of {bits} bits"),
    };
    runtime.raise(ClassId::OVERFLOW, format!("{shown} does not fit in {target}"))
}
