//! Bounds a running total by what one turn can add and by how many turns there can be.

use cranelift_entity::SecondaryMap;

use crate::ir::{Definitions, Function, IntegerOp, Value};
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::loops::Loops;
use crate::opt::analysis::relations::Relations;

/// How many values may be looked at on the way back from a total's next value to its present one.
const BUDGET: u32 = 40;

/// What is known on the edge back to a loop's header.
pub struct BackEdge<'a> {
    pub function: &'a Function,
    pub loops: &'a Loops,
    pub definitions: &'a Definitions,
    pub relations: &'a Relations,
    /// For the parameters of inner loops: how far each can get from its first value.
    pub total_changes: &'a SecondaryMap<Value, Option<Interval>>,
}

pub fn sum(a: Interval, b: Interval) -> Option<Interval> {
    exact(IntegerOp::Add, a, b)
}

fn exact(op: IntegerOp, a: Interval, b: Interval) -> Option<Interval> {
    let (result, fits) = Interval::apply(op, a, b);
    fits.then_some(result)
}

impl BackEdge<'_> {
    /// How far `parameter` can get from its first value. No two turns have the same value of `counter`.
    pub fn total_change(&self, parameter: Value, next: Value, counter: Value) -> Option<Interval> {
        let counted = self.relations.interval(counter);
        // The last turn is not among those that come back to the header.
        let trip_count = Interval::new(0, counted.max.checked_sub(counted.min)?.checked_add(1)?);
        exact(IntegerOp::Multiply, self.difference(next, parameter, &mut { BUDGET })?, trip_count)
    }

    /// `value - base`, if `value` comes from `base` by additions alone.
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
