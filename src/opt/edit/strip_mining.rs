//! Strip mining: puts a *wide loop*, which does `factor` iterations at once, in front of a simple counted loop.
//! Unrolling and vectorisation fill in its body.
//!
//! ```text
//! preheader: branch (n - first > factor and first < n), wide(first), original(first)
//! wide(i): ...; branch (less i + factor, n - factor), wide(i + factor), original(i + factor)
//! ```
//!
//! The wide loop runs only while more than `factor` iterations remain, so it needs no exit test in between. The
//! original loop is the remainder loop, and always gets at least the last iteration. So it alone leads out, and the
//! code after it needs no change. The tests in the preheader also ensure that `n - factor` does not wrap.

use super::emit::{Emitter, block_like, edge, parameters_like};
use crate::ir::{Block, Comparison, Definitions, Function, Instruction, IntegerOp, Op, Terminator, Value};
use crate::opt::analysis::induction::{Counter, Step};
use crate::opt::analysis::loops::{Loop, Loops};

/// A loop without branches inside, whose counter steps by one.
pub struct SimpleLoop {
    pub header: Block,
    preheader: Block,
    pub counter: Counter,
    /// 1 or -1.
    pub direction: i64,
    pub parameters: Vec<Value>,
    pub initial: Vec<Value>,
    pub next: Vec<Value>,
    pub body: Vec<Instruction>,
    /// The loop only does the iterations that a vector loop leaves over.
    pub is_remainder: bool,
}

impl SimpleLoop {
    pub fn all(function: &Function, loops: &Loops, definitions: &Definitions) -> Vec<Self> {
        loops.iter().filter_map(|found| Self::of(function, loops, definitions, found)).collect()
    }

    fn of(function: &Function, loops: &Loops, definitions: &Definitions, found: &Loop) -> Option<Self> {
        let header = &function.blocks[found.header];
        let is_like_header = |&block: &Block| {
            block == found.header
                || (function.blocks[block].parameters.is_empty() && function.blocks[block].handler == header.handler)
        };
        if found.blocks.len() > 2 || header.is_cold || !found.blocks.iter().all(is_like_header) {
            return None;
        }
        let counter = Counter::of(function, loops, definitions, found).filter(|it| it.test == found.header)?;
        let (direction, _) =
            counter.extent().filter(|&(direction, _)| counter.induction.step == Step::Constant(direction))?;
        let mut before = function.instructions_in(loops.graph.predecessors(found.preheader));
        Some(Self {
            is_remainder: before.any(|instruction| matches!(instruction.op, Op::Vector(..))),
            header: found.header,
            preheader: found.preheader,
            counter,
            direction,
            parameters: header.parameters.clone(),
            initial: found.initial_values(function).to_vec(),
            next: found.next_values(function).to_vec(),
            body: found.blocks.iter().flat_map(|&block| function.blocks[block].instructions.clone()).collect(),
        })
    }
}

/// The wide loop while it is being built.
pub struct WideLoop<'a> {
    original: &'a SimpleLoop,
    factor: i64,
    /// The last block before the wide loop.
    pub before: Block,
    pub body: Block,
    pub parameters: Vec<Value>,
}

impl<'a> WideLoop<'a> {
    /// Starts a wide loop with an empty body, behind the tests that enough iterations remain.
    pub fn new(function: &mut Function, original: &'a SimpleLoop, factor: i64) -> Self {
        let body = block_like(function, original.header);
        let parameters = parameters_like(function, body, original.header);
        let mut wide = Self { original, factor, before: original.preheader, body, parameters };
        let (first, limit) = (original.counter.induction.first, original.counter.limit);
        let (low, high) = if original.direction > 0 { (first, limit) } else { (limit, first) };
        let mut emitter = Emitter::new(function, original.preheader);
        let (distance, least) = (emitter.wrapping(IntegerOp::Subtract, high, low), emitter.integer(factor));
        wide.require(function, Comparison::Greater, distance, least);
        wide.require(function, Comparison::Less, low, high);
        wide
    }

    /// Adds a test that leaves all iterations to the original loop unless the comparison holds.
    pub fn require(&mut self, function: &mut Function, comparison: Comparison, a: Value, b: Value) {
        let holds = Emitter::new(function, self.before).compare(comparison, a, b);
        let next = block_like(function, self.original.header);
        let edges = [next.into(), edge(self.original.header, &self.original.initial)];
        function.blocks[std::mem::replace(&mut self.before, next)].terminator = Terminator::Branch(holds, edges);
    }

    /// Ends the wide loop. `next` has the values of the header's parameters after one of its iterations.
    pub fn close(self, function: &mut Function, next: &[Value]) {
        let original = self.original;
        let end = Emitter::new(function, self.before).with_constant(
            IntegerOp::Add,
            original.counter.limit,
            -original.direction * self.factor,
        );
        function.blocks[self.before].terminator = Terminator::Jump(edge(self.body, &original.initial));
        let position = original.parameters.iter().position(|&parameter| parameter == original.counter.induction.value);
        let comparison = if original.direction > 0 { Comparison::Less } else { Comparison::Greater };
        let goes_on = Emitter::new(function, self.body).compare(comparison, next[position.unwrap_or(0)], end);
        function.blocks[self.body].terminator =
            Terminator::Branch(goes_on, [edge(self.body, next), edge(original.header, next)]);
    }
}
