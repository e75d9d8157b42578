//! The call stack of an exception. Nothing is recorded until something fails; then each call adds itself as the
//! failure passes through it.

use std::collections::VecDeque;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{Function, FunctionId, Inlined, InlinedCall, Program, Role, Site};
use crate::source::Span;

/// How many frames a trace keeps at each of its ends.
const KEPT: usize = 20;

/// A call as the user wrote it, whether or not it was inlined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub function: FunctionId,
    pub span: Span,
}

/// What it takes to turn the sites of one piece of code into frames, once its IR is gone.
pub struct Origin {
    pub function: FunctionId,
    inlined: PrimaryMap<Inlined, InlinedCall>,
}

impl Origin {
    /// `body` is the function itself, its optimised form, or a loop taken out of it.
    pub fn new(function: FunctionId, body: &Function) -> Self {
        Self { function, inlined: body.inlined.clone() }
    }

    /// Innermost first.
    pub fn frames(&self, site: Site) -> impl Iterator<Item = Frame> {
        std::iter::successors(Some(site), |site| site.within.map(|call| self.inlined[call].site)).map(|site| Frame {
            function: site.within.map_or(self.function, |call| self.inlined[call].callee),
            span: site.span,
        })
    }
}

/// The two ends of a call stack, innermost first.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub inner: Vec<Frame>,
    /// How many frames lay between the ends.
    pub omitted: usize,
    pub outer: VecDeque<Frame>,
}

impl Trace {
    fn push(&mut self, frame: Frame) {
        if self.inner.len() < KEPT {
            return self.inner.push(frame);
        }
        if self.outer.len() == KEPT {
            self.outer.pop_front();
            self.omitted += 1;
        }
        self.outer.push_back(frame);
    }
}

/// One handler in one running call. It holds one exception at a time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Catcher {
    /// An address that no other running call shares.
    pub call: usize,
    pub handler: usize,
}

#[derive(Default)]
pub struct Traces {
    /// Empty unless a failure is pending.
    pending: Trace,
    /// By exception, for those that may yet be raised again.
    caught: FxHashMap<u64, (Catcher, Trace)>,
    /// What each handler caught last. Its next catch frees that trace, so a loop of catches does not pile them up.
    held: FxHashMap<Catcher, u64>,
}

impl Traces {
    /// The pending failure is passing through `site`.
    pub fn record(&mut self, program: &Program, origin: &Origin, site: Site) {
        for frame in origin.frames(site).filter(|frame| program[frame.function].role != Role::Library) {
            self.pending.push(frame);
        }
    }

    /// Takes the trace of a failure that is no longer pending.
    pub fn take(&mut self) -> Trace {
        std::mem::take(&mut self.pending)
    }

    /// Makes a trace that was taken pending again.
    pub fn restore(&mut self, trace: Trace) {
        self.pending = trace;
    }

    pub fn catch(&mut self, catcher: Catcher, exception: u64) {
        if let Some(earlier) = self.held.insert(catcher, exception)
            && self.caught.get(&earlier).is_some_and(|(holder, _)| *holder == catcher)
        {
            self.caught.remove(&earlier);
        }
        let trace = self.take();
        self.caught.insert(exception, (catcher, trace));
    }

    /// Returns whether the exception's trace was still there to go on with.
    pub fn reraise(&mut self, exception: u64) -> bool {
        let Some((catcher, trace)) = self.caught.remove(&exception) else { return false };
        self.held.remove(&catcher);
        self.pending = trace;
        true
    }
}
