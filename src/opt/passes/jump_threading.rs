//! Jump threading: when the arguments of an edge decide the branch that ends the block it leads to, sends that edge
//! straight to the branch's target. This removes the Booleans that `and`, `or` and inlined tests compute only to branch
//! on.
//!
//! ```text
//! block1: jump block3(false)                       block1: jump block5
//! block2: jump block3(v1)                     =>   block2: branch v1, block4, block5
//! block3(v2): branch v2, block4, block5
//! ```
//!
//! The pass only duplicates: such an edge gets a copy of the join, with all its instructions and its branch. A copy
//! does just what the original did, so this is right whatever the branch turns out to do. The copy has one predecessor,
//! so the clean-up replaces its parameters by the arguments and folds the branch. [`Copier`] restores SSA form for the
//! values of the join that later code uses.

use rustc_hash::FxHashMap;

use crate::ir::{Block, BlockData, Definitions, Function, Graph, Op, Terminator, Value};
use crate::opt::Context;
use crate::opt::analysis::constants::constant_result;
use crate::opt::edit::copy::Copier;

/// The most instructions in a join. Each threaded edge copies them all, to save one branch.
const LARGEST_JOIN: usize = 6;

pub fn run(function: &mut Function, context: &Context) -> bool {
    let graph = Graph::new(function);
    let joins: Vec<Block> =
        graph.order().iter().copied().filter(|&block| is_candidate(function, &graph, block)).collect();
    if joins.is_empty() {
        return false;
    }
    let definitions = Definitions::new(function, &graph);
    let mut copier = Copier::default();
    // Later joins go first, so that a copy of an earlier one leads where its original does.
    for &join in joins.iter().rev() {
        for sources in graph.predecessors(join).chunk_by(|a, b| a == b) {
            for index in 0..function.blocks[sources[0]].terminator.edges().len() {
                let edge = &function.blocks[sources[0]].terminator.edges()[index];
                if edge.block == join && decides_branch(context, &definitions, &function.blocks[join], &edge.arguments)
                {
                    let copy = copier.copy(function, &[join])[0];
                    function.blocks[sources[0]].terminator.edges_mut()[index].block = copy;
                }
            }
        }
    }
    copier.finish(function)
}

/// Whether the block is a small join that ends in a branch. A loop header is left alone, since threading through it
/// would give the loop a second entry and make it irreducible.
fn is_candidate(function: &Function, graph: &Graph, block: Block) -> bool {
    let data = &function.blocks[block];
    matches!(data.terminator, Terminator::Branch(..))
        && !data.parameters.is_empty()
        && data.work().count() <= LARGEST_JOIN
        && graph.predecessors(block).len() > 1
        && !graph.is_loop_header(block)
}

/// Whether the join's condition folds to a constant when it is given these arguments.
fn decides_branch(context: &Context, definitions: &Definitions, join: &BlockData, arguments: &[Value]) -> bool {
    let passed = join.parameters.iter().zip(arguments);
    let mut known: FxHashMap<Value, Op> =
        passed.filter_map(|(&parameter, &argument)| Some((parameter, definitions.maker(argument)?))).collect();
    for instruction in &join.instructions {
        let operand = |index: usize| {
            let value = *instruction.arguments.get(index)?;
            known.get(&value).copied().or_else(|| definitions.constant(value))
        };
        let constant = match instruction.op {
            Op::CheckNil | Op::Narrow(..) => operand(0),
            op => operand(0).and_then(|first| constant_result(context.program, op, first, operand(1))),
        };
        known.extend(instruction.result.zip(constant));
    }
    join.terminator.operand().and_then(|condition| known.get(&condition)).is_some_and(|&op| op.is_constant())
}
