//! Finite decimal numbers of 34 digits: IEEE 754's decimal128, rounding half to even.

use std::cmp::Ordering;
use std::fmt;

use dec::{Context, Decimal128, Rounding};

const PRECISION: usize = 34;

/// The `dec` crate's unpacked form, wide enough for [`PRECISION`] digits. Only this form has a power function.
type Unpacked = dec::Decimal<12>;

#[derive(Clone, Copy, Debug)]
pub struct Decimal(Decimal128);

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    DivideByZero,
    Overflow,
    Invalid,
}

fn context() -> Context<Decimal128> {
    Context::default()
}

fn finite(number: Decimal128) -> Result<Decimal, Fault> {
    match number.is_finite() {
        true => Ok(Decimal(number)),
        false if number.is_nan() => Err(Fault::Invalid),
        false => Err(Fault::Overflow),
    }
}

impl From<i64> for Decimal {
    fn from(integer: i64) -> Self {
        Self(i32::try_from(integer).map_or_else(|_| integer.into(), Decimal128::from))
    }
}

impl Decimal {
    /// Parses digits with an optional sign, point and exponent.
    pub fn parse(text: &str) -> Option<Self> {
        finite(context().parse(text).ok()?).ok()
    }

    pub fn parse_in_base(digits: &str, base: u32) -> Option<Self> {
        if !(2..=36).contains(&base) || digits.is_empty() {
            return None;
        }
        // A number that fits 128 bits is rounded only once.
        if let Ok(whole) = u128::from_str_radix(digits, base) {
            return Self::parse(&whole.to_string());
        }
        let shifted = |number, digit: char| Some(context().fma(number, base.into(), digit.to_digit(base)?.into()));
        finite(digits.chars().try_fold(Decimal128::ZERO, shifted)?).ok()
    }

    pub(crate) fn from_words([low, high]: [u64; 2]) -> Self {
        Self(Decimal128::from_ne_bytes((u128::from(high) << 64 | u128::from(low)).to_ne_bytes()))
    }

    pub fn to_words(self) -> [u64; 2] {
        let bits = u128::from_ne_bytes(self.0.to_ne_bytes());
        [bits as u64, (bits >> 64) as u64]
    }

    pub fn is_zero(self) -> bool {
        self.0.is_zero()
    }

    pub fn is_negative(self) -> bool {
        self.0.is_negative()
    }

    /// The digits without trailing zeros or sign, and the power of ten that they are multiplied by.
    pub(super) fn digits(self) -> (u128, i32) {
        let reduced = context().reduce(self.0);
        (reduced.coefficient().unsigned_abs(), reduced.exponent())
    }

    /// The number as an integer. None unless it is whole and fits.
    pub(crate) fn to_integer(self) -> Option<i128> {
        let (coefficient, exponent) = (self.0.coefficient(), self.0.exponent());
        if coefficient == 0 || exponent == 0 {
            return Some(coefficient);
        }
        let scale = 10_i128.checked_pow(exponent.unsigned_abs())?;
        if exponent > 0 {
            coefficient.checked_mul(scale)
        } else {
            (coefficient % scale == 0).then(|| coefficient / scale)
        }
    }

    pub fn compare(self, other: Self) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(Ordering::Equal)
    }

    pub fn negate(self) -> Self {
        Self(context().minus(self.0))
    }

    /// The next representable Number above or below this one.
    pub(super) fn neighbour(self, is_below: bool) -> Result<Self, Fault> {
        finite(if is_below { context().next_minus(self.0) } else { context().next_plus(self.0) })
    }

    pub(super) fn plus(self, other: Self) -> Result<Self, Fault> {
        finite(context().add(self.0, other.0))
    }

    pub(super) fn minus(self, other: Self) -> Result<Self, Fault> {
        finite(context().sub(self.0, other.0))
    }

    pub(super) fn times(self, other: Self) -> Result<Self, Fault> {
        finite(context().mul(self.0, other.0))
    }

    pub(super) fn divide(self, divisor: Self) -> Result<Self, Fault> {
        if divisor.is_zero() { Err(Fault::DivideByZero) } else { finite(context().div(self.0, divisor.0)) }
    }

    /// Truncates toward zero.
    pub(super) fn integer_divide(self, divisor: Self) -> Result<Self, Fault> {
        // The library refuses a quotient of more than 34 digits, which is whole anyway.
        finite(context().div_integer(self.0, divisor.0)).or_else(|_| self.divide(divisor))
    }

    /// The remainder of a division, with the divisor's sign.
    pub(super) fn modulo(self, divisor: Self) -> Result<Self, Fault> {
        if divisor.is_zero() {
            return Err(Fault::DivideByZero);
        }
        let remainder = finite(context().rem(self.0, divisor.0)).unwrap_or_else(|_| self.distant_remainder(divisor));
        if remainder.is_zero() || remainder.is_negative() == divisor.is_negative() {
            Ok(remainder)
        } else {
            remainder.plus(divisor)
        }
    }

    /// Finds the remainder by long division, for a quotient of more digits than the library allows.
    fn distant_remainder(self, divisor: Self) -> Self {
        let modulus = divisor.0.coefficient();
        let zeros = divisor.0.exponent()..self.0.exponent();
        let mut remainder =
            context().from_i128(zeros.fold(self.0.coefficient() % modulus, |rest, _| rest * 10 % modulus));
        context().set_exponent(&mut remainder, divisor.0.exponent());
        Self(remainder)
    }

    pub(super) fn power(self, exponent: Self) -> Result<Self, Fault> {
        if exponent.is_zero() {
            return Ok(Self::from(1));
        }
        if self.is_zero() && exponent.is_negative() {
            return Err(Fault::DivideByZero);
        }
        // The library refuses a negative base once a whole exponent has ten digits, so the sign is found here.
        if self.is_negative() {
            let (digits, zeros) = exponent.digits();
            if zeros < 0 {
                return Err(Fault::Invalid);
            }
            let size = self.negate().power(exponent)?;
            return Ok(if zeros == 0 && digits % 2 == 1 { size.negate() } else { size });
        }
        let mut unpacked = Context::<Unpacked>::default();
        unpacked.set_rounding(Rounding::HalfEven);
        unpacked.set_precision(PRECISION).expect("the digits fit");
        unpacked.set_max_exponent(6144).and(unpacked.set_min_exponent(-6143)).expect("these are decimal128's limits");
        let mut result = Unpacked::from(self.0);
        unpacked.pow(&mut result, &Unpacked::from(exponent.0));
        finite(result.to_decimal128())
    }
}

/// Writes plain digits, however large or small the number is, without zeros at the end of a fraction.
impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, exponent) = self.digits();
        let (digits, shift) = (digits.to_string(), exponent.unsigned_abs() as usize);
        let sign = if self.is_negative() { "-" } else { "" };
        if exponent >= 0 {
            write!(formatter, "{sign}{digits}{}", "0".repeat(shift))
        } else if shift < digits.len() {
            let (whole, fraction) = digits.split_at(digits.len() - shift);
            write!(formatter, "{sign}{whole}.{fraction}")
        } else {
            write!(formatter, "{sign}0.{digits:0>shift$}")
        }
    }
}
