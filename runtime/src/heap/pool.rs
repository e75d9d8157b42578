//! Takes memory for blocks from the system, and keeps the blocks that are free.

use std::ops::Range;

use super::block::{BLOCK_SIZE, Block};

/// A large heap is mapped in chunks with the size and the alignment of a huge page, which save page faults.
const CHUNK_SIZE: usize = 2 << 20;
/// A heap starts with chunks of this size, in small pages, until it has [`CHUNK_SIZE`]. So a small script takes little
/// address space and touches only the memory that it needs, at the price of a few more system calls for a large one.
const SMALL_CHUNK_SIZE: usize = 256 << 10;

#[derive(Default)]
pub struct Pool {
    /// The addresses of the chunks, sorted.
    chunks: Vec<Range<usize>>,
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
        let after = self.chunks.partition_point(|chunk| chunk.end <= address);
        self.chunks.get(after).is_some_and(|chunk| chunk.contains(&address))
    }

    /// Whether the heap has not yet outgrown its small chunks.
    pub fn is_small(&self) -> bool {
        self.chunks.len() < CHUNK_SIZE / SMALL_CHUNK_SIZE
    }

    fn add_chunk(&mut self) -> Option<()> {
        let chunk = if self.is_small() {
            map_aligned(SMALL_CHUNK_SIZE, BLOCK_SIZE)
        } else {
            map_aligned(CHUNK_SIZE, CHUNK_SIZE)
        }?;
        advise(chunk.clone(), !self.is_small());
        self.chunks.insert(self.chunks.partition_point(|other| other.start < chunk.start), chunk.clone());
        // SAFETY: the chunk is mapped, and belongs to this pool.
        self.clean.extend(chunk.step_by(BLOCK_SIZE).rev().map(|start| unsafe { Block::containing(start) }));
        Some(())
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // SAFETY: no value is used after its heap is dropped.
        self.chunks.iter().for_each(|chunk| unsafe { unmap(chunk.start, chunk.len()) });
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

/// Asks for huge pages in the whole chunks within the range.
pub fn advise_huge_pages(address: usize, bytes: usize) {
    advise(address.next_multiple_of(CHUNK_SIZE)..(address + bytes) & !(CHUNK_SIZE - 1), true);
}

/// Asks for huge pages, which save most of the page faults of a growing heap, or for small ones.
fn advise(pages: Range<usize>, huge: bool) {
    #[cfg(target_os = "linux")]
    if !pages.is_empty() {
        let advice = if huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
        // SAFETY: the advice changes no content.
        unsafe { libc::madvise(pages.start as *mut _, pages.len(), advice) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (pages, huge);
}

/// The exact size is tried first. That often lands next to an earlier chunk, and the system then counts the two as one
/// mapping, of which a process may have only some 65,000.
fn map_aligned(bytes: usize, alignment: usize) -> Option<Range<usize>> {
    // SAFETY: each mapping is a new one, and only those parts of it are unmapped that are not handed out.
    unsafe {
        let exact = map(0, bytes, 0)?;
        if exact.is_multiple_of(alignment) {
            return Some(exact..exact + bytes);
        }
        unmap(exact, bytes);
        let start = map(0, bytes + alignment, 0)?;
        let chunk = start.next_multiple_of(alignment);
        unmap(start, chunk - start);
        unmap(chunk + bytes, start + alignment - chunk);
        Some(chunk..chunk + bytes)
    }
}
