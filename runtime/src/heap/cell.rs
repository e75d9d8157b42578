//! A *cell* is one allocation in the heap. This module gives raw access to its header and its words.

use crate::Value;
use crate::class::ClassId;
use crate::layout::{BUFFER_CAPACITY, BUFFER_CONTENT, BUFFER_LONGEST, CLASS, FLAGS, FORM, header};

/// The flags that only the runtime reads. [`crate::layout`] has the others.
pub mod flag {
    /// The cell was allocated by itself rather than in a block.
    pub const LARGE: u8 = 1 << 0;
    /// The mark bit of a large cell. A block keeps the marks of its cells in a bitmap.
    pub const MARKED: u8 = 1 << 1;
    pub const FINALIZED: u8 = 1 << 3;
    /// The words of a buffer, or the values of a map, are references.
    pub const REFERENCES: u8 = 1 << 5;
    pub const REFERENCE_KEYS: u8 = 1 << 6;
}

/// Declares getters and setters for the fields of a view of a cell. Each offset must be that of such a field in every
/// cell that the view can refer to.
macro_rules! fields {
    ($($(#[$attribute:meta])* $visibility:vis $get:ident $(, $set:ident)?: $type:ty = $offset:expr;)*) => {$(
        $(#[$attribute])*
        #[inline]
        $visibility fn $get(self) -> $type {
            // SAFETY: a view is proof of a live cell of its kind, and this is the layout of that kind.
            unsafe { self.0.read($offset) }
        }

        $crate::heap::fields!(@set $($set)?: $type = $offset);
    )*};
    (@set: $type:ty = $offset:expr) => {};
    (@set $set:ident: $type:ty = $offset:expr) => {
        #[inline]
        fn $set(self, content: $type) {
            // SAFETY: the view is proof of a live cell with this layout. The setter is private to the view's module,
            // which keeps the fields consistent.
            unsafe { self.0.write($offset, content) }
        }
    };
}
pub(crate) use fields;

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

/// The address of a live allocation, of which nothing is known but that it has a header.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell(usize);

impl Cell {
    /// # Safety
    /// The address must be that of a live allocation in the heap.
    #[inline]
    pub const unsafe fn at(address: usize) -> Self {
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

    /// # Safety
    /// As for [`load`], at that offset in the cell.
    #[inline]
    pub unsafe fn read<T: Copy>(self, offset: usize) -> T {
        load(self.0 + offset)
    }

    /// # Safety
    /// As for [`store`], at that offset in the cell.
    #[inline]
    pub unsafe fn write<T: Copy>(self, offset: usize, content: T) {
        store(self.0 + offset, content);
    }

    #[inline]
    pub fn class(self) -> ClassId {
        // SAFETY: every cell has a header.
        ClassId(unsafe { self.read(CLASS) })
    }

    /// # Safety
    /// The class must have the same layout, and nothing may have asked for the old one.
    pub unsafe fn set_class(self, class: ClassId) {
        self.write(CLASS, class.0);
    }

    #[inline]
    pub fn form(self) -> u8 {
        // SAFETY: every cell has a header.
        unsafe { self.read(FORM) }
    }

    #[inline]
    pub fn has(self, flag: u8) -> bool {
        // SAFETY: every cell has a header.
        unsafe { self.read::<u8>(FLAGS) & flag != 0 }
    }

    #[inline]
    pub fn set(self, flag: u8) {
        // SAFETY: every cell has a header.
        unsafe { self.write(FLAGS, self.read::<u8>(FLAGS) | flag) };
    }

    #[inline]
    pub fn clear(self, flag: u8) {
        // SAFETY: every cell has a header.
        unsafe { self.write(FLAGS, self.read::<u8>(FLAGS) & !flag) };
    }

    /// # Safety
    /// The cell must be new, and have room for what its class holds.
    #[inline]
    pub(super) unsafe fn initialize(self, Header { class, flags, form }: Header) -> Self {
        self.write(0, header(class, flags, form));
        self
    }
}

/// A cell without a class of its own, in which an array, a text or a map keeps its content. Its owner points at the
/// content, not at the header.
#[derive(Clone, Copy)]
pub struct Buffer(Cell);

impl Buffer {
    /// The class in a buffer's header. `SomeThing` has no instances, so its number is free for this use.
    pub const CLASS: ClassId = ClassId::SOMETHING;

    /// # Safety
    /// The cell must be a new buffer with room for that many bytes.
    pub(super) unsafe fn new(cell: Cell, capacity: usize) -> Self {
        cell.write(BUFFER_CAPACITY, capacity);
        Self(cell)
    }

    /// # Safety
    /// The address must be that of the content of a live buffer.
    #[inline]
    pub unsafe fn with_content(address: usize) -> Self {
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

    fields! {
        /// The size of the content in bytes.
        pub capacity: usize = BUFFER_CAPACITY;
        /// In a buffer of characters, the address of the longest text that uses it. That text may have been collected.
        pub longest: usize = BUFFER_LONGEST;
    }

    #[inline]
    pub fn set_longest(self, text: Cell) {
        // SAFETY: every buffer has this word, which is only ever compared.
        unsafe { self.0.write(BUFFER_LONGEST, text.address()) }
    }
}

/// # Safety
/// There must be an aligned and valid `T` at the address.
#[inline(always)]
pub unsafe fn load<T: Copy>(address: usize) -> T {
    *(address as *const T)
}

/// # Safety
/// There must be an aligned place for a `T` at the address, and the content must be what its readers expect.
#[inline(always)]
pub unsafe fn store<T: Copy>(address: usize, content: T) {
    *(address as *mut T) = content;
}

/// Copies bytes between two ranges that may overlap.
///
/// # Safety
/// Both ranges must be inside live cells or Rust slices.
#[inline]
pub unsafe fn copy_bytes(from: usize, to: usize, count: usize) {
    std::ptr::copy(from as *const u8, to as *mut u8, count);
}

/// # Safety
/// The range must be inside a block or a live cell.
#[inline]
pub unsafe fn fill_bytes(start: usize, count: usize, byte: u8) {
    std::ptr::write_bytes(start as *mut u8, byte, count);
}
