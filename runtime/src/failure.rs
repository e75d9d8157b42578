//! The ways in which a script leaves its normal path: exceptions, which it can catch, and stops, which it cannot.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Value;

/// The error of a failed operation. It carries nothing: the exception or the stop is pending in the [`crate::Runtime`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raised;

/// What is unwinding the script.
#[derive(Clone, Debug, PartialEq)]
pub enum Pending {
    Exception(Value),
    Stop(Stop),
}

/// A reason to end the script that no handler can catch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Timeout,
    Interrupted,
    /// The heap would have outgrown this many bytes.
    Memory {
        limit: usize,
    },
    /// The program asked to end with this code.
    Exit(i32),
    /// Nobody reads the output any more, which is no error.
    OutputClosed,
    /// The output could not be written, for this reason.
    OutputFailed(String),
    /// The system refused something that the script cannot go on without. The string is the whole message.
    Refused(String),
    /// Rust code panicked with this message.
    Panic(String),
}

impl Stop {
    pub fn from_panic(payload: &(dyn std::any::Any + Send)) -> Self {
        let message = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        Self::Panic(message.unwrap_or("no message").into())
    }
}

/// The flag by which another thread, or a signal handler, stops a script. It stays set until it is cleared.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicU64>);

impl Interrupt {
    pub const TIMED_OUT: u64 = 1;
    pub const INTERRUPTED: u64 = 2;
    /// The bits that stop the script. An executor may use the others.
    pub const MASK: u64 = Self::TIMED_OUT | Self::INTERRUPTED;

    pub fn interrupt(&self) {
        self.0.fetch_or(Self::INTERRUPTED, Ordering::Relaxed);
    }

    #[cfg(test)]
    pub(crate) fn time_out(&self) {
        self.0.fetch_or(Self::TIMED_OUT, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.fetch_and(!Self::MASK, Ordering::Relaxed);
    }

    #[inline]
    pub fn requested(&self) -> Option<Stop> {
        match self.0.load(Ordering::Relaxed) & Self::MASK {
            0 => None,
            Self::TIMED_OUT => Some(Stop::Timeout),
            _ => Some(Stop::Interrupted),
        }
    }

    #[inline]
    pub fn word(&self) -> &AtomicU64 {
        &self.0
    }
}
