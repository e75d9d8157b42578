//! Checks binary operators.

use vidi_runtime::neon;

use super::{Checked, Checker};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::neon::syntax::tree::{self, Arithmetic, Operator};
use crate::front::neon::typed::{Expression, LinkKind};
use crate::front::neon::types::{Type, TypeId};
use crate::ir::Comparison;

impl<'a> Checker<'a> {
    pub(super) fn chain(
        &mut self,
        first: &tree::Expression<'a>,
        rest: &[(Operator, tree::Expression<'a>)],
    ) -> Checked<Expression> {
        let mut left = self.value(first)?;
        let mut comparisons: Vec<(Comparison, Expression)> = Vec::new();
        for (operator, right) in rest {
            left = match *operator {
                Operator::Compare(comparison) => {
                    let previous = comparisons.last().map_or(&left, |(_, previous)| previous);
                    if self.is_info(previous) {
                        let right = self.value(right)?;
                        if right.ty() != TypeId::STRING {
                            return self.refuse_info(previous.span);
                        }
                        comparisons.push((comparison, right));
                        continue;
                    }
                    comparisons.push((comparison, self.compared(previous.ty(), comparison, right)?));
                    left
                }
                Operator::And => self.uniform(left, right, TypeId::BOOLEAN, LinkKind::And)?,
                Operator::Or => self.uniform(left, right, TypeId::BOOLEAN, LinkKind::Or)?,
                Operator::Arithmetic(Arithmetic::Add) if left.ty() == TypeId::STRING && !self.is_info(&left) => {
                    let error =
                        Diagnostic::new(Code::TypeMismatch, left.span, "`+` adds Numbers, and this is a String");
                    return self.report(error.help("to join strings, use `&`"));
                }
                Operator::Arithmetic(operator) => {
                    self.uniform(left, right, TypeId::NUMBER, |right| LinkKind::Arithmetic(operator, right))?
                }
                Operator::Concatenate => self.concatenation(left, right)?,
                Operator::In => self.membership(left, right)?,
                Operator::NotIn => self.membership(left, right)?.then(right.span, TypeId::BOOLEAN, LinkKind::Not),
            };
        }
        Ok(match comparisons.last() {
            Some((_, last)) => left.then(last.span, TypeId::BOOLEAN, LinkKind::Compare(comparisons)),
            None => left,
        })
    }

    /// An operator whose operands and result all have the type `ty`.
    fn uniform(
        &mut self,
        left: Expression,
        right: &tree::Expression<'a>,
        ty: TypeId,
        link: impl FnOnce(Expression) -> LinkKind,
    ) -> Checked<Expression> {
        let left = self.require(left, ty)?;
        Ok(left.then(right.span, ty, link(self.expect(right, ty)?)))
    }

    /// The right operand of a comparison whose left one has the type `left`.
    pub(super) fn compared(
        &mut self,
        left: TypeId,
        comparison: Comparison,
        right: &tree::Expression<'a>,
    ) -> Checked<Expression> {
        let (right, ty) = self.partner(left, right)?;
        let is_ordered = matches!(self.module.types[ty], Type::Number | Type::String | Type::Enumeration(_));
        if !is_ordered && !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            let message =
                format!("values of {} have no order: only `=` and `<>` compare them", self.module.types.name(ty));
            return self.fail(Code::TypeMismatch, right.span, message);
        }
        Ok(right)
    }

    /// Checks an operand that must have the same type as another, and returns it with their common type.
    fn partner(&mut self, other: TypeId, written: &tree::Expression<'a>) -> Checked<(Expression, TypeId)> {
        let operand = self.value(written)?;
        match self.module.types.common(other, operand.ty()) {
            Some(ty) => Ok((operand, ty)),
            None => self.mismatch(&operand, &self.module.types.name(other)),
        }
    }

    fn concatenation(&mut self, left: Expression, right: &tree::Expression<'a>) -> Checked<Expression> {
        let native = match self.module.types[left.ty()] {
            Type::String => &neon::string::CONCATENATE,
            Type::Array(_) => &neon::array::CONCATENATE,
            _ => return self.mismatch(&left, "a string or an array"),
        };
        let (right, ty) = self.partner(left.ty(), right)?;
        Ok(left.then(right.span, ty, LinkKind::Native(native, vec![right])))
    }

    fn membership(&mut self, left: Expression, right: &tree::Expression<'a>) -> Checked<Expression> {
        let right = self.value(right)?;
        let (native, member) = match self.module.types[right.ty()] {
            Type::Array(element) => {
                (&neon::array::IS_IN, self.module.types.common(element, left.ty()).unwrap_or(element))
            }
            Type::Dictionary(_) => (&neon::dictionary::IS_IN, TypeId::STRING),
            Type::String => (&neon::string::IS_IN, TypeId::STRING),
            _ => return self.mismatch(&right, "an array, a dictionary or a string"),
        };
        Ok(self.require(left, member)?.then(right.span, TypeId::BOOLEAN, LinkKind::Native(native, vec![right])))
    }
}
