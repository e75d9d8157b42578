//! Literals in square brackets, which take the shape that their place asks for; ranges as values; interpolation.

use vidi_runtime::{parse_format, stubs};

use super::Checker;
use super::conversions::{Demand, ONE};
use super::operand::{Bounds, Operand, OperandKind};
use super::operators::has_quotient;
use super::report::counted;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Action, ClassId, Constant, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{Name, TextPart};
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

/// Joining constants stops at this many bytes, since a chain of them can double at every step.
const LONGEST_FOLDED_TEXT: usize = 1024;

impl<'a> Checker<'a> {
    pub(super) fn can_be_literal(&self, literal: &OperandKind<'a>, to: TypeId) -> bool {
        match (literal, self.model.nature(to)) {
            (OperandKind::List(items), TypeKind::Map { .. }) => items.is_empty(),
            (OperandKind::List(_), TypeKind::Array { .. } | TypeKind::Set { .. } | TypeKind::Text) => true,
            (OperandKind::List(_), _) => {
                self.model.object_class(to).is_some_and(|it| !self.model.all_fields(it).is_empty())
            }
            (_, nature) => matches!(nature, TypeKind::Map { .. }),
        }
    }

    /// That of its dearest item, plus one conversion unless it becomes an array or a map.
    pub(super) fn literal_cost(&mut self, literal: &Operand<'a>, to: TypeId) -> Option<u32> {
        let (base, parts): (u32, Vec<(&Operand<'a>, TypeId)>) = match (&literal.kind, self.model.nature(to)) {
            (kind, _) if !self.can_be_literal(kind, to) => return None,
            (OperandKind::Pairs(pairs), TypeKind::Map { key, value }) => {
                (0, pairs.iter().flat_map(|it| [(&it.0, key), (&it.1, value)]).collect())
            }
            (OperandKind::List(items), TypeKind::Array { element, extent }) => {
                extent.and_then(|extent| extent.count).is_none_or(|count| count == items.len() as i64).then_some(())?;
                (u32::from(extent.is_some()), items.iter().map(|item| (item, element)).collect())
            }
            (OperandKind::List(items), TypeKind::Set { element } | TypeKind::Map { key: element, .. }) => {
                (ONE, items.iter().map(|it| (it, element)).collect())
            }
            (OperandKind::List(items), TypeKind::Text) => {
                (ONE, items.iter().map(|item| (item, TypeId::CHARACTER)).collect())
            }
            (OperandKind::List(items), _) => {
                let types =
                    self.field_types(self.model.object_class(to)?).filter(|types| types.len() == items.len())?;
                (ONE, items.iter().zip(types).collect())
            }
            _ => return None,
        };
        parts.into_iter().try_fold(0, |most, (part, ty)| Some(most.max(self.cost(part, ty)?))).map(|most| base + most)
    }

    pub(super) fn literal(&mut self, literal: OperandKind<'a>, to: TypeId, demand: Demand, span: Span) -> Term {
        match (literal, self.model.nature(to), self.model.object_class(to)) {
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
                self.join(parts, span).retyped(to)
            }
            (OperandKind::List(items), _, Some(class)) => self.filled_instance(class, None, items, demand, span),
            _ => Term::error(span),
        }
    }

    fn wrong_item_count(&mut self, to: TypeId, wanted: String, given: usize, span: Span) -> Term {
        self.fail(Diagnostic::new(
            Code::TypeMismatch,
            span,
            format!("{} has {wanted}, but this gives {given}", self.type_name(to)),
        ))
    }

    fn filled_table(&mut self, ty: TypeId, pairs: Vec<(Term, Term)>, span: Span) -> Term {
        let mut actions = Vec::new();
        let table = self.stable(Term::stub(&stubs::MAP_NEW, vec![Term::of_type(ty, span)], ty, span), &mut actions);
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
        let (ty, fields) = (self.model.classes[class].ty, self.model.all_fields(class));
        if fields.len() != values.len() {
            let given = values.len();
            self.discard(values);
            return self.wrong_item_count(ty, counted(fields.len(), "field"), given, span);
        }
        let arguments =
            self.initialiser_of(ty).map(|it| self.pass_arguments(it, Vec::new(), span).0).unwrap_or_default();
        let mut actions = Vec::new();
        let instance = self.instantiate(ty, outer, arguments, span);
        let instance = self.stable(instance, &mut actions);
        for (field, value) in fields.into_iter().zip(values) {
            let field_type = self.variable_type(field, span);
            let value = self.coerce(value, field_type, demand);
            actions.push(Action::assign(self.field_of(instance.clone(), field, span), value));
        }
        instance.after(actions)
    }

    /// An instance of `Range`. Its hidden third field tells an empty `a..<b` from one that counts down.
    pub(super) fn range_value(&mut self, bounds: Bounds, span: Span) -> Term {
        let class = self.library_class("Range");
        let (Some(class), false) = (self.model.object_class(class), bounds.low.is_error()) else {
            return Term::error(span);
        };
        if bounds.low.ty != TypeId::INTEGER {
            let message = format!("a range of {} cannot be kept as a value", self.type_name(bounds.low.ty));
            return self.fail(
                Diagnostic::new(Code::TypeMismatch, span, message)
                    .help("write it directly after `in`, or in a `when` arm"),
            );
        }
        let mut before = Vec::new();
        let [low, high] = [bounds.low, bounds.high].map(|bound| self.stable(bound, &mut before));
        let (last, is_empty) = match bounds.is_exclusive {
            true => (
                self.arithmetic(CheckedOp::Subtract, high.clone(), Term::integer(1, span)),
                Term::compare(Comparison::GreaterOrEqual, low.clone(), high),
            ),
            false => (high, Term::boolean(false, span)),
        };
        self.filled_instance(class, None, [low, last, is_empty].map(Operand::from).into(), Demand::PLAIN, span)
            .after(before)
    }

    /// The fields of a `Range` instance that can be read repeatedly: its bounds, and whether it is empty.
    pub(super) fn range_fields(&mut self, range: &Term) -> Option<[Term; 3]> {
        let class = self.model.object_class(range.ty)?;
        let root = self.model.lineage(class).last()?;
        let is_range = self.model.classes[root].name == "Range" && self.library.holds(self.model.classes[root].span);
        let fields: [_; 3] = self.model.classes[root].fields.clone().try_into().ok().filter(|_| is_range)?;
        Some(fields.map(|field| {
            self.variable_type(field, range.span);
            self.field_of(range.clone(), field, range.span)
        }))
    }

    pub(super) fn interpolation(&mut self, parts: &'a [TextPart], span: Span) -> Term {
        let parts = parts.iter().map(|part| match part {
            TextPart::Literal(text) => Term::text(text.clone(), span),
            TextPart::Value { value, format } => {
                let value = self.value(value);
                match format {
                    Some(format) => self.formatted(value, format),
                    None => self.text_of(value),
                }
            }
        });
        let parts = parts.collect();
        self.join(parts, span)
    }

    fn formatted(&mut self, value: Term, format: &Name) -> Term {
        let parsed = parse_format(&format.text);
        let fault = match &parsed {
            Err(reason) => Some((Code::Syntax, reason.clone())),
            Ok(_) if value.is_error() || self.model.is_root(value.ty) => None,
            Ok(parsed) => match parsed.notation {
                None => None,
                Some(notation) if !notation.needs_integer() && self.model.is_number(value.ty) => None,
                _ if self.model.is_integer(value.ty) => None,
                _ => Some((Code::TypeMismatch, format!("this format does not suit {}", self.type_name(value.ty)))),
            },
        };
        if let Some((code, message)) = fault {
            return self.fail(
                Diagnostic::new(code, format.span, message)
                    .help("formats look like `.2`, `>8`, `*^10`, `08x`, `b` or `.3e`"),
            );
        }
        let wants_float = parsed.is_ok_and(|it| it.notation.map_or(it.precision.is_some(), |it| !it.needs_integer()));
        let value = if wants_float && has_quotient(&value) { self.floated(value) } else { value };
        let is_plain = self.model.is_value(value.ty) && self.model.class_of(value.ty).is_none();
        let (span, value) = (value.span, self.upcast(value, TypeId::SOMETHING));
        let stub = if is_plain { &stubs::FORMAT_PLAIN } else { &stubs::FORMAT };
        Term::stub(stub, vec![value, Term::text(format.text.clone(), span)], TypeId::TEXT, span)
    }

    /// What the value prints as: a text or a character.
    pub(super) fn text_of(&mut self, value: Term) -> Term {
        let span = value.span;
        match self.model.types.kind(value.ty) {
            TypeKind::Text | TypeKind::Character | TypeKind::Error => value,
            TypeKind::Integer | TypeKind::Range { .. } => {
                Term::stub(&stubs::INTEGER_TEXT, vec![value], TypeId::TEXT, span)
            }
            TypeKind::Float => Term::stub(&stubs::FLOAT_TEXT, vec![value], TypeId::TEXT, span),
            _ => Term::stub(&stubs::TO_TEXT, vec![self.upcast(value, TypeId::SOMETHING)], TypeId::TEXT, span),
        }
    }

    /// Texts and characters as one text. Adding to a join extends it, so that a long chain stays flat.
    pub(super) fn join(&self, parts: Vec<Term>, span: Span) -> Term {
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
}
