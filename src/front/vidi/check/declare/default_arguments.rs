//! Default values of parameters.
//!
//! Each default is a routine of its own, which takes the parameters before it. A call that leaves an argument out calls
//! that routine, so the value is worked out anew each time, and its names mean what they do at the declaration.

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::routines;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::scopes::{self, ScopeId, ScopeKind};
use crate::front::vidi::model::{Callee, RoutineId, RoutineKind, Term, TermKind, VariableId, VariableRole};
use crate::front::vidi::syntax::tree::{Block, Name, ParameterGroup};
use crate::source::Span;

/// Declares the defaults of the current routine, whose parameters have just been declared. `home` is the scope
/// around the routine, which has no instance.
pub fn declare_defaults<'a>(env: &mut Environment<'a>, groups: &'a [ParameterGroup], home: ScopeId) {
    let routine = env.routine();
    let mut defaults = Vec::new();
    for group in groups.iter().skip_while(|group| group.default.is_none()) {
        let Some(body) = group.default.as_deref().filter(|_| !group.is_out && !group.is_variadic) else { return };
        if scopes::is_type_parameter(&env.scopes, group) {
            let message = "a `Type` parameter cannot have a default value";
            return env.report(Diagnostic::new(Code::BadDeclaration, body.span, message));
        }
        let parameters = env.model.routines[routine].parameters.clone();
        let is_first =
            |it: &VariableId| group.names.first().is_some_and(|name| name.span == env.model.variables[*it].span);
        let Some(position) = parameters.iter().position(is_first) else { return };
        let default = declare_default(env, &parameters[..position], parameters[position], body, home);
        defaults.extend(group.names.iter().map(|_| default));
    }
    env.declarations.routines[routine].defaults = defaults;
}

fn declare_default<'a>(
    env: &mut Environment<'a>,
    earlier: &[VariableId],
    own: VariableId,
    body: &'a Block,
    home: ScopeId,
) -> RoutineId {
    let (owner, own) = (env.here.scope, env.model.variables[own].clone());
    let name = format!("the default of {}", own.name);
    let routine = routines::new_routine(env, name.into(), body.span, RoutineKind::DefaultValue);
    let scope = env.scopes.open_for(routine, home, ScopeKind::Routine, body.span);
    env.within(scope, |env| {
        for &parameter in earlier {
            let data = env.model.variables[parameter].clone();
            if data.role == VariableRole::Out {
                continue;
            }
            let (symbol, name) = (env.scopes.symbol(&data.name), Name { text: data.name, span: data.span });
            let copy = routines::add_parameter(env, &name, data.ty, false);
            // The name of a `Type` parameter stands for a type, and for no variable.
            let mut binding = env.scopes.binding(owner, symbol).clone();
            binding.variable = binding.variable.map(|_| copy);
            *env.scopes.binding(scope, symbol) = binding;
        }
        routines::seal_signature(env, false, own.ty);
    });
    let source = &mut env.declarations.routines[routine];
    (source.body, source.scope) = (Some(body), Some(scope));
    routine
}

/// Has the routine's defaults checked, whether or not any call needs them.
pub fn require_defaults(env: &mut Environment, routine: RoutineId) {
    for default in env.declarations.routines[routine].defaults.clone() {
        routines::require(env, default, env.model.routines[default].span);
    }
}

/// Completes the arguments of a call with the defaults of the parameters that they do not reach.
pub fn add_defaults(env: &mut Environment, routine: RoutineId, passed: &mut Vec<Term>, span: Span) {
    let (parameters, defaults) =
        (env.model.routines[routine].parameters.clone(), env.declarations.routines[routine].defaults.clone());
    let first = parameters.len() - defaults.len();
    let mut earlier = Vec::new();
    for (position, parameter) in parameters.into_iter().enumerate() {
        if position == passed.len() {
            let default = defaults[position - first];
            routines::require(env, default, span);
            let data = &env.model.routines[default];
            let call = TermKind::Call(Callee::Direct(default), earlier[..data.parameters.len()].to_vec());
            passed.push(Term::new(call, data.result, span));
        }
        if env.model.variables[parameter].role != VariableRole::Out {
            let mut before = Vec::new();
            let value = env.stable(std::mem::replace(&mut passed[position], Term::error(span)), &mut before);
            passed[position] = value.clone().after(before);
            earlier.push(value);
        }
    }
}
