//! The text literals of a program, which all its scripts share.
//!
//! A literal is laid out like any other text, but lies outside every heap, so that shared code can hold its address.
//! Nothing ever writes to one, which is what makes it safe to read from many threads: its hash is worked out
//! beforehand, it is never a text builder, and each flag that a script could set on it is set already.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::class::ClassId;
use crate::heap::flag;
use crate::layout::{self, ESCAPED_FLAG, TEXT_CHARACTERS, TEXT_INLINE, TEXT_LENGTH, TEXT_ROOM, WORD_SIZE};
use crate::{Text, Units};

/// Zeros behind the last character, since a short text is read as two whole words.
const SLACK: usize = 2 * WORD_SIZE;

/// The literals that have been asked for so far. Each stays where it is until this is dropped.
#[derive(Default)]
pub struct Literals(Mutex<Tables>);

#[derive(Default)]
struct Tables {
    /// The address of each literal by its number in the program, or 0.
    addresses: Vec<u64>,
    /// The memory of each literal by its address.
    cells: FxHashMap<u64, Vec<u64>>,
}

impl Literals {
    /// The word for the literal of this number, which is made from `content` when it is first asked for.
    pub fn word(&self, number: usize, content: &str) -> u64 {
        let tables = &mut *self.tables();
        if tables.addresses.len() <= number {
            tables.addresses.resize(number + 1, 0);
        }
        if tables.addresses[number] == 0 {
            let (address, cell) = lay_out(content);
            tables.cells.insert(address, cell);
            tables.addresses[number] = address;
        }
        tables.addresses[number]
    }

    pub(crate) fn contains(&self, word: u64) -> bool {
        self.tables().cells.contains_key(&word)
    }

    fn tables(&self) -> MutexGuard<'_, Tables> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A text with its characters in its own cell, and the address of that.
fn lay_out(content: &str) -> (u64, Vec<u64>) {
    let wide: Vec<char> = content.chars().collect();
    let narrow: Option<Vec<u8>> = wide.iter().map(|&character| u8::try_from(character).ok()).collect();
    let (units, shift) = narrow.as_ref().map_or((Units::Wide(&wide), 2), |bytes| (Units::Narrow(bytes), 0));
    let mut cell = vec![0; (TEXT_INLINE + units.bytes().len() + SLACK).div_ceil(WORD_SIZE)];
    let address = cell.as_mut_ptr().expose_provenance() as u64;
    // The collector takes it for a large cell that it has marked already, and so leaves it alone.
    cell[0] = layout::header(ClassId::TEXT, flag::LARGE | flag::MARKED | ESCAPED_FLAG, shift);
    cell[TEXT_LENGTH / WORD_SIZE] = units.length() as u64;
    cell[TEXT_CHARACTERS / WORD_SIZE] = address + TEXT_INLINE as u64;
    cell[TEXT_ROOM / WORD_SIZE] = Text::hash_of(units);
    for (word, bytes) in cell[TEXT_INLINE / WORD_SIZE..].iter_mut().zip(units.bytes().chunks(WORD_SIZE)) {
        let mut padded = [0; WORD_SIZE];
        padded[..bytes.len()].copy_from_slice(bytes);
        *word = u64::from_ne_bytes(padded);
    }
    (address, cell)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::under_stress;

    #[test]
    fn a_literal_acts_like_a_text_of_the_heap_and_is_never_written_to() {
        let literals = Literals::default();
        let long = "long ".repeat(40);
        for (number, content) in ["", "a", "sixteen letters!", "año", "寿司", &long].into_iter().enumerate() {
            let word = literals.word(number, content);
            let before = literals.tables().cells[&word].clone();
            // SAFETY: the word is that of a text, which outlives the runtime.
            under_stress(|runtime| unsafe {
                let (literal, twin) = (Text::from_bits(word), runtime.new_text(content)?);
                let handle = runtime.hold(literal.into());
                assert!(literal == twin && literal.hash() == twin.hash());
                assert_eq!(runtime.join_character(literal, '!')?.to_string(), format!("{content}!"));
                assert_eq!(runtime.builder_append_character(literal, '?')?.to_string(), format!("{content}?"));
                literal.seal();
                runtime.mark_escaped(literal.into());
                assert_eq!(runtime.release(handle).bits(), literals.word(number, "asked again"));
                Ok(())
            });
            assert_eq!(literals.tables().cells[&word], before);
        }
    }
}
