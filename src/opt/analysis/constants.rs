//! Constant evaluation: works out at compile time what an operation gives. The passes that fold constants all use it.
//!
//! Arithmetic goes through the same `apply` functions as in the interpreter, so the results agree. An operation that
//! would raise is not folded. An operand need not be a constant: the class of a new object or of a box is known too.

use crate::ir::{ClassId, Comparison, Op, Program};

/// The class that an integer stands for.
pub fn class_id(program: &Program, number: i64) -> Option<ClassId> {
    u32::try_from(number).ok().filter(|&number| (number as usize) < program.classes.iter().len()).map(ClassId)
}

/// The constant that an operation gives, if the operations that made its first two operands decide that. The length of
/// a literal is folded only below 256 bytes, because its characters are counted anew at each use.
pub fn constant_result(program: &Program, op: Op, first: Op, second: Option<Op>) -> Option<Op> {
    let float = |value: f64| Op::Float(value.to_bits());
    Some(match (op, first, second) {
        (Op::Wrapping(op), Op::Integer(a), Some(Op::Integer(b))) => Op::Integer(op.apply(a, b)?),
        (Op::Wrapping(op), Op::Boolean(a), Some(Op::Boolean(b))) => Op::Boolean(op.apply(a.into(), b.into())? != 0),
        (Op::Checked(op), Op::Integer(a), Some(Op::Integer(b))) => Op::Integer(op.apply(a, b)?),
        (Op::Arithmetic(op), Op::Float(a), Some(Op::Float(b))) => float(op.apply(f64::from_bits(a), f64::from_bits(b))),
        (Op::Unary(op), Op::Float(a), _) => float(op.apply(f64::from_bits(a))),
        (Op::IntegerToFloat, Op::Integer(a), _) => float(a as f64),
        (Op::Not, Op::Boolean(a), _) => Op::Boolean(!a),
        (Op::Compare(comparison), a, Some(b)) => Op::Boolean(compare_constants(comparison, a, b)?),
        (Op::TextLength, Op::Text(text), _) if program.texts[text].len() < 256 => {
            Op::Integer(program.texts[text].chars().count() as i64)
        }
        (Op::ClassOf, Op::New(class), _) => Op::Integer(class.0.into()),
        (Op::ClassOf, Op::NewArray(array), _) => Op::Integer(array.class.0.into()),
        (Op::Length, Op::NewArray(array), _) if array.is_sized => Op::Integer(array.count.into()),
        (Op::ClassOf, Op::Text(_), _) => Op::Integer(ClassId::TEXT.0.into()),
        (Op::DerivesFrom(base), Op::Integer(class), _) => {
            Op::Boolean(program.classes.derives_from(class_id(program, class)?, base))
        }
        (Op::IsBox(asked), Op::Box(class), _) => Op::Boolean(asked == class),
        (Op::IsBox(_), Op::Nil | Op::New(_), _) => Op::Boolean(false),
        (Op::IsBox(asked), Op::Text(_), _) if asked != ClassId::TEXT => Op::Boolean(false),
        (Op::IsHeap, Op::New(_) | Op::Text(_), _) => Op::Boolean(true),
        (Op::IsHeap, Op::Nil | Op::Box(ClassId::FLOAT | ClassId::BOOLEAN | ClassId::CHARACTER), _) => {
            Op::Boolean(false)
        }
        _ => return None,
    })
}

fn compare_constants(comparison: Comparison, a: Op, b: Op) -> Option<bool> {
    Some(match (a, b) {
        (Op::Integer(a), Op::Integer(b)) => comparison.apply(a, b),
        (Op::Float(a), Op::Float(b)) => comparison.apply(f64::from_bits(a), f64::from_bits(b)),
        (Op::Boolean(a), Op::Boolean(b)) => comparison.apply(a, b),
        (Op::Function(a), Op::Function(b)) => comparison.apply(a, b),
        (Op::Nil, Op::Nil) => comparison == Comparison::Equal,
        (Op::New(_) | Op::NewArray(_) | Op::Text(_) | Op::Box(_), Op::Nil) => comparison == Comparison::NotEqual,
        _ => return None,
    })
}
