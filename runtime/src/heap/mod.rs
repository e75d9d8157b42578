//! The garbage-collected heap: non-moving mark and sweep, with size classes and conservative roots.
//!
//! Small cells live in blocks of one size class, and are allocated by bumping a cursor through a run of free cells.
//! Sweeping is lazy: a block is swept only when its size class needs another run. Cells are traced precisely, from
//! their classes. The stack is scanned conservatively, so compiled code needs no stack maps and natives need not
//! register their locals.

mod allocation;
mod block;
mod cell;
mod collection;
mod finalizers;
mod inspection;
mod large;
mod limit;
mod mark;
mod pool;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::time::Duration;

pub(crate) use block::SizeClass;
pub(crate) use cell::{Buffer, Cell, Header, copy_bytes, fields, fill_bytes, flag, load, store};
pub use inspection::Inspection;
pub(crate) use limit::{address_space_limit, resident_limit};
pub use pool::advise_huge_pages;
use rustc_hash::FxHashMap;

use block::{BLOCK_SIZE, Block};

/// The fewest bytes that are allocated between two collections. It spreads the fixed cost of a collection, at the price
/// of that much garbage in a small heap.
const LEAST_BUDGET: usize = 2 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// The bytes of all blocks in use and all large cells, garbage included.
    pub heap_size: usize,
    pub peak_heap_size: usize,
    /// The bytes that survived the last collection.
    pub live_bytes: usize,
    pub collections: u64,
    pub collection_time: Duration,
}

/// Zeroed cells of one size class that are ready to be handed out.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct Run {
    pub cursor: usize,
    pub limit: usize,
}

#[repr(C)]
pub(crate) struct Heap {
    pub runs: [Run; SizeClass::COUNT],
    /// For each size class, the blocks that may have free cells left. The last block is the one being swept.
    unswept: [Vec<Block>; SizeClass::COUNT],
    blocks: Vec<Block>,
    pool: pool::Pool,
    large: large::LargeCells,
    marker: mark::Marker,
    finalizers: finalizers::Finalizers,
    /// The Rust value behind each foreign cell.
    pub foreign: FxHashMap<Cell, Box<dyn Any + Send>>,
    /// The bytes allocated since the last collection. The next one starts when they exceed `budget`.
    allocated: usize,
    budget: usize,
    /// The heap's limit. None until it is set, or until the heap is large enough for the default to matter.
    max_memory: Option<usize>,
    /// In stress mode, every small cell that has not been poisoned.
    stressed: Option<Vec<Cell>>,
    statistics: Statistics,
}

impl Heap {
    pub fn new() -> Self {
        Self {
            runs: [Run::default(); SizeClass::COUNT],
            unswept: std::array::from_fn(|_| Vec::new()),
            blocks: Vec::new(),
            pool: pool::Pool::default(),
            large: large::LargeCells::default(),
            marker: mark::Marker::default(),
            finalizers: finalizers::Finalizers::default(),
            foreign: FxHashMap::default(),
            allocated: 0,
            budget: LEAST_BUDGET,
            max_memory: None,
            stressed: None,
            statistics: Statistics::default(),
        }
    }

    fn size(&self) -> usize {
        self.blocks.len() * BLOCK_SIZE + self.large.bytes()
    }

    fn statistics(&self) -> Statistics {
        let heap_size = self.size();
        Statistics { heap_size, peak_heap_size: self.statistics.peak_heap_size.max(heap_size), ..self.statistics }
    }
}
