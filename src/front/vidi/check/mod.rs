//! The checker: resolves names and types, and turns the syntax tree into the typed [`Model`](super::model::Model).
//!
//! Entering a block first declares everything in it, without looking at any type. Types, signatures and inferred values
//! are then resolved on demand, which is what lets a class or a routine be used above its declaration. Bodies wait on a
//! worklist, the [`agenda`], until the code around them is done. Generics are monomorphised: their syntax is declared
//! and checked again for each list of type arguments.
//!
//! The modules form the layers listed below, and each layer imports only from those listed before it. Resolving on
//! demand is the one thing that needs a later layer, since a variable's type may be that of any expression. It goes
//! through the [`Providers`] that [`new_environment`] installs.

// 1. Data, and plain functions of it.
mod constants;
mod lints;
mod operand;
mod ranking;
mod relations;
mod state;
mod suggestions;

// 2. What is known about the whole program so far.
mod environment;

// 3. Binding the names that a block declares.
mod declare;

// 4. Finding what a name means, and which types and overloads fit.
mod final_checks;
mod resolve;

// 5. Turning expressions and statements into the typed tree.
mod checker;

// 6. The order of the work, and what comes afterwards: the notes, and the questions that an editor asks.
mod agenda;
#[cfg(feature = "cli")]
pub mod editor;
mod modules;
mod notes;

#[cfg(test)]
mod library_tests;
#[cfg(test)]
mod testing;

pub use self::environment::Environment;
#[cfg(feature = "cli")]
pub use self::modules::{forget_variables_from, operator_words};
#[cfg(feature = "cli")]
pub use self::resolve::available::{Completion, declaration};
#[cfg(feature = "cli")]
pub use self::state::index::Occurrence;
#[cfg(feature = "cli")]
pub use self::state::scopes::{Entity, TypeName};

use typed_arena::Arena;

use self::checker::Checker;
use self::environment::Providers;
use crate::diagnostic::Diagnostic;
use crate::front::Request;
use crate::front::vidi::model::{RoutineId, VariableId};
use crate::front::vidi::syntax::tree;
use crate::source::{FileId, Sources};

/// What one main file added to the model.
pub struct Checked {
    /// The top level of each new module, in the order in which they run; the main file's is last.
    pub top_levels: Vec<RoutineId>,
    /// The top-level routines of the main file, which a host may call.
    pub routines: Vec<RoutineId>,
    /// The top-level variables of the main file.
    pub variables: Vec<VariableId>,
    pub diagnostics: Vec<Diagnostic>,
}

/// An environment that knows only `sys` and the host. The syntax trees go in `arena`, since a generic may be
/// specialised at any later point.
pub fn new_environment<'a>(request: Request<'a>, sources: Sources, arena: &'a Arena<tree::Module>) -> Environment<'a> {
    let providers = Providers {
        resolve_class: |env, class| Checker::new(env).resolve_class_now(class),
        signature_of: |env, routine| Checker::new(env).resolve_signature_of(routine),
        variable_type: |env, variable, span| Checker::new(env).resolve_variable_type(variable, span),
        infer_type_arguments: |env, groups, home, given| Checker::new(env).infer_type_arguments(groups, home, given),
        extended_type: resolve::type_names::resolve_extended_type,
        resolve_imports: resolve::imports::resolve_imports,
    };
    let mut env = Environment::new(request, sources, arena, providers);
    declare::library::declare_system(&mut env, request);
    env
}

/// Checks a main file and what it imports. A later file continues the earlier ones, as in an interactive session. If
/// `shows_value` is set, an expression that ends the file is printed.
pub fn check(env: &mut Environment, file: FileId, shows_value: bool) -> Checked {
    env.report.start(file);
    let (scope, top_levels) = modules::check_main_module(env, file, shows_value);
    agenda::finish(env);
    notes::report(env, file);
    let (routines, variables) = modules::exports(env, scope);
    Checked { top_levels, routines, variables, diagnostics: env.report.take() }
}
