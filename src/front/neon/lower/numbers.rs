//! Arithmetic and comparison: inline while both Numbers are small integers, and by a native otherwise.

use vidi_runtime::native::Native;
use vidi_runtime::neon::{Decimal, number, value};

use super::Emitter;
use crate::front::neon::syntax::tree::Arithmetic;
use crate::ir::{Block, ClassId, Comparison, FloatOp, FloatUnaryOp, IntegerOp, Op, Type, Value};

/// A *small* integer fits the 48 bits of a tagged word: it is at least `-SMALL` and below `SMALL`.
const SMALL: i64 = 1 << 47;

fn native(operator: Arithmetic) -> &'static Native {
    match operator {
        Arithmetic::Add => &number::ADD,
        Arithmetic::Subtract => &number::SUBTRACT,
        Arithmetic::Multiply => &number::MULTIPLY,
        Arithmetic::Divide => &number::DIVIDE,
        Arithmetic::IntegerDivide => &number::INTEGER_DIVIDE,
        Arithmetic::Modulo => &number::MODULO,
        Arithmetic::Power => &number::POWER,
    }
}

impl Emitter<'_> {
    pub(super) fn literal(&mut self, literal: Decimal) -> Value {
        match number::as_small(literal) {
            Some(integer) => self.small_number(integer),
            None => self.builder.value(Op::GetGlobal(self.tables.decimal(literal.to_words())), &[], Type::Reference),
        }
    }

    pub(super) fn small_number(&mut self, integer: i64) -> Value {
        let integer = self.builder.integer(integer);
        self.number_from(integer)
    }

    /// Tags an integer, which must be small, as a Number.
    pub(super) fn number_from(&mut self, integer: Value) -> Value {
        let number = self.builder.value(Op::Box(ClassId::INTEGER), &[integer], Type::Reference);
        self.integers.insert(number, integer);
        number
    }

    /// The integer in a Number that is small.
    pub(super) fn integer_in(&mut self, number: Value) -> Value {
        self.integers.get(&number).copied().unwrap_or_else(|| {
            let integer = self.builder.value(Op::Unbox(ClassId::INTEGER), &[number], Type::Integer);
            self.builder.bound(integer, -SMALL, SMALL - 1);
            integer
        })
    }

    /// The integer in a Number. It jumps to `otherwise` unless the Number is small.
    pub(super) fn require_small(&mut self, number: Value, otherwise: Block) -> Value {
        if !self.integers.contains_key(&number) {
            let is_small = self.builder.value(Op::IsBox(ClassId::INTEGER), &[number], Type::Boolean);
            self.guard(is_small, otherwise);
        }
        self.integer_in(number)
    }

    /// Jumps to `otherwise` unless the comparison of the integer with the constant holds.
    pub(super) fn require(&mut self, integer: Value, comparison: Comparison, constant: i64, otherwise: Block) {
        let constant = self.builder.integer(constant);
        let holds = self.builder.compare(comparison, integer, constant);
        self.guard(holds, otherwise);
    }

    pub(super) fn offset_by(&mut self, integer: Value, constant: i64) -> Value {
        let constant = self.builder.integer(constant);
        self.builder.wrapping(IntegerOp::Add, integer, constant)
    }

    /// Emits `fast` for the integers in two Numbers. The code of `slow` runs if either Number is not small, or if
    /// `fast` jumps to the block that it is given.
    fn with_integers(
        &mut self,
        numbers: [Value; 2],
        fast: impl FnOnce(&mut Self, [Value; 2], Block) -> Value,
        slow: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (otherwise, done) = (self.builder.cold_block(), self.builder.block());
        let integers = numbers.map(|number| self.require_small(number, otherwise));
        let result = fast(self, integers, otherwise);
        self.builder.jump(done, &[result]);
        self.builder.switch_to(otherwise);
        let result = slow(self);
        self.builder.jump(done, &[result]);
        self.builder.switch_to(done);
        self.builder.block_parameter(done, self.builder.type_of(result))
    }

    pub(super) fn arithmetic(&mut self, operator: Arithmetic, a: Value, b: Value) -> Value {
        let slow = |emitter: &mut Self| emitter.builder.native(native(operator), &[a, b], Type::Reference);
        let fast: fn(&mut Self, [Value; 2], Block) -> Value = match operator {
            Arithmetic::Add => |emitter, operands, slow| emitter.sum(IntegerOp::Add, operands, slow),
            Arithmetic::Subtract => |emitter, operands, slow| emitter.sum(IntegerOp::Subtract, operands, slow),
            Arithmetic::Multiply => Self::product,
            Arithmetic::Divide => Self::exact_quotient,
            Arithmetic::IntegerDivide => |emitter, operands, slow| emitter.divide(IntegerOp::Divide, operands, slow),
            Arithmetic::Modulo => Self::modulo,
            Arithmetic::Power => return slow(self),
        };
        let boxed = |emitter: &mut Self, operands, slow| {
            let integer = fast(emitter, operands, slow);
            emitter.number_from(integer)
        };
        self.with_integers([a, b], boxed, slow)
    }

    /// The value that follows `current` in a `FOR` loop.
    pub(super) fn advance(&mut self, current: Value, step: Value, last: Value) -> Value {
        let fast = |emitter: &mut Self, operands, slow| {
            let next = emitter.sum(IntegerOp::Add, operands, slow);
            emitter.number_from(next)
        };
        let slow =
            |emitter: &mut Self| emitter.builder.native(&number::ADVANCE, &[current, step, last], Type::Reference);
        self.with_integers([current, step], fast, slow)
    }

    fn sum(&mut self, op: IntegerOp, [a, b]: [Value; 2], slow: Block) -> Value {
        let sum = self.builder.wrapping(op, a, b);
        self.require(sum, Comparison::Less, SMALL, slow);
        self.require(sum, Comparison::GreaterOrEqual, -SMALL, slow);
        sum
    }

    /// Multiplies two small integers. The size is tested on the product as a Float, which cannot wrap, and is exact
    /// wherever it is small.
    fn product(&mut self, [a, b]: [Value; 2], slow: Block) -> Value {
        let floats = [a, b].map(|integer| self.builder.value(Op::IntegerToFloat, &[integer], Type::Float));
        let estimate = self.builder.value(Op::Arithmetic(FloatOp::Multiply), &floats, Type::Float);
        let size = self.builder.value(Op::Unary(FloatUnaryOp::Absolute), &[estimate], Type::Float);
        let limit = self.builder.float(SMALL as f64);
        let is_small = self.builder.compare(Comparison::Less, size, limit);
        self.guard(is_small, slow);
        self.builder.wrapping(IntegerOp::Multiply, a, b)
    }

    fn divide(&mut self, op: IntegerOp, [a, b]: [Value; 2], slow: Block) -> Value {
        self.require(b, Comparison::Greater, 0, slow);
        self.builder.wrapping(op, a, b)
    }

    fn exact_quotient(&mut self, [a, b]: [Value; 2], slow: Block) -> Value {
        let quotient = self.divide(IntegerOp::Divide, [a, b], slow);
        let product = self.builder.wrapping(IntegerOp::Multiply, quotient, b);
        let is_exact = self.builder.compare(Comparison::Equal, product, a);
        self.guard(is_exact, slow);
        quotient
    }

    fn modulo(&mut self, [a, b]: [Value; 2], slow: Block) -> Value {
        self.require(a, Comparison::GreaterOrEqual, 0, slow);
        self.divide(IntegerOp::Remainder, [a, b], slow)
    }

    pub(super) fn compare_numbers(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        let fast = |emitter: &mut Self, [a, b]: [Value; 2], _| emitter.builder.compare(comparison, a, b);
        self.with_integers([a, b], fast, |emitter| emitter.compare_by_order(comparison, a, b))
    }

    pub(super) fn compare_by_order(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        let order = self.builder.native(&value::ORDER, &[a, b], Type::Integer);
        let zero = self.builder.integer(0);
        self.builder.compare(comparison, order, zero)
    }
}
