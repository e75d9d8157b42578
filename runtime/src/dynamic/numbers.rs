//! The natives for mathematics, and for converting numbers to and from strings.

use std::ffi::{CStr, CString};

use super::strings::{bytes, string};
use crate::{Raised, Runtime, Text, Value};

natives! {
    sin(Real) -> Real, Pure, f64::sin;
    cos(Real) -> Real, Pure, f64::cos;
    tan(Real) -> Real, Pure, f64::tan;
    asin(Real) -> Real, Pure, f64::asin;
    acos(Real) -> Real, Pure, f64::acos;
    atan(Real) -> Real, Pure, f64::atan;
    atan2(Real, Real) -> Real, Pure, f64::atan2;
    sinh(Real) -> Real, Pure, f64::sinh;
    cosh(Real) -> Real, Pure, f64::cosh;
    tanh(Real) -> Real, Pure, f64::tanh;
    exp(Real) -> Real, Pure, f64::exp;
    log(Real) -> Real, Pure, f64::ln;
    log10(Real) -> Real, Pure, f64::log10;
    power(Real, Real) -> Real, Pure, f64::powf;
    round(Real) -> Real, Pure, f64::round;
    real_remainder(Real, Real) -> Real, Pure, |a: f64, b: f64| a % b;
    truncate(Real) -> Integer, Pure, |real: f64| real as i64;

    integer_text(Integer) -> Text, Pure, |runtime: &mut Runtime, integer: i64| runtime.new_text(&integer.to_string());
    shortest_text(Real) -> Text, Pure, |runtime: &mut Runtime, real: f64| runtime.new_text(&shortest(real));
    format_integer(Text, Integer) -> Text, Pure, format_integer;
    format_real(Text, Real) -> Text, Pure, format_real;
    leading_integer(Text) -> Integer, Pure, |text: Text| leading_integer(&bytes(&text)).0;
    leading_real(Text) -> Real, Pure, |text: Text| leading_real(&bytes(&text));
    leading_number(Text) -> Any, Pure, leading_number;
}

/// The fewest digits that give the same number back, with an exponent only for the very large and the very small.
fn shortest(real: f64) -> String {
    match real.abs() {
        f64::INFINITY => if real > 0.0 { "+Inf" } else { "-Inf" }.to_owned(),
        size if size >= 1e21 || (0.0 < size && size < 1e-4) => {
            let text = format!("{real:e}");
            let (digits, exponent) = text.split_once('e').unwrap_or_default();
            format!("{digits}e{:+03}", exponent.parse().unwrap_or(0))
        }
        _ => real.to_string(),
    }
}

/// Room for the widest Float with the 99 decimals that a specification can ask for.
const LONGEST_NUMBER: usize = 512;

/// Builds a `printf` format for one number from what follows the `%`: flags, up to two digits each of width and
/// precision, and one of `conversions`. None if the specification has any other form.
fn c_format(specification: &[u8], length: &str, conversions: &[u8]) -> Option<CString> {
    let (conversion, head) = specification.split_last().filter(|(last, _)| conversions.contains(last))?;
    let flags = head.iter().take_while(|flag| b"+- #0".contains(flag)).count();
    let mut numbers = head[flags..].splitn(2, |&byte| byte == b'.');
    let is_valid = numbers.all(|digits| digits.len() <= 2 && digits.iter().all(u8::is_ascii_digit));
    is_valid.then(|| CString::new([b"%", head, length.as_bytes(), &[*conversion]].concat()).ok())?
}

fn printed(runtime: &mut Runtime, buffer: &[u8]) -> Result<Text, Raised> {
    string(runtime, CStr::from_bytes_until_nul(buffer).unwrap_or_default().to_bytes())
}

/// Formats an integer as C's `printf` does. The text is empty if the specification is not one for an integer.
fn format_integer(runtime: &mut Runtime, specification: Text, integer: i64) -> Result<Text, Raised> {
    let mut buffer = [0_u8; LONGEST_NUMBER];
    if let Some(format) = c_format(&bytes(&specification), "ll", b"diouxX") {
        // SAFETY: the format takes exactly one `long long`, and the buffer's length is passed with it.
        unsafe { libc::snprintf(buffer.as_mut_ptr().cast(), buffer.len(), format.as_ptr(), integer) };
    }
    printed(runtime, &buffer)
}

fn format_real(runtime: &mut Runtime, specification: Text, real: f64) -> Result<Text, Raised> {
    // The sign of a NaN depends on the processor that made it, and on whether a constant was folded.
    let real = if real.is_nan() { f64::NAN } else { real };
    let mut buffer = [0_u8; LONGEST_NUMBER];
    if let Some(format) = c_format(&bytes(&specification), "", b"eEfgG") {
        // SAFETY: the format takes exactly one `double`, and the buffer's length is passed with it.
        unsafe { libc::snprintf(buffer.as_mut_ptr().cast(), buffer.len(), format.as_ptr(), real) };
    }
    printed(runtime, &buffer)
}

fn unsigned(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text)
}

fn without_leading_space(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| b" \t\r\n".contains(byte)).count()..]
}

/// Parses the integer that a string starts with, or 0, and returns it with the rest of the string. Too many hexadecimal
/// digits give the low 64 bits, and too many decimal digits give the nearest integer that fits.
fn leading_integer(text: &[u8]) -> (i64, &[u8]) {
    let text = without_leading_space(text);
    let sign = if text.starts_with(b"-") { -1 } else { 1 };
    let (radix, digits) = match unsigned(text) {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        digits => (10, digits),
    };
    let values = digits.iter().map_while(|&digit| char::from(digit).to_digit(radix));
    let integer = values.clone().map(|digit| sign * i64::from(digit)).fold(0_i64, |integer, digit| match radix {
        16 => (integer << 4).wrapping_add(digit),
        _ => integer.saturating_mul(10).saturating_add(digit),
    });
    (integer, &digits[values.count()..])
}

/// The real that a string starts with, or 0.
fn leading_real(text: &[u8]) -> f64 {
    fn after_digits(text: &[u8]) -> &[u8] {
        &text[text.iter().take_while(|byte| byte.is_ascii_digit()).count()..]
    }
    let text = without_leading_space(text);
    let mut rest = after_digits(unsigned(text));
    if let [b'.', fraction @ ..] = rest {
        rest = after_digits(fraction);
    }
    if let [b'e' | b'E', exponent @ ..] = rest
        && unsigned(exponent).first().is_some_and(u8::is_ascii_digit)
    {
        rest = after_digits(unsigned(exponent));
    }
    String::from_utf8_lossy(&text[..text.len() - rest.len()]).parse().unwrap_or(0.0)
}

fn leading_number(runtime: &mut Runtime, text: Text) -> Result<Value, Raised> {
    let text = bytes(&text);
    match leading_integer(&text) {
        (_, [b'.' | b'e' | b'E', ..]) => Ok(Value::float(leading_real(&text))),
        (integer, _) => runtime.box_integer(integer),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_format_for_one_number_reaches_c() {
        assert_eq!(c_format(b"-08.3d", "ll", b"d").unwrap().to_bytes(), b"%-08.3lld");
        for refused in ["", "s", "n", "*d", "100d", ".100d", "1$d", "d%d", "1.2.3d", "\0d"] {
            assert_eq!(c_format(refused.as_bytes(), "ll", b"d"), None, "{refused}");
        }
    }
}
