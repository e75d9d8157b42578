//! Type-based alias analysis and mod/ref summaries: what an instruction, a block or a whole call may write.
//!
//! ```text
//! v1 = get_field P.x v0; set_field P.y v2, v3; call F; v4 = get_field P.x v0     v4 is v1, unless F may write P.x
//! ```
//!
//! Memory is divided into *regions*: one for each field, each global and each kind of element, and one for the lengths
//! and addresses of all arrays. The IR is typed and has no pointers into objects, so accesses to different regions
//! never overlap. A set of regions is 128 bits. In a large program some fields and globals share a bit, which only
//! makes more accesses seem to overlap.
//!
//! The summary of a function is the union of its own writes and its callees', taken to a fixed point over the call
//! graph. A method call may reach any implementation, and an indirect call any function whose address is taken. A
//! native declares what it writes, and a host function may write anything. A store into an object that the same block
//! has just made is left out, since no earlier load can have read it: see [`FreshObjects`].

use std::ops::{BitOr, BitOrAssign};

use cranelift_entity::EntityRef;
use smallvec::SmallVec;
use vidi_runtime::native::Effect;

use crate::ir::{BlockData, Callee, Function, Instruction, Memory, Op, Program, Value};

/// The bits of a set of regions. More would tell more fields apart, and make every set slower than two words.
pub const REGION_COUNT: usize = 128;
const ARRAY_SHAPES: usize = 0;
/// Each `Storage` has a region, from this one on.
const FIRST_ELEMENTS: usize = 1;
/// The globals and fields share the regions from this one on.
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

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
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
    /// The function reads or writes memory, allocates, or reaches the world outside, so two equal calls may differ.
    is_impure: bool,
}

pub struct Effects {
    /// The number of each class's first field, in a numbering of the globals and then all fields.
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
            for instruction in function.instructions() {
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
            summary.is_impure |= data.work().any(|instruction| match instruction.op {
                Op::Call(Callee::Native(native)) => native.effect != Effect::Pure,
                // A caught exception is a new object each time.
                Op::Call(Callee::Host(_)) | Op::Catch => true,
                // The summary of a callee is added to its callers' afterwards.
                Op::Call(Callee::Direct(_) | Callee::Method(_) | Callee::Indirect) => false,
                op => op.is_creation() || (self.reads(op) | self.writes(op)) != Regions::default(),
            });
        }
        summary
    }

    /// The position of the callee's summary. None for a native or a host function.
    fn node(&self, callee: Callee) -> Option<usize> {
        match callee {
            Callee::Direct(function) => Some(function.0 as usize),
            Callee::Method(selector) => Some(self.first_selector + selector.index()),
            Callee::Indirect => Some(self.summaries.len() - 1),
            Callee::Native(_) | Callee::Host(_) => None,
        }
    }

    /// The region that a load reads or a store writes.
    #[inline]
    pub fn region(&self, op: Op) -> Option<usize> {
        let properties = op.properties();
        self.region_of(properties.reads).or_else(|| self.region_of(properties.writes))
    }

    /// None unless the memory is exactly one region.
    #[inline]
    fn region_of(&self, memory: Memory) -> Option<usize> {
        let variable = |number: usize| FIRST_VARIABLE + number % (REGION_COUNT - FIRST_VARIABLE);
        match memory {
            Memory::ArrayShapes => Some(ARRAY_SHAPES),
            Memory::Elements(storage) => Some(FIRST_ELEMENTS + storage as usize),
            Memory::Global(global) => Some(variable(global.index())),
            Memory::Field(field) => Some(variable(self.first_field[field.class.0 as usize] + field.index as usize)),
            Memory::None | Memory::Locals | Memory::AllElements | Memory::OfCallee(_) | Memory::Everything => None,
        }
    }

    /// The regions that the operation may read. A call is taken to read all of them.
    pub fn reads(&self, op: Op) -> Regions {
        match op.properties().reads {
            Memory::OfCallee(_) => Regions::ALL,
            memory => self.regions_of(memory),
        }
    }

    /// The regions that the operation may write.
    #[inline]
    pub fn writes(&self, op: Op) -> Regions {
        self.regions_of(op.properties().writes)
    }

    /// The memory of a callee stands for the regions that the callee writes.
    #[inline]
    fn regions_of(&self, memory: Memory) -> Regions {
        match memory {
            Memory::None | Memory::Locals => Regions::default(),
            one @ (Memory::ArrayShapes | Memory::Elements(_) | Memory::Global(_) | Memory::Field(_)) => {
                self.region_of(one).map_or(Regions::ALL, Regions::only)
            }
            Memory::AllElements => Regions::ELEMENTS,
            Memory::Everything => Regions::ALL,
            Memory::OfCallee(Callee::Native(native)) => match native.effect {
                Effect::Pure | Effect::Reads | Effect::External => Regions::default(),
                Effect::WritesElements => Regions::ELEMENTS,
                Effect::ResizesArrays => Regions::ELEMENTS | Regions::only(ARRAY_SHAPES),
                Effect::Anything => Regions::ALL,
            },
            Memory::OfCallee(callee) => self.node(callee).map_or(Regions::ALL, |node| self.summaries[node].writes),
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

    /// Whether the callee is pure, so that a call may reuse the result of an earlier one with the same arguments.
    pub fn is_repeatable(&self, callee: Callee) -> bool {
        match callee {
            Callee::Native(native) => native.effect == Effect::Pure,
            _ => self.node(callee).is_some_and(|node| !self.summaries[node].is_impure),
        }
    }
}

/// The objects made in the current block that nothing else can refer to yet. Each entry pairs a value that names such
/// an object, perhaps under a proof, with the result of the object's `New`.
#[derive(Default)]
pub struct FreshObjects(SmallVec<[(Value, Value); 8]>);

impl FreshObjects {
    /// How many of the latest values are tracked. Each operand is searched for among them, which weighs against objects
    /// whose construction is deeply nested.
    const MOST_VALUES: usize = 8;

    /// Whether the instruction stores into a fresh object. It must be given every instruction of the block, in order.
    pub fn is_initialised_by(&mut self, instruction: &Instruction) -> bool {
        let is_access = matches!(instruction.op, Op::SetField(_) | Op::GetField(_) | Op::CheckNil | Op::Narrow(..));
        for &argument in instruction.arguments[usize::from(is_access)..].iter() {
            if let Some(escaped) = self.object(argument) {
                self.0.retain(|&mut (_, object)| object != escaped);
            }
        }
        let named = match instruction.op {
            Op::New(_) => instruction.result,
            Op::CheckNil | Op::Narrow(..) => self.object(instruction.arguments[0]),
            _ => None,
        };
        if let Some(entry) = instruction.result.zip(named) {
            // The oldest object is dropped under all its names at once. Otherwise it could escape unnoticed under a
            // name that is no longer tracked.
            if let Some(&(_, oldest)) = self.0.first().filter(|_| self.0.len() == Self::MOST_VALUES) {
                self.0.push(entry);
                self.0.retain(|&mut (_, object)| object != oldest);
            } else {
                self.0.push(entry);
            }
        }
        matches!(instruction.op, Op::SetField(_)) && self.object(instruction.arguments[0]).is_some()
    }

    fn object(&self, value: Value) -> Option<Value> {
        self.0.iter().find(|entry| entry.0 == value).map(|entry| entry.1)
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
