//! Lets libFuzzer save an input that overflows the stack. Without a sanitiser, its handler has no stack to run on.

const HANDLER_STACK_SIZE: usize = 1 << 20;

/// It must come before libFuzzer installs its handler, which keeps the flag that this sets.
pub fn prepare() {
    let memory = vec![0_u8; HANDLER_STACK_SIZE].leak();
    let stack = libc::stack_t { ss_sp: memory.as_mut_ptr().cast(), ss_flags: 0, ss_size: memory.len() };
    // SAFETY: the memory is never freed, and all zero bits are the default action with an empty mask.
    let outcomes = unsafe {
        let action = libc::sigaction { sa_flags: libc::SA_ONSTACK, ..std::mem::zeroed() };
        [libc::sigaltstack(&stack, std::ptr::null_mut()), libc::sigaction(libc::SIGSEGV, &action, std::ptr::null_mut())]
    };
    assert_eq!(outcomes, [0, 0], "{}", std::io::Error::last_os_error());
}
