//! Lowers operators and indexing. Numbers and list elements are handled inline. For anything else the language's
//! library has a function named after the operator.

use super::Body;
use super::flow::Label;
use super::operands::Operand;
use crate::front::dynamic::facts::Kind;
use crate::front::dynamic::tree::Operator;
use crate::ir::{CheckedOp, Comparison, FloatOp, FloatUnaryOp, Ground, IntegerOp, Op, Storage, Type, Value};

/// Below this, a Float holds every whole number.
const EXACT_LIMIT: f64 = (1u64 << 53) as f64;

/// The library's function for an operator, and its instructions for two integers and for two reals.
fn describe(operator: Operator) -> (&'static str, Op, Option<Op>) {
    let bitwise = |name, op| (name, Op::Wrapping(op), None);
    let arithmetic = |name, whole, real| (name, whole, Some(Op::Arithmetic(real)));
    let comparison = |name, comparison| (name, Op::Compare(comparison), Some(Op::Compare(comparison)));
    match operator {
        Operator::Add => arithmetic("__add", Op::Wrapping(IntegerOp::Add), FloatOp::Add),
        Operator::Subtract => arithmetic("__subtract", Op::Wrapping(IntegerOp::Subtract), FloatOp::Subtract),
        Operator::Multiply => arithmetic("__multiply", Op::Wrapping(IntegerOp::Multiply), FloatOp::Multiply),
        Operator::Divide => arithmetic("__divide", Op::Checked(CheckedOp::Divide), FloatOp::Divide),
        Operator::Remainder => arithmetic("__remainder", Op::Checked(CheckedOp::Remainder), FloatOp::Divide),
        Operator::And => bitwise("__and", IntegerOp::And),
        Operator::Or => bitwise("__or", IntegerOp::Or),
        Operator::Xor => bitwise("__xor", IntegerOp::Xor),
        Operator::ShiftLeft => bitwise("__shift_left", IntegerOp::ShiftLeft),
        Operator::ShiftRight => bitwise("__shift_right", IntegerOp::ShiftRightSigned),
        Operator::Equal => comparison("__equal", Comparison::Equal),
        Operator::NotEqual => comparison("__not_equal", Comparison::NotEqual),
        Operator::Less => comparison("__less", Comparison::Less),
        Operator::LessOrEqual => comparison("__less_or_equal", Comparison::LessOrEqual),
        Operator::Greater => comparison("__greater", Comparison::Greater),
        Operator::GreaterOrEqual => comparison("__greater_or_equal", Comparison::GreaterOrEqual),
    }
}

fn may_be_element(object: Operand, index: Operand) -> bool {
    object.kind.may_be(Kind::LIST) && index.kind.may_be(Kind::Integer)
}

impl Body<'_, '_> {
    pub(super) fn binary(&mut self, operator: Operator, left: Operand, right: Operand) -> Option<Operand> {
        if let Some(same) = self.plain_equality(operator, left, right) {
            return Some(if operator == Operator::Equal { same } else { self.not(same) });
        }
        let (function, whole, real) = describe(operator);
        let may_be_numbers = [left, right].iter().all(|it| matches!(it.kind, Kind::Integer | Kind::Real | Kind::Any));
        let as_reals = |body: &mut Self, otherwise: &mut Label| {
            let Some(op) = real.filter(|_| may_be_numbers) else {
                body.jump(otherwise);
                return None;
            };
            let (left, right) = (body.as_real(left, otherwise)?, body.as_real(right, otherwise)?);
            body.compute(operator, op, left, right)
        };
        self.either(
            |body, otherwise| {
                if !(body.may_be_integer(left) && body.may_be_integer(right)) {
                    body.jump(otherwise);
                    return None;
                }
                let left = body.narrow(left, Kind::Integer, otherwise)?;
                let right = body.narrow(right, Kind::Integer, otherwise)?;
                body.compute(operator, whole, left, right)
            },
            |body| body.either(as_reals, |body| body.fall_back(may_be_numbers, function, &[left, right])),
        )
    }

    fn may_be_integer(&self, operand: Operand) -> bool {
        operand.kind == Kind::Integer || (operand.kind == Kind::Any && self.unit.dialect.has_integers)
    }

    fn as_real(&mut self, operand: Operand, otherwise: &mut Label) -> Option<Operand> {
        match operand.kind {
            Kind::Integer => Some(self.emit(Op::IntegerToFloat, &[operand.value], Kind::Real)),
            _ => self.narrow(operand, Kind::Real, otherwise),
        }
    }

    /// Tests the operands for equality by their bits, if their kinds make that enough. None otherwise.
    fn plain_equality(&mut self, operator: Operator, left: Operand, right: Operand) -> Option<Operand> {
        match (left.kind, right.kind) {
            _ if !matches!(operator, Operator::Equal | Operator::NotEqual) => None,
            (Kind::Nil, _) => Some(self.is_nil(right)),
            (_, Kind::Nil) if !self.script.overloads_equality => Some(self.is_nil(left)),
            (Kind::Boolean, Kind::Boolean) => {
                Some(self.emit(Op::Compare(Comparison::Equal), &[left.value, right.value], Kind::Boolean))
            }
            _ => None,
        }
    }

    /// Applies an operator to operands that are both integers or both reals.
    fn compute(&mut self, operator: Operator, op: Op, left: Operand, right: Operand) -> Option<Operand> {
        if matches!(operator, Operator::Divide | Operator::Remainder) {
            let zero = self.emit(Op::zero(right.kind.ty()), &[], right.kind);
            self.either(
                |body, is_zero| {
                    body.require(Comparison::NotEqual, right.value, zero.value, is_zero);
                    Some(right)
                },
                |body| body.fail("__divide_by_zero", &[]),
            )?;
        }
        if (operator, left.kind) == (Operator::Remainder, Kind::Real) {
            return self.real_remainder(left, right);
        }
        let kind = if matches!(op, Op::Compare(_)) { Kind::Boolean } else { left.kind };
        Some(self.emit(op, &[left.value, right.value], kind))
    }

    fn require(&mut self, comparison: Comparison, a: Value, b: Value, otherwise: &mut Label) {
        let holds = self.builder.compare(comparison, a, b);
        self.guard(holds, otherwise);
    }

    /// For whole numbers that a Float holds exactly, `a - trunc(a / b) * b` is exact too, and far quicker than `fmod`.
    fn real_remainder(&mut self, left: Operand, right: Operand) -> Option<Operand> {
        let inline = |body: &mut Self, otherwise: &mut Label| {
            let (zero, limit) = (body.builder.float(0.0), body.builder.float(EXACT_LIMIT));
            let truncate = Op::Unary(FloatUnaryOp::Truncate);
            for value in [left.value, right.value] {
                body.require(Comparison::Greater, value, zero, otherwise);
                body.require(Comparison::Less, value, limit, otherwise);
                let whole = body.builder.value(truncate, &[value], Type::Float);
                body.require(Comparison::Equal, value, whole, otherwise);
            }
            let ratio = body.builder.value(Op::Arithmetic(FloatOp::Divide), &[left.value, right.value], Type::Float);
            let times = body.builder.value(truncate, &[ratio], Type::Float);
            let taken = body.builder.value(Op::Arithmetic(FloatOp::Multiply), &[times, right.value], Type::Float);
            Some(body.emit(Op::Arithmetic(FloatOp::Subtract), &[left.value, taken], Kind::Real))
        };
        self.either(inline, |body| body.named_native("real_remainder", &[left, right]))
    }

    pub(super) fn negate(&mut self, operand: Operand) -> Option<Operand> {
        let as_real = |body: &mut Self, otherwise: &mut Label| {
            let real = body.narrow(operand, Kind::Real, otherwise)?;
            Some(body.emit(Op::Unary(FloatUnaryOp::Negate), &[real.value], Kind::Real))
        };
        let general = |body: &mut Self| {
            body.either(as_real, |body| body.fall_back(operand.kind == Kind::Any, "__negate", &[operand]))
        };
        if !self.may_be_integer(operand) {
            return general(self);
        }
        let as_integer = |body: &mut Self, otherwise: &mut Label| {
            let (whole, zero) = (body.narrow(operand, Kind::Integer, otherwise)?, body.builder.integer(0));
            Some(body.emit(Op::Wrapping(IntegerOp::Subtract), &[zero, whole.value], Kind::Integer))
        };
        self.either(as_integer, general)
    }

    /// Where the elements start and the offset among them, if `object` is a list and `index` is within it.
    fn element(&mut self, object: Operand, index: Operand, otherwise: &mut Label) -> Option<[Value; 2]> {
        let offset = self.narrow(index, Kind::Integer, otherwise)?.value;
        let list = self.narrow(object, Kind::LIST, otherwise)?.value;
        let (zero, length) = (self.builder.integer(0), self.builder.value(Op::Length, &[list], Type::Integer));
        self.require(Comparison::GreaterOrEqual, offset, zero, otherwise);
        self.require(Comparison::Less, offset, length, otherwise);
        let offset = self.builder.in_bounds(offset, list, Ground::Range);
        Some([self.builder.value(Op::Elements, &[list], Type::Address), offset])
    }

    pub(super) fn get_item(&mut self, object: Operand, index: Operand) -> Option<Operand> {
        let inline = |body: &mut Self, otherwise: &mut Label| {
            let place = body.element(object, index, otherwise)?;
            Some(body.emit(Op::GetElement(Storage::Reference), &place, Kind::Any))
        };
        self.either(inline, |body| body.fall_back(may_be_element(object, index), "__item", &[object, index]))
    }

    pub(super) fn set_item(&mut self, object: Operand, index: Operand, value: Operand) -> Option<Operand> {
        let stored = self.boxed(value);
        let inline = |body: &mut Self, otherwise: &mut Label| {
            let [elements, offset] = body.element(object, index, otherwise)?;
            body.builder.effect(Op::SetElement(Storage::Reference), &[elements, offset, stored]);
            Some(value)
        };
        self.either(inline, |body| {
            body.fall_back(may_be_element(object, index), "__set_item", &[object, index, value]).map(|_| value)
        })
    }
}
