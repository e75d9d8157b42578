//! Memory versions, a light form of memory SSA: each region of memory has a number that changes whenever the region may
//! be written. Two loads of one place under the same version give the same value.
//!
//! The walk of value numbering goes from a block's immediate dominator straight to the block, and so skips the blocks
//! on the paths between them. [`MemoryVersions::enter`] therefore renews every region that those blocks may write. For
//! a loop header they are the whole loop.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Dominators, Function, Graph, Op};
use crate::opt::analysis::effects::{Effects, REGION_COUNT, Regions};

/// How many edges are followed back from a join before all memory is taken as written. It weighs the loads that could
/// still be reused against time that would be quadratic in the size of the function.
const SEARCH_BUDGET: usize = 200;

pub struct MemoryVersions<'a> {
    effects: &'a Effects,
    graph: &'a Graph,
    dominators: &'a Dominators,
    block_writes: SecondaryMap<Block, Regions>,
    /// For each block, the last join whose search visited it.
    searched_for: SecondaryMap<Block, Option<Block>>,
    /// The time of the last write to each region. The extra entry is the time of the last write to all of them.
    versions: [u32; REGION_COUNT + 1],
    clock: u32,
    changes: Vec<(usize, u32)>,
}

impl<'a> MemoryVersions<'a> {
    pub fn new(function: &Function, graph: &'a Graph, dominators: &'a Dominators, effects: &'a Effects) -> Self {
        let mut block_writes = SecondaryMap::with_capacity(function.blocks.len());
        graph.order().iter().for_each(|&block| block_writes[block] = effects.block_writes(&function.blocks[block]));
        let (searched_for, versions) = (SecondaryMap::new(), [0; REGION_COUNT + 1]);
        Self { effects, graph, dominators, block_writes, searched_for, versions, clock: 0, changes: Vec::new() }
    }

    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.changes.drain(mark..).rev().for_each(|(region, version)| self.versions[region] = version);
    }

    /// The version of the region that the operation reads. It is zero for an operation that reads none.
    pub fn version(&self, op: Op) -> u32 {
        self.effects.region(op).map_or(0, |region| self.versions[region].max(self.versions[REGION_COUNT]))
    }

    pub fn write(&mut self, regions: Regions) {
        self.clock += 1;
        let mut renew =
            |region: usize| self.changes.push((region, std::mem::replace(&mut self.versions[region], self.clock)));
        if regions == Regions::ALL { renew(REGION_COUNT) } else { regions.iter().for_each(renew) }
    }

    /// Renews the regions that may be written on any path from the block's immediate dominator to the block.
    pub fn enter(&mut self, block: Block) {
        if self.graph.predecessors(block).len() < 2 {
            return;
        }
        let dominator = self.dominators.parent(block);
        let mut pending = vec![block];
        let mut written = Regions::default();
        let mut budget = SEARCH_BUDGET;
        while let Some(later) = pending.pop() {
            for &earlier in self.graph.predecessors(later) {
                if budget == 0 {
                    return self.write(Regions::ALL);
                }
                budget -= 1;
                if Some(earlier) != dominator && self.searched_for[earlier].replace(block) != Some(block) {
                    written |= self.block_writes[earlier];
                    pending.push(earlier);
                }
            }
        }
        self.write(written);
    }
}
