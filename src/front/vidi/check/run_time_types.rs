//! Answers, for a type that is known only at run time, what the checker answers for one that is written out.
//!
//! Each kind of question gets one routine, which compares the type with every type that needs an answer of its own.
//! Those are known only once every body has been checked, so the routine's body is written last.

use vidi_runtime::stubs;

use super::Checker;
use super::scopes::{ScopeId, ScopeKind};
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, Home, Implementation, RoutineId, RoutineKind, Term, TermKind, TypeId, TypeKind,
    Variable, VariableRole,
};
use crate::ir::Comparison;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// `(value, type)`: whether the value is of the type.
    IsInstance,
    /// `(type)`: gives it back, unless its version of the method, which this bound declares, needs an instance.
    CanCall(RoutineId, TypeId),
}

impl Checker<'_> {
    pub(super) fn is_of_run_time_type(&mut self, value: Term, ty: Term, span: Span) -> Term {
        self.ask(Question::IsInstance, vec![value, ty], TypeId::BOOLEAN, span)
    }

    /// The type, checked for a call of the method on it.
    pub(super) fn callable_without_instance(&mut self, ty: Term, method: RoutineId, bound: TypeId) -> Term {
        let span = ty.span;
        self.ask(Question::CanCall(method, bound), vec![ty.retyped(TypeId::TYPE)], TypeId::TYPE, span)
    }

    fn ask(&mut self, question: Question, arguments: Vec<Term>, result: TypeId, span: Span) -> Term {
        let known = self.obligations.type_switches.iter().find(|it| it.0 == question).map(|it| it.1);
        let routine = known.unwrap_or_else(|| {
            let routine = self.new_routine("type switch".into(), Span::default(), RoutineKind::Free);
            let parameter = |argument: &Term| {
                let (home, role) = (Home::Local(routine), VariableRole::Parameter);
                self.model.variables.push(Variable::new("".into(), Span::default(), argument.ty, home, role))
            };
            let parameters = arguments.iter().map(parameter).collect();
            let data = &mut self.model.routines[routine];
            (data.is_library, data.parameters, data.result) = (true, parameters, result);
            self.obligations.type_switches.push((question, routine));
            routine
        });
        Term::new(TermKind::Call(Callee::Direct(routine), arguments), result, span)
    }

    /// Safe to repeat, when more types have come in.
    pub(super) fn write_type_switches(&mut self) {
        let span = Span::default();
        for (question, routine) in self.obligations.type_switches.clone() {
            let given: Vec<_> = self.model.routines[routine].parameters.iter().map(|&it| self.read(it, span)).collect();
            let scope = self.scopes.open_for(routine, ScopeId::SYSTEM, ScopeKind::Routine, span);
            let (mut arms, asked) = (Vec::new(), given[given.len() - 1].clone());
            for ty in self.model.types.all().filter(|&ty| self.model.types.canonical(ty) == ty).collect::<Vec<_>>() {
                let answer = self.within(scope, |checker| checker.special_answer(question, &given[0], ty));
                let is_asked = Term::compare(Comparison::Equal, asked.clone(), Term::of_type(ty, span));
                arms.extend(answer.map(|answer| (is_asked, Body::from(vec![answer]))));
            }
            let usual = match question {
                Question::IsInstance => Term::stub(&stubs::IS_INSTANCE, given, TypeId::BOOLEAN, span),
                Question::CanCall(..) => asked,
            };
            let actions = [ActionKind::If(arms, None), ActionKind::Return(Some(usual))].map(|it| Action::new(it, span));
            self.model.routines[routine].implementation = Implementation::Body(Vec::from(actions).into());
        }
    }

    fn special_answer(&mut self, question: Question, value: &Term, ty: TypeId) -> Option<Action> {
        let (span, class) = (value.span, self.model.object_class(ty));
        match question {
            Question::IsInstance => {
                let is_range = matches!(self.model.types.kind(ty), TypeKind::Range { .. });
                let is_special = is_range || class.is_some_and(|class| self.model.is_interface(class));
                let answer = is_special.then(|| self.is_of_type(value.clone(), ty, span))?;
                Some(Action::new(ActionKind::Return(Some(answer)), span))
            }
            Question::CanCall(method, bound) => {
                let (class, interface) = (class?, self.model.object_class(bound)?);
                let own = match self.model.derives_from(ty, bound) {
                    true => method,
                    false
                        if self.model.lineage(class).any(|it| self.obligations.adopted.contains(&(it, interface))) =>
                    {
                        self.matching_method(class, method)?
                    }
                    false => return None,
                };
                let data = |it| &self.model.classes[it];
                // Without fields, the stand-in is as good as a real instance.
                self.model.lineage(class).find(|&it| !data(it).fields.is_empty() || !data(it).parameters.is_empty())?;
                self.model.instance_need(own, ty, false)?;
                let (name, class) = (&self.model.routines[method].name, self.type_name(ty));
                let message = format!("{name} needs an instance of {class}, and here there is only the type");
                let exception = self.library_class("NilReference");
                Some(Action::evaluate(self.raise_with_text(exception, Term::text(message, span))))
            }
        }
    }
}
