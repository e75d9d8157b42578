//! Tells the child of a `fork` from its parent, at the cost of one load. A child has only the thread that forked, so
//! any other thread that it needs must be started again.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

/// How many forks lie between this process and the ancestor that first called [`Process::current`].
static FORKS: AtomicU32 = AtomicU32::new(0);

/// Identifies the process in which it was made. A forked child inherits a copy that is no longer current.
#[derive(Clone, Copy, Debug)]
pub struct Process(u32);

impl Process {
    pub fn current() -> io::Result<Self> {
        extern "C" fn count_fork() {
            FORKS.fetch_add(1, Ordering::Relaxed);
        }
        static STATUS: OnceLock<i32> = OnceLock::new();
        // SAFETY: the handler only changes an atomic, which is allowed in the child of a process with threads.
        match *STATUS.get_or_init(|| unsafe { libc::pthread_atfork(None, None, Some(count_fork)) }) {
            0 => Ok(Self(FORKS.load(Ordering::Relaxed))),
            code => Err(io::Error::from_raw_os_error(code)),
        }
    }

    #[inline]
    pub fn is_current(self) -> bool {
        self.0 == FORKS.load(Ordering::Relaxed)
    }
}
