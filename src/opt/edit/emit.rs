//! Adds instructions and blocks to a function that is already in SSA form.

use crate::ir::{
    Block, BlockData, Comparison, Edge, Function, Ground, Instruction, IntegerOp, Local, Op, Reference, Site, Type,
    Value,
};

/// Appends to one block, before its terminator.
pub struct Emitter<'a> {
    pub function: &'a mut Function,
    pub block: Block,
}

impl<'a> Emitter<'a> {
    pub fn new(function: &'a mut Function, block: Block) -> Self {
        Self { function, block }
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.function.blocks[self.block].instructions.push(instruction);
    }

    /// Emits an operation that cannot fail, and so needs no site in the source.
    pub fn value(&mut self, op: Op, arguments: &[Value], ty: Type) -> Value {
        let result = self.function.values.push(ty);
        self.push(Instruction::new(op, arguments, Some(result), Site::default()));
        result
    }

    pub fn integer(&mut self, value: i64) -> Value {
        self.value(Op::Integer(value), &[], Type::Integer)
    }

    pub fn wrapping(&mut self, op: IntegerOp, a: Value, b: Value) -> Value {
        self.value(Op::Wrapping(op), &[a, b], self.function.values[a])
    }

    pub fn with_constant(&mut self, op: IntegerOp, a: Value, b: i64) -> Value {
        let b = self.integer(b);
        self.wrapping(op, a, b)
    }

    pub fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        self.value(Op::Compare(comparison), &[a, b], Type::Boolean)
    }

    pub fn narrow(&mut self, reference: Value, to: Reference, ground: Ground) -> Value {
        self.value(Op::Narrow(to, ground), &[reference], Type::Reference)
    }

    pub fn in_bounds(&mut self, offset: Value, sequence: Value, ground: Ground) -> Value {
        self.value(Op::InBounds(ground), &[offset, sequence], Type::Integer)
    }

    pub fn get(&mut self, local: Local) -> Value {
        self.value(Op::GetLocal(local), &[], self.function.locals[local])
    }

    pub fn set(&mut self, local: Local, value: Value) {
        self.push(Instruction::new(Op::SetLocal(local), &[value], None, Site::default()));
    }
}

/// A new, empty block with the handler of `like`, which is cold if `like` is.
pub fn block_like(function: &mut Function, like: Block) -> Block {
    let BlockData { handler, is_cold, .. } = function.blocks[like];
    function.blocks.push(BlockData { handler, is_cold, ..BlockData::default() })
}

/// Gives `block` parameters of the types that `like` takes, and returns them.
pub fn parameters_like(function: &mut Function, block: Block, like: Block) -> Vec<Value> {
    let types: Vec<Type> = function.blocks[like].parameters.iter().map(|&value| function.values[value]).collect();
    let parameters: Vec<Value> = types.into_iter().map(|ty| function.values.push(ty)).collect();
    function.blocks[block].parameters.clone_from(&parameters);
    parameters
}

pub fn edge(block: Block, arguments: &[Value]) -> Edge {
    Edge { block, arguments: arguments.to_vec() }
}

/// A new value with the type and the bounds of `like`, and whatever else is declared about it.
pub fn value_like(function: &mut Function, like: Value) -> Value {
    let value = function.values.push(function.values[like]);
    if let Some(&bounds) = function.bounds.get(&like) {
        function.bounds.insert(value, bounds);
    }
    if let Some(&declared) = function.declared.get(&like) {
        function.declared.insert(value, declared);
    }
    value
}
