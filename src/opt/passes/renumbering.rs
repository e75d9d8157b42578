//! Renumbering: drops the unreachable blocks, and numbers the blocks and values afresh in reverse postorder. Tables
//! that are indexed by block or value shrink, and listings read from top to bottom.
//!
//! ```text
//! block0(v0): jump block9                 =>   block0(v0): jump block1
//! block9: v41 = add v0, v0; return v41         block1: v1 = add v0, v0; return v1
//! ```
//!
//! Only names change, each in all its uses and in the tables of bounds and types. So the pass reports no change.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::ir::{Block, Function, Graph, Value};
use crate::opt::Context;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let graph = Graph::new(function);
    let renumber = |block| Block::from_u32(graph.position(block));
    let mut old_blocks = std::mem::replace(&mut function.blocks, PrimaryMap::with_capacity(graph.order().len()));
    let old_types = std::mem::take(&mut function.values);
    let mut values = SecondaryMap::<Value, Option<Value>>::with_capacity(old_types.len());
    for &block in graph.order() {
        let mut data = std::mem::take(&mut old_blocks[block]);
        data.map_values(|value| *values[value].get_or_insert_with(|| function.values.push(old_types[value])));
        data.terminator.edges_mut().iter_mut().for_each(|edge| edge.block = renumber(edge.block));
        data.handler = data.handler.map(renumber);
        function.blocks.push(data);
    }
    function.entry = renumber(function.entry);
    function.bounds = function.bounds.iter().filter_map(|(&value, &bounds)| Some((values[value]?, bounds))).collect();
    function.declared = function.declared.iter().filter_map(|(&value, &it)| Some((values[value]?, it))).collect();
    false
}
