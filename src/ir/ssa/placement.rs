//! Phi placement: finds the blocks that need a parameter or a reload for each local, in time that stays near linear.
//!
//! The *dominance frontier* of a block is the joins that it reaches but does not strictly dominate. Those are where an
//! assignment in the block meets other values of the local. A new parameter is an assignment too, so the search is
//! iterated. Liveness is computed only for a local that would get many parameters (pruned SSA).

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::{Block, Dominators, Function, Graph, Local, Op};

/// A local may get this many parameters for each assignment before its liveness is computed. That weighs a walk over
/// the blocks for this local against parameters that are made only to be swept away.
const UNPRUNED_FOR_EACH_ASSIGNMENT: usize = 16;
/// A join is split if its edges times the function's locals exceed this. Below it, the quadratic number of arguments
/// costs less than the extra blocks would.
const MOST_ARGUMENTS: usize = 50_000;
/// The edges into each block of the tree that replaces a wide join. Fewer mean fewer arguments, but a deeper tree of
/// jumps.
const EDGES_OF_A_SPLIT_JOIN: usize = 8;

/// The blocks at which a local takes a new value that no instruction gave it.
#[derive(Default)]
pub struct Placement {
    pub parameters: SecondaryMap<Block, Vec<Local>>,
    pub reloads: SecondaryMap<Block, Vec<Local>>,
}

enum Merge {
    Parameter(Block),
    Reload(Block),
}

/// A set of blocks that is emptied in constant time.
#[derive(Default)]
struct Marks {
    marks: SecondaryMap<Block, u32>,
    round: u32,
}

impl Marks {
    fn clear(&mut self) {
        self.round += 1;
    }

    fn insert(&mut self, block: Block) -> bool {
        std::mem::replace(&mut self.marks[block], self.round) != self.round
    }

    fn contains(&self, block: Block) -> bool {
        self.marks[block] == self.round
    }
}

/// Where a local is live on entry to a block.
#[derive(Default)]
struct Liveness {
    live: Marks,
    assigned: Marks,
    /// The position of the first block in which the local is live or is assigned.
    earliest: u32,
}

impl Liveness {
    fn find(&mut self, graph: &Graph, accesses: &Accesses) {
        self.live.clear();
        self.assigned.clear();
        accesses.assignments.iter().for_each(|&block| _ = self.assigned.insert(block));
        self.earliest = accesses.assignments.first().map_or(0, |&first| graph.position(first));
        let mut pending = accesses.exposed_reads.clone();
        while let Some(block) = pending.pop() {
            if self.live.insert(block) {
                self.earliest = self.earliest.min(graph.position(block));
                pending.extend(graph.predecessors(block).iter().filter(|&&from| !self.assigned.contains(from)));
            }
        }
    }
}

struct Search<'a> {
    function: &'a Function,
    graph: &'a Graph,
    frontiers: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    joined: Marks,
    protected: Marks,
}

impl Search<'_> {
    /// The iterated dominance frontier of the assignments. Without liveness, it gives up if that is large.
    fn merges(&mut self, assignments: &[Block], liveness: Option<&Liveness>) -> Option<Vec<Merge>> {
        let (function, graph) = (self.function, self.graph);
        let is_live = |block| liveness.is_none_or(|it| it.live.contains(block));
        // A handler does not need a local that first becomes live after its region was opened, and neither do outer
        // handlers.
        let earliest = liveness.map_or(0, |it| it.earliest);
        let may_need = |handler| graph.predecessors(handler).iter().all(|&it| graph.position(it) >= earliest);
        let most = if liveness.is_some() { usize::MAX } else { UNPRUNED_FOR_EACH_ASSIGNMENT * assignments.len() };
        self.joined.clear();
        self.protected.clear();
        let (mut pending, mut merges) = (assignments.to_vec(), Vec::new());
        while let Some(block) = pending.pop() {
            let handlers = std::iter::successors(function.blocks[block].handler, |&it| function.blocks[it].handler);
            let handlers = handlers.take_while(|&it| may_need(it) && self.protected.insert(it));
            let joins = self.frontiers[block].iter().copied().filter(|&it| self.joined.insert(it));
            for merge in handlers.map(Merge::Reload).chain(joins.map(Merge::Parameter)) {
                let (Merge::Parameter(at) | Merge::Reload(at)) = merge;
                if is_live(at) {
                    (merges.len() < most).then(|| merges.push(merge))?;
                    pending.push(at);
                }
            }
        }
        Some(merges)
    }
}

impl Placement {
    pub fn new(function: &Function, graph: &Graph, dominators: &Dominators) -> Self {
        let (mut placement, mut liveness, joined, protected) = <(Self, Liveness, _, _)>::default();
        let mut search = Search { function, graph, frontiers: frontiers(graph, dominators), joined, protected };
        for (local, accesses) in accesses(function, graph).iter().filter(|(_, it)| it.may_merge(dominators)) {
            let merges = search.merges(&accesses.assignments, None).or_else(|| {
                liveness.find(graph, accesses);
                search.merges(&accesses.assignments, Some(&liveness))
            });
            for merge in merges.into_iter().flatten() {
                match merge {
                    Merge::Parameter(join) => placement.parameters[join].push(local),
                    Merge::Reload(handler) => placement.reloads[handler].push(local),
                }
            }
        }
        placement
    }
}

/// Replaces each join with very many edges by a tree of small joins, and returns whether there was one. If each edge
/// changes another local, one join would pass every local on every edge. The tree passes a local only along its own
/// branch.
pub fn split_wide_joins(function: &mut Function, graph: &Graph) -> bool {
    let locals = function.locals.len();
    let is_wide = |&join: &Block| {
        let edges = graph.predecessors(join).len();
        edges > 2 * EDGES_OF_A_SPLIT_JOIN && edges * locals > MOST_ARGUMENTS
    };
    let wide: Vec<_> = graph.order().iter().copied().filter(is_wide).collect();
    for &join in &wide {
        // The edges that close a loop must stay apart from those that enter it.
        let (entering, closing): (Vec<_>, _) =
            graph.predecessors(join).iter().partition(|&&from| graph.position(from) < graph.position(join));
        for mut sources in [entering, closing] {
            sources.dedup();
            while sources.len() > EDGES_OF_A_SPLIT_JOIN {
                sources =
                    sources.chunks(EDGES_OF_A_SPLIT_JOIN).map(|group| function.merge_edges(group, join)).collect();
            }
        }
    }
    !wide.is_empty()
}

/// The blocks that use a local.
#[derive(Clone, Default)]
struct Accesses {
    assignments: Vec<Block>,
    /// The blocks that read the local before they assign it.
    exposed_reads: Vec<Block>,
}

impl Accesses {
    /// Whether a read might find the values of two assignments, or of one and of none.
    fn may_merge(&self, dominators: &Dominators) -> bool {
        match self.assignments[..] {
            [only] => self.exposed_reads.iter().any(|&read| read == only || !dominators.dominates(only, read)),
            _ => !self.exposed_reads.is_empty(),
        }
    }
}

fn accesses(function: &Function, graph: &Graph) -> SecondaryMap<Local, Accesses> {
    let mut accesses = crate::ir::table(function.locals.len(), Accesses::default());
    for &block in graph.order() {
        for instruction in &function.blocks[block].instructions {
            let (Op::SetLocal(local) | Op::GetLocal(local)) = instruction.op else { continue };
            let Accesses { assignments, exposed_reads } = &mut accesses[local];
            if assignments.last() != Some(&block) {
                if instruction.op == Op::SetLocal(local) { assignments } else { exposed_reads }.push(block);
            }
        }
    }
    accesses
}

fn frontiers(graph: &Graph, dominators: &Dominators) -> SecondaryMap<Block, SmallVec<[Block; 2]>> {
    let mut frontiers = SecondaryMap::<Block, SmallVec<[Block; 2]>>::new();
    for &join in graph.order().iter().filter(|&&block| graph.predecessors(block).len() > 1) {
        for &predecessor in graph.predecessors(join) {
            let mut climber = Some(predecessor);
            while let Some(block) = climber.filter(|&block| Some(block) != dominators.parent(join)) {
                if frontiers[block].last() == Some(&join) {
                    break;
                }
                frontiers[block].push(join);
                climber = dominators.parent(block);
            }
        }
    }
    frontiers
}
