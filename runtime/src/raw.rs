//! Unchecked registers and instruction fetch for an interpreter. A bounds check on each would double its work.

use std::marker::PhantomData;

use crate::Runtime;
use crate::layout::WORD_SIZE;

/// A script may always nest 100,000 calls, whatever its memory limit. The extra thousand are for the calls that lead to
/// such a recursion.
const PROMISED_DEPTH: usize = 101_000;

/// The registers of all running calls, which the collector scans like the script's stack. While the script does not
/// run, there is no room for any.
#[derive(Default)]
pub(crate) struct Registers {
    pub start: usize,
    pub used: usize,
    pub capacity: usize,
}

impl Runtime {
    /// Whether an interpreted call that is `depth` deep would go beyond the script's allowance.
    #[inline(always)]
    pub fn has_spent_registers_at(&self, depth: usize) -> bool {
        depth > PROMISED_DEPTH && self.registers.used * WORD_SIZE > self.allowance.bytes
    }

    /// Adds a frame, whose registers hold whatever was there before. None if there is no room.
    #[inline(always)]
    pub fn push_frame(&mut self, size: usize) -> Option<Frame> {
        let Registers { start, used, capacity } = self.registers;
        (size <= capacity - used).then(|| {
            self.registers.used = used + size;
            Frame(std::ptr::with_exposed_provenance_mut(start + used * WORD_SIZE))
        })
    }

    /// Drops `frame` and all above it.
    ///
    /// # Safety
    /// The frame must be one of this runtime that has not been popped.
    #[inline(always)]
    pub unsafe fn pop_frame(&mut self, frame: Frame) {
        self.registers.used = (frame.0.addr() - self.registers.start) / WORD_SIZE;
    }

    /// The bytes that the running calls take, on the machine's stack and in registers together.
    pub fn stack_in_use(&self) -> usize {
        self.stack.end.saturating_sub(crate::stack::position()) + self.registers.used * WORD_SIZE
    }

    /// Whether half of the machine's stack is in use. Each change of executor takes some kilobytes of it, while calls
    /// within the interpreter take none, so from here on the interpreter should keep its calls to itself.
    #[inline]
    pub fn is_stack_half_spent(&self) -> bool {
        crate::stack::position() < self.stack.start + self.stack.len() / 2
    }
}

/// The registers of one call. Once it has been popped, or the runtime has been left, its size counts as zero.
#[derive(Clone, Copy)]
pub struct Frame(*mut u64);

impl Frame {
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
