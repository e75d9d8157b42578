//! Resolves the signatures of routines and lambdas, and checks their bodies.

use super::{Checker, Position};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::{bindings, default_arguments, routines};
use crate::front::vidi::check::state::declarations::RoutineSource;
use crate::front::vidi::check::state::scopes::{self, ScopeKind, TypeName};
use crate::front::vidi::model::{
    Body, Callee, ClassId, Implementation, Routine, RoutineId, RoutineKind, Signature, Term, TermKind, TypeId,
    Variable, VariableRole,
};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{Block, Name, ParameterGroup};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    fn watch_parameters(&mut self, routine: RoutineId) {
        for &parameter in &self.env.model.routines[routine].parameters {
            if let Variable { role: VariableRole::Parameter, span, .. } = self.env.model.variables[parameter] {
                self.env.usage.watch(span, "parameter", Code::Unused);
            }
        }
    }

    /// Resolves the routine's function type, unless that has been done. A template has none, and gives the error type.
    pub fn resolve_signature_of(&mut self, routine: RoutineId) -> TypeId {
        let source = &self.env.declarations.routines[routine];
        let (Some(home), None, false) = (source.home, source.scope, source.is_template) else {
            return self.env.model.routines[routine].ty;
        };
        let (syntax, is_shared) = (source.syntax, source.modifiers.is_shared);
        let span = source.body.map_or(self.env.model.routines[routine].span, |body| body.span);
        let home = match (&self.env.model.routines[routine].implementation, self.env.modules.scopes.last()) {
            (Implementation::Host(host), Some(&module)) if self.env.library.late_hosts.contains(host) => module,
            _ => home,
        };
        let scope = self.env.scopes.open_for(routine, home, ScopeKind::Routine, span);
        self.env.declarations.routines[routine].scope = Some(scope);
        self.env.model.routines[routine].result = TypeId::ERROR;
        let owner = match self.env.model.routines[routine].kind {
            _ if is_shared && self.env.model.routines[routine].is_library => None,
            RoutineKind::Method(class) | RoutineKind::Finalizer(class) => Some(self.env.model.classes[class].ty),
            RoutineKind::Extender(ty) => Some(ty),
            _ => None,
        };
        owner.into_iter().for_each(|ty| routines::declare_receiver(self.env, routine, ty));
        self.within(scope, |checker| {
            let groups = syntax.map_or(&[][..], |syntax| &syntax.signature.parameters);
            checker.declare_parameters(groups, true);
            default_arguments::declare_defaults(checker.env, groups, home);
            let result = syntax.and_then(|syntax| syntax.signature.result.as_ref());
            let result = result.map_or(TypeId::VOID, |result| checker.resolve_type(result));
            routines::seal_signature(checker.env, groups.last().is_some_and(|group| group.is_variadic), result)
        })
    }

    /// The type parameters of a class are bound when it is specialised, and are not passed.
    pub(super) fn declare_class_parameters(&mut self, class: ClassId, groups: &'a [ParameterGroup]) {
        for group in groups.iter().filter(|group| group.is_out) {
            let message = format!("a parameter of class {} cannot be `out`", self.env.model.classes[class].name);
            self.env.report(Diagnostic::new(Code::BadDeclaration, group.ty.span, message));
        }
        self.declare_parameters(groups, false);
        default_arguments::declare_defaults(self.env, groups, self.env.declarations.classes[class].scope);
        routines::seal_signature(self.env, groups.last().is_some_and(|group| group.is_variadic), TypeId::VOID);
    }

    /// Declares the parameters of the current routine. In a specialisation, a `Type` parameter's name stands for its
    /// argument, so that the later parameters can use it.
    fn declare_parameters(&mut self, groups: &'a [ParameterGroup], passes_types: bool) {
        let mut type_arguments = self.env.model.routines[self.env.routine()].type_arguments.clone().into_iter();
        for (position, group) in groups.iter().enumerate() {
            let is_type = scopes::is_type_parameter(&self.env.scopes, group);
            if is_type && !passes_types {
                continue;
            }
            let ty = self.parameter_type(group, position + 1 == groups.len());
            for name in &group.names {
                let parameter = routines::add_parameter(self.env, name, ty, group.is_out);
                match is_type.then(|| type_arguments.next()).flatten().flatten() {
                    Some(argument) => {
                        bindings::bind_type(self.env, self.env.here.scope, name, TypeName::Alias(argument), false)
                    }
                    None => bindings::bind_variable(self.env, self.env.here.scope, name, parameter, false),
                }
            }
        }
    }

    pub(super) fn parameter_type(&mut self, group: &'a ParameterGroup, is_last: bool) -> TypeId {
        if group.is_variadic && (!is_last || group.names.len() > 1 || group.is_out) {
            let message = "only the last parameter can take many values, and it cannot be `out`";
            self.env.report(Diagnostic::new(Code::BadDeclaration, group.ty.span, message));
            return TypeId::ERROR;
        }
        let ty = self.resolve_type(&group.ty);
        if group.is_variadic { self.env.model.types.array(ty, None) } else { ty }
    }

    pub fn check_routine(&mut self, routine: RoutineId) {
        self.env.signature_of(routine);
        if !self.env.library.is_trusted(self.env.model.routines[routine].span) {
            default_arguments::require_defaults(self.env, routine);
        }
        let RoutineSource { body: Some(body), scope: Some(scope), modifiers, .. } =
            self.env.declarations.routines[routine]
        else {
            return;
        };
        let Routine { ref name, span, kind, .. } = self.env.model.routines[routine];
        match self.env.model.routines[routine].implementation {
            Implementation::Abstract if modifiers.is_final => {
                let message = format!("final routine {name} is empty, and nothing can ever implement it");
                self.env.report(
                    Diagnostic::new(Code::FinalAbstract, span, message).help("give it a body, or remove `final`"),
                );
            }
            Implementation::Unchecked => {
                self.within(scope, |checker| checker.define_body(body));
                if !self.env.library.is_trusted(span) && kind != RoutineKind::DefaultValue {
                    self.watch_parameters(routine);
                }
            }
            _ => {}
        }
    }

    fn define_body(&mut self, syntax: &'a Block) {
        let routine = self.env.routine();
        let has_result = self.env.model.routines[routine].result != TypeId::VOID || self.infers_result;
        let body: Body = self.block(syntax, if has_result { Position::Result } else { Position::Inner });
        self.env.model.routines[routine].implementation = Implementation::Body(body);
    }

    /// Checks a lambda. The parameters and the result that it leaves out come from `expected`. If `infers_result` is
    /// set or nothing is expected, an undeclared result type comes from the body instead.
    pub(super) fn lambda(
        &mut self,
        syntax: &'a tree::Lambda,
        span: Span,
        expected: Option<Signature>,
        infers_result: bool,
    ) -> Term {
        let routine = routines::new_routine(self.env, "lambda".into(), span, RoutineKind::Lambda);
        let scope = self.env.scopes.open_for(routine, self.env.here.scope, ScopeKind::Routine, span);
        let ty = self.within(scope, |checker| {
            let is_variadic = checker.declare_lambda_parameters(syntax, expected.as_ref(), span);
            let declared = syntax.signature.as_ref().and_then(|signature| signature.result.as_ref());
            let result = declared.map(|result| checker.resolve_type(result));
            let result = result.or(expected.map(|expected| expected.result).filter(|_| !infers_result));
            checker.infers_result = result.is_none();
            checker.env.model.routines[routine].result = result.unwrap_or(TypeId::VOID);
            checker.define_body(&syntax.body);
            routines::seal_signature(checker.env, is_variadic, checker.env.model.routines[routine].result)
        });
        Term::new(TermKind::Closure(Callee::Direct(routine), None), ty, span)
    }

    /// Declares a lambda's own parameters, or else those of the expected signature. Gives whether the last is variadic.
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
            let variable = routines::add_parameter(self.env, &name, parameter.ty, parameter.is_out);
            let symbol = self.env.scopes.symbol(&name.text);
            self.env.scopes.binding(self.env.here.scope, symbol).variable = Some(variable);
        }
        expected.is_some_and(|expected| expected.is_variadic)
    }
}
