//! The checking interpreter, a sanitiser for the optimiser: runs code as it was optimised for the JIT, and tests all
//! that the code takes on trust.
//!
//! Before each load or store it looks at the heap, for the class, the field, the bounds and the kind of element. After
//! each definition it tests the value against its type and its range, and so it tests every proof. A wrong rewrite is
//! then caught the first time that it matters, and not only when it happens to hit an unmapped page.
//!
//! Each value has a register to itself here, so that the array behind an address can still be found.

use cranelift_entity::SecondaryMap;
use vidi_runtime::raw::Frame;
use vidi_runtime::{Inspection, Raised, Runtime, Stop};

use super::bytecode::Register;
use super::registers::Registers;
use super::vectors;
use crate::ir::{
    Accessed, Block, ClassId, Definitions, Function, Graph, Instruction, Listing, Op, Program, Reference, References,
    Referent, Shape, Storage, Type, Value,
};

/// Where a test is made.
#[derive(Clone, Copy)]
pub enum TestPoint {
    /// The block's parameters have their values.
    Entry(Block),
    Before(Block, u32),
    After(Block, u32),
}

pub struct AccessChecker {
    function: Function,
    definitions: Definitions,
    references: References,
    registers: SecondaryMap<Value, Register>,
}

/// One test, with the frame and the heap that it looks at.
struct Test<'a> {
    checker: &'a AccessChecker,
    program: &'a Program,
    runtime: &'a Runtime,
    frame: Frame,
}

type Verdict = Result<(), String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

impl AccessChecker {
    pub fn new(program: &Program, function: &Function, graph: &Graph, assigned: &Registers) -> Self {
        let mut registers = SecondaryMap::new();
        function.values.keys().for_each(|value| registers[value] = assigned.of(value));
        Self {
            function: function.clone(),
            definitions: Definitions::new(function, graph),
            references: References::new(program, function, graph),
            registers,
        }
    }

    /// Whether anything is tested before the instruction runs.
    pub fn tests_before(op: Op) -> bool {
        op.properties().accessed != Accessed::Unconstrained || matches!(op, Op::InBounds(_) | Op::Vector(..))
    }

    /// Whether anything is tested about the value once it is defined.
    pub fn tests_after(function: &Function, value: Value) -> bool {
        matches!(function.values[value], Type::Reference | Type::Boolean) || function.bounds.contains_key(&value)
    }

    /// Stops the script with an internal error if the test fails. It also carries out the operations on vectors.
    ///
    /// # Safety
    /// `frame` is that of a call of the checker's function on this runtime, which has come to `point`.
    pub unsafe fn check(
        &self,
        program: &Program,
        runtime: &mut Runtime,
        frame: Frame,
        point: TestPoint,
    ) -> Result<(), Raised> {
        let test = Test { checker: self, program, runtime, frame };
        let (TestPoint::Entry(block) | TestPoint::Before(block, _) | TestPoint::After(block, _)) = point;
        let data = &self.function.blocks[block];
        let (instruction, verdict) = match point {
            TestPoint::Entry(_) => (None, data.parameters.iter().try_for_each(|&parameter| test.definition(parameter))),
            TestPoint::Before(_, at) => (Some(at), test.access(&data.instructions[at as usize])),
            TestPoint::After(_, at) => {
                (Some(at), data.instructions[at as usize].result.map_or(Ok(()), |it| test.definition(it)))
            }
        };
        verdict.map_err(|fault| {
            let listing = Listing { program, function: &self.function };
            let quote = |at: u32| format!("`{}` ", listing.instruction(&data.instructions[at as usize]));
            let (name, quoted) = (&self.function.name, instruction.map(quote).unwrap_or_default());
            runtime.stop(Stop::Panic(format!("unsafe code in {block} of {name}: {quoted}{fault}\n{listing}")))
        })
    }
}

impl Test<'_> {
    fn word(&self, value: Value) -> u64 {
        // SAFETY: the frame has a register for each value of the function.
        unsafe { self.frame.get(self.checker.registers[value]) }
    }

    fn inspect(&self, value: Value) -> Result<Inspection, String> {
        let word = self.word(value);
        self.runtime.inspect(word).ok_or_else(|| format!("finds {word:#x} in {value}, which is no value"))
    }

    fn definition(&self, value: Value) -> Verdict {
        let (function, word) = (&self.checker.function, self.word(value));
        match (function.values[value], function.bounds.get(&value)) {
            (Type::Reference, _) => self.has_type(value, self.checker.references[value]),
            (Type::Boolean, _) => require(word <= 1, || format!("finds {word} in {value}, which is no Boolean")),
            (Type::Integer, Some(&(min, max))) => require((min..=max).contains(&(word as i64)), || {
                format!("finds {} in {value}, which is not within {min}..{max}", word as i64)
            }),
            (Type::Integer | Type::Float | Type::Address | Type::Vector, _) => Ok(()),
        }
    }

    fn has_type(&self, value: Value, wanted: Reference) -> Verdict {
        let (program, found) = (self.program, self.inspect(value)?);
        let has_it = match wanted.referent {
            _ if found.class == ClassId::NIL => wanted.may_be_nil,
            Referent::Heap => found.is_on_heap,
            Referent::Collection(class) if let Some(&count) = program.fixed_counts.get(&class) => {
                // An array may be seen as sized while its own class is the growable one.
                let growable = program.classes.ancestry(class).find(|it| !program.fixed_counts.contains_key(it));
                let layout = growable.map_or(Reference::NEVER, |it| program.instance_of(it));
                program.fits(program.instance_of(found.class), layout) && found.length as i64 == count
            }
            _ => program.fits(program.instance_of(found.class), wanted),
        };
        require(has_it, || {
            let wanted = Listing { program, function: &self.checker.function }.reference(wanted);
            format!("finds {} in {value}, which should be {wanted}", program.classes[found.class].name)
        })
    }

    fn access(&self, instruction: &Instruction) -> Verdict {
        let arguments = &instruction.arguments[..];
        match instruction.op.properties().accessed {
            Accessed::Unconstrained => {}
            Accessed::Heap => self.has_type(arguments[0], Reference::HEAP)?,
            Accessed::Object(class) => self.has_type(arguments[0], Reference::to(Referent::Object(class)))?,
            Accessed::Text => self.has_type(arguments[0], Reference::TEXT)?,
            Accessed::Box(class) => self.has_type(arguments[0], self.program.instance_of(class))?,
            Accessed::Array(storage) => self.array(arguments[0], |own| storage.is_none_or(|it| it == own))?,
            Accessed::Element(storage) => self.element(instruction, storage)?,
            Accessed::Character => {
                self.has_type(arguments[0], Reference::TEXT)?;
                self.within(arguments[1], 1, arguments[0])?;
            }
        }
        match instruction.op {
            Op::InBounds(_) => self.within(arguments[0], 1, arguments[1]),
            Op::Pop(_) => require(self.inspect(arguments[0])?.length > 0, || "finds the array empty".to_owned()),
            Op::SetElement(storage) | Op::Push(storage) => self.stored(storage, arguments[arguments.len() - 1]),
            Op::Vector(op, lanes) => {
                let words: Vec<_> = arguments.iter().map(|&argument| self.word(argument)).collect();
                // SAFETY: a load or a store has just been found to lie within its array.
                let lane = unsafe { vectors::perform(op, lanes, instruction, &words) };
                if let Some((result, word)) = instruction.result.zip(lane) {
                    // SAFETY: the frame has a register for each value of the function, and this one holds a Float.
                    unsafe { self.frame.set(self.checker.registers[result], word) };
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn array(&self, array: Value, suits: impl Fn(Storage) -> bool) -> Verdict {
        let found = self.inspect(array)?;
        let class = &self.program.classes[found.class];
        let is_suitable = matches!(class.shape, Shape::Array { .. }) && found.storage.is_some_and(suits);
        require(is_suitable, || format!("finds {} in {array}, which is no array of such elements", class.name))
    }

    fn element(&self, access: &Instruction, storage: Storage) -> Verdict {
        let (address, offset) = (access.arguments[0], access.arguments[1]);
        // The only address that no instruction gives is that of the interpreter's own frame.
        let Some((op, [sequence, ..])) = self.checker.definitions.get(address) else { return Ok(()) };
        let (found, is_vector) = (self.inspect(sequence)?, matches!(access.op, Op::Vector(..)));
        match op {
            Op::TextStart => require(found.storage == Some(Storage::U8), || format!("finds {sequence} wide"))?,
            _ => self.array(sequence, |own| own == storage || (is_vector && own.size() == storage.size()))?,
        }
        require(found.elements == self.word(address), || format!("finds that the elements of {sequence} have moved"))?;
        self.within(offset, if is_vector { vectors::SIZE / storage.size() } else { 1 }, sequence)
    }

    fn within(&self, offset: Value, count: usize, sequence: Value) -> Verdict {
        let (start, length) = (self.word(offset) as i64, self.inspect(sequence)?.length);
        let is_inside = start >= 0 && start as usize + count <= length;
        require(is_inside, || format!("finds {start} in {offset}, but {sequence} has {length} elements"))
    }

    fn stored(&self, storage: Storage, value: Value) -> Verdict {
        let (word, unused) = (self.word(value), 64 - 8 * storage.size() as u32);
        let kept = match storage {
            Storage::I8 | Storage::I16 | Storage::I32 => ((word as i64) << unused >> unused) as u64,
            _ => word << unused >> unused,
        };
        require(kept == word, || format!("finds {} in {value}, which does not fit the element", word as i64))
    }
}
