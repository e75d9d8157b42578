//! One garbage collection: scan the roots, mark what they reach, and queue the blocks for lazy sweeping.
//!
//! The stack and the registers are *conservative roots*: any word in them that points into a cell keeps that cell
//! alive. That is safe because cells never move. All other roots are precise.

use std::time::Instant;

use super::block::{Block, poison};
use super::mark::is_marked;
use super::{Heap, LEAST_BUDGET, Run, SizeClass};
use crate::layout::{HEAP_LIMIT, WORD_SIZE};
use crate::{Pending, Runtime, stack};

/// Free blocks up to this many bytes are never returned to the system. Keeping them costs resident memory, and
/// returning them costs page faults when they are needed again.
const KEPT_FREE: usize = 16 << 20;

impl Runtime {
    /// Collects garbage. It does nothing unless it is called on the script's stack, since references on any other stack
    /// could not be found.
    #[inline(never)]
    pub(crate) fn collect(&mut self) {
        let (registers, top) = stack::capture_registers();
        let stack = self.stack.clone();
        if !stack.contains(&top) {
            return;
        }
        let started = Instant::now();
        let heap = &mut self.heap;
        heap.marker.learn(&self.classes);
        heap.statistics = heap.statistics();
        heap.large.prepare();

        // Conservative scanning tells cells from garbage by the last collection's marks, so it comes before the marks
        // are cleared.

        registers.into_iter().for_each(|word| heap.reach_conservatively(word));
        // SAFETY: these are the used parts of the two stacks that the script is running on.
        unsafe {
            heap.scan(top, (stack.end - top) / WORD_SIZE);
            heap.scan(self.registers.start, self.registers.used);
        }
        heap.blocks.iter().for_each(|block| block.clear_marks());

        self.roots.values().for_each(|value| heap.marker.reach(value));
        if let Some(Pending::Exception(exception)) = self.pending {
            heap.marker.reach(exception);
        }
        heap.marker.finish();
        heap.finalizers.rescue_unreachable(&mut heap.marker);
        self.files.close_unreachable(is_marked);
        let unreachable: Vec<_> = heap.foreign.extract_if(|&cell, _| !is_marked(cell)).collect();
        heap.sweep();
        heap.statistics.collections += 1;
        heap.statistics.collection_time += started.elapsed();
        // The host's destructors run last, so that one that panics leaves the heap in order.
        drop(unreachable);
    }
}

impl Heap {
    /// Treats a range of words as conservative roots.
    ///
    /// # Safety
    /// That many words must be readable from `start`.
    unsafe fn scan(&mut self, start: usize, words: usize) {
        for index in 0..words {
            // The read is volatile because the compiler knows nothing of what other frames hold.
            self.reach_conservatively((start as *const usize).add(index).read_volatile());
        }
        self.marker.scanned += words * WORD_SIZE;
    }

    /// Keeps alive the cell that a word points into, if there is one.
    fn reach_conservatively(&mut self, word: usize) {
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

    /// Frees the dead large cells and the empty blocks, queues the other blocks for lazy sweeping, and sets the next
    /// budget.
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

        // A budget in proportion to what was marked keeps the total work linear in what is allocated. A greater factor
        // than 1.5 would trade memory for fewer collections. A large buffer without references costs nothing to mark,
        // so large cells add only a quarter of their size.
        let marked = small_bytes + std::mem::take(&mut self.marker.scanned);
        self.budget = LEAST_BUDGET.max(marked + marked / 2 + self.large.bytes() / 4);
        self.allocated = 0;
        self.statistics.live_bytes = small_bytes + self.large.bytes();
        self.pool.trim(KEPT_FREE.max(2 * self.budget));
    }
}
