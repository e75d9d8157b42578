//! Counts the uses of values, and the size of code.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Function, Graph, Value};

/// How many times each value is used in the reachable blocks.
pub fn count_uses(function: &Function, graph: &Graph) -> SecondaryMap<Value, u32> {
    let mut uses = SecondaryMap::with_capacity(function.values.len());
    for value in graph.order().iter().flat_map(|&block| function.blocks[block].uses()) {
        uses[value] += 1;
    }
    uses
}

/// About how many machine instructions the blocks take. Proofs and constants count for nothing, and a terminator for
/// one.
pub fn size(function: &Function, blocks: &[Block]) -> usize {
    let size = |block: &Block| function.blocks[*block].work().filter(|it| !it.op.is_constant()).count() + 1;
    blocks.iter().map(size).sum()
}
