//! Loop outlining: copies a loop out of a function that is being interpreted, into a function of its own, for on-stack
//! replacement.
//!
//! ```text
//! block1(i): ...; branch v2, block1(v1), block2     =>   block0(frame, i0, ...): jump block1(i0)
//! block2: return v1                                      block1(i): ...; branch v2, block1(v1), block2
//!                                                        block2: set_element frame, (register of v1), v1; return 0
//! ```
//!
//! The new function takes the address of the interpreter's frame and the values that are live into the loop. At each
//! exit it stores the values that are live out into their registers, and returns the number of the exit. The frame is
//! then as if the interpreter had run the loop itself. Locals stay in the frame throughout, because a handler outside
//! the loop may read them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bytecode::Register;
use super::registers::{Registers, Uses};
use crate::execution::warm_up_count;
use crate::ir::{
    Block, BlockData, Comparison, Definitions, Dominators, Edge, Function, Graph, Ground, Instruction, Op, Program,
    Reference, References, Role, Site, Storage, Terminator, Type, Value,
};

/// What is computed once for all the loops of a function, so that outlining a loop takes time only for its own size.
pub struct Analyses {
    dominators: Dominators,
    definitions: Definitions,
    references: References,
}

impl Analyses {
    pub fn new(program: &Program, function: &Function, graph: &Graph) -> Self {
        let (definitions, references) = (Definitions::new(function, graph), References::new(program, function, graph));
        Self { dominators: Dominators::new(graph), definitions, references }
    }
}

#[derive(Clone, Copy)]
pub enum Exit {
    Resume(Block),
    /// The whole function returns what is in the scratch register.
    Return,
}

pub struct Outlined {
    pub function: Function,
    /// The registers to pass after the frame.
    pub inputs: Vec<Register>,
    pub exits: Vec<Exit>,
}

/// The function that holds the loop.
#[derive(Clone, Copy)]
pub struct Enclosing<'a> {
    pub function: &'a Function,
    pub graph: &'a Graph,
    pub uses: &'a Uses,
    pub registers: &'a Registers,
    pub analyses: &'a Analyses,
}

/// Outlines the blocks that [`region()`] gave. None if an address or a vector would have to pass through the frame.
pub fn outline(enclosing: Enclosing, region: &[Block]) -> Option<Outlined> {
    let original = enclosing.function;
    let mut function = Function {
        name: original.name.clone(),
        span: original.span,
        role: Role::Routine,
        result: Some(Type::Integer),
        inlined: original.inlined.clone(),
        ..Function::default()
    };
    let frame = function.values.push(Type::Address);
    function.entry = function.blocks.push(BlockData { parameters: vec![frame], ..BlockData::default() });
    let blocks = region.iter().map(|&block| (block, function.blocks.push(BlockData::default()))).collect();
    let out = Outlined { function, inputs: Vec::new(), exits: Vec::new() };
    let outputs = outputs(enclosing, region);
    let mut outliner = Outliner { enclosing, out, frame, blocks, values: FxHashMap::default(), outputs };
    outliner.enter(region[0]);
    region.iter().try_for_each(|&block| outliner.copy(block))?;
    Some(outliner.out)
}

/// The blocks to outline, in reverse postorder: the natural loop, with the whole of each protected region that opens in
/// it. None if they can be entered elsewhere than at the header, or raise to several handlers outside.
pub fn region(Enclosing { function, graph, analyses, .. }: Enclosing, header: Block) -> Option<Vec<Block>> {
    let is_latch = |&from: &Block| analyses.dominators.dominates(header, from);
    let mut pending: Vec<_> = graph.predecessors(header).iter().copied().filter(is_latch).collect();
    pending.first()?;
    let mut members = FxHashSet::from_iter([header]);
    while let Some(block) = pending.pop() {
        if members.insert(block) {
            pending.extend(graph.predecessors(block));
        }
    }
    let mut handlers = FxHashSet::default();
    let mut ordered: Vec<_> = members.iter().copied().collect();
    ordered.sort_unstable_by_key(|&block| graph.position(block));
    let mut next = 0;
    while let Some(&block) = ordered.get(next) {
        let terminator = &function.blocks[block].terminator;
        if let Terminator::Try([_, handler]) = terminator {
            handlers.insert(handler.block);
        }
        for edge in terminator.edges() {
            let is_protected = function.blocks[edge.block].handler.is_some_and(|handler| handlers.contains(&handler));
            if (is_protected || handlers.contains(&edge.block)) && members.insert(edge.block) {
                ordered.push(edge.block);
            }
        }
        next += 1;
    }
    ordered.sort_unstable_by_key(|&block| graph.position(block));
    // The interpreter enters the loop only at its header, and sends any failure that leaves it to the header's handler.
    let outer = function.blocks[header].handler;
    let is_closed = |&block: &Block| {
        let handler = function.blocks[block].handler;
        (handler == outer || handler.is_some_and(|handler| handlers.contains(&handler)))
            && (block == header || graph.predecessors(block).iter().all(|from| members.contains(from)))
    };
    ordered.iter().all(is_closed).then_some(ordered)
}

/// The values that the region defines and the rest of the function reads, with their blocks. They are in the order
/// of their definitions, so that of two which share a register the later is stored last.
fn outputs(enclosing: Enclosing, region: &[Block]) -> Vec<(Value, Block)> {
    let mut inner_uses = FxHashMap::<Value, u32>::default();
    let mut defined = Vec::new();
    for &block in region {
        let data = &enclosing.function.blocks[block];
        data.uses().for_each(|value| *inner_uses.entry(value).or_default() += 1);
        defined.extend(data.defined_values().map(|value| (value, block)));
    }
    defined.retain(|&(value, _)| {
        enclosing.analyses.definitions.constant(value).is_none()
            && enclosing.uses.count[value] > inner_uses.get(&value).copied().unwrap_or(0)
    });
    defined
}

struct Outliner<'a> {
    enclosing: Enclosing<'a>,
    out: Outlined,
    frame: Value,
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
    outputs: Vec<(Value, Block)>,
}

impl Outliner<'_> {
    fn enter(&mut self, header: Block) {
        let arguments =
            self.enclosing.function.blocks[header].parameters.iter().map(|&value| self.input(value)).collect();
        let function = &mut self.out.function;
        function.blocks[function.entry].terminator = Terminator::Jump(Edge { block: self.blocks[&header], arguments });
    }

    fn like(&mut self, original: Value) -> Value {
        let value = self.out.function.values.push(self.enclosing.function.values[original]);
        if let Some(&bounds) = self.enclosing.function.bounds.get(&original) {
            self.out.function.bounds.insert(value, bounds);
        }
        if let Some(&declared) = self.enclosing.function.declared.get(&original) {
            self.out.function.declared.insert(value, declared);
        }
        value
    }

    fn define(&mut self, original: Value) -> Value {
        let value = self.like(original);
        self.values.insert(original, value);
        value
    }

    fn input(&mut self, original: Value) -> Value {
        let value = self.like(original);
        let entry = self.out.function.entry;
        let entry = &mut self.out.function.blocks[entry];
        if let Some(op) = self.enclosing.analyses.definitions.constant(original) {
            entry.instructions.push(Instruction::new(op, &[], Some(value), Site::default()));
        } else {
            entry.parameters.push(value);
            self.out.inputs.push(self.enclosing.registers.of(original));
            if self.out.function.values[value] == Type::Reference {
                self.out.function.declared.insert(value, self.enclosing.analyses.references[original]);
            }
        }
        value
    }

    /// Blocks are copied after their dominators, so a value not met yet comes from outside.
    fn read(&mut self, original: Value) -> Value {
        self.values.get(&original).copied().unwrap_or_else(|| {
            let value = self.input(original);
            self.values.insert(original, value);
            value
        })
    }

    fn copy(&mut self, original: Block) -> Option<()> {
        let (data, block) = (&self.enclosing.function.blocks[original], self.blocks[&original]);
        self.out.function.blocks[block].is_cold = data.is_cold;
        self.out.function.blocks[block].handler = data.handler.and_then(|handler| self.blocks.get(&handler).copied());
        self.out.function.blocks[block].parameters = data.parameters.iter().map(|&value| self.define(value)).collect();
        for instruction in &data.instructions {
            let arguments: Vec<_> = instruction.arguments.iter().map(|&value| self.read(value)).collect();
            let result = instruction.result.map(|value| self.define(value));
            match instruction.op {
                Op::GetLocal(local) => {
                    let known = self.enclosing.analyses.references[instruction.result?];
                    self.load(block, self.enclosing.registers.of_local(local), result?, known)?;
                }
                Op::SetLocal(local) => self.store(block, self.enclosing.registers.of_local(local), arguments[0])?,
                op => self.append(block, Instruction::new(op, &arguments, result, instruction.site)),
            }
        }
        let mut terminator = data.terminator.clone();
        terminator.map_uses(|value| self.read(value));
        if let Terminator::Return(result) = terminator {
            result.into_iter().try_for_each(|value| self.store(block, self.enclosing.registers.scratch, value))?;
            self.leave(block, Exit::Return);
            return Some(());
        }
        for edge in terminator.edges_mut() {
            match self.blocks.get(&edge.block) {
                Some(&inside) => edge.block = inside,
                None => *edge = self.exit(original, edge)?.into(),
            }
        }
        self.out.function.blocks[block].terminator = terminator;
        Some(())
    }

    fn exit(&mut self, from: Block, edge: &Edge) -> Option<Block> {
        // Each exit stores its own results, so many of both would take quadratic room. Code that large is never compiled.
        warm_up_count(self.out.function.values.len())?;
        let Enclosing { function, registers, analyses, .. } = self.enclosing;
        let block = self.out.function.blocks.push(BlockData::default());
        let available = self.outputs.iter().filter(|&&(_, home)| analyses.dominators.dominates(home, from));
        let outputs = available.map(|&(value, _)| (value, self.values[&value]));
        let passed = function.bindings(edge);
        for (original, value) in outputs.chain(passed).collect::<Vec<_>>() {
            self.store(block, registers.of(original), value)?;
        }
        self.leave(block, Exit::Resume(edge.block));
        Some(block)
    }

    fn leave(&mut self, block: Block, exit: Exit) {
        let number = self.integer(block, self.out.exits.len() as i64);
        self.out.exits.push(exit);
        self.out.function.blocks[block].terminator = Terminator::Return(Some(number));
    }

    fn load(&mut self, block: Block, register: Register, result: Value, known: Reference) -> Option<()> {
        let ty = self.out.function.values[result];
        let place = [self.frame, self.integer(block, register.into())];
        let op = Op::GetElement(storage(ty)?);
        let (op, arguments) = match ty {
            Type::Boolean => {
                let word = self.value(block, op, &place, Type::Integer);
                (Op::Compare(Comparison::NotEqual), vec![word, self.integer(block, 0)])
            }
            Type::Reference => (Op::Narrow(known, Ground::Earlier), vec![self.value(block, op, &place, ty)]),
            _ => (op, place.to_vec()),
        };
        self.append(block, Instruction::new(op, &arguments, Some(result), Site::default()));
        Some(())
    }

    fn store(&mut self, block: Block, register: Register, mut value: Value) -> Option<()> {
        let ty = self.out.function.values[value];
        if ty == Type::Boolean {
            let choice = [value, self.integer(block, 1), self.integer(block, 0)];
            value = self.value(block, Op::Select, &choice, Type::Integer);
        }
        let arguments = [self.frame, self.integer(block, register.into()), value];
        self.append(block, Instruction::new(Op::SetElement(storage(ty)?), &arguments, None, Site::default()));
        Some(())
    }

    fn integer(&mut self, block: Block, value: i64) -> Value {
        self.value(block, Op::Integer(value), &[], Type::Integer)
    }

    fn value(&mut self, block: Block, op: Op, arguments: &[Value], ty: Type) -> Value {
        let result = self.out.function.values.push(ty);
        self.append(block, Instruction::new(op, arguments, Some(result), Site::default()));
        result
    }

    fn append(&mut self, block: Block, instruction: Instruction) {
        self.out.function.blocks[block].instructions.push(instruction);
    }
}

/// How a register is read as an element of the frame.
fn storage(ty: Type) -> Option<Storage> {
    match ty {
        Type::Integer | Type::Boolean => Some(Storage::I64),
        Type::Float => Some(Storage::Float),
        Type::Reference => Some(Storage::Reference),
        _ => None,
    }
}
