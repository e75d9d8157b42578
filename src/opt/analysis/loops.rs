//! Loop analysis: the natural loops of a function, and how they nest.
//!
//! ```text
//! block0: jump block1                       the preheader
//! block1: branch v0, block2, block3         the header
//! block2: jump block1                       the latch, whose edge is the back edge
//! ```
//!
//! A *back edge* leads to a block that dominates its source. That block is the loop's *header*, and the source is a
//! *latch*. The loop is the header and every block that reaches a latch without passing the header, so it is entered
//! only at the header. The *preheader* is the block before the header, outside the loop. A cycle with several entries
//! has no back edge, and so is not treated as a loop.
//!
//! Most passes want one preheader and one latch, which
//! [`normalised_loops`](crate::opt::edit::normalise::normalised_loops) ensures.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Dominators, Function, Graph, Op, Terminator, Value};

pub struct Loop {
    pub header: Block,
    /// The first predecessor of the header outside the loop: the only one, once loops are normalised.
    pub preheader: Block,
    /// The last block with an edge back to the header: the only one, once loops are normalised.
    pub latch: Block,
    /// Its blocks in reverse postorder, the header first, with the blocks of the loops inside it.
    pub blocks: Vec<Block>,
    /// How many levels of loops it has inside it. It is 0 for an innermost loop.
    pub height: u32,
    depth: u32,
    parent: Option<usize>,
}

/// The loops, with the graph that they were found in.
pub struct Loops {
    pub graph: Graph,
    pub dominators: Dominators,
    /// Inner loops before the loops around them.
    loops: Vec<Loop>,
    innermost: SecondaryMap<Block, Option<usize>>,
}

impl Loops {
    pub fn new(function: &Function) -> Self {
        let graph = Graph::new(function);
        let dominators = Dominators::new(&graph);
        let mut loops = Self { graph, dominators, loops: Vec::new(), innermost: SecondaryMap::new() };
        for position in (0..loops.graph.order().len()).rev() {
            loops.discover(loops.graph.order()[position]);
        }
        for index in (0..loops.loops.len()).rev() {
            loops.loops[index].depth = loops.loops[index].parent.map_or(0, |parent| loops.loops[parent].depth) + 1;
        }
        for &block in loops.graph.order() {
            let mut around = loops.innermost[block];
            while let Some(index) = around {
                loops.loops[index].blocks.push(block);
                around = loops.loops[index].parent;
            }
        }
        loops
    }

    /// Adds the loop that the block heads, if there is one. It walks back from the latches, and steps over inner loops,
    /// which have been found already.
    fn discover(&mut self, header: Block) {
        let is_latch = |from: &Block| self.dominators.dominates(header, *from);
        let predecessors = self.graph.predecessors(header);
        let mut pending: Vec<Block> = predecessors.iter().copied().filter(is_latch).collect();
        let Some(&latch) = pending.last() else { return };
        let (index, mut height) = (self.loops.len(), 0);
        self.innermost[header] = Some(index);
        self.loops.push(Loop {
            header,
            preheader: predecessors[0],
            latch,
            blocks: vec![],
            height,
            depth: 0,
            parent: None,
        });
        while let Some(block) = pending.pop() {
            match std::iter::successors(self.innermost[block], |&inner| self.loops[inner].parent).last() {
                None => {
                    self.innermost[block] = Some(index);
                    pending.extend(self.graph.predecessors(block));
                }
                Some(inner) if inner != index => {
                    self.loops[inner].parent = Some(index);
                    height = height.max(self.loops[inner].height + 1);
                    pending.extend(self.graph.predecessors(self.loops[inner].header));
                }
                Some(_) => {}
            }
        }
        self.loops[index].height = height;
    }

    /// Outer loops before the loops inside them.
    pub fn iter(&self) -> impl Iterator<Item = &Loop> {
        self.loops.iter().rev()
    }

    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    pub fn innermost(&self, block: Block) -> Option<&Loop> {
        self.innermost[block].map(|index| &self.loops[index])
    }

    pub fn headed_by(&self, block: Block) -> Option<&Loop> {
        self.innermost(block).filter(|found| found.header == block)
    }

    /// How many loops the block is in.
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost(block).map_or(0, |found| found.depth)
    }

    /// The loops that the block is in, innermost first.
    pub fn around(&self, block: Block) -> impl Iterator<Item = &Loop> {
        std::iter::successors(self.innermost(block), |inner| Some(&self.loops[inner.parent?]))
    }

    pub fn contains(&self, outer: &Loop, block: Block) -> bool {
        self.around(block).any(|found| found.header == outer.header)
    }

    /// Whether every iteration that reaches the latch passes through the block.
    pub fn is_on_every_iteration(&self, of: &Loop, block: Block) -> bool {
        self.dominators.dominates(block, of.latch)
    }
}

impl Loop {
    /// What the header's parameters start as, in a normalised loop.
    pub fn initial_values<'a>(&self, function: &'a Function) -> &'a [Value] {
        self.passed_from(function, self.preheader)
    }

    /// The values of the header's parameters for the next iteration, in a normalised loop.
    pub fn next_values<'a>(&self, function: &'a Function) -> &'a [Value] {
        self.passed_from(function, self.latch)
    }

    fn passed_from<'a>(&self, function: &'a Function, from: Block) -> &'a [Value] {
        let edge = function.blocks[from].terminator.edges().iter().find(|edge| edge.block == self.header);
        edge.map_or(&[], |edge| &edge.arguments)
    }

    pub fn ops<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = Op> + 'a {
        function.instructions_in(&self.blocks).map(|instruction| instruction.op)
    }

    /// False if the loop opens a protected region: a handler has exactly one `Try`, so that block cannot be copied.
    pub fn can_be_copied(&self, function: &Function) -> bool {
        self.blocks.iter().all(|&block| !matches!(function.blocks[block].terminator, Terminator::Try(_)))
    }
}

/// Whether the block is marked as cold, or ends by raising.
pub fn is_rare(function: &Function, block: Block) -> bool {
    function.blocks[block].is_cold || function.blocks[block].terminator == Terminator::Unreachable
}
