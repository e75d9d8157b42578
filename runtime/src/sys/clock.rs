//! `Clock`: measuring time and waiting.

use std::time::{Duration, Instant};

use super::{Body, Group, Member};
use crate::native::{Effect, Native};
use crate::{Raised, Runtime};

/// The longest that a sleep goes without looking for a timeout or an interrupt.
const NAP: Duration = Duration::from_millis(10);

pub static CLOCK: Group = Group {
    name: "Clock",
    head: "",
    doc: "Measures time and waits.",
    members: &[
        Member::new(
            "shared Nanoseconds : Integer",
            "A count that never goes back. Only the difference between two readings has meaning.",
            Body::Native(&Native::new("Clock.Nanoseconds", Effect::External, nanoseconds)),
        ),
        Member::new(
            "shared Sleep(Milliseconds : Integer)",
            "Shows what has been printed, and waits. A negative time is none.",
            Body::Native(&Native::new("Clock.Sleep", Effect::External, sleep)),
        ),
    ],
};

fn nanoseconds() -> i64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is valid for writing.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec * 1_000_000_000 + time.tv_nsec
}

pub(crate) fn sleep(runtime: &mut Runtime, milliseconds: i64) -> Result<(), Raised> {
    runtime.flush()?;
    let (started, duration) = (Instant::now(), Duration::from_millis(milliseconds.max(0) as u64));
    while let Some(left) = duration.checked_sub(started.elapsed()) {
        runtime.poll()?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(())
}
