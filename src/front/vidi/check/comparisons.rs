//! `=`, `<>` and the four orderings.

use super::Checker;
use super::conversions::{Demand, as_character};
use super::operand::{Operand, OperandKind, Spelling};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Constant, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::BinaryOperator;
use crate::ir::Comparison;
use crate::source::Span;

impl<'a> Checker<'a> {
    pub(super) fn comparison(
        &mut self,
        operator: BinaryOperator,
        left: Operand<'a>,
        right: Operand<'a>,
        at: Span,
    ) -> Term {
        let comparison = match operator {
            BinaryOperator::NotEqual => Comparison::NotEqual,
            BinaryOperator::Less => Comparison::Less,
            BinaryOperator::LessOrEqual => Comparison::LessOrEqual,
            BinaryOperator::Greater => Comparison::Greater,
            BinaryOperator::GreaterOrEqual => Comparison::GreaterOrEqual,
            _ => Comparison::Equal,
        };
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if let Some(error) = self
            .instance_compared_with_class(&left, &right)
            .or_else(|| self.instance_compared_with_class(&right, &left))
        {
            return error;
        }
        let Some(ty) = self.compared_type(&left, &right).filter(|&ty| is_equality || self.is_ordered(ty)) else {
            return self.operator_mismatch(operator.symbol(), vec![left, right], at);
        };
        let [left, right] = [left, right].map(|side| self.coerce(side, ty, Demand::PLAIN));
        self.lint_comparison(comparison, &left, &right);
        let has_nil = [&left, &right].iter().any(|side| side.as_constant() == Some(Constant::Nil));
        let element = self.model.array(ty).map(|array| array.0).filter(|_| !has_nil);
        if !element.is_some_and(|element| self.has_declared_equality(element, at)) {
            return compare(comparison, left, right);
        }
        let span = left.span.to(right.span);
        let equal = self.equal_by_operator(left, right, span);
        if comparison == Comparison::Equal {
            equal
        } else {
            Term::new(TermKind::Not(Box::new(equal)), TypeId::BOOLEAN, span)
        }
    }

    fn is_ordered(&self, ty: TypeId) -> bool {
        matches!(ty, TypeId::FLOAT | TypeId::TEXT | TypeId::ERROR) || self.model.bounds(ty).is_some()
    }

    /// The type that both sides are brought to.
    pub(super) fn compared_type(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Option<TypeId> {
        let (a, b) = (self.natural_type(left), self.natural_type(right));
        let is_character = |side: &Operand<'a>, ty| {
            self.model.nature(ty) == TypeKind::Character || side.as_value().and_then(as_character).is_some()
        };
        if is_character(left, a) && is_character(right, b) {
            return Some(TypeId::CHARACTER);
        }
        if self.model.is_number(a) && self.model.is_number(b) {
            return Some(if self.model.is_integer(a) && self.model.is_integer(b) {
                TypeId::INTEGER
            } else {
                TypeId::FLOAT
            });
        }
        if self.model.is_textual(a) && self.model.is_textual(b) {
            return Some(TypeId::TEXT);
        }
        if self.model.nature(a) == TypeKind::Boolean && self.model.nature(b) == TypeKind::Boolean {
            return Some(TypeId::BOOLEAN);
        }
        if self.model.array(a).is_some() && self.model.array(b).is_some() {
            return self.array_type_for_both(left, right);
        }
        // A literal may take the other side's type, except a class's: a new instance would equal nothing.
        let is_literal = |side: &Operand<'a>| matches!(side.kind, OperandKind::List(_));
        let (ty, ..) = [(b, left, right), (a, right, left)].into_iter().find(|&(ty, converted, kept)| {
            let is_usable = !(is_literal(kept) || (is_literal(converted) && self.model.object_class(ty).is_some()));
            is_usable && self.cost(converted, ty).is_some()
        })?;
        Some(if self.model.derives_from(ty, TypeId::TYPE) { TypeId::TYPE } else { self.model.underlying(ty) })
    }

    fn instance_compared_with_class(&mut self, value: &Operand<'a>, class: &Operand<'a>) -> Option<Term> {
        let (OperandKind::Value(term), OperandKind::Type(named)) = (&value.kind, &class.kind) else { return None };
        let may_hold_a_type =
            term.is_error() || self.model.is_root(term.ty) || self.model.derives_from(term.ty, TypeId::TYPE);
        (!may_hold_a_type && named.spelling != Spelling::Applied).then(|| {
            let diagnostic = Diagnostic::new(Code::TypeMismatch, class.span, "a value cannot be compared with a type");
            let help = format!("to test its type, write `{} is {}`", self.quote(value.span), self.quote(class.span));
            self.fail(
                diagnostic.related(value.span, format!("this is a value of {}", self.type_name(term.ty))).help(help),
            )
        })
    }
}

/// Of two terms that are held alike, folded if both are constant.
pub fn compare(comparison: Comparison, left: Term, right: Term) -> Term {
    let span = left.span.to(right.span);
    let folded = match (left.as_constant(), right.as_constant()) {
        _ if left.is_error() || right.is_error() => return Term::error(span),
        (Some(Constant::Integer(a)), Some(Constant::Integer(b))) => comparison.apply(a, b),
        (Some(Constant::Float(a)), Some(Constant::Float(b))) => comparison.apply(a, b),
        (Some(Constant::Boolean(a)), Some(Constant::Boolean(b))) => comparison.apply(a, b),
        (Some(Constant::Text(a)), Some(Constant::Text(b))) => comparison.apply(a, b),
        _ => return Term::compare(comparison, left, right),
    };
    Term::boolean(folded, span)
}
