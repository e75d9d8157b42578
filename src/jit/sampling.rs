//! Takes a sample of a running script: a signal stops its thread, and the handler reads the call stack from the
//! registers, the frames of machine code and the marks in the [`Probe`].
//!
//! The handler may have interrupted anything, so it neither allocates nor waits for a lock.

use std::ffi::{c_int, c_void};
use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::execution::{CodeMap, Frame, Mark, Probe};

/// A deeper stack loses its outer calls. It bounds the time in the signal handler, and the buffer that is allocated for
/// it beforehand.
const MOST_FRAMES: usize = 1024;
const WORD: usize = size_of::<usize>();

/// The script that is being profiled. A signal handler can find it only through a static, so a process profiles one
/// script at a time.
static SUBJECT: Mutex<Option<Subject>> = Mutex::new(None);

struct Subject {
    probe: Arc<Probe>,
    /// The numbers of places, innermost first. It has room for the most there can be.
    places: Vec<usize>,
    has_sample: bool,
}

/// Takes samples of the thread that made it.
pub struct Sampling {
    thread: libc::pthread_t,
}

// SAFETY: a `pthread_t`, which on some systems is a pointer, is only an identifier that any thread may use.
unsafe impl Sync for Sampling {}

/// Runs `work`, during which other threads may sample this one.
pub fn with_sampling<R>(probe: Arc<Probe>, work: impl FnOnce(&Sampling) -> R) -> io::Result<R> {
    // SAFETY: all zero bits are an action with an empty mask, and the handler has the signature of `SA_SIGINFO`.
    let thread = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
        if libc::sigaction(libc::SIGPROF, &action, std::ptr::null_mut()) != 0 {
            return Err(io::Error::last_os_error());
        }
        libc::pthread_self()
    };
    *subject() = Some(Subject { probe, places: Vec::with_capacity(MOST_FRAMES), has_sample: false });
    let result = work(&Sampling { thread });
    *subject() = None;
    Ok(result)
}

fn subject() -> MutexGuard<'static, Option<Subject>> {
    SUBJECT.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Sampling {
    /// The sample is there for [`Self::take`] once the thread has next had the processor.
    pub fn request(&self) {
        // SAFETY: the thread lives, since it is inside the call of `with_sampling` that lent `self`.
        unsafe { libc::pthread_kill(self.thread, libc::SIGPROF) };
    }

    /// The calls that were running, outermost first. There are none while code is being compiled.
    pub fn take(&self) -> Option<Vec<Frame>> {
        let mut subject = subject();
        let Subject { probe, places, has_sample } = subject.as_mut()?;
        std::mem::take(has_sample).then_some(())?;
        let (map, mut frames) = (probe.map(), Vec::new());
        for place in places.iter().rev().map(|&place| &map.places[place]) {
            if place.continues_call {
                frames.pop();
            }
            frames.extend(place.frames.iter().rev());
        }
        Some(frames)
    }
}

extern "C" fn on_signal(_signal: c_int, _information: *mut libc::siginfo_t, context: *mut c_void) {
    let Ok(mut subject) = SUBJECT.try_lock() else { return };
    let Some(Subject { probe, places, has_sample }) = subject.as_mut() else { return };
    let Ok(map) = probe.map.try_lock() else { return };
    places.clear();
    *has_sample = true;
    if !probe.is_compiling.load(Relaxed) {
        // SAFETY: with `SA_SIGINFO`, this argument is the context of the interrupted thread.
        let registers = Registers::of(unsafe { &*context.cast::<libc::ucontext_t>() });
        Walk { probe, map: &map, places }.everything(registers);
    }
}

struct Registers {
    instruction: usize,
    frame: usize,
    stack: usize,
}

impl Registers {
    fn of(context: &libc::ucontext_t) -> Self {
        let machine = &context.uc_mcontext;
        let [instruction, frame, stack] = cfg_select! {
            all(target_os = "linux", target_arch = "x86_64") => {
                [libc::REG_RIP, libc::REG_RBP, libc::REG_RSP].map(|register| machine.gregs[register as usize])
            }
            all(target_os = "linux", target_arch = "aarch64") => { [machine.pc, machine.regs[29], machine.sp] }
            // Machine code is then seen where it last made a call.
            _ => { [machine; 3].map(|_| 0) }
        };
        Self { instruction: instruction as usize, frame: frame as usize, stack: stack as usize }
    }

    /// Where the return address is, if machine code is in its prologue or at its return, and the frame pointer is still
    /// the caller's.
    fn loose_return_address(&self) -> Option<usize> {
        // SAFETY: the thread is in machine code, and no byte is read beyond the instruction that it is at.
        let byte = |offset: usize| unsafe { std::ptr::with_exposed_provenance::<u8>(self.instruction + offset).read() };
        const PUSH_FRAME: u8 = 0x55;
        const RETURN: u8 = 0xC3;
        const SET_FRAME: [u8; 3] = [0x48, 0x89, 0xE5];
        match byte(0) {
            _ if !cfg!(target_arch = "x86_64") => None,
            PUSH_FRAME | RETURN => Some(self.stack),
            _ => (0..3).all(|offset| byte(offset) == SET_FRAME[offset]).then_some(self.stack + WORD),
        }
    }
}

struct Walk<'a> {
    probe: &'a Probe,
    map: &'a CodeMap,
    places: &'a mut Vec<usize>,
}

impl Walk<'_> {
    fn everything(&mut self, registers: Registers) {
        let probe = self.probe;
        if self.add(self.place_at(registers.instruction)).is_none() {
            self.mark(&probe.current);
        } else if registers.loose_return_address().is_none_or(|address| self.caller(address).is_some()) {
            self.callers(registers.frame);
        }
        probe.waiting.iter().take(probe.depth.load(Relaxed)).rev().for_each(|mark| self.mark(mark));
    }

    fn mark(&mut self, mark: &Mark) {
        let position = mark.position.load(Relaxed);
        if position.is_multiple_of(2) {
            self.add(self.place_at(position));
        } else {
            self.add(Some(Mark::place(position)));
            self.callers(mark.frame.load(Relaxed));
        }
    }

    /// A frame starts with its caller's frame pointer and its return address. The walk ends where that is into Rust.
    fn callers(&mut self, mut frame: usize) {
        while let Some(outer) = self.read(frame).filter(|_| self.caller(frame + WORD).is_some()) {
            frame = outer;
        }
    }

    fn caller(&mut self, return_address: usize) -> Option<()> {
        self.add(self.place_at(self.read(return_address)?.checked_sub(1)?))
    }

    fn add(&mut self, place: Option<usize>) -> Option<()> {
        let place = place.filter(|_| self.places.len() < MOST_FRAMES)?;
        self.places.push(place);
        Some(())
    }

    fn place_at(&self, address: usize) -> Option<usize> {
        *self.map.addresses.range(..=address).next_back()?.1
    }

    fn read(&self, address: usize) -> Option<usize> {
        let [low, high] = self.probe.stack.each_ref().map(|bound| bound.load(Relaxed));
        let is_readable = self.probe.depth.load(Relaxed) > 0 && (low..high).contains(&address);
        // SAFETY: the word is aligned and on the stack of a running script, all of which is mapped.
        let read = || unsafe { std::ptr::with_exposed_provenance::<usize>(address).read_volatile() };
        (is_readable && address.is_multiple_of(WORD)).then(read)
    }
}
