//! Calls of routines, of function values and of `Ancestor`, and routines as values.

use vidi_runtime::stubs;

use super::arguments::Passed;
use super::finish::TypeCall;
use super::generics::Generic;
use super::members::Receiver;
use super::names::Purpose;
use super::operand::{NamedType, Operand, OperandKind, Spelling};
use super::overloads::{Candidate, Choice, Overloads};
use super::scopes::ScopeId;
use super::types::{Blueprint, Making, TypeMeaning};
use super::{Checker, Entity};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, Callee, Conversion, Creation, Implementation, RoutineId, RoutineKind, Term, TermKind, TypeId, Variable,
    VariableRole,
};
use crate::front::vidi::syntax::tree::{Expression, Name};
use crate::source::Span;

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        callee: Operand<'a>,
        syntax: &'a [Expression],
        hint: Option<TypeId>,
        span: Span,
    ) -> Operand<'a> {
        let term = match (callee.kind, syntax) {
            (OperandKind::Generic(generic, outer), _) => return self.call_generic(generic, outer, syntax, span),
            (OperandKind::Type(NamedType { ty: TypeId::TYPE, .. }), [bound]) => {
                let ty = self.bounded_type(bound);
                return self.operand_for_type(ty, span);
            }
            (OperandKind::Type(named), _) => {
                let arguments = self.arguments(syntax.iter(), self.initialiser_of(named.ty));
                self.call_type(named, arguments, span)
            }
            (OperandKind::Routines(overloads), _) => return self.call_named(*overloads, syntax, hint, span),
            (kind, _) => {
                let function = self.value_of(Operand { kind, span: callee.span });
                let arguments = self.arguments(syntax.iter(), None);
                self.call_value(function, arguments, span)
            }
        };
        term.into()
    }

    fn call_generic(
        &mut self,
        generic: Generic,
        outer: Option<Box<Term>>,
        syntax: &'a [Expression],
        span: Span,
    ) -> Operand<'a> {
        let blueprint = Blueprint { outer, ..self.apply_generic(generic, syntax, span) };
        match blueprint.making {
            Making::Plain => {
                let mut operand = self.named_type(blueprint.ty, Spelling::Applied, span);
                if let OperandKind::Type(named) = &mut operand.kind {
                    named.outer = blueprint.outer;
                }
                operand
            }
            _ => self.new_variable_value(&blueprint).into(),
        }
    }

    /// Where no routine takes the arguments, a class of the same name may.
    fn call_named(
        &mut self,
        overloads: Overloads,
        syntax: &'a [Expression],
        hint: Option<TypeId>,
        span: Span,
    ) -> Operand<'a> {
        let certain = if let [only] = overloads.candidates[..] { Some(only.routine) } else { None };
        let mut arguments = self.arguments(syntax.iter(), certain);
        if let Some(class) = overloads.class
            && matches!(self.choose(&overloads.candidates, &mut arguments, hint, span), Choice::None)
        {
            match self.meaning_of(class, span) {
                TypeMeaning::Generic(generic) if arguments.first().is_some_and(|it| self.as_type(it).is_some()) => {
                    return self.call_generic(generic, overloads.receiver.into_outer(), syntax, span);
                }
                TypeMeaning::Type(ty) => {
                    self.note_type(class, overloads.name.span, None);
                    let named = NamedType { ty, outer: overloads.receiver.into_outer(), spelling: Spelling::Name };
                    return self.call_type(named, arguments, span).into();
                }
                TypeMeaning::Generic(_) => {}
            }
        }
        self.call_overloads(overloads, arguments, hint, span).into()
    }

    /// A routine's name that stands alone: its field, a call without arguments, or the class of that name.
    pub(super) fn get(&mut self, overloads: Overloads, hint: Option<TypeId>, span: Span) -> Term {
        if let Some((variable, access)) = overloads.variable {
            return Term { span, ..self.member_variable(access, variable, overloads.receiver, overloads.name.span) };
        }
        let class =
            overloads.class.filter(|_| overloads.is_named_like_a_class && self.getter_types(&overloads).is_empty());
        match class.and_then(|class| self.meaning_of(class, span).into_type()) {
            Some(ty) => Term::of_type(ty, span),
            None => self.call_overloads(overloads, Vec::new(), hint, span),
        }
    }

    /// Calls a member that the language itself relies on, such as `Append` for `+=`.
    pub(super) fn call_member(
        &mut self,
        owner: Operand<'a>,
        name: &str,
        arguments: Vec<Operand<'a>>,
        span: Span,
    ) -> Term {
        match self.member(owner, &Name { text: name.into(), span }) {
            Operand { kind: OperandKind::Routines(overloads), .. } => {
                self.call_overloads(*overloads, arguments, None, span)
            }
            other => self.settle(other),
        }
    }

    pub(super) fn call_overloads(
        &mut self,
        overloads: Overloads,
        mut arguments: Vec<Operand<'a>>,
        hint: Option<TypeId>,
        span: Span,
    ) -> Term {
        let choice = match overloads.candidates[..] {
            [only] if !self.declarations.routines[only.routine].is_template => Choice::One(only, false),
            _ => self.choose(&overloads.candidates, &mut arguments, hint, span),
        };
        let is_already_reported = arguments.iter().any(Operand::is_error) || self.declarations.generics.is_exhausted;
        let failure = match choice {
            Choice::One(chosen, is_inferred) => {
                if is_inferred {
                    self.add_type_arguments(chosen.routine, &mut arguments, span);
                }
                return self.call_chosen(chosen, overloads, arguments, span);
            }
            _ if is_already_reported => Term::error(span),
            Choice::Tie(one, other) => self.overloads_tie(one, other, span),
            Choice::None => self.no_overload_fits(&overloads, &arguments, span),
        };
        self.obligations.used.extend(overloads.candidates.iter().map(|it| self.model.routines[it.routine].span));
        self.discard(arguments);
        failure
    }

    fn call_chosen(
        &mut self,
        chosen: Candidate,
        overloads: Overloads,
        mut arguments: Vec<Operand<'a>>,
        span: Span,
    ) -> Term {
        let routine = chosen.routine;
        let receiver = Self::made_explicit(overloads.receiver, chosen.access);
        if let Some(term) = self.array_member_with_operator(routine, &receiver, &mut arguments, span) {
            self.note_use(overloads.name.span, self.model.routines[routine].span, Entity::Routine(routine));
            return term;
        }
        self.use_routine(routine, overloads.name.span);
        let arguments = match self.intrinsic(routine, &receiver, arguments, span) {
            Ok(term) => return term,
            Err(arguments) => arguments,
        };
        let passed = self.pass_arguments(routine, arguments, span);
        self.call_routine(routine, receiver, passed, span)
    }

    pub(super) fn call_routine(
        &mut self,
        routine: RoutineId,
        receiver: Receiver,
        (mut arguments, copies): Passed,
        span: Span,
    ) -> Term {
        let result = self.model.routines[routine].result;
        if arguments.len() != self.model.routines[routine].parameters.len() {
            return Term::error(span);
        }
        if self.model.routines[routine].is_abstract() {
            if matches!(receiver, Receiver::Ancestor(_)) {
                return self.blank(result, span).after(arguments.into_iter().map(Action::evaluate).collect());
            }
            self.check_abstract_call(routine, &receiver, span);
        }
        let is_on_ancestor = matches!(receiver, Receiver::Ancestor(_));
        let (mut callee, instance, before) = self.bind_receiver(routine, receiver, span);
        // The root's `AsText` looks for the class's own, which is the very one that is calling it.
        if let Implementation::Native { native, .. } = self.model.routines[routine].implementation
            && is_on_ancestor
            && *native == stubs::TO_TEXT
        {
            callee = Callee::Stub(&stubs::PLAIN_TEXT);
        }
        arguments.splice(0..0, instance);
        self.with_copies(Term::new(TermKind::Call(callee, arguments), result, span), copies).after(before)
    }

    fn use_routine(&mut self, routine: RoutineId, span: Span) {
        self.signature_of(routine);
        self.require(routine, span);
        self.note_use(span, self.model.routines[routine].span, Entity::Routine(routine));
    }

    fn with_copies(&mut self, call: Term, mut copies: Vec<Action>) -> Term {
        if copies.is_empty() {
            return call;
        }
        let mut actions = Vec::new();
        let result = if call.ty == TypeId::VOID {
            let nothing = self.blank(TypeId::VOID, call.span);
            actions.push(Action::evaluate(call));
            nothing
        } else {
            self.stable(call, &mut actions)
        };
        actions.append(&mut copies);
        result.after(actions)
    }

    /// How the routine is reached, the instance that it gets, and what must be evaluated although it is not passed.
    fn bind_receiver(
        &mut self,
        routine: RoutineId,
        receiver: Receiver,
        span: Span,
    ) -> (Callee, Option<Term>, Vec<Action>) {
        let Some(wanted) = self.model.routines[routine].receiver.map(|it| self.model.variables[it].ty) else {
            return (Callee::Direct(routine), None, Self::effects_of(receiver));
        };
        let is_dispatched = self.is_virtual(routine) && !matches!(receiver, Receiver::Ancestor(_) | Receiver::Type(..));
        let instance = match receiver {
            Receiver::Value(instance) => instance,
            Receiver::Own(scope) | Receiver::Ancestor(scope) => {
                self.implied_instance(scope, Purpose::Call(routine, is_dispatched), span).unwrap_or_else(|| {
                    let ty = self.self_type(scope).unwrap_or(wanted);
                    self.receiver_for_type(routine, ty, None, span)
                })
            }
            Receiver::Type(ty, outer) => self.receiver_for_type(routine, ty, outer.map(|outer| *outer), span),
            Receiver::Implied => self.receiver_for_type(routine, wanted, None, span),
            Receiver::TypeValue(ty, bound) => {
                self.obligations.type_calls.push(TypeCall { routine, ty: bound, has_outer: false, span });
                let ty = self.callable_without_instance(ty, routine, bound);
                let blank = self.create(Creation::Blank, ty);
                // The stand-in for an array is nil, which has no count to check.
                match self.model.array(bound) {
                    Some(_) => blank.converted(Conversion::Cast, bound),
                    None => self.checked_cast(blank, bound),
                }
            }
        };
        let callee = if is_dispatched { Callee::Virtual(routine) } else { Callee::Direct(routine) };
        (callee, Some(self.upcast(instance, wanted)), Vec::new())
    }

    fn is_virtual(&self, routine: RoutineId) -> bool {
        matches!(self.model.routines[routine].kind, RoutineKind::Method(class) if self.model.object_class(self.model.classes[class].ty).is_some())
    }

    /// Whether the method can do without an instance is known only once every body has been checked.
    fn receiver_for_type(&mut self, routine: RoutineId, ty: TypeId, outer: Option<Term>, span: Span) -> Term {
        let instance = self.stand_in(ty, outer, span);
        let has_outer = matches!(&instance.kind, TermKind::Construct(made) if !made.outers.is_empty());
        self.obligations.type_calls.push(TypeCall { routine, ty, has_outer, span });
        instance
    }

    fn check_abstract_call(&mut self, routine: RoutineId, receiver: &Receiver, span: Span) {
        match receiver {
            Receiver::Value(instance) if self.is_virtual(routine) => {
                let variable = instance.as_variable().filter(|&it| self.declarations.variables[it].is_made_in_place);
                self.obligations.abstract_calls.extend(variable.map(|variable| (routine, variable, span)));
            }
            Receiver::Own(_) | Receiver::TypeValue(..) if self.is_virtual(routine) => {}
            _ => self.report_abstract_call(routine, span),
        }
    }

    pub(super) fn report_abstract_call(&mut self, routine: RoutineId, span: Span) {
        let message = format!("{} is abstract, so it cannot be called", self.model.routine_name(routine));
        let diagnostic = Diagnostic::new(Code::AbstractCall, span, message)
            .help("give it a body; `{ return }` is one that does nothing");
        self.report(self.citing(diagnostic, self.model.routines[routine].span, "an empty body makes it abstract"));
    }

    pub(super) fn call_value(&mut self, function: Term, arguments: Vec<Operand<'a>>, span: Span) -> Term {
        let Some(signature) = self.model.function(function.ty).map(|it| self.model.types.signature(it).clone()) else {
            self.discard(arguments);
            if function.is_error() {
                return function;
            }
            let diagnostic = Diagnostic::new(
                Code::NotCallable,
                function.span,
                format!("{} cannot be called", self.quote(function.span)),
            );
            let is_indexable = self.model.array(function.ty).is_some() || self.model.is_textual(function.ty);
            let help =
                if is_indexable { "for an element, use square brackets: `[...]`" } else { "remove the parentheses" };
            return self
                .fail(diagnostic.label(format!("this is {}, not a routine", self.type_name(function.ty))).help(help));
        };
        let (mut passed, copies) = self.pass_to(&signature, None, arguments, span);
        passed.insert(0, function);
        self.with_copies(Term::new(TermKind::Call(Callee::Value, passed), signature.result, span), copies)
    }

    /// The overload that has exactly this function type.
    pub(super) fn overload_of_type(&mut self, overloads: &Overloads, ty: TypeId) -> Option<Candidate> {
        let wanted = self.model.underlying(ty);
        overloads.candidates.iter().copied().find(|candidate| {
            let own = self.signature_of(candidate.routine);
            self.model.types.same(own, wanted)
        })
    }

    pub(super) fn routine_value(&mut self, chosen: Candidate, overloads: Overloads, ty: TypeId, span: Span) -> Term {
        self.use_routine(chosen.routine, overloads.name.span);
        let receiver = Self::made_explicit(overloads.receiver, chosen.access);
        let (callee, instance, before) = self.bind_receiver(chosen.routine, receiver, span);
        Term::new(TermKind::Closure(callee, instance.map(Box::new)), ty, span).after(before)
    }

    /// The enclosing class scope and the base of its class.
    pub(super) fn ancestor_type(&mut self, span: Span) -> Option<(ScopeId, TypeId)> {
        let scope = self.enclosing_type_scope();
        let own = scope.and_then(|scope| self.self_type(scope));
        let base = own.and_then(|ty| self.model.class_of(ty)).and_then(|class| self.model.classes[class].base);
        if base.is_none() && !self.is_in_broken_scope() {
            let message = own.map_or("Ancestor only has a meaning in a method".to_owned(), |ty| {
                format!("{} has no ancestor", self.type_name(ty))
            });
            self.report(
                Diagnostic::new(Code::NoAncestor, span, message).help("a class gets one from `Name is Base { ... }`"),
            );
        }
        scope.zip(base)
    }

    /// Calls the base's version of the enclosing method, by default with the same arguments.
    pub(super) fn ancestor_call(&mut self, syntax: Option<&'a [Expression]>, hint: Option<TypeId>, span: Span) -> Term {
        let Some((scope, base)) = self.ancestor_type(span) else { return Term::error(span) };
        let routines = self.scopes.outward(self.here.scope).map(|scope| self.scopes[scope].routine);
        let method =
            routines.into_iter().find(|&it| self.model.routines[it].receiver.is_some()).unwrap_or(self.routine());
        let name = Name { text: self.model.routines[method].name.clone(), span };
        let query = self.query(&name);
        let mut hits = self.members(base, query);
        hits.retain(|hit| !hit.binding.routines.is_empty());
        if hits.is_empty()
            || !matches!(self.model.routines[method].kind, RoutineKind::Method(_) | RoutineKind::Extender(_))
        {
            let message = format!("{} has no method {} for Ancestor to call", self.type_name(base), name.text);
            return self.fail(
                Diagnostic::new(Code::NoAncestor, span, message).help("to call another, write `Ancestor.Name(...)`"),
            );
        }
        let arguments = match syntax {
            Some(syntax) => self.arguments(syntax.iter(), None),
            None => self.own_arguments(method, span),
        };
        let hint = hint.or(Some(self.model.routines[method].result));
        match self.operand_from(hits, Receiver::Ancestor(scope), &name).kind {
            OperandKind::Routines(overloads) => self.call_overloads(*overloads, arguments, hint, span),
            _ => Term::error(span),
        }
    }

    fn own_arguments(&mut self, method: RoutineId, span: Span) -> Vec<Operand<'a>> {
        let mut types = self.model.routines[method].type_arguments.clone().into_iter();
        let arguments = self.model.routines[method].parameters.clone().into_iter().map(|parameter| {
            self.obligations.used.insert(self.model.variables[parameter].span);
            let Variable { ty, role, .. } = self.model.variables[parameter];
            let is_type = self.model.derives_from(ty, TypeId::TYPE) && role != VariableRole::Out;
            match is_type.then(|| types.next()).flatten().flatten() {
                Some(ty) => self.operand_for_type(ty, span),
                None => self.capture(parameter, span).into(),
            }
        });
        arguments.collect()
    }
}
