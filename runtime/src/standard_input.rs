//! Finds out whether reading standard input would wait.
//!
//! A non-blocking read would tell, but `O_NONBLOCK` belongs to the open file, which other processes share. So the flags
//! are never changed. Instead [`is_readable`] asks the descriptor, and `may_be_buffered` asks the standard library's
//! buffer.

use std::io::{self, BufRead, IsTerminal};
use std::time::Duration;

/// Waits up to `patience` for the descriptor to have bytes or to end. It does not see what is buffered already.
pub fn is_readable(patience: Duration) -> bool {
    let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
    // SAFETY: the request is valid, and it is the only one.
    unsafe { libc::poll(&mut request, 1, patience.as_millis().try_into().unwrap_or(i32::MAX)) > 0 }
}

/// Whether the host, or another script, may have left bytes in the process's buffer. The caller must not hold the lock
/// of standard input.
///
/// Only a read can tell, and a read waits if the buffer is empty. So the read is made by a thread for which standard
/// input is closed. Where the system cannot close it for one thread, the answer is yes, which risks a wait but loses no
/// input. For a terminal the answer is then no, because a terminal hands over one line at a time.
pub(crate) fn may_be_buffered() -> bool {
    let look = || close_for_this_thread().then(|| io::stdin().lock().fill_buf().is_ok_and(|bytes| !bytes.is_empty()));
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(look);
    thread.ok().and_then(|thread| thread.join().ok()?).unwrap_or_else(|| !io::stdin().is_terminal())
}

/// Gives the calling thread a table of descriptors of its own, without standard input. Says whether that worked.
#[cfg(target_os = "linux")]
fn close_for_this_thread() -> bool {
    // SAFETY: the signal set is filled before it is read. Descriptors are closed only in a table that no other thread
    // shares, and with every signal blocked, no handler runs here and misses them.
    unsafe {
        let mut signals = std::mem::zeroed();
        libc::sigfillset(&mut signals);
        libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
        // Containers often forbid `unshare`, and kernels before 5.9 lack `close_range`.
        libc::syscall(libc::SYS_close_range, 0, u32::MAX, libc::CLOSE_RANGE_UNSHARE) == 0
            || libc::unshare(libc::CLONE_FILES) == 0 && libc::close(libc::STDIN_FILENO) == 0
    }
}

#[cfg(not(target_os = "linux"))]
fn close_for_this_thread() -> bool {
    false
}
