//! Lets a profiler see where a script is, at almost no cost to the script.
//!
//! Each executor tells the probe which place in the source each address of its code came from. Running machine code
//! is found by the processor's registers, and its callers by their frame pointers. All else leaves a [`Mark`]: the
//! interpreter at each step, and machine code before a call that may lead into Rust, whose frames cannot be walked.
//! A call that waits for the interpreter or for Rust has its mark on a stack.
//!
//! Only the script's thread writes marks, and only a signal handler on that thread reads them: see `jit::sampling`.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;
use vidi_runtime::{Runtime, stack};

use super::{Frame, Origin};
use crate::ir::Site;

/// How many waiting calls leave a mark. It weighs the fixed size of a probe against the frames that a profile of deep
/// recursion loses.
const DEEPEST: usize = 256;

pub struct Probe {
    pub current: Mark,
    pub waiting: [Mark; DEEPEST],
    /// How many calls wait. The first is the host's, so this is 0 while the script does not run.
    pub depth: AtomicUsize,
    /// The part of the script's stack where frames of machine code may be.
    pub stack: [AtomicUsize; 2],
    pub is_compiling: AtomicBool,
    pub map: Mutex<CodeMap>,
}

/// The point that a call has reached.
#[derive(Default)]
pub struct Mark {
    /// The address of a step of bytecode, which is even, or else [`Mark::of_place`], or 0 for nowhere.
    pub position: AtomicUsize,
    /// For machine code, its frame pointer.
    pub frame: AtomicUsize,
}

#[derive(Default)]
pub struct CodeMap {
    pub places: IndexSet<Place>,
    /// The number of the place that the code from each address on belongs to, or None where code ends.
    pub addresses: BTreeMap<usize, Option<usize>>,
}

/// A place in the source, as a profile shows it.
#[derive(PartialEq, Eq, Hash)]
pub struct Place {
    /// With the calls that were inlined to get there, innermost first.
    pub frames: Vec<Frame>,
    /// The place is in a loop that was entered by on-stack replacement, so its outermost frame replaces that of the
    /// interpreted call.
    pub continues_call: bool,
}

impl Mark {
    pub fn of_place(place: usize) -> usize {
        2 * place + 1
    }

    pub fn place(position: usize) -> usize {
        position / 2
    }

    #[inline(always)]
    fn copy_from(&self, other: &Self) {
        self.position.store(other.position.load(Relaxed), Relaxed);
        self.frame.store(other.frame.load(Relaxed), Relaxed);
    }
}

impl Default for Probe {
    fn default() -> Self {
        let (current, depth, stack, is_compiling, map) = Default::default();
        Self { current, waiting: std::array::from_fn(|_| Mark::default()), depth, stack, is_compiling, map }
    }
}

impl Probe {
    pub fn map(&self) -> MutexGuard<'_, CodeMap> {
        self.map.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of a site's place. None for code that the compiler added.
    pub fn place(&self, origin: &Origin, site: Site, continues_call: bool) -> Option<usize> {
        let place = || Place { frames: origin.frames(site).collect(), continues_call };
        (site.span.end > 0).then(|| self.map().places.insert_full(place()).0)
    }

    /// Notes where each place starts in a piece of code. `starts` is in the order of the addresses. The code before the
    /// first start belongs to the first place.
    pub fn add_code(&self, code: std::ops::Range<usize>, starts: Vec<(usize, usize)>) {
        let addresses = &mut self.map().addresses;
        let first = starts.first().map(|&(_, place)| (code.start, place));
        addresses.extend(first.into_iter().chain(starts).map(|(address, place)| (address, Some(place))));
        addresses.entry(code.end).or_insert(None);
    }

    /// Makes a call from Rust into the script.
    #[cold]
    #[inline(never)]
    pub fn during_call<R>(&self, runtime: &mut Runtime, call: impl FnOnce(&mut Runtime) -> R) -> R {
        let (caller, depth) = (Mark::default(), self.depth.load(Relaxed));
        if depth == 0 {
            self.stack[0].store(runtime.stack_limit(), Relaxed);
            self.stack[1].store(stack::position(), Relaxed);
        }
        caller.copy_from(&self.current);
        self.enter();
        self.current.position.store(0, Relaxed);
        let result = call(runtime);
        self.current.position.store(0, Relaxed);
        self.depth.store(depth, Relaxed);
        self.current.copy_from(&caller);
        result
    }
}

/// Receives the interpreter's steps, calls and returns. The interpreter is compiled once for a probe and once for `()`,
/// which costs nothing.
pub trait Tracker: Copy {
    fn reach(self, _step: usize) {}
    fn enter(self) {}
    fn leave(self) {}
}

impl Tracker for () {}

impl Tracker for &Probe {
    #[inline(always)]
    fn reach(self, step: usize) {
        self.current.position.store(step, Relaxed);
    }

    #[inline(always)]
    fn enter(self) {
        let depth = self.depth.load(Relaxed);
        if let Some(mark) = self.waiting.get(depth) {
            mark.copy_from(&self.current);
        }
        self.depth.store(depth + 1, Relaxed);
    }

    #[inline(always)]
    fn leave(self) {
        self.depth.store(self.depth.load(Relaxed) - 1, Relaxed);
    }
}
