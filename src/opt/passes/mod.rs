//! The passes, and the order in which they run.
//!
//! A pass is a function of the type [`Pass`]. It takes valid IR and leaves valid IR with the same behaviour, so any
//! pass may be skipped. It may leave unreachable blocks, unused values and constants that are not folded: the passes of
//! [`CLEAN_UP`] follow it and remove them.
//!
//! The stages are [`EXPAND`], [`REFINE`], then [`FOR_PROCESSOR`] or [`FOR_INTERPRETER`], and [`FINISH`]. A new pass
//! that pays in both executors belongs in [`REFINE`]. `docs/optimiser.md` has the recipe.

mod bit_test;
mod cfg_simplification;
mod constant_propagation;
mod dead_code;
mod devirtualisation;
mod full_unrolling;
mod global_promotion;
mod if_conversion;
pub mod inlining;
mod jump_threading;
mod loop_rotation;
mod loop_unrolling;
mod loop_vectorisation;
mod loop_versioning;
mod predictive_commoning;
pub mod proof_erasure;
mod range_analysis;
mod renumbering;
mod scalar_replacement;
mod slp_vectorisation;
mod step_hoisting;
mod store_sinking;
mod switch_formation;
mod type_folding;
mod value_numbering;

#[cfg(test)]
mod tests;

use super::{Context, Executor, budget};
use crate::ir::{Function, verify};

/// Rewrites the function, and returns whether it changed anything. On `true`, the verifier and [`CLEAN_UP`] run next. A
/// pass that calls `normalised_loops` may have added empty blocks, so it usually returns `true` if there is any loop.
type Pass = fn(&mut Function, &Context) -> bool;

/// A pass with its name, for the message when it breaks the IR.
type Named = (&'static str, Pass);

macro_rules! named {
    ($($pass:expr),* $(,)?) => { &[$((stringify!($pass), $pass)),*] };
}

/// These run at the start, and again after each pass that changes something, until they find nothing more.
const CLEAN_UP: &[Named] = named![cfg_simplification::run, value_numbering::run, dead_code::run, jump_threading::run];
/// Each round takes compile time and finds less than the last. What is left waits for the next clean-up.
const CLEAN_UP_ROUNDS: usize = 4;

/// These expose the code behind calls and objects. They are repeated, since an inlined body brings more of both.
const EXPAND: &[Named] =
    named![devirtualisation::run, inlining::run, type_folding::run, full_unrolling::run, scalar_replacement::run];
/// A round inlines one level of calls, so this weighs the depth of inlining against compile time.
const EXPAND_ROUNDS: usize = 8;

/// These run once, when the code has its final calls. Most of them remove checks and loads from loops.
const REFINE: &[Named] = named![
    inlining::base_cases,
    global_promotion::run,
    constant_propagation::run,
    type_folding::run,
    devirtualisation::run,
    loop_rotation::run,
    range_analysis::run,
    loop_versioning::run::<2>,
    loop_versioning::run::<1>,
    loop_versioning::run::<0>,
    type_folding::run,
];

/// These choose forms that are quick as machine code. Most would be slower in the interpreter.
const FOR_PROCESSOR: &[Named] = named![
    range_analysis::run_and_lower,
    predictive_commoning::run,
    bit_test::run,
    switch_formation::run,
    store_sinking::run,
    if_conversion::run,
    loop_vectorisation::run,
    loop_unrolling::run,
    slp_vectorisation::run,
];
/// These lower the number of steps that the interpreter takes.
const FOR_INTERPRETER: &[Named] = named![range_analysis::run, loop_unrolling::run];

/// A very large routine gets only these, once each and with no clean-up in between.
const QUICK: &[Named] = named![
    cfg_simplification::run,
    devirtualisation::run,
    inlining::run,
    value_numbering::run,
    jump_threading::run,
    constant_propagation::run,
    cfg_simplification::run,
    value_numbering::run,
    type_folding::run,
    range_analysis::run,
    dead_code::run,
    renumbering::run,
];

/// These come last. The full clean-up would undo the shape that the first leaves, so only a part of it follows.
const FINISH: &[Named] = named![step_hoisting::run, cfg_simplification::run, dead_code::run, renumbering::run];

pub(super) fn run_all(function: &mut Function, context: &Context, executor: Executor) {
    if budget::is_very_large(function) {
        QUICK.iter().for_each(|&pass| _ = run(pass, function, context));
        return;
    }
    clean_up(function, context);
    repeat(EXPAND_ROUNDS, || run_and_clean_up(EXPAND, function, context));
    run_and_clean_up(REFINE, function, context);
    run_and_clean_up(if executor == Executor::Processor { FOR_PROCESSOR } else { FOR_INTERPRETER }, function, context);
    FINISH.iter().for_each(|&pass| _ = run(pass, function, context));
}

fn clean_up(function: &mut Function, context: &Context) {
    repeat(CLEAN_UP_ROUNDS, || CLEAN_UP.iter().fold(false, |changed, &pass| run(pass, function, context) | changed));
}

/// Runs each pass, and cleans up after each that changes something. Returns whether any did.
fn run_and_clean_up(passes: &[Named], function: &mut Function, context: &Context) -> bool {
    let mut changed = false;
    for &pass in passes {
        if run(pass, function, context) {
            clean_up(function, context);
            changed = true;
        }
    }
    changed
}

/// Runs `round` until it returns `false`, but at most `limit` times.
fn repeat(limit: usize, mut round: impl FnMut() -> bool) {
    (0..limit).all(|_| round());
}

/// Runs one pass if the budget allows it, and verifies what the pass has changed.
fn run((name, pass): Named, function: &mut Function, context: &Context) -> bool {
    let changed = (context.may_run)(function) && pass(function, context);
    if (cfg!(debug_assertions) || context.verifies)
        && changed
        && let Err(fault) = verify(context.program, function)
    {
        panic!("{name} broke the IR: {fault}");
    }
    changed
}
