//! Implicit conversions: which exist, what each costs an overload, and the terms that carry them out.

use vidi_runtime::stubs;

use super::Checker;
use super::operand::{Operand, OperandKind, Spelling};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{ClassId, Constant, Conversion, Extent, Generation, Term, TermKind, TypeId, TypeKind};
use crate::source::Span;

/// The cost of one conversion. The smaller amounts added to it only order conversions that count the same.
pub const ONE: u32 = 100;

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

#[derive(Clone, Copy)]
enum Plan {
    Retype,
    Simple(Conversion),
    /// Nil as a `Type`.
    NoType,
    CharactersToText,
    /// To a sized array, from one whose count is known only at run time.
    SizedCopy(Extent),
    CopyFields(ClassId, ClassId),
    CopyElements,
    Adopt(ClassId, ClassId),
}

impl<'a> Checker<'a> {
    pub(super) fn type_cost(&mut self, from: TypeId, to: TypeId) -> Option<u32> {
        self.plan(from, to).map(|plan| plan.1)
    }

    fn plan(&mut self, from: TypeId, to: TypeId) -> Option<(Plan, u32)> {
        let model = &self.model;
        if model.types.same(from, to) || from == TypeId::ERROR || to == TypeId::ERROR {
            return Some((Plan::Retype, 0));
        }
        if let Some(height) = model.ancestry(from).position(|ty| model.types.same(ty, to)) {
            let plan =
                if model.is_root(to) && model.is_value(from) { Plan::Simple(Conversion::Box) } else { Plan::Retype };
            return Some((plan, ONE + height.min(15) as u32 + if model.is_root(to) { 30 } else { 0 }));
        }
        if model.underlying(from) != from && model.underlying(to) != to {
            return None;
        }
        self.plan_by_nature(from, to)
            .map(|plan| (plan, ONE + if self.model.nature(to) == TypeKind::Float { 25 } else { 20 }))
    }

    /// Between types that are held alike, or nearly.
    fn plan_by_nature(&mut self, from: TypeId, to: TypeId) -> Option<Plan> {
        let model = &self.model;
        match (model.nature(from), model.nature(to)) {
            (TypeKind::Void, _) | (_, TypeKind::Void) => None,
            (TypeKind::Nil, TypeKind::Meta(_)) => Some(Plan::NoType),
            (TypeKind::Nil, _) => (!model.is_value(to)).then_some(Plan::Retype),
            _ if model.is_integer(from) && model.is_integer(to) => {
                let ((low, high), (min, max)) = (model.bounds(from)?, model.bounds(to)?);
                Some(if min <= low && high <= max { Plan::Retype } else { Plan::Simple(Conversion::Range) })
            }
            (_, TypeKind::Float) if model.is_integer(from) => Some(Plan::Simple(Conversion::ToFloat)),
            _ if model.types.same(model.underlying(from), model.underlying(to)) => Some(Plan::Retype),
            (TypeKind::Meta(own), TypeKind::Meta(bound)) => model.derives_from(own, bound).then_some(Plan::Retype),
            (TypeKind::Character, TypeKind::Text)
            | (TypeKind::Array { element: TypeId::CHARACTER, .. }, TypeKind::Text) => Some(Plan::CharactersToText),
            (TypeKind::Array { element, extent }, TypeKind::Array { element: wanted, extent: size }) => {
                self.plan_for_arrays((element, extent), (wanted, size))
            }
            _ => self.plan_for_classes(model.object_class(from)?, model.object_class(to)?),
        }
    }

    fn plan_for_arrays(&mut self, from: (TypeId, Option<Extent>), to: (TypeId, Option<Extent>)) -> Option<Plan> {
        if !self.model.types.same(from.0, to.0) {
            let copies = matches!(self.plan(from.0, to.0)?.0, Plan::CopyFields(..));
            return (copies && to.1.is_none()).then_some(Plan::CopyElements);
        }
        match (from.1.and_then(|extent| extent.count), to.1.filter(|extent| extent.count.is_some())) {
            (_, None) => Some(Plan::Retype),
            (Some(count), Some(extent)) => (Some(count) == extent.count).then_some(Plan::Retype),
            (None, Some(extent)) => Some(Plan::SizedCopy(extent)),
        }
    }

    fn plan_for_classes(&mut self, from: ClassId, to: ClassId) -> Option<Plan> {
        if self.conformance(from, to).is_ok() {
            return Some(Plan::Adopt(from, to));
        }
        if !self.model.classes[from].name.is_empty() {
            return None;
        }
        let (own, wanted) = (self.field_types(from)?, self.field_types(to)?);
        let is_alike = |checker: &mut Self, a: TypeId, b: TypeId| {
            checker.model.types.same(a, b) || matches!(checker.plan(a, b), Some((Plan::CopyFields(..), _)))
        };
        (own.len() == wanted.len() && own.into_iter().zip(wanted).all(|(a, b)| is_alike(self, a, b)))
            .then_some(Plan::CopyFields(from, to))
    }

    /// The types of the fields of a class that can be made without arguments.
    pub(super) fn field_types(&mut self, class: ClassId) -> Option<Vec<TypeId>> {
        let initialiser = self.model.classes[class].initialiser?;
        let fields = self.takes_no_arguments(initialiser).then(|| self.model.all_fields(class))?;
        Some(fields.into_iter().map(|field| self.variable_type(field, self.model.variables[field].span)).collect())
    }

    /// What it costs to give the operand this type, if it can have it.
    pub(super) fn cost(&mut self, operand: &Operand<'a>, to: TypeId) -> Option<u32> {
        let nature = self.model.nature(to);
        match (&operand.kind, nature) {
            (_, TypeKind::Error) => Some(0),
            (OperandKind::Value(term), TypeKind::Character) if as_character(term).is_some() => Some(ONE),
            (OperandKind::Whole(_), _) if self.model.is_integer(to) => Some(ONE),
            (_, TypeKind::Meta(bound)) if let Some(ty) = self.as_type(operand) => {
                self.fits_bound(ty, bound).then_some(0)
            }
            (OperandKind::Routines(overloads), _) => {
                if self.overload_of_type(overloads, to).is_some() {
                    return Some(0);
                }
                let types = self.getter_types(overloads);
                let is_unusable = types.is_empty() && self.model.is_root(to);
                types.into_iter().filter_map(|ty| self.type_cost(ty, to)).min().or(is_unusable.then_some(3 * ONE))
            }
            (OperandKind::Lambda(lambda), TypeKind::Function(signature)) => {
                self.lambda_fits(lambda, signature).then_some(0)
            }
            (OperandKind::Choice(arms, last), _) => arms
                .iter()
                .map(|arm| &arm.1)
                .chain([&**last])
                .try_fold(0, |most, arm| Some(most.max(self.cost(arm, to)?))),
            (OperandKind::List(_) | OperandKind::Pairs(_), _) if !self.model.is_root(to) => {
                self.literal_cost(operand, to)
            }
            (OperandKind::List(_), _) => self.type_cost(TypeId::DATA, to).map(|_| 2 * ONE),
            _ => {
                let ty = self.natural_type(operand);
                self.type_cost(ty, to)
            }
        }
    }

    fn fits_bound(&mut self, ty: TypeId, bound: TypeId) -> bool {
        self.model.derives_from(ty, bound) || matches!(self.plan(ty, bound), Some((Plan::Adopt(..), _)))
    }

    /// Only the number of a lambda's own parameters is compared here; their types are when it has been checked.
    fn lambda_fits(
        &self,
        lambda: &crate::front::vidi::syntax::tree::Lambda,
        signature: crate::front::vidi::model::SignatureId,
    ) -> bool {
        let count = lambda.signature.as_ref().map(|own| super::generics::each_parameter(&own.parameters).count());
        count.is_none_or(|count| count == self.model.types.signature(signature).parameters.len())
    }

    /// Gives the operand the type, or reports why it cannot have it.
    pub(super) fn coerce(&mut self, operand: Operand<'a>, to: TypeId, demand: Demand) -> Term {
        let span = operand.span;
        let nature = self.model.nature(to);
        if let TypeKind::Meta(bound) = nature
            && let Some(ty) =
                self.as_type(&operand).filter(|_| operand.as_value().is_none_or(|it| it.as_constant().is_some()))
        {
            return match self.fits_bound(ty, bound) {
                true => Term::of_type(ty, span).retyped(to),
                false => {
                    let message = format!("{} does not derive from {}", self.type_name(ty), self.type_name(bound));
                    self.fail(Diagnostic::new(demand.code, span, message))
                }
            };
        }
        let term = match (operand.kind, nature) {
            (kind, TypeKind::Error) => {
                self.discard([Operand { kind, span }]);
                Term::error(span)
            }
            (OperandKind::Whole(value), _) if self.model.is_integer(to) => self.whole_number(value, span),
            (OperandKind::Routines(overloads), _) => match self.overload_of_type(&overloads, to) {
                Some(chosen) => self.routine_value(chosen, *overloads, to, span),
                None if self.model.function(to).is_some()
                    && self.getter_types(&overloads).iter().all(|&it| self.model.function(it).is_none()) =>
                {
                    let routine = overloads.candidates[0].routine;
                    self.obligations.used.insert(self.model.routines[routine].span);
                    Term::new(TermKind::Error, self.signature_of(routine), span)
                }
                None => self.get(*overloads, Some(to), span),
            },
            (OperandKind::Lambda(lambda), TypeKind::Function(signature)) => {
                self.lambda(lambda, span, Some(self.model.types.signature(signature).clone()), false)
            }
            (OperandKind::Choice(arms, last), _) => {
                let arms =
                    arms.into_iter().map(|(condition, value)| (condition, self.coerce(value, to, demand))).collect();
                conditional(arms, self.coerce(*last, to, demand), to, span)
            }
            (kind @ (OperandKind::List(_) | OperandKind::Pairs(_)), _) if self.can_be_literal(&kind, to) => {
                self.literal(kind, to, demand, span)
            }
            (OperandKind::Type(named), _) if named.spelling == Spelling::Name && !self.model.is_root(to) => {
                let (name, wanted) = (self.type_name(named.ty), self.type_name(to));
                let diagnostic =
                    Diagnostic::new(demand.code, span, format!("expected {wanted}, found the type {name}"));
                self.fail(diagnostic.help(format!("`{name}()` makes a new value of it")))
            }
            (kind, _) => self.value_of(Operand { kind, span }),
        };
        self.convert(term, to, demand)
    }

    fn whole_number(&mut self, value: f64, span: Span) -> Term {
        match value as i64 {
            whole if whole as f64 == value && whole != i64::MAX => Term::integer(whole, span),
            _ if value.fract() != 0.0 => Term::constant(Constant::Float(value), TypeId::FLOAT, span),
            _ => self.fail(Diagnostic::new(
                Code::OutOfRange,
                span,
                format!("{} does not fit in Integer", self.quote(span)),
            )),
        }
    }

    pub(super) fn convert(&mut self, term: Term, to: TypeId, demand: Demand) -> Term {
        let span = term.span;
        if term.ty == to {
            return term;
        }
        if let Some(code) = as_character(&term).filter(|_| self.model.nature(to) == TypeKind::Character) {
            return Term::constant(Constant::Integer(code), to, span);
        }
        match self.plan(term.ty, to).map(|plan| plan.0) {
            _ if term.is_error() || to == TypeId::ERROR => Term::error(span),
            None => self.mismatch(&term, to, demand),
            Some(Plan::Retype) => term.retyped(to),
            Some(Plan::NoType) => self.blank(to, span),
            Some(Plan::Simple(Conversion::ToFloat)) => self.floated(term).retyped(to),
            Some(Plan::Simple(Conversion::Range)) => self.in_range(term, to, demand.declared),
            Some(Plan::Simple(conversion)) => term.converted(conversion, to),
            Some(Plan::CharactersToText) if self.model.is_textual(term.ty) => self.join(vec![term], span).retyped(to),
            Some(Plan::CharactersToText) => Term::stub(&stubs::TEXT_FROM_CHARACTERS, vec![term], to, span),
            Some(Plan::SizedCopy(extent)) => {
                let [first, count] = [extent.first, extent.count].map(|it| Term::integer(it.unwrap_or(0), span));
                self.sized_copy(term, to, first, count)
            }
            Some(Plan::CopyFields(from, class)) => self.copied_fields(term, from, class),
            Some(Plan::CopyElements) => self.converted_elements(term, to),
            Some(Plan::Adopt(class, interface)) => {
                self.adopt(class, interface);
                term.retyped(to)
            }
        }
    }

    /// To a type that the value's own is known to derive from.
    pub(super) fn upcast(&mut self, term: Term, to: TypeId) -> Term {
        if self.model.is_root(to) && self.model.is_value(term.ty) {
            term.converted(Conversion::Box, to)
        } else {
            term.retyped(to)
        }
    }

    /// An integer, checked against the bounds of the type: now if it is constant.
    pub(super) fn in_range(&mut self, term: Term, to: TypeId, declared: Option<Span>) -> Term {
        let (Some(value), Some((min, max))) = (term.as_integer(), self.model.bounds(to)) else {
            return term.converted(Conversion::Range, to);
        };
        if (min..=max).contains(&value) {
            return term.retyped(to);
        }
        let name = self.type_name(to);
        let holds = format!("{name} holds {min} to {max}");
        let declared = self
            .model
            .class_of(to)
            .and_then(|class| self.declarations.classes[class].syntax?.base)
            .map(|base| base.span)
            .or(declared);
        let diagnostic = Diagnostic::new(Code::OutOfRange, term.span, format!("{value} does not fit in {name}"));
        let diagnostic =
            self.citing(diagnostic.label(format!("this is {value}")), declared.unwrap_or_default(), holds.clone());
        self.fail(if diagnostic.related.is_empty() { diagnostic.help(holds) } else { diagnostic })
    }

    pub(super) fn sized_copy(&self, array: Term, to: TypeId, first: Term, count: Term) -> Term {
        let span = array.span;
        Term::stub(&stubs::ARRAY_MAKE_SIZED, vec![array, Term::of_type(to, span), first, count], to, span)
    }

    fn copied_fields(&mut self, source: Term, from: ClassId, to: ClassId) -> Term {
        let (span, mut before) = (source.span, Vec::new());
        let source = self.stable(source, &mut before);
        let values =
            self.model.all_fields(from).into_iter().map(|field| self.field_of(source.clone(), field, span).into());
        self.filled_instance(to, None, values.collect(), Demand::PLAIN, span).after(before)
    }

    /// A new array of each element of `source`, converted.
    pub(super) fn converted_elements(&mut self, source: Term, to: TypeId) -> Term {
        let (span, mut before) = (source.span, Vec::new());
        let source = self.counted_from_zero(source);
        let source = self.stable(source, &mut before);
        let offset = self.temporary(TypeId::INTEGER, span);
        let element = self.element_of(source.clone(), self.read(offset, span), span);
        let element = self.convert(element, self.model.array(to).map_or(TypeId::ERROR, |array| array.0), Demand::PLAIN);
        let count = Term::new(TermKind::Length(Box::new(source)), TypeId::INTEGER, span);
        let generation = Generation { first: Term::integer(0, span), count, offset: Some(offset), element };
        Term::new(TermKind::Generate(Box::new(generation)), to, span).after(before)
    }

    pub(super) fn mismatch(&mut self, term: &Term, to: TypeId, demand: Demand) -> Term {
        if term.ty == TypeId::VOID {
            return self.gives_no_value(term.span);
        }
        let (wanted, found) = (self.type_name(to), self.type_name(term.ty));
        let diagnostic = Diagnostic::new(demand.code, term.span, format!("expected {wanted}, found {found}"));
        let diagnostic = self.citing(
            diagnostic.label(format!("this is {found}")),
            demand.declared.unwrap_or_default(),
            format!("this asks for {wanted}"),
        );
        let help = self.conversion_advice(term, to);
        self.fail(Diagnostic { help, ..diagnostic })
    }
}

/// A one-character text constant, as that character's code.
pub fn as_character(term: &Term) -> Option<i64> {
    let TermKind::Constant(Constant::Text(text)) = &term.kind else { return None };
    let mut characters = text.chars();
    characters.next().filter(|_| characters.next().is_none()).map(|character| character as i64)
}

fn conditional(mut arms: Vec<(Term, Term)>, last: Term, ty: TypeId, span: Span) -> Term {
    match arms.iter().position(|arm| arm.0.as_boolean() != Some(false)) {
        None if last.as_constant().is_some() => last,
        Some(taken) if arms[taken].0.as_boolean().is_some() && arms[taken].1.as_constant().is_some() => {
            arms.swap_remove(taken).1
        }
        _ => Term::new(TermKind::Conditional(arms, Box::new(last)), ty, span),
    }
}
