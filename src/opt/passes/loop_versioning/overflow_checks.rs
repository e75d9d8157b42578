//! Rules out overflow in a versioned loop, by guards that the invariants of an expression are not huge.
//!
//! ```text
//! v1 = checked_multiply row, width     =>   guards: row and width are within ±2^30, so v1 is within ±2^60
//! ```
//!
//! The expression is evaluated on intervals, with each invariant taken to be within a bound and each counter between
//! its ends. If every step fits in 64 bits, guards are added for the invariants that were used. Real programs nearly
//! always pass them, and one that does not runs the fallback.

use super::Plan;
use crate::ir::{CheckedOp, Comparison, Instruction, IntegerOp, Op, Value};
use crate::opt::analysis::interval::Interval;

/// The bounds to try for invariants, in order. A wider bound lets more runs take the fast version, and a narrower one
/// rules out more overflows: sums fit under the first, and a product of two invariants needs the second.
pub const BOUNDS: [i64; 2] = [1 << 40, 1 << 30];
/// The bound on an accumulator's first value, and on the total of what one operation adds to it. It is an eighth of the
/// greatest integer, which leaves room for several such operations in an iteration.
const ACCUMULATOR_BOUND: i64 = 1 << 60;
/// How many levels of arithmetic are followed. It weighs rare, deep expressions against a search that doubles with each
/// level.
const DEEPEST_EXPRESSION: u32 = 7;

/// The invariants that an estimate relies on, each within plus or minus `bound`.
pub struct Assumptions {
    bound: i64,
    invariants: Vec<Value>,
}

impl Plan<'_> {
    /// Adds guards under which no step in computing the value overflows. None if no such guards are found.
    pub(super) fn rule_out_overflow(&mut self, value: Value) -> Option<()> {
        let assumptions = BOUNDS.into_iter().find_map(|bound| {
            let mut assumptions = Assumptions { bound, invariants: Vec::new() };
            self.estimate(value, &mut assumptions, DEEPEST_EXPRESSION).map(|_| assumptions)
        })?;
        assumptions.invariants.into_iter().for_each(|invariant| self.require_small(invariant, assumptions.bound));
        Some(())
    }

    /// Adds guards under which range analysis can show that `step`, an addition to an accumulator, does not overflow:
    /// the accumulator starts far from the limits, and all iterations together cannot take it there.
    pub(super) fn bound_accumulator(&mut self, step: &Instruction, counter: Value) -> Option<()> {
        let (Op::Checked(CheckedOp::Add | CheckedOp::Subtract), &[total, amount]) = (step.op, &step.arguments[..])
        else {
            return None;
        };
        let position = self.function().blocks[self.subject.header].parameters.iter().position(|&it| it == total)?;
        let assumptions = BOUNDS.into_iter().find_map(|bound| {
            let mut assumptions = Assumptions { bound, invariants: Vec::new() };
            let [amount, trip_count] =
                [amount, counter].map(|it| self.estimate(it, &mut assumptions, DEEPEST_EXPRESSION));
            let (travel, _) = Interval::apply(IntegerOp::Multiply, amount?, trip_count?);
            travel.is_within(Interval::new(-ACCUMULATOR_BOUND, ACCUMULATOR_BOUND)).then_some(assumptions)
        })?;
        assumptions.invariants.into_iter().for_each(|invariant| self.require_small(invariant, assumptions.bound));
        self.require_small(self.subject.initial_values(self.function())[position], ACCUMULATOR_BOUND);
        Some(())
    }

    /// Adds guards that the invariant is within plus or minus `bound`, as far as that is not known already.
    pub(super) fn require_small(&mut self, invariant: Value, bound: i64) {
        let known = self.known_range(invariant);
        if known.min < -bound {
            self.guards.compare_with(invariant, Comparison::GreaterOrEqual, -bound);
        }
        if known.max > bound {
            self.guards.compare_with(invariant, Comparison::LessOrEqual, bound);
        }
        self.ranges.insert(invariant, known.intersect(Interval::new(-bound, bound)));
    }

    fn known_range(&self, value: Value) -> Interval {
        let by_op =
            self.analyses.definitions.op(value).map(|op| Interval::of_result(self.analyses.context.program, op));
        let by_type = self.function().bounds.get(&value).map(|&bounds| bounds.into());
        [by_op, by_type, self.ranges.get(&value).copied()]
            .into_iter()
            .flatten()
            .fold(Interval::ANY, Interval::intersect)
    }

    /// The interval of the value under the assumptions, to which it adds each invariant that it meets. None if a step
    /// may overflow. The interval is certain for invariants and for this loop's guarded induction variables. For the
    /// counter of an inner loop it is only a prediction. No check is removed on that: it just adds the guards that
    /// range analysis will need.
    fn estimate(&self, value: Value, assumptions: &mut Assumptions, depth: u32) -> Option<Interval> {
        let (definitions, known) = (&self.analyses.definitions, self.known_range(value));
        let mut inner = |value| self.estimate(value, assumptions, depth.checked_sub(1)?);
        if let Some(constant) = definitions.integer(value) {
            Some(Interval::exactly(constant))
        } else if self.is_invariant(value) {
            let small = Interval::new(-assumptions.bound, assumptions.bound);
            assumptions.invariants.push(value);
            (known.min <= small.max && known.max >= small.min).then(|| known.intersect(small))
        } else if let Some(&[first, limit]) = self.counter_ends.get(&value).or(self.analyses.counter_ends.get(&value)) {
            Some(inner(first)?.union(inner(limit)?))
        } else if let Some((op, a, b)) = definitions.arithmetic(value) {
            match (op, definitions.integer(b)) {
                (IntegerOp::Remainder, Some(divisor @ 1..)) => Some(Interval::new(1 - divisor, divisor - 1)),
                (IntegerOp::And, Some(mask @ 0..)) => Some(Interval::new(0, mask)),
                _ => {
                    Some(Interval::apply(op, inner(a)?, inner(b)?)).filter(|(_, fits)| *fits).map(|(result, _)| result)
                }
            }
        } else {
            Some(known).filter(|&known| known != Interval::ANY)
        }
    }
}
