//! Divides a number that is not negative by a constant, with a shift or one multiplication.

use crate::ir::{IntegerOp, Value};
use crate::opt::analysis::interval::Interval;
use crate::opt::edit::emit::Emitter;

/// Emits all but the last operation, and returns that one.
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
/// rounded up, and that error must not add up to a whole step.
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
