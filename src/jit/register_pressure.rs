//! Predicts whether register allocation would take too long for a function, which is then left to the interpreter.
//!
//! Cranelift spends time and memory on every value in every block where it is live. With many values that are all live
//! for long, that grows with the square of a function's size. So this liveness analysis counts those pairs of a value
//! and a block first, and stops at a limit.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Function, Graph, Value};

/// The pairs that any function may have. Each costs the allocator about a microsecond and 200 bytes, so this weighs a
/// pause that cannot be interrupted against interpreting the function.
const ALLOWANCE: usize = 300_000;
/// The further pairs for each instruction, so that a long function with few live values is still compiled.
const ALLOWANCE_FOR_EACH_INSTRUCTION: usize = 8;

pub fn is_too_high(function: &Function) -> bool {
    let allowance = ALLOWANCE + ALLOWANCE_FOR_EACH_INSTRUCTION * function.instruction_count();
    // Each check ends a block of the machine code.
    let weight = |block: Block| 1 + function.blocks[block].work().filter(|it| it.op.can_fail()).count();
    if function.values.len() * function.blocks.keys().map(weight).sum::<usize>() <= allowance {
        return false;
    }
    let graph = Graph::new(function);
    let mut weights = SecondaryMap::<Block, usize>::new();
    let mut homes = SecondaryMap::<Value, Option<Block>>::new();
    let mut users = SecondaryMap::<Value, Vec<Block>>::new();
    let mut sources = SecondaryMap::<Block, Vec<Block>>::new();
    let (mut total, mut seen_at) = (0, SecondaryMap::<Value, usize>::new());
    for &block in graph.order() {
        let data = &function.blocks[block];
        weights[block] = weight(block);
        // A constant is made again wherever it is needed.
        let results = data.instructions.iter().filter(|it| !it.op.is_constant()).filter_map(|it| it.result);
        data.parameters.iter().copied().chain(results).for_each(|value| homes[value] = Some(block));
        data.uses().for_each(|value| users[value].push(block));
        let mut checks = 0;
        for instruction in &data.instructions {
            for &value in instruction.arguments.iter().filter(|&&value| homes[value] == Some(block)) {
                total += checks - std::mem::replace(&mut seen_at[value], checks);
            }
            checks += usize::from(instruction.op.can_fail());
            instruction.result.into_iter().for_each(|result| seen_at[result] = checks);
        }
        let next = data.terminator.edges().iter().map(|edge| edge.block);
        next.chain(data.handler).for_each(|next| sources[next].push(block));
    }
    let mut last_live = SecondaryMap::<Block, Option<Value>>::new();
    homes.iter().filter_map(|(value, &home)| Some((value, home?))).any(|(value, home)| {
        let mut pending = std::mem::take(&mut users[value]);
        while let Some(block) = pending.pop() {
            if last_live[block].replace(value) != Some(value) && block != home {
                total += weights[block];
                pending.extend(&sources[block]);
            }
        }
        total > allowance
    })
}
