//! Lowers a function from the IR to Cranelift's IR. This file handles blocks and values, and its submodules the
//! instructions, by subject.

mod arrays;
mod calls;
mod failures;
mod heap;
mod marks;
mod nan_boxing;
mod numbers;
mod texts;
mod vectors;

pub use calls::{function_signature, preserving_call};
use cranelift_codegen::entity::packed_option::PackedOption;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I8X16, I64};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch, Variable};
use failures::Failures;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bridge::{Exit, Exits};
use super::polls::polling_blocks;
use super::slots::Slots;
use crate::execution::{Context, Origin, Probe, Source, site_of};
use crate::ir::{Block, Edge, Function, Graph, Instruction, Op, Site, Terminator, Type, Value};

/// Every access is to memory that is mapped and aligned. Cranelift may not move one, since a check may be guarding it.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// The parts of the script that generated code refers to.
pub struct Surroundings<'a> {
    pub slots: &'a Slots,
    /// The table that the code's exits will be put in.
    pub exits: &'a Exits,
    pub context: &'a Context,

    pub isa: &'a dyn TargetIsa,
    pub itself: clif::FuncRef,
    pub preserving_call: usize,
}

/// Lowers `source` into `out`. Returns its exits, whose numbers follow those that the JIT has already.
pub fn function(
    out: &mut clif::Function,
    buffers: &mut FunctionBuilderContext,
    around: Surroundings,
    source: Source,
) -> Vec<Exit> {
    let graph = Graph::new(source.body);
    let mut builder = FunctionBuilder::new(out, buffers);
    let runtime = calls::begin(&mut builder);
    let mut lowering = Lowering {
        context: around.context,
        function: source.body,
        source,
        locals: source.body.locals.values().map(|&ty| builder.declare_var(machine_type(ty))).collect(),
        builder,
        blocks: SecondaryMap::new(),
        values: SecondaryMap::new(),
        definitions: SecondaryMap::new(),
        signatures: FxHashMap::default(),
        probe: around.context.probe.as_deref().map(|probe| (probe, source.origin())),
        failures: Failures::default(),
        runtime,
        around,
    };
    lowering.locate(Site { span: source.body.span, within: None });
    lowering.create_blocks(&graph);
    lowering.enter(&graph);
    let polling = lowering.context.settings.is_interruptible.then(|| polling_blocks(source.body, &graph));
    for &block in graph.order() {
        lowering.block(block, polling.as_ref().is_some_and(|polling| polling.contains(block)));
    }
    lowering.locate(Site { span: source.body.span, within: None });
    let exits = lowering.finish_failures();
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(lowering.around.isa.frontend_config());
    exits
}

fn machine_type(ty: Type) -> clif::Type {
    match ty {
        Type::Float => F64,
        Type::Boolean => I8,
        Type::Integer | Type::Reference | Type::Address => I64,
        Type::Vector => I8X16,
    }
}

struct Lowering<'a, 'b> {
    around: Surroundings<'b>,
    context: &'a Context,
    source: Source<'a>,
    function: &'a Function,
    builder: FunctionBuilder<'a>,
    blocks: SecondaryMap<Block, PackedOption<clif::Block>>,
    values: SecondaryMap<Value, PackedOption<clif::Value>>,
    definitions: SecondaryMap<Value, Option<&'a Instruction>>,
    locals: Vec<Variable>,
    /// The imported signatures, by the number of words that they take.
    signatures: FxHashMap<usize, clif::SigRef>,
    failures: Failures,
    /// The address of the running script's runtime.
    runtime: clif::Value,
    /// Present while the script is profiled.
    probe: Option<(&'a Probe, Origin)>,
}

impl<'a> Lowering<'a, '_> {
    fn create_blocks(&mut self, graph: &Graph) {
        for &block in graph.order() {
            let data = &self.function.blocks[block];
            let is_cold = data.is_cold || data.is_handler() || data.terminator == Terminator::Unreachable;
            let created =
                if is_cold && block != self.function.entry { self.cold_block() } else { self.builder.create_block() };
            self.blocks[block] = created.into();
            for &parameter in &data.parameters {
                let ty = machine_type(self.function.values[parameter]);
                self.values[parameter] = self.builder.append_block_param(created, ty).into();
            }
        }
    }

    fn block(&mut self, block: Block, polls: bool) {
        let data = &self.function.blocks[block];
        self.builder.switch_to_block(self.target(block));
        self.failures.handler = data.handler;
        if polls {
            self.failures.site = site_of(self.function, block);
            self.poll();
        }
        for instruction in &data.instructions {
            self.failures.site = instruction.site;
            self.locate(instruction.site);
            let result = self.instruction(instruction);
            if let Some(value) = instruction.result {
                self.values[value] = result.into();
                self.definitions[value] = Some(instruction);
            }
        }
        self.terminator(&data.terminator);
    }

    /// Lowers one instruction. None if it yields nothing, or if [`Self::value`] makes its result at each use.
    fn instruction(&mut self, instruction: &Instruction) -> Option<clif::Value> {
        let (op, operands) = (instruction.op, &instruction.arguments[..]);
        let result_type = instruction.result.map(|value| self.function.values[value]);
        let ty = || result_type.expect("a load has a result");
        match op {
            Op::Integer(_) | Op::Float(_) | Op::Boolean(_) | Op::Nil | Op::Text(_) | Op::Function(_) => None,
            Op::Not | Op::IsBox(_) => None,
            Op::Wrapping(op) => Some(self.wrapping(op, operands)),
            Op::Checked(op) => Some(self.checked(op, operands)),
            Op::Arithmetic(op) => self.compute(operands, |this, [a, b]| this.arithmetic(op, a, b)),
            Op::Unary(op) => self.compute(operands, |this, [value]| this.unary(op, value)),
            Op::Compare(comparison) => Some(self.compare(comparison, operands)),
            Op::Select => Some(self.select(operands)),
            Op::IntegerToFloat => self.compute(operands, |this, [value]| this.integer_to_float(value)),
            Op::FloatToInteger => self.compute(operands, |this, [value]| this.float_to_integer(value)),
            Op::CheckRange(class) => self.perform(operands, |this, [value]| this.check_range(class, value)),
            Op::CheckIndex => self.perform(operands, Self::check_index),
            Op::CheckNil => self.perform(operands, |this, [reference]| this.check_nil(reference)),
            Op::CheckDivisor => self.perform(operands, |this, [value]| this.check_divisor(value)),
            Op::Narrow(..) | Op::InBounds(_) => unreachable!("proofs are erased before a function is compiled"),
            Op::GetLocal(local) => Some(self.builder.use_var(self.locals[local.as_u32() as usize])),
            Op::SetLocal(local) => self
                .perform(operands, |this, [value]| this.builder.def_var(this.locals[local.as_u32() as usize], value)),
            Op::GetGlobal(global) => Some(self.get_global(global, ty())),
            Op::SetGlobal(global) => self.perform(operands, |this, [value]| this.set_global(global, value)),
            Op::New(class) => Some(self.new_object(class)),
            Op::GetField(field) => self.compute(operands, |this, [object]| this.get_field(field, object, ty())),
            Op::SetField(field) => self.perform(operands, |this, [object, value]| this.set_field(field, object, value)),
            Op::ClassOf => self.compute(operands, |this, [object]| this.class_of(object)),
            Op::DerivesFrom(ancestor) => self.compute(operands, |this, [class]| this.derives_from(ancestor, class)),
            Op::NewArray(array) => Some(self.new_array(array)),
            Op::Length => self.compute(operands, |this, [array]| this.length(array)),
            Op::Elements => self.compute(operands, |this, [array]| this.elements(array)),
            Op::GetElement(storage) => Some(self.get_element(storage, operands)),
            Op::SetElement(storage) => {
                self.set_element(storage, operands);
                None
            }
            Op::Push(storage) => self.perform(operands, |this, [array, value]| this.push(storage, array, value)),
            Op::Pop(storage) => self.perform(operands, |this, [array]| this.pop(storage, array)),
            Op::Vector(op, lanes) => self.vector(op, lanes, operands),
            Op::TextLength => self.compute(operands, |this, [text]| this.text_length(text)),
            Op::TextAt => self.compute(operands, |this, [text, offset]| this.text_at(text, offset)),
            Op::TextIsWide => self.compute(operands, |this, [text]| this.text_is_wide(text)),
            Op::TextStart => self.compute(operands, |this, [text]| this.text_start(text)),
            Op::Seal => self.perform(operands, |this, [text]| this.seal(text)),
            Op::Box(class) => self.compute(operands, |this, [value]| this.make_box(class, value)),
            Op::Unbox(class) => self.compute(operands, |this, [word]| this.unbox(class, word, ty())),
            Op::IsHeap => self.compute(operands, |this, [word]| this.is_heap(word)),
            Op::Call(callee) => self.call(callee, operands, result_type),
            Op::Catch => Some(self.catch()),
            Op::Reraise => self.perform(operands, |this, [exception]| this.reraise(exception)),
        }
    }

    /// Lowers the first `N` operands in order, and then an operation that yields a value from them.
    fn compute<const N: usize>(
        &mut self,
        operands: &[Value],
        lower: impl FnOnce(&mut Self, [clif::Value; N]) -> clif::Value,
    ) -> Option<clif::Value> {
        let values = std::array::from_fn(|index| self.value(operands[index]));
        Some(lower(self, values))
    }

    /// Lowers the first `N` operands in order, and then an operation that yields nothing.
    fn perform<const N: usize>(
        &mut self,
        operands: &[Value],
        lower: impl FnOnce(&mut Self, [clif::Value; N]),
    ) -> Option<clif::Value> {
        let values = std::array::from_fn(|index| self.value(operands[index]));
        lower(self, values);
        None
    }

    /// Cranelift's value for one of the IR's. A constant is made again at each use (rematerialised), so that it does
    /// not hold a register for long. So are `not` and `is_box`, which a branch can test without making a Boolean.
    fn value(&mut self, value: Value) -> clif::Value {
        if let Some(known) = self.values[value].expand() {
            return known;
        }
        let Instruction { op, arguments, .. } = self.definitions[value].expect("a definition dominates its uses");
        match (*op, self.context.constant(*op)) {
            (Op::Float(bits), _) => self.float_constant(bits),
            (_, Some(word)) => self.builder.ins().iconst(machine_type(self.function.values[value]), word as i64),
            (Op::IsBox(class), _) => self.is_box(class, arguments[0]),
            _ => {
                let (condition, is_negated) = self.without_negation(value);
                let condition = self.value(condition);
                if is_negated { self.builder.ins().icmp_imm_s(IntCC::Equal, condition, 0) } else { condition }
            }
        }
    }

    fn without_negation(&self, mut condition: Value) -> (Value, bool) {
        let mut is_negated = false;
        while let Some(Instruction { op: Op::Not, arguments, .. }) = self.definitions[condition] {
            (condition, is_negated) = (arguments[0], !is_negated);
        }
        (condition, is_negated)
    }

    fn select(&mut self, operands: &[Value]) -> clif::Value {
        let (condition, is_negated) = self.without_negation(operands[0]);
        let [condition, yes, no] = [condition, operands[1], operands[2]].map(|operand| self.value(operand));
        if is_negated {
            self.builder.ins().select(condition, no, yes)
        } else {
            self.builder.ins().select(condition, yes, no)
        }
    }

    fn constant(&self, value: Value) -> Option<i64> {
        match self.definitions[value]?.op {
            Op::Integer(constant) => Some(constant),
            _ => None,
        }
    }

    /// The least and the greatest that an integer is known to be.
    fn range(&self, value: Value) -> (i64, i64) {
        let bounds = || self.function.bounds.get(&value).copied();
        let either = || {
            let select = self.definitions[value].filter(|it| it.op == Op::Select)?;
            let (a, b) = (self.constant(select.arguments[1])?, self.constant(select.arguments[2])?);
            Some((a.min(b), a.max(b)))
        };
        let known = self.constant(value).map(|constant| (constant, constant)).or_else(either).or_else(bounds);
        known.unwrap_or((i64::MIN, i64::MAX))
    }

    fn integer(&mut self, word: usize) -> clif::Value {
        self.builder.ins().iconst(I64, word as i64)
    }

    fn address_of<T>(&mut self, place: *const T) -> clif::Value {
        self.integer(place.expose_provenance())
    }

    /// Converts a value to the 64 bits in which fields, globals and calls hold it.
    fn word(&mut self, value: clif::Value) -> clif::Value {
        match self.builder.func.dfg.value_type(value) {
            F64 => self.builder.ins().bitcast(I64, MemFlagsData::new(), value),
            I8 => self.builder.ins().uextend(I64, value),
            _ => value,
        }
    }

    /// Converts a word back to a value of the type.
    fn typed(&mut self, word: clif::Value, ty: Type) -> clif::Value {
        match ty {
            Type::Float => self.builder.ins().bitcast(F64, MemFlagsData::new(), word),
            Type::Boolean => self.builder.ins().ireduce(I8, word),
            _ => word,
        }
    }

    fn target(&self, block: Block) -> clif::Block {
        self.blocks[block].expect("only reachable blocks are jumped to")
    }

    fn arguments(&mut self, edge: &Edge) -> SmallVec<[BlockArg; 4]> {
        edge.arguments.iter().map(|&value| self.value(value).into()).collect()
    }

    fn jump(&mut self, edge: &Edge) {
        let (target, arguments) = (self.target(edge.block), self.arguments(edge));
        self.builder.ins().jump(target, &arguments);
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) | Terminator::Try([edge, _]) => self.jump(edge),
            Terminator::Branch(condition, edges) => self.branch(*condition, edges),
            Terminator::Switch { value, cases, edges } => self.switch(*value, cases, edges),
            Terminator::Return(result) => {
                let succeeded = self.integer(0);
                let result = result.map_or(succeeded, |value| self.value(value));
                let result = self.word(result);
                self.builder.ins().return_(&[result, succeeded]);
            }
            Terminator::Unreachable => {
                self.builder.ins().trap(TrapCode::unwrap_user(1));
            }
        }
    }

    fn branch(&mut self, condition: Value, [yes, no]: &[Edge; 2]) {
        let (condition, is_negated) = self.without_negation(condition);
        let edges = if is_negated { [no, yes] } else { [yes, no] };
        let [yes, no] = edges.map(|edge| (self.target(edge.block), self.arguments(edge)));
        if let Some(Instruction { op: Op::IsBox(class), arguments, .. }) = self.definitions[condition] {
            return self.branch_on_box(*class, arguments[0], (yes.0, &yes.1), (no.0, &no.1));
        }
        let condition = self.value(condition);
        self.builder.ins().brif(condition, yes.0, &yes.1, no.0, &no.1);
    }

    fn switch(&mut self, value: Value, cases: &[i64], edges: &[Edge]) {
        let value = self.value(value);
        let landings: Vec<_> = edges.iter().map(|_| self.builder.create_block()).collect();
        let mut switch = Switch::new();
        for (&case, &landing) in cases.iter().zip(&landings) {
            if !switch.entries().contains_key(&(case as u64).into()) {
                switch.set_entry((case as u64).into(), landing);
            }
        }
        switch.emit(&mut self.builder, value, landings[cases.len()]);
        for (edge, landing) in edges.iter().zip(landings) {
            self.builder.switch_to_block(landing);
            self.jump(edge);
        }
    }
}
