//! Declares a generic routine again for each list of type arguments (monomorphisation), within a limit on the depth.

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::{self, RoutineSource, each_parameter};
use crate::front::vidi::check::state::scopes::{self, ScopeId, ScopeKind};
use crate::front::vidi::model::{Routine, RoutineId, RoutineKind, TypeId};
use crate::source::Span;

/// How long a chain of specialisations may be. The limit leaves ample room for ordinary programs, and stops a generic
/// that uses itself with ever larger types.
const DEEPEST_SPECIALISATION: u32 = 1000;

/// Opens the scope around one specialisation, which records its depth and the use that asked for it. Gives None past
/// the depth limit.
pub fn specialisation_scope(env: &mut Environment, home: ScopeId, span: Span) -> Option<ScopeId> {
    let scope = env.scopes.open(home, ScopeKind::Block, env.scopes[home].span);
    env.scopes[scope].generic_depth = 0;
    count_specialisation(env, scope, span).then_some(scope)
}

/// Makes the use at `span` the origin of a library routine or a generic's extender, so that errors in its body point at
/// that use.
pub fn blame(env: &mut Environment, scope: ScopeId, span: Span) {
    let routine = &env.model.routines[env.scopes[scope].routine];
    let is_generic_extender = matches!(routine.kind, RoutineKind::Extender(ty) if declarations::generic_of(&env.model, &env.declarations, ty).is_some());
    if (routine.is_library || is_generic_extender) && !count_specialisation(env, scope, span) {
        env.declarations.routines[env.scopes[scope].routine].body = None;
    }
}

fn count_specialisation(env: &mut Environment, scope: ScopeId, span: Span) -> bool {
    let user = &env.scopes[env.here.scope];
    let depth = user.generic_depth + 1;
    env.scopes[scope].origin = user.origin.or(Some(span).filter(|&span| !env.library.holds(span)));
    env.scopes[scope].generic_depth = depth;
    if depth > DEEPEST_SPECIALISATION && !std::mem::replace(&mut env.declarations.generics.is_exhausted, true) {
        let message = format!("generics are specialised more than {DEEPEST_SPECIALISATION} deep");
        let help = "a generic that uses itself with an ever larger type never ends";
        env.report(Diagnostic::new(Code::Limit, span, message).help(help));
    }
    !env.declarations.generics.is_exhausted
}

/// The specialisation of a template for these type arguments, which is declared on first use. Gives None past the depth
/// limit.
pub fn specialise_routine(
    env: &mut Environment,
    template: RoutineId,
    arguments: Vec<Option<TypeId>>,
    span: Span,
) -> Option<RoutineId> {
    let key = (template, arguments.clone());
    if let Some(&routine) = env.declarations.generics.routine_specialisations.get(&key) {
        return Some(routine);
    }
    let source = env.declarations.routines[template].clone();
    let home = Some(specialisation_scope(env, source.home?, span)?);
    let routine =
        env.model.routines.push(Routine { type_arguments: arguments, ..env.model.routines[template].clone() });
    env.declarations.routines[routine] = RoutineSource { home, is_template: false, ..source };
    env.declarations.generics.routine_specialisations.insert(key, routine);
    if let RoutineKind::Method(class) = env.model.routines[routine].kind {
        env.model.classes[class].methods.push(routine);
        env.declarations.generics.methods.push(routine);
    }
    Some(routine)
}

/// Specialises `method` with the type arguments of `other`, if it takes as many.
pub fn specialised_like(env: &mut Environment, method: RoutineId, other: RoutineId) -> Option<RoutineId> {
    let Routine { ref type_arguments, span, .. } = env.model.routines[other];
    let groups = &env.declarations.routines[method].syntax?.signature.parameters;
    match each_parameter(groups).filter(|it| scopes::is_type_parameter(&env.scopes, it.1)).count() {
        count if count != type_arguments.len() => None,
        0 => Some(method),
        _ => specialise_routine(env, method, type_arguments.clone(), span),
    }
}
