//! Samples where a script is while it runs, and adds the samples up by routine, by line and by call stack.

mod flame_graph;

use std::hash::Hash;
use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub use flame_graph::flame_graph;
use indexmap::IndexMap;

use crate::Script;
use crate::execution::Frame;
use crate::ir::{FunctionId, Program, Role};
use crate::source::Span;

const PERIOD: Duration = Duration::from_millis(1);

/// The time spent in each call stack, whose frames are outermost first.
type Stacks = IndexMap<Vec<Frame>, Duration>;

pub struct Sampler {
    /// The thread ends when this is dropped.
    running: Sender<()>,
    thread: JoinHandle<Profile>,
}

#[derive(Default)]
pub struct Profile {
    stacks: Stacks,
    pub samples: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// Spent in the routine or on the line itself.
    pub own: Duration,
    /// With the calls that it made.
    pub total: Duration,
}

impl Sampler {
    /// Must come before the script runs.
    pub fn start(script: &mut Script) -> io::Result<Self> {
        let (probe, (running, ended)) = (script.probe(), mpsc::channel());
        let thread = std::thread::Builder::new().name("vidi sampler".into()).spawn(move || {
            let (mut profile, mut last) = (Profile::default(), Instant::now());
            while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                // A busy system wakes this thread late, so a sample stands for all the time since the one before.
                let previous = std::mem::replace(&mut last, Instant::now());
                *profile.stacks.entry(probe.sample()).or_default() += last - previous;
                profile.samples += 1;
            }
            profile
        })?;
        Ok(Self { running, thread })
    }

    /// As in a call stack, the library's routines are left out, and their time goes to the line that called them.
    pub fn finish(self, program: &Program) -> Profile {
        drop(self.running);
        let Profile { stacks: sampled, samples } = self.thread.join().unwrap_or_default();
        let mut stacks = Stacks::new();
        for (mut stack, time) in sampled {
            stack.retain(|frame| program[frame.function].role != Role::Library);
            if !stack.is_empty() {
                *stacks.entry(stack).or_default() += time;
            }
        }
        Profile { stacks, samples }
    }
}

impl Profile {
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

    /// The costliest first.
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
