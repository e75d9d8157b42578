//! Works out the range of every integer, and removes the overflow, range and index checks that cannot fail.
//!
//! ```text
//! block1(i):                                       block1(i):
//!     check_index i, n                        =>       v2 = add i, 1
//!     v2 = checked_add i, 1                            branch (less v2, n), block1(v2), block2
//!     branch (less v2, n), block1(v2), block2
//! ```
//!
//! Knowledge comes from range types, lengths, branch conditions and checks that have passed. A loop's parameters
//! start with hopeful guesses, and the function is walked until every guess that is left holds on the way back.

mod accumulators;
mod division;
mod hypotheses;
mod rewrite;
mod walk;

use self::walk::Walk;
use crate::ir::Function;
use crate::opt::Context;
use crate::opt::edit::normalise::normalised_loops;

const ROUNDS: usize = 6;

/// What a walk does besides learning.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    TestHypotheses,
    RemoveChecks,
    /// Also makes divisions cheap, which hides their ranges from later walks, and notes every range for the compiler.
    RemoveChecksAndLower,
}

pub fn run(function: &mut Function, context: &Context) -> bool {
    analyse(function, context, Goal::RemoveChecks)
}

pub fn run_and_lower(function: &mut Function, context: &Context) -> bool {
    analyse(function, context, Goal::RemoveChecksAndLower)
}

fn analyse(function: &mut Function, context: &Context, goal: Goal) -> bool {
    let loops = normalised_loops(function);
    let mut walk = Walk::new(function, context.program, &loops);
    if !loops.is_empty() {
        let have_held = (0..ROUNDS).any(|_| {
            walk.run(function, Goal::TestHypotheses);
            walk.hypotheses.have_held()
        });
        walk.hypotheses.conclude(have_held);
    }
    walk.run(function, goal) || !loops.is_empty()
}
