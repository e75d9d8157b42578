//! Copies a callee's blocks into its caller.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Callee, Function, InlinedCall, Instruction, Op, Terminator, Value};
use crate::opt::edit::emit::{block_like, edge};

/// The body to put in place of each call, by the call's block and position.
pub type Chosen<'a> = FxHashMap<(Block, usize), &'a Function>;

/// Replaces each chosen call, and returns whether there was any. In a base case, the remaining recursive call stands
/// for the call that was replaced, and takes its site, so that call stacks gain no frame.
pub fn splice_all(function: &mut Function, blocks: &[Block], chosen: &Chosen, are_base_cases: bool) -> bool {
    for &block in blocks.iter().filter(|_| !chosen.is_empty()) {
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        let terminator = std::mem::take(&mut function.blocks[block].terminator);
        let mut current = block;
        for (index, instruction) in instructions.into_iter().enumerate() {
            match (chosen.get(&(block, index)), instruction.op) {
                (Some(body), Op::Call(Callee::Direct(callee))) => {
                    let call = InlinedCall { callee, site: instruction.site };
                    current = splice(function, current, &instruction, (call, body), are_base_cases);
                }
                _ => function.blocks[current].instructions.push(instruction),
            }
        }
        function.blocks[current].terminator = terminator;
    }
    !chosen.is_empty()
}

/// Appends a copy of the body to `before`, and returns the block for the code after the call. The body must have no
/// handlers, locals or inlined calls of its own.
fn splice(
    function: &mut Function,
    before: Block,
    call: &Instruction,
    (inlined, body): (InlinedCall, &Function),
    is_base_case: bool,
) -> Block {
    let within = Some(function.inlined.push(inlined));
    let after = block_like(function, before);
    function.blocks[after].parameters.extend(call.result);
    let (first_value, first_block) = (function.values.len() as u32, function.blocks.len() as u32);
    let new_value = |value: Value| Value::from_u32(first_value + value.as_u32());
    let new_block = |block: Block| Block::from_u32(first_block + block.as_u32());
    body.values.values().for_each(|&ty| _ = function.values.push(ty));
    function.bounds.extend(body.bounds.iter().map(|(&value, &bounds)| (new_value(value), bounds)));
    function.declared.extend(body.declared.iter().map(|(&value, &declared)| (new_value(value), declared)));
    for data in body.blocks.values() {
        let mut data = data.clone();
        data.handler = function.blocks[before].handler;
        data.map_values(new_value);
        data.terminator.edges_mut().iter_mut().for_each(|edge| edge.block = new_block(edge.block));
        if let Terminator::Return(result) = data.terminator {
            data.terminator = Terminator::Jump(edge(after, result.as_slice()));
        }
        for instruction in &mut data.instructions {
            instruction.site.within = within;
            if is_base_case && instruction.op == call.op {
                instruction.site = call.site;
            }
        }
        function.blocks.push(data);
    }
    function.blocks[before].terminator = Terminator::Jump(edge(new_block(body.entry), &call.arguments));
    after
}
