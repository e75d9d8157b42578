//! Allocates cells, and decides when to collect and when memory has run out.

use super::block::BLOCK_SIZE;
use super::{Buffer, Cell, Header, Heap, Run, SizeClass, Statistics, fill_bytes, flag, limit};
use crate::layout::BUFFER_CONTENT;
use crate::{Raised, Runtime, Stop};

/// A heap of up to this size does not ask the system for its memory limit, which takes reading several files. The
/// default limit is half of the process's memory, and any process is assumed to have 16 MiB.
const SURELY_AVAILABLE: usize = 8 << 20;

impl Runtime {
    /// A cell of at least `bytes`, all zeros after its header.
    ///
    /// # Safety
    /// Those bytes must be room for what the class holds, and be made a valid value of it before the next allocation.
    #[inline(always)]
    pub(crate) unsafe fn allocate(&mut self, header: Header, bytes: usize) -> Result<Cell, Raised> {
        let Some(class) = SizeClass::of(bytes) else { return self.allocate_large(header, bytes) };
        let Run { cursor, limit } = self.heap.runs[class.index()];
        if cursor == limit {
            self.refill(class)?;
        }
        let run = &mut self.heap.runs[class.index()];
        let cell = Cell::at(run.cursor);
        run.cursor += class.size();
        Ok(cell.initialize(header))
    }

    /// A zeroed buffer, whose capacity is all that its cell has room for.
    pub(crate) fn allocate_buffer(&mut self, capacity: usize, holds_references: bool) -> Result<Buffer, Raised> {
        let wanted = capacity.saturating_add(BUFFER_CONTENT);
        let bytes = SizeClass::of(wanted).map_or(wanted, SizeClass::size);
        let header = Header { flags: if holds_references { flag::REFERENCES } else { 0 }, ..Buffer::CLASS.into() };
        // SAFETY: the cell is new, and has a buffer's header before that many bytes.
        Ok(unsafe { Buffer::new(self.allocate(header, bytes)?, bytes - BUFFER_CONTENT) })
    }

    /// The slow path of allocation: finds the size class a new run of free cells, collecting or growing the heap if it
    /// must.
    #[cold]
    fn refill(&mut self, class: SizeClass) -> Result<(), Raised> {
        self.collect_if_due(0);
        if self.heap.sweep_for(class) {
            return Ok(());
        }
        if !self.heap.has_room(BLOCK_SIZE) {
            self.collect_at_limit()?;
            if self.heap.sweep_for(class) {
                return Ok(());
            }
        }
        match self.heap.has_room(BLOCK_SIZE).then(|| self.heap.add_block(class)) {
            Some(true) => Ok(()),
            // A heap this small is not what has used the memory up.
            Some(false) if self.heap.pool.is_small() => {
                Err(self.stop(Stop::Refused("the system refused memory for the script's heap".into())))
            }
            Some(false) | None => Err(self.out_of_memory()),
        }
    }

    /// # Safety
    /// As for [`Self::allocate`].
    #[cold]
    unsafe fn allocate_large(&mut self, header: Header, bytes: usize) -> Result<Cell, Raised> {
        self.collect_if_due(bytes);
        self.reserve_memory(bytes)?;
        let cell = self.heap.large.allocate(bytes).ok_or_else(|| self.out_of_memory())?;
        self.heap.allocated += bytes;
        Ok(cell.initialize(Header { flags: header.flags | flag::LARGE, ..header }))
    }

    /// Counts memory outside the heap that a collection may free, and collects if one is due or if `total`, which is
    /// all such memory, does not fit under the limit.
    pub(crate) fn note_outside_allocation(&mut self, bytes: usize, total: usize) {
        self.heap.allocated += bytes;
        if self.heap.has_room(total) { self.collect_if_due(0) } else { self.collect() }
    }

    fn collect_if_due(&mut self, coming: usize) {
        if self.heap.stressed.is_some() || self.heap.allocated.saturating_add(coming) > self.heap.budget {
            self.collect();
        }
    }

    /// Collects because the heap has reached its limit. A heap that is then still more than 15/16 live counts as full.
    /// It would otherwise be collected ever more often, and free less each time.
    fn collect_at_limit(&mut self) -> Result<(), Raised> {
        self.collect();
        let limit = self.max_memory();
        if self.heap.statistics.live_bytes > limit - limit / 16 { Err(self.out_of_memory()) } else { Ok(()) }
    }

    /// Stops the script unless `bytes` more fit under the memory limit. A native calls this before it makes a
    /// temporary whose size the script controls. It may collect.
    #[inline]
    pub(crate) fn reserve_memory(&mut self, bytes: usize) -> Result<(), Raised> {
        if self.heap.has_room(bytes) {
            return Ok(());
        }
        self.collect_at_limit()?;
        if self.heap.has_room(bytes) { Ok(()) } else { Err(self.out_of_memory()) }
    }

    #[cold]
    pub(crate) fn out_of_memory(&mut self) -> Raised {
        let limit = self.max_memory();
        self.stop(Stop::Memory { limit })
    }

    /// The heap's limit in bytes. By default it is half of what the process may use.
    pub fn max_memory(&mut self) -> usize {
        self.heap.max_memory()
    }

    pub fn set_max_memory(&mut self, bytes: usize) {
        self.heap.max_memory = Some(bytes);
    }

    /// Collects at every allocation, and overwrites what is freed, to expose a reference that the collector missed.
    pub fn set_heap_stress(&mut self, is_stressed: bool) {
        self.heap.stressed = is_stressed.then(Vec::new);
        self.heap.runs.fill(Run::default());
    }

    pub fn heap_statistics(&self) -> Statistics {
        self.heap.statistics()
    }
}

impl Heap {
    fn max_memory(&mut self) -> usize {
        *self.max_memory.get_or_insert_with(|| limit::available_memory() / 2)
    }

    #[inline]
    fn has_room(&mut self, bytes: usize) -> bool {
        let size = self.size().saturating_add(bytes);
        (self.max_memory.is_none() && size <= SURELY_AVAILABLE) || size <= self.max_memory()
    }

    /// Sweeps the size class's own blocks until one yields a run of free cells. Returns false if none does.
    fn sweep_for(&mut self, class: SizeClass) -> bool {
        while let Some(&block) = self.unswept[class.index()].last() {
            if self.claim_run(block, class, false) {
                return true;
            }
            self.unswept[class.index()].pop();
        }
        false
    }

    fn add_block(&mut self, class: SizeClass) -> bool {
        let Some((block, is_zeroed)) = self.pool.take() else { return false };
        block.assign(class);
        self.blocks.push(block);
        self.unswept[class.index()].push(block);
        self.claim_run(block, class, is_zeroed)
    }

    fn claim_run(&mut self, block: super::Block, class: SizeClass, is_zeroed: bool) -> bool {
        // In stress mode a run is one cell, which sends every allocation through `refill`, even from compiled code.
        let most = if self.stressed.is_some() { class.size() } else { usize::MAX };
        let Some(run) = block.next_run(most) else { return false };
        if !is_zeroed {
            // SAFETY: the run is of free cells in this block.
            unsafe { fill_bytes(run.start, run.len(), 0) };
        }
        if let Some(cells) = &mut self.stressed {
            // SAFETY: the run is the one cell that is handed out next.
            cells.push(unsafe { Cell::at(run.start) });
        }
        self.allocated += run.len();
        self.runs[class.index()] = Run { cursor: run.start, limit: run.end };
        true
    }
}
