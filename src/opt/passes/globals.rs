//! Keeps the module variables that a loop assigns in registers, unless something that it calls assigns them too.
//!
//! ```text
//! block1: v1 = get_global N; v2 = add v1, 1     =>       v0 = get_global N; jump block1(v0)
//!     set_global N v2; jump block1                   block1(v1): v2 = add v1, 1
//!                                                        set_global N v2; jump block1(v2)
//! ```

use indexmap::IndexSet;

use crate::ir::{Function, Global, Op, promote};
use crate::opt::Context;
use crate::opt::analysis::effects::Regions;
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::cache::keep_in_local;
use crate::opt::edit::emit::Emitter;
use crate::opt::edit::normalise::normalised_loops;

/// More would not fit in registers.
const MOST_IN_ONE_LOOP: usize = 12;

pub fn run(function: &mut Function, context: &Context) -> bool {
    if !function.blocks.values().flat_map(|data| &data.instructions).any(|it| matches!(it.op, Op::SetGlobal(_))) {
        return false;
    }
    let loops = normalised_loops(function);
    for found in loops.iter() {
        for global in candidates(function, context, found) {
            let ty = context.program.type_of(context.program.globals[global].class);
            let local = function.locals.push(ty);
            let mut emitter = Emitter::new(function, found.preheader);
            let initial = emitter.value(Op::GetGlobal(global), &[], ty);
            emitter.set(local, initial);
            keep_in_local(function, &found.blocks, (Op::GetGlobal(global), &[]), local);
        }
    }
    promote(function);
    !loops.is_empty()
}

fn candidates(function: &Function, context: &Context, found: &Loop) -> Vec<Global> {
    let (mut loaded, mut stored, mut written_unseen) = (IndexSet::new(), IndexSet::new(), Regions::default());
    for op in found.ops(function) {
        match op {
            Op::GetGlobal(global) => _ = loaded.insert(global),
            Op::SetGlobal(global) => _ = stored.insert(global),
            Op::Call(_) | Op::Catch => written_unseen |= context.effects.writes(op),
            _ => {}
        }
    }
    let is_private =
        |global: &Global| context.effects.region(Op::GetGlobal(*global)).is_some_and(|it| !written_unseen.contains(it));
    loaded.intersection(&stored).copied().filter(is_private).take(MOST_IN_ONE_LOOP).collect()
}
