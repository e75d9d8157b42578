//! Counts branches, loop iterations and receiver classes in cold code, for the optimiser.
//!
//! The counters are shared by every script of the program. Each is read and then written, with no atomic addition,
//! which would cost several times as much: a count that is lost between two threads does no harm.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::ir::{ClassId, Counted, Function, Profile};
use crate::source::Span;

#[derive(Default)]
pub struct Recorder {
    counters: Vec<(AtomicU32, Counted)>,
    receivers: Vec<Receivers>,
}

/// The majority class of one method call, by the Boyer-Moore vote: a class other than the candidate takes a vote away,
/// and becomes the candidate when none is left. The votes are never more than the candidate's true count.
struct Receivers {
    span: Span,
    candidate: AtomicU32,
    votes: AtomicU32,
}

impl Recorder {
    /// Gives the number of a new counter.
    pub fn add_counter(&mut self, counted: Counted) -> u32 {
        self.counters.push((AtomicU32::new(0), counted));
        self.counters.len() as u32 - 1
    }

    /// Gives the number of a new method call.
    pub fn add_method_call(&mut self, span: Span) -> u32 {
        self.receivers.push(Receivers { span, candidate: AtomicU32::new(0), votes: AtomicU32::new(0) });
        self.receivers.len() as u32 - 1
    }

    #[inline]
    pub fn count(&self, counter: u32) {
        let count = &self.counters[counter as usize].0;
        count.store(count.load(Relaxed).saturating_add(1), Relaxed);
    }

    #[inline(never)]
    pub fn note_receiver(&self, call: u32, class: ClassId) {
        let Receivers { candidate, votes, .. } = &self.receivers[call as usize];
        match votes.load(Relaxed) {
            0 => {
                candidate.store(class.0, Relaxed);
                votes.store(1, Relaxed);
            }
            held if candidate.load(Relaxed) == class.0 => votes.store(held.saturating_add(1), Relaxed),
            held => votes.store(held - 1, Relaxed),
        }
    }

    /// What has been counted so far, in the function that this recorder was made for.
    pub fn profile(&self, function: &Function) -> Profile {
        let counts = self.counters.iter().map(|(count, counted)| (*counted, count.load(Relaxed))).collect();
        let receivers =
            self.receivers.iter().map(|it| (it.span, ClassId(it.candidate.load(Relaxed)), it.votes.load(Relaxed)));
        Profile::new(function, &counts, receivers.filter(|&(.., votes)| votes > 0))
    }
}
