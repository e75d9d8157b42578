//! Emits the cheapest form of an instruction that the ranges of its operands allow: a proof or nothing for a check that
//! always passes, wrapping arithmetic for checked arithmetic that cannot raise, and a constant for a decided
//! comparison.

use super::{Goal, division};
use crate::ir::{Comparison, Definitions, Ground, Instruction, IntegerOp, Op, Program, Type, Value};
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::relations::Relations;
use crate::opt::edit::emit::Emitter;

pub struct Rewriter<'a> {
    pub program: &'a Program,
    pub definitions: &'a Definitions,
    pub relations: &'a Relations,
    pub goal: Goal,
    pub emitter: Emitter<'a>,
}

impl Rewriter<'_> {
    /// Emits the instruction or its replacement, and returns whether it was replaced.
    pub fn emit(&mut self, instruction: &Instruction) -> bool {
        if self.always_passes(instruction.op, &instruction.arguments) {
            if let (&[offset, _, _, sequence], Some(proved)) = (&instruction.arguments[..], instruction.result) {
                let proof = Op::InBounds(Ground::Range);
                self.emitter.push(Instruction::new(proof, &[offset, sequence], Some(proved), instruction.site));
            }
            return true;
        }
        let is_on_integers = instruction.arguments.iter().all(|&it| self.emitter.function.values[it] == Type::Integer);
        let replacement = match (instruction.op, &instruction.arguments[..]) {
            (Op::Checked(op), &[a, b]) if self.never_raises(op.unchecked(), a, b) => {
                Some(self.arithmetic(op.unchecked(), a, b).unwrap_or((Op::Wrapping(op.unchecked()), vec![a, b])))
            }
            (Op::Wrapping(op), &[a, b]) if is_on_integers => self.arithmetic(op, a, b),
            (Op::Compare(comparison), &[a, b]) if is_on_integers => self.compare(comparison, a, b),
            _ => None,
        };
        self.emitter.push(match &replacement {
            Some((op, arguments)) => Instruction::new(*op, arguments, instruction.result, instruction.site),
            None => instruction.clone(),
        });
        replacement.is_some()
    }

    fn always_passes(&self, check: Op, arguments: &[Value]) -> bool {
        let interval = |value| self.relations.interval(value);
        match (check, arguments) {
            (Op::CheckIndex, &[offset, length, ..]) => {
                interval(offset).min >= 0 && self.relations.is_at_most(offset, length, -1)
            }
            (Op::CheckRange(class), &[value]) => self.program.classes[class]
                .shape
                .bounds()
                .is_some_and(|bounds| interval(value).is_within(bounds.into())),
            (Op::CheckDivisor, &[divisor]) => {
                matches!(self.definitions.get(divisor), Some((Op::IntegerToFloat, [whole, ..])) if !interval(whole).contains(0))
            }
            _ => false,
        }
    }

    fn never_raises(&self, op: IntegerOp, a: Value, b: Value) -> bool {
        let (a, b) = (self.relations.interval(a), self.relations.interval(b));
        match op {
            IntegerOp::Divide | IntegerOp::Remainder => !(b.contains(0) || (b.contains(-1) && a.contains(i64::MIN))),
            _ => Interval::apply(op, a, b).1,
        }
    }

    /// A cheaper form of an operation that cannot raise. One that changes nothing becomes `a + 0`, for the clean-up to
    /// fold.
    fn arithmetic(&mut self, op: IntegerOp, a: Value, b: Value) -> Option<(Op, Vec<Value>)> {
        let (left, right) = (self.relations.interval(a), self.relations.interval(b));
        let changes_nothing = match (op, right.constant()) {
            (IntegerOp::Remainder, _) => left.min >= 0 && self.relations.is_at_most(a, b, -1),
            (IntegerOp::And, Some(mask)) => mask & mask.wrapping_add(1) == 0 && left.min >= 0 && left.max <= mask,
            _ => false,
        };
        if changes_nothing {
            return Some((Op::Wrapping(IntegerOp::Add), vec![a, self.emitter.integer(0)]));
        }
        let divisor = right.constant().filter(|_| self.goal == Goal::RemoveChecksAndLower)?;
        let (op, a, b) = division::by_constant(&mut self.emitter, op, (a, left), divisor)?;
        Some((Op::Wrapping(op), vec![a, b]))
    }

    fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Option<(Op, Vec<Value>)> {
        if let Some(outcome) = self.relations.decide(comparison, a, b) {
            return Some((Op::Boolean(outcome), vec![]));
        }
        // Where `i <= n` is known, `i != n` becomes `i < n`. Later passes can bound a counter by an ordered test.
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if is_equality && self.goal == Goal::RemoveChecksAndLower && self.definitions.op(a).is_none() {
            let below = if self.relations.is_at_most(a, b, 0) {
                Some(Comparison::Less)
            } else {
                self.relations.is_at_most(b, a, 0).then_some(Comparison::Greater)
            };
            if let Some(differs) = below {
                return Some((
                    Op::Compare(if comparison == Comparison::Equal { differs.negated() } else { differs }),
                    vec![a, b],
                ));
            }
        }
        // Whether a power of two divides a number does not depend on its sign.
        let (IntegerOp::Remainder, dividend, divisor) = self.definitions.arithmetic(a)? else { return None };
        let divisor = self.definitions.integer(divisor).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1)?;
        let asks_for_zero = is_equality && self.definitions.integer(b) == Some(0);
        (asks_for_zero && self.goal == Goal::RemoveChecksAndLower).then(|| {
            (Op::Compare(comparison), vec![self.emitter.with_constant(IntegerOp::And, dividend, divisor - 1), b])
        })
    }
}
