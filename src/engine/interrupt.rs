//! Stopping a script from outside: at a timeout, or when the host asks.
//!
//! Reading the clock would cost more than a whole call may. So a script only counts its calls, in the upper bits of
//! its interrupt word, and a thread that sees the same call running for too long sets the lower ones.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use vidi_runtime::Interrupt;

/// Leaves the lowest byte, which is all that compiled code tests, to the stop bits.
const ONE_CALL: u64 = 1 << 8;

/// Stops a script from another thread. See [`Script::interrupter`](crate::Script::interrupter).
#[derive(Clone, Debug)]
pub struct Interrupter(pub(super) Interrupt);

impl Interrupter {
    /// Ends the call that is running with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted), or else the next one.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

/// What the watchdog sees of one script.
pub struct Timer {
    interrupt: Interrupt,
    is_running: AtomicBool,
}

impl Timer {
    #[inline]
    pub fn start(&self) {
        // The watchdog may have fired just as the last call ended.
        if self.interrupt.word().fetch_add(ONE_CALL, Relaxed) & Interrupt::TIMED_OUT != 0 {
            self.interrupt.word().fetch_and(!Interrupt::TIMED_OUT, Relaxed);
        }
        self.is_running.store(true, Release);
    }

    #[inline]
    pub fn stop(&self) {
        self.is_running.store(false, Release);
    }
}

/// One thread for all the scripts of an engine. It ends with the last of them, and sleeps while there are none.
#[derive(Clone)]
pub struct Watchdog(Sender<Weak<Timer>>);

impl Watchdog {
    pub fn start(timeout: Duration) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new()
            .name("vidi timer".into())
            .stack_size(64 << 10)
            .spawn(move || watch(&receiver, timeout))?;
        Ok(Self(sender))
    }

    pub fn timer(&self, interrupt: &Interrupt) -> Arc<Timer> {
        let timer = Arc::new(Timer { interrupt: interrupt.clone(), is_running: AtomicBool::new(false) });
        self.0.send(Arc::downgrade(&timer)).expect("the thread runs for as long as there is a sender");
        timer
    }
}

struct Watched {
    timer: Weak<Timer>,
    /// The word of the call that was running at the last look, and when that call was first seen.
    call: Option<(u64, Instant)>,
}

impl Watched {
    /// Returns whether the script still exists.
    fn look(&mut self, timeout: Duration) -> bool {
        let Some(timer) = self.timer.upgrade() else { return false };
        let is_running = timer.is_running.load(Acquire);
        let word = timer.interrupt.word().load(Relaxed);
        match self.call {
            _ if !is_running => self.call = None,
            Some((seen, since)) if seen == word => {
                if since.elapsed() >= timeout {
                    // This fails, as it should, if another call has begun.
                    let _ =
                        timer.interrupt.word().compare_exchange(word, word | Interrupt::TIMED_OUT, Relaxed, Relaxed);
                }
            }
            _ => self.call = Some((word, Instant::now())),
        }
        true
    }
}

fn watch(receiver: &Receiver<Weak<Timer>>, timeout: Duration) {
    let period = (timeout / 16).clamp(Duration::from_millis(1), Duration::from_millis(20));
    let mut scripts: Vec<Watched> = Vec::new();
    let mut last_look = Instant::now();
    loop {
        let wait = if scripts.is_empty() { Duration::MAX } else { period.saturating_sub(last_look.elapsed()) };
        match receiver.recv_timeout(wait) {
            Ok(timer) => scripts.push(Watched { timer, call: None }),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if last_look.elapsed() >= period {
            scripts.retain_mut(|script| script.look(timeout));
            last_look = Instant::now();
        }
    }
}
