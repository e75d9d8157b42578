//! How much work one routine is worth, so that the time to optimise it stays in step with its size.
//!
//! The limits count instructions and not seconds, so the code does not depend on how busy the machine is.

use std::cell::Cell;

use crate::ir::Function;

/// The most instructions in a routine that gets all passes. Beyond it, the copies that loop versioning makes would keep
/// Cranelift busy for seconds.
const LARGEST_FULLY_OPTIMISED: usize = 8_000;

/// What the passes may spend on any routine. Running a pass costs one for each value and block of the routine. This is
/// enough for all passes on a routine of ordinary size, and bounds the delay that an unusual one can cause.
const FUEL: usize = 1_000_000;
/// The further fuel for each instruction. It pays for a few rounds of cleaning up, however large the routine, and keeps
/// the time linear.
const FUEL_FOR_EACH_INSTRUCTION: usize = 30;

/// Whether the function gets only a short, fixed list of passes, none of which copies a loop.
pub fn is_very_large(function: &Function) -> bool {
    function.instruction_count() > LARGEST_FULLY_OPTIMISED
}

/// What is left to spend on one routine. The code is right after every pass, so the rest can be skipped at any time.
pub struct Fuel(Cell<usize>);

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
