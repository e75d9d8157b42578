//! The format after the colon in `$"{x:>8.3}"`, which is `[[fill]align][+][#][0][width][,][.decimals][letter]`.

use std::borrow::Cow;

use super::float_text;
use crate::class::ClassId;
use crate::{Raised, Runtime, Text, Value, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    fill: char,
    /// Without an alignment, numbers go right and everything else goes left.
    alignment: Option<Alignment>,
    shows_plus: bool,
    /// Whether `0x`, `0b` or `0c` stands before the digits.
    shows_base: bool,
    pads_with_zeros: bool,
    width: u16,
    /// Whether a comma stands between every three digits before the point.
    pub groups_thousands: bool,
    /// The decimals of a number, or the most characters of anything else.
    pub precision: Option<u16>,
    pub notation: Option<Notation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Alignment {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Hexadecimal,
    UpperHexadecimal,
    Binary,
    Octal,
    Exponent,
    UpperExponent,
}

impl Notation {
    /// Whether the notation shows only integers. The exponent notations take any number.
    pub fn needs_integer(self) -> bool {
        !matches!(self, Self::Exponent | Self::UpperExponent)
    }
}

/// Parses a format. The error is a sentence for the user.
pub fn parse_format(specification: &str) -> Result<Format, String> {
    let alignment_of = |character| match character {
        Some('<') => Some(Alignment::Left),
        Some('^') => Some(Alignment::Centre),
        Some('>') => Some(Alignment::Right),
        _ => None,
    };
    let mut characters = specification.chars();
    let (first, second) = (characters.next(), characters.next());
    let (fill, alignment, mut rest) = match (first, alignment_of(first), alignment_of(second)) {
        (Some(fill), _, Some(alignment)) => (fill, Some(alignment), characters.as_str()),
        (_, Some(alignment), _) => (' ', Some(alignment), &specification[1..]),
        _ => (' ', None, specification),
    };
    let [shows_plus, shows_base, pads_with_zeros] = ['+', '#', '0'].map(|flag| take(&mut rest, flag));
    let width = take_number(&mut rest)?.unwrap_or(0);
    let groups_thousands = take(&mut rest, ',');
    let precision = match take(&mut rest, '.') {
        true => Some(take_number(&mut rest)?.ok_or("the point needs a number of decimals after it, as in `.2`")?),
        false => None,
    };
    let notation = parse_notation(rest)?;
    if precision.is_some() && notation.is_some_and(Notation::needs_integer) {
        return Err(format!("`{rest}` shows whole numbers, so it takes no decimals"));
    }
    if groups_thousands && notation.is_some() {
        return Err(format!("`,` groups decimal digits, so it does not go with `{rest}`"));
    }
    Ok(Format {
        fill,
        alignment,
        shows_plus,
        shows_base,
        pads_with_zeros,
        width,
        groups_thousands,
        precision,
        notation,
    })
}

/// Parses a format whose width or precision is known only at run time. Such a size stands between each two pieces.
pub fn parse_format_around_sizes(pieces: &[impl AsRef<str>]) -> Result<Format, String> {
    let parse_with = |size| parse_format(&pieces.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(size));
    let (low, high) = (parse_with("1")?, parse_with("2")?);
    let is_size = |low, high| usize::from((low, high) == (Some(1), Some(2)));
    match is_size(Some(low.width), Some(high.width)) + is_size(low.precision, high.precision) == pieces.len() - 1 {
        true => Ok(low),
        false => Err("a value in braces can only be the whole width or the whole precision".to_owned()),
    }
}

fn parse_notation(letter: &str) -> Result<Option<Notation>, String> {
    Ok(Some(match letter {
        "" => return Ok(None),
        "x" => Notation::Hexadecimal,
        "X" => Notation::UpperHexadecimal,
        "b" => Notation::Binary,
        "o" => Notation::Octal,
        "e" => Notation::Exponent,
        "E" => Notation::UpperExponent,
        "f" | "d" | "s" => return Err(format!("a format needs no `{letter}`: leave it out, as in `8.2`")),
        _ => return Err(format!("`{letter}` is not part of a format; formats look like `.2`, `>8` or `08x`")),
    }))
}

fn take(rest: &mut &str, wanted: char) -> bool {
    rest.strip_prefix(wanted).map(|after| *rest = after).is_some()
}

fn take_number(rest: &mut &str) -> Result<Option<u16>, String> {
    if rest.starts_with('-') {
        return Err("a width or a precision cannot be negative".to_owned());
    }
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    *rest = after;
    match digits.parse::<i16>() {
        _ if digits.is_empty() => Ok(None),
        Ok(number) => Ok(Some(number.unsigned_abs())),
        Err(_) => Err(format!("{digits} is too large for a format; the most is {}", i16::MAX)),
    }
}

impl Format {
    /// Formats an integer. In a base other than ten, a negative number shows its 64 bits.
    pub(crate) fn integer(&self, integer: i64) -> String {
        let (base, digits) = match (self.notation, self.precision) {
            (Some(Notation::Hexadecimal), _) => ("0x", format!("{integer:x}")),
            (Some(Notation::UpperHexadecimal), _) => ("0x", format!("{integer:X}")),
            (Some(Notation::Binary), _) => ("0b", format!("{integer:b}")),
            (Some(Notation::Octal), _) => ("0c", format!("{integer:o}")),
            (Some(_), _) => return self.float(integer as f64),
            (None, None | Some(0)) => ("", integer.to_string()),
            (None, Some(decimals)) => ("", format!("{integer}.{}", "0".repeat(decimals.into()))),
        };
        self.number(if self.shows_base { base } else { "" }, &digits)
    }

    pub(crate) fn float(&self, float: f64) -> String {
        let digits = match (self.notation, self.precision.map(usize::from)) {
            _ if !float.is_finite() => float_text(float),
            (None, None) => float_text(float),
            (None, Some(decimals)) => format!("{float:.decimals$}"),
            (Some(_), None) => format!("{float:e}"),
            (Some(_), Some(decimals)) => format!("{float:.decimals$e}"),
        };
        let is_upper = self.notation == Some(Notation::UpperExponent);
        self.number("", &if is_upper { digits.replace('e', "E") } else { digits })
    }

    pub(crate) fn text(&self, text: &str) -> String {
        let end = self.precision.and_then(|most| text.char_indices().nth(most.into())).map_or(text.len(), |(at, _)| at);
        self.pad(&text[..end], Alignment::Left)
    }

    fn number(&self, base: &str, digits: &str) -> String {
        let (sign, digits) = match digits.strip_prefix('-') {
            Some(digits) => ("-", digits),
            None => (if self.shows_plus { "+" } else { "" }, digits),
        };
        let digits = if self.groups_thousands { grouped(digits).into() } else { Cow::Borrowed(digits) };
        let room = usize::from(self.width).saturating_sub(sign.len() + base.len());
        let width = if self.pads_with_zeros { room } else { 0 };
        self.pad(&format!("{sign}{base}{digits:0>width$}"), Alignment::Right)
    }

    fn pad(&self, text: &str, usual: Alignment) -> String {
        let room = usize::from(self.width).saturating_sub(text.chars().count());
        let before = match self.alignment.unwrap_or(usual) {
            Alignment::Left => 0,
            Alignment::Centre => room / 2,
            Alignment::Right => room,
        };
        let fill = |count| std::iter::repeat_n(self.fill, count);
        fill(before).chain(text.chars()).chain(fill(room - before)).collect()
    }
}

/// Puts a comma between every three of the digits that a number starts with.
fn grouped(number: &str) -> String {
    let mut grouped = number.to_owned();
    let whole = number.bytes().take_while(u8::is_ascii_digit).count();
    (3..whole).step_by(3).for_each(|behind| grouped.insert(whole - behind, ','));
    grouped
}

impl Runtime {
    /// Raises `ConversionError` if the format's letter does not suit the value.
    pub(crate) fn format(&mut self, value: Value, format: &Format) -> Result<Text, Raised> {
        let is_number = format.notation.is_some()
            || format.precision.is_some()
            || format.groups_thousands
            || self.as_text(value.class()).is_none();
        let formatted = match self.view(value) {
            View::Integer(integer) if is_number => format.integer(integer),
            View::Float(float) if is_number && !format.notation.is_some_and(Notation::needs_integer) => {
                format.float(float)
            }
            _ => match format.notation {
                None => format.text(&self.print(value)?),
                Some(notation) => {
                    let needed = if notation.needs_integer() { "an Integer" } else { "a number" };
                    let message = format!("This format needs {needed}, not {}", self.describe(self.view(value))?);
                    return Err(self.raise(ClassId::CONVERSION_ERROR, message));
                }
            },
        };
        self.new_text(&formatted)
    }
}

#[cfg(test)]
mod tests {
    use super::parse_format;

    #[test]
    fn agrees_with_rust() {
        macro_rules! check {
            ($method:ident $value:expr, $($format:literal)*) => {$(
                let expected = format!(concat!("{:", $format, "}"), $value);
                assert_eq!(parse_format($format).unwrap().$method($value), expected, $format);
            )*};
        }
        check!(integer 255, "" "8" "<8" "*^8" "08" "+" "x" "08X" "#010b" "o" "e" "é>5" "<<5" "0<5");
        check!(integer -42i64, "06" "+6" "x" "^7");
        check!(float -1234.5678, ".2" "12.1" "012.3" "e" ".2E" "<+12.0");
        check!(text "añb", "5" ">5" "-^6" ".2" "5.1");
    }

    #[test]
    fn an_integer_takes_decimals_and_a_float_prints_as_usual() {
        assert_eq!(parse_format(".2").unwrap().integer(i64::MAX), "9223372036854775807.00");
        assert_eq!(parse_format(">5").unwrap().float(0.1 + 0.2), "  0.3");
        assert_eq!(parse_format(".2").unwrap().float(f64::INFINITY), "Infinity");
    }

    #[test]
    fn says_what_is_wrong() {
        assert!(parse_format(".").unwrap_err().contains("decimals"));
        assert!(parse_format(".2f").unwrap_err().contains("no `f`"));
        assert!(parse_format(".2x").unwrap_err().contains("whole numbers"));
        assert!(parse_format("8q").unwrap_err().contains("`q`"));
        assert!(parse_format("32768").unwrap_err().contains("too large"));
        assert_eq!(parse_format(".32767e").unwrap().float(1.0).len(), 32771);
    }
}
