//! Takes memory for blocks from the system, and keeps the blocks that are free.

use super::block::{BLOCK_SIZE, Block};

/// Memory is mapped in chunks with the size and the alignment of a huge page.
const CHUNK_SIZE: usize = 2 << 20;
/// This many chunks use small pages, so that a short script touches only the memory that it needs. Later chunks use
/// huge pages, which save page faults.
const SMALL_HEAP_CHUNKS: usize = 1;

#[derive(Default)]
pub struct Pool {
    /// The addresses of the chunks, sorted.
    chunks: Vec<usize>,
    /// The free blocks that are all zeros and cost no memory yet. The `dirty` ones have been used.
    clean: Vec<Block>,
    dirty: Vec<Block>,
}

impl Pool {
    /// A free block, and whether it is all zeros. None if the system has no memory left.
    pub fn take(&mut self) -> Option<(Block, bool)> {
        if let Some(block) = self.dirty.pop() {
            return Some((block, false));
        }
        if self.clean.is_empty() {
            self.add_chunk()?;
        }
        self.clean.pop().map(|block| (block, true))
    }

    pub fn give_back(&mut self, block: Block) {
        block.retire();
        self.dirty.push(block);
    }

    /// Returns the memory of free blocks to the system, except for `kept` bytes.
    pub fn trim(&mut self, kept: usize) {
        let mut surplus = self.dirty.split_off((kept / BLOCK_SIZE).min(self.dirty.len()));
        surplus.sort_unstable_by_key(|block| block.address());
        for run in surplus.chunk_by(|a, b| a.address() + BLOCK_SIZE == b.address()) {
            // SAFETY: the run is of adjacent free blocks.
            let is_discarded = unsafe { discard(run[0].address(), run.len() * BLOCK_SIZE) };
            if is_discarded { &mut self.clean } else { &mut self.dirty }.extend(run);
        }
    }

    #[inline]
    pub fn contains(&self, address: usize) -> bool {
        self.chunks.binary_search(&(address & !(CHUNK_SIZE - 1))).is_ok()
    }

    fn add_chunk(&mut self) -> Option<()> {
        // Twice the size always holds an aligned chunk.
        // SAFETY: the mapping is a new one.
        let start = unsafe { map(0, 2 * CHUNK_SIZE, 0) }?;
        let chunk = start.next_multiple_of(CHUNK_SIZE);
        // SAFETY: these are the two ends of the new mapping, on either side of the chunk.
        unsafe {
            unmap(start, chunk - start);
            unmap(chunk + CHUNK_SIZE, start + CHUNK_SIZE - chunk);
        }
        advise_page_size(chunk, CHUNK_SIZE, self.chunks.len() >= SMALL_HEAP_CHUNKS);
        self.chunks.insert(self.chunks.partition_point(|&other| other < chunk), chunk);
        // SAFETY: the chunk is mapped, and belongs to this pool.
        self.clean.extend(
            (chunk..chunk + CHUNK_SIZE).step_by(BLOCK_SIZE).rev().map(|start| unsafe { Block::containing(start) }),
        );
        Some(())
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // SAFETY: no value is used after its heap is dropped.
        self.chunks.iter().for_each(|&chunk| unsafe { unmap(chunk, CHUNK_SIZE) });
    }
}

/// # Safety
/// With `MAP_FIXED`, the range must hold only free blocks of a pool.
unsafe fn map(address: usize, bytes: usize, flags: i32) -> Option<usize> {
    let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | flags);
    let start = libc::mmap(address as *mut _, bytes, access, flags, -1, 0);
    (start != libc::MAP_FAILED).then_some(start as usize)
}

/// # Safety
/// The range must be part of a mapping of a pool that nothing uses any more.
unsafe fn unmap(address: usize, bytes: usize) {
    if bytes > 0 {
        libc::munmap(address as *mut _, bytes);
    }
}

/// Returns the range's pages to the system, and says whether the range now reads as zeros.
///
/// # Safety
/// The range must hold only free blocks.
unsafe fn discard(address: usize, bytes: usize) -> bool {
    if cfg!(target_os = "linux") {
        libc::madvise(address as *mut _, bytes, libc::MADV_DONTNEED) == 0
    } else {
        map(address, bytes, libc::MAP_FIXED).is_some()
    }
}

/// Asks for huge pages, or for small ones, in the whole chunks within the range. Huge pages save most of the page
/// faults of a growing heap.
pub fn advise_page_size(address: usize, bytes: usize, huge: bool) {
    let (start, end) = (address.next_multiple_of(CHUNK_SIZE), (address + bytes) & !(CHUNK_SIZE - 1));
    if start < end {
        #[cfg(target_os = "linux")]
        // SAFETY: the advice changes no content.
        unsafe {
            libc::madvise(start as *mut _, end - start, if huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE })
        };
        #[cfg(not(target_os = "linux"))]
        let _ = huge;
    }
}
