//! Control-flow graph simplification: removes the blocks and block parameters that other passes have made needless.
//!
//! ```text
//! block0: jump block1(v0)
//! block1(v1): v2 = add v1, v1; jump block2     =>   block0: v2 = add v0, v0; return v2
//! block2: return v2
//! ```
//!
//! There are three rewrites:
//! - A parameter that receives one value on every edge, not counting edges that pass the parameter itself, is replaced
//!   by that value (trivial phi elimination). The value is defined on every path into the block, so it dominates every
//!   use of the parameter.
//! - A block is merged into its only predecessor, if that jumps straight to it. The two must have the same handler, so
//!   that each instruction still raises to the same place.
//! - An edge to an empty block is led to where that block jumps. The empty block's parameters must have no use but that
//!   jump, since the edge no longer defines them.

use cranelift_entity::SecondaryMap;

use super::dead_code::retain_parameters;
use crate::ir::{Block, Edge, Function, Graph, Ground, Op, Terminator, Value};
use crate::opt::Context;
use crate::opt::analysis::size::count_uses;

/// Each round finds the redundant parameters of one more level of nested loops, and costs a walk over all parameters.
const PARAMETER_ROUNDS: usize = 6;
/// Each edge that skips an empty block gets a copy of the arguments that the block passes on. This weighs one saved
/// jump against code that grows with the product of edges and arguments.
const MOST_COPIED_ARGUMENTS: usize = 64;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let graph = Graph::new(function);
    detach_proofs(function, &graph);
    let mut changed = remove_redundant_parameters(function, &graph);
    changed |= merge_blocks(function, &graph);
    let graph = if changed { Graph::new(function) } else { graph };
    skip_empty_blocks(function, &graph) | changed
}

/// Changes the ground of each proof from `Test` to `Earlier`. The verifier accepts `Test` only directly behind the
/// branch, and has seen the proof there. From here on, a pass may fold that branch or merge the block.
fn detach_proofs(function: &mut Function, graph: &Graph) {
    for &block in graph.order() {
        for instruction in &mut function.blocks[block].instructions {
            if let Op::Narrow(_, ground @ Ground::Test) = &mut instruction.op {
                *ground = Ground::Earlier;
            }
        }
    }
}

/// The distinct values that the edges pass to one parameter.
#[derive(Clone, Copy, Default, PartialEq)]
enum Received {
    #[default]
    Nothing,
    Only(Value),
    Several,
}

fn remove_redundant_parameters(function: &mut Function, graph: &Graph) -> bool {
    let mut incoming = SecondaryMap::<Block, Vec<&Edge>>::new();
    for edge in graph.order().iter().flat_map(|&block| function.blocks[block].terminator.edges()) {
        if !edge.arguments.is_empty() {
            incoming[edge.block].push(edge);
        }
    }
    let mut aliases = SecondaryMap::<Value, Option<Value>>::new();
    let rounds = (0..PARAMETER_ROUNDS).take_while(|_| find_aliases(function, graph, &incoming, &mut aliases)).count();
    if rounds > 0 {
        retain_parameters(function, graph, |parameter| aliases[parameter].is_none());
        graph.order().iter().for_each(|&block| function.blocks[block].map_uses(|value| resolve(&aliases, value)));
    }
    rounds > 0
}

fn resolve(aliases: &SecondaryMap<Value, Option<Value>>, value: Value) -> Value {
    std::iter::successors(Some(value), |&value| aliases[value]).last().unwrap_or(value)
}

/// Records each parameter that receives only one value as an alias of that value. Returns whether it found a new one.
fn find_aliases(
    function: &Function,
    graph: &Graph,
    incoming: &SecondaryMap<Block, Vec<&Edge>>,
    aliases: &mut SecondaryMap<Value, Option<Value>>,
) -> bool {
    let mut found = false;
    for &block in &graph.order()[1..] {
        for (index, &parameter) in function.blocks[block].parameters.iter().enumerate() {
            let arguments = incoming[block].iter().map(|edge| resolve(aliases, edge.arguments[index]));
            let received = arguments.filter(|&value| value != parameter).fold(Received::Nothing, |so_far, value| {
                if so_far == Received::Nothing || so_far == Received::Only(value) {
                    Received::Only(value)
                } else {
                    Received::Several
                }
            });
            if let (Received::Only(value), None) = (received, aliases[parameter]) {
                aliases[parameter] = Some(value);
                found = true;
            }
        }
    }
    found
}

fn merge_blocks(function: &mut Function, graph: &Graph) -> bool {
    let mut changed = false;
    for &block in graph.order() {
        while let Terminator::Jump(Edge { block: next, ref arguments }) = function.blocks[block].terminator
            && arguments.is_empty()
            && graph.predecessors(next).len() == 1
            && function.blocks[next].handler == function.blocks[block].handler
        {
            let next = std::mem::take(&mut function.blocks[next]);
            let data = &mut function.blocks[block];
            data.instructions.extend(next.instructions);
            data.terminator = next.terminator;
            data.is_cold &= next.is_cold;
            changed = true;
        }
    }
    changed
}

/// Visits later blocks first, so that an edge crosses a whole chain of empty blocks in one step.
fn skip_empty_blocks(function: &mut Function, graph: &Graph) -> bool {
    let uses = count_uses(function, graph);
    let mut skippable = SecondaryMap::<Block, bool>::new();
    for &block in &graph.order()[1..] {
        let data = &function.blocks[block];
        if let (Terminator::Jump(onward), true) = (&data.terminator, data.instructions.is_empty())
            && (onward.arguments.len() <= MOST_COPIED_ARGUMENTS || graph.predecessors(block).len() == 1)
        {
            let passed_on = onward.arguments.iter().filter(|argument| data.parameters.contains(argument)).count();
            let all_uses: u32 = data.parameters.iter().map(|&parameter| uses[parameter]).sum();
            skippable[block] = onward.block != block && passed_on == all_uses as usize;
        }
    }
    let mut changed = false;
    for &block in graph.order().iter().rev() {
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        for edge in terminator.edges_mut().iter_mut().filter(|edge| skippable[edge.block]) {
            let empty = &function.blocks[edge.block];
            let Terminator::Jump(onward) = &empty.terminator else { continue };
            let position = |value| empty.parameters.iter().position(|&parameter| parameter == value);
            let arguments =
                onward.arguments.iter().map(|&value| position(value).map_or(value, |at| edge.arguments[at]));
            *edge = Edge { block: onward.block, arguments: arguments.collect() };
            changed = true;
        }
        function.blocks[block].terminator = terminator;
    }
    changed
}
