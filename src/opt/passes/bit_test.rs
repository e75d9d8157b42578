//! Replaces a chain of comparisons of one value with nearby constants by a look at one bit of a mask.
//!
//! ```text
//!     branch (equal c, 97), yes, block1
//! block1: branch (equal c, 101), yes, block2     =>   branch (bit (c - 97) of 0b1_0001_0001), yes, no
//! block2: branch (equal c, 105), yes, no
//! ```

use crate::ir::{Block, Comparison, Edge, Function, Graph, IntegerOp, Op, Terminator, Type, Value};
use crate::opt::Context;
use crate::opt::analysis::definitions::{Definitions, count_uses};
use crate::opt::edit::emit::Emitter;

const SHORTEST_CHAIN: usize = 3;

/// A branch on whether `subject` is among some constants.
struct Membership {
    subject: Value,
    constants: Vec<i64>,
    member: Edge,
    other: Edge,
}

pub fn run(function: &mut Function, _: &Context) -> bool {
    let graph = Graph::new(function);
    let (definitions, uses) = (Definitions::new(function, &graph), count_uses(function, &graph));
    let mut changed = false;
    for &block in graph.order() {
        let Some(mut chain) = Membership::of(function, &definitions, block) else { continue };
        let mut links = Vec::new();
        while let [test] = &function.blocks[chain.other.block].instructions[..]
            && test
                .result
                .is_some_and(|it| uses[it] == 1 && function.blocks[chain.other.block].terminator.operand() == Some(it))
            && graph.predecessors(chain.other.block).len() == 1
            && chain.other.arguments.is_empty()
            && let Some(next) =
                Membership::of(function, &definitions, chain.other.block).filter(|next| chain.can_absorb(next))
        {
            links.push(std::mem::replace(&mut chain.other, next.other).block);
            chain.constants.extend(next.constants);
        }
        if chain.constants.len() >= SHORTEST_CHAIN {
            links.into_iter().for_each(|link| function.blocks[link] = Default::default());
            chain.emit(function, block);
            changed = true;
        }
    }
    changed
}

impl Membership {
    fn of(function: &Function, definitions: &Definitions, block: Block) -> Option<Self> {
        let Terminator::Branch(condition, [if_true, if_false]) = &function.blocks[block].terminator else {
            return None;
        };
        let (Op::Compare(comparison), [subject, constant, _]) = definitions.get(*condition)? else { return None };
        let (member, other) = match comparison {
            Comparison::Equal => (if_true, if_false),
            Comparison::NotEqual => (if_false, if_true),
            _ => return None,
        };
        Some(Self {
            subject,
            constants: vec![definitions.integer(constant)?],
            member: member.clone(),
            other: other.clone(),
        })
    }

    fn can_absorb(&self, next: &Self) -> bool {
        let is_near = |constant: &i64| constant.abs_diff(next.constants[0]) < 64 && *constant != next.constants[0];
        self.subject == next.subject && self.member == next.member && self.constants.iter().all(is_near)
    }

    fn emit(self, function: &mut Function, block: Block) {
        let least = self.constants.iter().copied().min().unwrap_or(0);
        let mut emitter = Emitter::new(function, block);
        let mask = emitter.integer(self.constants.iter().fold(0, |mask, constant| mask | 1 << (constant - least)));
        let (position, zero) = (emitter.with_constant(IntegerOp::Subtract, self.subject, least), emitter.integer(0));
        let excess = emitter.with_constant(IntegerOp::And, position, !63);
        let is_near = emitter.compare(Comparison::Equal, excess, zero);
        let mask = emitter.value(Op::Select, &[is_near, mask, zero], Type::Integer);
        let shifted = emitter.wrapping(IntegerOp::ShiftRightUnsigned, mask, position);
        let bit = emitter.with_constant(IntegerOp::And, shifted, 1);
        let is_member = emitter.compare(Comparison::NotEqual, bit, zero);
        function.blocks[block].terminator = Terminator::Branch(is_member, [self.member, self.other]);
    }
}
