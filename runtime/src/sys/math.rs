//! The natives of `Math`.

use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Raised, Runtime};

pub static NATIVES: &[&Native] = &[
    &Native::new("Math.Power", Effect::Pure, power),
    &Native::new("Math.PowerFraction", Effect::Pure, f64::powf),
    &Native::new("Math.Modulo", Effect::Pure, modulo),
    &Native::new("Math.Sin", Effect::Pure, f64::sin),
    &Native::new("Math.Cos", Effect::Pure, f64::cos),
    &Native::new("Math.Tangent", Effect::Pure, f64::tan),
    &Native::new("Math.ArcSin", Effect::Pure, f64::asin),
    &Native::new("Math.ArcCos", Effect::Pure, f64::acos),
    &Native::new("Math.ArcTangent", Effect::Pure, f64::atan),
    &Native::new("Math.ArcTangent2", Effect::Pure, f64::atan2),
    &Native::new("Math.Exp", Effect::Pure, f64::exp),
    &Native::new("Math.Ln", Effect::Pure, f64::ln),
    &Native::new("Math.Log", Effect::Pure, f64::log10),
    &Native::new("Math.Log2", Effect::Pure, f64::log2),
];

fn power(runtime: &mut Runtime, base: i64, exponent: i64) -> Result<i64, Raised> {
    let problem = match (base, exponent) {
        (0, ..0) => return Err(runtime.raise_divide_by_zero()),
        (_, 0) => return Ok(1),
        (-1..=1, _) => return Ok(if exponent % 2 == 0 { base * base } else { base }),
        (_, ..0) => "is no whole number; Math.PowerFraction gives a Float",
        _ => match u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent)) {
            Some(power) => return Ok(power),
            None => "does not fit in Integer",
        },
    };
    Err(runtime.raise(ClassId::OVERFLOW, format!("{base} to the power of {exponent} {problem}")))
}

fn modulo(runtime: &mut Runtime, dividend: f64, divisor: f64) -> Result<f64, Raised> {
    if divisor == 0.0 { Err(runtime.raise_divide_by_zero()) } else { Ok(dividend % divisor) }
}
