//! Safepoint placement: chooses the loops that must poll for an interrupt in each iteration.
//!
//! A poll is costly in a tight loop. So an innermost loop without calls goes without one if it is sure to end soon: it
//! counts up to a small bound, or to the length of an array or a text. Any loop around it still polls, so a timeout is
//! delayed by at most one run of such a loop.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Block, CheckedOp, Comparison, Function, Graph, Instruction, IntegerOp, Op, Terminator, Value};

/// The largest bound, step or negative start of a loop that does not poll. It weighs the delay of a timeout against the
/// loops that are spared the poll.
const FEW: i64 = 1 << 20;

/// A loop of more blocks always polls: the poll is a small share of its time, and analysing it would be quadratic.
const TIGHT_BLOCKS: u32 = 16;

/// The headers of the loops that poll.
pub fn polling_blocks(function: &Function, graph: &Graph) -> EntitySet<Block> {
    let mut definitions = SecondaryMap::new();
    for instruction in function.instructions_in(graph.order()) {
        if let Some(value) = instruction.result {
            definitions[value] = Some(instruction);
        }
    }
    let loops = Loops { function, graph, definitions };
    let mut polling = EntitySet::new();
    polling.extend(
        graph.order().iter().copied().filter(|&block| graph.is_loop_header(block) && loops.short(block).is_none()),
    );
    polling
}

struct Loops<'a> {
    function: &'a Function,
    graph: &'a Graph,
    definitions: SecondaryMap<Value, Option<&'a Instruction>>,
}

impl Loops<'_> {
    /// Some if the loop at `header` is sure to end soon.
    fn short(&self, header: Block) -> Option<()> {
        let &[before, latch] = self.graph.predecessors(header) else { return None };
        let (start, end) = (self.graph.position(header), self.graph.position(latch));
        (self.graph.position(before) < start && end - start < TIGHT_BLOCKS).then_some(())?;
        let body = &self.graph.order()[start as usize..=end as usize];
        let instructions = || self.function.instructions_in(body);
        let is_entered_once = |&block: &Block| self.graph.predecessors(block).iter().all(|from| body.contains(from));
        let is_inner = body[1..].iter().all(|block| !self.graph.is_loop_header(*block) && is_entered_once(block));
        (is_inner && instructions().all(|instruction| !matches!(instruction.op, Op::Call(_)))).then_some(())?;

        let passed =
            |from: Block| self.function.blocks[from].terminator.edges().iter().find(|edge| edge.block == header);
        let (first, next) = (&passed(before)?.arguments, &passed(latch)?.arguments);
        // Only the header and the latch are sure to run in every iteration.
        let tests = [header, latch].map(|block| self.continues_below(block, body));
        let is_fixed = |limit| {
            instructions().all(|instruction| instruction.result != Some(limit))
                && body.iter().all(|&block| !self.function.blocks[block].parameters.contains(&limit))
        };
        let mut counters = self.function.blocks[header].parameters.iter().zip(first).zip(next);
        let is_bounded = counters.any(|((&counter, &first), &next)| {
            self.is_step_up(next, counter)
                && self.range(first).is_some_and(|(least, _)| least >= -FEW)
                && tests
                    .iter()
                    .flatten()
                    .any(|&(tested, limit)| [counter, next].contains(&tested) && is_fixed(limit) && self.is_near(limit))
        });
        is_bounded.then_some(())
    }

    /// `(a, b)` if the loop goes on from `block` only while `a` is at most `b`.
    fn continues_below(&self, block: Block, body: &[Block]) -> Option<(Value, Value)> {
        let Terminator::Branch(condition, edges) = &self.function.blocks[block].terminator else { return None };
        let Instruction { op: Op::Compare(comparison), arguments, .. } = self.definitions[*condition]? else {
            return None;
        };
        match (comparison, edges.each_ref().map(|edge| body.contains(&edge.block))) {
            (Comparison::Less | Comparison::LessOrEqual, [true, false])
            | (Comparison::Greater | Comparison::GreaterOrEqual, [false, true]) => Some((arguments[0], arguments[1])),
            _ => None,
        }
    }

    fn is_step_up(&self, next: Value, counter: Value) -> bool {
        self.definitions[next].is_some_and(|add| {
            matches!(add.op, Op::Wrapping(IntegerOp::Add) | Op::Checked(CheckedOp::Add))
                && add.arguments[0] == counter
                && self.range(add.arguments[1]).is_some_and(|(least, most)| least > 0 && most <= FEW)
        })
    }

    fn is_near(&self, limit: Value) -> bool {
        self.definitions[limit].is_some_and(|length| matches!(length.op, Op::Length | Op::TextLength))
            || self.range(limit).is_some_and(|(_, most)| most <= FEW)
    }

    fn range(&self, value: Value) -> Option<(i64, i64)> {
        match self.definitions[value] {
            Some(&Instruction { op: Op::Integer(constant), .. }) => Some((constant, constant)),
            _ => self.function.bounds.get(&value).copied(),
        }
    }
}
