//! Dead code elimination, by mark and sweep: removes the instructions and block parameters that nothing needs.
//!
//! ```text
//! block1(v1, v2): v3 = add v1, 1; v4 = add v2, v1     =>   block1(v1): v3 = add v1, 1
//!     branch v5, block1(v3, v4), block2                        branch v5, block1(v3), block2
//! ```
//!
//! The roots are the operands of branches and returns, and of every instruction that must run because it can raise or
//! has an effect. A value is live if a root or a live value is computed from it. An argument of an edge is live only if
//! its parameter is. Marking from the roots, unlike counting uses, also finds values that only feed each other round a
//! loop, as `v2` and `v4` do above.
//!
//! Whatever is not marked can change neither the control flow, nor memory, nor the result. An unused allocation is
//! removed too, although it could have hit the memory limit, unless its class has a finalizer that would show it.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;
use vidi_runtime::native::Effect;

use crate::ir::{Block, Callee, Function, Graph, Memory, Op, Program, Value};
use crate::opt::Context;

pub fn run(function: &mut Function, context: &Context) -> bool {
    let graph = Graph::new(function);
    let live = live_values(function, &graph, context.program);
    let mut changed = retain_parameters(function, &graph, |parameter| live.contains(parameter));
    for &block in graph.order() {
        let instructions = &mut function.blocks[block].instructions;
        let count = instructions.len();
        instructions
            .retain(|it| it.result.is_none_or(|result| live.contains(result)) || !is_optional(context.program, it.op));
        changed |= instructions.len() != count;
    }
    changed
}

/// Whether an instruction may be removed when nothing uses its result.
fn is_optional(program: &Program, op: Op) -> bool {
    match op {
        Op::New(class) | Op::Box(class) => program.classes[class].finalizer.is_none(),
        Op::NewArray(_) => true,
        Op::Call(Callee::Native(native)) => !native.can_fail && native.effect <= Effect::Reads,
        _ => !op.can_fail() && op.properties().writes == Memory::None,
    }
}

fn live_values(function: &Function, graph: &Graph, program: &Program) -> EntitySet<Value> {
    let mut inputs = SecondaryMap::<Value, SmallVec<[Value; 4]>>::with_capacity(function.values.len());
    let mut pending = Vec::new();
    for data in graph.order().iter().map(|&block| &function.blocks[block]) {
        for instruction in &data.instructions {
            match instruction.result {
                Some(result) if is_optional(program, instruction.op) => {
                    inputs[result].clone_from(&instruction.arguments)
                }
                _ => pending.extend(&instruction.arguments),
            }
        }
        pending.extend(data.terminator.operand());
        for edge in data.terminator.edges() {
            function.bindings(edge).for_each(|(parameter, argument)| inputs[parameter].push(argument));
        }
    }
    let mut live = EntitySet::with_capacity(function.values.len());
    while let Some(value) = pending.pop() {
        if live.insert(value) {
            pending.extend(&inputs[value]);
        }
    }
    live
}

/// Drops the block parameters that are not kept, and the arguments for them. The parameters of the function stay.
/// Returns whether it dropped any.
pub fn retain_parameters(function: &mut Function, graph: &Graph, is_kept: impl Fn(Value) -> bool) -> bool {
    let mut before = SecondaryMap::<Block, Vec<Value>>::new();
    let mut changed = false;
    for &block in &graph.order()[1..] {
        let parameters = &mut function.blocks[block].parameters;
        if !parameters.iter().all(|&parameter| is_kept(parameter)) {
            before[block].clone_from(parameters);
            parameters.retain(|&parameter| is_kept(parameter));
            changed = true;
        }
    }
    for &block in graph.order().iter().filter(|_| changed) {
        for edge in function.blocks[block].terminator.edges_mut() {
            let mut parameters = before[edge.block].iter();
            edge.arguments.retain(|_| parameters.next().is_none_or(|&parameter| is_kept(parameter)));
        }
    }
    changed
}
