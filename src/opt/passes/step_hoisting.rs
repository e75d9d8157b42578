//! Step hoisting: moves a loop counter's step above the exit test, and rewrites the test in terms of the next value. The
//! latch is then empty, and an iteration ends in one branch instead of a branch and a jump.
//!
//! ```text
//!     branch (equal v1, n), block3, block2     =>   v2 = add v1, 1
//! block2: v2 = add v1, 1; jump block1(v2)           branch (not_equal v2, n + 1), block1(v2), block3
//! ```
//!
//! The latch must hold nothing but a wrapping addition, which is harmless in the last iteration too. Adding the same
//! step to both sides keeps `!=` true or false, even if the sums wrap. An ordered test changes from `i < n` to
//! `i + 1 <= n`, or from `i > n` to `i - 1 >= n`, which is the same only if the step cannot wrap: the counter's bounds
//! from range analysis must show that. The next value loses its own bounds, since it now goes one step further.
//!
//! The test cannot be of the next value already, since that is defined only in the latch, after the test.

use crate::ir::{Comparison, Definitions, Function, IntegerOp, Op, Terminator};
use crate::opt::Context;
use crate::opt::analysis::induction::{Counter, Step};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::emit::Emitter;
use crate::opt::edit::normalise::normalised_loops;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let loops = normalised_loops(function);
    if loops.is_empty() {
        return false;
    }
    let definitions = Definitions::new(function, &loops.graph);
    let counters: Vec<_> =
        loops.iter().filter_map(|found| Some((found, Counter::of(function, &loops, &definitions, found)?))).collect();
    for (found, counter) in counters {
        let only_steps = matches!(&function.blocks[found.latch].instructions[..],
            [step] if step.op == Op::Wrapping(IntegerOp::Add) && step.result == Some(counter.induction.next));
        // An ordered test can be shifted by one only if the step cannot wrap.
        let (min, max) = function.bounds.get(&counter.induction.value).copied().unwrap_or((i64::MIN, i64::MAX));
        let shifted = match (counter.comparison, counter.induction.step) {
            (Comparison::NotEqual, _) => Some(Comparison::NotEqual),
            (Comparison::Less, Step::Constant(1)) if max < i64::MAX => Some(Comparison::LessOrEqual),
            (Comparison::Greater, Step::Constant(-1)) if min > i64::MIN => Some(Comparison::GreaterOrEqual),
            _ => None,
        };
        if let Some(comparison) = shifted.filter(|_| only_steps && counter.test != found.latch) {
            step_before_test(function, found, &counter, comparison);
        }
    }
    true
}

fn step_before_test(function: &mut Function, found: &Loop, counter: &Counter, comparison: Comparison) {
    let Terminator::Branch(_, mut edges) = function.blocks[counter.test].terminator.clone() else { return };
    if edges[1].block == found.latch {
        edges.swap(0, 1);
    }
    let mut before = Emitter::new(function, found.preheader);
    let end = match counter.induction.step {
        _ if comparison != Comparison::NotEqual => counter.limit,
        Step::Constant(step) => before.with_constant(IntegerOp::Add, counter.limit, step),
        Step::Invariant(step) => before.wrapping(IntegerOp::Add, counter.limit, step),
    };
    function.bounds.remove(&counter.induction.next);
    let step = std::mem::take(&mut function.blocks[found.latch].instructions);
    function.blocks[counter.test].instructions.extend(step);
    let goes_on = Emitter::new(function, counter.test).compare(comparison, counter.induction.next, end);
    function.blocks[counter.test].terminator = Terminator::Branch(goes_on, edges);
}
