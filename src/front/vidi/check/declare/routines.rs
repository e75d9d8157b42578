//! Declares routines, their receivers and their parameters, and puts their bodies on the agenda.

use smol_str::SmolStr;

use super::{bindings, generics};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::Job;
use crate::front::vidi::check::state::scopes::{self, Entity, ScopeId, ScopeKind};
use crate::front::vidi::model::{
    Home, Implementation, Parameter, Routine, RoutineId, RoutineKind, Signature, TypeId, Variable, VariableId,
    VariableRole,
};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{Block, Name};
use crate::source::Span;

pub fn new_routine(env: &mut Environment, name: SmolStr, span: Span, kind: RoutineKind) -> RoutineId {
    let folded_name = env.scopes.folded(&name);
    env.model.routines.push(Routine { folded_name, ..Routine::new(name, span, kind, env.library.holds(span)) })
}

pub fn declare_routine<'a>(env: &mut Environment<'a>, scope: ScopeId, syntax: &'a tree::Routine, span: Span) {
    let tree::Head { name, modifiers, .. } = &syntax.head;
    let kind = match env.scopes[scope].kind {
        ScopeKind::Class(class) => RoutineKind::Method(class),
        ScopeKind::Extension(ty) => RoutineKind::Extender(ty),
        _ => RoutineKind::Free,
    };
    let routine = new_routine(env, name.text.clone(), name.span, kind);
    let is_template = syntax.signature.parameters.iter().any(|group| scopes::is_type_parameter(&env.scopes, group));
    let source = &mut env.declarations.routines[routine];
    (source.syntax, source.body, source.home) = (Some(syntax), Some(&syntax.body), Some(scope));
    (source.modifiers, source.is_template) = (*modifiers, is_template);
    env.model.routines[routine].is_hidden = modifiers.is_hidden;
    env.model.routines[routine].intrinsic = env.library.intrinsic(span);
    match env.library.implementations.get(&span) {
        Some(implementation) => env.model.routines[routine].implementation = implementation.clone(),
        None if syntax.body.statements.is_empty() && syntax.body.braced => {
            env.model.routines[routine].implementation = Implementation::Abstract;
        }
        None => {}
    }
    if let (RoutineKind::Method(class), false) = (kind, is_template) {
        env.model.classes[class].methods.push(routine);
    } else if let (RoutineKind::Method(class), true) = (kind, env.model.routines[routine].is_abstract()) {
        env.model.classes[class].abstract_templates.push(routine);
    }

    let symbol = env.scopes.symbol(&name.text);
    let binding = env.scopes.binding(scope, symbol);
    binding.routines.push(routine);
    let is_shared_name = binding.routines.len() == 2 || binding.variable.is_some();
    env.index.record(name.span, name.span, Entity::Routine(routine));
    if env.library.is_trusted(span) {
        if matches!(env.model.routines[routine].implementation, Implementation::Host(host) if !env.library.late_hosts.contains(&host))
        {
            require(env, routine, span);
        }
        return;
    }
    if is_shared_name {
        env.declarations.agenda.push(Job::Overloads(scope, symbol));
    }
    if !is_template && !env.declarations.generics.is_declaring_extender {
        require(env, routine, name.span);
    }
    if syntax.head.extends.is_empty() {
        bindings::watch_for_use(env, scope, name, "routine", modifiers.is_hidden);
    }
}

pub fn declare_finalizer<'a>(env: &mut Environment<'a>, scope: ScopeId, body: &'a Block, span: Span) {
    let span = Span { end: body.span.start, ..span };
    let ScopeKind::Class(class) = env.scopes[scope].kind else {
        let diagnostic = Diagnostic::new(Code::BadDeclaration, span, "a finalizer can only stand directly in a class");
        return env.report(diagnostic.help("to run something on every way out of a block, use `try` and `finally`"));
    };
    let routine = new_routine(env, "final".into(), span, RoutineKind::Finalizer(class));
    if let Some(earlier) = env.model.classes[class].finalizer.replace(routine) {
        let diagnostic = Diagnostic::new(Code::Duplicate, span, "a class can only have one finalizer");
        env.report(diagnostic.related(env.model.routines[earlier].span, "the first is here"));
    }
    (env.declarations.routines[routine].body, env.declarations.routines[routine].home) = (Some(body), Some(scope));
    require(env, routine, span);
}

/// Puts the routine's body on the agenda. Errors in library and generic code are blamed on the use at `span`.
pub fn require(env: &mut Environment, routine: RoutineId, span: Span) {
    if std::mem::replace(&mut env.declarations.routines[routine].is_required, true) {
        return;
    }
    env.declarations.agenda.push(Job::Routine(routine));
    if let Some(scope) = env.declarations.routines[routine].scope {
        generics::blame(env, scope, span);
    }
}

pub fn declare_receiver(env: &mut Environment, routine: RoutineId, ty: TypeId) {
    let span = env.model.routines[routine].span;
    let receiver = Variable::new("Self".into(), span, ty, Home::Local(routine), VariableRole::Receiver);
    env.model.routines[routine].receiver = Some(env.model.variables.push(receiver));
}

pub fn add_parameter(env: &mut Environment, name: &Name, ty: TypeId, is_out: bool) -> VariableId {
    let routine = env.routine();
    let role = if is_out { VariableRole::Out } else { VariableRole::Parameter };
    let parameter =
        env.model.variables.push(Variable::new(name.text.clone(), name.span, ty, Home::Local(routine), role));
    env.model.routines[routine].parameters.push(parameter);
    parameter
}

/// Completes the current routine's signature from its parameters so far and `result`. Gives its function type.
pub fn seal_signature(env: &mut Environment, is_variadic: bool, result: TypeId) -> TypeId {
    let routine = env.routine();
    let parameters = env.model.routines[routine].parameters.iter().map(|&parameter| {
        let Variable { ref name, ty, role, .. } = env.model.variables[parameter];
        Parameter { name: name.clone(), ty, is_out: role == VariableRole::Out }
    });
    let ty = env.model.types.function(Signature { parameters: parameters.collect(), is_variadic, result });
    (env.model.routines[routine].result, env.model.routines[routine].ty) = (result, ty);
    ty
}
