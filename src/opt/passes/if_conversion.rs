//! If-conversion: replaces a branch between two cheap arms by straight code that computes both and selects one result.
//! The selection becomes a conditional move, which cannot be mispredicted.
//!
//! ```text
//!     branch v0, block1, block2(v1)     =>   v2 = add v1, 1
//! block1: v2 = add v1, 1                     v3 = select v0, v2, v1
//!     jump block2(v2)                        jump block2(v3)
//! ```
//!
//! Both edges must reach the same block, directly or through an arm that nothing else leads to. The arms now run
//! whatever the condition is, so they may hold only operations that cannot raise and touch no memory: wrapping
//! arithmetic without division, comparisons and selections. Each argument that differs between the two edges becomes a
//! `select`, so the join receives what it did before. The known bounds of the arms' results are dropped, since they may
//! have held only under the condition.
//!
//! One arm that can raise is converted too, a lone checked addition or subtraction: see [`convert_checked_step`].

use crate::ir::{Block, CheckedOp, Edge, Function, Graph, IntegerOp, Op, Terminator, Type};
use crate::opt::Context;
use crate::opt::edit::emit::Emitter;

/// The most instructions in both arms and the selections together. They run every time, which weighs against the cost
/// of a branch that is only sometimes mispredicted.
const BUDGET: usize = 5;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let graph = Graph::new(function);
    graph.order().iter().fold(false, |changed, &block| {
        convert(function, &graph, block).or_else(|| convert_checked_step(function, &graph, block)).is_some() | changed
    })
}

/// Converts the branch that ends `block`. None if it does not qualify.
fn convert(function: &mut Function, graph: &Graph, block: Block) -> Option<()> {
    let Terminator::Branch(condition, edges) = &function.blocks[block].terminator else { return None };
    let [(first_arm, if_true), (second_arm, if_false)] =
        edges.each_ref().map(|edge| through_arm(function, graph, edge));
    let arms: Vec<Block> = first_arm.into_iter().chain(second_arm).collect();
    let pairs = || if_true.arguments.iter().copied().zip(if_false.arguments.iter().copied());
    let work: usize = arms.iter().map(|&arm| function.blocks[arm].instructions.len()).sum();
    // The machine has no conditional move for Floats.
    let is_movable = pairs().all(|(a, b)| a == b || function.values[a] != Type::Float);
    if if_true.block != if_false.block || !is_movable || work + pairs().filter(|(a, b)| a != b).count() > BUDGET {
        return None;
    }
    let (condition, join, pairs) = (*condition, if_true.block, pairs().collect::<Vec<_>>());
    for arm in arms {
        let instructions = std::mem::take(&mut function.blocks[arm]).instructions;
        // The bounds of a result may have held only under the arm's condition.
        instructions.iter().filter_map(|it| it.result).for_each(|result| _ = function.bounds.remove(&result));
        function.blocks[block].instructions.extend(instructions);
    }
    let mut emitter = Emitter::new(function, block);
    let select =
        |(a, b)| if a == b { a } else { emitter.value(Op::Select, &[condition, a, b], emitter.function.values[a]) };
    let arguments = pairs.into_iter().map(select).collect();
    function.blocks[block].terminator = Terminator::Jump(Edge { block: join, arguments });
    Some(())
}

/// The cheap arm that the edge leads to, if there is one, and the edge that then reaches the join.
fn through_arm<'a>(function: &'a Function, graph: &Graph, edge: &'a Edge) -> (Option<Block>, &'a Edge) {
    let data = &function.blocks[edge.block];
    // This is a matter of cost. Many more operations could safely run on both paths, but would be slower than a branch.
    let is_cheap = |op| match op {
        Op::Wrapping(op) => !matches!(op, IntegerOp::Divide | IntegerOp::Remainder),
        _ => matches!(op, Op::Compare(_) | Op::Not | Op::Select),
    };
    match &data.terminator {
        Terminator::Jump(onward)
            if graph.predecessors(edge.block).len() == 1
                && data.parameters.is_empty()
                && data.instructions.iter().all(|instruction| is_cheap(instruction.op)) =>
        {
            (Some(edge.block), onward)
        }
        _ => (None, edge),
    }
}

/// Turns `if c { x += k }` into `x += c ? k : 0`. Adding zero cannot overflow, so it raises in just the same cases.
fn convert_checked_step(function: &mut Function, graph: &Graph, block: Block) -> Option<()> {
    let Terminator::Branch(condition, edges) = &function.blocks[block].terminator else { return None };
    let (taken, step, onward) = (0..2).find_map(|taken| {
        let (arm, around) = (&function.blocks[edges[taken].block], &edges[1 - taken]);
        let ([step], Terminator::Jump(onward)) = (&arm.instructions[..], &arm.terminator) else { return None };
        let is_step = matches!(step.op, Op::Checked(CheckedOp::Add | CheckedOp::Subtract));
        let is_private = graph.predecessors(edges[taken].block).len() == 1 && arm.parameters.is_empty();
        let unstepped =
            onward.arguments.iter().map(|&it| if Some(it) == step.result && is_step { step.arguments[0] } else { it });
        let is_same = onward.block == around.block && unstepped.eq(around.arguments.iter().copied());
        (is_step && is_private && is_same && arm.handler == function.blocks[block].handler)
            .then_some((taken, step, onward))
    })?;
    let (condition, mut step, onward) = (*condition, step.clone(), onward.clone());
    function.bounds.remove(&step.result?);
    let mut emitter = Emitter::new(function, block);
    let mut amounts = [emitter.integer(0); 2];
    amounts[taken] = step.arguments[1];
    step.arguments[1] = emitter.value(Op::Select, &[condition, amounts[0], amounts[1]], Type::Integer);
    emitter.push(step);
    function.blocks[block].terminator = Terminator::Jump(onward);
    Some(())
}
