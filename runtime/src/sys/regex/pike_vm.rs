//! A Pike VM that polls for a timeout, which that of `regex-automata` cannot do.
//!
//! It simulates an NFA in one pass over the text. A *thread* is a state of the NFA with the slots that were filled on
//! the way there. Threads are kept in order of preference, and of two that reach one state only the first goes on.

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::{NonMaxUsize, StateID};

use super::pattern::Slot;
use crate::{Raised, Runtime};

pub struct PikeVm {
    nfa: NFA,
    /// For each state, the latest generation in which a thread reached it.
    reached: Vec<u64>,
    /// It goes up for each offset of each search, so `reached` never needs clearing.
    generation: u64,
    pending: Vec<Task>,
}

/// The threads that wait for the next byte, or have matched. Each has an equal share of `slots`.
#[derive(Default)]
struct Threads {
    states: Vec<StateID>,
    slots: Vec<Slot>,
}

enum Task {
    Visit(StateID),
    /// Undoes the filling of a slot, before an alternative is visited.
    Restore(usize, Slot),
}

impl PikeVm {
    pub fn new(nfa: NFA) -> Self {
        Self { reached: vec![0; nfa.states().len()], nfa, generation: 0, pending: Vec::new() }
    }

    pub fn memory_usage(&self) -> usize {
        self.nfa.memory_usage() + size_of_val(&self.reached[..])
    }

    /// Fills in the slots for the first match from `start` on, and returns whether there is one.
    pub fn search(
        &mut self,
        runtime: &mut Runtime,
        haystack: &str,
        start: usize,
        found: &mut [Slot],
    ) -> Result<bool, Raised> {
        let (bytes, mut is_found) = (haystack.as_bytes(), false);
        let (mut current, mut next, mut slots) = (Threads::default(), Threads::default(), vec![None; found.len()]);
        self.generation += 1;
        for offset in start..=bytes.len() {
            runtime.poll()?;
            if is_found && current.states.is_empty() {
                break;
            }
            if !is_found && haystack.is_char_boundary(offset) {
                slots.fill(None);
                self.add_threads(&mut current, self.nfa.start_anchored(), &mut slots, bytes, offset);
            }
            self.generation += 1;
            for (&state, own_slots) in current.states.iter().zip(current.slots.chunks_exact_mut(found.len())) {
                let target = match (self.nfa.state(state), bytes.get(offset)) {
                    (State::Match { .. }, _) => {
                        found.copy_from_slice(own_slots);
                        is_found = true;
                        // The remaining threads could only give matches that are less preferred.
                        break;
                    }
                    (State::ByteRange { trans }, Some(&byte)) => trans.matches_byte(byte).then_some(trans.next),
                    (State::Sparse(transitions), Some(&byte)) => transitions.matches_byte(byte),
                    (State::Dense(transitions), Some(&byte)) => transitions.matches_byte(byte),
                    _ => None,
                };
                if let Some(target) = target {
                    self.add_threads(&mut next, target, own_slots, bytes, offset + 1);
                }
            }
            current.states.clear();
            current.slots.clear();
            std::mem::swap(&mut current, &mut next);
        }
        Ok(is_found)
    }

    /// Adds a thread for each state in the epsilon closure of `first`, depth first. `slots` ends as it began.
    fn add_threads(&mut self, threads: &mut Threads, first: StateID, slots: &mut [Slot], bytes: &[u8], offset: usize) {
        self.pending.push(Task::Visit(first));
        while let Some(task) = self.pending.pop() {
            let state = match task {
                Task::Visit(state) => state,
                Task::Restore(index, slot) => {
                    slots[index] = slot;
                    continue;
                }
            };
            if std::mem::replace(&mut self.reached[state.as_usize()], self.generation) == self.generation {
                continue;
            }
            match *self.nfa.state(state) {
                State::Union { ref alternates } => {
                    self.pending.extend(alternates.iter().rev().copied().map(Task::Visit))
                }
                State::BinaryUnion { alt1, alt2 } => self.pending.extend([Task::Visit(alt2), Task::Visit(alt1)]),
                State::Look { look, next } => {
                    self.pending
                        .extend(self.nfa.look_matcher().matches(look, bytes, offset).then_some(Task::Visit(next)));
                }
                State::Capture { next, slot, .. } => {
                    if let Some(place) = slots.get_mut(slot.as_usize()) {
                        let before = std::mem::replace(place, NonMaxUsize::new(offset));
                        self.pending.push(Task::Restore(slot.as_usize(), before));
                    }
                    self.pending.push(Task::Visit(next));
                }
                State::Fail => {}
                State::ByteRange { .. } | State::Sparse(_) | State::Dense(_) | State::Match { .. } => {
                    threads.states.push(state);
                    threads.slots.extend_from_slice(slots);
                }
            }
        }
    }
}
