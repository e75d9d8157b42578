//! Splits a loop into a fast version, entered when a few tests before it pass, and the loop as it was.
//!
//! ```text
//! block1(i):                                  branch (a != nil and n <= length a), block1(0), block9(0)
//!     v0 = check_nil a               =>   block1(i): v3 = get_element v2, (in_bounds by guard i, a); ...
//!     v1 = check_index i, length v0       block9(i) cold: v4 = check_nil a; ...
//!     v3 = get_element (elements v0), v1
//! ```
//!
//! The tests let invariant loads and checks move out, and settle the index checks on a counter at both its ends.
//! Nothing that is moved can raise: where a check might fail, the old loop runs and raises at the very same step.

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

const LARGEST_LOOP: usize = 400;
/// A copy takes time to compile, so a long loop must gain more than a short one.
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

/// How one loop's fast version differs from it. Nothing is changed until the plan is carried out.
struct Plan<'a> {
    analyses: &'a Analyses<'a>,
    subject: &'a Loop,
    guards: Guards<'a>,
    /// Values of the loop that the guards now define.
    hoisted: FxHashSet<Value>,
    /// The proofs that the loop makes, by the values that they give.
    proofs: FxHashMap<Value, (Position, Instruction)>,
    /// Instructions that the fast version lacks.
    dropped: FxHashSet<Position>,
    /// Instructions that the fast version has in place of others.
    replaced: Vec<(Position, Instruction)>,
    /// Branches that always take this edge in the fast version.
    decided: Vec<(Block, usize)>,
    /// A step that the guards have settled, and the constant that it is.
    step: Option<(Value, Value)>,
    promoted: Vec<(Place, Local)>,
    /// The intervals of the loop's own inductions, and the bounds that the guards put on invariants.
    ranges: FxHashMap<Value, Interval>,
    /// Those of the loop's own counter, once the guards keep it between them.
    counter_ends: FxHashMap<Value, [Value; 2]>,
    /// How many checks and loads a turn is spared.
    gain: usize,
}

/// Versions the loops that hold `HEIGHT` levels of loops. Outer loops go first, so that a nest is copied once for
/// each level, and what an outer guard has settled needs no inner one.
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

/// Beside a call on every turn, checks cost little, and what is hoisted would only be spilled.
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

    /// Leaves only the proof of a check that the guards have settled, and returns that.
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
