//! The natives of `Clock`, which measure time and wait.

use std::time::{Duration, Instant};

use crate::native::{Effect, Native};
use crate::{Raised, Runtime};

/// The longest that a sleep goes without looking for a timeout or an interrupt. A shorter time answers sooner and
/// wakes the process more often.
pub(super) const NAP: Duration = Duration::from_millis(10);

pub static NATIVES: &[&Native] = &[
    &Native::new("Clock.Nanoseconds", Effect::External, nanoseconds),
    &Native::new("Clock.Sleep", Effect::External, sleep),
];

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
