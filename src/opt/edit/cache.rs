//! Keeps a place in memory in a local while a loop runs.
//!
//! The stores stay, so memory is right wherever a call or a handler looks at it. What goes is the load, and with it
//! the wait for the store of the turn before.

use super::emit::Emitter;
use crate::ir::{Block, Function, Instruction, Local, Op, Value};
use crate::opt::analysis::effects::matching_load;

/// Where a store writes: the load that reads it, and that load's operands.
pub fn place_stored(store: &Instruction) -> Option<(Op, &[Value])> {
    Some((matching_load(store.op)?, store.arguments.split_last()?.1))
}

/// `local` must hold the place's value on entry, and only stores with these same operands may change it.
pub fn keep_in_local(function: &mut Function, blocks: &[Block], place: (Op, &[Value]), local: Local) {
    for &block in blocks {
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        let mut emitter = Emitter::new(function, block);
        for mut instruction in instructions {
            if (instruction.op, &instruction.arguments[..]) == place {
                instruction = Instruction::new(Op::GetLocal(local), &[], instruction.result, instruction.site);
            } else if place_stored(&instruction) == Some(place) {
                emitter.set(local, instruction.arguments[place.1.len()]);
            }
            emitter.push(instruction);
        }
    }
}
