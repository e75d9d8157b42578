//! Resolves names and types, and turns the syntax tree into the typed [`Model`].
//!
//! Entering a block first declares everything in it, without looking at any type. Types, signatures and inferred
//! values are then resolved on demand, which is what lets a class or a routine be used above its declaration.
//! Bodies wait on an agenda until the code around them is done. A generic is checked by declaring its syntax again
//! for each list of type arguments.

// What the names mean.
mod available;
#[cfg_attr(not(feature = "cli"), path = "no_index.rs")]
mod index;
mod lookup;
mod members;
mod names;
mod scopes;
mod suggest;
#[cfg(feature = "cli")]
mod unused_generics;

// Declarations, and the types that they are written with.
mod classes;
mod declare;
mod declared;
mod defaults;
mod dimensions;
mod generics;
mod inheritance;
mod library;
mod modules;
mod routines;
mod types;
mod variables;

// Expressions.
mod arguments;
mod calls;
mod casts;
mod comparisons;
mod conformers;
mod conversions;
mod expressions;
mod intrinsics;
mod literals;
mod membership;
mod operand;
mod operators;
mod overloads;
mod run_time_types;
mod subscripts;

// Statements.
mod assignments;
mod exceptions;
mod facts;
mod loops;
mod selection;
mod statements;

// Diagnostics, and what is judged at the end.
mod finish;
mod lints;
mod report;

use typed_arena::Arena;

#[cfg(feature = "cli")]
pub use self::available::Completion;
pub use self::available::Entity;
use self::declare::{Declarations, Job};
use self::facts::Facts;
use self::finish::Obligations;
use self::index::Index;
#[cfg(feature = "cli")]
pub use self::index::Occurrence;
use self::library::Library;
use self::modules::Modules;
use self::report::Report;
#[cfg(feature = "cli")]
pub use self::scopes::TypeName;
use self::scopes::{ScopeId, Scopes};
use self::subscripts::Subject;
use super::model::{Model, RoutineId, VariableId};
use super::syntax::{Recent, tree};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::Request;
use crate::source::{FileId, Sources, Span};

/// How many declarations may wait on one another's types at once. Each costs a few frames of the stack.
const DEEPEST_DEMAND: u32 = 20_000;

#[derive(Clone)]
pub struct Checker<'a> {
    pub model: Model,
    pub sources: Sources,
    /// Where each name is used, for an editor. Empty unless it is switched on.
    pub index: Index,
    /// Lets an editor skip parsing what it has not changed.
    pub recent: Option<&'a Recent>,
    scopes: Scopes<'a>,
    declarations: Declarations<'a>,
    modules: Modules<'a>,
    library: Library<'a>,
    obligations: Obligations,
    report: Report,
    here: Context,
}

/// The place being checked.
#[derive(Clone)]
struct Context {
    scope: ScopeId,
    facts: Facts,
    /// How many loops of this routine are open.
    loops: u32,
    /// In a lambda whose result type is that of the first value that it returns.
    infers_result: bool,
    /// What `First` and `Last` refer to.
    subject: Option<Subject>,
    /// How many other contexts are waiting for this one.
    depth: u32,
}

impl Context {
    fn new(scope: ScopeId, depth: u32) -> Self {
        Self { scope, facts: Facts::default(), loops: 0, infers_result: false, subject: None, depth }
    }
}

/// What one main file added to the model.
pub struct Checked {
    /// The top level of each new module, in the order in which they run; the main file's is last.
    pub top_levels: Vec<RoutineId>,
    pub routines: Vec<RoutineId>,
    pub variables: Vec<VariableId>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    /// The syntax trees go in `arena`, since a generic may be specialised at any later point.
    pub fn new(request: Request<'a>, sources: Sources, arena: &'a Arena<tree::Module>) -> Self {
        let mut model = Model::default();
        let scopes = Scopes::new(&mut model, request.case_sensitive);
        let mut checker = Self {
            model,
            sources,
            recent: None,
            index: Index::default(),
            scopes,
            declarations: Declarations::default(),
            modules: Modules::new(request.loader, arena),
            library: Library::default(),
            obligations: Obligations::default(),
            report: Report::default(),
            here: Context::new(ScopeId::SYSTEM, 0),
        };
        checker.declare_system(request);
        checker
    }

    /// Checks a main file and what it imports. A later file continues the earlier ones, as in an interactive
    /// session; with `shows_value`, an expression that ends it is printed.
    pub fn check(&mut self, file: FileId, shows_value: bool) -> Checked {
        self.report.start(file);
        let (scope, top_levels) = self.check_main_module(file, shows_value);
        self.finish();
        let (routines, variables) = self.exports(scope);
        Checked { top_levels, routines, variables, diagnostics: self.report.take() }
    }

    /// Runs `check` at another place, with nothing known about the flow that leads there.
    fn within<T>(&mut self, scope: ScopeId, check: impl FnOnce(&mut Self) -> T) -> T {
        let inner = Context::new(scope, self.here.depth + 1);
        let outer = std::mem::replace(&mut self.here, inner);
        let result = check(self);
        self.here = outer;
        result
    }

    /// False, with an error, if one more declaration cannot be resolved on demand.
    fn can_go_deeper(&mut self, span: Span) -> bool {
        let can = self.here.depth < DEEPEST_DEMAND;
        if !can {
            let message = format!("more than {DEEPEST_DEMAND} declarations depend on ones further down");
            self.report(Diagnostic::new(Code::Limit, span, message).help("declare things above their first use"));
        }
        can
    }

    /// The routine that the code being checked belongs to.
    fn routine(&self) -> RoutineId {
        self.scopes[self.here.scope].routine
    }

    /// Depth first, so that a generic that specialises itself for ever meets the limit before it can branch out.
    fn work_through_agenda(&mut self) {
        self.declarations.agenda.reverse();
        while let Some(job) = self.declarations.agenda.pop() {
            match job {
                Job::Class(class) => self.check_class(class),
                Job::Routine(routine) => self.check_routine(routine),
                Job::Overloads(scope, symbol) => self.settle_overloads(scope, symbol),
                Job::Extender(scope, head) => self.check_extender(scope, head),
                Job::Operator(scope, operator) => self.check_operator(scope, operator),
            }
        }
    }
}
