//! The characters of a text as a Rust slice, and the algorithms that need no heap.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use memchr::memmem;

use super::two_way;

/// A text shorter than this, such as a line, is searched by trying each place that has the right first character. That
/// needs no preparation, but its worst case grows with the square of the length.
const SHORT_TEXT: usize = 128;

#[derive(Clone, Copy, Debug)]
pub enum Units<'a> {
    /// Latin-1: each byte is a character's code.
    Narrow(&'a [u8]),
    Wide(&'a [char]),
}

impl<'a> Units<'a> {
    #[inline]
    pub(crate) fn length(self) -> usize {
        match self {
            Self::Narrow(bytes) => bytes.len(),
            Self::Wide(characters) => characters.len(),
        }
    }

    #[inline]
    pub(crate) fn at(self, index: usize) -> char {
        match self {
            Self::Narrow(bytes) => bytes[index].into(),
            Self::Wide(characters) => characters[index],
        }
    }

    #[inline]
    pub(crate) fn characters(self) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator + Clone + 'a {
        (0..self.length()).map(move |index| self.at(index))
    }

    #[inline]
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::Narrow(bytes) => Self::Narrow(&bytes[range]),
            Self::Wide(characters) => Self::Wide(&characters[range]),
        }
    }

    /// Whether some character is beyond Latin-1, so that a text of these characters must be wide.
    #[inline]
    pub(crate) fn needs_width(self) -> bool {
        matches!(self, Self::Wide(characters) if characters.iter().any(|&character| character > '\u{ff}'))
    }

    #[inline]
    pub(crate) fn bytes(self) -> &'a [u8] {
        match self {
            Self::Narrow(bytes) => bytes,
            // SAFETY: a `char` is four initialised bytes.
            Self::Wide(wide) => unsafe { std::slice::from_raw_parts(wide.as_ptr().cast(), size_of_val(wide)) },
        }
    }

    /// The characters as UTF-8. ASCII is borrowed rather than copied.
    #[inline]
    pub(crate) fn to_str(self) -> Cow<'a, str> {
        match self {
            Self::Narrow(bytes) => encoding_rs::mem::decode_latin1(bytes),
            Self::Wide(characters) => characters.iter().copied().collect(),
        }
    }

    /// Orders by character code.
    #[inline]
    pub(crate) fn compare(self, other: Units) -> Ordering {
        match (self, other) {
            (Self::Narrow(a), Units::Narrow(b)) => a.cmp(b),
            _ => self.characters().cmp(other.characters()),
        }
    }

    /// Where `part` first occurs.
    pub(crate) fn find(self, part: Units) -> Option<usize> {
        match (self, part) {
            _ if part.length() > self.length() => None,
            (Self::Narrow(bytes), Units::Narrow(&[byte])) => memchr::memchr(byte, bytes),
            (Self::Narrow(bytes), Units::Narrow(part @ [first, ..])) if bytes.len() < SHORT_TEXT => {
                memchr::memchr_iter(*first, bytes).find(|&start| bytes[start..].starts_with(part))
            }
            (Self::Narrow(bytes), Units::Narrow(part)) => memmem::find(bytes, part),
            _ => two_way::find(|index| self.at(index), self.length(), |index| part.at(index), part.length()),
        }
    }

    /// Where `part` last occurs.
    pub(crate) fn find_last(self, part: Units) -> Option<usize> {
        match (self, part) {
            _ if part.length() > self.length() => None,
            (Self::Narrow(bytes), Units::Narrow(part)) => memmem::rfind(bytes, part),
            _ => {
                let spare = self.length() - part.length();
                let [text, sought] = [self, part].map(|units| move |index| units.at(units.length() - 1 - index));
                Some(spare - two_way::find(text, self.length(), sought, part.length())?)
            }
        }
    }

    /// The pieces between the occurrences of `separator`, which must not be empty.
    pub(crate) fn split(self, separator: Units<'a>) -> impl Iterator<Item = Units<'a>> + Clone {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let units = rest?;
            let end = units.find(separator);
            rest = end.map(|end| units.slice(end + separator.length()..units.length()));
            Some(units.slice(0..end.unwrap_or(units.length())))
        })
    }
}
