//! Checks that a proof follows from the test that it cites, and that it is about the value that it is used for.

use rustc_hash::FxHashSet;

use super::{Typed, require};
use crate::ir::{Block, ClassId, Comparison, Edge, Ground, Instruction, Op, Reference, Terminator, Value};

impl Typed<'_> {
    pub(super) fn proof(&self, block: Block, instruction: &Instruction) -> Result<(), String> {
        let Op::Narrow(stated, Ground::Test) = instruction.op else { return Ok(()) };
        let subject = instruction.arguments[0];
        let follows = self.tested_on_the_way_to(block).is_some_and(|(tested, found)| {
            self.are_same(tested, subject)
                && self.program.fits(self.program.narrowed(self.references[subject], found), stated)
        });
        require(follows, "does not follow from the test that leads to it")
    }

    /// The value that is tested on the only edge to the block, and the type that it has there.
    fn tested_on_the_way_to(&self, block: Block) -> Option<(Value, Reference)> {
        let &[before] = self.graph.predecessors(block) else { return None };
        let terminator = &self.function.blocks[before].terminator;
        let taken = terminator.edges().iter().position(|edge| edge.block == block)?;
        match terminator {
            Terminator::Branch(condition, _) => self.implied_by(*condition, taken == 0),
            Terminator::Switch { value, cases, .. } => self.has_class(*value, *cases.get(taken)?),
            Terminator::Jump(_) | Terminator::Try(_) | Terminator::Return(_) | Terminator::Unreachable => None,
        }
    }

    fn implied_by(&self, condition: Value, holds: bool) -> Option<(Value, Reference)> {
        let (op, [a, b, _]) = self.definitions.get(condition)?;
        match op {
            Op::IsHeap if holds => Some((a, Reference::HEAP)),
            Op::IsBox(class) if holds => Some((a, self.program.instance_of(class))),
            Op::DerivesFrom(class) if holds => self.has_class(a, class.0.into()),
            Op::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual)) => {
                match (self.definitions.op(b)?, holds == (comparison == Comparison::Equal)) {
                    (Op::Nil, is_equal) => Some((a, if is_equal { Reference::NIL } else { Reference::NOT_NIL })),
                    (Op::Integer(class), true) => self.has_class(a, class),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn has_class(&self, asked: Value, class: i64) -> Option<(Value, Reference)> {
        let (Op::ClassOf, [subject, ..]) = self.definitions.get(asked)? else { return None };
        Some((subject, self.program.instance_of(ClassId(class.try_into().ok()?))))
    }

    /// Whether the offset comes from a check or a proof about this sequence, on every path.
    pub(super) fn is_within(&self, offset: Value, sequence: Value) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(offset, sequence)]);
        while let Some((offset, sequence)) = pending.pop() {
            let is_sound = match self.definitions.proved_sequence(offset) {
                Some(proved) => self.are_same(proved, sequence),
                None if self.is_joined(offset) => {
                    if seen.insert((offset, sequence)) {
                        pending.extend(self.before_join(self.definitions.block(offset), offset, sequence));
                    }
                    true
                }
                None if let Some(arms) = self.before_select(offset, sequence) => {
                    pending.extend(arms.into_iter().filter(|&pair| seen.insert(pair)));
                    true
                }
                None => false,
            };
            if !is_sound {
                return false;
            }
        }
        true
    }

    /// Whether the two are one value under different proofs, or parameters that are always passed such a pair.
    pub(super) fn are_same(&self, a: Value, b: Value) -> bool {
        let origins = |(a, b)| (self.definitions.origin(a), self.definitions.origin(b));
        if self.definitions.origin(a) == self.definitions.origin(b) {
            return true;
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop().map(origins) {
            let is_same_constant = self.definitions.constant(a).is_some_and(|it| self.definitions.op(b) == Some(it));
            if a == b || is_same_constant || !seen.insert((a, b)) {
                continue;
            }
            if let Some(arms) = self.before_select(a, b).or_else(|| self.before_select(b, a)) {
                pending.extend(arms);
                continue;
            }
            let joins = [a, b].into_iter().filter(|&it| self.is_joined(it)).map(|it| self.definitions.block(it));
            let Some(later) = joins.max_by_key(|&block| self.graph.position(block)) else { return false };
            pending.extend(self.before_join(later, a, b));
        }
        true
    }

    /// If the first is a selection, what the two values are when its condition holds, and when it does not.
    fn before_select(&self, selection: Value, other: Value) -> Option<[(Value, Value); 2]> {
        let (Op::Select, [condition, yes, no]) = self.definitions.get(selection)? else { return None };
        Some(match self.definitions.get(self.definitions.origin(other)) {
            Some((Op::Select, [same, other_yes, other_no])) if same == condition => [(yes, other_yes), (no, other_no)],
            _ => [(yes, other), (no, other)],
        })
    }

    /// Whether the value is a parameter of a block other than the entry.
    fn is_joined(&self, value: Value) -> bool {
        self.definitions.op(value).is_none() && self.definitions.block(value) != self.function.entry
    }

    /// What the two values are on each edge to the block.
    fn before_join(&self, join: Block, a: Value, b: Value) -> impl Iterator<Item = (Value, Value)> {
        let parameters = &self.function.blocks[join].parameters;
        let position = |value| parameters.iter().position(|&it| it == value || it == self.definitions.origin(value));
        let places = [a, b].map(|value| (value, position(value)));
        self.graph.edges_into(self.function, join).map(move |Edge { arguments, .. }| {
            places.map(|(value, position)| position.map_or(value, |at| arguments[at])).into()
        })
    }
}
