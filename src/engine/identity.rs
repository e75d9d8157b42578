//! What a script shares with the handles to its routines and values, which may be on other threads and outlive it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use vidi_runtime::{Handle, Runtime};

/// Its address tells one script from another. Each handle keeps it allocated, so no later script can have that address.
#[derive(Default)]
pub struct Identity {
    /// The roots of the handles that have been dropped. Only the script's own thread may release them.
    dropped: Mutex<Vec<Handle>>,
    /// Whether `dropped` has any, so that a call need not take the lock to find out.
    has_dropped: AtomicBool,
}

impl Identity {
    pub fn note_dropped(&self, root: Handle) {
        let mut dropped = self.dropped.lock().unwrap_or_else(PoisonError::into_inner);
        dropped.push(root);
        self.has_dropped.store(true, Relaxed);
    }

    /// Lets the collector have the values of the dropped handles. The runtime must be the script's own.
    #[inline]
    pub fn release_dropped(&self, runtime: &mut Runtime) {
        if self.has_dropped.load(Relaxed) {
            self.release(runtime);
        }
    }

    #[cold]
    fn release(&self, runtime: &mut Runtime) {
        let mut dropped = self.dropped.lock().unwrap_or_else(PoisonError::into_inner);
        self.has_dropped.store(false, Relaxed);
        dropped.drain(..).for_each(|root| _ = runtime.release(root));
    }
}
