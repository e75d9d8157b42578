//! Builds a function one instruction at a time. Front ends keep their variables in locals, and
//! [`Builder::finish`] turns those into SSA values.

use vidi_runtime::native::Native;

use super::{
    Block, BlockData, Callee, Comparison, Edge, Function, Ground, Instruction, IntegerOp, Local, Op, Reference, Role,
    Site, Terminator, Type, Value, construct_ssa,
};
use crate::source::Span;

pub struct Builder {
    function: Function,
    /// None after a terminator. Instructions that are emitted then go to a block that nothing reaches.
    current: Option<Block>,
    /// The place in the source that new instructions get as their site.
    pub span: Span,
    /// The handler that new blocks get.
    pub handler: Option<Block>,
}

impl Builder {
    pub fn new(name: impl Into<String>, span: Span, role: Role, result: Option<Type>) -> Self {
        let mut function = Function { name: name.into(), span, role, result, ..Function::default() };
        function.entry = function.blocks.push(BlockData::default());
        Self { current: Some(function.entry), function, span, handler: None }
    }

    /// A block that is left without a terminator counts as unreachable at its end.
    pub fn finish(mut self) -> Function {
        construct_ssa(&mut self.function);
        self.function
    }

    /// Adds a parameter to the function.
    pub fn parameter(&mut self, ty: Type) -> Value {
        self.block_parameter(self.function.entry, ty)
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.function.values[value]
    }

    /// Records what a range type promises about a value.
    pub fn bound(&mut self, value: Value, min: i64, max: i64) {
        if (min, max) != (i64::MIN, i64::MAX) {
            self.function.bounds.insert(value, (min, max));
        }
    }

    /// States the type of a parameter, or of the result of a call. For a value that is no reference it does nothing.
    pub fn declare(&mut self, value: Value, reference: Reference) {
        if self.type_of(value) == Type::Reference && reference != Reference::ANY {
            self.function.declared.insert(value, reference);
        }
    }

    pub fn declare_result(&mut self, reference: Reference) {
        self.function.result_reference = reference;
    }

    pub fn local(&mut self, ty: Type) -> Local {
        self.function.locals.push(ty)
    }

    pub fn get(&mut self, local: Local) -> Value {
        self.value(Op::GetLocal(local), &[], self.function.locals[local])
    }

    pub fn set(&mut self, local: Local, value: Value) {
        self.effect(Op::SetLocal(local), &[value]);
    }

    pub fn emit(&mut self, op: Op, arguments: &[Value], result: Option<Type>) -> Option<Value> {
        let result = result.map(|ty| self.function.values.push(ty));
        self.append(op, arguments, result);
        result
    }

    /// Emits an instruction that yields a value.
    pub fn value(&mut self, op: Op, arguments: &[Value], ty: Type) -> Value {
        let result = self.function.values.push(ty);
        self.append(op, arguments, Some(result));
        result
    }

    /// Emits an instruction that yields nothing.
    pub fn effect(&mut self, op: Op, arguments: &[Value]) {
        self.append(op, arguments, None);
    }

    fn append(&mut self, op: Op, arguments: &[Value], result: Option<Value>) {
        let block = self.open_block();
        let site = Site { span: self.span, within: None };
        self.function.blocks[block].instructions.push(Instruction::new(op, arguments, result, site));
    }

    fn open_block(&mut self) -> Block {
        let block = self.current.unwrap_or_else(|| self.block());
        *self.current.insert(block)
    }

    pub fn integer(&mut self, value: i64) -> Value {
        self.value(Op::Integer(value), &[], Type::Integer)
    }

    pub fn float(&mut self, value: f64) -> Value {
        self.value(Op::Float(value.to_bits()), &[], Type::Float)
    }

    pub fn boolean(&mut self, value: bool) -> Value {
        self.value(Op::Boolean(value), &[], Type::Boolean)
    }

    pub fn nil(&mut self) -> Value {
        self.value(Op::Nil, &[], Type::Reference)
    }

    pub fn wrapping(&mut self, op: IntegerOp, a: Value, b: Value) -> Value {
        self.value(Op::Wrapping(op), &[a, b], self.type_of(a))
    }

    pub fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        self.value(Op::Compare(comparison), &[a, b], Type::Boolean)
    }

    /// Gives the reference, proved not to be nil.
    pub fn check_nil(&mut self, reference: Value) -> Value {
        self.value(Op::CheckNil, &[reference], Type::Reference)
    }

    /// Gives the offset, proved to be within the array or the text.
    pub fn check_index(&mut self, offset: Value, length: Value, first: Value, sequence: Value) -> Value {
        self.value(Op::CheckIndex, &[offset, length, first, sequence], Type::Integer)
    }

    pub fn narrow(&mut self, reference: Value, to: Reference, ground: Ground) -> Value {
        self.value(Op::Narrow(to, ground), &[reference], Type::Reference)
    }

    pub fn in_bounds(&mut self, offset: Value, sequence: Value, ground: Ground) -> Value {
        self.value(Op::InBounds(ground), &[offset, sequence], Type::Integer)
    }

    /// Calls a native that has a result.
    pub fn native(&mut self, native: &'static Native, arguments: &[Value], ty: Type) -> Value {
        self.value(Op::Call(Callee::Native(native)), arguments, ty)
    }

    /// Calls a native that has no result.
    pub fn native_effect(&mut self, native: &'static Native, arguments: &[Value]) {
        self.effect(Op::Call(Callee::Native(native)), arguments);
    }

    pub fn block(&mut self) -> Block {
        self.function.blocks.push(BlockData { handler: self.handler, ..BlockData::default() })
    }

    /// A block that seldom runs.
    pub fn cold_block(&mut self) -> Block {
        self.function.blocks.push(BlockData { handler: self.handler, is_cold: true, ..BlockData::default() })
    }

    /// Says that the current block seldom runs.
    pub fn mark_cold(&mut self) {
        self.current.into_iter().for_each(|block| self.function.blocks[block].is_cold = true);
    }

    pub fn block_parameter(&mut self, block: Block, ty: Type) -> Value {
        let value = self.function.values.push(ty);
        self.function.blocks[block].parameters.push(value);
        value
    }

    /// Continues in `block`, under the handler that it was made with.
    pub fn switch_to(&mut self, block: Block) {
        self.current = Some(block);
        self.handler = self.function.blocks[block].handler;
    }

    /// Whether the current block is still waiting for its terminator.
    pub fn is_open(&self) -> bool {
        self.current.is_some()
    }

    /// Ends the current block. Does nothing if it has ended already.
    pub fn terminate(&mut self, terminator: Terminator) {
        if let Some(block) = self.current.take() {
            self.function.blocks[block].terminator = terminator;
        }
    }

    pub fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.terminate(Terminator::Jump(Edge { block, arguments: arguments.to_vec() }));
    }

    pub fn branch(&mut self, condition: Value, if_true: Block, if_false: Block) {
        self.terminate(Terminator::Branch(condition, [if_true.into(), if_false.into()]));
    }

    /// Opens a protected region and continues inside it. Returns its handler, for [`Self::catch`]. The region is
    /// left by jumping to any block made outside it.
    pub fn protect(&mut self) -> Block {
        let handler = self.block();
        self.handler = Some(handler);
        let body = self.block();
        self.terminate(Terminator::Try([body.into(), handler.into()]));
        self.switch_to(body);
        handler
    }

    /// Continues in a handler, and returns the exception.
    pub fn catch(&mut self, handler: Block) -> Value {
        self.switch_to(handler);
        self.value(Op::Catch, &[], Type::Reference)
    }
}
