//! The choices that decide how a script is executed.

use crate::opt::Executor;

/// Which executor runs a script. The choice changes its speed, never its output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Tier {
    /// Start compiling each routine on its first call; interpret cold code until a loop in it turns hot
    #[default]
    Auto,
    /// Compile everything, the top level too
    Jit,
    /// Interpret everything, and generate no machine code
    Interpret,
}

/// When the automatic tier compiles, and on which thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Schedule {
    /// The call that needs the code waits for it.
    #[default]
    Synchronous,
    /// Code is queued for another thread, and is interpreted meanwhile.
    Background,
    /// Like `Background`, but the script's own thread serves the queue, at moments that follow from this seed. That
    /// makes each hand-over from the interpreter to machine code repeatable, for tests.
    Seeded(u64),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub tier: Tier,
    /// How many calls of each routine are interpreted, in the automatic tier.
    pub jit_after: u32,
    pub schedule: Schedule,
    /// Whether code tests for a timeout or an interrupt as it runs.
    pub is_interruptible: bool,
    pub skips_optimiser: bool,
    /// Runs the IR's verifier and Cranelift's on all code. Loops also become hot early, so that small tests reach
    /// on-stack replacement.
    pub verifies: bool,
    /// Interprets what would be compiled, and tests every access against the heap.
    pub checks_accesses: bool,
}

impl Settings {
    /// Whether code turns hot after a few calls or iterations, so that small tests reach the paths that depend on it.
    pub fn heats_early(&self) -> bool {
        self.verifies || matches!(self.schedule, Schedule::Seeded(_))
    }

    /// Whether cold code records a [`Profile`](crate::ir::Profile) for the optimiser.
    pub fn records_profiles(&self) -> bool {
        self.tier == Tier::Auto && !self.skips_optimiser
    }

    pub fn makes_machine_code(&self) -> bool {
        self.tier != Tier::Interpret && !self.checks_accesses
    }

    /// What code that is going to be interpreted is optimised for.
    pub fn interpreted_as(&self) -> Executor {
        if self.checks_accesses && self.tier != Tier::Interpret { Executor::Processor } else { Executor::Interpreter }
    }
}

/// How many calls or iterations code of this many instructions must have run before it is optimised and compiled. Small
/// code compiles too quickly to be worth a wait, and large code must first show that it will repay the time. None for
/// code so large that compiling it, which cannot be interrupted, would hold up a timeout. Its hot loops are still
/// compiled, one by one.
pub fn warm_up_count(instructions: usize) -> Option<u32> {
    match instructions {
        0..=8_000 => Some(0),
        8_001..=40_000 => Some(10_000),
        _ => None,
    }
}
