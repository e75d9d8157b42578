//! A non-moving mark-and-sweep heap.
//!
//! Small cells live in blocks of one size class, and are allocated by bumping a cursor through a run of free cells.
//! A block is swept only when its size class needs another run. Cells are traced precisely, from their classes. The
//! stack is scanned conservatively, so neither compiled code nor natives declare what they hold.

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
use rustc_hash::FxHashMap;

use crate::class::Classes;
use block::{BLOCK_SIZE, Block};

/// The least that is allocated between two collections.
const LEAST_BUDGET: usize = 2 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// The bytes of all blocks in use and all large cells, garbage included.
    pub heap_size: usize,
    pub peak_heap_size: usize,
    /// What the last collection left.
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
    /// For each size class, the blocks that may have free cells left. The last is being swept.
    unswept: [Vec<Block>; SizeClass::COUNT],
    blocks: Vec<Block>,
    pool: pool::Pool,
    large: large::LargeCells,
    marker: mark::Marker,
    finalizers: finalizers::Finalizers,
    /// What each foreign cell stands for.
    pub foreign: FxHashMap<Cell, Box<dyn Any + Send>>,
    /// The bytes handed out since the last collection, and how many bring on the next.
    allocated: usize,
    budget: usize,
    /// None until it is set, or the heap is large enough for the default to matter.
    max_memory: Option<usize>,
    /// In stress mode, every small cell that has not been poisoned.
    stressed: Option<Vec<Cell>>,
    statistics: Statistics,
}

impl Heap {
    pub fn new(classes: &Classes) -> Self {
        let mut heap = Self {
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
        };
        heap.learn(classes);
        heap
    }

    pub fn learn(&mut self, classes: &Classes) {
        self.marker.learn(classes);
    }

    fn size(&self) -> usize {
        self.blocks.len() * BLOCK_SIZE + self.large.bytes()
    }

    fn statistics(&self) -> Statistics {
        let heap_size = self.size();
        Statistics { heap_size, peak_heap_size: self.statistics.peak_heap_size.max(heap_size), ..self.statistics }
    }
}
