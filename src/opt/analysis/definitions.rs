//! Finds the instruction that gives a value, and counts the uses of values.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::ReservedValue;

use crate::ir::{Block, CheckedOp, Function, Graph, Instruction, IntegerOp, Op, Value};

/// Every operation but a call has at most three operands. The places left over hold a reserved value.
pub type Operands = [Value; 3];

pub fn operands(arguments: &[Value]) -> Operands {
    std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Value::reserved_value()))
}

#[derive(Default)]
pub struct Definitions {
    instructions: SecondaryMap<Value, Option<(Op, Operands)>>,
    blocks: SecondaryMap<Value, Block>,
}

impl Definitions {
    pub fn new(function: &Function, graph: &Graph) -> Self {
        let mut definitions = Self::sized_for(function);
        for &block in graph.order() {
            let data = &function.blocks[block];
            data.parameters.iter().for_each(|&parameter| definitions.blocks[parameter] = block);
            data.instructions.iter().for_each(|instruction| definitions.record(block, instruction));
        }
        definitions
    }

    /// Empty, for a pass that records instructions as it rewrites them.
    pub fn sized_for(function: &Function) -> Self {
        let mut definitions = Self::default();
        definitions.instructions.resize(function.values.len());
        definitions.blocks.resize(function.values.len());
        definitions
    }

    pub fn record(&mut self, block: Block, instruction: &Instruction) {
        if let Some(result) = instruction.result {
            self.instructions[result] = Some((instruction.op, operands(&instruction.arguments)));
            self.blocks[result] = block;
        }
    }

    /// None for a parameter.
    pub fn get(&self, value: Value) -> Option<(Op, Operands)> {
        self.instructions[value]
    }

    pub fn op(&self, value: Value) -> Option<Op> {
        self.instructions[value].map(|(op, _)| op)
    }

    pub fn block(&self, value: Value) -> Block {
        self.blocks[value]
    }

    pub fn constant(&self, value: Value) -> Option<Op> {
        self.op(value).filter(|&op| is_constant(op))
    }

    pub fn integer(&self, value: Value) -> Option<i64> {
        match self.op(value)? {
            Op::Integer(integer) => Some(integer),
            _ => None,
        }
    }

    /// The operation behind an integer, checked or not: the two agree whenever there is a result.
    pub fn arithmetic(&self, value: Value) -> Option<(IntegerOp, Value, Value)> {
        match self.get(value)? {
            (Op::Wrapping(op), [a, b, _]) => Some((op, a, b)),
            (Op::Checked(op), [a, b, _]) => Some((unchecked(op), a, b)),
            _ => None,
        }
    }

    pub fn is_never_nil(&self, value: Value) -> bool {
        matches!(self.op(value), Some(Op::New(_) | Op::NewArray(_) | Op::Text(_) | Op::Box(_)))
    }
}

pub fn is_constant(op: Op) -> bool {
    matches!(op, Op::Integer(_) | Op::Float(_) | Op::Boolean(_) | Op::Nil | Op::Text(_) | Op::Function(_))
}

pub fn unchecked(op: CheckedOp) -> IntegerOp {
    match op {
        CheckedOp::Add => IntegerOp::Add,
        CheckedOp::Subtract => IntegerOp::Subtract,
        CheckedOp::Multiply => IntegerOp::Multiply,
        CheckedOp::Divide => IntegerOp::Divide,
        CheckedOp::Remainder => IntegerOp::Remainder,
    }
}

pub fn count_uses(function: &Function, graph: &Graph) -> SecondaryMap<Value, u32> {
    let mut uses = SecondaryMap::with_capacity(function.values.len());
    for data in graph.order().iter().map(|&block| &function.blocks[block]) {
        let arguments = data.instructions.iter().flat_map(|instruction| instruction.arguments.iter().copied());
        arguments.chain(data.terminator.uses()).for_each(|value| uses[value] += 1);
    }
    uses
}

/// About how many machine instructions the blocks take.
pub fn size(function: &Function, blocks: &[Block]) -> usize {
    let size = |block: &Block| function.blocks[*block].instructions.iter().filter(|it| !is_constant(it.op)).count() + 1;
    blocks.iter().map(size).sum()
}
