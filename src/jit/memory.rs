//! Memory for machine code. No page is writable and executable at once.
//!
//! Each function gets pages of its own, which are written and then made executable for good. So code that may be
//! running is never touched, and if the system refuses a step, only the new function is lost.

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};
use region::{Allocation, Protection};
use wasmtime_internal_jit_icache_coherence::pipeline_flush_mt;

use super::loop_alignment::LINE_SIZE;

/// Pages are mapped this many bytes at a time, which weighs system calls against address space that stays unused.
const CHUNK_SIZE: usize = 256 << 10;

#[derive(Default)]
pub struct CodeMemory {
    chunks: Vec<Allocation>,
    /// The unused pages of the last chunk, which are writable.
    free: Range<usize>,
    /// Where in its page the last function ended.
    last_end: usize,
    /// Written since the last `finalize`.
    written: Vec<Range<usize>>,
    /// Where in a cache line the next function starts. The compiler sets it, and Cranelift has no way to pass it on.
    pub offset_in_line: Arc<AtomicU32>,
}

// SAFETY: an `Allocation` is a mapping that this value alone owns; nothing ties it to a thread.
unsafe impl Send for CodeMemory {}

impl CodeMemory {
    /// Functions that all started at the top of a page would compete for the same few sets of the instruction cache.
    /// So each starts where the last one ended, unless it would then take one more page.
    fn offset_in_page(&self, size: usize, align: usize) -> usize {
        let least = self.offset_in_line.load(Ordering::Relaxed) as usize;
        let staggered = self.last_end.next_multiple_of(align.max(LINE_SIZE as usize)) + least;
        if whole_pages(staggered + size) == whole_pages(least + size) { staggered } else { least }
    }

    fn make_executable(&mut self) -> io::Result<()> {
        for range in self.written.drain(..) {
            // SAFETY: the range lies in a live chunk, its code is complete, and its pages hold nothing else.
            unsafe {
                flush_instruction_cache(&range);
                region::protect(range.start as *const u8, range.len(), Protection::READ_EXECUTE)
            }
            .map_err(io::Error::other)?;
        }
        // A script may move to another thread, whose processor must drop what it has fetched from these addresses.
        pipeline_flush_mt().map_err(io::Error::other)
    }
}

impl JITMemoryProvider for CodeMemory {
    /// Only code is ever defined, so the kind does not matter.
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let offset = self.offset_in_page(size, align as usize);
        let needed = whole_pages(offset + size);
        if needed > self.free.len() {
            let mut chunk = region::alloc(needed.max(CHUNK_SIZE), Protection::READ_WRITE).map_err(io::Error::other)?;
            let start = chunk.as_mut_ptr::<u8>().expose_provenance();
            self.free = start..start + chunk.len();
            self.chunks.push(chunk);
        }
        let start = self.free.start + offset;
        self.free.start += needed;
        self.last_end = (offset + size) % region::page::size();
        self.written.push(start..start + size);
        Ok(start as *mut u8)
    }

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        self.make_executable().map_err(|err| ModuleError::Allocation { err })
    }

    unsafe fn free_memory(&mut self) {
        *self = Self::default();
    }
}

fn whole_pages(bytes: usize) -> usize {
    bytes.next_multiple_of(region::page::size())
}

/// # Safety
/// The range must be mapped.
unsafe fn flush_instruction_cache(range: &Range<usize>) {
    unsafe extern "C" {
        fn __clear_cache(start: usize, end: usize);
    }
    if !cfg!(target_arch = "x86_64") {
        // SAFETY: the caller promises that the range is mapped.
        unsafe { __clear_cache(range.start, range.end) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adding_a_function_leaves_the_earlier_ones_executable() {
        let (mut memory, mut earlier) = (CodeMemory::default(), Vec::new());
        let protection = |address: *mut u8| region::query(address).unwrap().protection();
        for size in [10, 100, 4000, 5000, 10, CHUNK_SIZE + 1, 10] {
            let start = memory.allocate(size, 16, JITMemoryKind::Executable).unwrap();
            let ends = [start, start.wrapping_add(size - 1)];
            assert_eq!(ends.map(protection), [Protection::READ_WRITE; 2]);
            assert!(earlier.iter().all(|&address| protection(address) == Protection::READ_EXECUTE));
            memory.finalize(BranchProtection::None).unwrap();
            earlier.extend(ends);
        }
    }
}
