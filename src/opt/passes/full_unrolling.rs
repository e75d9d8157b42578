//! Full loop unrolling, by peeling: writes out every iteration of an innermost loop with a small, constant trip count.
//! The counter becomes a constant in each copy, which folds index checks and lets scalar replacement take short arrays
//! apart.
//!
//! ```text
//! block1(i): branch (less i, 2), block2, block3     =>   v1 = get_element a, 0; v2 = get_element a, 1
//! block2: v1 = get_element a, i; jump block1(i + 1)
//! ```
//!
//! The pass only peels: it puts copies of the whole loop body in front of the loop, one more than the trip count, so
//! that the last copy holds the test that fails. Each copy keeps its exit test, and the last leads into the original
//! loop. Peeling is right for any number of copies, so a wrong trip count could cost only speed. The clean-up then
//! folds the tests, and the original loop becomes unreachable.

use crate::ir::{Block, Definitions, Function, Op, Terminator};
use crate::opt::Context;
use crate::opt::analysis::induction::{Step, induction_variables};
use crate::opt::analysis::loops::{Loop, Loops, is_rare};
use crate::opt::analysis::size::size;
use crate::opt::edit::copy::Copier;
use crate::opt::edit::normalise::normalised_loops;

/// The saving for each iteration is the same in a longer loop, while the code and its compile time keep growing.
const LARGEST_TRIP_COUNT: usize = 8;
/// The most instructions in all copies together. It weighs the saved tests against code size and compile time.
const LARGEST_RESULT: usize = 200;

pub fn run(function: &mut Function, context: &Context) -> bool {
    let loops = normalised_loops(function);
    if loops.is_empty() {
        return false;
    }
    let definitions = Definitions::new(function, &loops.graph);
    let mut spare = context.size_limit.saturating_sub(size(function, loops.graph.order()));
    let mut copier = Copier::default();
    for found in loops.iter().filter(|found| found.height == 0) {
        let mut tests = found.blocks.iter().filter(|&&block| loops.is_on_every_iteration(found, block));
        let Some(trip_count) = tests.find_map(|&test| trip_count(function, &loops, &definitions, found, test)) else {
            continue;
        };
        let grown = trip_count.max(1) * size(function, &found.blocks);
        if grown <= LARGEST_RESULT.min(spare) && is_plain(function, found) {
            spare -= grown;
            peel(function, &mut copier, found, trip_count + 1);
        }
    }
    copier.finish(function)
}

/// Whether the loop is hot, can be copied and usually makes no call. Beside a call, the saved tests would count for
/// little.
fn is_plain(function: &Function, found: &Loop) -> bool {
    let usual = found.blocks.iter().filter(|&&block| !is_rare(function, block));
    let mut instructions = usual.flat_map(|&block| &function.blocks[block].instructions);
    !function.blocks[found.header].is_cold
        && found.can_be_copied(function)
        && !instructions.any(|it| matches!(it.op, Op::Call(_)))
}

/// How many times the test that ends `block` lets the loop go on, if that is a constant within the limit.
fn trip_count(
    function: &Function,
    loops: &Loops,
    definitions: &Definitions,
    found: &Loop,
    block: Block,
) -> Option<usize> {
    let Terminator::Branch(condition, edges) = &function.blocks[block].terminator else { return None };
    let (Op::Compare(comparison), [counter, limit, _]) = definitions.get(*condition)? else { return None };
    let limit = definitions.integer(limit)?;
    let induction =
        induction_variables(function, definitions, found, &|_| false).into_iter().find(|it| it.value == counter)?;
    let Step::Constant(step) = induction.step else { return None };
    let values = std::iter::successors(definitions.integer(induction.first), |value| value.checked_add(step));
    let leaves = |value| !loops.contains(found, edges[usize::from(!comparison.apply(value, limit))].block);
    values.take(LARGEST_TRIP_COUNT + 1).position(leaves)
}

/// Puts copies of the loop's blocks between the preheader and the header, each leading to the next.
fn peel(function: &mut Function, copier: &mut Copier, found: &Loop, times: usize) {
    let latch = found.blocks.iter().position(|&block| block == found.latch).expect("a loop contains its latch");
    let mut before = found.preheader;
    for _ in 0..times {
        let copies = copier.copy(function, &found.blocks);
        function.redirect(before, found.header, copies[0]);
        before = copies[latch];
    }
}
