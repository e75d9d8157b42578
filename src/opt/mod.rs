//! The optimiser: rewrites one function at a time, when it is about to be compiled or has become warm in the
//! interpreter.
//!
//! [`passes`] has the passes and their order, [`analysis`] what they need to know, and [`edit`] the changes that
//! several of them make. The optimiser's own time is part of every run, so each pass is near-linear, and [`budget`]
//! limits the total. Behaviour never changes: an exception is raised at the same step, with the same memory and call
//! stack.
//!
//! The comments use the usual terms for loops, which [`analysis::loops`] and [`analysis::induction`] define. The IR in
//! them is shortened: constants and small expressions stand where their values would.

mod analysis;
mod budget;
mod edit;
mod guidance;
mod passes;

use self::analysis::call_targets::CallTargets;
use self::analysis::effects::Effects;
use self::budget::Fuel;
pub use self::guidance::Guidance;
use self::guidance::Profiles;
use self::passes::inlining::Bodies;
pub use self::passes::proof_erasure::erase_proofs;
use crate::ir::{Function, FunctionId, Program};

/// Holds what is known about a whole program, so it must be made anew when the program grows.
pub struct Optimiser {
    effects: Effects,
    targets: CallTargets,
    bodies: Bodies,
    verifies: bool,
}

/// What the optimised code will run on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Executor {
    Processor,
    /// In the interpreter every instruction costs about the same, and there are no vectors.
    Interpreter,
}

/// What a pass may consult besides the function that it rewrites.
#[derive(Clone, Copy)]
struct Context<'a> {
    program: &'a Program,
    effects: &'a Effects,
    targets: &'a CallTargets,
    bodies: &'a Bodies,
    /// The function being optimised, if it is one of the program's.
    own: Option<FunctionId>,
    /// The size to which passes that copy code may grow the function.
    size_limit: usize,
    /// What the interpreter saw, if the function has been interpreted.
    profiles: Option<&'a Profiles<'a>>,
    /// Whether the verifier runs after every pass, as it always does in a debug build.
    verifies: bool,
    /// It is asked before each pass, and says no once the budget is spent or the script has to stop.
    may_run: &'a dyn Fn(&Function) -> bool,
}

impl Optimiser {
    pub fn new(program: &Program, verifies: bool) -> Self {
        Self {
            effects: Effects::new(program),
            targets: CallTargets::new(program),
            bodies: Bodies::new(program),
            verifies,
        }
    }

    /// `function` is the program's function `id`, or with `is_loop` a loop that was outlined from it.
    pub fn optimise(
        &self,
        program: &Program,
        id: FunctionId,
        is_loop: bool,
        function: &mut Function,
        executor: Executor,
        guidance: Guidance,
    ) {
        let (fuel, profiles) = (Fuel::for_routine(function), Profiles::new(id, guidance));
        let may_run = &|function: &Function| (guidance.stop)().is_none() && fuel.pay_for_pass(function);
        let own = (!is_loop).then_some(id);
        let context = Context { may_run, profiles: Some(&profiles), ..self.context(program, own, function) };
        passes::run_all(function, &context, executor);
    }

    /// Makes optimised code ready for an executor.
    pub fn erase_proofs(&self, program: &Program, function: &mut Function) {
        let context = self.context(program, None, function);
        passes::proof_erasure::run(function, &context);
    }

    fn context<'a>(&'a self, program: &'a Program, own: Option<FunctionId>, function: &Function) -> Context<'a> {
        let &Self { ref effects, ref targets, ref bodies, verifies } = self;
        Context {
            program,
            effects,
            targets,
            bodies,
            own,
            size_limit: passes::inlining::size_limit(function),
            profiles: None,
            verifies,
            may_run: &|_| true,
        }
    }
}
