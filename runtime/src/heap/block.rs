//! Size classes, and the blocks that hold the cells of one size class with their mark bitmap.

use std::ops::Range;

use super::cell::{Cell, fill_bytes};

/// Blocks are aligned to their size, so masking an address finds its block. Larger blocks would need fewer refills, but
/// each size class in use takes at least one.
pub const BLOCK_SIZE: usize = 32 << 10;
/// The unit of cell sizes, and the bytes that one mark bit covers.
const GRANULE: usize = 8;
const MARK_WORDS: usize = BLOCK_SIZE / GRANULE / 64;
const FIRST_CELL: usize = size_of::<BlockHeader>().next_multiple_of(64);
/// Spare bytes at the end of a block, so that compiled code may read four bytes at the last character of the last cell.
const SLACK: usize = 8;

/// The cell size of each size class. More classes would waste less of each cell, but leave more blocks partly empty.
/// The steps are 8 bytes up to 128, and then at most about a third. The largest sizes are chosen to fill a block
/// with little left over.
const SIZES: [u16; 35] = [
    16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120, 128, 160, 192, 224, 256, 320, 384, 448, 512, 640, 768,
    896, 1024, 1280, 1536, 1784, 2144, 2680, 3216, 4016, 5360,
];
const LARGEST: usize = SIZES[SIZES.len() - 1] as usize;

static CLASS_BY_GRANULES: [u8; LARGEST / GRANULE + 1] = {
    let mut table = [0; LARGEST / GRANULE + 1];
    let (mut granules, mut class) = (0, 0);
    while granules < table.len() {
        if granules * GRANULE > SIZES[class] as usize {
            class += 1;
        }
        table[granules] = class as u8;
        granules += 1;
    }
    table
};

/// An index into [`SIZES`].
#[derive(Clone, Copy)]
pub struct SizeClass(u8);

impl SizeClass {
    pub const COUNT: usize = SIZES.len();

    /// The smallest size class that holds `bytes`. None if they need a large cell.
    #[inline]
    pub fn of(bytes: usize) -> Option<Self> {
        CLASS_BY_GRANULES.get(bytes.div_ceil(GRANULE)).copied().map(Self)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }

    #[inline]
    pub fn size(self) -> usize {
        SIZES[self.index()].into()
    }
}

#[repr(C)]
struct BlockHeader {
    /// A bit for each granule, set at the start of each cell that the last collection reached.
    marks: [u64; MARK_WORDS],
    /// Zero while the block is free.
    cell_size: usize,
    /// The offset at which the last whole cell ends.
    end: usize,
    /// How far the lazy sweep has come. Unmarked cells below this offset have been handed out since the last
    /// collection, and unmarked cells above it hold garbage.
    swept: usize,
}

/// The address of a block, which starts with its [`BlockHeader`].
#[derive(Clone, Copy)]
pub struct Block(usize);

impl Block {
    /// # Safety
    /// The address must be in a block of a pool that is still mapped.
    #[inline]
    pub unsafe fn containing(address: usize) -> Self {
        Self(address & !(BLOCK_SIZE - 1))
    }

    pub fn address(self) -> usize {
        self.0
    }

    #[inline]
    fn with_header<R>(self, access: impl FnOnce(&mut BlockHeader) -> R) -> R {
        // SAFETY: a block starts with its header, which nothing else refers to and no caller re-enters.
        access(unsafe { &mut *(self.0 as *mut BlockHeader) })
    }

    pub fn assign(self, class: SizeClass) {
        let cell_size = class.size();
        let end = FIRST_CELL + (BLOCK_SIZE - FIRST_CELL - SLACK) / cell_size * cell_size;
        self.with_header(|header| *header = BlockHeader { marks: [0; MARK_WORDS], cell_size, end, swept: FIRST_CELL });
    }

    pub fn retire(self) {
        self.with_header(|header| header.cell_size = 0);
    }

    pub fn cell_size(self) -> usize {
        self.with_header(|header| header.cell_size)
    }

    /// Sweeps on to the next run of free cells, and claims at most `most` bytes of it.
    pub fn next_run(self, most: usize) -> Option<Range<usize>> {
        self.with_header(|header| {
            let mut start = header.swept;
            while start < header.end && header.is_marked(start) {
                start += header.cell_size;
            }
            header.swept = header.next_mark(start).min(start.saturating_add(most));
            (start < header.end).then(|| self.0 + start..self.0 + header.swept)
        })
    }

    /// The cell that an address points into, unless it is known to be garbage.
    pub fn find(self, address: usize) -> Option<Cell> {
        self.with_header(|header| {
            let within = (address - self.0).checked_sub(FIRST_CELL)?;
            let offset = FIRST_CELL + within - within.checked_rem(header.cell_size)?;
            // SAFETY: a cell that is marked, or was handed out since, has not been freed.
            (offset < header.swept || header.is_marked(offset)).then(|| unsafe { Cell::at(self.0 + offset) })
        })
    }

    pub fn clear_marks(self) {
        self.with_header(|header| (header.marks, header.swept) = ([0; MARK_WORDS], FIRST_CELL));
    }

    /// Sets the cell's mark bit, and returns whether it was clear.
    ///
    /// # Safety
    /// The cell must not be a large one.
    #[inline]
    pub unsafe fn mark(cell: Cell) -> bool {
        let granule = cell.address() % BLOCK_SIZE / GRANULE;
        Self::containing(cell.address()).with_header(|header| {
            let (word, bit) = (&mut header.marks[granule / 64], 1 << (granule % 64));
            let was_clear = *word & bit == 0;
            *word |= bit;
            was_clear
        })
    }

    /// # Safety
    /// The cell must not be a large one.
    pub unsafe fn is_marked(cell: Cell) -> bool {
        Self::containing(cell.address()).with_header(|header| header.is_marked(cell.address() % BLOCK_SIZE))
    }

    /// The bytes in the block's marked cells, and the bytes in its unmarked cells.
    pub fn occupancy(self) -> (usize, usize) {
        self.with_header(|header| {
            let live = header.marks.iter().map(|word| word.count_ones() as usize).sum::<usize>() * header.cell_size;
            (live, header.end - FIRST_CELL - live)
        })
    }
}

impl BlockHeader {
    #[inline]
    fn is_marked(&self, offset: usize) -> bool {
        let granule = offset / GRANULE;
        self.marks[granule / 64] >> (granule % 64) & 1 != 0
    }

    /// The offset of the first marked cell from `offset` on, or the end.
    fn next_mark(&self, offset: usize) -> usize {
        let granule = offset / GRANULE;
        let mut wanted = u64::MAX << (granule % 64);
        for (index, word) in self.marks.iter().enumerate().skip(granule / 64) {
            if word & wanted != 0 {
                return (index * 64 + (word & wanted).trailing_zeros() as usize) * GRANULE;
            }
            wanted = u64::MAX;
        }
        self.end
    }
}

/// Overwrites a freed cell so that any later use fails loudly: as a class, a length or an address, the pattern is far
/// too big.
///
/// # Safety
/// The range must be that of a cell which nothing uses any more.
pub unsafe fn poison(start: usize, bytes: usize) {
    fill_bytes(start, bytes, 0x5a);
}
