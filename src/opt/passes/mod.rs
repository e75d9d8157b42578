//! The passes, and the order in which they run.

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
mod store_sinking;
mod switch_formation;
mod test_replacement;
mod type_folding;
mod value_numbering;

#[cfg(test)]
mod tests;

use super::{Context, Executor, budget};
use crate::ir::{Function, verify};

/// Returns whether it changed anything that [`CLEAN_UP`] should look at.
type Pass = fn(&mut Function, &Context) -> bool;

/// Repeated until they find nothing more, after every other pass that changes something.
const CLEAN_UP: &[Pass] = &[cfg_simplification::run, value_numbering::run, dead_code::run, jump_threading::run];
const CLEAN_UP_ROUNDS: usize = 4;

/// Repeated, since each call that is inlined shows more calls and more objects.
const EXPAND: &[Pass] =
    &[devirtualisation::run, inlining::run, type_folding::run, full_unrolling::run, scalar_replacement::run];
const EXPAND_ROUNDS: usize = 8;

const REFINE: &[Pass] = &[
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

const FOR_PROCESSOR: &[Pass] = &[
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
const FOR_INTERPRETER: &[Pass] = &[range_analysis::run, loop_unrolling::run];

/// All that a very large routine gets.
const QUICK: &[Pass] = &[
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

/// These leave shapes that suit the machine, which cleaning up would undo.
const FINISH: &[Pass] = &[test_replacement::run, renumbering::run];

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

fn run_and_clean_up(passes: &[Pass], function: &mut Function, context: &Context) -> bool {
    let mut changed = false;
    for &pass in passes {
        if run(pass, function, context) {
            clean_up(function, context);
            changed = true;
        }
    }
    changed
}

fn repeat(limit: usize, mut round: impl FnMut() -> bool) {
    (0..limit).all(|_| round());
}

fn run(pass: Pass, function: &mut Function, context: &Context) -> bool {
    let changed = (context.may_run)(function) && pass(function, context);
    if (cfg!(debug_assertions) || context.verifies)
        && changed
        && let Err(fault) = verify(context.program, function)
    {
        panic!("a pass broke the IR: {fault}");
    }
    changed
}
