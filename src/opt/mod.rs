//! The optimiser: rewrites one function at a time, when it is about to be compiled.

use crate::ir::{Function, FunctionId, Program};

/// Holds what is known about a whole program, so it must be made anew when the program grows.
pub struct Optimiser {}

impl Optimiser {
    pub fn new(_program: &Program) -> Self {
        Self {}
    }

    pub fn optimise(&mut self, program: &Program, function: FunctionId) -> Function {
        self.optimise_function(program, program[function].clone())
    }

    /// Optimises code that is not one of the program's functions, such as a hot loop taken out of one.
    pub fn optimise_function(&mut self, _program: &Program, function: Function) -> Function {
        function
    }
}
