//! The bounds in a type: an array's dimensions, and a range type's limits.

use super::Checker;
use super::operand::{Bounds, OperandKind};
use super::types::{Blueprint, Making};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::nesting;
use crate::front::vidi::model::{Constant, Extent, Home, Term, TermKind, TypeId};
use crate::front::vidi::syntax::tree::{Expression, Suffix, SuffixKind};
use crate::ir::CheckedOp;
use crate::source::Span;

impl<'a> Checker<'a> {
    /// Reads the subscripts at the start of `suffixes` as dimensions, outermost first. Gives the suffixes after them.
    pub(super) fn array_blueprint(
        &mut self,
        element: Blueprint<'a>,
        suffixes: &'a [Suffix],
    ) -> (Blueprint<'a>, &'a [Suffix]) {
        let (mut dimensions, mut rest, mut span) = (Vec::new(), suffixes, element.span);
        while let [Suffix { kind: SuffixKind::Subscript(sizes), span: end }, tail @ ..] = rest {
            if sizes.is_empty() {
                dimensions.push(None);
            }
            dimensions.extend(sizes.iter().map(|size| Some(self.dimension(size))));
            (rest, span) = (tail, span.to(*end));
        }
        if dimensions.len() > nesting::LIMIT {
            let message = format!("an array has more than {} dimensions", nesting::LIMIT);
            return (Blueprint::plain(self.fail(Diagnostic::new(Code::Limit, span, message)).ty, span), rest);
        }
        let array = dimensions.into_iter().rev().fold(element, |element, dimension| match dimension {
            None => Blueprint::plain(self.model.types.array(element.ty, None), span),
            Some((index, ..)) if index == TypeId::ERROR => Blueprint::plain(index, span),
            Some((index, first, count)) => {
                let extent = Extent { index, first: first.as_integer(), count: count.as_integer() };
                let ty = self.model.types.array(element.ty, Some(extent));
                let making =
                    Making::Sized { first: Box::new(first), count: Box::new(count), element: Box::new(element) };
                Blueprint { making, ..Blueprint::plain(ty, span) }
            }
        });
        (array, rest)
    }

    /// The index type, the first index and the count.
    fn dimension(&mut self, syntax: &'a Expression) -> (TypeId, Term, Term) {
        let span = syntax.span;
        let size = self.operand(syntax, None);
        let bounds = match size.kind {
            OperandKind::Range(bounds) => Some(*bounds),
            OperandKind::Type(ref named) => self.bounds_of_type(named.ty, span),
            _ => {
                let count = self.value_of(size);
                if self.model.is_integer(count.ty) {
                    return self.counted_dimension(count);
                }
                Some(Bounds { low: count.clone(), high: count, is_exclusive: false }).filter(|it| it.low.is_error())
            }
        };
        match bounds {
            Some(bounds) if bounds.low.is_error() => (TypeId::ERROR, bounds.low, bounds.high),
            Some(bounds) if bounds.low.ty != TypeId::FLOAT => self.bounded_dimension(bounds, span),
            _ => {
                let diagnostic = Diagnostic::new(
                    Code::TypeMismatch,
                    span,
                    format!("{} cannot be an array's size", self.quote(span)),
                );
                let error =
                    self.fail(diagnostic.help("a size is a whole number, a range, a range type or an enumeration"));
                (TypeId::ERROR, error.clone(), error)
            }
        }
    }

    fn counted_dimension(&mut self, count: Term) -> (TypeId, Term, Term) {
        let first = Term::integer(0, count.span);
        if let Some(size) = count.as_integer().filter(|&size| size < 0) {
            self.report(Diagnostic::new(Code::OutOfRange, count.span, format!("an array cannot have {size} elements")));
            return (TypeId::ERROR, first, count);
        }
        (TypeId::INTEGER, first, count.retyped(TypeId::INTEGER))
    }

    fn bounded_dimension(&mut self, bounds: Bounds, span: Span) -> (TypeId, Term, Term) {
        let index = bounds.low.ty;
        let (low, high) = (bounds.low.retyped(TypeId::INTEGER), bounds.high.retyped(TypeId::INTEGER));
        let is_inverted = low.as_integer().zip(high.as_integer()).is_some_and(|(low, high)| low > high);
        if is_inverted {
            return (self.inverted_range(span), low, high);
        }
        let mut before = Vec::new();
        let low = self.stable(low, &mut before);
        let mut count = self.arithmetic(CheckedOp::Subtract, high, low.clone());
        if !bounds.is_exclusive {
            count = self.arithmetic(CheckedOp::Add, count, Term::integer(1, span));
        }
        (index, low.after(before), count)
    }

    /// The values of a range type or an enumeration.
    pub(super) fn bounds_of_type(&self, ty: TypeId, span: Span) -> Option<Bounds> {
        if ty == TypeId::ERROR {
            return Some(Bounds { low: Term::error(span), high: Term::error(span), is_exclusive: false });
        }
        let (min, max) = self.model.bounds(ty).filter(|_| self.model.underlying(ty) != TypeId::INTEGER)?;
        let index = if self.model.is_integer(ty) { TypeId::INTEGER } else { self.model.underlying(ty) };
        let bound = |value| Term::constant(Constant::Integer(value), index, span);
        Some(Bounds { low: bound(min), high: bound(max), is_exclusive: false })
    }

    pub(super) fn range_type(&mut self, bounds: &Bounds, span: Span) -> TypeId {
        if bounds.low.is_error() {
            return TypeId::ERROR;
        }
        if bounds.low.ty != TypeId::INTEGER {
            let message = format!("a range type has whole numbers as bounds, not {}", self.type_name(bounds.low.ty));
            return self.fail(Diagnostic::new(Code::TypeMismatch, span, message)).ty;
        }
        match [&bounds.low, &bounds.high].map(|bound| self.fixed_bound(bound).ok_or(bound.span)) {
            [Ok(min), Ok(high)] => match high.checked_sub(bounds.is_exclusive.into()).filter(|&max| min <= max) {
                Some(max) => self.model.types.range(min, max),
                None => self.inverted_range(span),
            },
            [Err(bound), _] | [_, Err(bound)] => {
                let diagnostic =
                    Diagnostic::new(Code::NotConstant, bound, "the bounds of a range type must be constant");
                self.fail(
                    diagnostic.label("known only at run time").help("declare it with `final` and a constant value"),
                )
                .ty
            }
        }
    }

    /// A constant, in which a `shared` field counts as its constant initial value.
    fn fixed_bound(&self, bound: &Term) -> Option<i64> {
        bound.as_integer().or_else(|| match &bound.core().kind {
            &TermKind::Variable(variable) => match &self.model.variables[variable] {
                it if matches!(it.home, Home::Shared(_)) => {
                    Term::constant(it.initial.clone()?, it.ty, it.span).as_integer()
                }
                _ => None,
            },
            TermKind::Negate(inner) => self.fixed_bound(inner)?.checked_neg(),
            TermKind::Arithmetic(chain) => (chain.steps.iter())
                .try_fold(self.fixed_bound(&chain.first)?, |left, step| {
                    step.operator.apply(left, self.fixed_bound(&step.operand)?)
                }),
            _ => None,
        })
    }

    fn inverted_range(&mut self, span: Span) -> TypeId {
        let diagnostic =
            Diagnostic::new(Code::InvertedRange, span, format!("the range {} holds no values", self.quote(span)));
        self.fail(diagnostic.help("in a type, write the lower bound first")).ty
    }
}
