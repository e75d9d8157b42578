//! Loop unrolling: does several iterations of a very short counted loop between two tests of its counter, so that the
//! test and the branch take a smaller share of the time.
//!
//! ```text
//! block1(i, s): v1 = add s, a[i]; v2 = add i, 1    =>   block3(i, s): v1 = s + a[i] + a[i + 1] + a[i + 2] + a[i + 3]
//!     branch (less v2, n), block1(v2, v1), ...              branch (less i + 4, n - 4), block3(...), block1(...)
//! ```
//!
//! The unrolled loop is put in front of the original, by [strip mining](crate::opt::edit::strip_mining). It goes on
//! only while more than a whole group of iterations remains, so every exit test that it leaves out would have let the
//! loop go on. The original loop does the rest. The copies keep all their other instructions, checks included, in the
//! same order, so an exception is raised at the same step.

use rustc_hash::FxHashMap;

use super::slp_vectorisation::on_both_lanes;
use crate::ir::{Definitions, Function, Op, Value};
use crate::opt::Context;
use crate::opt::edit::emit::value_like;
use crate::opt::edit::normalise::normalised_loops;
use crate::opt::edit::strip_mining::{SimpleLoop, WideLoop};

/// Four copies save three quarters of the tests. More would save little, for more code and a longer remainder.
const UNROLL_FACTOR: i64 = 4;
/// In a body with more instructions, the test and the branch are too small a share to pay for the copies.
const LARGEST_BODY: usize = 8;
/// A body with a Float division or a square root may be larger, and is copied only twice. The gain there is that SLP
/// vectorisation can pair the two divisions.
const LARGEST_DIVIDING_BODY: usize = 24;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let loops = normalised_loops(function);
    let definitions = Definitions::new(function, &loops.graph);
    for original in SimpleLoop::all(function, &loops, &definitions) {
        let is_quick = |op: Op| !op.is_creation() && !matches!(op, Op::Call(_) | Op::Push(_) | Op::Pop(_) | Op::Box(_));
        let divides = original.body.iter().any(|instruction| on_both_lanes(instruction.op).is_some());
        let (factor, largest) = if divides { (2, LARGEST_DIVIDING_BODY) } else { (UNROLL_FACTOR, LARGEST_BODY) };
        if !original.is_remainder
            && original.body.iter().filter(|instruction| !instruction.op.is_proof()).count() <= largest
            && original.body.iter().all(|instruction| is_quick(instruction.op))
        {
            let wide = WideLoop::new(function, &original, factor);
            let next = (0..factor)
                .fold(wide.parameters.clone(), |current, _| copy_iteration(function, &original, &wide, current));
            wide.close(function, &next);
        }
    }
    !loops.is_empty()
}

/// Appends one copy of the body. Takes the values of the header's parameters before it, and gives them after it.
fn copy_iteration(function: &mut Function, original: &SimpleLoop, wide: &WideLoop, current: Vec<Value>) -> Vec<Value> {
    let mut copies: FxHashMap<Value, Value> = original.parameters.iter().copied().zip(current).collect();
    for mut instruction in original.body.iter().cloned() {
        instruction.arguments.iter_mut().for_each(|argument| *argument = *copies.get(argument).unwrap_or(argument));
        if let Some(result) = &mut instruction.result {
            let copy = value_like(function, *result);
            copies.insert(std::mem::replace(result, copy), copy);
        }
        function.blocks[wide.body].instructions.push(instruction);
    }
    original.next.iter().map(|value| *copies.get(value).unwrap_or(value)).collect()
}
