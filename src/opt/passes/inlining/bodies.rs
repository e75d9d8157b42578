//! Prepares the body of each callee for inlining, once, when it is first asked for. A body is cleaned up first, so that
//! its size is that of the code that would really be added.

use std::sync::OnceLock;

use crate::ir::{Callee, Function, FunctionId, Instruction, Op, Program, Role, Site, Terminator, verify_lowered};
use crate::opt::Context;
use crate::opt::analysis::effects::Regions;
use crate::opt::analysis::loops::{Loops, is_rare};
use crate::opt::analysis::size::size;
use crate::opt::edit::emit::block_like;
use crate::opt::passes::{clean_up, full_unrolling, renumbering, run_and_clean_up, type_folding};

/// A larger function is not even cleaned up. That takes time, and would hardly shrink it to a size that is inlined.
const LARGEST_CONSIDERED: usize = 900;
/// A base case is copied to each recursive call, so it must cost little more room than the call that it may save.
const LARGEST_BASE_CASE: usize = 16;

pub struct Body {
    pub function: Function,
    /// The size of the blocks that usually run, but at least a third of the whole, since rare blocks take compile time
    /// too.
    pub size: usize,
    /// How deeply its loops nest.
    pub loop_depth: u32,
    pub is_recursive: bool,
    /// For a recursive function: its first test and the arm that does not recurse. The other arm calls the whole
    /// function.
    pub base_case: Option<Function>,
}

pub struct Bodies(Vec<OnceLock<Option<Box<Body>>>>);

impl Bodies {
    pub fn new(program: &Program) -> Self {
        Self(program.functions.iter().map(|_| OnceLock::new()).collect())
    }

    /// None for a function that is never inlined.
    pub(super) fn get(&self, context: &Context, id: FunctionId) -> Option<&Body> {
        self.0[id.0 as usize].get_or_init(|| prepare(context, id).map(Box::new)).as_deref()
    }
}

fn prepare(context: &Context, id: FunctionId) -> Option<Body> {
    let original = &context.program[id];
    let has_handlers = original.blocks.values().any(|data| matches!(data.terminator, Terminator::Try(_)));
    if original.role == Role::TopLevel || original.instruction_count() > LARGEST_CONSIDERED || has_handlers {
        return None;
    }
    // A callee that fails the verifier is left as a call, which reports the fault if it ever runs.
    verify_lowered(context.program, original).ok()?;
    let mut function = original.clone();
    clean_up(&mut function, context);
    run_and_clean_up(
        &[("type_folding", type_folding::run), ("full_unrolling", full_unrolling::run)],
        &mut function,
        context,
    );
    renumbering::run(&mut function, context);
    let loops = Loops::new(&function);
    let usual: Vec<_> = function.blocks.keys().filter(|&block| !is_rare(&function, block)).collect();
    let is_recursive = calls_of(&function, id) > 0;
    let base_case = (0..2).filter(|_| is_recursive).find_map(|arm| base_case(context, id, &function, arm));
    let size = size(&function, &usual).max(size(&function, loops.graph.order()) / 3);
    let loop_depth = loops.iter().map(|found| found.height + 1).max().unwrap_or(0);
    Some(Body { size, loop_depth, is_recursive, base_case, function })
}

fn calls_of(function: &Function, callee: FunctionId) -> usize {
    let instructions = function.instructions();
    instructions.filter(|instruction| instruction.op == Op::Call(Callee::Direct(callee))).count()
}

/// Cuts the function down to its base case, taking the edge `recursive_arm` of its first branch for the one that
/// recurses. The entry block runs twice when that edge is taken, so it must have no effect.
fn base_case(context: &Context, id: FunctionId, whole: &Function, recursive_arm: usize) -> Option<Function> {
    let entry = &whole.blocks[whole.entry];
    let leaves_trace = |it: &Instruction| {
        matches!(it.op, Op::Call(_)) || it.op.is_creation() || context.effects.writes(it.op) != Regions::default()
    };
    if !matches!(entry.terminator, Terminator::Branch(..)) || entry.instructions.iter().any(leaves_trace) {
        return None;
    }
    let mut function = whole.clone();
    let rest = block_like(&mut function, whole.entry);
    let result = whole.result.map(|ty| function.values.push(ty));
    let call = Instruction::new(Op::Call(Callee::Direct(id)), whole.parameters(), result, Site::default());
    function.blocks[rest].instructions.push(call);
    function.blocks[rest].terminator = Terminator::Return(result);
    function.blocks[whole.entry].terminator.edges_mut()[recursive_arm] = rest.into();
    renumbering::run(&mut function, context);
    let blocks: Vec<_> = function.blocks.keys().collect();
    let returns = !blocks.iter().any(|&block| is_rare(&function, block));
    (returns && size(&function, &blocks) <= LARGEST_BASE_CASE && calls_of(&function, id) == 1).then_some(function)
}
