//! Words the remedy for an assignment to a parameter, which depends on whose parameter it is and on what it hides.

use super::lookup;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::model::{Home, RoutineKind, TypeId, Variable, VariableId, VariableRole};
use crate::source::Span;

/// `at` is the target of the assignment.
pub fn parameter_advice(env: &mut Environment, parameter: VariableId, at: Span) -> String {
    let Variable { name, home, .. } = env.model.variables[parameter].clone();
    let Home::Local(owner) = home else {
        return format!("make it a field, by declaring `{name} ::= {name}` in the class");
    };
    let own = lookup::enclosing_type_scope(env).and_then(|scope| lookup::self_type(env, scope));
    let changeable = own.filter(|&ty| env.model.record(ty).is_none());
    if let Some(field) = changeable.and_then(|own| hidden_field(env, own, &name, at)) {
        return format!("{name} hides the field {field}; to assign to that, write `Self.{field}`");
    }
    match env.model.routines[owner].kind {
        RoutineKind::Initialiser(_) if changeable.is_some_and(|ty| env.model.object_class(ty).is_some()) => {
            format!("make it a field, by declaring `{name} ::= {name}` above, and assign to `Self.{name}`")
        }
        RoutineKind::Initialiser(_) => "work out the value that it should have before you pass it".to_owned(),
        _ => format!("copy it to a variable (`Copy ::= {name}`), or declare it `out`"),
    }
}

/// The name, as it is declared, of the field of the class `own` that a local of this name hides.
fn hidden_field(env: &mut Environment, own: TypeId, name: &str, at: Span) -> Option<String> {
    let query = env.query_for(name, at);
    let field = lookup::members(env, own, query).first()?.binding.variable?;
    let field = &env.model.variables[field];
    (field.role == VariableRole::Declared).then(|| field.name.to_string())
}
