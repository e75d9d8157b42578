//! Stopping a script from outside: at a timeout, or when the host asks.
//!
//! Reading the clock would cost more than a whole call may. So a script only counts its calls, in the upper bits of
//! its interrupt word, and a thread that sees the same call running for too long sets the lower ones.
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

/// Leaves the lowest byte, which is all that compiled code tests, to the stop bits.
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
    /// Stays set until a call has ended because of it.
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

    /// Only for a script that has a watchdog. An atomic addition would cost a third of a call, and without one this
    /// may overwrite an interrupt that comes in between, which the watchdog then repeats.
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
        // A new number keeps the watchdog from repeating it.
        self.interrupt.word().fetch_add(ONE_CALL, Release);
        self.interrupt.clear();
    }
}

/// One thread for all the scripts of an engine. It ends with the last of them, and sleeps while there are none.
#[derive(Clone)]
pub struct Watchdog(Arc<Timer>);

struct Timer {
    timeout: Duration,
    /// Where the thread runs.
    process: Process,
    /// It is taken only when the timer is dropped.
    sender: Option<Sender<Weak<Signals>>>,
    /// What replaces it in the child of a `fork`.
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

    /// Returns the process whose thread now watches the script, which is the present one.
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
    /// Whose list it is on.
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
    /// The word of the call that was running at the last look, and when that call was first seen.
    call: Option<(u64, Instant)>,
}

impl Watched {
    /// Returns whether the script still exists.
    fn look(&mut self, timeout: Duration) -> bool {
        let Some(signals) = self.signals.upgrade() else { return false };
        let is_running = signals.is_running.load(Acquire);
        let word = signals.interrupt.word().load(Acquire);
        // This fails, as it should, if another call has begun.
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
