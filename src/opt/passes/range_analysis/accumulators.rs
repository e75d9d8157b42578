//! Bounds an accumulator, such as a running total, by what one iteration can add to it times the loop's trip count.
//!
//! ```text
//! block1(i, sum): v1 = get_element U8 a, i     v1 is within 0..255, and i within 0..2^48,
//!     v2 = checked_add sum, v1                 so sum stays within 2^56 of its first value
//! ```
//!
//! The next value must come from the present one by additions and subtractions alone, on every path through the loop
//! and through inner loops. The counter has a different value in each iteration, so the width of its interval bounds
//! the trip count. A bound that does not fit in 64 bits is given up.

use cranelift_entity::SecondaryMap;

use crate::ir::{Definitions, Function, IntegerOp, Value};
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::loops::Loops;
use crate::opt::analysis::relations::Relations;

/// How many values may be visited on the way back from an accumulator's next value to its present one. It weighs totals
/// with many branches against a search that could be exponential.
const BUDGET: u32 = 40;

/// What is known on the edge back to a loop's header.
pub struct BackEdge<'a> {
    pub function: &'a Function,
    pub loops: &'a Loops,
    pub definitions: &'a Definitions,
    pub relations: &'a Relations,
    /// For each parameter of an inner loop: how far it can get from its first value.
    pub total_changes: &'a SecondaryMap<Value, Option<Interval>>,
}

/// The interval of a sum, unless the sum can overflow.
pub fn sum(a: Interval, b: Interval) -> Option<Interval> {
    exact(IntegerOp::Add, a, b)
}

fn exact(op: IntegerOp, a: Interval, b: Interval) -> Option<Interval> {
    let (result, fits) = Interval::apply(op, a, b);
    fits.then_some(result)
}

impl BackEdge<'_> {
    /// How far `parameter` can get from its first value over the whole loop. `counter` must have a different value in
    /// each iteration.
    pub fn total_change(&self, parameter: Value, next: Value, counter: Value) -> Option<Interval> {
        let counted = self.relations.interval(counter);
        // This counts the iterations that take the back edge, which are all that change the parameter.
        let trip_count = Interval::new(0, counted.max.checked_sub(counted.min)?.checked_add(1)?);
        exact(IntegerOp::Multiply, self.difference(next, parameter, &mut { BUDGET })?, trip_count)
    }

    /// The interval of `value - base`, if `value` comes from `base` by additions and subtractions alone.
    fn difference(&self, value: Value, base: Value, budget: &mut u32) -> Option<Interval> {
        *budget = budget.checked_sub(1)?;
        match self.definitions.arithmetic(value) {
            _ if value == base => Some(Interval::exactly(0)),
            Some((op @ (IntegerOp::Add | IntegerOp::Subtract), a, b)) => {
                exact(op, self.difference(a, base, budget)?, self.relations.interval(b))
            }
            _ if self.definitions.op(value).is_some() => None,
            _ => self.difference_of_parameter(value, base, budget),
        }
    }

    fn difference_of_parameter(&self, parameter: Value, base: Value, budget: &mut u32) -> Option<Interval> {
        let block = self.definitions.block(parameter);
        let index = self.function.blocks[block].parameters.iter().position(|&it| it == parameter)?;
        if !self.loops.dominators.dominates(self.definitions.block(base), block)
            || block == self.definitions.block(base)
        {
            return None;
        }
        if let Some(inner) = self.loops.headed_by(block) {
            return sum(
                self.difference(inner.initial_values(self.function)[index], base, budget)?,
                self.total_changes[parameter]?,
            );
        }
        let edges =
            self.loops.graph.predecessors(block).iter().flat_map(|&from| self.function.blocks[from].terminator.edges());
        let mut passed =
            edges.filter(|edge| edge.block == block).map(|edge| self.difference(edge.arguments[index], base, budget));
        passed.try_fold(Interval::exactly(0), |all, one| Some(all.union(one?)))
    }
}
