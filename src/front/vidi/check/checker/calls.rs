//! Checks the calls of routines, of function values and of `Ancestor`, and the use of a routine as a value.

use vidi_runtime::stubs;

use super::Checker;
use super::arguments::Passed;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::routines;
use crate::front::vidi::check::final_checks;
use crate::front::vidi::check::operand::{
    self, Candidate, NamedType, Operand, OperandKind, Overloads, Receiver, Spelling,
};
use crate::front::vidi::check::resolve::instances::{self, Purpose};
use crate::front::vidi::check::resolve::overloads::{self, Choice};
use crate::front::vidi::check::resolve::{costs, lookup, members};
use crate::front::vidi::check::state::blueprint::{Blueprint, Making};
use crate::front::vidi::check::state::obligations::TypeCall;
use crate::front::vidi::check::state::scopes::{Entity, Generic, ScopeId, TypeMeaning};
use crate::front::vidi::model::{
    Action, Callee, Conversion, Creation, Implementation, RoutineId, RoutineKind, Term, TermKind, TypeId, Variable,
    VariableRole,
};
use crate::front::vidi::syntax::tree::{Expression, Name};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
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
                return operand::for_type(ty, span);
            }
            (OperandKind::Type(named), _) => {
                let arguments = self.arguments(syntax.iter(), self.env.model.initialiser_of(named.ty));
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
                let mut operand = operand::spelt_type(blueprint.ty, Spelling::Applied, span);
                if let OperandKind::Type(named) = &mut operand.kind {
                    named.outer = blueprint.outer;
                }
                operand
            }
            _ => self.new_variable_value(&blueprint).into(),
        }
    }

    /// Checks a call of a name. If no routine takes the arguments, a class of the same name may.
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
            && matches!(overloads::choose(self.env, &overloads.candidates, &mut arguments, hint, span), Choice::None)
        {
            match lookup::meaning_of(self.env, class, span) {
                TypeMeaning::Generic(generic)
                    if arguments.first().is_some_and(|it| costs::as_type(self.env, it).is_some()) =>
                {
                    return self.call_generic(generic, overloads.receiver.into_outer(), syntax, span);
                }
                TypeMeaning::Type(ty) => {
                    self.env.note_type(class, overloads.name.span, None);
                    let named = NamedType { ty, outer: overloads.receiver.into_outer(), spelling: Spelling::Name };
                    return self.call_type(named, arguments, span).into();
                }
                TypeMeaning::Generic(_) => {}
            }
        }
        self.call_overloads(overloads, arguments, hint, span).into()
    }

    /// The value of a routine's name that stands alone: its field, a call without arguments, or the class of that name.
    pub(super) fn get(&mut self, overloads: Overloads, hint: Option<TypeId>, span: Span) -> Term {
        if let Some((variable, access)) = overloads.variable {
            return Term {
                span,
                ..members::member_variable(self.env, access, variable, overloads.receiver, overloads.name.span)
            };
        }
        let class = overloads
            .class
            .filter(|_| overloads.is_named_like_a_class && costs::getter_types(self.env, &overloads).is_empty());
        match class.and_then(|class| lookup::meaning_of(self.env, class, span).into_type()) {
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
            other => self.natural_term(other),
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
            [only] if !self.env.declarations.routines[only.routine].is_template => Choice::One(only, false),
            _ => overloads::choose(self.env, &overloads.candidates, &mut arguments, hint, span),
        };
        let is_already_reported =
            arguments.iter().any(Operand::is_error) || self.env.declarations.generics.is_exhausted;
        let failure = match choice {
            Choice::One(chosen, is_inferred) => {
                if is_inferred {
                    overloads::add_type_arguments(self.env, chosen.routine, &mut arguments, span);
                }
                return self.call_chosen(chosen, overloads, arguments, span);
            }
            _ if is_already_reported => Term::error(span),
            Choice::Tie(one, other) => overloads::overloads_tie(self.env, one, other, span),
            Choice::None => overloads::no_overload_fits(self.env, &overloads, &arguments, span),
        };
        self.env.usage.mark_all_used(overloads.candidates.iter().map(|it| self.env.model.routines[it.routine].span));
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
        let receiver = operand::made_explicit(overloads.receiver, chosen.access);
        if let Some(term) = self.array_member_with_operator(routine, &receiver, &mut arguments, span) {
            self.env.note_use(overloads.name.span, self.env.model.routines[routine].span, Entity::Routine(routine));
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
        let result = self.env.model.routines[routine].result;
        if arguments.len() != self.env.model.routines[routine].parameters.len() {
            return Term::error(span);
        }
        if self.env.model.routines[routine].is_abstract() {
            if matches!(receiver, Receiver::Ancestor(_)) {
                return self
                    .env
                    .model
                    .blank_term(result, span)
                    .after(arguments.into_iter().map(Action::evaluate).collect());
            }
            self.check_abstract_call(routine, &receiver, span);
        }
        let is_on_ancestor = matches!(receiver, Receiver::Ancestor(_));
        let (mut callee, instance, before) = self.bind_receiver(routine, receiver, span);
        // The root's `AsText` looks for the class's own, which is the very one that is calling it.
        if let Implementation::Native { native, .. } = self.env.model.routines[routine].implementation
            && is_on_ancestor
            && *native == stubs::TO_TEXT
        {
            callee = Callee::Stub(&stubs::PLAIN_TEXT);
        }
        arguments.splice(0..0, instance);
        self.with_copies(Term::new(TermKind::Call(callee, arguments), result, span), copies).after(before)
    }

    fn use_routine(&mut self, routine: RoutineId, span: Span) {
        self.env.signature_of(routine);
        routines::require(self.env, routine, span);
        self.env.note_use(span, self.env.model.routines[routine].span, Entity::Routine(routine));
    }

    /// Follows a call with the actions that copy its `out` values back, and keeps its result.
    fn with_copies(&mut self, call: Term, mut copies: Vec<Action>) -> Term {
        if copies.is_empty() {
            return call;
        }
        let mut actions = Vec::new();
        let result = if call.ty == TypeId::VOID {
            let nothing = self.env.model.blank_term(TypeId::VOID, call.span);
            actions.push(Action::evaluate(call));
            nothing
        } else {
            self.env.stable(call, &mut actions)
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
        let Some(wanted) = self.env.model.routines[routine].receiver.map(|it| self.env.model.variables[it].ty) else {
            return (Callee::Direct(routine), None, operand::effects_of(receiver));
        };
        let is_dispatched = self.is_virtual(routine) && !matches!(receiver, Receiver::Ancestor(_) | Receiver::Type(..));
        let instance = match receiver {
            Receiver::Value(instance) => instance,
            Receiver::Own(scope) | Receiver::Ancestor(scope) => {
                instances::implied_instance(self.env, scope, Purpose::Call(routine, is_dispatched), span)
                    .unwrap_or_else(|| {
                        let ty = lookup::self_type(self.env, scope).unwrap_or(wanted);
                        self.receiver_for_type(routine, ty, None, span)
                    })
            }
            Receiver::Type(ty, outer) => self.receiver_for_type(routine, ty, outer.map(|outer| *outer), span),
            Receiver::Implied => self.receiver_for_type(routine, wanted, None, span),
            Receiver::TypeValue(ty, bound) => {
                self.env.obligations.type_calls.push(TypeCall { routine, ty: bound, has_outer: false, span });
                let ty = self.callable_without_instance(ty, routine, bound);
                let blank = self.create(Creation::Blank, ty);
                // The stand-in for an array is nil, which has no count to check.
                match self.env.model.array(bound) {
                    Some(_) => blank.converted(Conversion::Cast, bound),
                    None => self.checked_cast(blank, bound),
                }
            }
        };
        let callee = if is_dispatched { Callee::Virtual(routine) } else { Callee::Direct(routine) };
        (callee, Some(self.env.model.upcast(instance, wanted)), Vec::new())
    }

    fn is_virtual(&self, routine: RoutineId) -> bool {
        matches!(self.env.model.routines[routine].kind, RoutineKind::Method(class) if self.env.model.object_class(self.env.model.classes[class].ty).is_some())
    }

    /// The stand-in for a call on a type. The call is recorded, since whether the method can do without an instance is
    /// known only once every body has been checked.
    fn receiver_for_type(&mut self, routine: RoutineId, ty: TypeId, outer: Option<Term>, span: Span) -> Term {
        let instance = self.stand_in(ty, outer, span);
        let has_outer = matches!(&instance.kind, TermKind::Construct(made) if !made.outers.is_empty());
        self.env.obligations.type_calls.push(TypeCall { routine, ty, has_outer, span });
        instance
    }

    fn check_abstract_call(&mut self, routine: RoutineId, receiver: &Receiver, span: Span) {
        match receiver {
            Receiver::Value(instance) if self.is_virtual(routine) => {
                let variable =
                    instance.as_variable().filter(|&it| self.env.declarations.variables[it].is_made_in_place);
                self.env.obligations.abstract_calls.extend(variable.map(|variable| (routine, variable, span)));
            }
            Receiver::Own(_) | Receiver::TypeValue(..) if self.is_virtual(routine) => {}
            _ => final_checks::report_abstract_call(self.env, routine, span),
        }
    }

    pub(super) fn call_value(&mut self, function: Term, arguments: Vec<Operand<'a>>, span: Span) -> Term {
        let Some(signature) = self.env.model.function(function.ty).map(|it| self.env.model.types.signature(it).clone())
        else {
            self.discard(arguments);
            if function.is_error() {
                return function;
            }
            let diagnostic = Diagnostic::new(
                Code::NotCallable,
                function.span,
                format!("{} cannot be called", self.env.quote(function.span)),
            );
            let is_indexable = self.env.model.array(function.ty).is_some() || self.env.model.is_textual(function.ty);
            let help =
                if is_indexable { "for an element, use square brackets: `[...]`" } else { "remove the parentheses" };
            return self.env.fail(
                diagnostic.label(format!("this is {}, not a routine", self.env.type_name(function.ty))).help(help),
            );
        };
        let (mut passed, copies) = self.pass_to(&signature, None, arguments, span);
        passed.insert(0, function);
        self.with_copies(Term::new(TermKind::Call(Callee::Value, passed), signature.result, span), copies)
    }

    pub(super) fn routine_value(&mut self, chosen: Candidate, overloads: Overloads, ty: TypeId, span: Span) -> Term {
        self.use_routine(chosen.routine, overloads.name.span);
        let receiver = operand::made_explicit(overloads.receiver, chosen.access);
        let (callee, instance, before) = self.bind_receiver(chosen.routine, receiver, span);
        Term::new(TermKind::Closure(callee, instance.map(Box::new)), ty, span).after(before)
    }

    /// The enclosing class scope and the base of its class.
    pub(super) fn ancestor_type(&mut self, span: Span) -> Option<(ScopeId, TypeId)> {
        let scope = lookup::enclosing_type_scope(self.env);
        let own = scope.and_then(|scope| lookup::self_type(self.env, scope));
        let base = own.and_then(|ty| self.env.model.class_of(ty)).and_then(|class| self.env.model.classes[class].base);
        if base.is_none() && !self.env.is_in_broken_scope() {
            let message = own.map_or("Ancestor only has a meaning in a method".to_owned(), |ty| {
                format!("{} has no ancestor", self.env.type_name(ty))
            });
            self.env.report(
                Diagnostic::new(Code::NoAncestor, span, message).help("a class gets one from `Name is Base { ... }`"),
            );
        }
        scope.zip(base)
    }

    /// Calls the base's version of the enclosing method, by default with the same arguments.
    pub(super) fn ancestor_call(&mut self, syntax: Option<&'a [Expression]>, hint: Option<TypeId>, span: Span) -> Term {
        let Some((scope, base)) = self.ancestor_type(span) else { return Term::error(span) };
        let routines = self.env.scopes.outward(self.env.here.scope).map(|scope| self.env.scopes[scope].routine);
        let method = routines
            .into_iter()
            .find(|&it| self.env.model.routines[it].receiver.is_some())
            .unwrap_or(self.env.routine());
        let name = Name { text: self.env.model.routines[method].name.clone(), span };
        let query = self.env.query(&name);
        let mut hits = lookup::members(self.env, base, query);
        hits.retain(|hit| !hit.binding.routines.is_empty());
        if hits.is_empty()
            || !matches!(self.env.model.routines[method].kind, RoutineKind::Method(_) | RoutineKind::Extender(_))
        {
            let message = format!("{} has no method {} for Ancestor to call", self.env.type_name(base), name.text);
            return self.env.fail(
                Diagnostic::new(Code::NoAncestor, span, message).help("to call another, write `Ancestor.Name(...)`"),
            );
        }
        let arguments = match syntax {
            Some(syntax) => self.arguments(syntax.iter(), None),
            None => self.own_arguments(method, span),
        };
        let hint = hint.or(Some(self.env.model.routines[method].result));
        match members::operand_from(self.env, hits, Receiver::Ancestor(scope), &name).kind {
            OperandKind::Routines(overloads) => self.call_overloads(*overloads, arguments, hint, span),
            _ => Term::error(span),
        }
    }

    fn own_arguments(&mut self, method: RoutineId, span: Span) -> Vec<Operand<'a>> {
        let mut types = self.env.model.routines[method].type_arguments.clone().into_iter();
        let arguments = self.env.model.routines[method].parameters.clone().into_iter().map(|parameter| {
            self.env.usage.mark_used(self.env.model.variables[parameter].span);
            let Variable { ty, role, .. } = self.env.model.variables[parameter];
            let is_type = self.env.model.derives_from(ty, TypeId::TYPE) && role != VariableRole::Out;
            match is_type.then(|| types.next()).flatten().flatten() {
                Some(ty) => operand::for_type(ty, span),
                None => self.env.capture(parameter, span).into(),
            }
        });
        arguments.collect()
    }
}
