//! Loop versioning: makes a fast version of a loop, without most of its checks, and puts tests in front of it that show
//! those checks would pass. The tests are called *guards*. If one fails, an unchanged copy of the loop runs instead.
//!
//! ```text
//! block1(i):                                  branch (a != nil and n <= length a), block1(0), block9(0)
//!     v0 = check_nil a               =>   block1(i): v3 = get_element v2, (in_bounds by guard i, a); ...
//!     v1 = check_index i, length v0       block9(i) cold: v4 = check_nil a; ...
//!     v3 = get_element (elements v0), v1
//! ```
//!
//! A check may raise, so it cannot simply be hoisted: the exception would come too early, or from an iteration that
//! never happens. A guard does not raise, and nothing among the guards has an effect. So if a guard fails, the copy
//! starts from the same state and raises at the very step where the loop always did. If all pass, the removed checks
//! could not have failed. A guard that is stricter than it need be costs only speed.
//!
//! A [`Plan`] collects the guards and the changes for one loop, and is applied only if it saves enough:
//! - [`invariant_code_motion`] hoists invariant computations, loads and checks.
//! - [`bounds_checks`] replaces the index checks on a counter by guards on its first and last values.
//! - [`overflow_checks`] rules out overflow by guards that invariants are not huge.
//! - [`texts`] reads the characters of a text as bytes.
//!
//! A plan that needs no guard makes no copy, and is plain loop-invariant code motion.

mod bounds_checks;
mod guards;
mod invariant_code_motion;
mod overflow_checks;
mod texts;

use rustc_hash::{FxHashMap, FxHashSet};

use self::guards::Guards;
use crate::ir::{
    Block, Callee, Definitions, Function, Ground, Instruction, Local, Op, Terminator, Value, construct_ssa,
};
use crate::opt::Context;
use crate::opt::analysis::induction::Counter;
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::loops::{Loop, Loops};
use crate::opt::analysis::size::size;
use crate::opt::edit::copy::Copier;
use crate::opt::edit::emit::edge;
use crate::opt::edit::normalise::normalised_loops;
use crate::opt::edit::register_promotion::{Place, keep_in_local};

/// The most instructions in a versioned loop. The copy doubles the time to compile the loop.
const LARGEST_LOOP: usize = 400;
/// A loop is copied only if it loses a check or a load for each so many of its instructions. This weighs the share of
/// an iteration that is saved against the time to compile the copy.
const SIZE_FOR_EACH_GAIN: usize = 25;

/// A block, and the place of an instruction in it.
type Position = (Block, usize);

/// What is known about the function, for all of its loops.
struct Analyses<'a> {
    context: &'a Context<'a>,
    loops: &'a Loops,
    definitions: Definitions,
    /// The first value and the limit of each counter.
    counter_ends: FxHashMap<Value, [Value; 2]>,
}

/// How the fast version of one loop differs from the loop. The guards are emitted into blocks that nothing leads to
/// yet, so a plan that is never applied changes nothing.
struct Plan<'a> {
    analyses: &'a Analyses<'a>,
    subject: &'a Loop,
    guards: Guards<'a>,
    /// The values of the loop that are now defined among the guards.
    hoisted: FxHashSet<Value>,
    /// The proofs inside the loop, by their results. One is hoisted only when a hoisted load or check needs it.
    proofs: FxHashMap<Value, (Position, Instruction)>,
    /// Instructions that the fast version lacks.
    dropped: FxHashSet<Position>,
    /// Instructions that the fast version has in place of others.
    replaced: Vec<(Position, Instruction)>,
    /// The blocks whose branch becomes a jump in the fast version, each with the position of the edge that it takes.
    decided: Vec<(Block, usize)>,
    /// The counter's step, if the guards fix its direction, and the constant that replaces it.
    step: Option<(Value, Value)>,
    /// The places in memory that the fast version keeps in locals.
    promoted: Vec<(Place, Local)>,
    /// The intervals that the guards ensure, for invariants and for induction variables other than the counter.
    ranges: FxHashMap<Value, Interval>,
    /// The first value and the limit of this loop's counter, entered once guards ensure that it stays between the two.
    counter_ends: FxHashMap<Value, [Value; 2]>,
    /// How many checks, loads and branches each iteration saves.
    gain: usize,
}

/// Versions the loops that have `HEIGHT` levels of loops inside them. The pass list takes outer loops first, so that a
/// nest is copied once for each level, and a check that an outer guard has removed needs no inner guard.
pub fn run<const HEIGHT: u32>(function: &mut Function, context: &Context) -> bool {
    let loops = normalised_loops(function);
    let mut subjects: Vec<&Loop> =
        loops.iter().filter(|it| it.height == HEIGHT && is_suitable(function, &loops, it)).collect();
    if subjects.is_empty() {
        return false;
    }
    subjects.sort_by_key(|subject| std::cmp::Reverse(loops.depth(subject.header)));
    let analyses = Analyses::new(function, context, &loops);
    let mut spare = 2 * context.size_limit;
    let mut copier = Copier::default();
    for subject in subjects {
        let size = size(function, &subject.blocks);
        let Some(left) = spare.checked_sub(size) else { break };
        spare = left;
        let mut plan = Plan::new(function, &analyses, subject);
        plan.hoist_invariants();
        plan.remove_counter_checks();
        if plan.gain > 0 && (plan.gain * SIZE_FOR_EACH_GAIN >= size || !plan.guards.is_tested) {
            plan.apply(&mut copier);
        }
    }
    if !copier.finish(function) {
        construct_ssa(function);
    }
    true
}

/// Whether the loop is hot and small, can be copied, and is not dominated by calls. Beside a call, checks cost little,
/// and hoisted values would only be spilled. An innermost loop may call natives, and routines in some iterations. An
/// outer loop may make no call.
fn is_suitable(function: &Function, loops: &Loops, subject: &Loop) -> bool {
    let is_costly = |op| match op {
        Op::Call(Callee::Native(_)) => subject.height > 0,
        _ => matches!(op, Op::Call(_)),
    };
    let mut usual =
        subject.blocks.iter().filter(|&&block| subject.height > 0 || loops.is_on_every_iteration(subject, block));
    !function.blocks[subject.header].is_cold
        && size(function, &subject.blocks) <= LARGEST_LOOP
        && subject.can_be_copied(function)
        && !usual.any(|&block| function.blocks[block].instructions.iter().any(|it| is_costly(it.op)))
}

impl<'a> Analyses<'a> {
    fn new(function: &Function, context: &'a Context, loops: &'a Loops) -> Self {
        let definitions = Definitions::new(function, &loops.graph);
        let counters = loops.iter().filter_map(|found| Counter::of(function, loops, &definitions, found));
        let counter_ends = counters.map(|it| (it.induction.value, [it.induction.first, it.limit])).collect();
        Self { context, loops, definitions, counter_ends }
    }
}

impl<'a> Plan<'a> {
    fn new(function: &'a mut Function, analyses: &'a Analyses<'a>, subject: &'a Loop) -> Self {
        let (hoisted, proofs, dropped, replaced, decided, promoted, ranges, counter_ends) = Default::default();
        let guards = Guards::new(function, subject.preheader);
        Self {
            analyses,
            subject,
            guards,
            hoisted,
            proofs,
            dropped,
            replaced,
            decided,
            step: None,
            promoted,
            ranges,
            counter_ends,
            gain: 0,
        }
    }

    fn function(&self) -> &Function {
        self.guards.emitter.function
    }

    fn is_invariant(&self, value: Value) -> bool {
        self.hoisted.contains(&value)
            || !self.analyses.loops.contains(self.subject, self.analyses.definitions.block(value))
    }

    /// Replaces an index check that the guards make redundant by its proof, and returns that proof.
    fn replace_index_check(&mut self, position: Position, check: &Instruction) -> Option<Instruction> {
        self.gain += 1;
        if check.result.is_none() {
            self.dropped.insert(position);
            return None;
        }
        let arguments = [check.arguments[0], check.arguments[3]];
        let proof = Instruction::new(Op::InBounds(Ground::Guard), &arguments, check.result, check.site);
        self.replaced.push((position, proof.clone()));
        Some(proof)
    }

    /// Copies the loop as the fallback, links the guards in, and turns the original blocks into the fast version.
    fn apply(self, copier: &mut Copier) {
        let Guards { emitter, first, fallback, is_tested } = self.guards;
        let (function, subject) = (emitter.function, self.subject);
        let initial = subject.initial_values(function).to_vec();
        if is_tested {
            let copies = copier.copy(function, &subject.blocks);
            for &copy in &copies {
                function.blocks[copy].is_cold = true;
                function.redirect(copy, subject.header, copies[0]);
            }
            function.blocks[fallback].terminator = Terminator::Jump(edge(copies[0], &initial));
        }
        function.blocks[subject.preheader].terminator = Terminator::Jump(first.into());
        function.blocks[emitter.block].terminator = Terminator::Jump(edge(subject.header, &initial));
        for ((block, index), instruction) in self.replaced {
            function.blocks[block].instructions[index] = instruction;
        }
        for &block in &subject.blocks {
            let mut positions = 0..;
            let data = &mut function.blocks[block];
            data.instructions.retain(|_| positions.next().is_none_or(|index| !self.dropped.contains(&(block, index))));
            if let Some((step, constant)) = self.step {
                data.map_uses(|value| if value == step { constant } else { value });
            }
        }
        for (block, taken) in self.decided {
            let terminator = &mut function.blocks[block].terminator;
            *terminator = Terminator::Jump(terminator.edges()[taken].clone());
        }
        for (place, local) in self.promoted {
            keep_in_local(function, &self.analyses.definitions, &subject.blocks, &place, local);
        }
    }
}
