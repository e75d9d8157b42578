//! Register promotion: keeps a place in memory in a local while a loop runs. Global promotion and loop versioning use
//! it.
//!
//! ```text
//! v1 = get_field P.x v0; v2 = add v1, 1     =>   v1 = get_local local0; v2 = add v1, 1
//! set_field P.x v0, v2                           set_local local0 v2; set_field P.x v0, v2
//! ```
//!
//! The stores stay, so memory is up to date wherever a call or a handler reads it. Only the loads go, and with them the
//! wait for the previous iteration's store.

use smallvec::SmallVec;

use super::emit::Emitter;
use crate::ir::{Block, Definitions, Function, Instruction, Local, Op, Value};
use crate::opt::analysis::effects::matching_load;

/// A global, a field of one object, or one element.
#[derive(Clone, PartialEq)]
pub struct Place {
    /// The load that reads it.
    pub load: Op,
    /// The operands of that load, without their proofs.
    pub operands: SmallVec<[Value; 4]>,
}

impl Place {
    pub fn loaded(load: &Instruction, definitions: &Definitions) -> Option<Self> {
        matches!(load.op, Op::GetGlobal(_) | Op::GetField(_) | Op::GetElement(_))
            .then(|| Self::new(load.op, &load.arguments, definitions))
    }

    pub fn stored(store: &Instruction, definitions: &Definitions) -> Option<Self> {
        Some(Self::new(matching_load(store.op)?, store.arguments.split_last()?.1, definitions))
    }

    pub fn new(load: Op, operands: &[Value], definitions: &Definitions) -> Self {
        Self { load, operands: operands.iter().map(|&operand| definitions.origin(operand)).collect() }
    }
}

/// Makes the blocks read `local` in place of loading the place, and assign it at each store. The local must hold the
/// place's value on entry, and only stores to this very place may change the place. The caller constructs SSA
/// afterwards.
pub fn keep_in_local(
    function: &mut Function,
    definitions: &Definitions,
    blocks: &[Block],
    place: &Place,
    local: Local,
) {
    for &block in blocks {
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        let mut emitter = Emitter::new(function, block);
        for mut instruction in instructions {
            if instruction.op == place.load && Place::loaded(&instruction, definitions).as_ref() == Some(place) {
                instruction = Instruction::new(Op::GetLocal(local), &[], instruction.result, instruction.site);
            } else if Place::stored(&instruction, definitions).as_ref() == Some(place) {
                emitter.set(local, instruction.arguments[place.operands.len()]);
            }
            emitter.push(instruction);
        }
    }
}
