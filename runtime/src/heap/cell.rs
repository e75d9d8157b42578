//! One allocation in the heap, and raw access to its header and words.

use crate::Value;
use crate::class::ClassId;
use crate::layout::{BUFFER_CAPACITY, BUFFER_CONTENT, BUFFER_LONGEST, CLASS, FLAGS, FORM, header};

/// The flags that only the runtime reads. [`crate::layout`] has the others.
pub mod flag {
    /// Allocated by itself rather than in a block.
    pub const LARGE: u8 = 1 << 0;
    /// The mark of a large cell. Blocks keep theirs in a bitmap.
    pub const MARKED: u8 = 1 << 1;
    pub const FINALIZED: u8 = 1 << 3;
    /// The words of a buffer, or the values of a map, are references.
    pub const REFERENCES: u8 = 1 << 5;
    pub const REFERENCE_KEYS: u8 = 1 << 6;
}

/// The first word of a cell.
#[derive(Clone, Copy)]
pub struct Header {
    pub class: ClassId,
    pub flags: u8,
    pub form: u8,
}

impl From<ClassId> for Header {
    #[inline]
    fn from(class: ClassId) -> Self {
        Self { class, flags: 0, form: 0 }
    }
}

/// The address of a live allocation. Whoever holds one knows its layout, and passes only offsets within it.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell(usize);

impl Cell {
    #[inline]
    pub const fn at(address: usize) -> Self {
        Self(address)
    }

    #[inline]
    pub const fn address(self) -> usize {
        self.0
    }

    #[inline]
    pub const fn value(self) -> Value {
        // SAFETY: a cell is a live allocation.
        unsafe { Value::from_bits(self.0 as u64) }
    }

    #[inline]
    pub fn read<T: Copy>(self, offset: usize) -> T {
        // SAFETY: the cell is live, and its layout has an aligned `T` at this offset.
        unsafe { *((self.0 + offset) as *const T) }
    }

    #[inline]
    pub fn write<T: Copy>(self, offset: usize, content: T) {
        // SAFETY: as for `read`. Only the thread that runs the script touches its heap.
        unsafe { *((self.0 + offset) as *mut T) = content }
    }

    #[inline]
    pub fn word(self, offset: usize) -> u64 {
        self.read(offset)
    }

    #[inline]
    pub fn class(self) -> ClassId {
        ClassId(self.read(CLASS))
    }

    /// # Safety
    /// The class must have the same layout, and nothing may have asked for the old one.
    pub unsafe fn set_class(self, class: ClassId) {
        self.write(CLASS, class.0);
    }

    #[inline]
    pub fn form(self) -> u8 {
        self.read(FORM)
    }

    #[inline]
    pub fn has(self, flag: u8) -> bool {
        self.read::<u8>(FLAGS) & flag != 0
    }

    #[inline]
    pub fn set(self, flag: u8) {
        self.write(FLAGS, self.read::<u8>(FLAGS) | flag);
    }

    #[inline]
    pub fn clear(self, flag: u8) {
        self.write(FLAGS, self.read::<u8>(FLAGS) & !flag);
    }

    #[inline]
    pub(super) fn initialize(self, Header { class, flags, form }: Header) -> Self {
        self.write(0, header(class, flags, form));
        self
    }
}

/// A cell without a class of its own, in which an array, a text or a map keeps its content. Its owner points at the
/// content, not at the header.
#[derive(Clone, Copy)]
pub struct Buffer(Cell);

impl Buffer {
    /// `SomeThing` has no instances, so its number is free to mean a buffer.
    pub const CLASS: ClassId = ClassId::SOMETHING;

    pub(super) fn new(cell: Cell, capacity: usize) -> Self {
        cell.write(BUFFER_CAPACITY, capacity);
        Self(cell)
    }

    #[inline]
    pub fn with_content(address: usize) -> Self {
        Self(Cell::at(address - BUFFER_CONTENT))
    }

    #[inline]
    pub fn cell(self) -> Cell {
        self.0
    }

    #[inline]
    pub fn content(self) -> usize {
        self.0.address() + BUFFER_CONTENT
    }

    /// In bytes.
    #[inline]
    pub fn capacity(self) -> usize {
        self.0.read(BUFFER_CAPACITY)
    }

    /// Only for a buffer of texts.
    #[inline]
    pub fn longest(self) -> Cell {
        self.0.read(BUFFER_LONGEST)
    }

    #[inline]
    pub fn set_longest(self, text: Cell) {
        self.0.write(BUFFER_LONGEST, text);
    }
}

/// Copies between two ranges of live memory, which may overlap.
#[inline]
pub fn copy_bytes(from: usize, to: usize, count: usize) {
    // SAFETY: callers pass ranges inside live cells or Rust slices.
    unsafe { std::ptr::copy(from as *const u8, to as *mut u8, count) }
}

#[inline]
pub fn fill_bytes(start: usize, count: usize, byte: u8) {
    // SAFETY: callers pass a range inside a block or a live cell.
    unsafe { std::ptr::write_bytes(start as *mut u8, byte, count) }
}
