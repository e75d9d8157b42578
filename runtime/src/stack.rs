//! The stack that a script is compiled and run on, so that no limit depends on the host's thread.

use std::cell::Cell;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use corosensei::stack::{DefaultStack, Stack as _, StackPointer};

/// The largest stack. It is only address space: a page costs memory once it is touched.
const DEFAULT_SIZE: usize = 256 << 20;
/// The bytes kept below the stack limit for natives, host functions and the compiler, which do not test the limit.
const RESERVE: usize = 4 << 20;
/// The least allowance, which is what 100,000 ordinary frames of machine code need.
const LEAST_ALLOWANCE: usize = 40 << 20;
/// What 100,000 ordinary frames may need in the interpreter, where each value and each constant of a routine has a
/// register.
const ORDINARY_REGISTERS: usize = 96 << 20;

/// How much memory a script's calls may fill, on its stack and again in the interpreter's registers. Endless recursion
/// touches all of it, and must raise `StackOverflow` before the system kills the process.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub(crate) bytes: usize,
    /// The interpreter's registers may grow to this many bytes, but only for the first 100,000 nested calls.
    pub(crate) most_register_bytes: usize,
}

impl Allowance {
    /// `max_memory` is the limit that was set for the script's heap, if any was.
    pub fn new(max_memory: Option<usize>) -> Self {
        Self::within(max_memory, crate::heap::resident_limit())
    }

    /// Unless [`LEAST_ALLOWANCE`] is more, the stack and the registers together take no more than the heap's limit, or
    /// a quarter of the process's.
    fn within(max_memory: Option<usize>, resident_limit: usize) -> Self {
        let bytes = (max_memory.unwrap_or(usize::MAX) / 2).min(resident_limit / 8).clamp(LEAST_ALLOWANCE, DEFAULT_SIZE);
        Self { bytes, most_register_bytes: ORDINARY_REGISTERS.min(resident_limit / 2).max(bytes) }
    }
}

/// The size of a stack: 256 MiB, or a quarter of a limited address space if that is less.
pub fn default_size() -> usize {
    crate::heap::address_space_limit().map_or(DEFAULT_SIZE, |limit| DEFAULT_SIZE.min(limit / 4))
}

pub struct Stack {
    memory: Arc<Memory>,
    is_in_use: Cell<bool>,
}

/// The mapping of a stack. The [`crate::Runtime`] shares it, so that it never scans a stack that has been unmapped.
pub(crate) struct Memory(DefaultStack);

impl Memory {
    pub fn addresses(&self) -> Range<usize> {
        self.0.limit().get()..self.0.base().get()
    }

    pub fn limit(&self) -> usize {
        self.addresses().start + RESERVE
    }
}

impl Stack {
    pub fn new(allowance: Allowance) -> io::Result<Self> {
        Self::with_size(default_size().min(allowance.bytes + RESERVE))
    }

    pub fn with_size(bytes: usize) -> io::Result<Self> {
        let memory = Memory(DefaultStack::new(bytes.max(2 * RESERVE))?);
        Ok(Self { memory: Arc::new(memory), is_in_use: Cell::new(false) })
    }

    /// Runs `work` on this stack, which the caller may be on already. What `work` captures stays behind on the
    /// caller's stack, where the collector does not look: make heap values inside it, or hold them by a handle.
    ///
    /// # Panics
    /// If code that runs on this stack has moved to another one and calls from there.
    #[inline]
    pub fn run<R>(&self, work: impl FnOnce() -> R) -> R {
        if self.is_in_use.replace(true) {
            assert!(self.memory.addresses().contains(&position()), "a script was re-entered from another stack");
            return work();
        }
        corosensei::on_stack(Lease(self), work)
    }

    pub(crate) fn memory(&self) -> Arc<Memory> {
        Arc::clone(&self.memory)
    }
}

/// The sole right to run from the stack's base. Dropping it gives the right back, during a panic too.
struct Lease<'a>(&'a Stack);

impl Drop for Lease<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.is_in_use.set(false);
    }
}

// SAFETY: the bounds are those of a `DefaultStack` that outlives the lease, and only one lease exists at a time.
unsafe impl corosensei::stack::Stack for Lease<'_> {
    #[inline]
    fn base(&self) -> StackPointer {
        self.0.memory.0.base()
    }

    #[inline]
    fn limit(&self) -> StackPointer {
        self.0.memory.0.limit()
    }
}

/// An address in the caller's frame.
#[inline(always)]
pub fn position() -> usize {
    let marker = 0u8;
    (&raw const marker) as usize
}

/// Returns the callee-saved registers, in which a caller may have left a reference, and the stack pointer.
#[inline(always)]
pub(crate) fn capture_registers() -> ([usize; 12], usize) {
    let mut saved = [0; 12];
    let pointer: usize;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: writes six words into `saved`, which has twelve.
    unsafe {
        std::arch::asm!(
            "mov [rdi], rbx", "mov [rdi + 8], rbp", "mov [rdi + 16], r12",
            "mov [rdi + 24], r13", "mov [rdi + 32], r14", "mov [rdi + 40], r15",
            "mov rax, rsp",
            in("rdi") saved.as_mut_ptr(), out("rax") pointer, options(nostack, preserves_flags),
        );
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: writes eleven words into `saved`, which has twelve.
    unsafe {
        std::arch::asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, 16]", "stp x23, x24, [x0, 32]",
            "stp x25, x26, [x0, 48]", "stp x27, x28, [x0, 64]", "str x29, [x0, 80]",
            "mov x1, sp",
            in("x0") saved.as_mut_ptr(), out("x1") pointer, options(nostack, preserves_flags),
        );
    }
    (saved, pointer)
}

#[cfg(not(all(unix, any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("the Vidi runtime supports Unix on x86-64 and AArch64");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_allowance_follows_the_tighter_limit_down_to_its_floor() {
        let mebibytes =
            |heap: Option<usize>, all: usize| Allowance::within(heap.map(|it| it << 20), all << 20).bytes >> 20;
        assert_eq!([mebibytes(None, 16_000), mebibytes(Some(4000), 16_000)], [256, 256]);
        assert_eq!([mebibytes(None, 512), mebibytes(Some(4000), 512), mebibytes(Some(128), 16_000)], [64, 64, 64]);
        assert_eq!([mebibytes(None, 128), mebibytes(Some(1), 16_000)], [LEAST_ALLOWANCE >> 20; 2]);
        assert_eq!(Allowance::within(None, 128 << 20).most_register_bytes, 64 << 20);
    }

    #[test]
    fn runs_re_entrantly_and_survives_a_panic() {
        let stack = Stack::new(Allowance::new(None)).unwrap();
        let panicked = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| stack.run(|| panic!("on purpose"))));
        assert!(panicked.is_err());
        let inner = stack.run(|| stack.run(position));
        assert!(stack.memory.addresses().contains(&inner));
        assert!(!stack.memory.addresses().contains(&position()));
    }
}
