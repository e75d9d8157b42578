//! Looks at a word that may or may not be a value, for the checking interpreter.

use super::block::Block;
use super::cell::Buffer;
use crate::class::{ClassId, Shape, Storage};
use crate::layout::Boxing;
use crate::{Array, Runtime, Text, Value};

/// What a valid word turned out to be.
#[derive(Clone, Copy, Debug)]
pub struct Inspection {
    pub class: ClassId,
    pub is_on_heap: bool,
    /// How an array keeps its elements, or a text its characters. For any other value it is None, and `length` and
    /// `elements` are zero.
    pub storage: Option<Storage>,
    pub length: usize,
    pub elements: u64,
}

impl Runtime {
    /// Describes a word. None unless the word is nil, a valid tag, or the address of a value that has not been freed.
    pub fn inspect(&self, word: u64) -> Option<Inspection> {
        // SAFETY: nothing is read through the word until it has been found to be the start of a cell in use.
        let value = unsafe { Value::from_bits(word) };
        let (heap, address) = (&self.heap, word as usize);
        let is_cell = || match heap.pool.contains(address) {
            // SAFETY: the pool has just said that the address is in one of its blocks.
            true => unsafe { Block::containing(address) }.find(address).is_some_and(|cell| cell.address() == address),
            false => self.literals.contains(word) || heap.large.has_cell_at(address),
        };
        if value.is_heap() && !is_cell() {
            return None;
        }
        let class = Some(value.class()).filter(|class| (class.0 as usize) < self.classes().iter().len())?;
        let is_tag = matches!(Boxing::of(self.classes(), class), Boxing::Integer | Boxing::Float | Boxing::Immediate);
        if class == Buffer::CLASS || !(value.is_heap() || value.is_nil() || is_tag) {
            return None;
        }
        // SAFETY: the value is alive, and has the class that each view is for.
        let (storage, length, elements) = unsafe {
            match self.classes()[class].shape {
                Shape::Array { .. } => {
                    let array = Array::from_bits(word);
                    (Some(array.storage()), array.length(), array.elements().0)
                }
                Shape::Text if class == ClassId::TEXT => {
                    let text = Text::from_bits(word);
                    (Some(if text.is_wide() { Storage::U32 } else { Storage::U8 }), text.length(), text.start() as u64)
                }
                _ => (None, 0, 0),
            }
        };
        Some(Inspection { class, is_on_heap: value.is_heap(), storage, length, elements })
    }
}
