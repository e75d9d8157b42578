//! Arrays, whose elements take only the bytes that their class needs.
//!
//! A short array starts with its elements in its own cell, and moves them to a buffer when it outgrows the cell. A
//! buffer may have room before the first element as well as behind the last, so both ends take amortised constant time
//! to change. That room is always zero, so it keeps nothing alive. A *sized* array has a fixed length and may count
//! from any index.

use std::ops::Range;

use crate::class::{ClassId, Storage};
use crate::heap::{Buffer, Header, copy_bytes, fields, fill_bytes, load, store};
use crate::layout::{
    ARRAY_CAPACITY, ARRAY_ELEMENTS, ARRAY_FIRST_INDEX, ARRAY_INLINE, ARRAY_LENGTH, FORM, SIZED_FLAG, array_capacity,
};
use crate::{Raised, Runtime, Value};

/// Elements of up to this many bytes stay in the array's own cell, which is then at most 256 bytes. That saves a second
/// allocation, but the space is wasted once the array grows.
const MOST_INLINE_BYTES: usize = 216;

/// The address of an array's first element. Like a raw pointer, it may be out of date, so every access through it is
/// `unsafe`.
#[repr(transparent)]
#[derive(Clone, Copy, Debug)]
pub struct Elements(pub u64);

impl Elements {
    /// # Safety
    /// The address must be the present one of a live array with this storage, and the offset below its length.
    #[inline(always)]
    pub unsafe fn get(self, storage: Storage, offset: usize) -> u64 {
        let start = self.0 as usize;
        match storage {
            Storage::I8 => load::<i8>(start + offset) as u64,
            Storage::U8 | Storage::Boolean => load::<u8>(start + offset).into(),
            Storage::I16 => load::<i16>(start + 2 * offset) as u64,
            Storage::U16 => load::<u16>(start + 2 * offset).into(),
            Storage::I32 => load::<i32>(start + 4 * offset) as u64,
            Storage::U32 => load::<u32>(start + 4 * offset).into(),
            Storage::I64 | Storage::Float | Storage::Reference => load(start + 8 * offset),
        }
    }

    /// # Safety
    /// As for [`Self::get`], and the word must suit the class of the elements.
    #[inline(always)]
    pub unsafe fn set(self, storage: Storage, offset: usize, word: u64) {
        let start = self.0 as usize;
        match storage {
            Storage::I8 | Storage::U8 | Storage::Boolean => store(start + offset, word as u8),
            Storage::I16 | Storage::U16 => store(start + 2 * offset, word as u16),
            Storage::I32 | Storage::U32 => store(start + 4 * offset, word as u32),
            Storage::I64 | Storage::Float | Storage::Reference => store(start + 8 * offset, word),
        }
    }
}

reference! {
    /// An array. Its methods take raw words, count from 0, and panic at an offset that is out of bounds.
    Array
}

impl Array {
    fields! {
        pub length, set_length: usize = ARRAY_LENGTH;
        pub elements, set_elements: Elements = ARRAY_ELEMENTS;
        pub storage: Storage = FORM;
        capacity, set_capacity: usize = ARRAY_CAPACITY;
        /// The first index of a sized array, or the bytes of room before the first element of a growable one.
        origin, set_origin: i64 = ARRAY_FIRST_INDEX;
    }

    #[inline]
    pub fn first_index(self) -> i64 {
        if self.is_sized() { self.origin() } else { 0 }
    }

    #[inline]
    pub(crate) fn is_sized(self) -> bool {
        self.0.has(SIZED_FLAG)
    }

    /// Fixes the length of a new array.
    pub fn make_sized(self, first_index: i64) -> Self {
        assert!(self.front_room() == 0);
        self.0.set(SIZED_FLAG);
        self.set_capacity(0);
        self.set_origin(first_index);
        self
    }

    #[inline]
    pub fn get(self, offset: usize) -> u64 {
        assert!(offset < self.length());
        // SAFETY: these are the array's own elements and storage, and the offset was just checked.
        unsafe { self.elements().get(self.storage(), offset) }
    }

    /// # Safety
    /// The word must suit the class of the elements.
    #[inline]
    pub unsafe fn set(self, offset: usize, word: u64) {
        assert!(offset < self.length());
        self.elements().set(self.storage(), offset, word);
    }

    /// The element of an array of references. Panics for any other array.
    #[inline]
    pub(crate) fn value(self, offset: usize) -> Value {
        assert!(self.storage() == Storage::Reference);
        // SAFETY: the array holds tagged values, and keeps them alive.
        unsafe { Value::from_bits(self.get(offset)) }
    }

    /// Like [`Self::words`], for an array of references.
    #[inline]
    pub(crate) fn values(self) -> impl Iterator<Item = Value> + Clone {
        (0..self.length()).map_while(move |offset| (offset < self.length()).then(|| self.value(offset)))
    }

    /// Iterates over the elements as raw words. Each step reads the array afresh, so a script may change it in between.
    /// The iteration ends at the original length, or earlier if the array has shrunk.
    #[inline]
    pub fn words(self) -> impl Iterator<Item = u64> + Clone {
        (0..self.length()).map_while(move |offset| (offset < self.length()).then(|| self.get(offset)))
    }

    /// # Safety
    /// The word must suit the class of the elements.
    pub(crate) unsafe fn fill(self, range: Range<usize>, word: u64) {
        assert!(range.end <= self.length());
        let elements = self.elements();
        match self.storage().size() {
            1 => range.for_each(|offset| elements.set(Storage::U8, offset, word)),
            2 => range.for_each(|offset| elements.set(Storage::U16, offset, word)),
            4 => range.for_each(|offset| elements.set(Storage::U32, offset, word)),
            _ => range.for_each(|offset| elements.set(Storage::I64, offset, word)),
        }
    }

    /// Overwrites elements from `offset` on. `source` may be this array.
    ///
    /// # Safety
    /// The elements of `source` must suit the class of this array's.
    pub(crate) unsafe fn copy_from(self, offset: usize, source: Array, range: Range<usize>) {
        assert!(range.end <= source.length() && offset + range.len() <= self.length());
        if self.storage() == source.storage() {
            copy_bytes(source.address_of(range.start), self.address_of(offset), range.len() * self.storage().size());
        } else {
            range.enumerate().for_each(|(step, from)| self.set(offset + step, source.get(from)));
        }
    }

    #[inline]
    fn address_of(self, offset: usize) -> usize {
        self.elements().0 as usize + offset * self.storage().size()
    }

    #[inline]
    pub(crate) fn buffer(self) -> Option<Buffer> {
        let start = self.elements().0 as usize;
        // SAFETY: elements that are not in the cell start `front_room` bytes into a buffer.
        (start != self.0.address() + ARRAY_INLINE).then(|| unsafe { Buffer::with_content(start - self.front_room()) })
    }

    /// The bytes of the buffer that come before the first element.
    #[inline]
    fn front_room(self) -> usize {
        if self.is_sized() { 0 } else { self.origin() as usize }
    }

    /// Points the array at elements that start `front_room` bytes into the buffer, without moving any.
    ///
    /// # Safety
    /// The buffer must be the array's alone and have its elements at that place, and be zero elsewhere.
    unsafe fn adopt(self, buffer: Buffer, front_room: usize) {
        self.set_elements(Elements((buffer.content() + front_room) as u64));
        self.set_origin(front_room as i64);
        self.set_capacity((buffer.capacity() - front_room) >> self.storage().size().trailing_zeros());
    }

    /// The array's buffer, if an insertion or a removal at `offset` should shift the elements before that offset,
    /// because they are fewer than the elements after it.
    fn buffer_to_change_at_front(self, offset: usize) -> Option<Buffer> {
        self.buffer().filter(|_| offset < self.length() / 2 && !self.is_sized())
    }
}

impl Runtime {
    /// A growable array whose elements are all zero bits.
    ///
    /// # Safety
    /// `class` must be a class of arrays. Unless zero suits its elements, they must be set before the array is used.
    pub unsafe fn new_array(&mut self, class: ClassId, length: usize) -> Result<Array, Raised> {
        let storage = self.classes()[self.element_class(class)].shape.storage();
        let header = Header { form: storage as u8, ..class.into() };
        let capacity = array_capacity(length);
        let bytes = capacity.saturating_mul(storage.size());
        let array = if bytes <= MOST_INLINE_BYTES {
            // At least one byte of elements lies inside the cell, so their address is an interior pointer that keeps
            // the array alive.
            let cell = self.allocate(header, ARRAY_INLINE + bytes)?;
            cell.write(ARRAY_ELEMENTS, cell.address() + ARRAY_INLINE);
            cell.write(ARRAY_CAPACITY, capacity);
            Array(cell)
        } else {
            let buffer = self.allocate_buffer(bytes, storage == Storage::Reference)?;
            let array = Array(self.allocate(header, ARRAY_INLINE)?);
            array.adopt(buffer, 0);
            array
        };
        array.set_length(length);
        Ok(array)
    }

    /// A growable copy of some elements.
    ///
    /// # Safety
    /// `class` must be a class of arrays whose elements those of `source` suit.
    pub(crate) unsafe fn copy_array(
        &mut self,
        class: ClassId,
        source: Array,
        range: Range<usize>,
    ) -> Result<Array, Raised> {
        let copy = self.new_array(class, range.len())?;
        copy.copy_from(0, source, range);
        Ok(copy)
    }

    /// Appends an element. Like every method that resizes, this raises `InvalidCast` if the array is sized.
    ///
    /// # Safety
    /// The word must suit the class of the elements.
    #[inline]
    pub unsafe fn push(&mut self, array: Array, word: u64) -> Result<(), Raised> {
        let length = array.length();
        if length >= array.capacity() {
            self.grow(array, length + 1)?;
        }
        array.set_length(length + 1);
        array.elements().set(array.storage(), length, word);
        Ok(())
    }

    /// Drops the last element, which must be there.
    #[inline]
    pub fn pop(&mut self, array: Array) -> Result<(), Raised> {
        self.check_growable(array)?;
        let last = array.length() - 1;
        // SAFETY: the place stops being an element, and the room behind the last is zero.
        unsafe { array.set(last, 0) };
        array.set_length(last);
        Ok(())
    }

    /// Changes the length. New elements are all zero bits.
    ///
    /// # Safety
    /// Unless zero suits the class of the elements, new ones must be set before the array is used.
    pub(crate) unsafe fn resize(&mut self, array: Array, length: usize) -> Result<(), Raised> {
        match array.length().checked_sub(length) {
            Some(0) => return Ok(()),
            Some(removed) => {
                self.check_growable(array)?;
                fill_bytes(array.address_of(length), removed * array.storage().size(), 0);
            }
            None if length > array.capacity() => self.grow(array, length)?,
            None => {}
        }
        array.set_length(length);
        Ok(())
    }

    /// Appends the elements of `added`, which may be the array itself.
    ///
    /// # Safety
    /// The elements of `added` must suit the class of the array's elements.
    pub(crate) unsafe fn append_all(&mut self, array: Array, added: Array) -> Result<(), Raised> {
        let (length, count) = (array.length(), added.length());
        self.resize(array, length + count)?;
        array.copy_from(length, added, 0..count);
        Ok(())
    }

    /// Inserts an element at `offset`, which must be at most the length.
    ///
    /// # Safety
    /// The word must suit the class of the elements.
    pub(crate) unsafe fn insert(&mut self, array: Array, offset: usize, word: u64) -> Result<(), Raised> {
        let (length, size) = (array.length(), array.storage().size());
        if let Some(mut buffer) = array.buffer_to_change_at_front(offset) {
            if array.front_room() == 0 {
                buffer = self.move_elements(array, length / 2, array.capacity().min(2 * length))?;
            }
            array.adopt(buffer, array.front_room() - size);
            array.set_length(length + 1);
            array.copy_from(0, array, 1..offset + 1);
        } else {
            self.push(array, word)?;
            array.copy_from(offset + 1, array, offset..length);
        }
        array.set(offset, word);
        Ok(())
    }

    /// Removes and returns the element at `offset`, which must be below the length.
    pub(crate) fn remove(&mut self, array: Array, offset: usize) -> Result<u64, Raised> {
        self.check_growable(array)?;
        let (length, removed) = (array.length(), array.get(offset));
        // SAFETY: the array only gets shorter, and its own elements close the gap.
        unsafe {
            if let Some(buffer) = array.buffer_to_change_at_front(offset) {
                array.copy_from(1, array, 0..offset);
                array.set(0, 0);
                array.adopt(buffer, array.front_room() + array.storage().size());
                array.set_length(length - 1);
            } else {
                array.copy_from(offset, array, offset + 1..length);
                self.resize(array, length - 1)?;
            }
        }
        Ok(removed)
    }

    /// # Safety
    /// `needed` must be more than the length.
    #[cold]
    unsafe fn grow(&mut self, array: Array, needed: usize) -> Result<(), Raised> {
        self.check_growable(array)?;
        let (size, capacity) = (array.storage().size(), needed.max(2 * array.capacity()));
        let Some(buffer) = array.buffer().filter(|buffer| capacity <= buffer.capacity() / size) else {
            return self.move_elements(array, 0, capacity).map(drop);
        };
        // At least half of the buffer has come free at the front, as happens in a queue, so the elements move there.
        // Their old and new places do not overlap.
        copy_bytes(array.address_of(0), buffer.content(), array.length() * size);
        fill_bytes(array.address_of(0), array.length() * size, 0);
        array.adopt(buffer, 0);
        Ok(())
    }

    /// Gives the array a new buffer, with room for `front` elements before the first and `capacity` from there on.
    ///
    /// # Safety
    /// The array must be growable, and `capacity` no less than its length.
    #[cold]
    unsafe fn move_elements(&mut self, array: Array, front: usize, capacity: usize) -> Result<Buffer, Raised> {
        let (storage, size) = (array.storage(), array.storage().size());
        let bytes = capacity.saturating_add(front).saturating_mul(size);
        let buffer = self.allocate_buffer(bytes, storage == Storage::Reference)?;
        copy_bytes(array.address_of(0), buffer.content() + front * size, array.length() * size);
        array.adopt(buffer, front * size);
        Ok(buffer)
    }

    pub(crate) fn check_growable(&mut self, array: Array) -> Result<(), Raised> {
        if array.is_sized() {
            let message = format!("A sized array cannot change its Count from {}", array.length());
            return Err(self.raise(ClassId::INVALID_CAST, message));
        }
        Ok(())
    }
}
