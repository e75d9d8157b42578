//! Checks literals in square brackets, which take the shape that their context asks for, ranges as values, and text
//! interpolation.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic, counted};
use crate::front::vidi::check::constants::{self};
use crate::front::vidi::check::operand::{Bounds, Operand, OperandKind};
use crate::front::vidi::check::resolve::{formats, lookup};
use crate::front::vidi::model::{Action, ClassId, Intrinsic, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{Format, TextPart};
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn literal(&mut self, literal: OperandKind<'a>, to: TypeId, demand: Demand, span: Span) -> Term {
        match (literal, self.env.model.nature(to), self.env.model.object_class(to)) {
            (OperandKind::Pairs(pairs), TypeKind::Map { key, value }, _) => {
                let pairs = pairs
                    .into_iter()
                    .map(|pair| (self.coerce(pair.0, key, demand), self.coerce(pair.1, value, demand)));
                let pairs = pairs.collect();
                self.filled_table(to, pairs, span)
            }
            (OperandKind::List(items), TypeKind::Set { element } | TypeKind::Map { key: element, .. }, _) => {
                let keys = items
                    .into_iter()
                    .map(|item| (self.coerce(item, element, demand), Term::integer(0, span)))
                    .collect();
                self.filled_table(to, keys, span)
            }
            (OperandKind::List(items), TypeKind::Array { element, extent }, _) => {
                let count = extent.and_then(|extent| extent.count).filter(|&count| count != items.len() as i64);
                let items: Vec<_> = items.into_iter().map(|item| self.coerce(item, element, demand)).collect();
                match count {
                    Some(count) => self.wrong_item_count(to, counted(count as usize, "element"), items.len(), span),
                    None => Term::new(TermKind::Array(items), to, span),
                }
            }
            (OperandKind::List(items), TypeKind::Text, _) => {
                let parts = items.into_iter().map(|item| self.coerce(item, TypeId::CHARACTER, demand)).collect();
                constants::join(parts, span).retyped(to)
            }
            (OperandKind::List(items), _, Some(class)) => self.filled_instance(class, None, items, demand, span),
            _ => Term::error(span),
        }
    }

    fn wrong_item_count(&mut self, to: TypeId, wanted: String, given: usize, span: Span) -> Term {
        self.env.fail(Diagnostic::new(
            Code::TypeMismatch,
            span,
            format!("{} has {wanted}, but this gives {given}", self.env.type_name(to)),
        ))
    }

    fn filled_table(&mut self, ty: TypeId, pairs: Vec<(Term, Term)>, span: Span) -> Term {
        let mut actions = Vec::new();
        let table = self.env.stable(Term::stub(&stubs::MAP_NEW, vec![Term::of_type(ty, span)], ty, span), &mut actions);
        for (key, value) in pairs {
            let entry = Term::new(TermKind::Entry(Box::new([table.clone(), key])), value.ty, value.span);
            actions.push(Action::assign(entry, value));
        }
        table.after(actions)
    }

    /// A new instance whose fields then get the values, in order.
    pub(super) fn filled_instance(
        &mut self,
        class: ClassId,
        outer: Option<Term>,
        values: Vec<Operand<'a>>,
        demand: Demand,
        span: Span,
    ) -> Term {
        let (ty, fields) = (self.env.model.classes[class].ty, self.env.model.listed_fields(class));
        let is_record = self.env.model.record(ty).is_some();
        if fields.len() != values.len() {
            let given = values.len();
            self.discard(values);
            return self.wrong_item_count(
                ty,
                counted(fields.len(), if is_record { "part" } else { "field" }),
                given,
                span,
            );
        }
        let (mut values, parameters) =
            (values.into_iter(), if is_record { self.env.model.classes[class].parameters.len() } else { 0 });
        let arguments = values.by_ref().take(parameters).collect();
        let arguments =
            self.env.model.initialiser_of(ty).map(|it| self.pass_arguments(it, arguments, span).0).unwrap_or_default();
        let mut actions = Vec::new();
        let instance = self.instantiate(ty, outer, arguments, span);
        let instance = self.env.stable(instance, &mut actions);
        for (field, value) in fields.into_iter().skip(parameters).zip(values) {
            let field_type = self.env.variable_type(field, span);
            let value = self.coerce(value, field_type, demand);
            actions.push(Action::assign(self.env.model.field_of(instance.clone(), field, span), value));
        }
        instance.after(actions)
    }

    /// Makes an instance of `Range`. Its hidden third field tells an empty `a..<b` from a range that counts down.
    pub(super) fn range_value(&mut self, bounds: Bounds, span: Span) -> Term {
        let class = lookup::library_class(self.env, "Range");
        let (Some(class), false) = (self.env.model.object_class(class), bounds.low.is_error()) else {
            return Term::error(span);
        };
        if bounds.low.ty != TypeId::INTEGER {
            let message = format!("a range of {} cannot be kept as a value", self.env.type_name(bounds.low.ty));
            return self.env.fail(
                Diagnostic::new(Code::TypeMismatch, span, message)
                    .help("write it directly after `in`, or in a `when` arm"),
            );
        }
        let mut before = Vec::new();
        let [low, high] = [bounds.low, bounds.high].map(|bound| self.env.stable(bound, &mut before));
        let (last, is_empty) = match bounds.is_exclusive {
            true => (
                constants::arithmetic(&self.env.model, CheckedOp::Subtract, high.clone(), Term::integer(1, span)),
                Term::compare(Comparison::GreaterOrEqual, low.clone(), high),
            ),
            false => (high, Term::boolean(false, span)),
        };
        self.filled_instance(class, None, [low, last, is_empty].map(Operand::from).into(), Demand::PLAIN, span)
            .after(before)
    }

    /// The terms for the bounds of a `Range` and for whether it is empty, or None if the term is no `Range`. The term
    /// must be safe to read again.
    pub(super) fn range_fields(&mut self, range: &Term) -> Option<[Term; 3]> {
        let class = self.env.model.object_class(range.ty)?;
        let root = self.env.model.lineage(class).last()?;
        let is_range = self.env.model.classes[root].intrinsic == Some(Intrinsic::Range);
        let fields: [_; 3] = self.env.model.classes[root].fields.clone().try_into().ok().filter(|_| is_range)?;
        Some(fields.map(|field| {
            self.env.variable_type(field, range.span);
            self.env.model.field_of(range.clone(), field, range.span)
        }))
    }

    pub(super) fn interpolation(&mut self, parts: &'a [TextPart], span: Span) -> Term {
        let parts = parts.iter().map(|part| match part {
            TextPart::Literal(text) => Term::text(text.clone(), span),
            TextPart::Value { value, format } => {
                let value = self.value(value);
                match format {
                    Some(format) => {
                        let specification = self.specification(format);
                        formats::formatted(self.env, value, format, specification)
                    }
                    None => self.env.model.text_of(value),
                }
            }
        });
        let parts = parts.collect();
        constants::join(parts, span)
    }

    /// The text of the format, with the sizes filled in at run time.
    fn specification(&mut self, format: &'a Format) -> Term {
        let mut parts = vec![Term::text(format.pieces[0].clone(), format.span)];
        for (size, piece) in format.sizes.iter().zip(&format.pieces[1..]) {
            let size = self.operand(size, Some(TypeId::INTEGER));
            let size = self.coerce(size, TypeId::INTEGER, Demand::PLAIN);
            parts.extend([self.env.model.text_of(size), Term::text(piece.clone(), format.span)]);
        }
        constants::join(parts, format.span)
    }
}
