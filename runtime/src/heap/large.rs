//! The large-object space: cells that are too large for a block, each taken from the system's allocator.

use std::alloc::{Layout, alloc_zeroed, dealloc};

use super::block::poison;
use super::cell::{Cell, flag};
use super::pool::advise_huge_pages;

/// Spare bytes after a cell, so that compiled code may read four bytes at the last character of a text.
const SLACK: usize = 8;

#[derive(Default)]
pub struct LargeCells {
    cells: Vec<(Cell, Layout)>,
    bytes: usize,
}

impl LargeCells {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn allocate(&mut self, bytes: usize) -> Option<Cell> {
        let layout = Layout::from_size_align(bytes.checked_add(SLACK)?, 16).ok()?;
        // SAFETY: the size is not zero.
        let address = std::ptr::NonNull::new(unsafe { alloc_zeroed(layout) })?.as_ptr() as usize;
        advise_huge_pages(address, bytes);
        // SAFETY: it was just allocated.
        let cell = unsafe { Cell::at(address) };
        self.cells.push((cell, layout));
        self.bytes += layout.size();
        Some(cell)
    }

    /// Unmarks all cells, and sorts them for [`Self::find`].
    pub fn prepare(&mut self) {
        self.cells.sort_by_key(|&(cell, _)| cell);
        self.cells.iter().for_each(|(cell, _)| cell.clear(flag::MARKED));
    }

    pub fn find(&self, address: usize) -> Option<Cell> {
        let after = self.cells.partition_point(|(cell, _)| cell.address() <= address);
        let &(cell, layout) = self.cells.get(after.checked_sub(1)?)?;
        (address < cell.address() + layout.size()).then_some(cell)
    }

    /// Whether a cell starts at the address. Unlike [`Self::find`] it needs no sorting, and takes linear time.
    pub fn has_cell_at(&self, address: usize) -> bool {
        self.cells.iter().any(|(cell, _)| cell.address() == address)
    }

    pub fn sweep(&mut self, poisons: bool) {
        for (cell, layout) in self.cells.extract_if(.., |(cell, _)| !cell.has(flag::MARKED)) {
            if poisons {
                // SAFETY: nothing reaches the cell.
                unsafe { poison(cell.address(), layout.size()) };
            }
            self.bytes -= layout.size();
            // SAFETY: nothing reaches the cell, and it has just left the list.
            unsafe { free(cell, layout) };
        }
    }
}

impl Drop for LargeCells {
    fn drop(&mut self) {
        // SAFETY: no value is used after its heap is dropped.
        self.cells.iter().for_each(|&(cell, layout)| unsafe { free(cell, layout) });
    }
}

/// # Safety
/// The cell must have been allocated with this layout, and nothing may use it any more.
unsafe fn free(cell: Cell, layout: Layout) {
    dealloc(cell.address() as *mut u8, layout);
}
