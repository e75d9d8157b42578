//! Small checked programs for the tests of the checker's parts.

use typed_arena::Arena;

use super::{Environment, check, new_environment};
use crate::front::vidi::model::TypeId;
use crate::front::{Goal, Request};
use crate::source::{MemoryLoader, Sources};

/// Checks `text` with the editor's index switched on, and hands the environment to `test`.
pub fn with_checked<T>(text: &str, test: impl FnOnce(&mut Environment) -> T) -> T {
    let (arena, loader, mut sources) = (Arena::new(), MemoryLoader::default(), Sources::default());
    let file = sources.add("test.vidi", text);
    let goal = Goal::Diagnostics;
    let request = Request { file, loader: &loader, case_sensitive: false, host_functions: &[], host_types: &[], goal };
    let mut env = new_environment(request, sources, &arena);
    #[cfg(feature = "cli")]
    {
        env.index.is_enabled = true;
    }
    check(&mut env, file, false);
    test(&mut env)
}

/// The type of the variable of that name.
pub fn type_of(env: &Environment, name: &str) -> TypeId {
    env.model.variables.values().find(|variable| variable.name == name).unwrap().ty
}
