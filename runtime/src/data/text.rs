//! Immutable texts with constant-time indexing and amortised appending.
//!
//! A text is *wide*, four bytes a character, exactly if it has a character beyond Latin-1. Otherwise it is *narrow*,
//! one byte a character. So equal texts have equal bytes. A short text keeps its characters in its own cell. A long one
//! is a prefix of a buffer, and if it is the longest prefix in use, appending writes behind it and makes a longer text
//! of the same buffer. Only a [text builder](super::text_builder) ever changes.

use std::borrow::Cow;
use std::hash::Hasher;

use super::equality::mix;
use super::packed::Packed;
use crate::class::ClassId;
use crate::heap::{Buffer, Cell, Header, copy_bytes, fields, store};
use crate::layout::{TEXT_CHARACTERS, TEXT_INLINE, TEXT_LENGTH, TEXT_ROOM};
use crate::{Raised, Runtime, Units, Value};

/// The cached hash shares a word with a text builder's room, because hashing a text seals it.
const HASH: usize = TEXT_ROOM;
/// This bit is set in every hash, which makes the word negative and so tells a hash from a builder's room.
const HASHED: u64 = 1 << 63;
/// Characters of up to this many bytes stay in the text's own cell, which is then at most 128 bytes. That saves a
/// second allocation, but such a text is copied whenever it is appended to.
pub(super) const MOST_INLINE_BYTES: usize = 96;
const WIDE_SHIFT: u8 = 2;

reference! {
    /// A text. `==` compares the characters.
    Text
}

impl Text {
    fields! {
        pub length: usize = TEXT_LENGTH;
        /// The address of the first character.
        pub start: usize = TEXT_CHARACTERS;
        pub(super) room: i64 = TEXT_ROOM;
        known_hash, set_known_hash: u64 = HASH;
    }

    #[inline]
    pub(super) fn cell(self) -> Cell {
        self.0
    }

    #[inline]
    pub fn is_wide(self) -> bool {
        self.0.form() != 0
    }

    #[inline]
    pub(super) fn byte_length(self) -> usize {
        self.length() << self.0.form()
    }

    #[inline]
    pub(crate) fn units(&self) -> Units<'_> {
        // SAFETY: a text points at that many valid characters, which nothing changes while the runtime
        // looks at them, and the slice keeps them alive.
        unsafe {
            if self.is_wide() {
                Units::Wide(std::slice::from_raw_parts(self.start() as *const char, self.length()))
            } else {
                Units::Narrow(std::slice::from_raw_parts(self.start() as *const u8, self.length()))
            }
        }
    }

    #[inline]
    pub fn at(self, index: usize) -> char {
        self.units().at(index)
    }

    /// The text as one number, if it is narrow and short enough. Such a text is always in its own cell, which has room
    /// for the whole number and is zero behind the last character.
    #[inline(always)]
    pub(super) fn packed(self) -> Option<Packed> {
        (!self.is_wide() && self.length() <= Packed::MOST).then(|| {
            // SAFETY: the cell of a packable text has room for both words.
            let [low, high] = [0, 8].map(|offset| u128::from(unsafe { self.0.read::<u64>(TEXT_INLINE + offset) }));
            Packed { bits: low | high << 64, length: self.length() }
        })
    }

    /// The hash of the characters, which is computed once and then cached.
    #[inline]
    pub(crate) fn hash(self) -> u64 {
        if self.known_hash() < HASHED {
            self.set_known_hash(self.packed().map_or_else(|| Self::hash_of(self.units()), hash_packed));
        }
        self.known_hash()
    }

    pub(crate) fn hash_of(units: Units) -> u64 {
        if let Some(packed) = Packed::of(units) {
            return hash_packed(packed);
        }
        let mut hasher = rustc_hash::FxHasher::default();
        hasher.write(units.bytes());
        hasher.finish() | HASHED
    }

    #[inline]
    pub(crate) fn buffer(self) -> Option<Buffer> {
        // SAFETY: characters that are not in the cell are at the start of a buffer.
        (self.start() != self.0.address() + TEXT_INLINE).then(|| unsafe { Buffer::with_content(self.start()) })
    }

    /// Fills in characters. They must fit the text's length and width.
    ///
    /// # Safety
    /// No other text may see those characters yet.
    #[inline]
    pub(super) unsafe fn write(self, index: usize, units: Units) {
        assert!(index + units.length() <= self.length());
        let target = self.start() + (index << self.0.form());
        match (self.is_wide(), units) {
            (false, Units::Narrow(&[byte])) => store(target, byte),
            (false, Units::Narrow(_)) | (true, Units::Wide(_)) => {
                copy_bytes(units.bytes().as_ptr() as usize, target, units.bytes().len());
            }
            (false, _) => {
                units.characters().enumerate().for_each(|(at, character)| store(target + at, character as u8))
            }
            (true, _) => units.characters().enumerate().for_each(|(at, character)| store(target + 4 * at, character)),
        }
    }
}

impl PartialEq for Text {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self.packed(), other.packed()) {
            (None, None) => {
                self.0 == other.0
                    || (self.is_wide() == other.is_wide() && self.units().bytes() == other.units().bytes())
            }
            (own, others) => own == others,
        }
    }
}

impl Eq for Text {}

impl std::fmt::Display for Text {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&self.units().to_str())
    }
}

impl Value {
    /// The value as a text. None for any other value, even one of a class derived from `Text`.
    #[inline]
    pub(crate) fn as_text(self) -> Option<Text> {
        self.cell().filter(|cell| cell.class() == ClassId::TEXT).map(Text)
    }
}

impl Runtime {
    pub fn new_text(&mut self, content: &str) -> Result<Text, Raised> {
        if content.is_ascii() {
            return self.text_from_units(Units::Narrow(content.as_bytes()));
        }
        self.text_from_characters(content.chars())
    }

    /// A text as UTF-8, after making sure that there is memory for a copy.
    pub(crate) fn text_string<'a>(&mut self, text: &'a Text) -> Result<Cow<'a, str>, Raised> {
        self.reserve_memory(text.byte_length())?;
        Ok(text.units().to_str())
    }

    /// Makes a text of the characters. It iterates twice, the first time to find the length and the width.
    pub(crate) fn text_from_characters(
        &mut self,
        characters: impl Iterator<Item = char> + Clone,
    ) -> Result<Text, Raised> {
        let (length, bits) = characters.clone().fold((0, 0), |(length, bits), next| (length + 1, bits | next as u32));
        let text = self.blank_text(length, bits > 0xff)?;
        // SAFETY: the text is new.
        characters.enumerate().for_each(|(index, character)| unsafe { text.write(index, Units::Wide(&[character])) });
        Ok(text)
    }

    #[inline]
    pub(crate) fn text_from_units(&mut self, units: Units) -> Result<Text, Raised> {
        match units.length() {
            0 => self.empty_text(),
            1 => self.character_text(units.at(0)),
            _ if let Some(packed) = Packed::of(units) => self.packed_text(packed),
            _ => self.copy_units(units),
        }
    }

    /// Joins the pieces into one text. It iterates twice, the first time to find the length and the width.
    pub(crate) fn concatenate<'a>(
        &mut self,
        pieces: impl IntoIterator<Item = Units<'a>> + Clone,
    ) -> Result<Text, Raised> {
        let (mut length, mut is_wide) = (0usize, false);
        for piece in pieces.clone() {
            self.poll()?;
            (length, is_wide) = (length.saturating_add(piece.length()), is_wide || piece.needs_width());
        }
        let (text, mut written) = (self.blank_text(length, is_wide)?, 0);
        for piece in pieces {
            self.poll()?;
            // SAFETY: the text is new.
            unsafe { text.write(written, piece) };
            written += piece.length();
        }
        Ok(text)
    }

    /// `count` copies of the text in a row. A count below 1 gives the empty text.
    pub(crate) fn repeat_text(&mut self, text: Text, count: i64) -> Result<Text, Raised> {
        let length = text.length().saturating_mul(usize::try_from(count).unwrap_or(0));
        if length == 0 {
            return self.empty_text();
        }
        let (repeated, mut written) = (self.blank_text(length, text.is_wide())?, text.byte_length());
        // SAFETY: the text is new. Each copy doubles what has been written, or fills what is left.
        unsafe {
            repeated.write(0, text.units());
            while written < repeated.byte_length() {
                self.poll()?;
                let added = written.min(repeated.byte_length() - written);
                copy_bytes(repeated.start(), repeated.start() + written, added);
                written += added;
            }
        }
        Ok(repeated)
    }

    #[inline(always)]
    pub(super) fn packed_text(&mut self, packed: Packed) -> Result<Text, Raised> {
        // SAFETY: the cell has room for the whole number.
        unsafe {
            let text = self.inline_text(packed.length, false, Packed::MOST)?;
            text.0.write(TEXT_INLINE, packed.words());
            Ok(text)
        }
    }

    fn copy_units(&mut self, units: Units) -> Result<Text, Raised> {
        let text = self.blank_text(units.length(), units.needs_width())?;
        // SAFETY: the text is new.
        unsafe { text.write(0, units) };
        Ok(text)
    }

    #[inline]
    pub(crate) fn empty_text(&mut self) -> Result<Text, Raised> {
        if self.roots.empty_text.is_nil() {
            self.roots.empty_text = self.blank_text(0, false)?.into();
        }
        // SAFETY: this root is a text once it is not nil.
        Ok(unsafe { Text::from_bits(self.roots.empty_text.bits()) })
    }

    #[inline]
    pub(crate) fn character_text(&mut self, character: char) -> Result<Text, Raised> {
        if let Some(cell) = self.roots.characters.get(character as usize).and_then(|cached| cached.cell()) {
            return Ok(Text(cell));
        }
        let text = self.copy_units(Units::Wide(&[character]))?;
        if !text.is_wide() {
            self.roots.characters.resize(256, Value::NIL);
            self.roots.characters[character as usize] = text.into();
        }
        Ok(text)
    }

    #[inline]
    pub fn join_texts(&mut self, a: Text, b: Text) -> Result<Text, Raised> {
        match a.packed().and_then(|start| start.followed_by(b.packed()?)) {
            _ if a.length() == 0 => Ok(b),
            Some(joined) => self.packed_text(joined),
            None => self.append_units(a, b.units()),
        }
    }

    #[inline]
    pub(crate) fn join_character(&mut self, text: Text, character: char) -> Result<Text, Raised> {
        match u8::try_from(character) {
            _ if text.length() == 0 => self.character_text(character),
            Ok(byte) => {
                match text.packed().and_then(|start| start.followed_by(Packed { bits: byte.into(), length: 1 })) {
                    Some(joined) => self.packed_text(joined),
                    // A script that appends one character tends to append more, so the copy gets room to grow.
                    None if text.buffer().is_none() && !text.is_wide() => {
                        self.copy_with_room(text, Units::Narrow(&[byte]), text.length() / 2)
                    }
                    None => self.append_units(text, Units::Narrow(&[byte])),
                }
            }
            Err(_) => self.append_units(text, Units::Wide(&[character])),
        }
    }

    /// Returns `text` followed by `added`, in amortised time proportional to the length of `added`.
    #[inline(always)]
    pub(crate) fn append_units(&mut self, text: Text, added: Units) -> Result<Text, Raised> {
        match (text.buffer(), added) {
            (Some(buffer), Units::Narrow(bytes))
                if !text.is_wide()
                    && buffer.longest() == text.0.address()
                    && bytes.len() <= buffer.capacity() - text.length() =>
            {
                // SAFETY: the room behind the longest text was just measured, and no text sees it.
                unsafe {
                    let joined = self.text_in(buffer, text.length() + bytes.len(), false)?;
                    copy_bytes(bytes.as_ptr() as usize, buffer.content() + text.length(), bytes.len());
                    Ok(joined)
                }
            }
            _ => self.append_any(text, added),
        }
    }

    fn append_any(&mut self, text: Text, added: Units) -> Result<Text, Raised> {
        if added.length() == 0 {
            return Ok(text);
        }
        let (length, is_wide) = (text.length() + added.length(), text.is_wide() || added.needs_width());
        // SAFETY: the characters are written to a new text, or behind the longest of a buffer that has room.
        unsafe {
            let joined = match text
                .buffer()
                .filter(|buffer| buffer.longest() == text.0.address() && is_wide == text.is_wide())
            {
                Some(buffer) if length << text.0.form() <= buffer.capacity() => {
                    self.text_in(buffer, length, is_wide)?
                }
                // A text that has outgrown its buffer will likely grow again.
                Some(_) => return self.copy_with_room(text, added, text.length() / 2),
                None => self.blank_text(length, is_wide).inspect(|joined| joined.write(0, text.units()))?,
            };
            joined.write(text.length(), added);
            Ok(joined)
        }
    }

    /// Joins `text` and `added` in a new buffer with room for `spare` more characters. Together they must be too long
    /// to be packed.
    pub(super) fn copy_with_room(&mut self, text: Text, added: Units, spare: usize) -> Result<Text, Raised> {
        let (length, is_wide) = (text.length() + added.length(), text.is_wide() || added.needs_width());
        assert!(is_wide || length > Packed::MOST);
        let buffer = self.allocate_buffer((length + spare) << shift(is_wide), false)?;
        // SAFETY: the buffer is new, and was made for at least this length.
        unsafe {
            let joined = self.text_in(buffer, length, is_wide)?;
            joined.write(0, text.units());
            joined.write(text.length(), added);
            Ok(joined)
        }
    }

    /// A copy with another character at `index`, which must be within the text.
    pub(crate) fn with_character(&mut self, text: Text, index: usize, character: char) -> Result<Text, Raised> {
        let (units, replacement) = (text.units(), [character]);
        self.concatenate([units.slice(0..index), Units::Wide(&replacement), units.slice(index + 1..text.length())])
    }

    /// Allocates a text for [`Text::write`] to fill in. `is_wide` must be true exactly if a character will be beyond
    /// Latin-1.
    #[inline]
    fn blank_text(&mut self, length: usize, is_wide: bool) -> Result<Text, Raised> {
        let bytes = length.saturating_mul(1 << shift(is_wide));
        if bytes > MOST_INLINE_BYTES {
            let buffer = self.allocate_buffer(bytes, false)?;
            // SAFETY: the buffer was made for this length.
            return unsafe { self.text_in(buffer, length, is_wide) };
        }
        // SAFETY: the room was worked out from this length.
        unsafe { self.inline_text(length, is_wide, bytes.max(Packed::MOST)) }
    }

    /// # Safety
    /// `room` must hold that many characters, and be at least [`Packed::MOST`].
    #[inline(always)]
    unsafe fn inline_text(&mut self, length: usize, is_wide: bool, room: usize) -> Result<Text, Raised> {
        let cell = self.allocate(header(is_wide), TEXT_INLINE + room)?;
        cell.write(TEXT_LENGTH, length);
        cell.write(TEXT_CHARACTERS, cell.address() + TEXT_INLINE);
        Ok(Text(cell))
    }

    /// # Safety
    /// The buffer must hold that many characters of that width, which must be too many to be packed.
    #[inline(always)]
    unsafe fn text_in(&mut self, buffer: Buffer, length: usize, is_wide: bool) -> Result<Text, Raised> {
        let cell = self.allocate(header(is_wide), TEXT_INLINE)?;
        cell.write(TEXT_LENGTH, length);
        cell.write(TEXT_CHARACTERS, buffer.content());
        buffer.set_longest(cell);
        Ok(Text(cell))
    }
}

#[inline(always)]
fn hash_packed(packed: Packed) -> u64 {
    let [low, high] = packed.words();
    mix(high.wrapping_add(mix(low)) ^ packed.length as u64) | HASHED
}

#[inline]
fn shift(is_wide: bool) -> u8 {
    if is_wide { WIDE_SHIFT } else { 0 }
}

#[inline]
fn header(is_wide: bool) -> Header {
    Header { form: shift(is_wide), ..ClassId::TEXT.into() }
}
