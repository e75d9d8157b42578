//! How much work one routine is worth, so that the time to optimise and compile it stays in step with its size.
//!
//! The limits count instructions and not seconds, so the same program always gets the same code.

use std::cell::Cell;

use crate::ir::Function;

/// A routine of more instructions than this is only cleaned up and has its tiny callees inlined.
const LARGEST_FULLY_OPTIMISED: usize = 8_000;
/// Beyond this the backtracking register allocator, whose time grows faster than the code, takes tenths of a second.
const LARGEST_FULLY_COMPILED: usize = 8_000;

/// What the passes may spend on any routine. Running a pass costs one for each value and block of the routine.
const FUEL: usize = 1_000_000;
/// Enough for a few rounds of cleaning up, however large the routine.
const FUEL_FOR_EACH_INSTRUCTION: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// Only what takes linear time and does not copy code.
    Quick,
}

impl Effort {
    pub(super) fn for_optimising(function: &Function) -> Self {
        if function.instruction_count() <= LARGEST_FULLY_OPTIMISED { Self::Full } else { Self::Quick }
    }

    pub fn for_compiling(function: &Function) -> Self {
        if function.instruction_count() <= LARGEST_FULLY_COMPILED { Self::Full } else { Self::Quick }
    }
}

/// What is left to spend on one routine. The code is right after every pass, so the rest can be skipped at any time.
pub(super) struct Fuel(Cell<usize>);

impl Fuel {
    pub fn for_routine(function: &Function) -> Self {
        Self(Cell::new(FUEL + FUEL_FOR_EACH_INSTRUCTION * function.instruction_count()))
    }

    /// Pays for a pass over the function as it now is, if there is enough.
    pub fn pay_for_pass(&self, function: &Function) -> bool {
        let left = self.0.get().checked_sub(function.values.len() + function.blocks.len());
        self.0.set(left.unwrap_or(0));
        left.is_some()
    }
}
