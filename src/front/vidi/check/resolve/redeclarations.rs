//! Tells the overloads of one name from its forward declarations and its duplicates.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::bindings;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::scopes::{ScopeId, ScopeKind, Symbol};
use crate::front::vidi::model::{RoutineId, TypeId};

/// The routines of one name in one scope, without forward declarations and duplicates.
pub fn distinct_routines(env: &mut Environment, scope: ScopeId, symbol: Symbol) -> SmallVec<[RoutineId; 2]> {
    if env.scopes.binding(scope, symbol).routines.len() > 1 {
        remove_redeclarations(env, scope, symbol);
    }
    env.scopes.binding(scope, symbol).routines.clone()
}

/// Takes the forward declarations out of a name's routines, and reports those that cannot be told apart.
pub fn remove_redeclarations(env: &mut Environment, scope: ScopeId, symbol: Symbol) {
    let binding = env.scopes.binding(scope, symbol);
    if std::mem::replace(&mut binding.has_distinct_routines, true) {
        return;
    }
    let (routines, variable) = (binding.routines.clone(), binding.variable);
    if routines.first().is_none_or(|&first| env.library.is_trusted(env.model.routines[first].span)) {
        return;
    }
    let mut by_signature = FxHashMap::default();
    let mut dropped = Vec::new();
    for &routine in &routines {
        let ty = env.signature_of(routine);
        let (name, span) = (env.model.routines[routine].name.clone(), env.model.routines[routine].span);
        if let Some(variable) = variable.filter(|_| env.model.routines[routine].parameters.len() != 1) {
            bindings::report_duplicate(env, &name, span, env.model.variables[variable].span);
        }
        match by_signature.insert(env.model.types.canonical(ty), routine).filter(|_| ty != TypeId::ERROR) {
            Some(earlier) => {
                check_redeclaration(env, earlier, routine);
                dropped.push(earlier);
            }
            None => continue,
        }
    }
    env.scopes.binding(scope, symbol).routines.retain(|routine| !dropped.contains(routine));
    if let (ScopeKind::Class(class), false) = (env.scopes[scope].kind, dropped.is_empty()) {
        env.model.classes[class].methods.retain(|method| !dropped.contains(method));
    }
}

fn check_redeclaration(env: &mut Environment, earlier: RoutineId, later: RoutineId) {
    let (first, second) = (&env.model.routines[earlier], &env.model.routines[later]);
    let (name, earlier_span, later_span) = (second.name.clone(), first.span, second.span);
    let is_hidden = |routine: RoutineId| env.declarations.routines[routine].modifiers.is_hidden;
    env.usage.mark_used(earlier_span);
    if !first.is_abstract() || second.is_abstract() {
        bindings::report_duplicate(env, &name, earlier_span, later_span);
    } else if is_hidden(earlier) != is_hidden(later) {
        let message = format!("{name} and its forward declaration must both be hidden, or neither");
        env.report(Diagnostic::new(Code::BadDeclaration, later_span, message).related(earlier_span, "declared here"));
    }
}
