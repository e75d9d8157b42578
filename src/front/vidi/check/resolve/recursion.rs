//! Finds the classes that hold an instance of themselves. A field of such a class starts as nil, or making an instance
//! would never end.

use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations;
use crate::front::vidi::model::ClassId;

/// The classes that the fields of an instance hold, directly or in sized arrays.
fn held_classes(env: &mut Environment, class: ClassId) -> Vec<ClassId> {
    let mut held = Vec::new();
    // A record that is given no arguments gets a new value for each of its parameters.
    let parameters = env.model.record(env.model.classes[class].ty).map(|it| env.model.classes[it].parameters.clone());
    for field in env.model.all_fields(class).into_iter().chain(parameters.unwrap_or_default()) {
        let group = env.declarations.variables[field].group;
        if group.is_none_or(|group| env.declarations.groups[group].syntax.ty.is_some())
            && !declarations::is_being_typed(&env.declarations, field)
        {
            let mut ty = env.variable_type(field, env.model.variables[field].span);
            while let Some((element, Some(_))) = env.model.array(ty) {
                ty = element;
            }
            held.extend(env.model.object_class(ty));
        }
    }
    held
}

/// Whether the class can reach itself through fields, by a depth-first search. A search that meets no cycle marks every
/// class that it passed as acyclic, so a long chain of classes is walked only once.
pub fn is_recursive(env: &mut Environment, class: ClassId) -> bool {
    let source = &env.declarations.classes[class];
    if let Some(answer) = source.is_recursive.or(source.is_acyclic.then_some(false)) {
        return answer;
    }
    let mut is_open = rustc_hash::FxHashMap::from_iter([(class, true)]);
    let mut path = vec![(class, held_classes(env, class))];
    let (mut reaches_itself, mut has_cycle) = (false, false);
    while let Some((current, rest)) = path.last_mut().filter(|_| !reaches_itself) {
        let Some(next) = rest.pop() else {
            is_open.insert(*current, false);
            env.declarations.classes[*current].is_acyclic = !has_cycle;
            path.pop();
            continue;
        };
        match is_open.get(&next) {
            Some(&open) => (reaches_itself, has_cycle) = (next == class, has_cycle || open),
            None if env.declarations.classes[next].is_acyclic => {}
            None => {
                is_open.insert(next, true);
                path.push((next, held_classes(env, next)));
            }
        }
    }
    *env.declarations.classes[class].is_recursive.insert(reaches_itself)
}
