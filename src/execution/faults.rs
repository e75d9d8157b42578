//! Raises the exception for a check that failed, so that both executors word it alike.

use vidi_runtime::{Raised, Runtime, stubs};

use crate::ir::{CheckedOp, Op};

/// `[a, b, c]` are the operands of the instruction, as words. The words beyond its operands are ignored.
#[cold]
#[inline(never)]
pub fn raise(runtime: &mut Runtime, check: Op, [a, b, c]: [u64; 3]) -> Raised {
    let (stub, arguments) = match check {
        Op::Checked(CheckedOp::Divide | CheckedOp::Remainder) if b == 0 => (&stubs::RAISE_DIVIDE_BY_ZERO, [0; 3]),
        Op::Checked(op) => (&stubs::RAISE_OVERFLOW, [symbol(op).into(), a, b]),
        Op::CheckDivisor => (&stubs::RAISE_DIVIDE_BY_ZERO, [0; 3]),
        Op::FloatToInteger => (&stubs::RAISE_FLOAT_TO_INTEGER, [a, 0, 0]),
        Op::CheckRange(class) => (&stubs::RAISE_RANGE, [a, class.0.into(), 0]),
        Op::CheckIndex => (&stubs::RAISE_INDEX, [a, b, c]),
        Op::CheckNil => (&stubs::RAISE_NIL, [0; 3]),
        _ => unreachable!("{check:?} is not a check"),
    };
    // SAFETY: these stubs take only numbers, and any word is one.
    unsafe { stub.call(runtime, &arguments) }.expect_err("these stubs always raise")
}

fn symbol(op: CheckedOp) -> char {
    match op {
        CheckedOp::Add => '+',
        CheckedOp::Subtract => '-',
        CheckedOp::Multiply => '*',
        CheckedOp::Divide | CheckedOp::Remainder => '/',
    }
}
