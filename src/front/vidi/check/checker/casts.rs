//! Checks `Class(...)`, which makes an instance or casts, and the type test `is`.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::{self, has_quotient};
use crate::front::vidi::check::operand::{Bounds, NamedType, Operand, OperandKind, Spelling};
use crate::front::vidi::check::relations;
use crate::front::vidi::check::resolve::{costs, type_names, unknown};
use crate::front::vidi::model::{Action, ClassId, Conversion, Term, TermKind, TypeId, TypeKind};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn call_type(&mut self, named: NamedType, mut arguments: Vec<Operand<'a>>, span: Span) -> Term {
        let initialiser = self.env.model.initialiser_of(named.ty);
        let fits = initialiser.is_some_and(|it| costs::call_cost(self.env, it, &arguments).is_some());
        if let Some(record) = self.env.model.record(named.ty).filter(|_| !fits)
            && self.gives_every_part(record, &arguments)
        {
            return self.filled_instance(
                record,
                named.outer.map(|outer| *outer),
                arguments,
                Demand::argument(Span::default()),
                span,
            );
        }
        let has_parameters = initialiser.is_some_and(|it| !self.env.model.routines[it].parameters.is_empty());
        let has_fields =
            self.env.model.object_class(named.ty).is_some_and(|class| !self.env.model.all_fields(class).is_empty());
        let are_values =
            arguments.iter().all(|argument| argument.as_value().is_some_and(|it| self.env.model.is_value(it.ty)));
        if has_fields
            && !has_parameters
            && self.env.model.record(named.ty).is_none()
            && !arguments.is_empty()
            && (are_values || arguments.len() > 1)
        {
            return self.lacks_parameters(named.ty, arguments, span);
        }
        if arguments.len() == 1 && !fits && (!has_parameters || self.may_be_cast(&arguments[0], named.ty)) {
            return self.cast(arguments.remove(0), named.ty, span);
        }
        let passed = match initialiser {
            Some(initialiser) => self.pass_arguments(initialiser, arguments, span).0,
            None if arguments.is_empty() => Vec::new(),
            None => {
                self.discard(arguments);
                let message = format!("a cast to {} takes one value", self.env.type_name(named.ty));
                return self.env.fail(Diagnostic::new(Code::WrongArguments, span, message));
            }
        };
        self.instantiate(named.ty, named.outer.map(|outer| *outer), passed, span)
    }

    /// Reports `Point(1, 2)` for a class that has fields but no parameters. With one argument the call could also be
    /// meant as a cast, so the message covers that.
    fn lacks_parameters(&mut self, class: TypeId, arguments: Vec<Operand<'a>>, span: Span) -> Term {
        let (name, given) =
            (self.env.type_name(class), self.env.quote(arguments[0].span.to(arguments[arguments.len() - 1].span)));
        let (code, fault) = if arguments.len() == 1 {
            (Code::TypeMismatch, ", and this value cannot be cast to it")
        } else {
            (Code::WrongArguments, "")
        };
        let help = format!(
            "fill its fields in order with `X : {name} := [{given}]`, or give it parameters: `{name}(...) is SomeThing {{ ... }}`"
        );
        self.discard(arguments);
        self.env.fail(Diagnostic::new(code, span, format!("{name} has no parameters{fault}")).help(help))
    }

    fn may_be_cast(&mut self, operand: &Operand<'a>, to: TypeId) -> bool {
        let from = costs::natural_type(self.env, operand);
        self.env.model.derives_from(from, to) || relations::is_downcast(&self.env.model, from, to)
    }

    fn cast(&mut self, operand: Operand<'a>, to: TypeId, span: Span) -> Term {
        if matches!(
            operand.kind,
            OperandKind::List(_) | OperandKind::Pairs(_) | OperandKind::Lambda(_) | OperandKind::Whole(_)
        ) || self.env.model.function(to).is_some() && operand.as_value().is_none()
        {
            return self.coerce(operand, to, Demand::PLAIN);
        }
        let value = self.value_of(operand);
        self.env.lint(|lints| lints.cast(&value, to, span));
        let plain = self.env.model.underlying(value.ty);
        let is_counted = |ty| self.env.model.is_integer(ty) || self.env.model.items(ty).is_some();
        let is_item_cast =
            is_counted(plain) && is_counted(to) && self.env.model.is_integer(plain) != self.env.model.is_integer(to);
        let operand = Operand::from(value);
        // What a `Type` variable is known to hold may fit the bound, but the variable still has to be cast.
        let is_type_variable = operand.as_value().is_some_and(|it| it.as_constant().is_none())
            && matches!(self.env.model.nature(plain), TypeKind::Meta(_));
        let converts = match is_type_variable {
            true => operand.as_value().and_then(|it| relations::conversion_cost(self.env, it.ty, to)).is_some(),
            false => costs::cost(self.env, &operand, to).is_some(),
        };
        let value = self.natural_term(operand);
        let cast = match () {
            () if converts => self.convert(value, to, Demand::PLAIN),
            () if is_item_cast => self.in_range(value.retyped(TypeId::INTEGER), to, None),
            () if let (TypeKind::Meta(_), TypeKind::Meta(bound)) =
                (self.env.model.nature(plain), self.env.model.nature(to)) =>
            {
                self.bounded_cast(value, bound).retyped(to)
            }
            () if relations::is_downcast(&self.env.model, value.ty, to) => self.checked_cast(value, to),
            () if relations::conversion_cost(self.env, plain, to).is_some() => {
                self.convert(value.retyped(plain), to, Demand::PLAIN)
            }
            () => {
                let message = format!("{} cannot be cast to {}", self.env.type_name(value.ty), self.env.type_name(to));
                let help = unknown::conversion_advice(self.env, &value, to)
                    .or(Some("a cast only goes up or down one family of classes".into()));
                self.env.fail(Diagnostic { help, ..Diagnostic::new(Code::TypeMismatch, span, message) })
            }
        };
        // A quotient that is cast to an integer stays whole, even where it is then used as a Float.
        match cast.as_constant() {
            _ if !has_quotient(&cast) => Term { span, ..cast },
            Some(constant) => Term::constant(constant, to, span),
            None => Term { span, ..cast }.converted(Conversion::Retype, to),
        }
    }

    /// Raises `InvalidCast` unless the type that the value holds derives from the bound.
    fn bounded_cast(&mut self, value: Term, bound: TypeId) -> Term {
        let (span, mut actions) = (value.span, Vec::new());
        let value = self.env.stable(value, &mut actions);
        let derives = self.is_of_type(value.clone(), bound, span);
        let parts = vec![
            self.env.model.text_of(value.clone()),
            Term::text(format!(" does not derive from {}", self.env.type_name(bound)), span),
        ];
        actions.push(self.raise_unless(derives, "InvalidCast", constants::join(parts, span)));
        value.after(actions)
    }

    /// Raises `InvalidCast` unless the reference or the boxed value is of the type.
    pub(super) fn checked_cast(&mut self, value: Term, to: TypeId) -> Term {
        self.note_run_time_test(to);
        match self.env.model.array(to) {
            _ if value.ty == to => value,
            // A closure has the class of its signature, whatever name that has been given.
            _ if self.env.model.function(to).is_some() => {
                value.converted(Conversion::Cast, self.env.model.underlying(to)).retyped(to)
            }
            // The lowering trusts a constant count, so that is checked too.
            Some((element, Some(extent))) if extent.count.is_some() => {
                let growable = self.env.model.types.array(element, None);
                let span = value.span;
                let [first, count] = [extent.first, extent.count].map(|it| Term::integer(it.unwrap_or(0), span));
                let array = value.converted(Conversion::Cast, growable);
                Term::stub(&stubs::ARRAY_CAST_SIZED, vec![array, Term::of_type(to, span), first, count], to, span)
            }
            _ => value.converted(Conversion::Cast, to),
        }
    }

    /// Records a test for an interface, so that the classes which fit it are found later.
    fn note_run_time_test(&mut self, ty: TypeId) {
        let interface = self.env.model.object_class(ty).filter(|&class| self.env.model.is_interface(class));
        self.env.obligations.tested_interfaces.extend(interface);
    }

    /// Checks `value is ty`. With a type on the left, it asks whether that type derives from the other.
    pub(super) fn type_test(&mut self, value: Operand<'a>, ty: Operand<'a>, span: Span) -> Term {
        let is_left_a_type = matches!(&value.kind, OperandKind::Type(named) if named.spelling != Spelling::Applied);
        let (left, wanted) =
            (costs::as_type(self.env, &value).filter(|_| is_left_a_type), costs::as_type(self.env, &ty));
        if let (Some(left), Some(wanted)) = (left, wanted) {
            let base = if let TypeKind::Meta(bound) = self.env.model.types.kind(wanted) { bound } else { wanted };
            return Term::boolean(wanted == TypeId::TYPE || self.env.model.derives_from(left, base), span);
        }
        let value = self.value_of(value);
        match (wanted, ty.kind) {
            // A call may have changed the place since an earlier test narrowed it, and asking must not raise.
            (Some(wanted), _)
                if !self.env.model.derives_from(value.ty, wanted)
                    && !self.env.model.derives_from(value.ty, TypeId::TYPE) =>
            {
                self.is_of_type(value.unnarrowed().clone(), wanted, span)
            }
            (Some(wanted), _) => self.is_of_type(value, wanted, span),
            (None, OperandKind::Generic(generic, _)) => type_names::missing_type_arguments(self.env, generic, ty.span),
            (None, kind) => {
                let ty = self.coerce(Operand { kind, span: ty.span }, TypeId::TYPE, Demand::PLAIN);
                if matches!(self.env.model.nature(value.ty), TypeKind::Meta(_)) {
                    return Term::stub(&stubs::DERIVES_FROM, vec![value, ty], TypeId::BOOLEAN, span);
                }
                let value = self.env.model.upcast(value, TypeId::SOMETHING);
                self.is_of_run_time_type(value, ty, span)
            }
        }
    }

    pub(super) fn is_of_type(&mut self, value: Term, wanted: TypeId, span: Span) -> Term {
        self.note_run_time_test(wanted);
        let is_type = matches!(self.env.model.nature(value.ty), TypeKind::Meta(_)) && wanted != TypeId::TYPE;
        match self.env.model.types.kind(wanted) {
            _ if value.is_error() || wanted == TypeId::ERROR => Term::error(span),
            kind if is_type => {
                let base = if let TypeKind::Meta(bound) = kind { bound } else { wanted };
                Term::stub(&stubs::DERIVES_FROM, vec![value, Term::of_type(base, span)], TypeId::BOOLEAN, span)
            }
            _ if !self.env.model.is_value(value.ty) => {
                let wanted = self.env.model.function(wanted).map_or(wanted, |_| self.env.model.underlying(wanted));
                Term::new(TermKind::Is(Box::new(value), wanted), TypeId::BOOLEAN, span)
            }
            TypeKind::Range { min, max } if self.env.model.is_integer(value.ty) => {
                let bounds =
                    Bounds { low: Term::integer(min, span), high: Term::integer(max, span), is_exclusive: false };
                self.is_within(value, bounds, span)
            }
            _ => {
                Term::boolean(self.env.model.derives_from(value.ty, wanted), span).after(vec![Action::evaluate(value)])
            }
        }
    }

    /// Whether `Name(arguments)` gives the record its fields as well as its parameters, and is no cast.
    fn gives_every_part(&mut self, record: ClassId, arguments: &[Operand<'a>]) -> bool {
        let (ty, types) = (self.env.model.classes[record].ty, costs::field_types(self.env, record).unwrap_or_default());
        match (arguments, &types[..]) {
            _ if types.len() == self.env.model.classes[record].parameters.len() => false,
            ([only], &[part]) if costs::cost(self.env, only, part).is_some() => {
                costs::natural_type(self.env, only) != ty
            }
            ([only], _) if self.may_be_cast(only, ty) => false,
            _ => arguments.len() > self.env.model.classes[record].parameters.len(),
        }
    }
}
