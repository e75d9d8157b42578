//! The formats of `\(x:format)`, which follow Python's: `[[fill]align][sign][#][0][width][,][.precision][type]`.

use super::Decimal;

/// The greatest width and precision, which keeps a format from asking for unbounded memory.
const LONGEST: usize = 10_000;

pub struct Format {
    fill: char,
    align: Option<char>,
    sign: Option<char>,
    is_alternate: bool,
    is_zero_padded: bool,
    width: usize,
    separator: Option<char>,
    precision: Option<usize>,
    kind: Option<char>,
}

fn take(text: &mut &str, choices: &str) -> Option<char> {
    let first = text.chars().next().filter(|&first| choices.contains(first))?;
    *text = &text[first.len_utf8()..];
    Some(first)
}

/// Takes a number from the start of the text. If there is none, or it exceeds [`LONGEST`], the text is left as it is.
fn take_count(text: &mut &str) -> Option<usize> {
    let rest = text.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let count = text[..text.len() - rest.len()].parse().ok().filter(|&count| count <= LONGEST)?;
    *text = rest;
    Some(count)
}

impl Format {
    pub fn parse(mut text: &str) -> Option<Self> {
        const ALIGNS: &str = "<>^=";
        let fill = text.chars().next().filter(|fill| take(&mut &text[fill.len_utf8()..], ALIGNS).is_some());
        text = &text[fill.map_or(0, char::len_utf8)..];
        let align = take(&mut text, ALIGNS);
        let sign = take(&mut text, "+- ");
        let is_alternate = take(&mut text, "#").is_some();
        let is_zero_padded = take(&mut text, "0").is_some();
        let fill = fill.unwrap_or(if is_zero_padded { '0' } else { ' ' });
        let width = take_count(&mut text).unwrap_or(0);
        let separator = take(&mut text, ",_");
        let precision = if take(&mut text, ".").is_some() { Some(take_count(&mut text)?) } else { None };
        let kind = take(&mut text, "sbcdoxXeEfFgG%");
        text.is_empty().then_some(Self {
            fill,
            align,
            sign,
            is_alternate,
            is_zero_padded,
            width,
            separator,
            precision,
            kind,
        })
    }

    /// Whether the format has the type `s`, which shows any value as its string.
    pub fn shows_string(&self) -> bool {
        self.kind == Some('s')
    }

    /// Whether the format has the type `d` or `x`, which read a string as a number.
    pub fn reads_number(&self) -> bool {
        matches!(self.kind, Some('d' | 'x'))
    }

    /// Whether the format applies to a number, if `is_number`, or else to a string.
    pub fn suits(&self, is_number: bool) -> bool {
        let has_numeric_flag =
            self.sign.is_some() || self.is_alternate || self.separator.is_some() || self.align == Some('=');
        match self.kind {
            None | Some('s') if !is_number => !has_numeric_flag,
            Some('s') => false,
            Some('b' | 'c' | 'd' | 'o' | 'x' | 'X') => is_number && self.precision.is_none(),
            _ => is_number,
        }
    }

    pub(super) fn string(&self, text: &str) -> String {
        let text: String = text.chars().take(self.precision.unwrap_or(usize::MAX)).collect();
        self.pad("", &text, self.align.unwrap_or('<'))
    }

    /// Formats a number. None if the format needs a whole number or a character's code, and the number is not one.
    pub(super) fn number(&self, number: Decimal) -> Option<String> {
        let (digits, exponent) = number.digits();
        let magnitude = Magnitude { digits, exponent };
        let whole = || number.to_integer().map(i128::unsigned_abs);
        let plain = || number.to_string().trim_start_matches('-').to_owned();
        let precision = self.precision.unwrap_or(6);
        let (base, body) = match self.kind.map(|kind| kind.to_ascii_lowercase()) {
            Some('b') => ("0b", format!("{:b}", whole()?)),
            Some('o') => ("0o", format!("{:o}", whole()?)),
            Some('x') => ("0x", format!("{:x}", whole()?)),
            Some('c') => ("", char::from_u32(number.to_integer()?.try_into().ok()?)?.into()),
            Some('d') => ("", plain()),
            Some('e') => ("", magnitude.scientific(precision)),
            Some('f') => ("", magnitude.fixed(precision)),
            Some('%') => ("", Magnitude { digits, exponent: exponent + 2 }.fixed(precision) + "%"),
            None if self.precision.is_none() => ("", plain()),
            _ => ("", magnitude.general(precision.max(1))),
        };
        let sign = if number.is_negative() { Some('-') } else { self.sign.filter(|&sign| sign != '-') };
        let mut prefix: String = sign.into_iter().chain(base.chars().filter(|_| self.is_alternate)).collect();
        let align = self.align.unwrap_or(if self.is_zero_padded { '=' } else { '>' });
        let zero_width = if (self.fill, align) == ('0', '=') { self.width.saturating_sub(prefix.len()) } else { 0 };
        let mut body = self.group(&body, if base.is_empty() { 10 } else { 16 }, zero_width);
        if self.kind.is_some_and(char::is_uppercase) {
            prefix.make_ascii_uppercase();
            body.make_ascii_uppercase();
        }
        Some(self.pad(&prefix, &body, align))
    }

    /// Puts separators among the leading digits, with zeros before them until the whole is `width` long.
    fn group(&self, body: &str, radix: u32, width: usize) -> String {
        let Some(separator) = self.separator else { return body.to_owned() };
        let (whole, rest) = body.split_at(body.find(|digit: char| !digit.is_digit(radix)).unwrap_or(body.len()));
        let group = if radix == 10 { 3 } else { 4 };
        let mut reversed = String::new();
        for (count, digit) in whole.chars().rev().chain(std::iter::repeat('0')).enumerate() {
            if count >= whole.len() && reversed.len() + rest.len() >= width {
                break;
            }
            reversed.extend((count > 0 && count % group == 0).then_some(separator));
            reversed.push(digit);
        }
        reversed.chars().rev().chain(rest.chars()).collect()
    }

    fn pad(&self, prefix: &str, body: &str, align: char) -> String {
        let missing = self.width.saturating_sub(prefix.len() + body.chars().count());
        let fill = |count| self.fill.to_string().repeat(count);
        match align {
            '<' => [prefix, body, &fill(missing)].concat(),
            '^' => [&fill(missing / 2), prefix, body, &fill(missing.div_ceil(2))].concat(),
            '=' => [prefix, &fill(missing), body].concat(),
            _ => [&fill(missing), prefix, body].concat(),
        }
    }
}

/// `digits` times ten to the `exponent`.
#[derive(Clone, Copy)]
struct Magnitude {
    digits: u128,
    exponent: i32,
}

impl Magnitude {
    /// The power of ten of its first digit.
    fn order(self) -> i32 {
        self.digits.checked_ilog10().map_or(0, |places| places as i32 + self.exponent)
    }

    /// To a multiple of ten to the `exponent`, half to even.
    fn round(self, exponent: i32) -> Self {
        let Ok(dropped @ 1..) = u32::try_from(exponent - self.exponent) else { return self };
        let Some(scale) = 10_u128.checked_pow(dropped) else { return Self { digits: 0, exponent } };
        let (kept, rest) = (self.digits / scale, self.digits % scale);
        Self { digits: kept + u128::from(rest + kept % 2 > scale / 2), exponent }
    }

    fn fixed(self, places: usize) -> String {
        let Self { digits, exponent } = self.round(-(places as i32));
        let zeros = if digits == 0 { 0 } else { (exponent + places as i32) as usize };
        let mut text = format!("{:0>1$}", digits.to_string() + &"0".repeat(zeros), places + 1);
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        text
    }

    fn scientific(self, places: usize) -> String {
        let rounded = self.round(self.order() - places as i32);
        let mantissa = Self { exponent: rounded.exponent - rounded.order(), ..rounded };
        format!("{}e{:+03}", mantissa.fixed(places), rounded.order())
    }

    /// Writes at most `significant` digits and no trailing zeros, with an exponent only for a very large or small
    /// number.
    fn general(self, significant: usize) -> String {
        let mut rounded = self.round(self.order() + 1 - significant as i32);
        while rounded.digits != 0 && rounded.digits.is_multiple_of(10) {
            rounded = Self { digits: rounded.digits / 10, exponent: rounded.exponent + 1 };
        }
        match (-4..significant as i32).contains(&rounded.order()) {
            true => rounded.fixed((-rounded.exponent).max(0) as usize),
            false => rounded.scientific((rounded.order() - rounded.exponent) as usize),
        }
    }
}
