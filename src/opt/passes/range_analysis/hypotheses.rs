//! Induction hypotheses about the integer parameters of loop headers.
//!
//! Each [`Hypothesis`] is true in the first iteration, by its form. A walk assumes all of them at the header, and tests
//! them for the values on the back edge. If a whole walk refutes none, they hold in every iteration, by induction. A
//! refuted hypothesis is dropped, and the walk is repeated, since others may have rested on it. This way of finding
//! invariants is known as the Houdini algorithm.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::accumulators::{BackEdge, sum};
use crate::ir::{Block, Definitions, Function, Type, Value};
use crate::opt::analysis::induction::{Counter, Step, induction_variables};
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::loops::{Loop, Loops};
use crate::opt::analysis::relations::Relations;

/// What is assumed about one parameter in every iteration.
#[derive(Clone, Copy, Default, PartialEq)]
struct Hypothesis {
    never_below_first: bool,
    never_above_first: bool,
    /// It is used only if the first value is known not to be negative.
    never_negative: bool,
}

#[derive(Default)]
pub struct Hypotheses {
    hypotheses: SecondaryMap<Value, Hypothesis>,
    counters: FxHashMap<Block, Counter>,
    /// The interval that the back edge passed to each parameter in the latest walk. It is valid only if `are_proved`.
    returned: SecondaryMap<Value, Interval>,
    /// How far each parameter can get from its first value. It too is valid only if `are_proved`.
    total_changes: SecondaryMap<Value, Option<Interval>>,
    /// A whole walk has refuted no hypothesis.
    are_proved: bool,
    has_failed: bool,
}

impl Hypotheses {
    pub fn new(function: &Function, loops: &Loops, definitions: &Definitions) -> Self {
        let mut all = Self::default();
        for found in loops.iter() {
            for &parameter in
                function.blocks[found.header].parameters.iter().filter(|&&it| function.values[it] == Type::Integer)
            {
                all.hypotheses[parameter] =
                    Hypothesis { never_below_first: true, never_above_first: true, never_negative: true };
            }
            for induction in induction_variables(function, definitions, found, &|_| false) {
                let rises = matches!(induction.step, Step::Constant(1..));
                all.hypotheses[induction.value] =
                    Hypothesis { never_below_first: rises, never_above_first: !rises, never_negative: true };
            }
            all.counters
                .extend(Counter::of(function, loops, definitions, found).map(|counter| (found.header, counter)));
        }
        all
    }

    /// Forgets the results of the previous walk, which rested on hypotheses that have been refuted.
    pub fn start_test(&mut self) {
        self.total_changes.clear();
    }

    /// Whether no hypothesis has been refuted since this was last asked.
    pub fn have_held(&mut self) -> bool {
        !std::mem::take(&mut self.has_failed)
    }

    /// Ends the testing. Unless the last walk upheld all the remaining hypotheses, none is proved, and all are dropped.
    pub fn conclude(&mut self, have_held: bool) {
        self.are_proved = have_held;
        if !have_held {
            self.hypotheses.clear();
        }
    }

    /// Defines the header's parameters, from what is known at the end of the preheader.
    pub fn enter(&self, function: &Function, definitions: &Definitions, found: &Loop, relations: &mut Relations) {
        for (&parameter, &first) in function.blocks[found.header].parameters.iter().zip(found.initial_values(function))
        {
            let (hypothesis, start) = (self.hypotheses[parameter], relations.interval(first));
            relations
                .define(parameter, if self.are_proved { start.union(self.returned[parameter]) } else { Interval::ANY });
            if let Some(reached) = self.total_changes[parameter]
                .filter(|_| self.are_proved)
                .and_then(|total_change| sum(start, total_change))
            {
                relations.narrow(parameter, reached);
            }
            if hypothesis.never_negative && start.min >= 0 {
                relations.narrow(parameter, Interval::new(0, i64::MAX));
            }
            if hypothesis.never_below_first {
                relations.assume_at_most(first, parameter, 0);
            }
            if hypothesis.never_above_first {
                relations.assume_at_most(parameter, first, 0);
            }
        }
        if let Some(counter) = self.counters.get(&found.header) {
            bound_counter(counter, definitions, relations);
        }
    }

    /// Drops the hypotheses that do not follow from what is known on the back edge.
    pub fn test(
        &mut self,
        function: &Function,
        (loops, definitions): (&Loops, &Definitions),
        found: &Loop,
        relations: &Relations,
    ) {
        let counter = self
            .counters
            .get(&found.header)
            .map(|counter| counter.induction)
            .filter(|it| matches!(it.step, Step::Constant(-1024..=1024)));
        let passed = found.initial_values(function).iter().zip(found.next_values(function));
        for (&parameter, (&first, &next)) in function.blocks[found.header].parameters.iter().zip(passed) {
            let back_edge = BackEdge { function, loops, definitions, relations, total_changes: &self.total_changes };
            self.total_changes[parameter] =
                counter.and_then(|counter| back_edge.total_change(parameter, next, counter.value));
            let old = self.hypotheses[parameter];
            self.returned[parameter] = relations.interval(next);
            let new = Hypothesis {
                never_below_first: old.never_below_first && relations.is_at_most(first, next, 0),
                never_above_first: old.never_above_first && relations.is_at_most(next, first, 0),
                never_negative: old.never_negative && self.returned[parameter].min >= 0,
            };
            self.has_failed |= new != old;
            self.hypotheses[parameter] = new;
        }
    }
}

/// Bounds a counter by its limit. The test at the bottom ensures that for every iteration but the first, so the first
/// value must be known to be within the limit too.
fn bound_counter(counter: &Counter, definitions: &Definitions, relations: &mut Relations) {
    let (value, first, limit) = (counter.induction.value, counter.induction.first, counter.limit);
    match counter.extent() {
        Some((1, beyond)) if relations.is_at_most(first, limit, beyond.into()) => {
            relations.assume_at_most(value, limit, beyond.into());
        }
        Some((-1, beyond)) if relations.is_at_most(limit, first, (-beyond).into()) => {
            relations.assume_at_most(limit, value, (-beyond).into());
        }
        None if counter.counts_up_if(definitions).is_some() => {
            relations.narrow(value, relations.interval(first).union(relations.interval(limit)));
        }
        _ => {}
    }
}
