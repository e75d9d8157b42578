//! One walk of range analysis over the dominator tree. It learns what each instruction and branch says about integers,
//! and forgets that again when it leaves the blocks that they dominate.
//!
//! The parameter of a join gets the union of the intervals that its edges pass, if all of those edges have been seen.
//! The parameter of a loop header gets what the [`Hypotheses`] say.

use cranelift_entity::SecondaryMap;

use super::Goal;
use super::hypotheses::Hypotheses;
use super::rewrite::Rewriter;
use crate::ir::{
    Block, Comparison, Definitions, Edge, Function, Instruction, IntegerOp, Op, Program, Terminator, Type, Value, Visit,
};
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::loops::Loops;
use crate::opt::analysis::relations::Relations;
use crate::opt::edit::emit::Emitter;

pub struct Walk<'a> {
    program: &'a Program,
    loops: &'a Loops,
    definitions: Definitions,
    relations: Relations,
    pub hypotheses: Hypotheses,
    /// The union of the intervals that the edges seen so far pass to each parameter of a join.
    received: SecondaryMap<Value, Option<Interval>>,
    /// How many edges into each block the walk has seen.
    edges_seen: SecondaryMap<Block, usize>,
}

impl<'a> Walk<'a> {
    pub fn new(function: &Function, program: &'a Program, loops: &'a Loops) -> Self {
        let definitions = Definitions::new(function, &loops.graph);
        let hypotheses = Hypotheses::new(function, loops, &definitions);
        let (received, edges_seen) = Default::default();
        Self { program, loops, definitions, relations: Relations::default(), hypotheses, received, edges_seen }
    }

    /// Returns whether it changed the function.
    pub fn run(&mut self, function: &mut Function, goal: Goal) -> bool {
        self.received.clear();
        self.edges_seen.clear();
        self.relations = Relations::default();
        if goal == Goal::TestHypotheses {
            self.hypotheses.start_test();
        }
        let (mut marks, mut changed) = (Vec::new(), false);
        for &visit in self.loops.dominators.walk() {
            match visit {
                Visit::Enter(block) => {
                    marks.push(self.relations.mark());
                    self.enter(function, block, goal);
                    changed |= self.body(function, block, goal);
                    self.leave(function, block, goal);
                }
                Visit::Leave(_) => self.relations.forget_since(marks.pop().unwrap_or(0)),
            }
        }
        changed
    }

    fn enter(&mut self, function: &mut Function, block: Block, goal: Goal) {
        let predecessors = self.loops.graph.predecessors(block);
        if let [only] = *predecessors {
            let edges = function.blocks[only].terminator.edges();
            self.assume_edge(function, only, usize::from(edges[0].block != block));
        }
        let header = self.loops.headed_by(block);
        if let Some(found) = header {
            self.hypotheses.enter(function, &self.definitions, found, &mut self.relations);
        }
        for &parameter in &function.blocks[block].parameters {
            if header.is_none() {
                let received = self.received[parameter].filter(|_| self.edges_seen[block] == predecessors.len());
                self.relations.define(parameter, received.unwrap_or_default());
            }
            if let Some(&bounds) = function.bounds.get(&parameter) {
                self.relations.narrow(parameter, bounds.into());
            }
        }
        // A header's bounds are recorded now, because the checks that imply them are about to be removed.
        if goal == Goal::RemoveChecksAndLower || (goal == Goal::RemoveChecks && header.is_some()) {
            function.blocks[block].parameters.clone().into_iter().for_each(|it| self.record_bounds(function, it));
        }
    }

    fn record_bounds(&self, function: &mut Function, value: Value) {
        let interval = self.relations.interval(value);
        if interval != Interval::ANY && function.values[value] == Type::Integer {
            function.bounds.insert(value, (interval.min, interval.max));
        }
    }

    fn body(&mut self, function: &mut Function, block: Block, goal: Goal) -> bool {
        if goal == Goal::TestHypotheses {
            function.blocks[block].instructions.iter().for_each(|instruction| self.learn(function, instruction));
            return false;
        }
        let mut changed = false;
        for instruction in std::mem::take(&mut function.blocks[block].instructions) {
            let (program, definitions, relations) = (self.program, &self.definitions, &self.relations);
            let mut rewriter =
                Rewriter { program, definitions, relations, goal, emitter: Emitter::new(function, block) };
            changed |= rewriter.emit(&instruction);
            self.learn(function, &instruction);
            if goal == Goal::RemoveChecksAndLower {
                instruction.result.into_iter().for_each(|result| self.record_bounds(function, result));
            }
        }
        changed
    }

    /// Passes the intervals of each edge's arguments on to a join, or tests the hypotheses if it is a back edge.
    fn leave(&mut self, function: &Function, block: Block, goal: Goal) {
        for (index, edge) in function.blocks[block].terminator.edges().iter().enumerate() {
            self.edges_seen[edge.block] += 1;
            if edge.arguments.is_empty() {
                continue;
            }
            let mark = self.relations.mark();
            self.assume_edge(function, block, index);
            match self.loops.headed_by(edge.block) {
                Some(found) if found.latch == block && goal == Goal::TestHypotheses => {
                    self.hypotheses.test(function, (self.loops, &self.definitions), found, &self.relations)
                }
                Some(_) => {}
                None => self.pass_arguments(function, edge),
            }
            self.relations.forget_since(mark);
        }
    }

    fn pass_arguments(&mut self, function: &Function, edge: &Edge) {
        for (parameter, argument) in function.bindings(edge) {
            let passed = self.relations.interval(argument);
            self.received[parameter] = Some(self.received[parameter].map_or(passed, |so_far| so_far.union(passed)));
        }
    }

    fn assume_edge(&mut self, function: &Function, from: Block, index: usize) {
        if let Terminator::Branch(condition, _) = function.blocks[from].terminator {
            self.assume(function, condition, index == 0, 2);
        }
    }

    /// Learns what follows from the condition being `holds`. `depth` limits how many levels of `and` and `or` are taken
    /// apart, which weighs further facts against time.
    fn assume(&mut self, function: &Function, condition: Value, holds: bool, depth: u32) {
        match self.definitions.get(condition) {
            Some((Op::Compare(comparison), [a, b, _])) if function.values[a] == Type::Integer => {
                self.relations.assume(if holds { comparison } else { comparison.negated() }, a, b);
            }
            Some((Op::Wrapping(op), [a, b, _]))
                if depth > 0 && op == if holds { IntegerOp::And } else { IntegerOp::Or } =>
            {
                self.assume(function, a, holds, depth - 1);
                self.assume(function, b, holds, depth - 1);
            }
            _ => {}
        }
    }

    /// Learns the interval of the instruction's result, and what must be true once it has run without raising.
    fn learn(&mut self, function: &Function, instruction: &Instruction) {
        let result = instruction.result.filter(|&result| function.values[result] == Type::Integer);
        match (instruction.op, &instruction.arguments[..], result) {
            (Op::CheckIndex, &[offset, length, ..], _) => {
                self.relations.narrow(offset, Interval::new(0, i64::MAX));
                self.relations.assume(Comparison::Less, offset, length);
            }
            (Op::CheckRange(class), &[value], _) => {
                self.relations
                    .narrow(value, self.program.classes[class].shape.bounds().map_or(Interval::ANY, Interval::from));
            }
            (Op::Wrapping(op), &[a, b], Some(result)) => self.arithmetic(op, [a, b, result], false),
            (Op::Checked(op), &[a, b], Some(result)) => self.arithmetic(op.unchecked(), [a, b, result], true),
            (Op::Select, &[condition, a, b], Some(result)) => {
                let [a, b] = [(a, true), (b, false)].map(|(value, holds)| {
                    let mark = self.relations.mark();
                    self.assume(function, condition, holds, 0);
                    let interval = self.relations.interval(value);
                    self.relations.forget_since(mark);
                    interval
                });
                self.relations.define(result, a.union(b));
            }
            (op, _, Some(result)) => self.relations.define(result, Interval::of_result(self.program, op)),
            _ => {}
        }
        if let Some((result, &bounds)) = result.and_then(|result| Some((result, function.bounds.get(&result)?))) {
            self.relations.narrow(result, bounds.into());
        }
    }

    /// Learns the result's interval and its order relative to the operands. A result that may have wrapped tells
    /// nothing, whereas a checked operation that has a result did not overflow.
    fn arithmetic(&mut self, op: IntegerOp, [a, b, result]: [Value; 3], is_checked: bool) {
        let relations = &mut self.relations;
        let (left, right) = (relations.interval(a), relations.interval(b));
        let (interval, fits) = Interval::apply(op, left, right);
        relations.define(result, if fits || is_checked { interval } else { Interval::ANY });
        if !fits && !is_checked {
            return;
        }
        match (op, left.constant(), right.constant()) {
            (IntegerOp::Add, _, Some(offset)) => relations.define_offset(result, a, offset.into()),
            (IntegerOp::Add, Some(offset), _) => relations.define_offset(result, b, offset.into()),
            (IntegerOp::Subtract, _, Some(offset)) => relations.define_offset(result, a, -i128::from(offset)),
            (IntegerOp::Add, ..) => {
                for (operand, other) in [(a, right), (b, left)] {
                    if other.min >= 0 {
                        relations.assume_at_most(operand, result, -i128::from(other.min));
                    }
                }
            }
            (IntegerOp::Subtract, ..) => {
                if right.min >= 0 {
                    relations.assume_at_most(result, a, -i128::from(right.min));
                }
                if let Some(least) = [1, 0].into_iter().find(|&least| relations.is_at_most(b, a, (-least).into())) {
                    relations.narrow(result, Interval::new(least, i64::MAX));
                }
            }
            (IntegerOp::Remainder, ..) if right.min >= 0 => relations.assume_at_most(result, b, -1),
            (IntegerOp::And, ..) if right.min >= 0 => relations.assume_at_most(result, b, 0),
            (IntegerOp::Divide, ..) if left.min >= 0 && right.min >= 0 => relations.assume_at_most(result, a, 0),
            (IntegerOp::ShiftRightSigned | IntegerOp::ShiftRightUnsigned, ..) if left.min >= 0 => {
                relations.assume_at_most(result, a, 0);
            }
            _ => {}
        }
    }
}
