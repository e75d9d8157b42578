//! Gives each region of memory a version that changes whenever it may be written. Two loads of one place under
//! the same version give the same value.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Dominators, Function, Graph, Op};
use crate::opt::analysis::effects::{Effects, REGION_COUNT, Regions};

/// How many blocks are searched for writes on the way to a join, before assuming the worst.
const SEARCH_BUDGET: usize = 200;

pub struct MemoryVersions<'a> {
    effects: &'a Effects,
    graph: &'a Graph,
    dominators: &'a Dominators,
    block_writes: SecondaryMap<Block, Regions>,
    /// The join whose search last came by each block.
    searched_for: SecondaryMap<Block, Option<Block>>,
    /// When each region was last written and, in the last place, when all were.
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

    /// Zero for an operation that reads no memory.
    pub fn version(&self, op: Op) -> u32 {
        self.effects.region(op).map_or(0, |region| self.versions[region].max(self.versions[REGION_COUNT]))
    }

    pub fn write(&mut self, regions: Regions) {
        self.clock += 1;
        let mut renew =
            |region: usize| self.changes.push((region, std::mem::replace(&mut self.versions[region], self.clock)));
        if regions == Regions::ALL { renew(REGION_COUNT) } else { regions.iter().for_each(renew) }
    }

    /// Accounts for every path from the block's immediate dominator, where the walk comes from, to the block.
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
