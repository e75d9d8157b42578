//! Loop vectorisation: does several iterations of an element-wise loop at once, with SIMD instructions on sixteen
//! bytes.
//!
//! ```text
//! v1 = get_element Float a, i                    v1 = vector_load Float a, i
//! v2 = float_multiply v1, k              =>      v2 = vector_multiply Float v1, (vector_splat k)
//! set_element Float b, i, v2                     vector_store Float b, i, v2
//! ```
//!
//! The vector loop is put in front of the original, by [strip mining](crate::opt::edit::strip_mining), and the original
//! does the remaining iterations. Doing iterations side by side is right if none depends on another:
//! - The loop counts up by one, and its counter is its only parameter. So it has no accumulator, and no Float sum is
//!   reordered.
//! - It has only loads and stores of elements of one size, at the counter plus an invariant, and arithmetic on them. It
//!   has no checks left, so nothing can raise half way through a vector.
//! - A store and another access at the same offset touch the same element only within one iteration, where their order
//!   is kept. At different offsets they must be in different arrays, which a test before the loop ensures. Two arrays
//!   never share elements.
//!
//! Integers are computed in the width of their elements. The low bits of a sum, a product or a logical operation depend
//! only on the low bits of its operands, and the IR promises that a stored value fits its element.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    Comparison, Definitions, Function, Ground, Instruction, IntegerOp, Op, Storage, Type, Value, VectorOp,
};
use crate::opt::Context;
use crate::opt::edit::emit::Emitter;
use crate::opt::edit::normalise::normalised_loops;
use crate::opt::edit::strip_mining::{SimpleLoop, WideLoop};

/// In bytes. It is the only size of vector that Cranelift has on every processor.
const VECTOR_SIZE: usize = 16;
/// How many vectors one iteration handles. A second halves the loop's tests; more would mainly lengthen the remainder.
const INTERLEAVE_FACTOR: usize = 2;
/// The most instructions in a body. It bounds the compile time for the copies, and the vectors that compete for
/// registers.
const LARGEST_BODY: usize = 40;

/// How a value of the loop varies from one iteration to the next.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Invariant,
    /// The counter plus an invariant.
    Offset,
    /// It is computed from elements, and becomes a vector with a lane for each iteration.
    Lanes,
}

/// What has been found about a loop that can be vectorised.
struct VectorPlan {
    kinds: FxHashMap<Value, Kind>,
    element_size: usize,
    /// The array or the text that each address points into.
    sequences: FxHashMap<Value, Value>,
    /// The pairs of addresses that must differ, so that no iteration reads or overwrites what another writes.
    distinct: IndexSet<(Value, Value)>,
}

pub fn run(function: &mut Function, _: &Context) -> bool {
    let loops = normalised_loops(function);
    let definitions = Definitions::new(function, &loops.graph);
    for mut original in SimpleLoop::all(function, &loops, &definitions) {
        // The wide loop makes proofs of its own, about whole vectors.
        original.body.retain(|instruction| !matches!(instruction.op, Op::InBounds(_)));
        for access in original.body.iter_mut().filter(|instruction| accessed(instruction.op).is_some()) {
            access.arguments[1] = definitions.origin(access.arguments[1]);
        }
        if let Some(plan) = VectorPlan::of(function, &definitions, &original) {
            emit_vector_loop(function, &original, &plan);
        }
    }
    !loops.is_empty()
}

fn accessed(op: Op) -> Option<Storage> {
    if let Op::GetElement(storage) | Op::SetElement(storage) = op { Some(storage) } else { None }
}

impl VectorPlan {
    fn of(function: &Function, definitions: &Definitions, original: &SimpleLoop) -> Option<Self> {
        let accesses: Vec<&Instruction> = original.body.iter().filter(|it| accessed(it.op).is_some()).collect();
        let element_size = accessed(accesses.first()?.op)?.size();
        let is_uniform =
            accesses.iter().all(|it| accessed(it.op).is_some_and(|storage| storage.size() == element_size));
        if original.direction < 0 || original.parameters.len() > 1 || original.body.len() > LARGEST_BODY || !is_uniform
        {
            return None;
        }
        let kinds = FxHashMap::from_iter([(original.counter.induction.value, Kind::Offset)]);
        let sequence = |it: &&Instruction| Some((it.arguments[0], definitions.get(it.arguments[0])?.1[0]));
        let sequences = accesses.iter().map(sequence).collect::<Option<_>>()?;
        let mut plan = Self { kinds, element_size, sequences, distinct: IndexSet::new() };
        let used: FxHashSet<Value> = original.body.iter().flat_map(|it| it.arguments.iter().copied()).collect();
        let condition = function.blocks[original.header].terminator.operand().filter(|it| !used.contains(it))?;
        for instruction in original.body.iter().filter(|it| it.result != Some(condition)) {
            let kind = plan.classify(instruction)?;
            plan.kinds.extend(instruction.result.map(|result| (result, kind)));
        }
        for store in accesses.iter().filter(|it| it.result.is_none()) {
            let may_overlap =
                |it: &&&Instruction| accessed(it.op) == accessed(store.op) && it.arguments[1] != store.arguments[1];
            plan.distinct.extend(accesses.iter().filter(may_overlap).map(|it| (store.arguments[0], it.arguments[0])));
        }
        (accesses.iter().any(|it| it.result.is_none()) && plan.distinct.iter().all(|(a, b)| a != b)).then_some(plan)
    }

    fn kind(&self, value: Value) -> Kind {
        self.kinds.get(&value).copied().unwrap_or(Kind::Invariant)
    }

    /// The kind of the instruction's result. None if the instruction has no vector form.
    fn classify(&self, instruction: &Instruction) -> Option<Kind> {
        use Kind::{Invariant, Lanes, Offset};
        let kinds: Vec<Kind> = instruction.arguments.iter().map(|&argument| self.kind(argument)).collect();
        match (instruction.op, &kinds[..]) {
            (Op::Wrapping(IntegerOp::Add), [Offset, Invariant] | [Invariant, Offset])
            | (Op::Wrapping(IntegerOp::Subtract), [Offset, Invariant]) => Some(Offset),
            (Op::GetElement(_), [Invariant, Offset]) | (Op::SetElement(_), [Invariant, Offset, Invariant | Lanes]) => {
                Some(Lanes)
            }
            (op, kinds) => self.lane_op(op).filter(|_| !kinds.contains(&Offset)).map(|_| Lanes),
        }
    }

    /// The vector form of an arithmetic operation, if the processor has one for this size of element.
    fn lane_op(&self, op: Op) -> Option<VectorOp> {
        use IntegerOp::{Add, And, Multiply, Or, Subtract, Xor};
        match op {
            Op::Wrapping(op @ (Add | Subtract | And | Or | Xor)) => Some(VectorOp::Wrapping(op)),
            Op::Wrapping(Multiply) if matches!(self.element_size, 2 | 4) => Some(VectorOp::Wrapping(Multiply)),
            Op::Arithmetic(op) if self.element_size == 8 => Some(VectorOp::Arithmetic(op)),
            Op::Unary(op) if self.element_size == 8 => Some(VectorOp::Unary(op)),
            _ => None,
        }
    }

    /// The storage of each lane, in the vector that stands for a value of this type.
    fn lanes(&self, ty: Type) -> Storage {
        match (ty, self.element_size) {
            (Type::Float, _) => Storage::Float,
            (_, 1) => Storage::U8,
            (_, 2) => Storage::U16,
            (_, 4) => Storage::U32,
            _ => Storage::I64,
        }
    }
}

fn emit_vector_loop(function: &mut Function, original: &SimpleLoop, plan: &VectorPlan) {
    let lane_count = (VECTOR_SIZE / plan.element_size) as i64;
    let mut wide = WideLoop::new(function, original, lane_count * INTERLEAVE_FACTOR as i64);
    plan.distinct.iter().for_each(|&(a, b)| wide.require(function, Comparison::NotEqual, a, b));
    let mut counter = wide.parameters[0];
    for _ in 0..INTERLEAVE_FACTOR {
        let mut copies = FxHashMap::from_iter([(original.counter.induction.value, counter)]);
        for instruction in
            original.body.iter().filter(|it| it.result.is_none_or(|result| plan.kinds.contains_key(&result)))
        {
            let copy = emit_vector_instruction(function, &wide, plan, &copies, instruction);
            copies.extend(instruction.result.zip(copy));
        }
        counter = Emitter::new(function, wide.body).with_constant(IntegerOp::Add, counter, lane_count);
    }
    wide.close(function, &[counter]);
}

fn emit_vector_instruction(
    function: &mut Function,
    wide: &WideLoop,
    plan: &VectorPlan,
    copies: &FxHashMap<Value, Value>,
    instruction: &Instruction,
) -> Option<Value> {
    let mut arguments: Vec<Value> = instruction.arguments.iter().map(|it| *copies.get(it).unwrap_or(it)).collect();
    let (op, first_lanes) = match instruction.op {
        op if instruction.result.is_some_and(|result| plan.kind(result) == Kind::Offset) => {
            return Some(Emitter::new(function, wide.body).value(op, &arguments, Type::Integer));
        }
        Op::GetElement(_) => (VectorOp::Load, 2),
        Op::SetElement(_) => (VectorOp::Store, 2),
        op => (plan.lane_op(op)?, 0),
    };
    if let Some(&sequence) = accessed(instruction.op).and_then(|_| plan.sequences.get(&arguments[0])) {
        // Each lane is at the offset of an iteration that the old loop would have done.
        arguments[1] = Emitter::new(function, wide.body).in_bounds(arguments[1], sequence, Ground::Range);
    }
    let lanes = plan.lanes(function.values[instruction.result.or(instruction.arguments.last().copied())?]);
    for argument in &mut arguments[first_lanes..] {
        if function.values[*argument] != Type::Vector {
            *argument = Emitter::new(function, wide.before).value(
                Op::Vector(VectorOp::Splat, lanes),
                &[*argument],
                Type::Vector,
            );
        }
    }
    let result = instruction.result.map(|_| function.values.push(Type::Vector));
    function.blocks[wide.body].instructions.push(Instruction::new(
        Op::Vector(op, lanes),
        &arguments,
        result,
        instruction.site,
    ));
    result
}
