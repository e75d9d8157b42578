//! Resolves the bounds that are written in a type: an array's dimensions, and a range type's limits.

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::Bounds;
use crate::front::vidi::model::{Constant, Model, Term, TypeId};
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

/// The index type, the first index and the count of the dimension `[n]`.
pub fn counted_dimension(env: &mut Environment, count: Term) -> (TypeId, Term, Term) {
    let first = Term::integer(0, count.span);
    if let Some(size) = count.as_integer().filter(|&size| size < 0) {
        env.report(Diagnostic::new(Code::OutOfRange, count.span, format!("an array cannot have {size} elements")));
        return (TypeId::ERROR, first, count);
    }
    (TypeId::INTEGER, first, count.retyped(TypeId::INTEGER))
}

/// The index type, the first index and the count of the dimension `[a..b]`.
pub fn bounded_dimension(env: &mut Environment, bounds: Bounds, span: Span) -> (TypeId, Term, Term) {
    let index = bounds.low.ty;
    let (low, high) = (bounds.low.retyped(TypeId::INTEGER), bounds.high.retyped(TypeId::INTEGER));
    let is_inverted = low.as_integer().zip(high.as_integer()).is_some_and(|(low, high)| low > high);
    if is_inverted {
        return (inverted_range(env, span), low, high);
    }
    let mut before = Vec::new();
    let low = env.stable(low, &mut before);
    let mut count = constants::arithmetic(&env.model, CheckedOp::Subtract, high, low.clone());
    if !bounds.is_exclusive {
        count = constants::arithmetic(&env.model, CheckedOp::Add, count, Term::integer(1, span));
    } else if count.as_integer().is_none() {
        // `a..<b` is empty, and never counts down, where b is below a.
        let mut held = Vec::new();
        let difference = env.stable(count, &mut held);
        let is_below = Term::compare(Comparison::Less, difference.clone(), Term::integer(0, span));
        count = constants::conditional(vec![(is_below, Term::integer(0, span))], difference, TypeId::INTEGER, span)
            .after(held);
    }
    (index, low.after(before), count)
}

/// The range of all values of a range type, an enumeration or Character.
pub fn bounds_of_type(model: &Model, ty: TypeId, span: Span) -> Option<Bounds> {
    if ty == TypeId::ERROR {
        return Some(Bounds { low: Term::error(span), high: Term::error(span), is_exclusive: false });
    }
    let (min, max) = model.bounds(ty).filter(|_| model.underlying(ty) != TypeId::INTEGER)?;
    let index = if model.is_integer(ty) { TypeId::INTEGER } else { model.underlying(ty) };
    let bound = |value| Term::constant(Constant::Integer(value), index, span);
    Some(Bounds { low: bound(min), high: bound(max), is_exclusive: false })
}

pub fn range_type(env: &mut Environment, bounds: &Bounds, span: Span) -> TypeId {
    if bounds.low.is_error() {
        return TypeId::ERROR;
    }
    if bounds.low.ty != TypeId::INTEGER {
        let message = format!("a range type has whole numbers as bounds, not {}", env.type_name(bounds.low.ty));
        return env.fail(Diagnostic::new(Code::TypeMismatch, span, message)).ty;
    }
    match [&bounds.low, &bounds.high].map(|bound| constants::fixed_bound(&env.model, bound).ok_or(bound.span)) {
        [Ok(min), Ok(high)] => match high.checked_sub(bounds.is_exclusive.into()).filter(|&max| min <= max) {
            Some(max) => env.model.types.range(min, max),
            None => inverted_range(env, span),
        },
        [Err(bound), _] | [_, Err(bound)] => {
            let diagnostic = Diagnostic::new(Code::NotConstant, bound, "the bounds of a range type must be constant");
            env.fail(diagnostic.label("known only at run time").help("declare it with `final` and a constant value")).ty
        }
    }
}

fn inverted_range(env: &mut Environment, span: Span) -> TypeId {
    let diagnostic =
        Diagnostic::new(Code::InvertedRange, span, format!("the range {} holds no values", env.quote(span)));
    env.fail(diagnostic.help("in a type, write the lower bound first")).ty
}
