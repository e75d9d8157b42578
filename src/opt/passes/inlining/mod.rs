//! Inlining: replaces a direct call by a copy of the callee's body. That saves the call, and lets the other passes see
//! the caller's constants, types and objects together with the callee's code.
//!
//! ```text
//! v2 = call Twice v1     =>   v2 = checked_add v1, v1
//! ```
//!
//! Each run inlines one level of calls. Calls in the deepest loops go first, until the function reaches its
//! [`size_limit`]. [`bodies`] prepares the callees, and [`splice`] copies them in.
//!
//! The copy gets the arguments as the parameters of its first block, and each `return` becomes a jump to the code after
//! the call. Its blocks get the handler of the call, so an exception goes where it went before. A callee with handlers
//! of its own is never inlined. Each copied instruction records the call that it came through, so call stacks read as
//! if nothing had been inlined. Only the depth at which the stack overflows can differ.

mod bodies;
mod splice;

use std::cmp::Reverse;

pub use self::bodies::Bodies;
use self::bodies::Body;
use self::splice::{Chosen, splice_all};
use crate::ir::{Block, Callee, Definitions, Function, FunctionId, Instruction, Op, ShortArray};
use crate::opt::Context;
use crate::opt::analysis::loops::{Loops, is_rare};
use crate::opt::analysis::size::size;

/// A body this small takes no more room than the call, so it may be inlined up to twice the size limit.
const TINY: usize = 8;
/// Outside a loop, one call is saved for each run of the caller, which pays for little growth and compile time.
const LARGEST_OUTSIDE_LOOPS: usize = 50;
/// In a loop, a call is saved in each iteration and no longer hinders loop versioning, which pays for more growth.
const LARGEST_IN_LOOPS: usize = 160;
/// A callee that is given a new object or closure may be the largest, since scalar replacement may then save the
/// allocation as well.
const LARGEST_WITH_NEW_OBJECT: usize = 300;
/// The largest function that is inlined into itself. Only in a small one are the calls a large part of the time.
const LARGEST_RECURSIVE: usize = 40;
/// A function stops being inlined into itself at this size, since with two recursive calls each level doubles the code.
const RECURSION_LIMIT: usize = 120;
/// How many copies of one callee may be nested. Each further level saves fewer calls than the last, for more code.
const RECURSION_DEPTH: usize = 3;

/// The size to which a function may grow. The fixed part lets a small function take in its callees, and the quarter
/// keeps the compile time of a large one in proportion.
pub fn size_limit(function: &Function) -> usize {
    function.instruction_count() * 5 / 4 + 900
}

struct Call<'a> {
    block: Block,
    index: usize,
    callee: FunctionId,
    instruction: &'a Instruction,
}

/// The direct calls outside rare blocks, with the calls in the deepest loops first.
fn direct_calls<'a>(function: &'a Function, loops: &Loops) -> Vec<Call<'a>> {
    let mut calls = Vec::new();
    for &block in loops.graph.order().iter().filter(|&&block| !is_rare(function, block)) {
        for (index, instruction) in function.blocks[block].instructions.iter().enumerate() {
            if let Op::Call(Callee::Direct(callee)) = instruction.op {
                calls.push(Call { block, index, callee, instruction });
            }
        }
    }
    calls.sort_by_key(|call| Reverse(loops.depth(call.block)));
    calls
}

pub(super) fn run(function: &mut Function, context: &Context) -> bool {
    let loops = Loops::new(function);
    let definitions = Definitions::new(function, &loops.graph);
    let size_before = size(function, loops.graph.order());
    let mut grown = size_before;
    let mut chosen = Chosen::default();
    let mut calls = direct_calls(function, &loops);
    if let Some(profiles) = context.profiles {
        // The bits of a float that is not negative are ordered as the float is.
        let frequency = |call: &Call| profiles.frequency(function, call.instruction.site).to_bits();
        calls.sort_by_cached_key(|call| Reverse((loops.depth(call.block), frequency(call))));
    }
    for call in calls {
        let Some(body) = context.bodies.get(context, call.callee) else { continue };
        let is_wanted = if body.is_recursive {
            context.own == Some(call.callee)
                && size_before <= RECURSION_LIMIT
                && body.size <= LARGEST_RECURSIVE
                && body.loop_depth == 0
        } else {
            let mut origins = call.instruction.arguments.iter().filter_map(|&it| definitions.maker(it));
            let is_given_new_object =
                origins.any(|op| matches!(op, Op::New(_) | Op::NewArray(ShortArray { count: 1.., .. })));
            body.size <= largest(loops.depth(call.block) > 0, is_given_new_object, body)
        };
        let limit = if body.size <= TINY { 2 * context.size_limit } else { context.size_limit };
        if is_wanted && grown + body.size <= limit && times_inlined(function, &call) < RECURSION_DEPTH {
            grown += body.size;
            chosen.insert((call.block, call.index), &body.function);
        }
    }
    splice_all(function, loops.graph.order(), &chosen, false)
}

/// The largest size at which a callee is inlined. A callee with loops of its own gains little from losing its call,
/// competes for registers, and is slow to compile once for each call.
fn largest(is_in_loop: bool, is_given_new_object: bool, body: &Body) -> usize {
    match body.loop_depth {
        _ if is_given_new_object => LARGEST_WITH_NEW_OBJECT,
        0 if is_in_loop => LARGEST_IN_LOOPS,
        0 | 1 => LARGEST_OUTSIDE_LOOPS,
        _ => TINY,
    }
}

/// How many of the inlined calls that this call lies within have the same callee.
fn times_inlined(function: &Function, call: &Call) -> usize {
    let chain = std::iter::successors(call.instruction.site.within, |&inlined| function.inlined[inlined].site.within);
    chain.filter(|&inlined| function.inlined[inlined].callee == call.callee).count()
}

/// Partial inlining: tests the base case of a recursive function before it calls itself, since about half of all calls
/// in a binary recursion end there.
///
/// ```text
/// v1 = call Fib v0     =>   v1 = if v0 < 2 { v0 } else { call Fib v0 }
/// ```
///
/// Where the test fails, the real call repeats it. That is harmless, because only an entry block without effects is
/// copied.
pub(super) fn base_cases(function: &mut Function, context: &Context) -> bool {
    let loops = Loops::new(function);
    let calls = direct_calls(function, &loops).into_iter().filter(|call| context.own == Some(call.callee));
    let with_base_case = calls.filter_map(|call| {
        Some(((call.block, call.index), context.bodies.get(context, call.callee)?.base_case.as_ref()?))
    });
    let chosen: Chosen = with_base_case.take(context.size_limit / LARGEST_RECURSIVE).collect();
    splice_all(function, loops.graph.order(), &chosen, true)
}
