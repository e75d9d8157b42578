//! Stops a script from outside: at a timeout, or when the host asks.
//!
//! Reading the clock would cost more than a whole call from the host may. So a script only counts those calls, in the
//! upper bits of its interrupt word. A watchdog thread that sees the same count for too long sets a stop bit in the
//! lowest byte, which the script polls.
//!
//! The child of a `fork` does not inherit that thread, and starts its own when it first needs one.

use std::cell::Cell;
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Barrier, OnceLock, Weak};
use std::time::{Duration, Instant};

use vidi_runtime::fork::Process;
use vidi_runtime::{Interrupt, Raised, Runtime, Stop};

/// What each call adds to the interrupt word. The lowest byte, which is all that compiled code tests, is left to the
/// stop bits.
const ONE_CALL: u64 = 1 << 8;

/// Stops a script from another thread. See [`Script::interrupter`](crate::Script::interrupter).
#[derive(Clone, Debug)]
pub struct Interrupter(pub(super) Arc<Signals>);

impl Interrupter {
    /// Ends the call that is running with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted), or else the next one.
    pub fn interrupt(&self) {
        self.0.is_interrupted.store(true, Release);
        self.0.interrupt.interrupt();
    }
}

/// What a script shares with its watchdog and its interrupters.
#[derive(Debug)]
pub struct Signals {
    interrupt: Interrupt,
    is_running: AtomicBool,
    /// Whether the host has asked for an interrupt. It stays set until a call has ended because of it.
    is_interrupted: AtomicBool,
}

impl Signals {
    pub fn new(interrupt: &Interrupt) -> Self {
        Self {
            interrupt: interrupt.clone(),
            is_running: AtomicBool::new(false),
            is_interrupted: AtomicBool::new(false),
        }
    }

    /// Counts the start of a call, in a script that has a watchdog. An atomic addition would cost a third of a call, so
    /// this loads and stores. That may overwrite an interrupt that arrives in between, which the watchdog then repeats.
    #[inline]
    pub fn start_call(&self) {
        let word = self.interrupt.word();
        // The watchdog may have fired just as the last call ended.
        word.store(word.load(Relaxed).wrapping_add(ONE_CALL) & !Interrupt::TIMED_OUT, Relaxed);
        self.is_running.store(true, Release);
    }

    #[inline]
    pub fn end_call(&self) {
        self.is_running.store(false, Release);
    }

    /// Forgets an interrupt, once a call has ended because of it.
    pub fn acknowledge(&self) {
        self.is_interrupted.store(false, Release);
        // Changing the count makes the watchdog's compare-and-swap fail, so it cannot repeat the interrupt.
        self.interrupt.word().fetch_add(ONE_CALL, Release);
        self.interrupt.clear();
    }
}

/// The thread that keeps the timeout for all the scripts of an engine. It sleeps while there are no scripts, and ends
/// when the engine and all its scripts are dropped.
#[derive(Clone)]
pub struct Watchdog(Arc<Timer>);

struct Timer {
    timeout: Duration,
    /// The process in which the thread runs.
    process: Process,
    /// The channel on which scripts are handed to the thread. It is None only while the timer is dropped.
    sender: Option<Sender<Weak<Signals>>>,
    /// The watchdog that replaces this one in the child of a `fork`.
    successor: OnceLock<Watchdog>,
}

impl Watchdog {
    pub fn start(timeout: Duration) -> io::Result<Self> {
        let process = Process::current()?;
        let (sender, receiver) = mpsc::channel();
        let started = Arc::new(Barrier::new(2));
        let has_started = Arc::clone(&started);
        std::thread::Builder::new().name("vidi timer".into()).stack_size(64 << 10).spawn(move || {
            has_started.wait();
            watch(&receiver, timeout);
        })?;
        // A thread that is starting holds locks of the standard library, which a `fork` would leave locked in the child.
        started.wait();
        Ok(Self(Arc::new(Timer { timeout, process, sender: Some(sender), successor: OnceLock::new() })))
    }

    /// Adds a script to the list of a thread in the current process, starting one if need be, and returns that process.
    fn watch(&self, signals: &Weak<Signals>) -> io::Result<Process> {
        let timer = &*self.0;
        if let Some(sender) = timer.sender.as_ref().filter(|_| timer.process.is_current()) {
            sender.send(signals.clone()).expect("the thread runs for as long as there is a sender");
            return Ok(timer.process);
        }
        match timer.successor.get() {
            Some(successor) => successor.watch(signals),
            None => {
                let started = Self::start(timer.timeout)?;
                timer.successor.get_or_init(|| started).watch(signals)
            }
        }
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if !self.process.is_current() {
            // Closing the channel takes a lock, which the parent's thread may have held when the process forked.
            std::mem::forget(self.sender.take());
        }
    }
}

/// A script's place on a watchdog's list.
pub struct Watch {
    watchdog: Watchdog,
    signals: Weak<Signals>,
    /// The process whose watchdog thread has the script on its list.
    process: Cell<Process>,
}

impl Watch {
    pub fn new(watchdog: &Watchdog, signals: &Arc<Signals>) -> io::Result<Self> {
        let signals = Arc::downgrade(signals);
        Ok(Self { process: Cell::new(watchdog.watch(&signals)?), watchdog: watchdog.clone(), signals })
    }

    /// After a `fork`, has a thread of this process take over, or stops the script if there can be none.
    #[inline]
    pub fn keep(&self, runtime: &mut Runtime) -> Result<(), Raised> {
        if self.process.get().is_current() { Ok(()) } else { self.renew(runtime) }
    }

    #[cold]
    fn renew(&self, runtime: &mut Runtime) -> Result<(), Raised> {
        let refusal = |cause| Stop::Refused(format!("the system refused a timer thread after a fork: {cause}"));
        self.process.set(self.watchdog.watch(&self.signals).map_err(|cause| runtime.stop(refusal(cause)))?);
        Ok(())
    }
}

struct Watched {
    signals: Weak<Signals>,
    /// The interrupt word of the call that was running at the last look, and when that call was first seen.
    call: Option<(u64, Instant)>,
}

impl Watched {
    /// Stops the script's call if it is overdue or interrupted. Returns whether the script still exists.
    fn look(&mut self, timeout: Duration) -> bool {
        let Some(signals) = self.signals.upgrade() else { return false };
        let is_running = signals.is_running.load(Acquire);
        let word = signals.interrupt.word().load(Acquire);
        // The compare-and-swap fails, as it should, if another call has begun.
        let stop = |reason| _ = signals.interrupt.word().compare_exchange(word, word | reason, Relaxed, Relaxed);
        match self.call {
            _ if !is_running => self.call = None,
            _ if signals.is_interrupted.load(Acquire) => stop(Interrupt::INTERRUPTED),
            Some((seen, since)) if seen == word && since.elapsed() >= timeout => stop(Interrupt::TIMED_OUT),
            Some((seen, _)) if seen == word => {}
            _ => self.call = Some((word, Instant::now())),
        }
        true
    }
}

/// The watchdog thread. It looks at each script 16 times in a timeout, which bounds how late a stop comes, but at most
/// once a millisecond and at least every 20.
fn watch(receiver: &Receiver<Weak<Signals>>, timeout: Duration) {
    let period = (timeout / 16).clamp(Duration::from_millis(1), Duration::from_millis(20));
    let mut scripts: Vec<Watched> = Vec::new();
    let mut last_look = Instant::now();
    loop {
        let wait = if scripts.is_empty() { Duration::MAX } else { period.saturating_sub(last_look.elapsed()) };
        match receiver.recv_timeout(wait) {
            Ok(signals) => scripts.push(Watched { signals, call: None }),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if last_look.elapsed() >= period {
            scripts.retain_mut(|script| script.look(timeout));
            last_look = Instant::now();
        }
    }
}
