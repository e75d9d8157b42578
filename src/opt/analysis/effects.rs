//! What an instruction, a block or a whole call may write.
//!
//! Memory is divided by type: each field, each global and each kind of element is a region of its own, and the
//! lengths and addresses of arrays are one more. A set of regions is 128 bits, so in a large program some fields
//! share a bit, which costs only precision.

use std::ops::{BitOr, BitOrAssign};

use cranelift_entity::EntityRef;
use smallvec::SmallVec;
use vidi_runtime::native::Effect;

use crate::ir::{BlockData, Callee, Function, Instruction, IntegerOp, Op, Program, Value, VectorOp};

pub const REGION_COUNT: usize = 128;
const ARRAY_SHAPES: usize = 0;
const FIRST_ELEMENTS: usize = 1;
const FIRST_VARIABLE: usize = 11;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Regions(u128);

impl Regions {
    pub const ALL: Self = Self(u128::MAX);
    const ELEMENTS: Self = Self((1 << FIRST_VARIABLE) - (1 << FIRST_ELEMENTS));

    fn only(region: usize) -> Self {
        Self(1 << region)
    }

    pub fn contains(self, region: usize) -> bool {
        self.0 >> region & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        let remaining = std::iter::successors(Some(self.0), |bits| Some(bits & bits.wrapping_sub(1)));
        remaining.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize)
    }
}

impl BitOr for Regions {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Regions {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Summary {
    writes: Regions,
    /// It touches memory or the world outside, so two equal calls may differ.
    is_impure: bool,
}

pub struct Effects {
    /// The number of each class's first field, when the globals and then all fields are counted through.
    first_field: Vec<usize>,
    /// One for each function, then each selector, then one for all indirect calls.
    summaries: Vec<Summary>,
    first_selector: usize,
}

impl Effects {
    pub fn new(program: &Program) -> Self {
        let mut next = program.globals.len();
        let first_field = program.classes.iter().map(|(class, _)| {
            let first = next;
            next += program.classes.fields(class).len();
            first
        });
        let first_selector = program.functions.len();
        let summaries = vec![Summary::default(); first_selector + program.selectors.len() + 1];
        let mut effects = Self { first_field: first_field.collect(), summaries, first_selector };
        effects.summaries = effects.summarise(program);
        effects
    }

    /// Starts from what each function does itself, and passes that on to its callers until nothing changes.
    fn summarise(&self, program: &Program) -> Vec<Summary> {
        let mut summaries = self.summaries.clone();
        let mut callers = vec![Vec::new(); summaries.len()];
        for (caller, function) in program.functions.iter().enumerate() {
            summaries[caller] = self.own_summary(function);
            for instruction in function.blocks.values().flat_map(|data| &data.instructions) {
                match instruction.op {
                    Op::Function(target) => callers[target.0 as usize].push(summaries.len() - 1),
                    Op::Call(callee) => self.node(callee).into_iter().for_each(|node| callers[node].push(caller)),
                    _ => {}
                }
            }
        }
        for (selector, data) in program.selectors.iter() {
            for (_, target) in &data.targets {
                callers[target.0 as usize].push(self.first_selector + selector.index());
            }
        }
        let mut pending: Vec<usize> = (0..summaries.len()).collect();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                let (old, added) = (summaries[caller], summaries[callee]);
                summaries[caller] =
                    Summary { writes: old.writes | added.writes, is_impure: old.is_impure || added.is_impure };
                pending.extend((summaries[caller] != old).then_some(caller));
            }
        }
        summaries
    }

    fn own_summary(&self, function: &Function) -> Summary {
        let mut summary = Summary::default();
        for data in function.blocks.values() {
            summary.writes |= self.writes_except(data, |op| op == Op::Catch);
            summary.is_impure |= data.instructions.iter().any(|instruction| match instruction.op {
                Op::Call(Callee::Native(native)) => native.effect != Effect::Pure,
                Op::Push(_) | Op::Pop(_) | Op::Call(Callee::Host(_)) => true,
                op => op.is_creation() || self.region(op).is_some(),
            });
        }
        summary
    }

    fn node(&self, callee: Callee) -> Option<usize> {
        match callee {
            Callee::Direct(function) => Some(function.0 as usize),
            Callee::Method(selector) => Some(self.first_selector + selector.index()),
            Callee::Indirect => Some(self.summaries.len() - 1),
            Callee::Native(_) | Callee::Host(_) => None,
        }
    }

    /// The region that a load reads or a store writes.
    pub fn region(&self, op: Op) -> Option<usize> {
        let variable = |number: usize| FIRST_VARIABLE + number % (REGION_COUNT - FIRST_VARIABLE);
        Some(match op {
            Op::Length | Op::Elements => ARRAY_SHAPES,
            Op::GetElement(storage) | Op::SetElement(storage) => FIRST_ELEMENTS + storage as usize,
            Op::GetGlobal(global) | Op::SetGlobal(global) => variable(global.index()),
            Op::GetField(field) | Op::SetField(field) => {
                variable(self.first_field[field.class.0 as usize] + field.index as usize)
            }
            _ => return None,
        })
    }

    pub fn writes(&self, op: Op) -> Regions {
        match op {
            Op::SetElement(_) | Op::SetGlobal(_) | Op::SetField(_) => {
                self.region(op).map_or(Regions::ALL, Regions::only)
            }
            Op::Push(_) | Op::Pop(_) => Regions::only(ARRAY_SHAPES),
            Op::Vector(VectorOp::Store, _) => Regions::ELEMENTS,
            // A handler stands for whatever its region did before it raised.
            Op::Catch | Op::Call(Callee::Host(_)) => Regions::ALL,
            Op::Call(Callee::Native(native)) => match native.effect {
                Effect::Pure | Effect::Reads | Effect::External => Regions::default(),
                Effect::WritesElements => Regions::ELEMENTS,
                Effect::ResizesArrays => Regions::ELEMENTS | Regions::only(ARRAY_SHAPES),
                Effect::Anything => Regions::ALL,
            },
            Op::Call(callee) => self.node(callee).map_or(Regions::ALL, |node| self.summaries[node].writes),
            _ => Regions::default(),
        }
    }

    /// What the block may change of the memory that existed before it.
    pub fn block_writes(&self, data: &BlockData) -> Regions {
        self.writes_except(data, |_| false)
    }

    fn writes_except(&self, data: &BlockData, is_ignored: impl Fn(Op) -> bool) -> Regions {
        let mut fresh = FreshObjects::default();
        let writers = data.instructions.iter().filter(|it| !fresh.is_initialised_by(it) && !is_ignored(it.op));
        writers.fold(Regions::default(), |regions, instruction| regions | self.writes(instruction.op))
    }

    /// Whether an equal call that has returned already gives this one's result.
    pub fn is_repeatable(&self, callee: Callee) -> bool {
        match callee {
            Callee::Native(native) => native.effect == Effect::Pure,
            _ => self.node(callee).is_some_and(|node| !self.summaries[node].is_impure),
        }
    }
}

/// The objects made in this block that no other value can refer to yet.
#[derive(Default)]
pub struct FreshObjects(SmallVec<[Value; 4]>);

impl FreshObjects {
    /// Takes each instruction of a block in turn, and says whether it stores into a fresh object.
    pub fn is_initialised_by(&mut self, instruction: &Instruction) -> bool {
        let is_access = matches!(instruction.op, Op::SetField(_) | Op::GetField(_) | Op::CheckNil);
        self.0.retain(|object| !instruction.arguments[usize::from(is_access)..].contains(object));
        if let Op::New(_) = instruction.op {
            self.0.truncate(3);
            self.0.insert_many(0, instruction.result);
        }
        matches!(instruction.op, Op::SetField(_)) && self.0.contains(&instruction.arguments[0])
    }
}

/// Whether it only computes, and is harmless on any operands, so that it may run where it would not have.
pub fn is_speculable(op: Op) -> bool {
    match op {
        Op::Wrapping(op) => !matches!(op, IntegerOp::Divide | IntegerOp::Remainder),
        Op::Integer(_) | Op::Float(_) | Op::Boolean(_) | Op::Nil | Op::Text(_) | Op::Function(_) => true,
        Op::Arithmetic(_) | Op::Unary(_) | Op::Compare(_) | Op::Not | Op::Select | Op::IntegerToFloat => true,
        Op::IsBox(_) | Op::IsHeap | Op::DerivesFrom(_) => true,
        _ => false,
    }
}

/// The load that reads what this store writes.
pub fn matching_load(store: Op) -> Option<Op> {
    match store {
        Op::SetGlobal(global) => Some(Op::GetGlobal(global)),
        Op::SetField(field) => Some(Op::GetField(field)),
        Op::SetElement(storage) => Some(Op::GetElement(storage)),
        _ => None,
    }
}
