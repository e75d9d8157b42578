//! Text builders: texts that one variable alone refers to, and that may therefore be changed in place. They make `T +=
//! x` and `T[i] := c` cheap although texts are immutable to a script.
//!
//! Each `builder_` function takes the text that a variable holds and returns the text that it holds next, which is a
//! text builder wherever that helps. The caller must forget the old text, and must [`Text::seal`] the new one before it
//! lets anything else keep it.

use super::packed::Packed;
use super::text::MOST_INLINE_BYTES;
use crate::heap::{copy_bytes, store};
use crate::layout::{OWN_CHARACTERS_FLAG, TEXT_LENGTH, TEXT_ROOM, WIDE_BUILDER_ROOM};
use crate::{Raised, Runtime, Text, Units};

impl Text {
    /// Turns a text builder into an ordinary text, which never changes again. An ordinary text is left as it is.
    #[inline]
    pub fn seal(self) {
        if self.is_builder() {
            // SAFETY: a text without room is never changed.
            unsafe { self.cell().write(TEXT_ROOM, 0i64) };
        }
    }

    #[inline]
    fn is_builder(self) -> bool {
        self.room() > 0
    }

    /// How many more Latin-1 characters fit in place. The number is above zero only for a narrow text builder.
    #[inline]
    fn spare(self) -> i64 {
        self.room().saturating_sub(self.length() as i64)
    }

    /// Turns a text that was just made from `origin` into a text builder.
    ///
    /// # Safety
    /// Nothing else may refer to the text.
    #[inline]
    unsafe fn opened(self, origin: Text) -> Self {
        let room = match self.buffer() {
            _ if self.is_wide() => WIDE_BUILDER_ROOM,
            Some(buffer) => buffer.capacity(),
            None => self.length().max(Packed::MOST),
        };
        self.cell().write(TEXT_ROOM, room);
        if self.start() != origin.start() {
            self.cell().set(OWN_CHARACTERS_FLAG);
        }
        self
    }

    /// Makes a text builder longer, and gives the address of the first new byte.
    ///
    /// # Safety
    /// It must be a text builder with that much room.
    #[inline]
    unsafe fn lengthen(self, added: usize) -> usize {
        let end = self.start() + self.byte_length();
        self.cell().write(TEXT_LENGTH, self.length() + added);
        end
    }

    /// Whether the text would keep its width with `character` at `index`. A wide text must become narrow when it loses
    /// its last wide character.
    fn keeps_width(self, index: usize, character: char) -> bool {
        let (units, is_wide) = (self.units(), character > '\u{ff}');
        let mut others = [index + 1..self.length(), 0..index].into_iter().map(|range| units.slice(range));
        is_wide == self.is_wide() || (!is_wide && (self.at(index) <= '\u{ff}' || others.any(Units::needs_width)))
    }
}

impl Runtime {
    /// # Safety
    /// If `text` is a text builder, nothing may use it or its characters afterwards, except through the result.
    #[inline]
    pub(crate) unsafe fn builder_append(&mut self, text: Text, added: Text) -> Result<Text, Raised> {
        match added.packed() {
            // The copy is always 16 bytes. The bytes beyond the piece are zero, and land in the builder's own spare
            // room.
            Some(piece) if text.spare() >= Packed::MOST as i64 => {
                let words = piece.words();
                copy_bytes(words.as_ptr() as usize, text.lengthen(piece.length), size_of_val(&words));
                Ok(text)
            }
            _ if text.length() == 0 => Ok(added),
            _ if added.length() == 0 => Ok(text),
            _ => self.builder_append_units(text, added.units()),
        }
    }

    /// # Safety
    /// If `text` is a text builder, nothing may use it or its characters afterwards, except through the result.
    #[inline]
    pub(crate) unsafe fn builder_append_character(&mut self, text: Text, character: char) -> Result<Text, Raised> {
        let Ok(byte) = u8::try_from(character) else {
            return self.builder_append_units(text, Units::Wide(&[character]));
        };
        if text.spare() > 0 {
            store(text.lengthen(1), byte);
            return Ok(text);
        }
        self.builder_append_units(text, Units::Narrow(&[byte]))
    }

    /// Replaces the character at `index`, which must be within the text.
    ///
    /// # Safety
    /// If `text` is a text builder, nothing may use it or its characters afterwards, except through the result.
    pub(crate) unsafe fn builder_set(&mut self, text: Text, index: usize, character: char) -> Result<Text, Raised> {
        if text.is_builder() && text.cell().has(OWN_CHARACTERS_FLAG) && text.keeps_width(index, character) {
            text.write(index, Units::Wide(&[character]));
            return Ok(text);
        }
        Ok(self.with_character(text, index, character)?.opened(text))
    }

    /// Appends `added`, which must not be empty, so that the result is the text builder itself or a new text.
    ///
    /// # Safety
    /// If `text` is a text builder, nothing may use it or its characters afterwards, except through the result.
    unsafe fn builder_append_units(&mut self, text: Text, added: Units) -> Result<Text, Raised> {
        let length = text.length() + added.length();
        let fits = match added {
            _ if text.is_wide() => text.is_builder() && text.buffer().is_some_and(|it| 4 * length <= it.capacity()),
            Units::Narrow(bytes) => text.spare() >= bytes.len() as i64,
            Units::Wide(_) => false,
        };
        if fits {
            text.lengthen(added.length());
            text.write(length - added.length(), added);
            return Ok(text);
        }
        let longer = match text.packed().and_then(|start| start.followed_by(Packed::of(added)?)) {
            Some(joined) => self.packed_text(joined)?,
            // A text builder has been added to before, and so probably will be again.
            None if text.is_builder() => self.copy_with_room(text, added, (length / 2).max(MOST_INLINE_BYTES / 2))?,
            None => self.append_units(text, added)?,
        };
        Ok(longer.opened(text))
    }
}
