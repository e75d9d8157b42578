//! Predictive commoning: when an iteration loads the element that the one before has stored, passes that value on in a
//! register. A recurrence such as `a[i] := a[i - 1] + 1` then does not wait for memory.
//!
//! ```text
//! block1(i): v1 = get_element a, i - 1      =>   block1(i, v1): v2 = add v1, 1
//!     v2 = add v1, 1; set_element a, i, v2           set_element a, i, v2
//!     jump block1(i + 1)                             jump block1(i + 1, v2)
//! ```
//!
//! The stored value goes into a new local at the latch, and the load becomes a read of the local. The store stays. The
//! local holds what the load would have found, because:
//! - the load and the store use the same invariant address, and their offsets from the counter differ by exactly its
//!   step, which is 1 or -1;
//! - the store runs in every iteration that reaches the latch;
//! - nothing else in the loop, callees included, can set elements of this kind. A push or a pop also writes one, but it
//!   counts as changing the array's address, which would then not be invariant.
//!
//! For the first iteration, the element is loaded in the preheader: see [`load_first`]. Arrays of references are left
//! alone, and each loop has at most one load replaced.

use crate::ir::{
    Block, Comparison, Definitions, Function, Ground, Instruction, IntegerOp, Local, Op, Terminator, Type, Value,
    construct_ssa,
};
use crate::opt::Context;
use crate::opt::analysis::induction::{Counter, Step};
use crate::opt::analysis::loops::{Loop, Loops};
use crate::opt::edit::emit::{Emitter, block_like};
use crate::opt::edit::normalise::normalised_loops;

/// The search is quadratic in the size of the loop, and in a longer loop the wait for one load hardly counts.
const MOST_BLOCKS: usize = 16;

/// A load of the element that the previous iteration has stored.
struct Recurrence {
    load: Instruction,
    array: Value,
    stored: Value,
    /// The load's offset in the first iteration is this value plus this constant.
    first_offset: (Value, i64),
}

pub fn run(function: &mut Function, context: &Context) -> bool {
    let loops = normalised_loops(function);
    let definitions = Definitions::new(function, &loops.graph);
    let small = loops
        .iter()
        .filter(|it| it.height == 0 && it.blocks.len() <= MOST_BLOCKS && !function.blocks[it.header].is_cold);
    let recurrences: Vec<_> =
        small.filter_map(|it| Some((it, recurrence(function, context, &loops, &definitions, it)?))).collect();
    for (found, recurrence) in &recurrences {
        let local = function.locals.push(function.values[recurrence.stored]);
        load_first(function, found.preheader, recurrence, local);
        Emitter::new(function, found.latch).set(local, recurrence.stored);
        for &block in &found.blocks {
            for load in function.blocks[block].instructions.iter_mut().filter(|it| it.result == recurrence.load.result)
            {
                *load = Instruction::new(Op::GetLocal(local), &[], load.result, load.site);
            }
        }
    }
    construct_ssa(function);
    !loops.is_empty()
}

fn recurrence(
    function: &Function,
    context: &Context,
    loops: &Loops,
    definitions: &Definitions,
    found: &Loop,
) -> Option<Recurrence> {
    let induction = Counter::of(function, loops, definitions, found)?.induction;
    let Step::Constant(step @ (1 | -1)) = induction.step else { return None };
    let from_counter = |proved| match definitions.arithmetic(definitions.origin(proved)) {
        Some((IntegerOp::Add, base, amount)) if base == induction.value => definitions.integer(amount),
        Some((IntegerOp::Subtract, base, amount)) if base == induction.value => {
            definitions.integer(amount)?.checked_neg()
        }
        _ => (definitions.origin(proved) == induction.value).then_some(0),
    };
    let instructions =
        || found.blocks.iter().flat_map(|&block| function.blocks[block].instructions.iter().map(move |it| (block, it)));
    instructions().find_map(|(_, load)| {
        let (Op::GetElement(storage), &[address, offset]) = (load.op, &load.arguments[..]) else { return None };
        let (distance, region) = (from_counter(offset)?, context.effects.region(load.op)?);
        let (Op::Elements, [array, ..]) = definitions.get(address)? else { return None };
        let mut writers = instructions().filter(|(_, it)| context.effects.writes(it.op).contains(region));
        let (Some((block, store)), None) = (writers.next(), writers.next()) else { return None };
        let is_carried = store.op == Op::SetElement(storage)
            && store.arguments[0] == address
            && Type::of(storage) != Type::Reference
            && from_counter(store.arguments[1])? == distance.checked_add(step)?
            && loops.is_on_every_iteration(found, block)
            && !loops.contains(found, definitions.block(address));
        is_carried.then(|| Recurrence {
            load: load.clone(),
            array,
            stored: store.arguments[2],
            first_offset: (induction.first, distance),
        })
    })
}

/// Gives the local its value for the first iteration. That iteration may skip the load or fail its index check, so the
/// offset may be outside the array. The element is therefore loaded behind a test of its own. If the test fails, the
/// local gets a zero that is never read.
fn load_first(function: &mut Function, preheader: Block, recurrence: &Recurrence, local: Local) {
    let [inside, after] = [(); 2].map(|()| block_like(function, preheader));
    let mut emitter = Emitter::new(function, preheader);
    let offset = emitter.with_constant(IntegerOp::Add, recurrence.first_offset.0, recurrence.first_offset.1);
    let (zero, length) = (emitter.integer(0), emitter.value(Op::Length, &[recurrence.array], Type::Integer));
    let tests =
        [emitter.compare(Comparison::GreaterOrEqual, offset, zero), emitter.compare(Comparison::Less, offset, length)];
    let is_inside = emitter.wrapping(IntegerOp::And, tests[0], tests[1]);
    let ty = emitter.function.locals[local];
    let unused = emitter.value(Op::zero(ty), &[], ty);
    emitter.set(local, unused);
    emitter.block = inside;
    let offset = emitter.in_bounds(offset, recurrence.array, Ground::Range);
    let first = emitter.value(recurrence.load.op, &[recurrence.load.arguments[0], offset], ty);
    emitter.set(local, first);
    function.blocks[inside].terminator = Terminator::Jump(after.into());
    let test = Terminator::Branch(is_inside, [inside.into(), after.into()]);
    function.blocks[after].terminator = std::mem::replace(&mut function.blocks[preheader].terminator, test);
}
