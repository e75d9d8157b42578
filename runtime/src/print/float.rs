//! How a Float prints.

const SIGNIFICANT_DIGITS: usize = 15;
/// The powers of ten that are written out without an exponent.
const PLAIN_EXPONENTS: std::ops::Range<i32> = -5..SIGNIFICANT_DIGITS as i32;

/// The greatest Float that has 15 digits. The few above it would be rounded up to a number that is
/// no Float, and so could not be read again.
const GREATEST_PRINTED: f64 = 1.797_693_134_862_31e308;

/// Up to 15 significant digits, without trailing zeros: `32`, `0.00001`, `1E-6`, `1.05E15`, `Infinity`, `NaN`.
pub fn float_text(float: f64) -> String {
    let sign = if float < 0.0 { "-" } else { "" };
    let magnitude = if float.is_finite() { float.abs().min(GREATEST_PRINTED) } else { float.abs() };
    lay_out(float, sign, &format!("{:.*e}", SIGNIFICANT_DIGITS - 1, magnitude))
}

/// Like [`float_text`], with the fewest digits that read back as the same Float. Negative zero keeps its sign.
pub fn exact_float_text(float: f64) -> String {
    lay_out(float, if float.is_sign_negative() { "-" } else { "" }, &format!("{:e}", float.abs()))
}

/// Writes a Float, given its magnitude in Rust's scientific notation.
fn lay_out(float: f64, sign: &str, scientific: &str) -> String {
    let Some((mantissa, Ok(exponent))) = scientific.split_once('e').map(|(left, right)| (left, right.parse::<i32>()))
    else {
        return if float.is_nan() { "NaN".into() } else { format!("{sign}Infinity") };
    };
    let mantissa = if mantissa.contains('.') { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa };
    if !PLAIN_EXPONENTS.contains(&exponent) {
        return format!("{sign}{mantissa}E{exponent}");
    }
    let digits = mantissa.replace('.', "");
    match usize::try_from(exponent).map(|exponent| exponent + 1) {
        Ok(whole) if whole >= digits.len() => format!("{sign}{digits:0<whole$}"),
        Ok(whole) => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
        Err(_) => format!("{sign}0.{}{digits}", "0".repeat(exponent.unsigned_abs() as usize - 1)),
    }
}

#[cfg(test)]
mod tests {
    use super::float_text;

    #[test]
    fn prints_fifteen_digits_at_most() {
        let cases = [
            (32.0, "32"),
            (0.0, "0"),
            (-0.0, "0"),
            (1200.0, "1200"),
            (-123.4, "-123.4"),
            (1.0 / 3.0, "0.333333333333333"),
            (0.1 + 0.2, "0.3"),
            (0.00001, "0.00001"),
            (0.000001, "1E-6"),
            (999_999_999_999_999.0, "999999999999999"),
            (999_999_999_999_999.9, "1E15"),
            (1.05e15, "1.05E15"),
            (-5e-324, "-4.94065645841247E-324"),
            (f64::MIN, "-1.79769313486231E308"),
            (f64::INFINITY, "Infinity"),
            (f64::NEG_INFINITY, "-Infinity"),
            (-f64::NAN, "NaN"),
        ];
        for (float, text) in cases {
            assert_eq!(float_text(float), text);
        }
    }
}
