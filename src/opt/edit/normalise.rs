//! Gives each loop one preheader, which only leads to it, and one latch.

use super::emit::{block_like, edge, parameters_like, redirect};
use crate::ir::{Block, Function, Terminator};
use crate::opt::analysis::loops::Loops;

pub fn normalised_loops(function: &mut Function) -> Loops {
    let loops = Loops::new(function);
    let block_count = function.blocks.len();
    for header in loops.iter().map(|found| found.header) {
        let predecessors = loops.graph.predecessors(header).iter();
        let (latches, entries): (Vec<Block>, _) =
            predecessors.partition(|&&from| loops.dominators.dominates(header, from));
        if !matches!(*entries, [only] if matches!(function.blocks[only].terminator, Terminator::Jump(_))) {
            merge_edges(function, &entries, header);
        }
        if !matches!(*latches, [only] if loops.innermost(only).is_some_and(|found| found.header == header)) {
            merge_edges(function, &latches, header);
        }
    }
    if function.blocks.len() == block_count { loops } else { Loops::new(function) }
}

/// Leads the edges from `sources` to `target` through one new block.
fn merge_edges(function: &mut Function, sources: &[Block], target: Block) {
    let block = block_like(function, target);
    if let [source] = *sources {
        // Without parameters, the values that the loop receives stay in plain sight.
        if let Some(only) = function.blocks[source].terminator.edges_mut().iter_mut().find(|it| it.block == target) {
            function.blocks[block].terminator = Terminator::Jump(std::mem::replace(only, block.into()));
        }
        return;
    }
    let parameters = parameters_like(function, block, target);
    function.blocks[block].terminator = Terminator::Jump(edge(target, &parameters));
    sources.iter().for_each(|&source| redirect(function, source, target, block));
}
