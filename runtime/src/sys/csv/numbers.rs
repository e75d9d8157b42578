//! Reads numbers with a decimal point or a decimal comma, and with thousands separators.
//!
//! Most cells can be read in only one way. A cell such as `1,234` can be read in two, and the other cells of its column
//! decide which is meant.

use crate::filling::Scalar;

/// The marks that only ever separate thousands: three kinds of space, and two of apostrophe.
const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// The cell with a decimal point and with a decimal comma. Each is None if the cell cannot be read so.
pub fn readings(cell: &str) -> [Option<Scalar<'static>>; 2] {
    [read(cell, '.', ','), read(cell, ',', '.')]
}

/// The number, if the cell has the commonest form and no other reading: digits, perhaps with a sign and a point.
#[inline]
pub fn plain(cell: &str) -> Option<Scalar<'static>> {
    let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    match digits.iter().position(|byte| !byte.is_ascii_digit()).map(|end| &digits[end..]) {
        None => cell.parse::<i64>().ok().map(|integer| Scalar::Integer(integer.into())),
        Some([b'.', _, _, _]) => None,
        Some([b'.', ..]) => float(cell),
        Some(_) => None,
    }
}

fn float(text: &str) -> Option<Scalar<'static>> {
    text.parse().ok().filter(|float: &f64| float.is_finite()).map(Scalar::Float)
}

fn read(cell: &str, decimal_mark: char, group_mark: char) -> Option<Scalar<'static>> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (sign, unsigned) = match cell.strip_prefix(['-', '−']) {
        Some(unsigned) => ("-", unsigned),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));
    let mut groups = whole.split(|mark| mark == group_mark || GROUP_MARKS.contains(&mark));
    let first = groups.next().filter(|first| is_digits(first) && is_digits(fraction))?;
    let may_be_grouped = (1..=3).contains(&first.len()) && !first.starts_with('0') && exponent.is_empty();
    let mut number = [sign, first].concat();
    for group in groups {
        number += Some(group).filter(|group| may_be_grouped && group.len() == 3 && is_digits(group))?;
    }
    match number.parse() {
        Ok(integer) if exponent.is_empty() && fraction.bytes().all(|digit| digit == b'0') => {
            Some(Scalar::Integer(integer))
        }
        _ => float(&[&number, ".", fraction, exponent].concat()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_has_the_readings_that_its_marks_allow() {
        for (cell, expected) in [
            ("1,234", "1234|1.234"),
            ("-1.000", "-1|-1000"),
            ("0,123", "|0.123"),
            ("1234.567", "1234.567|"),
            ("1.234.567", "|1234567"),
            ("−1 234,5", "|-1234.5"),
            ("1,234.50", "1234.5|"),
            ("1,5E+3", "|1500"),
            ("+7", "7|7"),
            ("1,23,456", "|"),
            ("12 34", "|"),
            (".", "|"),
            ("NaN", "|"),
            ("1e999", "|"),
        ] {
            let shown = readings(cell).map(|reading| reading.map(|number| number.to_string()).unwrap_or_default());
            assert_eq!(shown.join("|"), expected, "{cell}");
        }
    }
}
