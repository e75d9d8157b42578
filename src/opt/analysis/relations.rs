//! What range analysis knows at one point of its walk: an interval for each integer, and difference constraints of the
//! form `a <= b + k` between them.
//!
//! ```text
//! i <= n - 1, n <= length     together give i <= length - 1, whatever the intervals are
//! ```
//!
//! A question is answered by a short search along the constraints, as in the ABCD algorithm for bounds checks.
//! Constraints are over the mathematical integers, so chaining them is just transitivity. A value is recorded as
//! another plus a constant only if that addition cannot have wrapped. A search that runs out of budget answers "not
//! known", which only keeps a check.

use cranelift_entity::SecondaryMap;

use super::interval::Interval;
use crate::ir::{Comparison, Value};

/// How many constraints one question may visit. Every check and comparison asks, so this weighs compile time against
/// the checks in code with many comparisons of one value.
const SEARCH_BUDGET: u32 = 24;
/// The longest chain of constraints that is tried. It keeps a cycle, as an equality makes, from using up the budget.
const SEARCH_DEPTH: u32 = 4;

/// A constraint that some value is at most `limit + slack`. The facts about each value form a linked list.
#[derive(Clone, Copy)]
struct Fact {
    limit: Value,
    slack: i128,
    /// The fact about the same value that was the latest before this one.
    previous: Option<u32>,
}

enum Change {
    Interval(Value, Interval),
    Fact(Value),
}

#[derive(Default)]
pub struct Relations {
    intervals: SecondaryMap<Value, Interval>,
    /// For a value that is a base plus a constant, without wrapping: that base and constant. Facts are kept about the
    /// base.
    offsets: SecondaryMap<Value, Option<(Value, i64)>>,
    latest: SecondaryMap<Value, Option<u32>>,
    facts: Vec<Fact>,
    changes: Vec<Change>,
}

impl Relations {
    /// A point to come back to with [`Self::forget_since`].
    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            match change {
                Change::Interval(value, interval) => self.intervals[value] = interval,
                Change::Fact(value) => self.latest[value] = self.facts.pop().and_then(|fact| fact.previous),
            }
        }
    }

    pub fn define(&mut self, value: Value, interval: Interval) {
        self.intervals[value] = interval;
        self.offsets[value] = None;
    }

    /// Records that a value just defined is exactly `base + offset`.
    pub fn define_offset(&mut self, value: Value, base: Value, offset: i128) {
        let (base, earlier) = self.split(base);
        self.offsets[value] = i64::try_from(earlier + offset).ok().map(|offset| (base, offset));
        self.narrow(value, self.intervals[value]);
    }

    fn split(&self, value: Value) -> (Value, i128) {
        self.offsets[value].map_or((value, 0), |(base, offset)| (base, offset.into()))
    }

    pub fn interval(&self, value: Value) -> Interval {
        match self.offsets[value] {
            Some((base, offset)) => self.intervals[value].intersect(self.intervals[base].shifted(offset.into())),
            None => self.intervals[value],
        }
    }

    pub fn narrow(&mut self, value: Value, to: Interval) {
        let (base, offset) = self.split(value);
        let old = self.intervals[base];
        let new = old.intersect(to.shifted(-offset));
        if new != old {
            self.changes.push(Change::Interval(base, old));
            self.intervals[base] = new;
        }
    }

    /// Takes it as true that `a <= b + slack`.
    pub fn assume_at_most(&mut self, a: Value, b: Value, slack: i128) {
        let (left, right) = (self.interval(a), self.interval(b));
        self.narrow(a, Interval::clamped(i128::MIN, i128::from(right.max) + slack));
        self.narrow(b, Interval::clamped(i128::from(left.min) - slack, i128::MAX));
        let ((a, a_offset), (limit, b_offset)) = (self.split(a), self.split(b));
        if a != limit && left.constant().is_none() && right.constant().is_none() {
            let previous = self.latest[a].replace(self.facts.len() as u32);
            self.facts.push(Fact { limit, slack: slack + b_offset - a_offset, previous });
            self.changes.push(Change::Fact(a));
        }
    }

    pub fn assume(&mut self, comparison: Comparison, a: Value, b: Value) {
        match comparison {
            Comparison::Less => self.assume_at_most(a, b, -1),
            Comparison::LessOrEqual => self.assume_at_most(a, b, 0),
            Comparison::Greater => self.assume_at_most(b, a, -1),
            Comparison::GreaterOrEqual => self.assume_at_most(b, a, 0),
            Comparison::Equal => {
                self.assume_at_most(a, b, 0);
                self.assume_at_most(b, a, 0);
            }
            Comparison::NotEqual if self.is_at_most(a, b, 0) => self.assume_at_most(a, b, -1),
            Comparison::NotEqual if self.is_at_most(b, a, 0) => self.assume_at_most(b, a, -1),
            Comparison::NotEqual => {}
        }
    }

    /// Whether `a <= b + slack` can be shown.
    pub fn is_at_most(&self, a: Value, b: Value, slack: i128) -> bool {
        if i128::from(self.interval(a).max) <= i128::from(self.interval(b).min) + slack {
            return true;
        }
        let ((a, a_offset), (b, b_offset)) = (self.split(a), self.split(b));
        self.search(a, b, slack + b_offset - a_offset, SEARCH_DEPTH, &mut { SEARCH_BUDGET })
    }

    fn search(&self, a: Value, b: Value, slack: i128, depth: u32, budget: &mut u32) -> bool {
        if a == b {
            return slack >= 0;
        }
        if i128::from(self.intervals[a].max) <= i128::from(self.intervals[b].min) + slack {
            return true;
        }
        let mut next = self.latest[a].filter(|_| depth > 0);
        while let Some(fact) = next.filter(|_| *budget > 0).map(|index| self.facts[index as usize]) {
            *budget -= 1;
            if self.search(fact.limit, b, slack - fact.slack, depth - 1, budget) {
                return true;
            }
            next = fact.previous;
        }
        false
    }

    /// The outcome of a comparison, if it is certain.
    pub fn decide(&self, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
        let is_less =
            |a, b| if self.is_at_most(a, b, -1) { Some(true) } else { self.is_at_most(b, a, 0).then_some(false) };
        match comparison {
            Comparison::Less => is_less(a, b),
            Comparison::Greater => is_less(b, a),
            Comparison::GreaterOrEqual => is_less(a, b).map(|less| !less),
            Comparison::LessOrEqual => is_less(b, a).map(|greater| !greater),
            Comparison::Equal | Comparison::NotEqual => match (is_less(a, b), is_less(b, a)) {
                (Some(true), _) | (_, Some(true)) => Some(comparison == Comparison::NotEqual),
                (Some(false), Some(false)) => Some(comparison == Comparison::Equal),
                _ => None,
            },
        }
    }
}
