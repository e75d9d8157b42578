//! Turns the operators on a `BigInteger` into calls of its shared members.

use super::Checker;
use crate::front::vidi::check::operand::{self, Operand};
use crate::front::vidi::check::resolve::costs;
use crate::front::vidi::model::{Intrinsic, Term, TypeId};
use crate::front::vidi::syntax::tree::BinaryOperator;
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn is_big_integer(&self, ty: TypeId) -> bool {
        let model = &self.env.model;
        model.class_of(ty).is_some_and(|class| model.classes[class].intrinsic == Some(Intrinsic::BigInteger))
    }

    /// Applies the operator if one operand is a `BigInteger`, and the other is that or an integer. Otherwise the
    /// operands come back in `Err`.
    pub(super) fn big_integer_operator(
        &mut self,
        operator: BinaryOperator,
        mut operands: Vec<Operand<'a>>,
        span: Span,
    ) -> Result<Term, Vec<Operand<'a>>> {
        if !self.env.library.parsed.contains_key("BigInteger") {
            return Err(operands);
        }
        let types = [0, 1].map(|side| costs::natural_type(self.env, &operands[side]));
        let Some(big) = types.into_iter().find(|&ty| self.is_big_integer(ty)) else { return Err(operands) };
        let member = match operator {
            _ if types.iter().any(|&ty| ty != big && !self.env.model.is_integer(ty)) => return Err(operands),
            BinaryOperator::Add => "Add",
            BinaryOperator::Subtract => "Subtract",
            BinaryOperator::Multiply => "Multiply",
            BinaryOperator::Divide => "Divide",
            BinaryOperator::Less | BinaryOperator::LessOrEqual => "Compare",
            BinaryOperator::Greater | BinaryOperator::GreaterOrEqual => "Compare",
            BinaryOperator::Equal | BinaryOperator::NotEqual => "",
            _ => return Err(operands),
        };
        if let Some(side) = types.iter().position(|&ty| ty != big) {
            let integer = operands.remove(side);
            let span = integer.span;
            operands.insert(side, self.call_member(operand::for_type(big, span), "From", vec![integer], span).into());
        }
        // The built-in `=` compares the fields, and also knows about nil.
        if member.is_empty() {
            return Err(operands);
        }
        let result = self.call_member(operand::for_type(big, span), member, operands, span);
        if member != "Compare" {
            return Ok(result);
        }
        Ok(self.comparison(operator, result.into(), Term::integer(0, span).into(), span))
    }
}
