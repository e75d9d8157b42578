//! The choices that decide how a script is executed.

/// Which executor runs a script. The choice changes its speed, never its output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Tier {
    /// Compile each routine on its first call; interpret cold code until a loop in it turns hot
    #[default]
    Auto,
    /// Compile everything, the top level too
    Jit,
    /// Interpret everything, and generate no machine code
    Interpret,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub tier: Tier,
    /// How many calls of each routine are interpreted, in the automatic tier.
    pub jit_after: u32,
    /// Whether code tests for a timeout or an interrupt as it runs.
    pub is_interruptible: bool,
    pub skips_optimiser: bool,
    /// Runs the IR's verifier and Cranelift's on all code. Loops also turn hot early, so that small tests reach that path.
    pub verifies: bool,
}

/// How often code of this many instructions must have run before it is worth optimising and compiling. None if it
/// never is: Cranelift's time grows faster than the size of a function.
pub fn patience(instructions: usize) -> Option<u32> {
    match instructions {
        0..=8_000 => Some(0),
        8_001..=40_000 => Some(10_000),
        _ => None,
    }
}
