//! Finds the shared member of `BigInteger` that an operator stands for.

use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::Operand;
use crate::front::vidi::check::resolve::costs;
use crate::front::vidi::model::{Intrinsic, TypeId};
use crate::front::vidi::syntax::tree::BinaryOperator;

pub fn is_big_integer(env: &Environment, ty: TypeId) -> bool {
    let model = &env.model;
    model.class_of(ty).is_some_and(|class| model.classes[class].intrinsic == Some(Intrinsic::BigInteger))
}

/// The member whose result is compared with 0, for the four ordering operators.
pub const COMPARE: &str = "Compare";

pub struct Overload {
    pub class: TypeId,
    /// None for `=` and `<>`, since the built-in ones compare the fields, and also know about nil.
    pub member: Option<&'static str>,
    /// The operand that is an integer, and must be converted first.
    pub integer_side: Option<usize>,
}

/// What the operator means if one operand is a `BigInteger`, and the other is that or an integer.
pub fn overload<'a>(env: &mut Environment<'a>, operator: BinaryOperator, operands: &[Operand<'a>]) -> Option<Overload> {
    env.library.parsed.contains_key("BigInteger").then_some(())?;
    let types = [0, 1].map(|side| costs::natural_type(env, &operands[side]));
    let class = types.into_iter().find(|&ty| is_big_integer(env, ty))?;
    let member = match operator {
        _ if types.iter().any(|&ty| ty != class && !env.model.is_integer(ty)) => return None,
        BinaryOperator::Add => Some("Add"),
        BinaryOperator::Subtract => Some("Subtract"),
        BinaryOperator::Multiply => Some("Multiply"),
        BinaryOperator::Divide => Some("Divide"),
        BinaryOperator::Less | BinaryOperator::LessOrEqual => Some(COMPARE),
        BinaryOperator::Greater | BinaryOperator::GreaterOrEqual => Some(COMPARE),
        BinaryOperator::Equal | BinaryOperator::NotEqual => None,
        _ => return None,
    };
    Some(Overload { class, member, integer_side: types.iter().position(|&ty| ty != class) })
}
