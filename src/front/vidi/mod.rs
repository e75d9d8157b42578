//! The Vidi front end: `syntax` parses, `check` resolves names and types into the `model`, `flow` follows the
//! control through it, and `lower` emits the IR. `library` reads the source of `sys` for the checker.

pub mod check;
mod flow;
pub mod library;
mod lower;
pub mod model;
pub mod syntax;

use typed_arena::Arena;

#[cfg(feature = "cli")]
use self::check::Environment;
use self::lower::Lowering;
use super::{Compiled, Goal, Request};
use crate::diagnostic::Diagnostic;
use crate::source::Sources;

pub fn compile(request: &Request<'_>, sources: &mut Sources) -> Compiled {
    let arena = Arena::new();
    let mut env = check::new_environment(*request, std::mem::take(sources), &arena);
    let checked = check::check(&mut env, request.file, false);
    let is_wanted = request.wants_program() && !checked.diagnostics.iter().any(Diagnostic::is_error);
    let program = is_wanted.then(|| {
        let mut lowering = Lowering::default();
        lowering.program.is_embedded = request.goal == Goal::EmbeddedProgram;
        lowering.lower(&env.model, &checked);
        lowering.program
    });
    *sources = std::mem::take(&mut env.sources);
    if request.goal == Goal::LastDiagnostics {
        std::mem::forget(env);
        std::mem::forget(arena);
    }
    Compiled { program, diagnostics: checked.diagnostics }
}

/// A program that grows one input at a time. Each input sees the earlier ones and may declare their names again.
#[cfg(feature = "cli")]
pub struct Session<'a> {
    pub env: Environment<'a>,
    lowering: Lowering,
}

#[cfg(feature = "cli")]
impl<'a> Session<'a> {
    pub fn new(request: Request<'a>, arena: &'a Arena<syntax::tree::Module>) -> Self {
        Self { env: check::new_environment(request, Sources::default(), arena), lowering: Lowering::open() }
    }

    /// A program whose entry is this input, which is not added to the session. None if it has an error.
    pub fn preview(&self, text: &str) -> Option<crate::ir::Program> {
        let mut env = self.env.clone();
        let file = env.sources.add("<preview>", text);
        let checked = check::check(&mut env, file, true);
        (!checked.diagnostics.iter().any(Diagnostic::is_error)).then(|| {
            let mut lowering = Lowering::open();
            lowering.lower(&env.model, &checked);
            lowering.program
        })
    }

    /// Gives the whole program so far, whose entry runs just this input and prints the value that ends it. An input
    /// with an error leaves nothing behind but its text, which its diagnostics point into.
    pub fn add(&mut self, name: &str, text: &str) -> Compiled {
        let mut env = self.env.clone();
        let file = env.sources.add(name, text);
        let checked = check::check(&mut env, file, true);
        if checked.diagnostics.iter().any(Diagnostic::is_error) {
            self.env.sources = env.sources;
            return Compiled { program: None, diagnostics: checked.diagnostics };
        }
        self.env = env;
        self.lowering.lower(&self.env.model, &checked);
        Compiled { program: Some(self.lowering.program.clone()), diagnostics: checked.diagnostics }
    }
}
