//! Store sinking, a form of tail merging: when both predecessors of a join end with a store to the same place, replaces
//! the two by one store at the top of the join. Arms without stores can then be if-converted.
//!
//! ```text
//! block1: set_global N v1; jump block3         block1: jump block3(v1)
//! block2: set_global N v2; jump block3    =>   block2: jump block3(v2)
//! block3:                                      block3(v3): set_global N v3
//! ```
//!
//! The join has just these two predecessors, each jumps only there, and the store is the last instruction of each. So
//! on either path the same store happens at the same moment as before, with the value passed as a new parameter. Both
//! stores name the place by the same values, whose definitions therefore dominate the join. Only their proofs may
//! differ, and [`prove_again`] makes one for the join.

use crate::ir::{Block, Definitions, Function, Graph, Ground, Instruction, Op, Reference, Referent, Terminator};
use crate::opt::Context;
use crate::opt::analysis::effects::matching_load;
use crate::opt::edit::emit::Emitter;
use crate::opt::edit::register_promotion::Place;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let graph = Graph::new(function);
    let definitions = Definitions::new(function, &graph);
    let mut changed = false;
    for &join in graph.order() {
        if let [first, second] = *graph.predecessors(join)
            && graph.position(second) < graph.position(join)
        {
            changed |= merge_stores(function, &definitions, [first, second], join).is_some();
        }
    }
    changed
}

/// The store that ends the arm, if a plain jump follows it.
fn last_store(function: &Function, arm: Block) -> Option<&Instruction> {
    let data = &function.blocks[arm];
    data.instructions
        .last()
        .filter(|it| matching_load(it.op).is_some() && matches!(data.terminator, Terminator::Jump(_)))
}

fn merge_stores(function: &mut Function, definitions: &Definitions, arms: [Block; 2], join: Block) -> Option<()> {
    let mut store = last_store(function, arms[0])?.clone();
    let other = last_store(function, arms[1])?.clone();
    if Place::stored(&store, definitions) != Place::stored(&other, definitions) {
        return None;
    }
    let later = std::mem::take(&mut function.blocks[join].instructions);
    prove_again(&mut Emitter::new(function, join), definitions, &mut store, &other);
    let stored = store.arguments.last_mut()?;
    *stored = function.values.push(function.values[*stored]);
    function.blocks[join].parameters.push(*stored);
    function.blocks[join].instructions.extend([store].into_iter().chain(later));
    for arm in arms {
        let data = &mut function.blocks[arm];
        let value = data.instructions.pop().and_then(|own| own.arguments.last().copied());
        data.terminator.edges_mut()[0].arguments.extend(value);
    }
    Some(())
}

/// Gives the merged store a new proof, if each arm had made its own. What both arms have proved holds at the join.
fn prove_again(emitter: &mut Emitter, definitions: &Definitions, store: &mut Instruction, other: &Instruction) {
    match (store.op, &mut store.arguments[..]) {
        (Op::SetField(field), [object, _]) if *object != other.arguments[0] => {
            let stated = Reference::to(Referent::Object(field.class));
            *object = emitter.narrow(definitions.origin(*object), stated, Ground::Earlier);
        }
        (Op::SetElement(_), [address, offset, _]) if *offset != other.arguments[1] => {
            if let Some((_, [array, ..])) = definitions.get(*address) {
                *offset = emitter.in_bounds(definitions.origin(*offset), array, Ground::Earlier);
            }
        }
        _ => {}
    }
}
