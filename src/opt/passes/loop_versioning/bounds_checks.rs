//! Bounds-check elimination by loop predication: replaces an index check in every iteration by guards on the offsets of
//! the first and the last iteration.
//!
//! ```text
//! for i in 1..n: check_index i - 1, length     =>   guards: 1 <= n, n is small, 1 - 1 >= 0, n - 1 < length
//! ```
//!
//! The offset must be a linear function of the loop's induction variables, and the length invariant. Guards ensure that
//! the counter runs from its first value towards its limit, and that no step in computing the offset overflows. The
//! offset is then monotonic, so it lies between its values at the two ends. If the loop leaves early, or skips the
//! access, it uses only some of those offsets, and the guards were merely too strict.

use super::Plan;
use super::overflow_checks::BOUNDS;
use crate::ir::{Block, Comparison, Instruction, IntegerOp, Op, Terminator, Value};
use crate::opt::analysis::induction::{Counter, InductionVariable, Step, induction_variables};
use crate::opt::analysis::interval::Interval;

/// How many levels of arithmetic an offset may have. It weighs rare, deep offsets against a search that doubles with
/// each level.
const DEEPEST_EXPRESSION: u32 = 5;

/// How a value that is linear in the iteration's number changes from one iteration to the next.
#[derive(Clone, Copy, PartialEq)]
enum Slope {
    Flat,
    Rising,
    Falling,
    /// Linear, in a direction that is not known.
    Either,
}

impl Slope {
    fn of_step(step: i64) -> Self {
        if step < 0 { Self::Falling } else { Self::Rising }
    }

    fn negated(self) -> Self {
        match self {
            Self::Rising => Self::Falling,
            Self::Falling => Self::Rising,
            _ => self,
        }
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Flat, slope) | (slope, Self::Flat) => slope,
            _ if self == other => self,
            _ => Self::Either,
        }
    }
}

/// An induction variable, with its values in the first and the last iteration.
struct Progression {
    value: Value,
    slope: Slope,
    ends: [Value; 2],
    /// False if the step is not a constant. The second end is then only a bound that the variable may stop short of,
    /// and it is used only for an offset that is the variable itself.
    is_exact: bool,
}

impl Plan<'_> {
    /// Adds the guards for each index check and each checked operation that depends on the counter. The index checks
    /// are removed here. The checked operations stay until range analysis, which learns from the guards, removes them.
    pub(super) fn remove_counter_checks(&mut self) {
        let (analyses, subject) = (self.analyses, self.subject);
        let is_invariant = |value| self.is_invariant(value);
        let counter = Counter::given(self.function(), analyses.loops, &analyses.definitions, subject, &is_invariant);
        let others = induction_variables(self.function(), &analyses.definitions, subject, &is_invariant);
        let progressions = counter.and_then(|counter| self.guard_counter(counter, &others)).unwrap_or_default();
        // A loop that branches on its counter may do so to avoid the very offsets that a guard would reject. The fast
        // version would then never run, so the checks behind such a branch are kept.
        let (mut compares_counter, mut may_leave_early) = (false, false);
        for &block in &subject.blocks {
            for (index, instruction) in self.function().blocks[block].instructions.clone().into_iter().enumerate() {
                if self.dropped.contains(&(block, index)) {
                    continue;
                }
                let is_worth_guarding = if analyses.loops.is_on_every_iteration(subject, block) {
                    !may_leave_early
                } else {
                    subject.height == 0 && !compares_counter
                };
                if is_worth_guarding && self.guard_index(&instruction, &progressions).is_some() {
                    self.replace_index_check((block, index), &instruction);
                } else if let (Op::Checked(_), Some(result)) = (instruction.op, instruction.result) {
                    let is_ruled_out = self.rule_out_overflow(result).or_else(|| {
                        let counter = progressions.first().filter(|progression| progression.is_exact)?;
                        self.bound_accumulator(&instruction, counter.value)
                    });
                    self.gain += usize::from(is_ruled_out.is_some());
                }
            }
            if self.branches_on(block, &progressions) {
                compares_counter = true;
                may_leave_early |= self.function().blocks[block]
                    .terminator
                    .edges()
                    .iter()
                    .any(|edge| !analyses.loops.contains(subject, edge.block));
            }
        }
    }

    /// Whether the block ends in a branch on a comparison of a value that varies with an induction variable.
    fn branches_on(&self, block: Block, progressions: &[Progression]) -> bool {
        let Terminator::Branch(condition, _) = self.function().blocks[block].terminator else { return false };
        let varies =
            |value| self.slope(value, progressions, DEEPEST_EXPRESSION).is_some_and(|slope| slope != Slope::Flat);
        matches!(self.analyses.definitions.get(condition), Some((Op::Compare(_), [a, b, _])) if varies(a) || varies(b))
    }

    /// Adds guards that the counter's ends are small and in order. Returns the progression of the counter, followed by
    /// those of the other induction variables that are used as offsets.
    fn guard_counter(
        &mut self,
        mut counter: Counter,
        induction_variables: &[InductionVariable],
    ) -> Option<Vec<Progression>> {
        self.choose_direction(&mut counter);
        let (direction, beyond) = counter.extent()?;
        let InductionVariable { value, first, step, .. } = counter.induction;
        [first, counter.limit].into_iter().for_each(|end| self.require_small(end, BOUNDS[0]));
        let furthest = self.guards.emitter.with_constant(IntegerOp::Add, counter.limit, beyond);
        self.guards.compare(
            first,
            if direction > 0 { Comparison::LessOrEqual } else { Comparison::GreaterOrEqual },
            furthest,
        );
        let slope = Slope::of_step(direction);
        let step = match step {
            Step::Constant(step) if step.unsigned_abs() <= BOUNDS[1].unsigned_abs() => step,
            Step::Invariant(step) if direction > 0 => {
                self.guards.compare_with(step, Comparison::Greater, 0);
                self.require_small(step, BOUNDS[0]);
                self.counter_ends.insert(value, [first, counter.limit]);
                return Some(vec![Progression { value, slope, ends: [first, furthest], is_exact: false }]);
            }
            _ => return None,
        };
        self.counter_ends.insert(value, [first, counter.limit]);
        let emitter = &mut self.guards.emitter;
        let distance = if direction > 0 { [furthest, first] } else { [first, furthest] };
        let distance = emitter.wrapping(IntegerOp::Subtract, distance[0], distance[1]);
        let steps = emitter.with_constant(IntegerOp::Divide, distance, step.abs());
        let last = if step.abs() == 1 { furthest } else { self.advance(first, steps, step) };
        let mut progressions = vec![Progression { value, slope, ends: [first, last], is_exact: true }];
        progressions
            .extend(induction_variables.iter().filter(|it| it.value != value).filter_map(|it| self.follow(it, steps)));
        Some(progressions)
    }

    fn advance(&mut self, first: Value, steps: Value, step: i64) -> Value {
        let travelled = self.guards.emitter.with_constant(IntegerOp::Multiply, steps, step);
        self.guards.emitter.wrapping(IntegerOp::Add, first, travelled)
    }

    /// The progression of an induction variable beside the counter, if it is used as an offset. The counter takes at
    /// most 2⁴¹ `steps`, so with a step of at most 2¹⁰ and a first value within ±2⁴⁰, the variable stays within ±2⁵².
    fn follow(&mut self, induction: &InductionVariable, steps: Value) -> Option<Progression> {
        let Step::Constant(step @ -1024..=1024) = induction.step else { return None };
        self.function()
            .instructions_in(&self.subject.blocks)
            .find(|it| it.op == Op::CheckIndex && [induction.value, induction.next].contains(&it.arguments[0]))?;
        self.require_small(induction.first, BOUNDS[0]);
        self.ranges.insert(induction.value, Interval::new(-(1 << 52), 1 << 52));
        let ends = [induction.first, self.advance(induction.first, steps, step)];
        Some(Progression { value: induction.value, slope: Slope::of_step(step), ends, is_exact: true })
    }

    /// Fixes the step of a loop from `a` to `b`, which counts down if `a > b`. The direction is predicted from the form
    /// of the ends: `n..0` and `n - 1..k` probably count down. The guard on the order of the ends then ensures it, so a
    /// wrong prediction costs only speed. With equal ends, the step is never taken.
    fn choose_direction(&mut self, counter: &mut Counter) {
        let definitions = &self.analyses.definitions;
        let (Some(_), Step::Invariant(step)) = (counter.counts_up_if(definitions), counter.induction.step) else {
            return;
        };
        let is_one_less = |value| match definitions.arithmetic(value) {
            Some((IntegerOp::Subtract, _, amount)) => definitions.integer(amount).is_some(),
            Some((IntegerOp::Add, _, amount)) => definitions.integer(amount).is_some_and(|amount| amount < 0),
            _ => false,
        };
        let is_down = match [counter.induction.first, counter.limit].map(|end| definitions.integer(end)) {
            [Some(_), _] => false,
            [None, Some(limit)] => limit <= 2,
            [None, None] => is_one_less(counter.induction.first) && !is_one_less(counter.limit),
        };
        let direction = if is_down { -1 } else { 1 };
        let constant = self.guards.emitter.integer(direction);
        self.step = Some((step, constant));
        self.gain += 1;
        counter.induction.step = Step::Constant(direction);
    }

    /// Adds guards under which the index check passes in every iteration. None if the check has to stay.
    fn guard_index(&mut self, check: &Instruction, progressions: &[Progression]) -> Option<()> {
        let (Op::CheckIndex, &[offset, length, ..]) = (check.op, &check.arguments[..]) else { return None };
        let slope = self.slope(offset, progressions, DEEPEST_EXPRESSION).filter(|&slope| slope != Slope::Flat)?;
        if !self.is_invariant(length)
            || progressions.iter().any(|progression| !progression.is_exact && progression.value != offset)
        {
            return None;
        }
        self.rule_out_overflow(offset)?;
        let [first, last] = [0, 1].map(|end| self.value_at(offset, progressions, end));
        let (least, greatest) = if slope == Slope::Falling { (last, first) } else { (first, last) };
        self.guards.compare_with(least, Comparison::GreaterOrEqual, 0);
        self.guards.compare(greatest, Comparison::Less, length);
        if slope == Slope::Either {
            self.guards.compare_with(greatest, Comparison::GreaterOrEqual, 0);
            self.guards.compare(least, Comparison::Less, length);
        }
        Some(())
    }

    /// None unless the value is linear in the iteration's number.
    fn slope(&self, value: Value, progressions: &[Progression], depth: u32) -> Option<Slope> {
        if self.is_invariant(value) {
            return Some(Slope::Flat);
        }
        if let Some(progression) = progressions.iter().find(|progression| progression.value == value) {
            return Some(progression.slope);
        }
        let (op, a, b) = self.analyses.definitions.arithmetic(value).filter(|_| depth > 0)?;
        match (op, self.slope(a, progressions, depth - 1)?, self.slope(b, progressions, depth - 1)?) {
            (IntegerOp::Add, left, right) => Some(left.plus(right)),
            (IntegerOp::Subtract, left, right) => Some(left.plus(right.negated())),
            (IntegerOp::Multiply, slope, Slope::Flat) | (IntegerOp::Multiply, Slope::Flat, slope) => {
                let factor = self.analyses.definitions.integer(a).or(self.analyses.definitions.integer(b));
                Some(factor.map_or(Slope::Either, |factor| if factor < 0 { slope.negated() } else { slope }))
            }
            _ => None,
        }
    }

    /// Emits, among the guards, a linear value as it is in the first iteration (`end` is 0) or the last (1).
    fn value_at(&mut self, value: Value, progressions: &[Progression], end: usize) -> Value {
        if let Some(progression) = progressions.iter().find(|progression| progression.value == value) {
            return progression.ends[end];
        }
        let Some((op, a, b)) = self.analyses.definitions.arithmetic(value).filter(|_| !self.is_invariant(value)) else {
            return value;
        };
        let [a, b] = [a, b].map(|operand| self.value_at(operand, progressions, end));
        self.guards.emitter.wrapping(op, a, b)
    }
}
