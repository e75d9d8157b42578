//! Checks indexing, `X[i]`, and slicing, `X[a..b]`, on arrays, texts, maps and `indexed` classes.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::operand::{Bounds, Operand, OperandKind};
use crate::front::vidi::check::resolve::{costs, lookup};
use crate::front::vidi::check::state::facts::Subject;
use crate::front::vidi::check::{constants, suggestions};
use crate::front::vidi::model::{Action, Extent, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{Expression, ExpressionKind};
use crate::ir::CheckedOp;
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn subscript(&mut self, base: Operand<'a>, indexes: &'a [Expression], span: Span) -> Term {
        let base = self.value_of(base);
        if indexes.is_empty() && !base.is_error() {
            return self.env.fail(Diagnostic::new(Code::Syntax, span, "expected an index between the brackets"));
        }
        indexes.iter().fold(base, |base, index| self.subscript_once(base, index, span))
    }

    /// Replaces an instance by its `indexed` field, if its class has one.
    pub(super) fn through_indexed(&mut self, value: Term) -> Term {
        let lineage = self.env.model.object_class(value.ty).into_iter().flat_map(|class| self.env.model.lineage(class));
        let Some(field) = lineage.into_iter().find_map(|class| self.env.declarations.classes[class].indexed) else {
            return value;
        };
        let span = value.span;
        self.env.variable_type(field, span);
        self.env.usage.mark_used(self.env.model.variables[field].span);
        self.env.model.field_of(value, field, span)
    }

    fn subscript_once(&mut self, base: Term, syntax: &'a Expression, span: Span) -> Term {
        let base = self.through_indexed(base);
        let extent = match self.env.model.nature(base.ty) {
            TypeKind::Map { key, value } => {
                // In a map's key, `First` and `Last` still refer to an enclosing array, but an open range must not.
                let hidden = self.env.here.subject.take_if(|_| matches!(syntax.kind, ExpressionKind::Range { .. }));
                let index = self.operand(syntax, Some(key));
                self.env.here.subject = self.env.here.subject.or(hidden);
                let index = self.coerce(index, key, Demand::PLAIN);
                return Term::new(TermKind::Entry(Box::new([base, index])), value, span);
            }
            TypeKind::Array { extent, .. } => extent,
            TypeKind::Text | TypeKind::Error => None,
            _ => {
                let diagnostic = Diagnostic::new(
                    Code::TypeMismatch,
                    base.span,
                    format!("{} has no elements", self.env.type_name(base.ty)),
                );
                let help = suggestions::subscript_advice(&self.env.sources, &base, syntax.span);
                let error = self.env.fail(self.env.citing_other_spelling(diagnostic, &base).help(help));
                return self.subscript_once(error, syntax, span);
            }
        };
        let outer = self.env.here.subject.replace(Subject { ty: base.ty, variable: None });
        let index = self.operand(syntax, extent.map(|extent| extent.index));
        let base = match std::mem::replace(&mut self.env.here.subject, outer).and_then(|subject| subject.variable) {
            Some(variable) => self.env.model.read(variable, base.span).after(vec![Action::declare(variable, base)]),
            None => base,
        };
        match index.kind {
            _ if base.is_error() => Term::error(span),
            OperandKind::Range(bounds) => self.slice(base, *bounds, span),
            _ => self.index_or_slice(base, index, extent, span),
        }
    }

    fn index_or_slice(&mut self, base: Term, index: Operand<'a>, extent: Option<Extent>, span: Span) -> Term {
        let own = costs::natural_type(self.env, &index);
        if self.env.model.object_class(own).is_some() && own == lookup::library_class(self.env, "Range") {
            let mut before = Vec::new();
            let range = self.value_of(index);
            let [base, range] = [base, range].map(|term| self.env.stable(term, &mut before));
            let Some([low, high, _]) = self.range_fields(&range) else { return Term::error(span) };
            return self.slice(base, Bounds { low, high, is_exclusive: false }, span).after(before);
        }
        let wanted =
            extent.map(|extent| extent.index).filter(|_| !self.env.model.is_integer(own)).unwrap_or(TypeId::INTEGER);
        let index = self.coerce(index, wanted, Demand::PLAIN).retyped(TypeId::INTEGER);
        self.check_constant_index(&index, extent);
        self.env.model.element_of(base, index, span)
    }

    fn check_constant_index(&mut self, index: &Term, extent: Option<Extent>) {
        let (Some(value), Some(Extent { first: Some(first), count: Some(count), .. })) = (index.as_integer(), extent)
        else {
            return;
        };
        let last = first.wrapping_add(count - 1);
        if (value < first || value > last) && !self.env.library.holds(index.span) {
            let diagnostic = Diagnostic::new(Code::OutOfRange, index.span, format!("this array has no index {value}"));
            self.env.report(
                diagnostic.label(format!("this is {value}")).help(format!("its indexes go from {first} to {last}")),
            );
        }
    }

    fn slice(&mut self, base: Term, bounds: Bounds, span: Span) -> Term {
        let extent = self.env.model.array(base.ty).and_then(|array| array.1);
        let wanted =
            extent.map(|extent| extent.index).filter(|&index| index == bounds.low.ty).unwrap_or(TypeId::INTEGER);
        let [low, mut high] =
            [bounds.low, bounds.high].map(|it| self.convert(it, wanted, Demand::PLAIN).retyped(TypeId::INTEGER));
        if bounds.is_exclusive {
            high = constants::arithmetic(&self.env.model, CheckedOp::Subtract, high, Term::integer(1, span));
        }
        let Some((element, _)) = self.env.model.array(base.ty) else {
            return Term::stub(&stubs::TEXT_SLICE, vec![base, low, high], TypeId::TEXT, span);
        };
        if low.as_integer().zip(high.as_integer()).is_some_and(|(low, high)| low <= high) {
            [&low, &high].into_iter().for_each(|bound| self.check_constant_index(bound, extent));
        }
        let mut before = Vec::new();
        let base = self.env.stable(base, &mut before);
        let first = self.env.model.first_index(base.clone());
        Term::stub(&stubs::ARRAY_SLICE, vec![base, low, high, first], self.env.model.types.array(element, None), span)
            .after(before)
    }
}
