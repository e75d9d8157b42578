//! Coercion: gives an operand its final type, and builds the terms that carry out any implicit conversion.

use vidi_runtime::stubs;

use super::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::{self, as_character, conditional};
use crate::front::vidi::check::operand::{Operand, OperandKind, Spelling};
use crate::front::vidi::check::relations::{self, Plan};
use crate::front::vidi::check::resolve::{costs, inheritance, type_names, unknown};
use crate::front::vidi::model::{ClassId, Constant, Conversion, Generation, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::Expression;
use crate::source::Span;

/// Why a type is expected, for the error if the value does not fit.
#[derive(Clone, Copy)]
pub struct Demand {
    code: Code,
    declared: Option<Span>,
}

impl Demand {
    pub const PLAIN: Self = Self { code: Code::TypeMismatch, declared: None };

    pub fn declared(span: Span) -> Self {
        Self { code: Code::TypeMismatch, declared: Some(span) }
    }

    pub fn argument(parameter: Span) -> Self {
        Self { code: Code::WrongArguments, declared: Some(parameter) }
    }
}

impl<'a> Checker<'_, 'a> {
    /// Gives the operand the type, or reports why it cannot have it.
    pub(super) fn coerce(&mut self, operand: Operand<'a>, to: TypeId, demand: Demand) -> Term {
        let span = operand.span;
        let nature = self.env.model.nature(to);
        if let TypeKind::Meta(bound) = nature
            && let Some(ty) = costs::as_type(self.env, &operand)
                .filter(|_| operand.as_value().is_none_or(|it| it.as_constant().is_some()))
        {
            return match relations::fits_bound(self.env, ty, bound) {
                true => Term::of_type(ty, span).retyped(to),
                false => {
                    let message =
                        format!("{} does not derive from {}", self.env.type_name(ty), self.env.type_name(bound));
                    self.env.fail(Diagnostic::new(demand.code, span, message))
                }
            };
        }
        let term = match (operand.kind, nature) {
            (kind, TypeKind::Error) => {
                self.discard([Operand { kind, span }]);
                Term::error(span)
            }
            (OperandKind::Whole(value), _) if self.env.model.is_integer(to) => self.whole_number(value, span),
            (OperandKind::Routines(overloads), _) => match costs::overload_of_type(self.env, &overloads, to) {
                Some(chosen) => self.routine_value(chosen, *overloads, to, span),
                None if self.env.model.function(to).is_some()
                    && costs::getter_types(self.env, &overloads)
                        .iter()
                        .all(|&it| self.env.model.function(it).is_none()) =>
                {
                    let routine = overloads.candidates[0].routine;
                    self.env.usage.mark_used(self.env.model.routines[routine].span);
                    Term::new(TermKind::Error, self.env.signature_of(routine), span)
                }
                None => self.get(*overloads, Some(to), span),
            },
            (OperandKind::Lambda(lambda), TypeKind::Function(signature)) => {
                self.lambda(lambda, span, Some(self.env.model.types.signature(signature).clone()), false)
            }
            (OperandKind::Choice(arms, last), _) => {
                let arms =
                    arms.into_iter().map(|(condition, value)| (condition, self.coerce(value, to, demand))).collect();
                conditional(arms, self.coerce(*last, to, demand), to, span)
            }
            (kind @ (OperandKind::List(_) | OperandKind::Pairs(_)), _)
                if costs::can_be_literal(&self.env.model, &kind, to) =>
            {
                self.literal(kind, to, demand, span)
            }
            (OperandKind::Type(named), _) if named.spelling == Spelling::Name && !self.env.model.is_root(to) => {
                let (name, wanted) = (self.env.type_name(named.ty), self.env.type_name(to));
                let diagnostic =
                    Diagnostic::new(demand.code, span, format!("expected {wanted}, found the type {name}"));
                self.env.fail(diagnostic.help(format!("`{name}()` makes a new value of it")))
            }
            (kind, _) => self.value_of(Operand { kind, span }),
        };
        self.convert(term, to, demand)
    }

    fn whole_number(&mut self, value: f64, span: Span) -> Term {
        match value as i64 {
            whole if whole as f64 == value && whole != i64::MAX => Term::integer(whole, span),
            _ if value.fract() != 0.0 => Term::constant(Constant::Float(value), TypeId::FLOAT, span),
            _ => self.env.fail(Diagnostic::new(
                Code::OutOfRange,
                span,
                format!("{} does not fit in Integer", self.env.quote(span)),
            )),
        }
    }

    /// Converts a term implicitly, or reports why it cannot be converted. [`Self::coerce`] does that for any operand.
    pub(super) fn convert(&mut self, term: Term, to: TypeId, demand: Demand) -> Term {
        let span = term.span;
        if term.ty == to {
            return term;
        }
        if let Some(class) = self.env.model.class_of(to).filter(|_| term.ty == TypeId::NIL)
            && let Some(uses) = &mut self.env.declarations.classes[class].early_uses
        {
            uses.given_nil.get_or_insert(span);
        }
        if let Some(code) = as_character(&term).filter(|_| self.env.model.nature(to) == TypeKind::Character) {
            return Term::constant(Constant::Integer(code), to, span);
        }
        match relations::plan(self.env, term.ty, to).map(|plan| plan.0) {
            _ if term.is_error() || to == TypeId::ERROR => Term::error(span),
            None => self.mismatch(&term, to, demand),
            Some(Plan::Retype) => term.retyped(to),
            Some(Plan::NoType) => self.env.model.blank_term(to, span),
            Some(Plan::Simple(Conversion::ToFloat)) => constants::floated(&self.env.model, term).retyped(to),
            Some(Plan::Simple(Conversion::Range)) => self.in_range(term, to, demand.declared),
            Some(Plan::Simple(conversion)) => term.converted(conversion, to),
            Some(Plan::CharactersToText) if self.env.model.is_textual(term.ty) => {
                constants::join(vec![term], span).retyped(to)
            }
            Some(Plan::CharactersToText) => Term::stub(&stubs::TEXT_FROM_CHARACTERS, vec![term], to, span),
            Some(Plan::SizedCopy(extent)) => {
                let [first, count] = [extent.first, extent.count].map(|it| Term::integer(it.unwrap_or(0), span));
                self.sized_copy(term, to, first, count)
            }
            Some(Plan::CopyFields(from, class)) => self.copied_fields(term, from, class),
            Some(Plan::CopyElements) => self.converted_elements(term, to),
            Some(Plan::Adopt(class, interface)) => {
                inheritance::adopt(self.env, class, interface);
                term.retyped(to)
            }
        }
    }

    /// Checks an integer against the bounds of the type: now if it is constant, and otherwise at run time.
    pub(super) fn in_range(&mut self, term: Term, to: TypeId, declared: Option<Span>) -> Term {
        let (Some(value), Some((min, max))) = (term.as_integer(), self.env.model.bounds(to)) else {
            return term.converted(Conversion::Range, to);
        };
        if (min..=max).contains(&value) {
            return term.retyped(to);
        }
        let name = self.env.type_name(to);
        let holds = format!("{name} holds {min} to {max}");
        let declared = self
            .env
            .model
            .class_of(to)
            .and_then(|class| self.env.declarations.classes[class].syntax?.base)
            .map(|base| base.span)
            .or(declared);
        let diagnostic = Diagnostic::new(Code::OutOfRange, term.span, format!("{value} does not fit in {name}"));
        let diagnostic =
            self.env.citing(diagnostic.label(format!("this is {value}")), declared.unwrap_or_default(), holds.clone());
        self.env.fail(if diagnostic.related.is_empty() { diagnostic.help(holds) } else { diagnostic })
    }

    pub(super) fn sized_copy(&self, array: Term, to: TypeId, first: Term, count: Term) -> Term {
        let span = array.span;
        Term::stub(&stubs::ARRAY_MAKE_SIZED, vec![array, Term::of_type(to, span), first, count], to, span)
    }

    fn copied_fields(&mut self, source: Term, from: ClassId, to: ClassId) -> Term {
        let (span, mut before) = (source.span, Vec::new());
        let source = self.env.stable(source, &mut before);
        let values = self
            .env
            .model
            .all_fields(from)
            .into_iter()
            .map(|field| self.env.model.field_of(source.clone(), field, span).into());
        self.filled_instance(to, None, values.collect(), Demand::PLAIN, span).after(before)
    }

    /// A new array of each element of `source`, converted.
    pub(super) fn converted_elements(&mut self, source: Term, to: TypeId) -> Term {
        let (span, mut before) = (source.span, Vec::new());
        let source = self.env.model.counted_from_zero(source);
        let source = self.env.stable(source, &mut before);
        let offset = self.env.temporary(TypeId::INTEGER, span);
        let element = self.env.model.element_of(source.clone(), self.env.model.read(offset, span), span);
        let element =
            self.convert(element, self.env.model.array(to).map_or(TypeId::ERROR, |array| array.0), Demand::PLAIN);
        let count = Term::new(TermKind::Length(Box::new(source)), TypeId::INTEGER, span);
        let generation = Generation { first: Term::integer(0, span), count, offset: Some(offset), element };
        Term::new(TermKind::Generate(Box::new(generation)), to, span).after(before)
    }

    fn mismatch(&mut self, term: &Term, to: TypeId, demand: Demand) -> Term {
        if term.ty == TypeId::VOID {
            return self.gives_no_value(term.span);
        }
        let (wanted, found) = (self.env.type_name(to), self.env.type_name(term.ty));
        let diagnostic = Diagnostic::new(demand.code, term.span, format!("expected {wanted}, found {found}"));
        let diagnostic = self.env.citing(
            diagnostic.label(format!("this is {found}")),
            demand.declared.unwrap_or_default(),
            format!("this asks for {wanted}"),
        );
        let help = unknown::conversion_advice(self.env, term, to);
        self.env.fail(Diagnostic { help, ..diagnostic })
    }

    /// Checks an expression that must have a value, and gives it its natural type.
    pub(super) fn value(&mut self, syntax: &'a Expression) -> Term {
        let operand = self.operand(syntax, None);
        self.value_of(operand)
    }

    pub(super) fn value_of(&mut self, operand: Operand<'a>) -> Term {
        let term = self.natural_term(operand);
        if term.ty == TypeId::VOID { self.gives_no_value(term.span) } else { term }
    }

    fn gives_no_value(&mut self, call: Span) -> Term {
        let diagnostic = Diagnostic::new(Code::TypeMismatch, call, format!("{} gives no value", self.env.quote(call)));
        self.env.fail(diagnostic.help("only a routine with a result type, `Name(...) : Type`, can be used as a value"))
    }

    /// The operand as a term of its natural type. Unlike [`Self::value_of`], this allows a call without a result.
    pub(super) fn natural_term(&mut self, operand: Operand<'a>) -> Term {
        let span = operand.span;
        match operand.kind {
            OperandKind::Value(term) => term,
            OperandKind::Whole(value) => Term::constant(Constant::Float(value), TypeId::FLOAT, span),
            OperandKind::Type(named) if named.spelling == Spelling::Applied => self.call_type(named, Vec::new(), span),
            OperandKind::Type(named) => Term::of_type(named.ty, span),
            OperandKind::Generic(generic, _) => type_names::missing_type_arguments(self.env, generic, span),
            OperandKind::Routines(overloads) => self.get(*overloads, None, span),
            OperandKind::Range(bounds) => self.range_value(*bounds, span),
            OperandKind::Lambda(lambda) => self.lambda(lambda, span, None, true),
            OperandKind::Choice(ref arms, ref last)
                if costs::shared_type(self.env, arms.iter().map(|arm| &arm.1).chain([&**last])).is_none() =>
            {
                let ty = costs::natural_type(self.env, &arms[0].1);
                self.coerce(operand, ty, Demand::PLAIN)
            }
            OperandKind::List(_) | OperandKind::Pairs(_) | OperandKind::Choice(..) => {
                let ty = costs::natural_type(self.env, &operand);
                self.coerce(operand, ty, Demand::PLAIN)
            }
        }
    }

    /// Checks what an erroneous call or assignment was given, so that its own errors and uses are not lost.
    pub(super) fn discard(&mut self, operands: impl IntoIterator<Item = Operand<'a>>) {
        for operand in operands {
            match operand.kind {
                OperandKind::Lambda(lambda) if lambda.signature.is_some() => {
                    _ = self.lambda(lambda, operand.span, None, true)
                }
                OperandKind::Lambda(_) => _ = self.env.report.incomplete.insert(operand.span.file),
                OperandKind::List(items) => self.discard(items),
                _ => {}
            }
        }
    }
}
