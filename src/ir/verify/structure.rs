//! Checks that definitions dominate uses, that operands and results have the right [`Type`], and that protected regions
//! are well formed.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Fault, require};
use crate::ir::{
    Block, Callee, Comparison, Dominators, FieldRef, Function, FunctionId, Graph, Instruction, IntegerOp, Op, Program,
    ShortArray, Terminator, Type, Value, VectorOp, table,
};

pub fn check(program: &Program, function: &Function, graph: &Graph) -> Result<(), Fault> {
    let dominators = Dominators::new(graph);
    let defined_in = table(function.values.len(), None);
    let mut verifier = Verifier { program, function, graph, dominators, defined_in };
    graph.order().iter().try_for_each(|&block| verifier.block(block))
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    graph: &'a Graph,
    dominators: Dominators,
    defined_in: SecondaryMap<Value, Option<Block>>,
}

impl Verifier<'_> {
    fn block(&mut self, block: Block) -> Result<(), Fault> {
        let data = &self.function.blocks[block];
        let placed = |instruction| move |rule| Fault { block, instruction, rule };
        self.region(block).map_err(placed(None))?;
        data.parameters.iter().try_for_each(|&value| self.define(value, block)).map_err(placed(None))?;
        for (position, instruction) in data.instructions.iter().enumerate() {
            self.instruction(block, position, instruction).map_err(placed(Some(position)))?;
        }
        data.terminator.uses().try_for_each(|value| self.available(value, block)).map_err(placed(None))?;
        self.terminator(&data.terminator).map_err(placed(None))
    }

    fn instruction(&mut self, block: Block, position: usize, instruction: &Instruction) -> Result<(), String> {
        instruction.arguments.iter().try_for_each(|&value| self.available(value, block))?;
        require(position == 0 || instruction.op != Op::Catch, "is not first in its block")?;
        let operands = instruction.op.properties().operands;
        require(
            operands.is_none_or(|count| instruction.arguments.len() == usize::from(count)),
            "has the wrong operands",
        )?;
        require(self.is_well_typed(instruction), "has the wrong types")?;
        instruction.result.into_iter().try_for_each(|value| self.define(value, block))
    }

    fn define(&mut self, value: Value, block: Block) -> Result<(), String> {
        self.defined_in[value].replace(block).map_or(Ok(()), |_| Err(format!("{value} is defined twice")))
    }

    fn available(&self, value: Value, block: Block) -> Result<(), String> {
        match self.defined_in[value] {
            Some(home) if self.dominators.dominates(home, block) => Ok(()),
            _ => Err(format!("{value} is used where its definition does not dominate")),
        }
    }

    fn is_handler(&self, block: Block) -> bool {
        self.function.blocks[block].is_handler()
    }

    fn region(&self, block: Block) -> Result<(), String> {
        if self.is_handler(block) {
            let is_try = |from: Block| matches!(&self.function.blocks[from].terminator, Terminator::Try([_, edge]) if edge.block == block);
            require(
                matches!(*self.graph.predecessors(block), [from] if is_try(from)),
                "a handler's one edge is a try",
            )?;
            require(self.function.blocks[block].parameters.is_empty(), "a handler has parameters")?;
        }
        let Some(handler) = self.function.blocks[block].handler else { return Ok(()) };
        let opener = self.graph.predecessors(handler).first().filter(|_| self.is_handler(handler));
        let is_opened = opener.is_some_and(|&opener| opener != block && self.dominators.dominates(opener, block));
        require(is_opened, "the try of its handler does not dominate it")
    }

    fn types(&self, values: &[Value]) -> SmallVec<[Type; 8]> {
        values.iter().map(|&value| self.function.values[value]).collect()
    }

    fn terminator(&self, terminator: &Terminator) -> Result<(), String> {
        for edge in terminator.edges() {
            let parameters = &self.function.blocks[edge.block].parameters;
            require(edge.block != self.function.entry, "an edge leads to the entry")?;
            let type_of = |&value: &Value| self.function.values[value];
            require(
                edge.arguments.iter().map(type_of).eq(parameters.iter().map(type_of)),
                "an edge has the wrong arguments",
            )?;
        }
        let operand = terminator.operand().map(|value| self.function.values[value]);
        match terminator {
            Terminator::Branch(..) => require(operand == Some(Type::Boolean), "a branch needs a Boolean"),
            Terminator::Switch { cases, edges, .. } => {
                require(operand == Some(Type::Integer) && edges.len() == cases.len() + 1, "a switch is malformed")
            }
            Terminator::Try([_, handler]) => require(self.is_handler(handler.block), "a handler starts with a catch"),
            Terminator::Return(_) => require(operand == self.function.result, "the result has the wrong type"),
            Terminator::Jump(_) | Terminator::Unreachable => Ok(()),
        }
    }

    fn field_type(&self, field: FieldRef) -> Option<Type> {
        let field = self.program.classes.fields(field.class).get(field.index as usize)?;
        Some(self.program.type_of(field.class))
    }

    fn is_well_typed(&self, instruction: &Instruction) -> bool {
        use Type::{Address, Boolean, Float, Integer, Reference, Vector};
        let arguments = self.types(&instruction.arguments);
        let result = instruction.result.map(|value| self.function.values[value]);
        let gives = |expected: &[Type], ty: Type| arguments[..] == *expected && result == Some(ty);
        let takes = |expected: &[Type]| arguments[..] == *expected && result.is_none();
        let checks = |expected: &[Type]| takes(expected) || gives(expected, expected[0]);
        let last = arguments.last().copied().unwrap_or(Integer);
        let global = |global| self.program.type_of(self.program.globals[global].class);
        match instruction.op {
            // An address is the constant 0 only as the first value of a local that was never assigned.
            Op::Integer(value) => gives(&[], Integer) || (value == 0 && gives(&[], Address)),
            Op::Function(_) => gives(&[], Integer),
            Op::Float(_) => gives(&[], Float),
            Op::Boolean(_) => gives(&[], Boolean),
            Op::Nil | Op::Text(_) | Op::New(_) | Op::Catch => gives(&[], Reference),
            Op::NewArray(array) => gives(&[], Reference) && array.count <= ShortArray::MOST_ELEMENTS,
            Op::Wrapping(IntegerOp::And | IntegerOp::Or | IntegerOp::Xor) if last == Boolean => gives(&[last; 2], last),
            Op::Wrapping(_) | Op::Checked(_) => gives(&[Integer; 2], Integer),
            Op::Arithmetic(_) => gives(&[Float; 2], Float),
            Op::Unary(_) => gives(&[Float], Float),
            Op::Compare(Comparison::Equal | Comparison::NotEqual) => gives(&[last; 2], Boolean),
            Op::Compare(_) => matches!(last, Integer | Float) && gives(&[last; 2], Boolean),
            Op::Not => gives(&[Boolean], Boolean),
            Op::Select => gives(&[Boolean, last, last], last),
            Op::IntegerToFloat => gives(&[Integer], Float),
            Op::FloatToInteger => gives(&[Float], Integer),
            Op::CheckRange(class) => takes(&[Integer]) && self.program.classes[class].shape.bounds().is_some(),
            Op::CheckIndex => checks(&[Integer, Integer, Integer, Reference]),
            Op::CheckNil => checks(&[Reference]),
            Op::Narrow(..) => gives(&[Reference], Reference),
            Op::InBounds(_) => gives(&[Integer, Reference], Integer),
            Op::Pop(_) | Op::Seal | Op::Reraise => takes(&[Reference]),
            Op::CheckDivisor => takes(&[Float]),
            Op::GetLocal(local) => gives(&[], self.function.locals[local]),
            Op::SetLocal(local) => takes(&[self.function.locals[local]]),
            Op::GetGlobal(variable) => gives(&[], global(variable)),
            Op::SetGlobal(variable) => takes(&[global(variable)]),
            Op::GetField(field) => self.field_type(field).is_some_and(|ty| gives(&[Reference], ty)),
            Op::SetField(field) => self.field_type(field).is_some_and(|ty| takes(&[Reference, ty])),
            Op::ClassOf | Op::Length | Op::TextLength => gives(&[Reference], Integer),
            Op::DerivesFrom(_) => gives(&[Integer], Boolean),
            Op::Elements | Op::TextStart => gives(&[Reference], Address),
            Op::GetElement(storage) => gives(&[Address, Integer], Type::of(storage)),
            Op::SetElement(storage) => takes(&[Address, Integer, Type::of(storage)]),
            Op::Push(storage) => takes(&[Reference, Type::of(storage)]),
            Op::Vector(VectorOp::Splat, _) => last != Vector && gives(&[last], Vector),
            Op::Vector(VectorOp::Pair, _) => gives(&[Float; 2], Vector),
            Op::Vector(VectorOp::Lane(lane), _) => lane < 2 && gives(&[Vector], Float),
            Op::Vector(VectorOp::Load, _) => gives(&[Address, Integer], Vector),
            Op::Vector(VectorOp::Store, _) => takes(&[Address, Integer, Vector]),
            Op::Vector(VectorOp::Unary(_), _) => gives(&[Vector], Vector),
            Op::Vector(VectorOp::Wrapping(_) | VectorOp::Arithmetic(_), _) => gives(&[Vector; 2], Vector),
            Op::TextAt => gives(&[Reference, Integer], Integer),
            Op::Box(class) => gives(&[self.program.type_of(class)], Reference),
            Op::Unbox(class) => gives(&[Reference], self.program.type_of(class)),
            Op::IsBox(_) | Op::IsHeap | Op::TextIsWide => gives(&[Reference], Boolean),
            Op::Call(callee) => self.is_valid_call(callee, &arguments, result),
        }
    }

    fn is_valid_call(&self, callee: Callee, arguments: &[Type], result: Option<Type>) -> bool {
        let fits = |target: FunctionId, arguments: &[Type]| {
            let target = &self.program[target];
            !target.blocks.is_empty()
                && target.result == result
                && target.parameters().iter().map(|&value| &target.values[value]).eq(arguments)
        };
        match (callee, arguments) {
            (Callee::Direct(target), _) => fits(target, arguments),
            (Callee::Method(selector), [Type::Integer, passed @ ..]) => {
                // Only one target is checked, since checking each at every call would take quadratic time.
                self.program.selectors[selector].targets.last().is_none_or(|&(_, target)| fits(target, passed))
            }
            (Callee::Indirect, [Type::Integer, ..]) => true,
            (Callee::Method(_) | Callee::Indirect, _) => false,
            (Callee::Native(native), _) => {
                native.entry.arity() == arguments.len() && native.result.is_some() == result.is_some()
            }
            (Callee::Host(host), _) => {
                let signature = &self.program.hosts[host];
                signature.result.map(|class| self.program.type_of(class)) == result
                    && signature
                        .parameters
                        .iter()
                        .map(|&class| self.program.type_of(class))
                        .eq(arguments.iter().copied())
            }
        }
    }
}
