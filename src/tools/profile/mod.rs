//! Samples where a script is while it runs, and adds the samples up by routine, by line and by call stack.

mod flame_graph;

use std::hash::Hash;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

pub use flame_graph::flame_graph;
use indexmap::IndexMap;

use crate::Script;
use crate::execution::Frame;
use crate::ir::{FunctionId, Program, Role};
use crate::jit::sampling::{Sampling, with_sampling};
use crate::source::{Sources, Span};

/// The time between samples. A shorter one would profile short runs better, and slow the script more.
const PERIOD: Duration = Duration::from_millis(1);

/// The time spent in each call stack, whose frames are outermost first.
type Stacks = IndexMap<Vec<Frame>, Duration>;

#[derive(Default)]
pub struct Profile {
    stacks: Stacks,
    pub samples: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// The time spent in the routine or on the line itself.
    pub own: Duration,
    /// The time including the calls that it made.
    pub total: Duration,
}

impl Profile {
    /// Samples the script while `run` runs it.
    pub fn record<R>(script: &mut Script, run: impl FnOnce(&mut Script) -> R) -> io::Result<(R, Self)> {
        let (result, sampled) = with_sampling(script.probe(), |sampling| {
            thread::scope(|scope| {
                let (running, ended) = mpsc::channel();
                let sampler = thread::Builder::new().spawn_scoped(scope, move || Self::gather(sampling, &ended))?;
                let result = run(script);
                drop(running);
                io::Result::Ok((result, sampler.join().unwrap_or_default()))
            })
        })??;
        Ok((result, sampled.in_users_terms(script.program(), script.machine.sources())))
    }

    fn gather(sampling: &Sampling, ended: &Receiver<()>) -> Self {
        let (mut profile, mut last) = (Self::default(), Instant::now());
        while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
            if let Some(stack) = sampling.take() {
                // A busy system wakes this thread late, so a sample stands for all the time since the one before.
                let previous = std::mem::replace(&mut last, Instant::now());
                profile.samples += usize::from(!stack.is_empty());
                *profile.stacks.entry(stack).or_default() += last - previous;
            }
            sampling.request();
        }
        profile
    }

    /// Widens each frame's span to its whole line, and drops the library's routines, as a call stack does. Their time
    /// thus goes to the line that called them.
    fn in_users_terms(self, program: &Program, sources: &Sources) -> Self {
        let whole_line = |frame: &Frame| {
            let line = sources.file(frame.span.file).line_range(sources.position(frame.span).line);
            Frame { span: Span::new(frame.span.file, line), ..*frame }
        };
        let mut stacks = Stacks::new();
        for (stack, time) in self.stacks {
            let stack: Vec<_> =
                stack.iter().filter(|frame| program[frame.function].role != Role::Library).map(whole_line).collect();
            if !stack.is_empty() {
                *stacks.entry(stack).or_default() += time;
            }
        }
        Self { stacks, ..self }
    }

    /// The time that was spent in the program's own code, and in what that called.
    pub fn total(&self) -> Duration {
        self.stacks.values().sum()
    }

    pub fn by_routine(&self) -> Vec<(FunctionId, Cost)> {
        self.costs(|frame| frame.function)
    }

    pub fn by_line(&self) -> Vec<(Span, Cost)> {
        self.costs(|frame| frame.span)
    }

    /// Adds up the time for each key, costliest first.
    fn costs<Key: Copy + Hash + Ord>(&self, key: impl Fn(&Frame) -> Key) -> Vec<(Key, Cost)> {
        let mut costs = IndexMap::<Key, Cost>::new();
        for (stack, &time) in &self.stacks {
            let mut keys: Vec<_> = stack.iter().map(&key).collect();
            if let Some(&innermost) = keys.last() {
                costs.entry(innermost).or_default().own += time;
            }
            // A recursive routine is on the stack many times, but the time passes only once.
            keys.sort();
            keys.dedup();
            keys.into_iter().for_each(|key| costs.entry(key).or_default().total += time);
        }
        costs.sorted_by(|_, a, _, b| b.cmp(a)).collect()
    }
}
