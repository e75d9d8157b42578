//! Memory for machine code. Functions are packed together, and no page is writable and executable at once.
//!
//! Adding a function makes the last page of earlier code writable for a moment. That is safe because a script's
//! code runs only on the thread that is compiling.

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};
use region::{Allocation, Protection};

use super::placement::LINE_SIZE;

const CHUNK_SIZE: usize = 256 << 10;

#[derive(Default)]
pub struct CodeMemory {
    chunks: Vec<Allocation>,
    /// The unused addresses of the last chunk.
    free: Range<usize>,
    /// Written since the last `finalize`.
    writable: Vec<Range<usize>>,
    /// Where in a cache line the next function starts. The compiler sets it, and Cranelift has no way to pass it on.
    pub offset_in_line: Arc<AtomicU32>,
}

// SAFETY: an `Allocation` is a mapping that this value alone owns; nothing ties it to a thread.
unsafe impl Send for CodeMemory {}

impl JITMemoryProvider for CodeMemory {
    /// Only code is ever defined, so the kind does not matter.
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let offset = self.offset_in_line.load(Ordering::Relaxed) as usize;
        let mut start = self.free.start.next_multiple_of(align.max(LINE_SIZE.into()) as usize) + offset;

        if start + size > self.free.end {
            let mut chunk =
                region::alloc((offset + size).max(CHUNK_SIZE), Protection::NONE).map_err(io::Error::other)?;
            start = chunk.as_mut_ptr::<u8>().expose_provenance();
            self.free.end = start + chunk.len();
            start += offset;
            self.chunks.push(chunk);
        }
        self.free.start = start + size;
        self.writable.push(start..start + size);
        // SAFETY: the range lies in the last chunk, and no code runs there before `finalize`.
        unsafe { region::protect(start as *const u8, size, Protection::READ_WRITE) }.map_err(io::Error::other)?;
        Ok(start as *mut u8)
    }

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        for range in self.writable.drain(..) {
            // SAFETY: the range lies in a live chunk, and its code is complete.
            unsafe {
                flush_instruction_cache(&range);
                region::protect(range.start as *const u8, range.len(), Protection::READ_EXECUTE)
            }
            .map_err(|error| ModuleError::Allocation { err: io::Error::other(error) })?;
        }
        Ok(())
    }

    unsafe fn free_memory(&mut self) {
        *self = Self::default();
    }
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
