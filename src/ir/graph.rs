//! The control-flow graph of a function, and its dominator tree. A block *dominates* another if every path from the
//! entry to the other passes through it.

use cranelift_entity::SecondaryMap;
use smallvec::{SmallVec, smallvec};

use super::{Block, Edge, Function, table};

const UNREACHED: u32 = u32::MAX;

/// The reachable blocks and the edges between them. It does not follow later changes to the function.
pub struct Graph {
    order: Vec<Block>,
    /// How many blocks the function had, reachable or not.
    block_count: usize,
    position: SecondaryMap<Block, u32>,
    predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
}

impl Graph {
    pub fn new(function: &Function) -> Self {
        let order = reverse_postorder(function);
        let mut position = table(function.blocks.len(), UNREACHED);
        let mut predecessors = table(function.blocks.len(), SmallVec::new());
        for (index, &block) in order.iter().enumerate() {
            position[block] = index as u32;
            for edge in function.blocks[block].terminator.edges() {
                predecessors[edge.block].push(block);
            }
        }
        Self { order, block_count: function.blocks.len(), position, predecessors }
    }

    /// Reverse postorder: a block comes after its dominators, and a branch's first edge before its second.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The block's place in [`Self::order`]. An edge to the same or an earlier place closes a loop.
    pub fn position(&self, block: Block) -> u32 {
        self.position[block]
    }

    /// Whether any edge leads back to an earlier block, or to its own.
    pub fn has_loop(&self) -> bool {
        self.order().iter().any(|&block| self.is_loop_header(block))
    }

    /// The source of each edge into the block, in the order of [`Self::order`]. A block with two such edges is listed
    /// twice.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }

    /// Whether an edge leads back to the block from itself or from a later one.
    pub fn is_loop_header(&self, block: Block) -> bool {
        self.predecessors(block).iter().any(|&from| self.position(from) >= self.position(block))
    }

    /// The edges that lead to the block, each once.
    pub fn edges_into<'a>(&'a self, function: &'a Function, block: Block) -> impl Iterator<Item = &'a Edge> {
        let sources = self.predecessors(block).chunk_by(|a, b| a == b);
        sources.flat_map(|from| function.blocks[from[0]].terminator.edges()).filter(move |edge| edge.block == block)
    }
}

fn reverse_postorder(function: &Function) -> Vec<Block> {
    let edges = |block: Block| function.blocks[block].terminator.edges().iter().rev();
    let mut seen = table(function.blocks.len(), false);
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut path: SmallVec<[_; 16]> = smallvec![(function.entry, edges(function.entry))];
    seen[function.entry] = true;
    while let Some((block, rest)) = path.last_mut() {
        match rest.find(|edge| !seen[edge.block]) {
            Some(edge) => {
                seen[edge.block] = true;
                path.push((edge.block, edges(edge.block)));
            }
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

/// A step of a walk over the dominator tree, which lets a pass keep scoped state without recursing.
#[derive(Clone, Copy, Debug)]
pub enum Visit {
    Enter(Block),
    Leave(Block),
}

pub struct Dominators {
    parent: SecondaryMap<Block, Option<Block>>,
    walk: Vec<Visit>,
    /// Where in `walk` each block is entered and left.
    interval: SecondaryMap<Block, (u32, u32)>,
}

impl Dominators {
    pub fn new(graph: &Graph) -> Self {
        let parent = immediate_dominators(graph);
        // The children of each block form a linked list, from the last in reverse postorder to the first.
        let (mut last_child, mut earlier_sibling) = (table(graph.block_count, None), table(graph.block_count, None));
        for &block in graph.order() {
            if let Some(parent) = parent[block] {
                earlier_sibling[block] = last_child[parent].replace(block);
            }
        }
        let mut walk = Vec::with_capacity(2 * graph.order().len());
        let mut interval = table(graph.block_count, (UNREACHED, 0));
        let mut pending: SmallVec<[_; 16]> = smallvec![Visit::Enter(graph.order()[0])];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(block) => {
                    interval[block].0 = walk.len() as u32;
                    pending.push(Visit::Leave(block));
                    let children = std::iter::successors(last_child[block], |&child| earlier_sibling[child]);
                    children.for_each(|child| pending.push(Visit::Enter(child)));
                }
                Visit::Leave(block) => interval[block].1 = walk.len() as u32,
            }
            walk.push(visit);
        }
        Self { parent, walk, interval }
    }

    /// The immediate dominator; none for the entry.
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// Whether `above` dominates `below`. Both must be reachable. A block dominates itself.
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let (outer, inner) = (self.interval[above], self.interval[below]);
        outer.0 <= inner.0 && inner.1 <= outer.1
    }

    /// The whole tree, depth first, with siblings in reverse postorder.
    pub fn walk(&self) -> &[Visit] {
        &self.walk
    }
}

/// The iterative algorithm of Cooper, Harvey and Kennedy. It starts with a block's latest predecessor, which keeps the
/// join after a long `else if` chain linear: the candidate then climbs the chain once, not once for each arm.
fn immediate_dominators(graph: &Graph) -> SecondaryMap<Block, Option<Block>> {
    let order = graph.order();
    let mut parent = vec![UNREACHED; order.len()];
    parent[0] = 0;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (position, &block) in order.iter().enumerate().skip(1) {
            let known = graph.predecessors(block).iter().rev().map(|&from| graph.position(from));
            let common = known.filter(|&from| parent[from as usize] != UNREACHED).reduce(|mut a, mut b| {
                while a != b {
                    let later = if a > b { &mut a } else { &mut b };
                    *later = parent[*later as usize];
                }
                a
            });
            let common = common.unwrap_or(UNREACHED);
            changed |= std::mem::replace(&mut parent[position], common) != common;
        }
    }
    let mut by_block = table(graph.block_count, None);
    for (&block, &above) in order.iter().zip(&parent).skip(1) {
        by_block[block] = Some(order[above as usize]);
    }
    by_block
}
