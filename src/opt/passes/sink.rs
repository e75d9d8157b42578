//! Moves a store that ends both arms of a branch to where they meet, so that the arms may become a selection.
//!
//! ```text
//! block1: set_global N v1; jump block3         block1: jump block3(v1)
//! block2: set_global N v2; jump block3    =>   block2: jump block3(v2)
//! block3:                                      block3(v3): set_global N v3
//! ```

use crate::ir::{Block, Function, Graph, Instruction, Terminator};
use crate::opt::Context;
use crate::opt::edit::cache::place_stored;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let graph = Graph::new(function);
    let mut changed = false;
    for &join in graph.order() {
        if let [first, second] = *graph.predecessors(join)
            && graph.position(second) < graph.position(join)
        {
            changed |= merge_stores(function, [first, second], join).is_some();
        }
    }
    changed
}

fn last_store(function: &Function, arm: Block) -> Option<&Instruction> {
    let data = &function.blocks[arm];
    data.instructions.last().filter(|it| place_stored(it).is_some() && matches!(data.terminator, Terminator::Jump(_)))
}

fn merge_stores(function: &mut Function, arms: [Block; 2], join: Block) -> Option<()> {
    let mut store = last_store(function, arms[0])?.clone();
    if place_stored(&store) != place_stored(last_store(function, arms[1])?) {
        return None;
    }
    let stored = store.arguments.last_mut()?;
    *stored = function.values.push(function.values[*stored]);
    function.blocks[join].parameters.push(*stored);
    function.blocks[join].instructions.insert(0, store);
    for arm in arms {
        let data = &mut function.blocks[arm];
        let value = data.instructions.pop().and_then(|own| own.arguments.last().copied());
        data.terminator.edges_mut()[0].arguments.extend(value);
    }
    Some(())
}
