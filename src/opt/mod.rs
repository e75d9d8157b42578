//! The optimiser: rewrites one function at a time, when it is about to be compiled.
//!
//! Its own time is part of every run, so each pass is near-linear and all growth has a budget. Behaviour never
//! changes: an exception is raised at the same step, with the same memory and call stack.

mod analysis;
mod edit;
mod passes;

use self::analysis::effects::Effects;
use self::analysis::targets::Targets;
use self::passes::inline::Bodies;
use crate::ir::{Function, FunctionId, Program};

/// Holds what is known about a whole program, so it must be made anew when the program grows.
pub struct Optimiser {
    effects: Effects,
    targets: Targets,
    bodies: Bodies,
}

/// What the optimised code will run on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Executor {
    Processor,
    /// Every instruction costs it about the same, and it has no vectors.
    Interpreter,
}

/// What a pass may consult besides the function that it rewrites.
#[derive(Clone, Copy)]
struct Context<'a> {
    program: &'a Program,
    effects: &'a Effects,
    targets: &'a Targets,
    bodies: &'a Bodies,
    /// The function being optimised, if it is one of the program's.
    own: Option<FunctionId>,
    /// How large inlining may make it.
    size_limit: usize,
}

impl Optimiser {
    pub fn new(program: &Program) -> Self {
        Self { effects: Effects::new(program), targets: Targets::new(program), bodies: Bodies::new(program) }
    }

    pub fn optimise(&mut self, program: &Program, id: FunctionId, executor: Executor) -> Function {
        let mut function = program[id].clone();
        passes::run_all(&mut function, &self.context(program, Some(id), &program[id]), executor);
        function
    }

    /// Optimises code that is not one of the program's functions, such as a hot loop taken out of one.
    pub fn optimise_function(&mut self, program: &Program, mut function: Function, executor: Executor) -> Function {
        let context = self.context(program, None, &function);
        passes::run_all(&mut function, &context, executor);
        function
    }

    fn context<'a>(&'a self, program: &'a Program, own: Option<FunctionId>, function: &Function) -> Context<'a> {
        let Self { effects, targets, bodies } = self;
        Context { program, effects, targets, bodies, own, size_limit: passes::inline::size_limit(function) }
    }
}
