//! Constant folding. Each function builds the term for an operator, and computes the result if its operands are
//! constant.
//!
//! An operation that would raise is left for run time, so folding never changes what a program does.

use crate::front::vidi::model::{Arithmetic, Constant, Conversion, Home, Logic, Model, Step, Term, TermKind, TypeId};
use crate::front::vidi::syntax::tree::UnaryOperator;
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

/// Joining constants stops at this many bytes, since a chain of them can double at every step.
const LONGEST_FOLDED_TEXT: usize = 1024;

/// The value of a bound of a range type, if it is constant. A `shared` field counts as its constant initial value.
pub fn fixed_bound(model: &Model, bound: &Term) -> Option<i64> {
    bound.as_integer().or_else(|| match &bound.core().kind {
        &TermKind::Variable(variable) => match &model.variables[variable] {
            it if matches!(it.home, Home::Shared(_)) => {
                Term::constant(it.initial.clone()?, it.ty, it.span).as_integer()
            }
            _ => None,
        },
        TermKind::Negate(inner) => fixed_bound(model, inner)?.checked_neg(),
        TermKind::Arithmetic(chain) => (chain.steps.iter())
            .try_fold(fixed_bound(model, &chain.first)?, |left, step| {
                step.operator.apply(left, fixed_bound(model, &step.operand)?)
            }),
        _ => None,
    })
}

/// Concatenates texts and characters. Adding to a join extends it, so that a long chain stays flat.
pub fn join(parts: Vec<Term>, span: Span) -> Term {
    let mut joined: Vec<Term> = Vec::new();
    for part in parts {
        let text = match part.kind {
            TermKind::Error => return Term::error(span),
            TermKind::Join(inner) if joined.is_empty() => {
                joined = inner;
                continue;
            }
            TermKind::Constant(Constant::Text(text)) => text,
            TermKind::Constant(Constant::Integer(code)) => char::from_u32(code as u32).into_iter().collect(),
            _ => {
                joined.push(part);
                continue;
            }
        };
        match joined.last_mut().map(|last| &mut last.kind) {
            Some(TermKind::Constant(Constant::Text(last))) if last.len() + text.len() <= LONGEST_FOLDED_TEXT => {
                *last = format!("{last}{text}").into();
            }
            _ => joined.push(Term::text(text, part.span)),
        }
    }
    match &joined[..] {
        [] => Term::text("", span),
        [only] if only.as_constant().is_some() => Term { span, ..joined.remove(0) },
        _ => Term::new(TermKind::Join(joined), TypeId::TEXT, span),
    }
}

/// Applies an operator to two numbers. If `left` is a chain of the same type, the step extends it. Constants are folded
/// unless that would raise.
pub fn arithmetic(model: &Model, operator: CheckedOp, left: Term, right: Term) -> Term {
    let span = left.span.to(right.span);
    if left.is_error() || right.is_error() {
        return Term::error(span);
    }
    let ty = if model.is_integer(left.ty) && model.is_integer(right.ty) { TypeId::INTEGER } else { TypeId::FLOAT };
    let [left, right] =
        [left, right].map(|side| if ty == TypeId::FLOAT { floated(model, side) } else { side.retyped(ty) });
    if let (Some(Constant::Float(a)), Some(Constant::Float(b))) = (left.as_constant(), right.as_constant())
        && (b != 0.0 || operator != CheckedOp::Divide)
    {
        return Term::constant(Constant::Float(operator.on_floats().apply(a, b)), ty, span);
    }
    let folded = left.as_integer().zip(right.as_integer()).and_then(|(a, b)| operator.apply(a, b));
    let has_quotient =
        ty == TypeId::INTEGER && (operator == CheckedOp::Divide || has_quotient(&left) || has_quotient(&right));
    if let Some(value) = folded.filter(|_| !has_quotient) {
        return Term::integer(value, span);
    }
    let mut chain = match left.kind {
        TermKind::Arithmetic(chain) => chain,
        _ => Box::new(Arithmetic { first: left, steps: Vec::new(), has_quotient, folded }),
    };
    chain.steps.push(Step { operator, operand: right });
    (chain.has_quotient, chain.folded) = (has_quotient, folded);
    Term::new(TermKind::Arithmetic(chain), ty, span)
}

/// Converts a number to a Float. From its first quotient on, an integer chain is redone in Floats, so `7/2` is 3.5.
pub fn floated(model: &Model, number: Term) -> Term {
    let span = number.span;
    match number.kind {
        _ if !model.is_integer(number.ty) => number.retyped(TypeId::FLOAT),
        TermKind::Arithmetic(chain) if chain.has_quotient => {
            let exact = chain.steps.into_iter().fold(chain.first, |left, Step { operator, operand }| {
                let is_exact = operator == CheckedOp::Divide || has_quotient(&left) || has_quotient(&operand);
                let left = if is_exact { floated(model, left) } else { left };
                arithmetic(model, operator, left, operand)
            });
            Term { span, ..exact }
        }
        TermKind::Constant(Constant::Integer(value)) => {
            Term::constant(Constant::Float(value as f64), TypeId::FLOAT, span)
        }
        _ => number.converted(Conversion::ToFloat, TypeId::FLOAT),
    }
}

/// Compares two terms that have the same representation, and folds the result if both are constant.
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

/// The character's code, if the term is a text constant of one character.
pub fn as_character(term: &Term) -> Option<i64> {
    let TermKind::Constant(Constant::Text(text)) = &term.kind else { return None };
    let mut characters = text.chars();
    characters.next().filter(|_| characters.next().is_none()).map(|character| character as i64)
}

/// Builds `a ? b : c` with any number of arms, and folds it if constant conditions select a constant.
pub fn conditional(mut arms: Vec<(Term, Term)>, last: Term, ty: TypeId, span: Span) -> Term {
    match arms.iter().position(|arm| arm.0.as_boolean() != Some(false)) {
        None if last.as_constant().is_some() => last,
        Some(taken) if arms[taken].0.as_boolean().is_some() && arms[taken].1.as_constant().is_some() => {
            arms.swap_remove(taken).1
        }
        _ => Term::new(TermKind::Conditional(arms, Box::new(last)), ty, span),
    }
}

/// Whether an integer division feeds the term, so that it has another value as a Float.
pub fn has_quotient(term: &Term) -> bool {
    matches!(&term.kind, TermKind::Arithmetic(chain) if chain.has_quotient)
}

/// `and`, `or` or `xor` on two Booleans or two integers, as `ty` says. A chain of one operator stays flat.
pub fn logic(logic: Logic, left: Term, right: Term, ty: TypeId) -> Term {
    let span = left.span.to(right.span);
    let bits = |term: &Term| term.as_integer().or(term.as_boolean().map(i64::from));
    if let (Some(a), Some(b)) = (bits(&left), bits(&right)) {
        let value = match logic {
            Logic::And => a & b,
            Logic::Or => a | b,
            Logic::Xor => a ^ b,
        };
        return if ty == TypeId::BOOLEAN { Term::boolean(value != 0, span) } else { Term::integer(value, span) };
    }
    let mut parts = match left.kind {
        TermKind::Logic(own, parts) if own == logic => parts,
        _ => vec![left],
    };
    parts.push(right);
    Term::new(TermKind::Logic(logic, parts), ty, span)
}

/// Applies a sign or `not`. If the value's type does not have the operator, the value comes back in `Err`.
pub fn unary(model: &Model, operator: UnaryOperator, value: Term, span: Span) -> Result<Term, Term> {
    let plain = if model.is_integer(value.ty) { TypeId::INTEGER } else { model.underlying(value.ty) };
    let value = value.retyped(plain);
    let constant = |constant| Term::constant(constant, plain, span);
    Ok(match (operator, plain, value.as_constant()) {
        (_, TypeId::ERROR, _) | (UnaryOperator::Plus, TypeId::INTEGER | TypeId::FLOAT, _) => value,
        (UnaryOperator::Minus, TypeId::INTEGER, known) if known.is_some() || has_quotient(&value) => {
            arithmetic(model, CheckedOp::Subtract, Term::integer(0, span), value)
        }
        (UnaryOperator::Minus, _, Some(Constant::Float(value))) => constant(Constant::Float(-value)),
        (UnaryOperator::Minus, TypeId::INTEGER | TypeId::FLOAT, _) => {
            Term::new(TermKind::Negate(Box::new(value)), plain, span)
        }
        (UnaryOperator::Not, _, Some(Constant::Boolean(value))) => constant(Constant::Boolean(!value)),
        (UnaryOperator::Not, TypeId::INTEGER, Some(Constant::Integer(value))) => constant(Constant::Integer(!value)),
        (UnaryOperator::Not, TypeId::INTEGER | TypeId::BOOLEAN, _) => {
            Term::new(TermKind::Not(Box::new(value)), plain, span)
        }
        _ => return Err(value),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integer(value: i64) -> Term {
        Term::integer(value, Span::default())
    }

    fn text(text: &str) -> Term {
        Term::text(text, Span::default())
    }

    #[test]
    fn what_would_raise_is_not_folded() {
        let model = Model::default();
        let fold = |operator, a, b| arithmetic(&model, operator, integer(a), integer(b)).as_integer();
        assert_eq!(fold(CheckedOp::Add, 2, 3), Some(5));
        assert_eq!(fold(CheckedOp::Add, i64::MAX, 1), None);
        assert_eq!(fold(CheckedOp::Divide, 1, 0), None);
        assert_eq!(
            unary(&model, UnaryOperator::Minus, integer(i64::MIN), Span::default()).ok().unwrap().as_integer(),
            None
        );
    }

    #[test]
    fn a_quotient_is_whole_as_an_integer_and_exact_as_a_float() {
        let model = Model::default();
        let quotient = arithmetic(&model, CheckedOp::Divide, integer(7), integer(2));
        let sum = arithmetic(&model, CheckedOp::Add, quotient, integer(1));
        assert_eq!(sum.as_integer(), Some(4));
        assert_eq!(floated(&model, sum).as_constant(), Some(Constant::Float(4.5)));
    }

    #[test]
    fn texts_are_joined_up_to_the_limit() {
        let joined = |parts| join(parts, Span::default()).as_constant();
        assert_eq!(joined(vec![text("a"), text("b")]), Some(Constant::Text("ab".into())));
        assert_eq!(joined(vec![text(&"a".repeat(LONGEST_FOLDED_TEXT)), text("b")]), None);
    }

    #[test]
    fn comparisons_and_logic_fold() {
        assert_eq!(compare(Comparison::Less, text("a"), text("b")).as_boolean(), Some(true));
        assert_eq!(logic(Logic::Xor, integer(6), integer(3), TypeId::INTEGER).as_integer(), Some(5));
        assert!(unary(&Model::default(), UnaryOperator::Not, text("a"), Span::default()).is_err());
    }
}
