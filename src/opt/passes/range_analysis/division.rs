//! Strength reduction of division by a constant: divides a number that is not negative with a shift, or with a
//! multiplication by a "magic number" and a shift (Granlund and Montgomery).
//!
//! ```text
//! v1 = divide v0, 10     =>   v1 = shift_right_unsigned (multiply v0, 205), 11      if v0 is within 0..255
//! ```
//!
//! The known range of the dividend lets the product fit in 64 bits. Where it does not, the division is left to
//! Cranelift.

use crate::ir::{IntegerOp, Value};
use crate::opt::analysis::interval::Interval;
use crate::opt::edit::emit::Emitter;

/// Emits all but the last operation of the quotient or the remainder, and returns that last one with its operands.
pub fn by_constant(
    emitter: &mut Emitter,
    op: IntegerOp,
    (dividend, range): (Value, Interval),
    divisor: i64,
) -> Option<(IntegerOp, Value, Value)> {
    if range.min < 0 || divisor < 2 || !matches!(op, IntegerOp::Divide | IntegerOp::Remainder) {
        return None;
    }
    if divisor.count_ones() == 1 {
        return Some(match op {
            IntegerOp::Divide => {
                (IntegerOp::ShiftRightUnsigned, dividend, emitter.integer(divisor.trailing_zeros().into()))
            }
            _ => (IntegerOp::And, dividend, emitter.integer(divisor - 1)),
        });
    }
    let (factor, shift) = reciprocal(range.max, divisor)?;
    let product = emitter.with_constant(IntegerOp::Multiply, dividend, factor as i64);
    let shift = emitter.integer(shift.into());
    if op == IntegerOp::Divide {
        return Some((IntegerOp::ShiftRightUnsigned, product, shift));
    }
    let quotient = emitter.wrapping(IntegerOp::ShiftRightUnsigned, product, shift);
    Some((IntegerOp::Subtract, dividend, emitter.with_constant(IntegerOp::Multiply, quotient, divisor)))
}

/// A factor and a shift that give the quotient of every dividend up to `greatest`, within 64 bits. The factor is
/// `2^shift / divisor` rounded up. The quotient is exact while the rounding error times the dividend is below
/// `2^shift`.
fn reciprocal(greatest: i64, divisor: i64) -> Option<(u64, u32)> {
    let (greatest, divisor) = (greatest as u128, divisor as u128);
    (0..64).find_map(|shift| {
        let factor = (1u128 << shift).div_ceil(divisor);
        let error = factor * divisor - (1 << shift);
        (error * greatest < 1 << shift && factor * greatest <= u64::MAX.into()).then_some((factor as u64, shift))
    })
}

#[cfg(test)]
mod tests {
    use super::reciprocal;

    #[test]
    fn a_reciprocal_divides_exactly_up_to_its_bound() {
        for divisor in [3, 7, 10, 255, 1000, 65_521, 1_000_003] {
            for greatest in [0, 255, 65_535, 131_071, (1 << 31) - 1] {
                let (factor, shift) = reciprocal(greatest, divisor).unwrap();
                let whole = greatest / divisor * divisor;
                for dividend in [0, divisor - 1, divisor, whole - 1, whole, greatest].map(|it| it.clamp(0, greatest)) {
                    assert_eq!(((dividend as u64 * factor) >> shift) as i64, dividend / divisor);
                }
            }
        }
        assert_eq!(reciprocal(i64::MAX, 7), None);
    }
}
