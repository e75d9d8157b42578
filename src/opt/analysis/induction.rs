//! Induction variable analysis, for a normalised loop whose test is at the bottom.
//!
//! ```text
//! block1(i, j): ...; v1 = add i, 1; v2 = add j, 4         i and j are induction variables
//!     branch (less v1, n), block1(v1, v2), block2         i is the counter, and n its limit
//! ```
//!
//! A (basic) *induction variable* is a parameter of the header to which each iteration adds the same step. The
//! *counter* is the induction variable that the loop's last test compares with an invariant *limit*. The *trip count*
//! is the number of iterations.
//!
//! A normalised loop has one edge into it and one back edge, so the arguments of those two edges are all the values
//! that a parameter gets. The analysis claims only this form. The addition may wrap, and the loop may have other exits,
//! so a pass that needs bounds must establish them itself.

use super::loops::{Loop, Loops};
use crate::ir::{Block, Comparison, Definitions, Function, IntegerOp, Op, Terminator, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Constant(i64),
    /// A value from outside the loop that is added in each iteration.
    Invariant(Value),
}

/// A parameter of the header that changes by the same amount in each iteration. It gets `first` from the preheader, and
/// `next` from the latch.
#[derive(Clone, Copy)]
pub struct InductionVariable {
    pub value: Value,
    pub first: Value,
    pub next: Value,
    pub step: Step,
}

/// The induction variable whose test ends the loop.
#[derive(Clone, Copy)]
pub struct Counter {
    pub induction: InductionVariable,
    /// The loop goes on while this holds between the counter and the limit.
    pub comparison: Comparison,
    pub limit: Value,
    /// Whether it is the next value that is compared, rather than the present one.
    pub tests_next: bool,
    /// The block that ends in the test: the latch, or the one before it.
    pub test: Block,
}

pub fn induction_variables(
    function: &Function,
    definitions: &Definitions,
    of: &Loop,
    is_invariant: &dyn Fn(Value) -> bool,
) -> Vec<InductionVariable> {
    let parameters = function.blocks[of.header].parameters.iter();
    let recognise = |((&value, &first), &next)| {
        let (op, a, b) = definitions.arithmetic(next)?;
        let (a, b) = if op == IntegerOp::Add && b == value { (b, a) } else { (a, b) };
        let step = match (op, definitions.integer(b)) {
            (IntegerOp::Add, Some(step)) => Step::Constant(step),
            (IntegerOp::Subtract, Some(step)) => Step::Constant(step.checked_neg()?),
            (IntegerOp::Add, None) if is_invariant(b) => Step::Invariant(b),
            _ => return None,
        };
        (a == value && step != Step::Constant(0)).then_some(InductionVariable { value, first, next, step })
    };
    parameters.zip(of.initial_values(function)).zip(of.next_values(function)).filter_map(recognise).collect()
}

impl Counter {
    pub fn of(function: &Function, loops: &Loops, definitions: &Definitions, of: &Loop) -> Option<Self> {
        Self::given(function, loops, definitions, of, &|value| !loops.contains(of, definitions.block(value)))
    }

    /// Like [`Self::of`], but the caller says which values are invariant, as a pass must that is about to hoist some.
    pub fn given(
        function: &Function,
        loops: &Loops,
        definitions: &Definitions,
        of: &Loop,
        is_invariant: &dyn Fn(Value) -> bool,
    ) -> Option<Self> {
        let test = match (&function.blocks[of.latch].terminator, loops.graph.predecessors(of.latch)) {
            (Terminator::Jump(_), &[before]) => before,
            _ => of.latch,
        };
        let Terminator::Branch(condition, edges) = &function.blocks[test].terminator else { return None };
        let (Op::Compare(comparison), [a, b, _]) = definitions.get(*condition)? else { return None };
        let comparison = match edges.each_ref().map(|edge| loops.contains(of, edge.block)) {
            [true, false] => comparison,
            [false, true] => comparison.negated(),
            _ => return None,
        };
        let (tested, comparison, limit) =
            if is_invariant(b) { (a, comparison, b) } else { (b, comparison.swapped(), a) };
        let mut induction_variables = induction_variables(function, definitions, of, is_invariant).into_iter();
        let induction =
            induction_variables.find(|it| it.value == tested || it.next == tested).filter(|_| is_invariant(limit))?;
        Some(Self { induction, comparison, limit, tests_next: induction.next == tested, test })
    }

    /// For a loop that steps by 1 or -1 from its first value to its limit, whichever way that is: the condition
    /// under which it counts up.
    pub fn counts_up_if(&self, definitions: &Definitions) -> Option<Value> {
        let Step::Invariant(step) = self.induction.step else { return None };
        let (Op::Select, [condition, up, down]) = definitions.get(step)? else { return None };
        let (Op::Compare(comparison), [a, b, _]) = definitions.get(condition)? else { return None };
        let ends = (self.induction.first, self.limit);
        let orders_ends = (comparison == Comparison::LessOrEqual && (a, b) == ends)
            || (comparison == Comparison::GreaterOrEqual && (b, a) == ends);
        let is_unit = (definitions.integer(up), definitions.integer(down)) == (Some(1), Some(-1));
        (orders_ends && is_unit && self.comparison == Comparison::NotEqual && !self.tests_next).then_some(condition)
    }

    /// The direction in which the counter moves (1 or -1), and what to add to the limit to get the furthest value that
    /// the counter has at the header. That holds only if the counter does not start beyond that value. With an
    /// invariant step, the direction is the one that the test implies, and the step's sign is not known.
    pub fn extent(&self) -> Option<(i64, i64)> {
        let (direction, is_strict) = match (self.comparison, self.induction.step) {
            (Comparison::Less, _) => (1, true),
            (Comparison::LessOrEqual, _) => (1, false),
            (Comparison::Greater, _) => (-1, true),
            (Comparison::GreaterOrEqual, _) => (-1, false),
            (Comparison::NotEqual, Step::Constant(step @ (1 | -1))) => (step, true),
            _ => return None,
        };
        match self.induction.step {
            Step::Constant(step) if step.signum() != direction => None,
            _ if self.tests_next => Some((direction, if is_strict { -direction } else { 0 })),
            Step::Constant(1 | -1) if is_strict => Some((direction, 0)),
            _ => None,
        }
    }
}
