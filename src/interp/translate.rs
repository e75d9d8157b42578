//! Turns a function's IR into bytecode, in one pass over its blocks.

use cranelift_entity::SecondaryMap;
use vidi_runtime::layout::Boxing;

use super::bytecode::{Binary, Bytecode, Call, Element, Offset, Register, Step, StepInfo, Switch, Test, Unary};
use super::checking::{AccessChecker, TestPoint};
use super::on_stack_replacement::Loops;
use super::recorder::Recorder;
use super::registers::{Registers, Uses, sequence_parallel_moves};
use crate::execution::{Context, FailureSite, Source, site_of};
use crate::ir::{
    Block, Callee, CheckedOp, Comparison, Counted, Edge, FloatOp, Function, Graph, Instruction, IntegerOp, Op, Site,
    Storage, Terminator, Type, Value,
};

/// Each call takes at least this many registers, so that endless recursion fills the register stack before there are
/// too many calls to unwind. A larger size would lower the depth that real programs can reach.
const LEAST_FRAME_SIZE: u32 = 16;

pub fn translate(context: &Context, source: Source, counts_loops: bool) -> Bytecode {
    let function = source.body;

    let graph = Graph::new(function);
    let uses = Uses::new(function, &graph);
    let (program, is_checked) = (&context.program, context.settings.checks_accesses);
    let registers = Registers::new(program, function, &graph, &uses, !is_checked, |op| context.constant(op));
    let mut translator = Translator {
        context,
        function,
        records: counts_loops && context.settings.records_profiles(),
        graph: &graph,
        uses: &uses,
        registers: &registers,
        out: Output::with_room_for(function),
    };
    let mut headers = Vec::new();
    for &block in graph.order() {
        translator.start(block, counts_loops.then_some(&mut headers));
        translator.block(block);
    }
    let mut out = translator.out;
    let infos = out.link(function);
    if let Some(probe) = &context.probe {
        let (origin, steps) = (source.origin(), out.steps.as_ptr_range());
        let start = |(step, info): (&Step, &StepInfo)| {
            Some((std::ptr::from_ref(step).addr(), probe.place(&origin, info.failure.site, false)?))
        };
        probe.add_code(steps.start.addr()..steps.end.addr(), out.steps.iter().zip(&infos).filter_map(start).collect());
    }
    Bytecode {
        steps: out.steps,
        infos,
        arguments: out.arguments,
        switches: out.switches,
        parameter_count: function.parameters().len() as u32,
        template: registers.template.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]]).collect(),
        frame_size: registers.count.max(LEAST_FRAME_SIZE),
        origin: source.origin(),
        checker: is_checked.then(|| Box::new((AccessChecker::new(program, function, &graph, &registers), out.points))),
        loops: (!headers.is_empty())
            .then(|| Loops::new(&headers, context.settings.heats_early(), graph, uses, registers, out.starts)),
        recorder: out.recorder,
    }
}

#[derive(Default)]
struct Output {
    steps: Vec<Step>,
    sites: Vec<(Site, Block)>,
    arguments: Vec<Register>,
    switches: Vec<Switch>,
    points: Vec<TestPoint>,
    recorder: Recorder,
    starts: SecondaryMap<Block, u32>,
    /// The jumps whose offsets wait for their blocks' positions.
    jumps: Vec<(usize, Block)>,
    /// Where the next step comes from.
    current: (Site, Block),
}

impl Output {
    /// An instruction or a terminator mostly becomes one step, or none.
    fn with_room_for(function: &Function) -> Self {
        let steps = function.blocks.values().map(|block| block.instructions.len() + 1).sum();
        Self {
            steps: Vec::with_capacity(steps),
            sites: Vec::with_capacity(steps),
            starts: crate::ir::table(function.blocks.len(), 0),
            ..Self::default()
        }
    }

    fn emit(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.sites.push(self.current);
        self.steps.len() - 1
    }

    fn emit_jump(&mut self, step: Step, target: Block) {
        let jump = self.emit(step);
        self.jumps.push((jump, target));
    }

    fn aim(&mut self, jump: usize, target: usize) {
        *self.steps[jump].offset_mut().expect("only a jump is aimed") = distance(jump, target);
    }

    fn link(&mut self, function: &Function) -> Vec<StepInfo> {
        for (jump, block) in std::mem::take(&mut self.jumps) {
            self.aim(jump, self.starts[block] as usize);
        }
        let handler = |block: Block| function.blocks[block].handler.map(|handler| self.starts[handler]);
        self.sites
            .iter()
            .map(|&(site, block)| StepInfo { failure: FailureSite::new(site), handler: handler(block) })
            .collect()
    }
}

fn distance(jump: usize, target: usize) -> Offset {
    target as Offset - jump as Offset - 1
}

struct Translator<'a> {
    context: &'a Context,
    /// Whether the code counts for a profile.
    records: bool,
    function: &'a Function,
    graph: &'a Graph,
    uses: &'a Uses,
    registers: &'a Registers,
    out: Output,
}

impl<'a> Translator<'a> {
    fn start(&mut self, block: Block, headers: Option<&mut Vec<Block>>) {
        self.out.starts[block] = self.out.steps.len() as u32;
        self.out.current = (site_of(self.function, block), block);
        if self.graph.is_loop_header(block) {
            self.count(Counted::Block(block));
            if let Some(headers) = headers {
                self.out.emit(Step::Loop(headers.len() as u32));
                headers.push(block);
            } else if self.context.settings.is_interruptible {
                self.out.emit(Step::Poll);
            }
        } else if block == self.function.entry {
            self.count(Counted::Block(block));
        }
    }

    fn count(&mut self, counted: Counted) {
        if self.records {
            let counter = self.out.recorder.add_counter(counted);
            self.out.emit(Step::Count(counter));
        }
    }

    fn block(&mut self, block: Block) {
        let data = &self.function.blocks[block];
        let fused = self.fused_comparison(block);
        self.check(TestPoint::Entry(block), !data.parameters.is_empty());
        for (at, instruction) in (0..).zip(&data.instructions[..data.instructions.len() - usize::from(fused.is_some())])
        {
            self.out.current.0 = instruction.site;
            self.check(TestPoint::Before(block, at), AccessChecker::tests_before(instruction.op));
            if self.records && matches!(instruction.op, Op::Call(Callee::Method(_))) {
                let call = self.out.recorder.add_method_call(instruction.site.span);
                self.out.emit(Step::NoteReceiver { call, class: self.registers.of(instruction.arguments[0]) });
            }
            if let Some(step) = self.step(instruction) {
                self.out.emit(step);
            }
            if let Some(result) = instruction.result.filter(|_| instruction.op.is_refinement()) {
                let (to, from) = (self.registers.of(result), self.registers.of(instruction.arguments[0]));
                if to != from {
                    self.out.emit(Step::Move(Unary { to, from }));
                }
            }
            let defined = instruction.result.filter(|_| !instruction.op.is_constant());
            self.check(
                TestPoint::After(block, at),
                defined.is_some_and(|it| AccessChecker::tests_after(self.function, it)),
            );
        }
        let next = self.graph.order().get(self.graph.position(block) as usize + 1).copied();
        match &data.terminator {
            Terminator::Jump(edge) | Terminator::Try([edge, _]) => self.follow(edge, next),
            Terminator::Branch(condition, edges) => self.branch(*condition, fused, edges, next),
            Terminator::Switch { value, cases, edges } => self.switch(*value, cases, edges),
            Terminator::Return(value) => {
                self.out.emit(Step::Return(value.map_or(self.registers.scratch, |value| self.registers.of(value))));
            }
            Terminator::Unreachable => {
                self.out.emit(Step::Unreachable);
            }
        }
    }

    fn check(&mut self, point: TestPoint, is_wanted: bool) {
        if is_wanted && self.context.settings.checks_accesses {
            self.out.emit(Step::Check(self.out.points.len() as u32));
            self.out.points.push(point);
        }
    }

    fn fused_comparison(&self, block: Block) -> Option<&'a Instruction> {
        let data = &self.function.blocks[block];
        let Terminator::Branch(condition, _) = data.terminator else { return None };
        let is_fusible = |last: &&Instruction| matches!(last.op, Op::Compare(_)) && last.result == Some(condition);
        data.instructions.last().filter(is_fusible).filter(|_| self.uses.count[condition] == 1)
    }

    fn moves(&self, edge: &Edge) -> Vec<(Register, Register)> {
        sequence_parallel_moves(
            self.function.bindings(edge).map(|(to, from)| (self.registers.of(to), self.registers.of(from))),
            self.registers.scratch,
        )
    }

    /// `next` is the block that the code falls into.
    fn follow(&mut self, edge: &Edge, next: Option<Block>) {
        for (to, from) in self.moves(edge) {
            self.out.emit(Step::Move(Unary { to, from }));
        }
        if next != Some(edge.block) {
            self.out.emit_jump(Step::Jump(0), edge.block);
        }
    }

    fn branch(&mut self, condition: Value, fused: Option<&Instruction>, [yes, no]: &[Edge; 2], next: Option<Block>) {
        // The conditional jump takes an edge that needs no moves if there is one, and leaves the next block to the other.
        let cost = |edge: &Edge| (!self.moves(edge).is_empty(), next == Some(edge.block));
        let (when, taken, other) = if cost(yes) <= cost(no) { (true, yes, no) } else { (false, no, yes) };
        let step = self.conditional_jump(condition, fused, when);
        let not_taken = Counted::Edge(self.out.current.1, usize::from(when));
        if self.moves(taken).is_empty() {
            self.out.emit_jump(step, taken.block);
            self.count(not_taken);
            return self.follow(other, next);
        }
        let jump = self.out.emit(step);
        self.count(not_taken);
        self.follow(other, None);
        self.out.aim(jump, self.out.steps.len());
        self.follow(taken, next);
    }

    fn conditional_jump(&self, condition: Value, fused: Option<&Instruction>, when: bool) -> Step {
        let Some(Instruction { op: Op::Compare(comparison), arguments, .. }) = fused else {
            let jump = if when { Step::JumpIf } else { Step::JumpUnless };
            return jump(self.registers.of(condition), 0);
        };
        let (a, b) = (self.registers.of(arguments[0]), self.registers.of(arguments[1]));
        let (straight, swapped) = (Test { a, b, offset: 0 }, Test { a: b, b: a, offset: 0 });
        if self.function.values[arguments[0]] == Type::Float {
            return match comparison {
                Comparison::Equal => Step::JumpOnFloatEqual(when, straight),
                Comparison::NotEqual => Step::JumpOnFloatEqual(!when, straight),
                Comparison::Less => Step::JumpOnFloatLess(when, straight),
                Comparison::LessOrEqual => Step::JumpOnFloatLessOrEqual(when, straight),
                Comparison::Greater => Step::JumpOnFloatLess(when, swapped),
                Comparison::GreaterOrEqual => Step::JumpOnFloatLessOrEqual(when, swapped),
            };
        }
        match (comparison, when) {
            (Comparison::Equal, true) | (Comparison::NotEqual, false) => Step::JumpIfEqual(straight),
            (Comparison::NotEqual, true) | (Comparison::Equal, false) => Step::JumpIfNotEqual(straight),
            (Comparison::Less, true) | (Comparison::GreaterOrEqual, false) => Step::JumpIfLess(straight),
            (Comparison::LessOrEqual, true) | (Comparison::Greater, false) => Step::JumpIfLessOrEqual(straight),
            (Comparison::Greater, true) | (Comparison::LessOrEqual, false) => Step::JumpIfLess(swapped),
            (Comparison::GreaterOrEqual, true) | (Comparison::Less, false) => Step::JumpIfLessOrEqual(swapped),
        }
    }

    fn switch(&mut self, value: Value, cases: &[i64], edges: &[Edge]) {
        let table = self.out.switches.len() as u32;
        let jump = self.out.emit(Step::Switch { value: self.registers.of(value), table });
        let mut offsets = Vec::with_capacity(edges.len());
        for (index, edge) in edges.iter().enumerate() {
            offsets.push(distance(jump, self.out.steps.len()));
            self.count(Counted::Edge(self.out.current.1, index));
            self.follow(edge, None);
        }
        let otherwise = offsets[cases.len()];
        let mut cases: Vec<_> = cases.iter().copied().zip(offsets).collect();
        cases.sort_unstable();
        cases.dedup_by_key(|&mut (case, _)| case);
        self.out.switches.push(Switch { cases, otherwise });
    }

    /// None for a constant, which is in its register from the start, and for a proof.
    fn step(&mut self, instruction: &Instruction) -> Option<Step> {
        let registers = self.registers;
        let operand = |index| instruction.arguments.get(index).map_or(registers.scratch, |&value| registers.of(value));
        let to = instruction.result.map_or(registers.scratch, |value| registers.of(value));
        let (a, b, c) = (operand(0), operand(1), operand(2));
        let (unary, binary) = (Unary { to, from: a }, Binary { to, a, b });
        Some(match instruction.op {
            Op::Integer(_) | Op::Float(_) | Op::Boolean(_) | Op::Nil | Op::Text(_) | Op::Function(_) => return None,
            Op::Wrapping(op) => wrapping(op)(binary),
            Op::Checked(op) => checked(op)(binary),
            Op::Arithmetic(op) => arithmetic(op)(binary),
            Op::Unary(op) => Step::FloatUnary(op, unary),
            Op::Compare(comparison) => match self.function.values[instruction.arguments[0]] {
                Type::Float => Step::FloatCompare(comparison, binary),
                _ => Step::Compare(comparison, binary),
            },
            Op::Not => Step::Not(unary),
            Op::Select => Step::Select(a, Binary { to, a: b, b: c }),
            Op::IntegerToFloat => Step::IntegerToFloat(unary),
            Op::FloatToInteger => Step::FloatToInteger(unary),
            Op::CheckRange(class) => {
                let (min, max) = self.context.program.classes[class].shape.bounds()?;
                Step::CheckRange { value: a, min: registers.of_bound(min), max: registers.of_bound(max), class }
            }
            Op::CheckIndex => Step::CheckIndex { offset: a, length: b, first: c },
            Op::CheckNil => Step::CheckNil(a),
            Op::CheckDivisor => Step::CheckDivisor(a),
            Op::GetLocal(local) => Step::Move(Unary { to, from: registers.of_local(local) }),
            Op::SetLocal(local) => Step::Move(Unary { to: registers.of_local(local), from: a }),
            Op::GetGlobal(global) => Step::GetGlobal { to, global: global.as_u32() },
            Op::SetGlobal(global) => Step::SetGlobal { from: a, global: global.as_u32() },
            Op::New(class) => Step::New { to, class },
            Op::GetField(field) => Step::GetField { to, object: a, index: field.index },
            Op::SetField(field) => Step::SetField { from: b, object: a, index: field.index },
            Op::ClassOf => Step::ClassOf(unary),
            Op::DerivesFrom(class) => Step::DerivesFrom(class, unary),
            Op::NewArray(array) => Step::NewArray(to, array),
            Op::Length => Step::Length(unary),
            Op::Elements => Step::Elements(unary),
            Op::GetElement(storage) => get_element(storage, Element { value: to, address: a, offset: b }),
            Op::SetElement(storage) => set_element(storage, Element { value: c, address: a, offset: b }),
            Op::Push(_) => Step::Push { array: a, value: b },
            Op::Pop(_) => Step::Pop(a),
            // Only the checking interpreter meets vectors, and its test of each operation carries that out too.
            Op::Vector(..) | Op::Narrow(..) | Op::InBounds(_) => return None,
            Op::TextLength => Step::TextLength(unary),
            Op::TextAt => Step::TextAt(binary),
            Op::TextIsWide => Step::TextIsWide(unary),
            Op::TextStart => Step::TextStart(unary),
            Op::Seal => Step::Seal(a),
            Op::Box(class) => Step::Box(class, unary),
            Op::Unbox(class) if Boxing::of(&self.context.program.classes, class) == Boxing::Reference => {
                Step::Move(unary)
            }
            Op::Unbox(_) => Step::Unbox(unary),
            Op::IsBox(class) => Step::IsBox(class, unary),
            Op::IsHeap => Step::IsHeap(unary),
            Op::Call(callee) => self.call(callee, to, &instruction.arguments),
            Op::Catch => Step::Catch(to),
            Op::Reraise => Step::Reraise(a),
        })
    }

    fn call(&mut self, callee: Callee, to: Register, operands: &[Value]) -> Step {
        let passed = &operands[usize::from(callee.is_dispatched())..];
        let call = Call { to, first: self.out.arguments.len() as u32, count: passed.len() as u32 };
        self.out.arguments.extend(passed.iter().map(|&value| self.registers.of(value)));
        match callee {
            Callee::Direct(function) => Step::CallDirect(function, call),
            Callee::Method(selector) => Step::CallMethod(selector, self.registers.of(operands[0]), call),
            Callee::Indirect => Step::CallIndirect(self.registers.of(operands[0]), call),
            Callee::Native(native) => Step::CallNative(call, native),
            Callee::Host(host) => Step::CallHost(host, call),
        }
    }
}

fn wrapping(op: IntegerOp) -> fn(Binary) -> Step {
    match op {
        IntegerOp::Add => Step::Add,
        IntegerOp::Subtract => Step::Subtract,
        IntegerOp::Multiply => Step::Multiply,
        IntegerOp::Divide => Step::Divide,
        IntegerOp::Remainder => Step::Remainder,
        IntegerOp::And => Step::And,
        IntegerOp::Or => Step::Or,
        IntegerOp::Xor => Step::Xor,
        IntegerOp::ShiftLeft => Step::ShiftLeft,
        IntegerOp::ShiftRightUnsigned => Step::ShiftRightUnsigned,
        IntegerOp::ShiftRightSigned => Step::ShiftRightSigned,
    }
}

fn checked(op: CheckedOp) -> fn(Binary) -> Step {
    match op {
        CheckedOp::Add => Step::CheckedAdd,
        CheckedOp::Subtract => Step::CheckedSubtract,
        CheckedOp::Multiply => Step::CheckedMultiply,
        CheckedOp::Divide => Step::CheckedDivide,
        CheckedOp::Remainder => Step::CheckedRemainder,
    }
}

fn arithmetic(op: FloatOp) -> fn(Binary) -> Step {
    match op {
        FloatOp::Add => Step::FloatAdd,
        FloatOp::Subtract => Step::FloatSubtract,
        FloatOp::Multiply => Step::FloatMultiply,
        FloatOp::Divide => Step::FloatDivide,
    }
}

fn get_element(storage: Storage, element: Element) -> Step {
    match storage {
        Storage::I64 | Storage::Float | Storage::Reference => Step::GetWord(element),
        Storage::U8 | Storage::Boolean => Step::GetByte(element),
        _ => Step::GetElement(storage, element),
    }
}

fn set_element(storage: Storage, element: Element) -> Step {
    match storage.size() {
        8 => Step::SetWord(element),
        1 => Step::SetByte(element),
        _ => Step::SetElement(storage, element),
    }
}
