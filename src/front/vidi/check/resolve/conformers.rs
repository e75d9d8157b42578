//! Finds the *conformers* of each interface, which are the classes that fit it without deriving from it, and the
//! methods that calls through the interface reach in them.
//!
//! Both are known only once every body has been checked: any class may be tested for an interface at run time, and any
//! call may specialise one of its generic methods.

use super::inheritance;
use crate::front::vidi::check::declare::routines;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::model::{ClassId, RoutineId, RoutineKind};

pub fn find_conformers(env: &mut Environment) {
    let mut interfaces: Vec<_> = env.obligations.tested_interfaces.iter().copied().collect();
    interfaces.sort();
    for interface in interfaces {
        let ty = env.model.classes[interface].ty;
        env.model.classes[interface].conformers.clear();
        for class in env.model.classes.keys().collect::<Vec<_>>() {
            let own = env.model.classes[class].ty;
            if env.model.object_class(own).is_some()
                && !env.model.derives_from(own, ty)
                && inheritance::conformance(env, class, interface).is_ok()
                && has_generic_methods_of(env, class, interface)
            {
                inheritance::adopt(env, class, interface);
                env.model.classes[interface].conformers.push(class);
            }
        }
    }
}

/// Whether the class answers each specialisation that the program makes of the interface's abstract methods.
fn has_generic_methods_of(env: &mut Environment, class: ClassId, interface: ClassId) -> bool {
    let methods = env.model.lineage(interface).flat_map(|it| env.model.classes[it].methods.iter().copied());
    let is_wanted = |&method: &RoutineId| {
        !env.model.routines[method].type_arguments.is_empty() && env.model.routines[method].is_abstract()
    };
    let wanted: Vec<_> = methods.filter(is_wanted).collect();
    wanted.into_iter().all(|method| {
        inheritance::matching_method(env, class, method).is_some_and(|own| inheritance::can_stand_in(env, own))
    })
}

/// Gives each specialised method its overrides, by making the same specialisation of the matching template in every
/// derived or adopted class.
pub fn link_specialised_methods(env: &mut Environment) {
    let mut next = 0;
    while let Some(&method) = env.declarations.generics.methods.get(next) {
        next += 1;
        let RoutineKind::Method(owner) = env.model.routines[method].kind else { continue };
        if env.model.routines[method].is_library || !env.declarations.routines[method].is_required {
            continue;
        }
        inheritance::link_method(env, owner, method);
        let is_heir = |&class: &ClassId| env.model.lineage(class).skip(1).any(|base| base == owner);
        for heir in env.model.classes.keys().filter(is_heir).collect::<Vec<_>>() {
            if let Some(own) = inheritance::matching_method(env, heir, method) {
                routines::require(env, own, env.model.routines[method].span);
            }
        }
        adopters(env, owner).into_iter().for_each(|class| adopt_specialised(env, class, method));
    }
}

/// The classes whose instances a variable of the interface may hold, though they do not derive from it.
fn adopters(env: &Environment, interface: ClassId) -> Vec<ClassId> {
    let mut pairs: Vec<_> = env.obligations.adopted.iter().copied().collect();
    pairs.sort();
    let (mut found, mut next) = (vec![interface], 0);
    // What is adopted may be an interface itself, with adopters of its own.
    while let Some(&wanted) = found.get(next) {
        for &(class, adopted_as) in &pairs {
            if env.model.lineage(adopted_as).any(|base| base == wanted) && !found.contains(&class) {
                found.push(class);
            }
        }
        next += 1;
    }
    found.split_off(1)
}

/// The class runs a generic method of its own if it has a matching one, and else the interface's.
fn adopt_specialised(env: &mut Environment, class: ClassId, method: RoutineId) {
    if !env.obligations.adopted_methods.insert((class, method)) {
        return;
    }
    env.model.soft_methods.push(method);
    match inheritance::matching_method(env, class, method).filter(|&own| inheritance::can_stand_in(env, own)) {
        Some(own) => {
            routines::require(env, own, env.model.routines[method].span);
            env.model.soft_methods.push(own);
        }
        None => {
            env.model.borrowed_methods.push((class, method));
            env.model.soft_methods.push(method);
        }
    }
}
