//! Drives the checking to a fixed point. The *agenda* is the worklist of bodies and declarations that wait to be
//! checked. The steps that need the whole program run when it is empty, and may put more on it.

use super::checker::Checker;
use super::environment::Environment;
use super::final_checks;
use crate::front::vidi::check::resolve::{conformers, inheritance, redeclarations};
use crate::front::vidi::check::state::declarations::Job;

/// Checks all that is still waiting, and then the program as a whole.
pub fn finish(env: &mut Environment) {
    let mut classes = Vec::new();
    // Each of these steps can bring in more code, which can give the others more to do.
    loop {
        work_through_agenda(env);
        for class in std::mem::take(&mut env.obligations.classes) {
            inheritance::link_methods(env, class);
            classes.push(class);
        }
        Checker::new(env).write_type_switches();
        conformers::find_conformers(env);
        conformers::link_specialised_methods(env);
        Checker::new(env).add_creators();
        if env.declarations.agenda.is_empty() {
            break;
        }
    }
    env.obligations.type_switches.clear();
    final_checks::check(env, &classes);
}

/// Runs the jobs until none is left. The order is depth first, so that a generic that specialises itself for ever meets
/// the depth limit before it can branch out.
pub fn work_through_agenda(env: &mut Environment) {
    env.declarations.agenda.reverse();
    while let Some(job) = env.declarations.agenda.pop() {
        match job {
            Job::Class(class) => Checker::new(env).check_class(class),
            Job::Routine(routine) => Checker::new(env).check_routine(routine),
            Job::Overloads(scope, symbol) => redeclarations::remove_redeclarations(env, scope, symbol),
            Job::Extender(scope, head) => inheritance::check_extender(env, scope, head),
            Job::Operator(scope, operator) => Checker::new(env).check_operator(scope, operator),
        }
    }
}
