//! `X[i]` and `X[a..b]`, on arrays, texts, maps and `indexed` classes.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use super::operand::{Bounds, Operand, OperandKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Action, Extent, Term, TermKind, TypeId, TypeKind, VariableId};
use crate::front::vidi::syntax::tree::{Expression, ExpressionKind};
use crate::ir::CheckedOp;
use crate::source::Span;

/// The array or text whose subscript is being checked.
#[derive(Clone, Copy)]
pub struct Subject {
    ty: TypeId,
    /// Holds it, once `First` or `Last` has needed it.
    variable: Option<VariableId>,
}

impl<'a> Checker<'a> {
    pub(super) fn subscript(&mut self, base: Operand<'a>, indexes: &'a [Expression], span: Span) -> Term {
        let base = self.value_of(base);
        if indexes.is_empty() && !base.is_error() {
            return self.fail(Diagnostic::new(Code::Syntax, span, "expected an index between the brackets"));
        }
        indexes.iter().fold(base, |base, index| self.subscript_once(base, index, span))
    }

    /// An instance stands for its `indexed` field.
    pub(super) fn through_indexed(&mut self, value: Term) -> Term {
        let lineage = self.model.object_class(value.ty).into_iter().flat_map(|class| self.model.lineage(class));
        let Some(field) = lineage.into_iter().find_map(|class| self.declarations.classes[class].indexed) else {
            return value;
        };
        let span = value.span;
        self.variable_type(field, span);
        self.obligations.used.insert(self.model.variables[field].span);
        self.field_of(value, field, span)
    }

    fn subscript_once(&mut self, base: Term, syntax: &'a Expression, span: Span) -> Term {
        let base = self.through_indexed(base);
        let extent = match self.model.nature(base.ty) {
            TypeKind::Map { key, value } => {
                // `First` and `Last` still mean those of an array around it, but an open range cannot.
                let hidden = self.here.subject.take_if(|_| matches!(syntax.kind, ExpressionKind::Range { .. }));
                let index = self.operand(syntax, Some(key));
                self.here.subject = self.here.subject.or(hidden);
                let index = self.coerce(index, key, Demand::PLAIN);
                return Term::new(TermKind::Entry(Box::new([base, index])), value, span);
            }
            TypeKind::Array { extent, .. } => extent,
            TypeKind::Text | TypeKind::Error => None,
            _ => {
                let diagnostic = Diagnostic::new(
                    Code::TypeMismatch,
                    base.span,
                    format!("{} has no elements", self.type_name(base.ty)),
                );
                let error = self.fail(
                    self.citing_other_spelling(diagnostic, &base)
                        .help("only arrays, texts, maps and classes with an `indexed` field take `[...]`"),
                );
                return self.subscript_once(error, syntax, span);
            }
        };
        let outer = self.here.subject.replace(Subject { ty: base.ty, variable: None });
        let index = self.operand(syntax, extent.map(|extent| extent.index));
        let base = match std::mem::replace(&mut self.here.subject, outer).and_then(|subject| subject.variable) {
            Some(variable) => self.read(variable, base.span).after(vec![Action::declare(variable, base)]),
            None => base,
        };
        match index.kind {
            _ if base.is_error() => Term::error(span),
            OperandKind::Range(bounds) => self.slice(base, *bounds, span),
            _ => self.index_or_slice(base, index, extent, span),
        }
    }

    fn index_or_slice(&mut self, base: Term, index: Operand<'a>, extent: Option<Extent>, span: Span) -> Term {
        let own = self.natural_type(&index);
        if self.model.object_class(own).is_some() && own == self.library_class("Range") {
            let mut before = Vec::new();
            let range = self.value_of(index);
            let [base, range] = [base, range].map(|term| self.stable(term, &mut before));
            let Some([low, high, _]) = self.range_fields(&range) else { return Term::error(span) };
            return self.slice(base, Bounds { low, high, is_exclusive: false }, span).after(before);
        }
        let wanted =
            extent.map(|extent| extent.index).filter(|_| !self.model.is_integer(own)).unwrap_or(TypeId::INTEGER);
        let index = self.coerce(index, wanted, Demand::PLAIN).retyped(TypeId::INTEGER);
        self.check_constant_index(&index, extent);
        self.element_of(base, index, span)
    }

    fn check_constant_index(&mut self, index: &Term, extent: Option<Extent>) {
        let (Some(value), Some(Extent { first: Some(first), count: Some(count), .. })) = (index.as_integer(), extent)
        else {
            return;
        };
        let last = first.wrapping_add(count - 1);
        if (value < first || value > last) && !self.library.holds(index.span) {
            let diagnostic = Diagnostic::new(Code::OutOfRange, index.span, format!("this array has no index {value}"));
            self.report(
                diagnostic.label(format!("this is {value}")).help(format!("its indexes go from {first} to {last}")),
            );
        }
    }

    pub(super) fn element_of(&self, base: Term, index: Term, span: Span) -> Term {
        let ty = self.model.array(base.ty).map_or(TypeId::CHARACTER, |array| array.0);
        Term::new(TermKind::Element(Box::new([base, index])), ty, span)
    }

    /// The same array, seen with indexes from 0.
    pub(super) fn counted_from_zero(&mut self, value: Term) -> Term {
        match self.model.array(value.ty) {
            Some((element, Some(extent))) => {
                let from_zero = Extent { index: TypeId::INTEGER, first: Some(0), count: extent.count };
                value.retyped(self.model.types.array(element, Some(from_zero)))
            }
            _ => value,
        }
    }

    fn slice(&mut self, base: Term, bounds: Bounds, span: Span) -> Term {
        let extent = self.model.array(base.ty).and_then(|array| array.1);
        let wanted =
            extent.map(|extent| extent.index).filter(|&index| index == bounds.low.ty).unwrap_or(TypeId::INTEGER);
        let [low, mut high] =
            [bounds.low, bounds.high].map(|it| self.convert(it, wanted, Demand::PLAIN).retyped(TypeId::INTEGER));
        if bounds.is_exclusive {
            high = self.arithmetic(CheckedOp::Subtract, high, Term::integer(1, span));
        }
        let Some((element, _)) = self.model.array(base.ty) else {
            return Term::stub(&stubs::TEXT_SLICE, vec![base, low, high], TypeId::TEXT, span);
        };
        if low.as_integer().zip(high.as_integer()).is_some_and(|(low, high)| low <= high) {
            [&low, &high].into_iter().for_each(|bound| self.check_constant_index(bound, extent));
        }
        let mut before = Vec::new();
        let base = self.stable(base, &mut before);
        let first = self.first_index(base.clone());
        Term::stub(&stubs::ARRAY_SLICE, vec![base, low, high, first], self.model.types.array(element, None), span)
            .after(before)
    }

    pub(super) fn first_index(&self, base: Term) -> Term {
        let span = base.span;
        match self.model.array(base.ty).and_then(|array| array.1).map_or(Some(0), |extent| extent.first) {
            Some(first) => Term::integer(first, span),
            None => Term::stub(&stubs::ARRAY_FIRST_INDEX, vec![base], TypeId::INTEGER, span),
        }
    }

    /// `First` or `Last`, inside a subscript.
    pub(super) fn subject_bound(&mut self, name: &str, span: Span) -> Option<Term> {
        let is_last = self.scopes.spells(name, "Last");
        let subject = self.here.subject.filter(|_| is_last || self.scopes.spells(name, "First"))?;
        let variable = subject.variable.unwrap_or_else(|| self.temporary(subject.ty, span));
        self.here.subject = Some(Subject { variable: Some(variable), ..subject });
        let first = self.first_index(self.read(variable, span));
        if !is_last {
            return Some(first);
        }
        let count = Term::new(TermKind::Length(Box::new(self.read(variable, span))), TypeId::INTEGER, span);
        let last_offset = self.arithmetic(CheckedOp::Subtract, count, Term::integer(1, span));
        Some(self.arithmetic(CheckedOp::Add, last_offset, first))
    }
}
