//! One collection: find the roots, mark, and sort the blocks by what is left in them.

use std::time::Instant;

use super::block::{Block, poison};
use super::mark::is_marked;
use super::{Heap, LEAST_BUDGET, Run, SizeClass};
use crate::layout::{HEAP_LIMIT, WORD_SIZE};
use crate::{Pending, Runtime, stack};

/// Free blocks up to this many bytes are never returned to the system.
const KEPT_FREE: usize = 16 << 20;

impl Runtime {
    /// Does nothing unless it is called on the script's stack, since references on any other could not be found.
    #[inline(never)]
    pub fn collect(&mut self) {
        let (registers, top) = stack::capture_registers();
        let stack = self.stack.addresses();
        if !stack.contains(&top) {
            return;
        }
        let started = Instant::now();
        let heap = &mut self.heap;
        heap.statistics = heap.statistics();
        heap.large.prepare();

        // Telling cells from garbage takes the last collection's marks, so this comes before they are cleared.
        let (extra, extra_count) = self.roots.extra;
        registers.into_iter().for_each(|word| heap.reach_possible(word));
        // SAFETY: these are the used part of the stack, and words that an executor promised to keep readable.
        unsafe {
            heap.scan(top, (stack.end - top) / WORD_SIZE);
            heap.scan(extra, extra_count);
        }
        heap.blocks.iter().for_each(|block| block.clear_marks());

        self.roots.values().for_each(|value| heap.marker.reach(value));
        if let Some(Pending::Exception(exception)) = self.pending {
            heap.marker.reach(exception);
        }
        heap.marker.finish();
        heap.finalizers.rescue_unreachable(&mut heap.marker);
        let unreachable: Vec<_> = heap.foreign.extract_if(|&cell, _| !is_marked(cell)).collect();
        heap.sweep();
        heap.statistics.collections += 1;
        heap.statistics.collection_time += started.elapsed();
        // The host's destructors run last, so that one that panics leaves the heap in order.
        drop(unreachable);
    }
}

impl Heap {
    /// # Safety
    /// That many words must be readable from `start`.
    unsafe fn scan(&mut self, start: usize, words: usize) {
        for index in 0..words {
            // The read is volatile because the compiler knows nothing of what other frames hold.
            self.reach_possible((start as *const usize).add(index).read_volatile());
        }
        self.marker.scanned += words * WORD_SIZE;
    }

    /// Keeps the cell that a word points into, if it does.
    fn reach_possible(&mut self, word: usize) {
        if !(1..HEAP_LIMIT).contains(&(word as u64)) {
            return;
        }
        let cell = if self.pool.contains(word) {
            // SAFETY: the pool has just said that the address is in one of its blocks.
            unsafe { Block::containing(word) }.find(word)
        } else {
            self.large.find(word)
        };
        if let Some(cell) = cell {
            self.marker.reach(cell.value());
        }
    }

    fn sweep(&mut self) {
        for cell in self.stressed.iter_mut().flat_map(|cells| cells.extract_if(.., |&mut cell| !is_marked(cell))) {
            // SAFETY: it is a small cell, and nothing reaches it.
            unsafe { poison(cell.address(), Block::containing(cell.address()).cell_size()) };
        }
        self.large.sweep(self.stressed.is_some());
        self.runs.fill(Run::default());
        self.unswept.iter_mut().for_each(Vec::clear);
        let mut small_bytes = 0;
        self.blocks.retain(|&block| {
            let (live, free) = block.occupancy();
            small_bytes += live;
            match SizeClass::of(block.cell_size()) {
                _ if live == 0 => self.pool.give_back(block),
                Some(class) if free > 0 => self.unswept[class.index()].push(block),
                _ => {}
            }
            live > 0
        });

        // Allocating in proportion to what had to be marked keeps the total work linear. Large buffers without
        // references cost nothing to mark, so they earn little more garbage.
        let marked = small_bytes + std::mem::take(&mut self.marker.scanned);
        self.budget = LEAST_BUDGET.max(marked + marked / 2 + self.large.bytes() / 4);
        self.allocated = 0;
        self.statistics.live_bytes = small_bytes + self.large.bytes();
        self.pool.trim(KEPT_FREE.max(2 * self.budget));
    }
}
