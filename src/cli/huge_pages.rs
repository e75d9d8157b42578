//! Has the C library's heap use huge pages for a large program, which saves most of the page faults of checking it.
//!
//! glibc has no call for this. But once it has freed a block of up to 32 MiB, it takes blocks of that size from its
//! heap, where they can be marked for huge pages and given back to be used for everything else (see
//! `M_MMAP_THRESHOLD` in mallopt(3)). No page is touched here. This is for the command alone, as a host owns its heap.

use std::hint::black_box;

use vidi_runtime::{advise_huge_pages, stack};

/// About how much memory the syntax tree and the model take for each byte of source.
const MEMORY_FOR_EACH_BYTE: usize = 50;
/// A smaller source fills so little of a huge page that clearing the page costs more than the faults.
const LEAST_SOURCE: usize = 32 << 10;
/// A source that is mostly comments or texts needs far less than its estimate, so the estimate has a limit.
const MOST_MEMORY: usize = 256 << 20;
/// The size of the blocks that are marked, which must be within the 32 MiB.
const BLOCK: usize = 16 << 20;
/// The size of the block that stays allocated above the others, so that the heap does not shrink when they are freed.
const FENCE: usize = 1 << 20;

/// Prepares the heap for checking a source of this many bytes, unless an earlier source has done so.
pub fn expect_source(bytes: usize) {
    static PREPARED: std::sync::Once = std::sync::Once::new();
    if cfg!(all(target_os = "linux", target_env = "gnu")) && bytes >= LEAST_SOURCE && !stack::is_address_space_limited()
    {
        PREPARED.call_once(|| prepare(MOST_MEMORY.min(bytes * MEMORY_FOR_EACH_BYTE)));
    }
}

fn prepare(bytes: usize) {
    drop(allocate(BLOCK + FENCE));
    let blocks: Vec<_> = (0..bytes.div_ceil(BLOCK)).map_while(|_| allocate(BLOCK)).collect();
    std::mem::forget(allocate(FENCE));
    blocks.iter().for_each(|block| advise_huge_pages(block.as_ptr().addr(), BLOCK));
}

fn allocate(bytes: usize) -> Option<Vec<u8>> {
    let mut block = Vec::new();
    block.try_reserve_exact(bytes).ok()?;
    Some(black_box(block))
}
