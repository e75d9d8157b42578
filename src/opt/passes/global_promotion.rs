//! Register promotion of globals: keeps a module variable that a loop both reads and assigns in a register, so that an
//! iteration does not wait to load what the one before has stored.
//!
//! ```text
//! block1: v1 = get_global N; v2 = add v1, 1     =>       v0 = get_global N; jump block1(v0)
//!     set_global N v2; jump block1                   block1(v1): v2 = add v1, 1
//!                                                        set_global N v2; jump block1(v2)
//! ```
//!
//! The variable is loaded into a new local in the preheader. Each load in the loop reads the local, and each store
//! writes the local as well as memory. SSA construction then turns the local into block parameters.
//!
//! The local always equals the variable, because the pass takes only variables that nothing else in the loop can write:
//! no callee, by its summary of effects, and no protected region that ends in a handler there. Memory is always up to
//! date, because no store is removed, so a callee, a handler or the code after the loop may read it at any time. The
//! load in the preheader is harmless, since a global can always be read.
//!
//! One kind of store moves. The store that ends the short arm of an `if` goes to the start of the block where the paths
//! meet, so that if-conversion can remove the branch. Nothing runs between the two places. On the paths that had no
//! store it writes the local, which is the value that memory holds already, and no other thread sees a script's globals.

use indexmap::IndexSet;

use crate::ir::{
    Block, Definitions, Edge, Function, Global, Instruction, Local, Memory, Op, Terminator, construct_ssa,
};
use crate::opt::Context;
use crate::opt::analysis::effects::Regions;
use crate::opt::analysis::loops::{Loop, Loops};
use crate::opt::edit::emit::Emitter;
use crate::opt::edit::normalise::normalised_loops;
use crate::opt::edit::register_promotion::{Place, keep_in_local};

/// More variables than this would not fit in the processor's registers, and spilling them would cost what was saved.
const MOST_IN_ONE_LOOP: usize = 12;
/// The instructions of `if c { N += 1 }`: a read, an addition, and the stores to the local and to memory. If-conversion
/// would not take a longer arm, so moving its store would only make the store run more often.
const LONGEST_ARM: usize = 4;

pub fn run(function: &mut Function, context: &Context) -> bool {
    if !function.instructions().any(|it| matches!(it.op, Op::SetGlobal(_))) {
        return false;
    }
    let loops = normalised_loops(function);
    let definitions = Definitions::new(function, &loops.graph);
    for found in loops.iter() {
        for global in candidates(function, context, found) {
            let ty = context.program.type_of(context.program.globals[global].class);
            let local = function.locals.push(ty);
            let mut emitter = Emitter::new(function, found.preheader);
            let initial = emitter.value(Op::GetGlobal(global), &[], ty);
            emitter.set(local, initial);
            let place = Place::new(Op::GetGlobal(global), &[], &definitions);
            keep_in_local(function, &definitions, &found.blocks, &place, local);
            found.blocks.iter().for_each(|&arm| _ = store_at_join(function, (&loops, found), arm, (global, local)));
        }
    }
    construct_ssa(function);
    !loops.is_empty()
}

/// Moves the store that ends a short arm to the block where the arms meet, so that if-conversion can remove the branch.
fn store_at_join(
    function: &mut Function,
    (loops, found): (&Loops, &Loop),
    arm: Block,
    (global, local): (Global, Local),
) -> Option<()> {
    let data = &function.blocks[arm];
    let Terminator::Jump(Edge { block: join, .. }) = data.terminator else { return None };
    let &[branch] = loops.graph.predecessors(arm) else { return None };
    let is_triangle = function.blocks[branch].terminator.edges().iter().any(|edge| edge.block == join);
    let stays = loops.contains(found, join) && loops.headed_by(join).is_none();
    let is_short = data.work().count() <= LONGEST_ARM && data.instructions.last()?.op == Op::SetGlobal(global);
    if !(is_triangle && stays && is_short && data.handler == function.blocks[join].handler) {
        return None;
    }
    let mut store = function.blocks[arm].instructions.pop()?;
    store.arguments[0] = function.values.push(function.locals[local]);
    let load = Instruction::new(Op::GetLocal(local), &[], Some(store.arguments[0]), store.site);
    function.blocks[join].instructions.splice(0..0, [load, store]);
    Some(())
}

/// The globals that the loop loads and stores, and that only its own stores can change.
fn candidates(function: &Function, context: &Context, found: &Loop) -> Vec<Global> {
    let (mut loaded, mut stored, mut written_unseen) = (IndexSet::new(), IndexSet::new(), Regions::default());
    for op in found.ops(function) {
        match op {
            Op::GetGlobal(global) => _ = loaded.insert(global),
            Op::SetGlobal(global) => _ = stored.insert(global),
            _ => match op.properties().writes {
                Memory::Global(_) | Memory::OfCallee(_) | Memory::Everything => {
                    written_unseen |= context.effects.writes(op)
                }
                Memory::None
                | Memory::Locals
                | Memory::Field(_)
                | Memory::Elements(_)
                | Memory::AllElements
                | Memory::ArrayShapes => {}
            },
        }
    }
    let is_private =
        |global: &Global| context.effects.region(Op::GetGlobal(*global)).is_some_and(|it| !written_unseen.contains(it));
    loaded.intersection(&stored).copied().filter(is_private).take(MOST_IN_ONE_LOOP).collect()
}
