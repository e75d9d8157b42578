//! SLP (superword-level parallelism) vectorisation of Float divisions: does two independent divisions, or two square
//! roots, of one block with one vector instruction. The processor's divider is slow, and takes about as long for two
//! lanes as for one. Other operations are too cheap to pay for packing their operands.
//!
//! ```text
//! v3 = float_divide v0, v1; v4 = float_add v3, s     =>   v6 = vector divide (pair v0, v0), (pair v1, v2)
//! v5 = float_divide v0, v2                                v3 = lane 0 v6; v5 = lane 1 v6; v4 = float_add v3, s
//! ```
//!
//! The second operation moves up to the first, together with the instructions between them that compute its operands.
//! Those must be speculable, and must not need the first one's result. Each lane rounds as the scalar operation does. A
//! Float division never traps, so it may run before its check for zero, which stays where it was and raises at the same
//! step.

use smallvec::SmallVec;

use crate::ir::{Block, FloatOp, FloatUnaryOp, Function, Graph, Instruction, Op, Storage, Type, Value, VectorOp};
use crate::opt::Context;
use crate::opt::edit::emit::Emitter;

/// How far ahead the second operation is looked for. A longer move keeps values in registers for longer, and a longer
/// search takes compile time.
const FURTHEST: usize = 32;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let graph = Graph::new(function);
    graph.order().iter().fold(false, |changed, &block| pair_in(function, block) | changed)
}

/// The vector form of the operation, if it is one that uses the divider.
pub fn on_both_lanes(op: Op) -> Option<VectorOp> {
    match op {
        Op::Arithmetic(op @ FloatOp::Divide) => Some(VectorOp::Arithmetic(op)),
        Op::Unary(op @ FloatUnaryOp::SquareRoot) => Some(VectorOp::Unary(op)),
        _ => None,
    }
}

fn pair_in(function: &mut Function, block: Block) -> bool {
    let data = &mut function.blocks[block];
    if data.is_cold || data.instructions.iter().filter_map(|it| on_both_lanes(it.op)).count() < 2 {
        return false;
    }
    let mut rest: Vec<_> = std::mem::take(&mut data.instructions).into_iter().map(Some).collect();
    let (mut emitter, mut changed, mut moved) = (Emitter::new(function, block), false, Vec::new());
    for index in 0..rest.len() {
        let Some(first) = rest[index].take() else { continue };
        let end = rest.len().min(index + FURTHEST);
        match on_both_lanes(first.op).and_then(|op| Some((op, take_partner(&first, &mut rest[index..end])?))) {
            Some((op, (needed, second))) => {
                moved.extend(needed.iter().filter_map(|instruction| instruction.result));
                needed.into_iter().for_each(|instruction| emitter.push(instruction));
                emit_pair(&mut emitter, op, [first, second]);
                changed = true;
            }
            None => emitter.push(first),
        }
    }
    // A value that has moved up may now stand before the check that its bounds came from.
    moved.iter().for_each(|value| _ = function.bounds.remove(value));
    changed
}

/// Takes the next instruction with the operation of `first` out of `later`, with the instructions that it needs, in
/// order. None, and nothing is taken, unless all of them can run before `first`.
fn take_partner(first: &Instruction, later: &mut [Option<Instruction>]) -> Option<(Vec<Instruction>, Instruction)> {
    let partner = later.iter().position(|it| it.as_ref().is_some_and(|it| it.op == first.op))?;
    let mut wanted: Vec<Value> = later[partner].as_ref()?.arguments.to_vec();
    let mut needed = Vec::new();
    for (index, instruction) in later[..partner].iter().enumerate().rev() {
        if let Some(instruction) = instruction.as_ref().filter(|it| it.result.is_some_and(|it| wanted.contains(&it))) {
            instruction.op.is_speculable().then(|| wanted.extend(&instruction.arguments))?;
            needed.push(index);
        }
    }
    if wanted.contains(&first.result?) {
        return None;
    }
    Some((needed.into_iter().rev().filter_map(|index| later[index].take()).collect(), later[partner].take()?))
}

fn emit_pair(emitter: &mut Emitter, op: VectorOp, both: [Instruction; 2]) {
    let vector = |op| Op::Vector(op, Storage::Float);
    let lanes = both[0].arguments.iter().zip(&both[1].arguments);
    let operands: SmallVec<[Value; 2]> =
        lanes.map(|(&low, &high)| emitter.value(vector(VectorOp::Pair), &[low, high], Type::Vector)).collect();
    let results = emitter.function.values.push(Type::Vector);
    emitter.push(Instruction::new(vector(op), &operands, Some(results), both[0].site));
    for (instruction, lane) in both.into_iter().zip(0..) {
        emitter.push(Instruction::new(vector(VectorOp::Lane(lane)), &[results], instruction.result, instruction.site));
    }
}
