//! Arithmetic, comparisons and the checks on numbers.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, F64X2, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Lowering;
use crate::ir::{CheckedOp, ClassId, Comparison, FloatOp, FloatUnaryOp, IntegerOp, Op, Type, Value};

impl Lowering<'_, '_> {
    pub(super) fn wrapping(&mut self, op: IntegerOp, operands: &[Value]) -> clif::Value {
        let (a, b) = (self.value(operands[0]), self.value(operands[1]));
        // Unsigned division needs no correction for the sign, whether by a constant or not.
        let is_unsigned = operands.iter().all(|&operand| self.range(operand).0 >= 0);
        let builder = self.builder.ins();
        match op {
            IntegerOp::Add => builder.iadd(a, b),
            IntegerOp::Subtract => builder.isub(a, b),
            IntegerOp::Multiply => builder.imul(a, b),
            IntegerOp::Divide if is_unsigned => builder.udiv(a, b),
            IntegerOp::Divide => builder.sdiv(a, b),
            IntegerOp::Remainder if is_unsigned => builder.urem(a, b),
            IntegerOp::Remainder => builder.srem(a, b),
            IntegerOp::And => builder.band(a, b),
            IntegerOp::Or => builder.bor(a, b),
            IntegerOp::Xor => builder.bxor(a, b),
            IntegerOp::ShiftLeft => builder.ishl(a, b),
            IntegerOp::ShiftRightUnsigned => builder.ushr(a, b),
            IntegerOp::ShiftRightSigned => builder.sshr(a, b),
        }
    }

    pub(super) fn checked(&mut self, op: CheckedOp, operands: &[Value]) -> clif::Value {
        let (a, b) = (self.value(operands[0]), self.value(operands[1]));
        // An overflow flag takes two more instructions to test than a comparison, and hides the sum from Cranelift.
        let shifted = match (op, self.constant(operands[0]), self.constant(operands[1])) {
            (CheckedOp::Add, _, Some(amount)) => Some((a, amount)),
            (CheckedOp::Add, Some(amount), _) => Some((b, amount)),
            (CheckedOp::Subtract, _, Some(amount)) => amount.checked_neg().map(|amount| (a, amount)),
            _ => None,
        };
        if let Some((value, amount)) = shifted {
            let overflows = match amount {
                0.. => self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, value, i64::MAX - amount),
                _ => self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, value, i64::MIN - amount),
            };
            self.raise_if(overflows, Op::Checked(op), &[a, b]);
            return self.builder.ins().iadd_imm_s(value, amount);
        }
        let is_natural = |operand| self.range(operand).0 >= 0;
        let (result, overflows) = match op {
            // A sum that has wrapped round is below where it started.
            CheckedOp::Add if is_natural(operands[0]) || is_natural(operands[1]) => {
                let start = if is_natural(operands[1]) { a } else { b };
                let sum = self.builder.ins().iadd(a, b);
                let overflows = self.builder.ins().icmp(IntCC::SignedLessThan, sum, start);
                self.raise_if(overflows, Op::Checked(op), &[a, b]);
                return sum;
            }
            CheckedOp::Add => self.builder.ins().sadd_overflow(a, b),
            CheckedOp::Subtract => self.builder.ins().ssub_overflow(a, b),
            CheckedOp::Multiply => self.builder.ins().smul_overflow(a, b),
            CheckedOp::Divide | CheckedOp::Remainder => return self.checked_division(op, operands),
        };
        let exit = self.leave_if(overflows);
        // Working the first operand out again spares the hot path a copy of it.
        let a = match op {
            CheckedOp::Add => self.builder.ins().isub(result, b),
            CheckedOp::Subtract => self.builder.ins().iadd(result, b),
            _ => a,
        };
        self.raise(Op::Checked(op), &[a, b]);
        self.builder.switch_to_block(exit);
        result
    }

    /// The processor traps on a zero divisor and on the one quotient that overflows, so neither may reach it.
    fn checked_division(&mut self, op: CheckedOp, operands: &[Value]) -> clif::Value {
        let (a, b) = (self.value(operands[0]), self.value(operands[1]));
        let (least, most) = self.range(operands[1]);
        if (least..=most).contains(&0) {
            let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, b, 0);
            self.raise_if(is_zero, Op::Checked(op), &[a, b]);
        }
        if op == CheckedOp::Remainder {
            return self.wrapping(IntegerOp::Remainder, operands);
        }
        if (least..=most).contains(&-1) && self.range(operands[0]).0 == i64::MIN {
            let unlike_least = self.builder.ins().bxor_imm_s(a, i64::MIN);
            let unlike_minus_one = self.builder.ins().bnot(b);
            let unlike = self.builder.ins().bor(unlike_least, unlike_minus_one);
            let overflows = self.builder.ins().icmp_imm_s(IntCC::Equal, unlike, 0);
            self.raise_if(overflows, Op::Checked(op), &[a, b]);
        }
        self.wrapping(IntegerOp::Divide, operands)
    }

    /// Cranelift would build a Float constant anew in each iteration of a loop, but it hoists a constant vector.
    pub(super) fn float_constant(&mut self, bits: u64) -> clif::Value {
        if bits == 0 {
            return self.builder.ins().f64const(0.0);
        }
        let lanes = self.builder.func.dfg.constants.insert(u128::from(bits).to_le_bytes()[..].into());
        let vector = self.builder.ins().vconst(F64X2, lanes);
        self.builder.ins().extractlane(vector, 0)
    }

    pub(super) fn arithmetic(&mut self, op: FloatOp, a: clif::Value, b: clif::Value) -> clif::Value {
        let builder = self.builder.ins();
        match op {
            FloatOp::Add => builder.fadd(a, b),
            FloatOp::Subtract => builder.fsub(a, b),
            FloatOp::Multiply => builder.fmul(a, b),
            FloatOp::Divide => builder.fdiv(a, b),
        }
    }

    pub(super) fn unary(&mut self, op: FloatUnaryOp, value: clif::Value) -> clif::Value {
        let builder = self.builder.ins();
        match op {
            FloatUnaryOp::Negate => builder.fneg(value),
            FloatUnaryOp::Absolute => builder.fabs(value),
            FloatUnaryOp::SquareRoot => builder.sqrt(value),
            FloatUnaryOp::Floor => builder.floor(value),
            FloatUnaryOp::Ceiling => builder.ceil(value),
            FloatUnaryOp::Truncate => builder.trunc(value),
            FloatUnaryOp::RoundToEven => builder.nearest(value),
        }
    }

    /// Cranelift moves a comparison to the branch or selection that uses it, so no Boolean is made for those.
    pub(super) fn compare(&mut self, comparison: Comparison, operands: &[Value]) -> clif::Value {
        let (a, b) = (self.value(operands[0]), self.value(operands[1]));
        let (integers, floats) = match comparison {
            Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
            Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Comparison::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        match self.function.values[operands[0]] {
            Type::Float => self.builder.ins().fcmp(floats, a, b),
            _ => self.builder.ins().icmp(integers, a, b),
        }
    }

    pub(super) fn float_to_integer(&mut self, value: clif::Value) -> clif::Value {
        let least = i64::MIN as f64;
        for (condition, limit) in [(FloatCC::UnorderedOrLessThan, least), (FloatCC::GreaterThanOrEqual, -least)] {
            let limit = self.builder.ins().f64const(limit);
            let is_outside = self.builder.ins().fcmp(condition, value, limit);
            self.raise_if(is_outside, Op::FloatToInteger, &[value]);
        }
        self.builder.ins().fcvt_to_sint_sat(I64, value)
    }

    pub(super) fn integer_to_float(&mut self, value: clif::Value) -> clif::Value {
        self.builder.ins().fcvt_from_sint(F64, value)
    }

    pub(super) fn check_range(&mut self, class: ClassId, value: clif::Value) {
        let is_outside = match self.context.program.classes[class].shape.bounds() {
            Some((min, i64::MAX)) => self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, value, min),
            Some((i64::MIN, max)) => self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, value, max),
            Some((min, max)) => self.is_outside(value, min, max),
            None => return,
        };
        self.raise_if(is_outside, Op::CheckRange(class), &[value]);
    }

    /// Tests both ends with one comparison: below `min`, the difference wraps round to a huge number.
    pub(super) fn is_outside(&mut self, value: clif::Value, min: i64, max: i64) -> clif::Value {
        let offset = self.builder.ins().iadd_imm_s(value, min.wrapping_neg());
        self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, offset, max.wrapping_sub(min))
    }

    pub(super) fn check_divisor(&mut self, value: clif::Value) {
        let zero = self.builder.ins().f64const(0.0);
        // "Zero or NaN" is one branch where "zero" is two, so NaN is told apart off the hot path.
        let is_suspect = self.builder.ins().fcmp(FloatCC::UnorderedOrEqual, value, zero);
        let next = self.leave_if(is_suspect);
        let is_nan = self.builder.ins().fcmp(FloatCC::Unordered, value, value);
        let is_zero = self.cold_block();
        self.builder.ins().brif(is_nan, next, &[], is_zero, &[]);
        self.builder.switch_to_block(is_zero);
        self.raise(Op::CheckDivisor, &[value]);
        self.builder.switch_to_block(next);
    }
}
