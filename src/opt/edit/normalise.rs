//! Loop normalisation, to what LLVM calls loop-simplify form: gives each loop one preheader, which leads only to the
//! header, and one latch, which is in no inner loop.
//!
//! A pass then has one place for code that must run before the loop, and each parameter of the header has one first
//! value and one next value. The new blocks only pass their arguments on, and the clean-up removes those that stay
//! empty.

use super::emit::block_like;
use crate::ir::{Block, Function, Terminator};
use crate::opt::analysis::loops::Loops;

/// Normalises the function's loops, and returns the analysis of the result.
pub fn normalised_loops(function: &mut Function) -> Loops {
    let loops = Loops::new(function);
    let block_count = function.blocks.len();
    for header in loops.iter().map(|found| found.header) {
        let predecessors = loops.graph.predecessors(header).iter();
        let (latches, entries): (Vec<Block>, _) =
            predecessors.partition(|&&from| loops.dominators.dominates(header, from));
        if !matches!(*entries, [only] if matches!(function.blocks[only].terminator, Terminator::Jump(_))) {
            insert_block_before(function, &entries, header);
        }
        if !matches!(*latches, [only] if loops.innermost(only).is_some_and(|found| found.header == header)) {
            insert_block_before(function, &latches, header);
        }
    }
    if function.blocks.len() == block_count { loops } else { Loops::new(function) }
}

/// Leads the edges from `sources` to `target` through one new block.
fn insert_block_before(function: &mut Function, sources: &[Block], target: Block) {
    let [source] = *sources else {
        function.merge_edges(sources, target);
        return;
    };
    // The new block needs no parameters, so the arguments stay on its edge to the header, where analyses look for them.
    let block = block_like(function, target);
    if let Some(only) = function.blocks[source].terminator.edges_mut().iter_mut().find(|it| it.block == target) {
        function.blocks[block].terminator = Terminator::Jump(std::mem::replace(only, block.into()));
    }
}
