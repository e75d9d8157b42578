//! The mark phase: finds every reachable cell, with a work list in place of recursion.

use std::ops::Range;

use super::block::Block;
use super::cell::{Buffer, Cell, flag, load};
use crate::class::{ClassId, Classes, Shape, Storage};
use crate::layout::{self, WORD_SIZE};
use crate::{Array, Map, Text, Value};

/// How many references of a long buffer are queued at a time. More would lengthen the work list, and fewer would split
/// the buffer more often.
const STRIDE: usize = 512;

/// Where the cells of a class hold references.
enum Trace {
    /// The offsets of the reference fields, last field first. The work list is a stack, so the first field is followed
    /// first, which most likely is the order of allocation.
    Fields(Box<[u32]>),
    Buffer,
    Text,
    Array,
    Map,
}

/// A part of a buffer that is still to be scanned. A reference starts at every `step`th byte of the range.
struct Words {
    addresses: Range<usize>,
    step: usize,
}

#[derive(Default)]
pub struct Marker {
    traces: Vec<Trace>,
    cells: Vec<Cell>,
    ranges: Vec<Words>,
    /// The bytes of buffers that were scanned for references, as a measure of the work done.
    pub scanned: usize,
}

impl Marker {
    /// Works out where the cells of each class hold references. It must be called before each collection, and
    /// does nothing unless classes were added.
    pub fn learn(&mut self, classes: &Classes) {
        if self.traces.len() == classes.iter().len() {
            return;
        }
        let is_reference = |class: ClassId| classes[class].shape.storage() == Storage::Reference;
        let traces = classes.iter().map(|(id, class)| match &class.shape {
            _ if id == Buffer::CLASS => Trace::Buffer,
            Shape::Text if id == ClassId::TEXT => Trace::Text,
            Shape::Text => Trace::Fields([layout::BOX_VALUE as u32].into()),
            Shape::Array { .. } => Trace::Array,
            Shape::Map { .. } | Shape::Set { .. } => Trace::Map,
            _ => {
                let references = classes.fields(id).iter().enumerate().filter(|(_, field)| is_reference(field.class));
                Trace::Fields(references.rev().map(|(index, _)| layout::field(index) as u32).collect())
            }
        });
        self.traces = traces.collect();
    }

    /// Queues a value for marking.
    pub fn reach(&mut self, value: Value) {
        self.cells.extend(value.cell());
    }

    /// Marks everything that can be reached from what has been reached so far.
    pub fn finish(&mut self) {
        // Moving the list into a local lets the compiler keep it in registers.
        let mut cells = std::mem::take(&mut self.cells);
        loop {
            while let Some(cell) = cells.pop() {
                if mark(cell) {
                    // SAFETY: each collection starts by calling `learn`.
                    unsafe { self.trace(cell, &mut cells) };
                }
            }
            let Some(Words { addresses, step }) = self.ranges.pop() else { break };
            let middle = addresses.end.min(addresses.start + STRIDE * step);
            if middle < addresses.end {
                self.ranges.push(Words { addresses: middle..addresses.end, step });
            }
            self.scanned += middle - addresses.start;
            for address in (addresses.start..middle).step_by(step).rev() {
                // SAFETY: a range is of references in a live buffer.
                unsafe { follow(address, &mut cells) };
            }
        }
        self.cells = cells;
    }

    /// # Safety
    /// The traces must have been learnt from the classes of the cell's own heap.
    #[inline(always)]
    unsafe fn trace(&mut self, cell: Cell, cells: &mut Vec<Cell>) {
        match &self.traces[cell.class().0 as usize] {
            Trace::Fields(offsets) => {
                offsets.iter().for_each(|&offset| follow(cell.address() + offset as usize, cells))
            }
            Trace::Text => cells.extend(Text::from_cell(cell).buffer().map(Buffer::cell)),
            Trace::Buffer if cell.has(flag::REFERENCES) => {
                let buffer = Buffer::with_content(cell.address() + layout::BUFFER_CONTENT);
                let addresses = buffer.content()..buffer.content() + buffer.capacity();
                self.ranges.push(Words { addresses, step: WORD_SIZE });
            }
            Trace::Buffer => {}
            Trace::Array => {
                let array = Array::from_cell(cell);
                match array.buffer() {
                    Some(buffer) => cells.push(buffer.cell()),
                    None if array.storage() == Storage::Reference => {
                        cells.extend(array.values().filter_map(Value::cell));
                    }
                    None => {}
                }
            }
            Trace::Map => {
                let Some((buffer, entries)) = Map::from_cell(cell).entry_memory() else { return };
                cells.push(buffer.cell());
                for (flag, offset) in [(flag::REFERENCE_KEYS, 0), (flag::REFERENCES, WORD_SIZE)] {
                    if cell.has(flag) {
                        self.ranges.push(Words { addresses: entries.start + offset..entries.end, step: 2 * WORD_SIZE });
                    }
                }
            }
        }
    }
}

/// # Safety
/// There must be a tagged value at the address.
#[inline(always)]
unsafe fn follow(address: usize, cells: &mut Vec<Cell>) {
    if let Some(target) = load::<Value>(address).cell() {
        cells.push(target);
    }
}

/// Sets the cell's mark, and returns whether it was clear.
#[inline(always)]
fn mark(cell: Cell) -> bool {
    if cell.has(flag::LARGE) {
        let was_clear = !cell.has(flag::MARKED);
        // A literal is always marked, and other threads may be reading it.
        if was_clear {
            cell.set(flag::MARKED);
        }
        return was_clear;
    }
    // SAFETY: the cell is not a large one.
    unsafe { Block::mark(cell) }
}

pub fn is_marked(cell: Cell) -> bool {
    // SAFETY: a cell that is not a large one is in a block.
    if cell.has(flag::LARGE) { cell.has(flag::MARKED) } else { unsafe { Block::is_marked(cell) } }
}
