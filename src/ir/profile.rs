//! What the interpreter saw while it ran a function as cold code.
//!
//! A profile is a hint. It may be out of date, and threads that count at once lose counts, so the optimiser uses it
//! only to choose among rewrites that are all correct.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Block, ClassId, Function, Graph, Op, Terminator};
use crate::source::Span;

/// A place where the interpreter counts. The counts of all other blocks and edges follow from these.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Counted {
    /// The entry block, or the header of a loop, which gives the loop's trip count.
    Block(Block),
    /// The edge of that index out of a block. Of a branch, only one edge is counted.
    Edge(Block, usize),
}

/// The calls of a function by their place in the source, which stays with a call wherever the optimiser moves it.
#[derive(Default)]
pub struct Profile {
    /// How often the function was called.
    pub entries: u32,
    calls: FxHashMap<Span, CallProfile>,
}

#[derive(Clone, Copy, Default)]
pub struct CallProfile {
    pub count: u32,
    /// For a method call, the class that it was made on most often, and how often.
    pub receiver: Option<(ClassId, u32)>,
}

impl Profile {
    /// `function` is the code that was run, and `receivers` has the commonest class of each method call.
    pub fn new(
        function: &Function,
        counts: &FxHashMap<Counted, u32>,
        receivers: impl Iterator<Item = (Span, ClassId, u32)>,
    ) -> Self {
        let blocks = block_counts(function, counts);
        let mut calls = FxHashMap::<Span, CallProfile>::default();
        for (block, data) in function.blocks.iter() {
            for call in data.instructions.iter().filter(|instruction| matches!(instruction.op, Op::Call(_))) {
                let count = &mut calls.entry(call.site.span).or_default().count;
                *count = blocks[block].max(*count);
            }
        }
        for (span, class, count) in receivers {
            calls.entry(span).or_default().receiver = Some((class, count));
        }
        Self { entries: blocks[function.entry], calls }
    }

    pub fn call(&self, span: Span) -> CallProfile {
        self.calls.get(&span).copied().unwrap_or_default()
    }
}

/// How often each block ran. In reverse postorder, every edge into a block that is no loop header is met before it.
fn block_counts(function: &Function, counts: &FxHashMap<Counted, u32>) -> SecondaryMap<Block, u32> {
    let mut blocks = SecondaryMap::<Block, u32>::new();
    for &block in Graph::new(function).order() {
        blocks[block] = counts.get(&Counted::Block(block)).copied().unwrap_or(blocks[block]);
        let terminator = &function.blocks[block].terminator;
        // The second edge of a `try` leads to the handler, which is not counted.
        let edges =
            &terminator.edges()[..terminator.edges().len() - usize::from(matches!(terminator, Terminator::Try(_)))];
        let counted = |index| counts.get(&Counted::Edge(block, index)).copied();
        let rest = (0..edges.len()).filter_map(counted).fold(blocks[block], u32::saturating_sub);
        for (index, edge) in edges.iter().enumerate() {
            blocks[edge.block] = blocks[edge.block].saturating_add(counted(index).unwrap_or(rest));
        }
    }
    blocks
}
