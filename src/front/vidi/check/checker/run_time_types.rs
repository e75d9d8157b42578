//! Supports the types that are known only at run time, through a `Type` variable: making a value of one, testing for
//! one, and calling a method on one.
//!
//! Each type gets a *creator*, a routine that makes a value of it. Each [`Question`] gets a *type switch*, a routine
//! that compares the type with every type that needs an answer of its own. All types are known only once every body has
//! been checked, so these routines are written last.

use vidi_runtime::stubs;

use super::Checker;
use crate::front::vidi::check::declare::routines;
use crate::front::vidi::check::resolve::{inheritance, lookup};
use crate::front::vidi::check::state::blueprint::Blueprint;
use crate::front::vidi::check::state::obligations::Question;
use crate::front::vidi::check::state::scopes::{ScopeId, ScopeKind};
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, ClassKind, Creation, Home, Implementation, RoutineId, RoutineKind, Term,
    TermKind, TypeId, TypeKind, Variable, VariableRole,
};
use crate::ir::Comparison;
use crate::source::Span;

impl Checker<'_, '_> {
    /// Writes the creators that are still missing, for each way in which the program makes values from `Type`
    /// variables.
    pub fn add_creators(&mut self) {
        for creation in self.env.obligations.creations.clone() {
            for ty in self.env.model.types.all() {
                let is_holder = self
                    .env
                    .model
                    .class_of(ty)
                    .is_some_and(|class| self.env.model.classes[class].kind == ClassKind::Members);
                let is_real = !matches!(self.env.model.types.kind(ty), TypeKind::Error | TypeKind::Void)
                    && self.env.model.types.canonical(ty) == ty;
                if is_real && !is_holder && self.env.obligations.created.insert((creation, ty)) {
                    let routine = routines::new_routine(self.env, "new".into(), Span::default(), RoutineKind::Free);
                    let scope = self.env.scopes.open_for(routine, ScopeId::SYSTEM, ScopeKind::Routine, Span::default());
                    let action = self.within(scope, |checker| checker.creator_body(creation, ty));
                    let data = &mut self.env.model.routines[routine];
                    (data.is_library, data.result) = (true, TypeId::SOMETHING);
                    data.implementation = Implementation::Body(vec![action].into());
                    self.env.model.creators.push((creation, ty, routine));
                }
            }
        }
    }

    fn creator_body(&mut self, creation: Creation, ty: TypeId) -> Action {
        let span = Span::default();
        let needs_arguments =
            self.env.model.initialiser_of(ty).is_some_and(|initialiser| !self.env.takes_no_arguments(initialiser));
        let (class, message) = match creation {
            _ if ty == TypeId::NIL => ("NilReference", "The Type variable holds no type".to_owned()),
            Creation::Initialised if needs_arguments => {
                ("InvalidCast", format!("{} cannot be made without arguments", self.env.type_name(ty)))
            }
            _ => {
                let value = match creation {
                    Creation::Initialised => self.new_variable_value(&Blueprint::plain(ty, span)),
                    Creation::Blank => self.stand_in(ty, None, span),
                };
                return Action::new(ActionKind::Return(Some(self.env.model.upcast(value, TypeId::SOMETHING))), span);
            }
        };
        let class = lookup::library_class(self.env, class);
        Action::evaluate(self.raise_with_text(class, Term::text(message, span)))
    }

    pub(super) fn is_of_run_time_type(&mut self, value: Term, ty: Term, span: Span) -> Term {
        self.ask(Question::IsInstance, vec![value, ty], TypeId::BOOLEAN, span)
    }

    /// Wraps a `Type` value in a run-time check that the method can be called on that type without an instance.
    pub(super) fn callable_without_instance(&mut self, ty: Term, method: RoutineId, bound: TypeId) -> Term {
        let span = ty.span;
        self.ask(Question::CanCall(method, bound), vec![ty.retyped(TypeId::TYPE)], TypeId::TYPE, span)
    }

    /// A call of the type switch for the question, which is declared on first use.
    fn ask(&mut self, question: Question, arguments: Vec<Term>, result: TypeId, span: Span) -> Term {
        let known = self.env.obligations.type_switches.iter().find(|it| it.0 == question).map(|it| it.1);
        let routine = known.unwrap_or_else(|| {
            let routine = routines::new_routine(self.env, "type switch".into(), Span::default(), RoutineKind::Free);
            let parameter = |argument: &Term| {
                let (home, role) = (Home::Local(routine), VariableRole::Parameter);
                self.env.model.variables.push(Variable::new("".into(), Span::default(), argument.ty, home, role))
            };
            let parameters = arguments.iter().map(parameter).collect();
            let data = &mut self.env.model.routines[routine];
            (data.is_library, data.parameters, data.result) = (true, parameters, result);
            self.env.obligations.type_switches.push((question, routine));
            routine
        });
        Term::new(TermKind::Call(Callee::Direct(routine), arguments), result, span)
    }

    /// Writes the body of each type switch. It may be called again when there are more types.
    pub fn write_type_switches(&mut self) {
        let span = Span::default();
        for (question, routine) in self.env.obligations.type_switches.clone() {
            let given: Vec<_> =
                self.env.model.routines[routine].parameters.iter().map(|&it| self.env.model.read(it, span)).collect();
            let scope = self.env.scopes.open_for(routine, ScopeId::SYSTEM, ScopeKind::Routine, span);
            let (mut arms, asked) = (Vec::new(), given[given.len() - 1].clone());
            for ty in
                self.env.model.types.all().filter(|&ty| self.env.model.types.canonical(ty) == ty).collect::<Vec<_>>()
            {
                let answer = self.within(scope, |checker| checker.special_answer(question, &given[0], ty));
                let is_asked = Term::compare(Comparison::Equal, asked.clone(), Term::of_type(ty, span));
                arms.extend(answer.map(|answer| (is_asked, Body::from(vec![answer]))));
            }
            let usual = match question {
                Question::IsInstance => Term::stub(&stubs::IS_INSTANCE, given, TypeId::BOOLEAN, span),
                Question::CanCall(..) => asked,
            };
            let actions = [ActionKind::If(arms, None), ActionKind::Return(Some(usual))].map(|it| Action::new(it, span));
            self.env.model.routines[routine].implementation = Implementation::Body(Vec::from(actions).into());
        }
    }

    /// The action that answers the question for `ty`, if the usual answer is wrong for that type.
    fn special_answer(&mut self, question: Question, value: &Term, ty: TypeId) -> Option<Action> {
        let (span, class) = (value.span, self.env.model.object_class(ty));
        match question {
            Question::IsInstance => {
                let is_range = matches!(self.env.model.types.kind(ty), TypeKind::Range { .. });
                let is_special = is_range || class.is_some_and(|class| self.env.model.is_interface(class));
                let answer = is_special.then(|| self.is_of_type(value.clone(), ty, span))?;
                Some(Action::new(ActionKind::Return(Some(answer)), span))
            }
            Question::CanCall(method, bound) => {
                let (class, interface) = (class?, self.env.model.object_class(bound)?);
                let own = match self.env.model.derives_from(ty, bound) {
                    true => method,
                    false
                        if self
                            .env
                            .model
                            .lineage(class)
                            .any(|it| self.env.obligations.adopted.contains(&(it, interface))) =>
                    {
                        inheritance::matching_method(self.env, class, method)?
                    }
                    false => return None,
                };
                let data = |it| &self.env.model.classes[it];
                // Without fields, the stand-in is as good as a real instance.
                self.env
                    .model
                    .lineage(class)
                    .find(|&it| !data(it).fields.is_empty() || !data(it).parameters.is_empty())?;
                self.env.model.instance_need(own, ty, false)?;
                let (name, class) = (&self.env.model.routines[method].name, self.env.type_name(ty));
                let message = format!("{name} needs an instance of {class}, and here there is only the type");
                let exception = lookup::library_class(self.env, "NilReference");
                Some(Action::evaluate(self.raise_with_text(exception, Term::text(message, span))))
            }
        }
    }
}
