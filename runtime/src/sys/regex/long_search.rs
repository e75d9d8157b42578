//! Searches a text that is too long to be searched without a poll.
//!
//! A lazy DFA goes first. It takes one step a byte, like a plain search for a text, and gives up when it has built too
//! many states. What it cannot do is left to a simulation of the NFA, which is slow but polls.

use std::ops::Range;

use regex_automata::hybrid::{dfa, regex};
use regex_automata::nfa::thompson::NFA;
use regex_automata::{Input, MatchErrorKind};

use super::pattern::Slot;
use super::pike_vm::PikeVm;
use crate::class::ClassId;
use crate::{Raised, Runtime};

pub struct LongSearch {
    /// None if the pattern is too large for a lazy DFA.
    dfa: Option<(regex::Regex, regex::Cache)>,
    simulation: PikeVm,
}

impl LongSearch {
    /// The pattern must be one that has compiled within the limits.
    pub fn new(runtime: &mut Runtime, source: &str) -> Result<Self, Raised> {
        let nfa = NFA::new(source).map_err(|error| runtime.raise(ClassId::CONVERSION_ERROR, error.to_string()))?;
        runtime.poll()?;
        // With this setting for `\b`, the DFA gives up at a byte that is not ASCII, instead of refusing the pattern.
        let config = dfa::Config::new().unicode_word_boundary(true).minimum_cache_clear_count(Some(0));
        let dfa = regex::Builder::new().dfa(config).build(source).ok().map(|dfa| {
            let cache = dfa.create_cache();
            (dfa, cache)
        });
        Ok(Self { dfa, simulation: PikeVm::new(nfa) })
    }

    pub fn memory_usage(&self) -> usize {
        let of_dfa = |(dfa, cache): &(regex::Regex, regex::Cache)| {
            dfa.forward().get_nfa().memory_usage() + dfa.reverse().get_nfa().memory_usage() + cache.memory_usage()
        };
        self.dfa.as_ref().map_or(0, of_dfa) + self.simulation.memory_usage()
    }

    /// The bounds of the first match, if there is one. The outer None means that the DFA gave up.
    pub fn find_quickly(&mut self, input: &Input) -> Option<Option<Range<usize>>> {
        let (dfa, cache) = self.dfa.as_mut()?;
        let found = dfa.try_search(cache, input).inspect_err(|error| {
            if matches!(error.kind(), MatchErrorKind::GaveUp { .. }) {
                cache.reset(dfa);
            }
        });
        Some(found.ok()?.map(|found| found.range()))
    }

    /// Fills in the slots for the first match from `start` on, and returns whether there is one.
    pub fn find_slowly(
        &mut self,
        runtime: &mut Runtime,
        haystack: &str,
        start: usize,
        slots: &mut [Slot],
    ) -> Result<bool, Raised> {
        self.simulation.search(runtime, haystack, start, slots)
    }
}
