//! Devirtualisation: turns a method call or an indirect call into direct calls, when it has only a few possible
//! targets. A direct call can then be inlined, and has a more exact summary of its effects.
//!
//! ```text
//! v2 = call method Area v1, v0     =>       branch (equal v1, Circle), block1, block2
//!                                       block1: v3 = call Circle.Area (narrow Circle v0); jump block3(v3)
//!                                       block2: v4 = call Square.Area (narrow Square v0); jump block3(v4)
//!                                       block3(v2):
//! ```
//!
//! If the class or the function is a constant, the call has one target. Otherwise
//! [`CallTargets`](crate::opt::analysis::call_targets::CallTargets) lists the targets, and the pass tests for each but
//! the last.
//!
//! The last target needs no test and there is no fallback to a dispatch, because the program is closed: the list holds
//! every function that can arrive here. When an interactive session adds code, everything is optimised again. Each
//! direct call narrows its arguments to the types of the callee's parameters, on the ground `Dispatch`: the dispatch
//! would have reached that callee with the same values.

use crate::ir::{
    Block, Callee, Comparison, Definitions, Function, FunctionId, Ground, Instruction, Op, Program, Reference,
    Terminator, Type, Value,
};
use crate::opt::Context;
use crate::opt::analysis::call_targets::{resolve, signature};
use crate::opt::analysis::constants::class_id;
use crate::opt::analysis::loops::{Loops, is_rare};
use crate::opt::edit::emit::{Emitter, block_like, edge, value_like};

/// How many comparisons may stand in for one dispatch. Each adds a branch and about four instructions, which weighs
/// against the cost of one indirect call and the chance to inline.
const MOST_TESTS: usize = 4;
/// A call with more targets than that is tested for one class only, if the interpreter saw that class nine times in
/// ten, and at least this often. Fewer calls would say little about those to come.
const LEAST_RECEIVER_VOTES: u32 = 20;

/// The direct calls that stand for one that is dispatched.
struct Choice {
    /// Each function is called if the call's first operand equals the constant.
    tested: Vec<(Op, FunctionId)>,
    /// The function for every other operand. None keeps the dispatch for those, in a cold block.
    otherwise: Option<FunctionId>,
}

pub fn run(function: &mut Function, context: &Context) -> bool {
    let is_dispatched = |it: &Instruction| matches!(it.op, Op::Call(callee) if callee.is_dispatched());
    if !function.instructions().any(is_dispatched) {
        return false;
    }
    let loops = Loops::new(function);
    let definitions = Definitions::new(function, &loops.graph);
    let mut spare = context.size_limit.saturating_sub(function.instruction_count());
    let mut changed = false;
    for &block in loops.graph.order() {
        let may_grow = !is_rare(function, block);
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        let terminator = std::mem::take(&mut function.blocks[block].terminator);
        let mut current = block;
        for instruction in instructions {
            let choice = choose(function, context, &definitions, &instruction);
            match choice.filter(|choice| choice.tested.is_empty() || (may_grow && spare > 4 * MOST_TESTS)) {
                Some(choice) => {
                    spare -= 4 * choice.tested.len();
                    current = dispatch(function, context.program, current, &instruction, &choice);
                    changed = true;
                }
                None => function.blocks[current].instructions.push(instruction),
            }
        }
        function.blocks[current].terminator = terminator;
    }
    changed
}

/// None if the instruction is no dispatched call, or has too many targets.
fn choose(function: &Function, context: &Context, definitions: &Definitions, call: &Instruction) -> Option<Choice> {
    let signature_of_call = || {
        let parameters = call.arguments[1..].iter().map(|&argument| function.values[argument]).collect();
        (parameters, call.result.map(|result| function.values[result]))
    };
    // Code that can never run may be left with a callee of the wrong type.
    let certainly = |target: FunctionId| {
        let fits = signature(&context.program[target]) == signature_of_call();
        fits.then_some(Choice { tested: Vec::new(), otherwise: Some(target) })
    };
    let Op::Call(callee @ (Callee::Method(_) | Callee::Indirect)) = call.op else { return None };
    match (callee, definitions.op(call.arguments[0])) {
        (Callee::Method(selector), Some(Op::Integer(class))) => {
            certainly(resolve(context.program, selector, class_id(context.program, class)?)?)
        }
        (Callee::Indirect, Some(Op::Function(target))) => certainly(target),
        // Only the class of an instance is known to be instantiated. A call on a type can name any class.
        (Callee::Method(selector), Some(Op::ClassOf)) => {
            let ((otherwise, _), others) = context.targets.implementations(context.program, selector).split_last()?;
            let tests = others
                .iter()
                .flat_map(|(target, classes)| classes.iter().map(|it| (Op::Integer(it.0.into()), *target)));
            Choice::among(tests, *otherwise).or_else(|| {
                let seen = context.profiles?.call(function, call.site);
                let (class, votes) = seen.receiver?;
                let is_usual = votes >= LEAST_RECEIVER_VOTES && votes >= seen.count - seen.count / 5;
                let target = certainly(resolve(context.program, selector, class).filter(|_| is_usual)?)?.otherwise?;
                Some(Choice { tested: vec![(Op::Integer(class.0.into()), target)], otherwise: None })
            })
        }
        (Callee::Indirect, _) => {
            let targets = context.targets.addressed(context.program, call.site.span, &signature_of_call());
            let (otherwise, others) = targets.split_last()?;
            Choice::among(others.iter().map(|&target| (Op::Function(target), target)), *otherwise)
        }
        _ => None,
    }
}

impl Choice {
    fn among(tests: impl Iterator<Item = (Op, FunctionId)>, otherwise: FunctionId) -> Option<Self> {
        let tested: Vec<_> = tests.take(MOST_TESTS + 1).collect();
        (tested.len() <= MOST_TESTS).then_some(Self { tested, otherwise: Some(otherwise) })
    }
}

/// Emits the tests and the direct calls at the end of `block`. Returns the block for the code after the call.
fn dispatch(
    function: &mut Function,
    program: &Program,
    mut block: Block,
    call: &Instruction,
    choice: &Choice,
) -> Block {
    let after = block_like(function, block);
    function.blocks[after].parameters.extend(call.result);
    let call_in = |function: &mut Function, block: Block, target: FunctionId| {
        let (callee, result) = (&program[target], call.result.map(|result| value_like(function, result)));
        let stated = call.result.map_or(Reference::ANY, |result| function.declared(result));
        let mut emitter = Emitter::new(function, block);
        let passed = call.arguments[1..].iter().zip(callee.parameters());
        let arguments: Vec<_> = passed.map(|(&it, &to)| narrowed(&mut emitter, it, callee.declared(to))).collect();
        emitter.push(Instruction::new(Op::Call(Callee::Direct(target)), &arguments, result, call.site));
        let is_as_stated = program.fits(callee.result_reference, stated);
        let result = result.map(|result| if is_as_stated { result } else { narrowed(&mut emitter, result, stated) });
        function.blocks[block].terminator = Terminator::Jump(edge(after, result.as_slice()));
    };
    for &(constant, target) in &choice.tested {
        let mut emitter = Emitter::new(function, block);
        let constant = emitter.value(constant, &[], Type::Integer);
        let matches = emitter.compare(Comparison::Equal, call.arguments[0], constant);
        let [chosen, next] = [(); 2].map(|()| block_like(function, block));
        function.blocks[block].terminator = Terminator::Branch(matches, [chosen.into(), next.into()]);
        call_in(function, chosen, target);
        block = next;
    }
    match choice.otherwise {
        Some(target) => call_in(function, block, target),
        None => {
            let result = call.result.map(|result| value_like(function, result));
            let data = &mut function.blocks[block];
            data.instructions.push(Instruction { result, ..call.clone() });
            (data.terminator, data.is_cold) = (Terminator::Jump(edge(after, result.as_slice())), true);
        }
    }
    after
}

/// Adds the proof that the value has the type, which the dispatch ensured.
fn narrowed(emitter: &mut Emitter, value: Value, to: Reference) -> Value {
    if to == Reference::ANY { value } else { emitter.narrow(value, to, Ground::Dispatch) }
}
