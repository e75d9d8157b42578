//! What every front end is given, and what it gives back.

use super::HostFunction;
use crate::diagnostic::Diagnostic;
use crate::ir::Program;
use crate::source::{FileId, ModuleLoader};

/// A program to compile. Each front end has a `compile(&Request, &mut Sources) -> Compiled`.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The main file, already among the sources.
    pub file: FileId,
    pub loader: &'a dyn ModuleLoader,
    pub case_sensitive: bool,
    /// The host's functions, in the order of their `HostId`s.
    pub host_functions: &'a [HostFunction],
    /// The names of the host's opaque types. Each becomes a class of that name and of foreign shape.
    pub host_types: &'a [String],
    pub goal: Goal,
}

impl<'a> Request<'a> {
    /// A request for the program in `file`, without host functions.
    #[cfg(test)]
    pub fn for_test(file: FileId, loader: &'a dyn ModuleLoader) -> Self {
        Self { file, loader, case_sensitive: true, host_functions: &[], host_types: &[], goal: Goal::Program }
    }

    pub fn wants_program(&self) -> bool {
        matches!(self.goal, Goal::Program | Goal::EmbeddedProgram)
    }

    pub fn wants_notes(&self) -> bool {
        matches!(self.goal, Goal::Diagnostics | Goal::LastDiagnostics)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Program,
    /// A program whose values a host can make, hold and call.
    EmbeddedProgram,
    /// Only the errors and warnings are wanted, and no program.
    ErrorsAndWarnings,
    /// The errors, the warnings and the notes are wanted, and no program.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Diagnostics,
    /// Like `Diagnostics`, as the last work of the process. Freeing the trees would take a tenth of the time, so they
    /// are leaked.
    LastDiagnostics,
}

pub struct Compiled {
    /// None after an error, or when only checking.
    pub program: Option<Program>,
    /// The errors, the warnings and any notes, in source order.
    pub diagnostics: Vec<Diagnostic>,
}
