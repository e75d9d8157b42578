//! How large the stacks of a script may be, and where the running code is on its own.

use std::io;

use corosensei::stack::DefaultStack;

/// The largest stack. It is only address space: a page costs memory once it is touched.
const DEFAULT_SIZE: usize = 256 << 20;
/// The bytes kept below the stack limit for natives, host functions and the compiler, which do not test the limit.
pub(crate) const RESERVE: usize = 4 << 20;
/// The least allowance, which is what 100,000 ordinary frames of machine code need.
pub(crate) const LEAST_ALLOWANCE: usize = 40 << 20;
/// What 100,000 ordinary frames may need in the interpreter, where each value and each constant of a routine has a
/// register.
pub(crate) const ORDINARY_REGISTERS: usize = 96 << 20;

/// How much memory a script's calls may fill, on its stack and again in the interpreter's registers. Endless recursion
/// touches all of it, and must raise `StackOverflow` before the system kills the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// Fails unless the system would give this much address space now.
pub fn try_reserving(bytes: usize) -> io::Result<()> {
    DefaultStack::new(bytes).map(drop)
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

/// Whether the process has a limit on its address space, of which each thread takes a good part.
pub fn is_address_space_limited() -> bool {
    crate::heap::address_space_limit().is_some()
}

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
}
