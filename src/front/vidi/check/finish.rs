//! What can only be done or judged once every body has been checked.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use super::Checker;
use super::run_time_types::Question;
use super::scopes::{ScopeId, ScopeKind};
use super::types::Blueprint;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::flow;
use crate::front::vidi::model::{
    Action, ActionKind, ClassId, ClassKind, Creation, Home, Implementation, Node, RoutineId, RoutineKind, Term,
    TermKind, TypeId, TypeKind, Variable, VariableId, VariableRole,
};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Obligations {
    /// The declarations that something uses, by the span of their name, which all specialisations share.
    pub used: FxHashSet<Span>,
    pub watched: Vec<Watched>,
    /// Checked, and waiting to be linked to their bases.
    pub classes: Vec<ClassId>,
    pub type_calls: Vec<TypeCall>,
    /// Calls of an abstract method on a variable, which are certain unless the variable is assigned.
    pub abstract_calls: Vec<(RoutineId, VariableId, Span)>,
    pub adopted: FxHashSet<(ClassId, ClassId)>,
    /// The specialised methods of interfaces that each adopted class has been given its answer to.
    pub adopted_methods: FxHashSet<(ClassId, RoutineId)>,
    pub tested_interfaces: FxHashSet<ClassId>,
    /// What the program makes from types that are known only at run time.
    pub creations: Vec<Creation>,
    pub type_switches: Vec<(Question, RoutineId)>,
    created: FxHashSet<(Creation, TypeId)>,
    /// The routines before this one have had their flow checked.
    next_routine: usize,
    next_variable: usize,
}

#[derive(Clone, Copy)]
pub struct Watched {
    pub span: Span,
    pub noun: &'static str,
    pub code: Code,
}

#[derive(Clone, Copy)]
pub struct TypeCall {
    pub routine: RoutineId,
    pub ty: TypeId,
    pub has_outer: bool,
    pub span: Span,
}

impl Checker<'_> {
    pub(super) fn finish(&mut self) {
        let mut classes = Vec::new();
        // Each of these steps can bring in more code, which can give the others more to do.
        loop {
            self.work_through_agenda();
            for class in std::mem::take(&mut self.obligations.classes) {
                self.link_methods(class);
                classes.push(class);
            }
            self.write_type_switches();
            self.find_conformers();
            self.link_specialised_methods();
            self.add_creators();
            if self.declarations.agenda.is_empty() {
                break;
            }
        }
        self.obligations.type_switches.clear();
        self.check_classes(&classes);
        self.check_calls();
        let first = self.obligations.next_routine;
        self.check_routines();
        if !self.report.has_errors {
            (first..self.model.routines.len()).for_each(|index| self.report_silent_errors(RoutineId::new(index)));
        }
        self.excuse_variables_with_finalizers();
        self.report_unused();
    }

    /// An expression that was rejected without a message must not be run as if it were sound.
    fn report_silent_errors(&mut self, routine: RoutineId) {
        let mut rejected = None;
        self.model.routines[routine].body().into_iter().for_each(|body| {
            Node::Body(body).walk(&mut |node| match node {
                Node::Term(term) if matches!(term.kind, TermKind::Error) => _ = rejected.get_or_insert(term.span),
                _ => {}
            })
        });
        if let Some(span) = rejected {
            self.report(Diagnostic::new(Code::TypeMismatch, span, format!("{} cannot be used here", self.quote(span))));
        }
    }

    fn add_creators(&mut self) {
        for creation in self.obligations.creations.clone() {
            for ty in self.model.types.all() {
                let is_holder =
                    self.model.class_of(ty).is_some_and(|class| self.model.classes[class].kind == ClassKind::Members);
                let is_real = !matches!(self.model.types.kind(ty), TypeKind::Error | TypeKind::Void)
                    && self.model.types.canonical(ty) == ty;
                if is_real && !is_holder && self.obligations.created.insert((creation, ty)) {
                    let routine = self.new_routine("new".into(), Span::default(), RoutineKind::Free);
                    let scope = self.scopes.open_for(routine, ScopeId::SYSTEM, ScopeKind::Routine, Span::default());
                    let action = self.within(scope, |checker| checker.creator_body(creation, ty));
                    let data = &mut self.model.routines[routine];
                    (data.is_library, data.result) = (true, TypeId::SOMETHING);
                    data.implementation = Implementation::Body(vec![action].into());
                    self.model.creators.push((creation, ty, routine));
                }
            }
        }
    }

    fn creator_body(&mut self, creation: Creation, ty: TypeId) -> Action {
        let span = Span::default();
        let needs_arguments = self.initialiser_of(ty).is_some_and(|initialiser| !self.takes_no_arguments(initialiser));
        let (class, message) = match creation {
            _ if ty == TypeId::NIL => ("NilReference", "The Type variable holds no type".to_owned()),
            Creation::Initialised if needs_arguments => {
                ("InvalidCast", format!("{} cannot be made without arguments", self.type_name(ty)))
            }
            _ => {
                let value = match creation {
                    Creation::Initialised => self.new_variable_value(&Blueprint::plain(ty, span)),
                    Creation::Blank => self.stand_in(ty, None, span),
                };
                return Action::new(ActionKind::Return(Some(self.upcast(value, TypeId::SOMETHING))), span);
            }
        };
        let class = self.library_class(class);
        Action::evaluate(self.raise_with_text(class, Term::text(message, span)))
    }

    fn check_classes(&mut self, classes: &[ClassId]) {
        let bases: FxHashSet<_> = self.model.classes.keys().filter_map(|class| self.model.base_class(class)).collect();
        let generic_bases: FxHashSet<_> = bases.iter().map(|&base| self.model.classes[base].span).collect();
        for &class in classes {
            self.check_final_class(class);
            let span = self.model.classes[class].span;
            if !generic_bases.contains(&span) && !self.report.incomplete.contains(&span.file) {
                self.check_overrides_are_complete(class);
            }
        }
    }

    fn check_calls(&mut self) {
        let mut needs = rustc_hash::FxHashMap::default();
        for TypeCall { routine, ty, has_outer, span } in std::mem::take(&mut self.obligations.type_calls) {
            let is_built_in = self.model.routines[routine].is_library && self.model.routines[routine].body().is_none();
            let need = *needs
                .entry((routine, ty, has_outer))
                .or_insert_with(|| self.model.instance_need(routine, ty, has_outer));
            if let Some(need) = need.or(is_built_in.then_some(span)) {
                let (name, class) = (&self.model.routines[routine].name, self.type_name(ty));
                let diagnostic = Diagnostic::new(
                    Code::NeedsInstance,
                    span,
                    format!("{name} needs an instance of {class}, and here there is only the type"),
                );
                let diagnostic = diagnostic.help(format!("declare one with `X : {class}` and call `X.{name}`"));
                self.report(self.citing(diagnostic, need, "because it comes to use this"));
            }
        }
        for (routine, variable, span) in std::mem::take(&mut self.obligations.abstract_calls) {
            let Variable { is_reassigned, home, .. } = self.model.variables[variable];
            if !is_reassigned && !matches!(home, Home::Shared(_)) {
                self.report_abstract_call(routine, span);
            }
        }
    }

    fn check_routines(&mut self) {
        let first = std::mem::replace(&mut self.obligations.next_routine, self.model.routines.len());
        for routine in (first..self.model.routines.len()).map(RoutineId::new) {
            let data = &self.model.routines[routine];
            if data.is_library {
                continue;
            }
            if let (RoutineKind::Method(class), true) =
                (data.kind, self.declarations.routines[routine].modifiers.is_shared)
                && let Some(need) = self.model.instance_need(routine, self.model.classes[class].ty, false)
            {
                let diagnostic = Diagnostic::new(
                    Code::NeedsInstance,
                    need,
                    format!("{} is shared, so it has no instance to use", data.name),
                );
                self.report.push(
                    diagnostic
                        .related(data.span, "declared shared")
                        .help("remove `shared`, or make the field `shared` too"),
                );
            }
            if !self.report.incomplete.contains(&data.span.file) {
                flow::check(&self.model, routine).into_iter().for_each(|diagnostic| self.report.push(diagnostic));
            }
        }
    }

    /// A variable that is there for its finalizer has a use without being named again.
    fn excuse_variables_with_finalizers(&mut self) {
        let first = std::mem::replace(&mut self.obligations.next_variable, self.model.variables.len());
        for variable in self.model.variables.values().skip(first).filter(|it| it.role == VariableRole::Declared) {
            let is_guard = self.model.object_class(variable.ty).is_some_and(|class| self.model.has_finalizer(class));
            if (is_guard && matches!(variable.home, Home::Local(_))) || variable.ty == TypeId::ERROR {
                self.obligations.used.insert(variable.span);
            }
        }
    }
}
