//! Interval arithmetic: the least and the greatest value that an integer operation can give, from those of its
//! operands.
//!
//! ```text
//! a within 0..255, b within -1..1     a * b is within -255..255, and cannot overflow
//! ```
//!
//! An interval may be too wide, but never too narrow. Bounds are computed in 128 bits, so they are exact before it is
//! asked whether they fit in 64.

use crate::ir::{IntegerOp, Op, Program, Storage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub min: i64,
    pub max: i64,
}

impl Default for Interval {
    fn default() -> Self {
        Self::ANY
    }
}

impl From<(i64, i64)> for Interval {
    fn from((min, max): (i64, i64)) -> Self {
        Self { min, max }
    }
}

impl Interval {
    pub const ANY: Self = Self::new(i64::MIN, i64::MAX);
    /// No address space holds a longer array or text.
    const LENGTH: Self = Self::new(0, 1 << 48);

    pub const fn new(min: i64, max: i64) -> Self {
        Self { min, max }
    }

    pub fn exactly(value: i64) -> Self {
        Self::new(value, value)
    }

    /// The part of a wider interval that 64 bits can hold.
    pub fn clamped(min: i128, max: i128) -> Self {
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        Self::new(clamp(min), clamp(max))
    }

    /// What an operation can give, whatever its operands.
    pub fn of_result(program: &Program, op: Op) -> Self {
        let of_class = |class| program.classes[class].shape.bounds().map_or(Self::ANY, Self::from);
        match op {
            Op::Integer(value) => Self::exactly(value),
            Op::Length | Op::TextLength => Self::LENGTH,
            Op::TextAt => Self::new(0, char::MAX as i64),
            Op::GetElement(Storage::I8) => Self::new(i8::MIN.into(), i8::MAX.into()),
            Op::GetElement(Storage::U8) => Self::new(0, u8::MAX.into()),
            Op::GetElement(Storage::I16) => Self::new(i16::MIN.into(), i16::MAX.into()),
            Op::GetElement(Storage::U16) => Self::new(0, u16::MAX.into()),
            Op::GetElement(Storage::I32) => Self::new(i32::MIN.into(), i32::MAX.into()),
            Op::GetElement(Storage::U32) => Self::new(0, u32::MAX.into()),
            // A variable is all zero bits until its initialiser has run.
            Op::GetGlobal(global) => of_class(program.globals[global].class).union(Self::exactly(0)),
            Op::GetField(field) => {
                of_class(program.classes.fields(field.class)[field.index as usize].class).union(Self::exactly(0))
            }
            _ => Self::ANY,
        }
    }

    pub fn constant(self) -> Option<i64> {
        (self.min == self.max).then_some(self.min)
    }

    pub fn contains(self, value: i64) -> bool {
        self.min <= value && value <= self.max
    }

    pub fn is_within(self, other: Self) -> bool {
        other.min <= self.min && self.max <= other.max
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    /// If the two share nothing, the code never runs, and any answer is right. It then gives `self`.
    pub fn intersect(self, other: Self) -> Self {
        let common = Self::new(self.min.max(other.min), self.max.min(other.max));
        if common.min <= common.max { common } else { self }
    }

    pub fn shifted(self, by: i128) -> Self {
        Self::clamped(i128::from(self.min) + by, i128::from(self.max) + by)
    }

    /// The interval of the results that fit in 64 bits, and whether all results do. If not all do, the interval is
    /// right for a checked operation, but not for one that wraps.
    pub fn apply(op: IntegerOp, a: Self, b: Self) -> (Self, bool) {
        let (min, max) = Self::exact(op, a, b).unwrap_or((i64::MIN.into(), i64::MAX.into()));
        (Self::clamped(min, max), i64::try_from(min).is_ok() && i64::try_from(max).is_ok())
    }

    fn exact(op: IntegerOp, a: Self, b: Self) -> Option<(i128, i128)> {
        let [a_min, a_max, b_min, b_max] = [a.min, a.max, b.min, b.max].map(i128::from);
        let corners = |apply: fn(i128, i128) -> i128| {
            let all = [apply(a_min, b_min), apply(a_min, b_max), apply(a_max, b_min), apply(a_max, b_max)];
            all.into_iter().min().zip(all.into_iter().max())
        };
        let is_count = b.is_within(Self::new(0, 63));
        match op {
            IntegerOp::Add => Some((a_min + b_min, a_max + b_max)),
            IntegerOp::Subtract => Some((a_min - b_max, a_max - b_min)),
            IntegerOp::Multiply => corners(|a, b| a * b),
            IntegerOp::Divide if !b.contains(0) => corners(|a, b| a / b),
            IntegerOp::Divide if b_min >= 0 => Some((a_min.min(0), a_max.max(0))),
            IntegerOp::Divide => Some((a_min.min(-a_max), a_max.max(-a_min))),
            IntegerOp::Remainder => {
                let greatest = (b_max.max(-b_min) - 1).max(0);
                Some((a_min.clamp(-greatest, 0), a_max.clamp(0, greatest)))
            }
            IntegerOp::And if a_min >= 0 && b_min >= 0 => Some((0, a_max.min(b_max))),
            IntegerOp::And if a_min >= 0 || b_min >= 0 => Some((0, if a_min >= 0 { a_max } else { b_max })),
            IntegerOp::And | IntegerOp::Or | IntegerOp::Xor => {
                let ones = (a_max.max(b_max).max(!a_min).max(!b_min) as u128 + 1).next_power_of_two() as i128 - 1;
                Some((if a_min >= 0 && b_min >= 0 { 0 } else { !ones }, ones))
            }
            IntegerOp::ShiftLeft if is_count => corners(|a, b| a << b),
            IntegerOp::ShiftLeft => Some((i128::MIN, i128::MAX)),
            IntegerOp::ShiftRightSigned if is_count => corners(|a, b| a >> b),
            IntegerOp::ShiftRightUnsigned if is_count && a_min >= 0 => corners(|a, b| a >> b),
            IntegerOp::ShiftRightUnsigned if is_count && b_min > 0 => Some((0, i128::from(u64::MAX) >> b_min)),
            IntegerOp::ShiftRightSigned | IntegerOp::ShiftRightUnsigned => (a_min >= 0).then_some((0, a_max)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_lies_in_the_interval() {
        use IntegerOp::*;
        let points = [i64::MIN, i64::MIN + 1, -300, -2, -1, 0, 1, 2, 7, 63, 64, 255, 1 << 32, i64::MAX];
        let spans = || (0..points.len()).flat_map(|from| (from..points.len()).map(move |to| from..=to));
        let interval = |points: &[i64]| Interval::new(points[0], points[points.len() - 1]);
        for op in
            [Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRightUnsigned, ShiftRightSigned]
        {
            for (left, right) in spans().flat_map(|left| spans().map(move |right| (left.clone(), right))) {
                let (left, right) = (&points[left], &points[right]);
                let (result, fits) = Interval::apply(op, interval(left), interval(right));
                for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))).filter(|_| fits) {
                    assert!(op.apply(a, b).is_none_or(|value| result.contains(value)), "{a} {op:?} {b} in {result:?}");
                }
            }
        }
    }
}
