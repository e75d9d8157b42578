//! Use-def chains: finds the instruction that defines a value, and the value's *origin*, which is the same value
//! without the checks and proofs around it.
//!
//! ```text
//! v1 = check_nil v0; v2 = narrow Circle by test v1     the origin of v2 is v0
//! ```
//!
//! Two values with one origin are the same word at run time, so passes compare origins to tell whether two operands are
//! equal.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::{PackedOption, ReservedValue};

use super::{Block, Function, Graph, Instruction, IntegerOp, Op, Value};

/// The first three operands of an instruction. The places left over hold a reserved value.
type Operands = [Value; 3];

fn operands(arguments: &[Value]) -> Operands {
    std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Value::reserved_value()))
}

#[derive(Default)]
pub struct Definitions {
    instructions: SecondaryMap<Value, Option<(Op, Operands)>>,
    blocks: SecondaryMap<Value, Block>,
    origins: SecondaryMap<Value, PackedOption<Value>>,
    /// For a proved offset: the array or the text that it is within.
    sequences: SecondaryMap<Value, PackedOption<Value>>,
}

impl Definitions {
    pub fn new(function: &Function, graph: &Graph) -> Self {
        let mut definitions = Self::sized_for(function);
        for &block in graph.order() {
            definitions.record_parameters(function, graph, block);
            function.blocks[block].instructions.iter().for_each(|instruction| definitions.record(block, instruction));
        }
        definitions
    }

    /// Empty, for a pass that records instructions as it rewrites them.
    pub fn sized_for(function: &Function) -> Self {
        let mut definitions = Self::default();
        definitions.instructions.resize(function.values.len());
        definitions.blocks.resize(function.values.len());
        definitions.origins.resize(function.values.len());
        definitions
    }

    pub fn record(&mut self, block: Block, instruction: &Instruction) {
        if let Some(result) = instruction.result {
            self.instructions[result] = Some((instruction.op, operands(&instruction.arguments)));
            self.blocks[result] = block;
            if instruction.op.is_refinement() {
                self.origins[result] = self.origin(instruction.arguments[0]).into();
            }
            if matches!(instruction.op, Op::CheckIndex | Op::InBounds(_)) {
                self.sequences[result] = instruction.arguments.last().copied().into();
            }
        }
    }

    /// Records the block's parameters. Its predecessors must have been recorded, apart from the latches of a loop.
    pub fn record_parameters(&mut self, function: &Function, graph: &Graph, block: Block) {
        let parameters = &function.blocks[block].parameters;
        parameters.iter().for_each(|&parameter| self.blocks[parameter] = block);
        let sources = graph.predecessors(block);
        if parameters.is_empty() || sources.last().is_none_or(|&last| graph.position(last) >= graph.position(block)) {
            return;
        }
        for (number, edge) in graph.edges_into(function, block).enumerate() {
            for (&parameter, &argument) in parameters.iter().zip(&edge.arguments) {
                let passed = PackedOption::from(self.origin(argument));
                let is_common = number == 0 || self.origins[parameter] == passed;
                self.origins[parameter] = if is_common { passed } else { None.into() };
            }
        }
    }

    /// The value without its checks and proofs. If all the arguments for a parameter have one origin, that is the
    /// parameter's too, unless its block is a loop header.
    pub fn origin(&self, value: Value) -> Value {
        self.origins[value].expand().unwrap_or(value)
    }

    /// The operation that defines the value's origin.
    pub fn maker(&self, value: Value) -> Option<Op> {
        self.op(self.origin(value))
    }

    /// The array or the text that a check or a proof has shown this offset to be within.
    pub fn proved_sequence(&self, offset: Value) -> Option<Value> {
        self.sequences[offset].expand()
    }

    /// The operation and the operands that define the value. None for a parameter.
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
        self.op(value).filter(|op| op.is_constant())
    }

    pub fn integer(&self, value: Value) -> Option<i64> {
        match self.op(value)? {
            Op::Integer(integer) => Some(integer),
            _ => None,
        }
    }

    /// The integer operation that defines the value, with its operands. A checked operation counts as the wrapping one,
    /// since the two agree whenever there is a result.
    pub fn arithmetic(&self, value: Value) -> Option<(IntegerOp, Value, Value)> {
        match self.get(value)? {
            (Op::Wrapping(op), [a, b, _]) => Some((op, a, b)),
            (Op::Checked(op), [a, b, _]) => Some((op.unchecked(), a, b)),
            _ => None,
        }
    }
}
