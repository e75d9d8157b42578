//! The call stack of an exception. Nothing is recorded until something fails; then each call adds itself as the
//! failure passes through it.

use std::sync::OnceLock;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use vidi_runtime::{Raised, Runtime, Value};

use crate::ir::{Function, FunctionId, Inlined, InlinedCall, Program, Role, Site};
use crate::source::Span;

/// How many frames a trace keeps at each of its ends. It weighs what a reader can use against the memory for a stack
/// overflow's millions of frames.
const KEPT: usize = 20;

/// A call as the user wrote it, whether or not it was inlined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub function: FunctionId,
    pub span: Span,
}

/// What is needed to turn the sites of one piece of code into frames, once its IR has been dropped.
pub struct Origin {
    pub function: FunctionId,
    inlined: PrimaryMap<Inlined, InlinedCall>,
}

impl Origin {
    /// `body` is the function itself, its optimised form, or a loop taken out of it.
    pub fn new(function: FunctionId, body: &Function) -> Self {
        Self { function, inlined: body.inlined.clone() }
    }

    /// The frame of the site, and then one for each inlined call around it.
    pub fn frames(&self, site: Site) -> impl Iterator<Item = Frame> {
        std::iter::successors(Some(site), |site| site.within.map(|call| self.inlined[call].site)).map(|site| Frame {
            function: site.within.map_or(self.function, |call| self.inlined[call].callee),
            span: site.span,
        })
    }
}

/// A site where code can fail. Its frames are cached, since endless recursion unwinds through one site millions of
/// times.
pub struct FailureSite {
    pub site: Site,
    frames: OnceLock<Box<[Frame]>>,
}

impl FailureSite {
    pub fn new(site: Site) -> Self {
        Self { site, frames: OnceLock::new() }
    }
}

/// A call stack, innermost first. The middle of a long one is dropped.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    frames: Vec<Frame>,
    dropped: usize,
}

impl Trace {
    /// The inner end, how many frames lie between, and the outer end.
    pub fn ends(&self) -> (&[Frame], usize, &[Frame]) {
        let (inner, rest) = self.frames.split_at(KEPT.min(self.frames.len()));
        let (middle, outer) = rest.split_at(rest.len().saturating_sub(KEPT));
        (inner, self.dropped + middle.len(), outer)
    }

    fn extend(&mut self, frames: &[Frame]) {
        self.frames.extend_from_slice(frames);
        if self.frames.len() > 16 * KEPT {
            let outer = self.frames.len() - KEPT;
            self.frames.copy_within(outer.., KEPT);
            self.frames.truncate(2 * KEPT);
            self.dropped += outer - KEPT;
        }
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
    /// The trace of each caught exception that may yet be raised again.
    caught: FxHashMap<u64, (Catcher, Trace)>,
    /// What each handler caught last. Its next catch frees that trace, so a loop of catches does not pile them up.
    held: FxHashMap<Catcher, u64>,
}

impl Traces {
    /// Adds the frames of a site that the pending failure is passing through.
    pub fn record(&mut self, program: &Program, origin: &Origin, failure: &FailureSite) {
        let is_shown = |frame: &Frame| program[frame.function].role != Role::Library;
        self.pending.extend(failure.frames.get_or_init(|| origin.frames(failure.site).filter(is_shown).collect()));
    }

    /// Takes the trace of a failure that is no longer pending.
    pub fn take(&mut self) -> Trace {
        std::mem::take(&mut self.pending)
    }

    /// Makes a trace that was taken pending again.
    pub fn restore(&mut self, trace: Trace) {
        self.pending = trace;
    }

    /// Takes the pending exception for a handler, and keeps its trace in case it is raised again.
    pub fn catch(&mut self, runtime: &mut Runtime, catcher: Catcher) -> Result<u64, Raised> {
        let exception = runtime.catch()?.bits();
        if let Some(earlier) = self.held.insert(catcher, exception)
            && self.caught.get(&earlier).is_some_and(|(holder, _)| *holder == catcher)
        {
            self.caught.remove(&earlier);
        }
        let trace = self.take();
        self.caught.insert(exception, (catcher, trace));
        Ok(exception)
    }

    /// Raises a caught exception again. Its trace has the call that caught it already, so `point` is recorded only if
    /// that trace is gone.
    pub fn reraise(
        &mut self,
        runtime: &mut Runtime,
        exception: Value,
        program: &Program,
        origin: &Origin,
        point: &FailureSite,
    ) -> Raised {
        match self.caught.remove(&exception.bits()) {
            Some((catcher, trace)) => {
                self.held.remove(&catcher);
                self.pending = trace;
            }
            None => self.record(program, origin, point),
        }
        runtime.raise_value(exception)
    }
}
