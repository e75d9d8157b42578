//! The natives of `Integer` and `Float`.

use crate::native::{Effect, Native};
use crate::print::exact_float_text;
use crate::{Raised, Runtime, Text, stubs};

pub static NATIVES: &[&Native] = &[
    &stubs::INTEGER_TEXT,
    &Native::new("Integer.BitCount", Effect::Pure, |integer: i64| i64::from(integer.count_ones())),
    &Native::new("Integer.LeadingZeros", Effect::Pure, |integer: i64| i64::from(integer.leading_zeros())),
    &Native::new("Integer.TrailingZeros", Effect::Pure, |integer: i64| i64::from(integer.trailing_zeros())),
    &stubs::FLOAT_TEXT,
    &Native::new("Float.AsExactText", Effect::Pure, as_exact_text),
];

fn as_exact_text(runtime: &mut Runtime, float: f64) -> Result<Text, Raised> {
    runtime.new_text(&exact_float_text(float))
}
