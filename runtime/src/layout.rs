//! The layouts that generated code relies on: the tags of a value, the words of heap values, and the runtime's fields.
//!
//! A value of unknown type is one word, by NaN boxing. A Float is stored with an offset added to its bits. That moves
//! the bit patterns of unused NaNs to the bottom of the range, where they hold all other values, so that an address
//! needs no decoding.
//!
//! | top 16 bits | the word is |
//! |---|---|
//! | 0 | nil if all zero, else the address of a heap value |
//! | 1 | an Integer of 48 bits |
//! | 2 | a class (24 bits) and a payload (24 bits): a Boolean, a Character, an enumeration item or a type |
//! | 7 and up | the bits of a Float, plus [`FLOAT_OFFSET`] |

use std::mem::offset_of;

use crate::Runtime;
use crate::class::{ClassId, Classes, Shape};
use crate::heap::Run;

pub const TAG_SHIFT: u32 = 48;
/// A word is a heap value if it is not zero and is below this.
pub const HEAP_LIMIT: u64 = 1 << TAG_SHIFT;
pub const INTEGER_TAG: u64 = 1 << TAG_SHIFT;
pub(crate) const INTEGER_MASK: u64 = (1 << TAG_SHIFT) - 1;
pub(crate) const IMMEDIATE_TAG: u64 = 2 << TAG_SHIFT;
pub const PAYLOAD_BITS: u32 = 24;
pub const PAYLOAD_MASK: u64 = (1 << PAYLOAD_BITS) - 1;
/// A word is a Float if it is at least this. Adding it does not overflow for any NaN that arithmetic yields.
pub const FLOAT_OFFSET: u64 = 7 << TAG_SHIFT;

/// The word for payload 0 of a class that is boxed as [`Boxing::Immediate`].
pub const fn immediate(class: ClassId) -> u64 {
    IMMEDIATE_TAG | (class.0 as u64) << PAYLOAD_BITS
}

/// How a value of some class becomes a tagged word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boxing {
    /// The value is a tagged word already.
    Reference,
    /// The value is or-ed into [`INTEGER_TAG`] if it fits 48 bits, and is otherwise boxed like `Heap`.
    Integer,
    Float,
    /// The value is or-ed into [`immediate`].
    Immediate,
    /// The value is stored at [`BOX_VALUE`] in a heap value of [`BOX_SIZE`] bytes.
    Heap,
}

impl Boxing {
    #[inline]
    pub fn of(classes: &Classes, class: ClassId) -> Self {
        match class {
            ClassId::INTEGER => Self::Integer,
            ClassId::FLOAT => Self::Float,
            ClassId::BOOLEAN | ClassId::CHARACTER => Self::Immediate,
            ClassId::TEXT => Self::Reference,
            _ => match classes[class].shape {
                Shape::Enumeration { .. } | Shape::Type => Self::Immediate,
                Shape::Integer { .. } | Shape::Float | Shape::Boolean | Shape::Character | Shape::Text => Self::Heap,
                _ => Self::Reference,
            },
        }
    }
}

/// The offset of the class, a `u32`, in every heap value. The rest of the header of a new object or box is zero.
pub const CLASS: usize = 0;
/// A byte of flags.
pub const FLAGS: usize = 4;
/// A byte whose meaning depends on the class.
pub(crate) const FORM: usize = 5;
pub(crate) const HEADER_SIZE: usize = 8;
pub const WORD_SIZE: usize = 8;

/// The first word of a heap value.
pub const fn header(class: ClassId, flags: u8, form: u8) -> u64 {
    class.0 as u64 | (flags as u64) << (8 * FLAGS) | (form as u64) << (8 * FORM)
}

/// In the [`FLAGS`] of an object: it has outlived, or may outlive, the scope that made it.
pub(crate) const ESCAPED_FLAG: u8 = 1 << 2;
/// In the [`FLAGS`] of an array: its length is fixed.
pub const SIZED_FLAG: u8 = 1 << 4;
/// In the [`FLAGS`] of a text builder: no other text is a prefix of the same characters.
pub const OWN_CHARACTERS_FLAG: u8 = 1 << 7;

pub const fn field(index: usize) -> usize {
    HEADER_SIZE + index * WORD_SIZE
}

pub const fn object_size(fields: usize) -> usize {
    field(fields)
}

pub const BOX_VALUE: usize = 8;
pub const BOX_SIZE: usize = 16;

pub const ARRAY_LENGTH: usize = 8;
/// The address of the first element, aligned to the size of one.
pub const ARRAY_ELEMENTS: usize = 16;
/// The room for elements, counted from the first. It is 0 for a sized array, so an inline push tests only `length <
/// capacity`.
pub const ARRAY_CAPACITY: usize = 24;
/// The first index of a sized array. A growable one counts from 0, and keeps here how many bytes of its buffer come
/// before its first element.
pub const ARRAY_FIRST_INDEX: usize = 32;
/// Where the elements start while they are in the array's own cell.
pub const ARRAY_INLINE: usize = 40;

/// How many elements a new array has room for. An empty array gets a few, because it is probably about to be appended
/// to.
pub const fn array_capacity(length: usize) -> usize {
    if length == 0 { 4 } else { length }
}

pub const TEXT_LENGTH: usize = 8;
/// The address of the first character. Four bytes can be read at any character, whatever its width.
pub const TEXT_CHARACTERS: usize = 16;
/// In a text builder this word is above zero: the length that the text can grow to in place, or [`WIDE_BUILDER_ROOM`].
/// In any other text it is zero, or the cached hash, which is negative.
pub const TEXT_ROOM: usize = 24;
/// The room that marks a wide text builder. It is never more than the length, so the inline append for narrow texts
/// finds no space. Every narrow builder has more room, so the two can be told apart.
pub const WIDE_BUILDER_ROOM: usize = 1;
/// A byte: 0 if each character takes one byte, 2 if four.
pub const TEXT_SHIFT: usize = FORM;
/// Where the characters start if they are in the text's own cell, and the size of a text whose characters are not.
pub const TEXT_INLINE: usize = 32;

/// The size of a buffer's content in bytes.
pub const BUFFER_CAPACITY: usize = 8;
/// The address of the longest text in the buffer, which alone may be appended to in place. It keeps nothing alive.
pub const BUFFER_LONGEST: usize = 16;
/// A multiple of 16, so that the content of a large buffer is aligned for vector instructions.
pub const BUFFER_CONTENT: usize = 32;

pub const MAP_COUNT: usize = 8;

/// The offset in the [`Runtime`] of the stack limit. A stack pointer below that word is a stack overflow.
pub const RUNTIME_STACK_LIMIT: usize = offset_of!(Runtime, stack_limit);
/// The offset in the [`Runtime`] of the address of an atomic word, whose lowest byte is set when the script must stop.
pub const RUNTIME_INTERRUPT: usize = offset_of!(Runtime, interrupt_address);
/// The offset in the [`Runtime`] of the address of the first global. The others follow it, a word each.
pub const RUNTIME_GLOBALS: usize = offset_of!(Runtime, roots.globals_address);
/// The offset in the [`Runtime`] of its [`crate::Scratch`].
pub const RUNTIME_SCRATCH: usize = offset_of!(Runtime, scratch);

/// What generated code needs for bump allocation. If `cursor + size <= limit`, it takes the zeroed cell at `cursor`,
/// advances `cursor` and stores the class. Otherwise it calls a stub.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InlineAllocation {
    /// The offset of the size class's cursor in the [`Runtime`].
    pub cursor: usize,
    /// The offset of the size class's limit in the [`Runtime`].
    pub limit: usize,
    /// The size of a cell, which is at least the size that was asked for.
    pub size: usize,
}

impl InlineAllocation {
    /// None if a value of that many bytes, header included, is too large to be allocated inline.
    pub fn of(bytes: usize) -> Option<Self> {
        let class = crate::heap::SizeClass::of(bytes)?;
        let run = offset_of!(Runtime, heap.runs) + class.index() * size_of::<Run>();
        Some(Self { cursor: run + offset_of!(Run, cursor), limit: run + offset_of!(Run, limit), size: class.size() })
    }
}
