//! Value range analysis: works out bounds for every integer, and removes the overflow, range and index checks that
//! cannot fail. It also folds the comparisons that the bounds decide.
//!
//! ```text
//! block1(i):                                       block1(i):
//!     check_index i, n                        =>       v2 = add i, 1
//!     v2 = checked_add i, 1                            branch (less v2, n), block1(v2), block2
//!     branch (less v2, n), block1(v2), block2
//! ```
//!
//! [`walk`] goes down the dominator tree and collects an interval for each value, and facts such as `i < n`. They come
//! from range types, lengths, arithmetic, the branches taken and the checks passed on the way, so each holds wherever
//! it is used. [`rewrite`] drops a check that those facts imply. An index check leaves a proof with the ground `Range`.
//!
//! The parameters of a loop header depend on values that the walk has not seen yet. There is no widening here. Instead,
//! [`hypotheses`] assumes simple claims about each, such as "never below its first value", and proves them by
//! induction: the function is walked, the claims that fail on the back edge are dropped, and this is repeated until
//! none fails. Only then does a last walk change the code. [`accumulators`] bounds running totals as well.

mod accumulators;
mod division;
mod hypotheses;
mod rewrite;
mod walk;

use self::walk::Walk;
use crate::ir::Function;
use crate::opt::Context;
use crate::opt::edit::normalise::normalised_loops;

/// Each round costs a walk, and follows a failed hypothesis to those that rested on it. If the last round still refutes
/// one, all are dropped, which costs only checks that might have gone.
const ROUNDS: usize = 6;

/// What a walk does with the facts that it collects.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    TestHypotheses,
    RemoveChecks,
    /// Also does strength reduction of divisions, and records every range for the JIT. The reduced form hides a
    /// quotient's range from later walks, so this comes last.
    RemoveChecksAndLower,
}

pub fn run(function: &mut Function, context: &Context) -> bool {
    analyse(function, context, Goal::RemoveChecks)
}

/// The last range analysis of code for the processor: see [`Goal::RemoveChecksAndLower`].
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
