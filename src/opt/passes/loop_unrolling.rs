//! Does four turns of a very short loop between two tests of its counter.
//!
//! ```text
//! block1(i, s): v1 = add s, a[i]; v2 = add i, 1    =>   block3(i, s): v1 = s + a[i] + a[i + 1] + a[i + 2] + a[i + 3]
//!     branch (less v2, n), block1(v2, v1), ...              branch (less i + 4, n - 4), block3(...), block1(...)
//! ```

use rustc_hash::FxHashMap;

use super::slp_vectorisation::on_both_lanes;
use crate::ir::{Definitions, Function, Op, Value};
use crate::opt::Context;
use crate::opt::edit::emit::value_like;
use crate::opt::edit::normalise::normalised_loops;
use crate::opt::edit::strip_mining::{SimpleLoop, WideLoop};

const UNROLL_FACTOR: i64 = 4;
const LARGEST_BODY: usize = 8;
/// Two turns of such a loop give the `slp_vectorisation` pass something to work on.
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

/// Takes the values of the parameters before the turn, and gives them after it.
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
