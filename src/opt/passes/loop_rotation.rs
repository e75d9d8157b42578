//! Loop rotation, or loop inversion: turns a `while` loop into an `if` around a `do … while` loop. An iteration then
//! takes one branch instead of a branch and a jump. The new preheader runs only if the body does, and the analysis of
//! counters needs the test at the bottom.
//!
//! ```text
//! block1(v1): branch (less v1, n), block2, block3     =>       branch (less v0, n), block2(v0), block3
//! block2: ...; jump block1(v2)                             block2(v1): ...
//!                                                              branch (less v2, n), block2(v2), block3
//! ```
//!
//! The preheader is led to a copy of the header, which makes the first test. The old header is then reached only from
//! the latch, so it has become the bottom of the loop, and the first block of the body is the new header. Every path
//! runs the same instructions in the same order as before, some of them in the copy. [`Copier`] restores SSA form for
//! the values that the header defines.

use crate::ir::{Block, Function, Terminator};
use crate::opt::Context;
use crate::opt::analysis::loops::{Loop, Loops, is_rare};
use crate::opt::edit::copy::Copier;
use crate::opt::edit::normalise::normalised_loops;

/// The most instructions in a header. All of them are copied, to save one jump in each iteration.
const LARGEST_TEST: usize = 24;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let loops = normalised_loops(function);
    let top_tested: Vec<&Loop> = loops.iter().filter(|found| is_top_tested(function, &loops, found)).collect();
    let mut copier = Copier::default();
    for found in top_tested {
        let copy = copier.copy(function, &[found.header])[0];
        function.redirect(found.preheader, found.header, copy);
    }
    copier.finish(function) || !loops.is_empty()
}

/// Whether the header is small and can leave the loop, while the bottom of the loop cannot. An exit that only raises or
/// is cold does not count.
fn is_top_tested(function: &Function, loops: &Loops, found: &Loop) -> bool {
    let ends_loop = |block: Block| match &function.blocks[block].terminator {
        Terminator::Branch(_, edges) => {
            edges.iter().any(|it| !loops.contains(found, it.block) && !is_rare(function, it.block))
        }
        _ => false,
    };
    let latch = &function.blocks[found.latch];
    let only_steps = latch.instructions.len() <= 1 && latch.instructions.iter().all(|it| it.op.is_speculable());
    let is_bottom_tested = ends_loop(found.latch)
        || (only_steps && matches!(*loops.graph.predecessors(found.latch), [before] if ends_loop(before)));
    ends_loop(found.header) && !is_bottom_tested && function.blocks[found.header].work().count() <= LARGEST_TEST
}
