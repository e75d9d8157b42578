//! The passes, and the order in which they run.

mod bit_test;
mod carry;
mod compact;
mod dead_code;
mod devirtualise;
pub mod erase;
mod escape;
mod flatten;
mod globals;
pub mod inline;
mod latch;
mod pair;
mod propagate;
mod ranges;
mod rotate;
mod select;
mod simplify;
mod sink;
mod switch;
mod thread;
mod tidy;
mod types;
mod unroll;
mod vectorise;
mod version;

#[cfg(test)]
mod tests;

use super::{Context, Executor, budget};
use crate::ir::{Function, verify};

/// Returns whether it changed anything that [`CLEAN_UP`] should look at.
type Pass = fn(&mut Function, &Context) -> bool;

/// Repeated until they find nothing more, after every other pass that changes something.
const CLEAN_UP: &[Pass] = &[tidy::run, simplify::run, dead_code::run, thread::run];
const CLEAN_UP_ROUNDS: usize = 4;

/// Repeated, since each call that is inlined shows more calls and more objects.
const EXPAND: &[Pass] = &[devirtualise::run, inline::run, types::run, flatten::run, escape::run];
const EXPAND_ROUNDS: usize = 8;

const REFINE: &[Pass] = &[
    inline::base_cases,
    globals::run,
    propagate::run,
    types::run,
    devirtualise::run,
    rotate::run,
    ranges::run,
    version::run::<2>,
    version::run::<1>,
    version::run::<0>,
    types::run,
];

const FOR_PROCESSOR: &[Pass] = &[
    ranges::run_and_lower,
    carry::run,
    bit_test::run,
    switch::run,
    sink::run,
    select::run,
    vectorise::run,
    unroll::run,
    pair::run,
];
const FOR_INTERPRETER: &[Pass] = &[ranges::run, unroll::run];

/// All that a very large routine gets.
const QUICK: &[Pass] = &[
    tidy::run,
    devirtualise::run,
    inline::run,
    simplify::run,
    thread::run,
    propagate::run,
    tidy::run,
    simplify::run,
    types::run,
    ranges::run,
    dead_code::run,
    compact::run,
];

/// These leave shapes that suit the machine, which cleaning up would undo.
const FINISH: &[Pass] = &[latch::run, compact::run];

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
