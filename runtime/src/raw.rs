//! Unchecked registers and instruction fetch for an interpreter. A bounds check on each would double its work.

use std::cell::Cell;
use std::io;
use std::marker::PhantomData;

use crate::Runtime;
use crate::stack::Allowance;

/// The least address space for registers, however little the process may use.
const LEAST_BYTES: usize = 1 << 20;
/// A script may always nest 100,000 calls, whatever its memory limit. The extra thousand are for the calls that lead to
/// such a recursion.
const PROMISED_DEPTH: usize = 101_000;

/// The registers of all running calls, which the collector scans like the script's stack.
pub struct RegisterStack {
    start: *mut u64,
    capacity: usize,
    /// How many registers may be in use once calls nest deeper than [`PROMISED_DEPTH`].
    allowed: usize,
    used: Cell<usize>,
}

// SAFETY: the mapping belongs to this value alone.
unsafe impl Send for RegisterStack {}

impl RegisterStack {
    /// Reserves address space, of which a page costs memory only once it is touched. It takes at most an eighth of a
    /// limited address space.
    pub fn new(allowance: Allowance) -> io::Result<Self> {
        let share = crate::heap::address_space_limit().map_or(usize::MAX, |limit| limit / 8);
        let bytes = share.clamp(LEAST_BYTES, allowance.most_register_bytes);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping overlaps nothing.
        match unsafe { libc::mmap(std::ptr::null_mut(), bytes, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) } {
            libc::MAP_FAILED => Err(io::Error::last_os_error()),
            start => Ok(Self {
                start: start.cast(),
                capacity: bytes / size_of::<u64>(),
                allowed: allowance.bytes / size_of::<u64>(),
                used: Cell::new(0),
            }),
        }
    }

    /// Whether a call that is `depth` deep would go beyond the script's allowance.
    #[inline(always)]
    pub fn is_spent_at(&self, depth: usize) -> bool {
        depth > PROMISED_DEPTH && self.used.get() > self.allowed
    }

    /// Adds a frame, whose registers hold whatever was there before. None if there is no room.
    ///
    /// # Safety
    /// The frame must be popped before the stack is dropped, and the stack must serve only this runtime.
    #[inline(always)]
    pub unsafe fn push(&self, runtime: &mut Runtime, size: usize) -> Option<Frame<'_>> {
        let below = self.used.get();
        (size <= self.capacity - below).then(|| {
            self.resize(runtime, below + size);
            Frame(self.start.wrapping_add(below), PhantomData)
        })
    }

    /// Drops `frame` and all above it.
    ///
    /// # Safety
    /// The frame must be one of this stack that has not been popped.
    #[inline(always)]
    pub unsafe fn pop(&self, runtime: &mut Runtime, frame: Frame<'_>) {
        self.resize(runtime, (frame.0.addr() - self.start.addr()) / size_of::<u64>());
    }

    /// # Safety
    /// `used` must be within the capacity, and go back to 0 before the stack is dropped.
    #[inline(always)]
    unsafe fn resize(&self, runtime: &mut Runtime, used: usize) {
        self.used.set(used);
        runtime.set_extra_roots(self.start, used);
    }
}

impl Drop for RegisterStack {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and no frame outlives the stack.
        unsafe { libc::munmap(self.start.cast(), self.capacity * size_of::<u64>()) };
    }
}

/// The registers of one call.
#[derive(Clone, Copy)]
pub struct Frame<'a>(*mut u64, PhantomData<&'a RegisterStack>);

impl Frame<'_> {
    /// # Safety
    /// The register must be below the size of the frame.
    #[inline(always)]
    pub unsafe fn get(self, register: u32) -> u64 {
        self.0.add(register as usize).read()
    }

    /// # Safety
    /// The register must be below the size of the frame.
    #[inline(always)]
    pub unsafe fn set(self, register: u32, word: u64) {
        self.0.add(register as usize).write(word)
    }

    /// Sets the registers from `first` on, `N` at a time. For so few words, calling `memcpy` would cost more.
    ///
    /// # Safety
    /// All these registers must be below the size of the frame.
    #[inline(always)]
    pub unsafe fn set_blocks<const N: usize>(self, first: u32, blocks: &[[u64; N]]) {
        for (index, &block) in blocks.iter().enumerate() {
            // The write is volatile only so that the compiler does not turn the loop into a call of `memcpy`.
            self.0.add(first as usize).cast::<[u64; N]>().add(index).write_volatile(block);
        }
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }
}

/// An instruction pointer into a slice of bytecode.
pub struct Cursor<'a, T>(*const T, PhantomData<&'a [T]>);

impl<T> Clone for Cursor<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Cursor<'_, T> {}

impl<'a, T> Cursor<'a, T> {
    #[inline(always)]
    pub fn at(program: &'a [T], position: usize) -> Self {
        Self(program.as_ptr().wrapping_add(position), PhantomData)
    }

    /// The next instruction.
    ///
    /// # Safety
    /// The cursor must be inside the program, which it is not after a jump outside or after the last instruction.
    #[inline(always)]
    pub unsafe fn fetch(&mut self) -> &'a T {
        let instruction = self.0;
        self.0 = instruction.wrapping_add(1);
        &*instruction
    }

    #[inline(always)]
    pub fn jump(&mut self, offset: i32) {
        self.0 = self.0.wrapping_offset(offset as isize);
    }

    /// The index of the instruction that was fetched last.
    pub fn position(self, program: &[T]) -> usize {
        (self.0.addr() - program.as_ptr().addr()) / size_of::<T>() - 1
    }
}
