//! Routines and lambdas: declaring them, resolving their signatures, and checking their bodies.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::declare::Job;
use super::scopes::{ScopeId, ScopeKind, Symbol, TypeName};
use super::statements::Position;
use super::{Checker, Entity};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Body, Callee, ClassId, Home, Implementation, Parameter, Routine, RoutineId, RoutineKind, Signature, Term, TermKind,
    TypeId, Variable, VariableId, VariableRole,
};
use crate::front::vidi::syntax::tree::{self, Block, Modifiers, Name, ParameterGroup};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct RoutineSource<'a> {
    pub syntax: Option<&'a tree::Routine>,
    pub body: Option<&'a Block>,
    pub modifiers: Modifiers,
    /// The scope that declares it.
    pub home: Option<ScopeId>,
    /// The scope of its parameters, once its signature has been resolved.
    pub scope: Option<ScopeId>,
    /// It has `Type` parameters, so only its specialisations are ever checked or called.
    pub is_template: bool,
    /// Its body is on the agenda, or done.
    pub is_required: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn new_routine(&mut self, name: SmolStr, span: Span, kind: RoutineKind) -> RoutineId {
        let folded_name = self.scopes.folded(&name);
        self.model.routines.push(Routine { folded_name, ..Routine::new(name, span, kind, self.library.holds(span)) })
    }

    pub(super) fn declare_routine(&mut self, scope: ScopeId, syntax: &'a tree::Routine, span: Span) {
        let tree::Head { name, modifiers, .. } = &syntax.head;
        let kind = match self.scopes[scope].kind {
            ScopeKind::Class(class) => RoutineKind::Method(class),
            ScopeKind::Extension(ty) => RoutineKind::Extender(ty),
            _ => RoutineKind::Free,
        };
        let routine = self.new_routine(name.text.clone(), name.span, kind);
        let is_template = syntax.signature.parameters.iter().any(|group| self.is_type_parameter(group));
        let source = &mut self.declarations.routines[routine];
        (source.syntax, source.body, source.home) = (Some(syntax), Some(&syntax.body), Some(scope));
        (source.modifiers, source.is_template) = (*modifiers, is_template);
        match self.library.implementations.get(&span) {
            Some(implementation) => self.model.routines[routine].implementation = implementation.clone(),
            None if syntax.body.statements.is_empty() && syntax.body.braced => {
                self.model.routines[routine].implementation = Implementation::Abstract;
            }
            None => {}
        }
        if let (RoutineKind::Method(class), false) = (kind, is_template) {
            self.model.classes[class].methods.push(routine);
        } else if let (RoutineKind::Method(class), true) = (kind, self.model.routines[routine].is_abstract()) {
            self.model.classes[class].abstract_templates.push(routine);
        }

        let symbol = self.scopes.symbol(&name.text);
        let binding = self.scopes.binding(scope, symbol);
        binding.routines.push(routine);
        let is_shared_name = binding.routines.len() == 2 || binding.variable.is_some();
        self.index.record(name.span, name.span, Entity::Routine(routine));
        if self.library.holds(span) {
            if matches!(self.model.routines[routine].implementation, Implementation::Host(_)) {
                self.require(routine, span);
            }
            return;
        }
        if is_shared_name {
            self.declarations.agenda.push(Job::Overloads(scope, symbol));
        }
        if !is_template && !self.declarations.generics.is_declaring_extender {
            self.require(routine, name.span);
        }
        if syntax.head.extends.is_empty() {
            self.watch_for_use(scope, name, "routine", modifiers.is_hidden);
        }
    }

    pub(super) fn declare_finalizer(&mut self, scope: ScopeId, body: &'a Block, span: Span) {
        let span = Span { end: body.span.start, ..span };
        let ScopeKind::Class(class) = self.scopes[scope].kind else {
            let diagnostic =
                Diagnostic::new(Code::BadDeclaration, span, "a finalizer can only stand directly in a class");
            return self
                .report(diagnostic.help("to run something on every way out of a block, use `try` and `finally`"));
        };
        let routine = self.new_routine("final".into(), span, RoutineKind::Finalizer(class));
        if let Some(earlier) = self.model.classes[class].finalizer.replace(routine) {
            let diagnostic = Diagnostic::new(Code::Duplicate, span, "a class can only have one finalizer");
            self.report(diagnostic.related(self.model.routines[earlier].span, "the first is here"));
        }
        (self.declarations.routines[routine].body, self.declarations.routines[routine].home) =
            (Some(body), Some(scope));
        self.require(routine, span);
    }

    /// Puts the routine's body on the agenda. Errors in library and generic code are blamed on the use at `span`.
    pub(super) fn require(&mut self, routine: RoutineId, span: Span) {
        if std::mem::replace(&mut self.declarations.routines[routine].is_required, true) {
            return;
        }
        self.declarations.agenda.push(Job::Routine(routine));
        if let Some(scope) = self.declarations.routines[routine].scope {
            self.blame(scope, span);
        }
    }

    /// The routines of one name in one scope.
    pub(super) fn overloads(&mut self, scope: ScopeId, symbol: Symbol) -> SmallVec<[RoutineId; 2]> {
        if self.scopes.binding(scope, symbol).routines.len() > 1 {
            self.settle_overloads(scope, symbol);
        }
        self.scopes.binding(scope, symbol).routines.clone()
    }

    /// Takes the forward declarations out of a name's routines, and reports those that cannot be told apart.
    pub(super) fn settle_overloads(&mut self, scope: ScopeId, symbol: Symbol) {
        let binding = self.scopes.binding(scope, symbol);
        if std::mem::replace(&mut binding.is_settled, true) {
            return;
        }
        let (routines, variable) = (binding.routines.clone(), binding.variable);
        if routines.first().is_none_or(|&first| self.model.routines[first].is_library) {
            return;
        }
        let mut by_signature = FxHashMap::default();
        let mut dropped = Vec::new();
        for &routine in &routines {
            let ty = self.signature_of(routine);
            let (name, span) = (self.model.routines[routine].name.clone(), self.model.routines[routine].span);
            if let Some(variable) = variable.filter(|_| self.model.routines[routine].parameters.len() != 1) {
                self.report_duplicate(&name, span, self.model.variables[variable].span);
            }
            match by_signature.insert(self.model.types.canonical(ty), routine).filter(|_| ty != TypeId::ERROR) {
                Some(earlier) => {
                    self.check_redeclaration(earlier, routine);
                    dropped.push(earlier);
                }
                None => continue,
            }
        }
        self.scopes.binding(scope, symbol).routines.retain(|routine| !dropped.contains(routine));
        if let (ScopeKind::Class(class), false) = (self.scopes[scope].kind, dropped.is_empty()) {
            self.model.classes[class].methods.retain(|method| !dropped.contains(method));
        }
    }

    fn check_redeclaration(&mut self, earlier: RoutineId, later: RoutineId) {
        let (first, second) = (&self.model.routines[earlier], &self.model.routines[later]);
        let (name, earlier_span, later_span) = (second.name.clone(), first.span, second.span);
        let is_hidden = |routine: RoutineId| self.declarations.routines[routine].modifiers.is_hidden;
        self.obligations.used.insert(earlier_span);
        if !first.is_abstract() || second.is_abstract() {
            self.report_duplicate(&name, earlier_span, later_span);
        } else if is_hidden(earlier) != is_hidden(later) {
            let message = format!("{name} and its forward declaration must both be hidden, or neither");
            self.report(
                Diagnostic::new(Code::BadDeclaration, later_span, message).related(earlier_span, "declared here"),
            );
        }
    }

    /// The routine's function type. A template has none.
    pub(super) fn signature_of(&mut self, routine: RoutineId) -> TypeId {
        let source = &self.declarations.routines[routine];
        let (Some(home), None, false) = (source.home, source.scope, source.is_template) else {
            return self.model.routines[routine].ty;
        };
        let (syntax, is_shared) = (source.syntax, source.modifiers.is_shared);
        let span = source.body.map_or(self.model.routines[routine].span, |body| body.span);
        let scope = self.scopes.open_for(routine, home, ScopeKind::Routine, span);
        self.declarations.routines[routine].scope = Some(scope);
        self.model.routines[routine].result = TypeId::ERROR;
        let owner = match self.model.routines[routine].kind {
            _ if is_shared && self.model.routines[routine].is_library => None,
            RoutineKind::Method(class) | RoutineKind::Finalizer(class) => Some(self.model.classes[class].ty),
            RoutineKind::Extender(ty) => Some(ty),
            _ => None,
        };
        owner.into_iter().for_each(|ty| self.declare_receiver(routine, ty));
        self.within(scope, |checker| {
            let groups = syntax.map_or(&[][..], |syntax| &syntax.signature.parameters);
            checker.declare_parameters(groups, true);
            let result = syntax.and_then(|syntax| syntax.signature.result.as_ref());
            let result = result.map_or(TypeId::VOID, |result| checker.resolve_type(result));
            checker.seal_signature(groups.last().is_some_and(|group| group.is_variadic), result)
        })
    }

    pub(super) fn declare_receiver(&mut self, routine: RoutineId, ty: TypeId) {
        let span = self.model.routines[routine].span;
        let receiver = Variable::new("Self".into(), span, ty, Home::Local(routine), VariableRole::Receiver);
        self.model.routines[routine].receiver = Some(self.model.variables.push(receiver));
    }

    /// The type parameters of a class are bound when it is specialised, and are not passed.
    pub(super) fn declare_class_parameters(&mut self, class: ClassId, groups: &'a [ParameterGroup]) {
        for group in groups.iter().filter(|group| group.is_out) {
            let message = format!("a parameter of class {} cannot be `out`", self.model.classes[class].name);
            self.report(Diagnostic::new(Code::BadDeclaration, group.ty.span, message));
        }
        self.declare_parameters(groups, false);
        self.seal_signature(groups.last().is_some_and(|group| group.is_variadic), TypeId::VOID);
    }

    /// Declares the parameters of the current routine. In a specialisation, a `Type` parameter's name stands for its
    /// argument, so that the later parameters can use it.
    fn declare_parameters(&mut self, groups: &'a [ParameterGroup], passes_types: bool) {
        let mut type_arguments = self.model.routines[self.routine()].type_arguments.clone().into_iter();
        for (position, group) in groups.iter().enumerate() {
            let is_type = self.is_type_parameter(group);
            if is_type && !passes_types {
                continue;
            }
            let ty = self.parameter_type(group, position + 1 == groups.len());
            for name in &group.names {
                let parameter = self.add_parameter(name, ty, group.is_out);
                match is_type.then(|| type_arguments.next()).flatten().flatten() {
                    Some(argument) => self.bind_type(self.here.scope, name, TypeName::Alias(argument), false),
                    None => self.bind_variable(self.here.scope, name, parameter, false),
                }
            }
        }
    }

    pub(super) fn parameter_type(&mut self, group: &'a ParameterGroup, is_last: bool) -> TypeId {
        if group.is_variadic && (!is_last || group.names.len() > 1 || group.is_out) {
            let message = "only the last parameter can take many values, and it cannot be `out`";
            self.report(Diagnostic::new(Code::BadDeclaration, group.ty.span, message));
            return TypeId::ERROR;
        }
        let ty = self.resolve_type(&group.ty);
        if group.is_variadic { self.model.types.array(ty, None) } else { ty }
    }

    pub(super) fn add_parameter(&mut self, name: &Name, ty: TypeId, is_out: bool) -> VariableId {
        let routine = self.routine();
        let role = if is_out { VariableRole::Out } else { VariableRole::Parameter };
        let parameter =
            self.model.variables.push(Variable::new(name.text.clone(), name.span, ty, Home::Local(routine), role));
        self.model.routines[routine].parameters.push(parameter);
        parameter
    }

    /// Gives the current routine its result and its function type.
    pub(super) fn seal_signature(&mut self, is_variadic: bool, result: TypeId) -> TypeId {
        let routine = self.routine();
        let parameters = self.model.routines[routine].parameters.iter().map(|&parameter| {
            let Variable { ref name, ty, role, .. } = self.model.variables[parameter];
            Parameter { name: name.clone(), ty, is_out: role == VariableRole::Out }
        });
        let ty = self.model.types.function(Signature { parameters: parameters.collect(), is_variadic, result });
        (self.model.routines[routine].result, self.model.routines[routine].ty) = (result, ty);
        ty
    }

    pub(super) fn check_routine(&mut self, routine: RoutineId) {
        self.signature_of(routine);
        let RoutineSource { body: Some(body), scope: Some(scope), modifiers, .. } = self.declarations.routines[routine]
        else {
            return;
        };
        let Routine { ref name, span, is_library, .. } = self.model.routines[routine];
        match self.model.routines[routine].implementation {
            Implementation::Abstract if modifiers.is_final => {
                let message = format!("final routine {name} is empty, and nothing can ever implement it");
                self.report(
                    Diagnostic::new(Code::FinalAbstract, span, message).help("give it a body, or remove `final`"),
                );
            }
            Implementation::Unchecked => {
                self.within(scope, |checker| checker.define_body(body));
                if !is_library {
                    self.watch_parameters(routine);
                }
            }
            _ => {}
        }
    }

    fn define_body(&mut self, syntax: &'a Block) {
        let routine = self.routine();
        let has_result = self.model.routines[routine].result != TypeId::VOID || self.here.infers_result;
        let body: Body = self.block(syntax, if has_result { Position::Result } else { Position::Inner });
        self.model.routines[routine].implementation = Implementation::Body(body);
    }

    /// Checks a lambda. What it leaves unsaid comes from `expected`; with `infers_result`, or with nothing expected,
    /// a result that it does not declare comes from its body.
    pub(super) fn lambda(
        &mut self,
        syntax: &'a tree::Lambda,
        span: Span,
        expected: Option<Signature>,
        infers_result: bool,
    ) -> Term {
        let routine = self.new_routine("lambda".into(), span, RoutineKind::Lambda);
        let scope = self.scopes.open_for(routine, self.here.scope, ScopeKind::Routine, span);
        let ty = self.within(scope, |checker| {
            let is_variadic = checker.declare_lambda_parameters(syntax, expected.as_ref(), span);
            let declared = syntax.signature.as_ref().and_then(|signature| signature.result.as_ref());
            let result = declared.map(|result| checker.resolve_type(result));
            let result = result.or(expected.map(|expected| expected.result).filter(|_| !infers_result));
            checker.here.infers_result = result.is_none();
            checker.model.routines[routine].result = result.unwrap_or(TypeId::VOID);
            checker.define_body(&syntax.body);
            checker.seal_signature(is_variadic, checker.model.routines[routine].result)
        });
        Term::new(TermKind::Closure(Callee::Direct(routine), None), ty, span)
    }

    /// Returns whether the last one takes many values.
    fn declare_lambda_parameters(
        &mut self,
        syntax: &'a tree::Lambda,
        expected: Option<&Signature>,
        span: Span,
    ) -> bool {
        if let Some(signature) = &syntax.signature {
            self.declare_parameters(&signature.parameters, true);
            return signature.parameters.last().is_some_and(|group| group.is_variadic);
        }
        for parameter in expected.iter().flat_map(|expected| &expected.parameters) {
            let name = Name { text: parameter.name.clone(), span: Span { end: span.start, ..span } };
            let variable = self.add_parameter(&name, parameter.ty, parameter.is_out);
            let symbol = self.scopes.symbol(&name.text);
            self.scopes.binding(self.here.scope, symbol).variable = Some(variable);
        }
        expected.is_some_and(|expected| expected.is_variadic)
    }
}
