//! The dispatch loop: what each step of bytecode does. It is one function, so that going from one step to the next
//! takes no call.

use vidi_runtime::raw::{Cursor, Frame};
use vidi_runtime::{Array, Elements, Object, Raised, Runtime, Text, Value};

use super::bytecode::{Binary, Element, Offset, Register, Step, Switch, Test, Unary};
use super::calls::{Activation, Invocation};
use crate::execution::{Tracker, raise};
use crate::ir::{CheckedOp, ClassId, FloatOp, FunctionId, IntegerOp, Op, Storage};

/// Why stepping stopped, other than for a new failure.
pub enum Event {
    Return(u64),
    /// The loop of this number is hot.
    Hot(u32),
    /// A failure continues, and its trace has this call in it already.
    Unwind,
}

impl<'a, T: Tracker> Invocation<'a, T> {
    /// # Safety
    /// `running` must be this thread's running call, as [`Invocation::run`] started it. Its bytecode comes from well-formed
    /// IR, so each step names registers of the frame, finds words of the right kind in them, and jumps inside the code.
    #[inline(always)]
    pub unsafe fn advance(&mut self, running: &mut Activation<'a>) -> Result<Event, Raised> {
        let tracker = self.tracker;
        loop {
            let frame = running.frame;
            let cursor = &mut running.cursor;
            let registers = Registers(frame);
            let step = cursor.fetch();
            tracker.reach(std::ptr::from_ref(step).addr());
            match *step {
                Step::Move(step) => registers.map(step, |word| word),
                Step::Add(step) => registers.wrapping(IntegerOp::Add, step),
                Step::Subtract(step) => registers.wrapping(IntegerOp::Subtract, step),
                Step::Multiply(step) => registers.wrapping(IntegerOp::Multiply, step),
                Step::Divide(step) => registers.wrapping(IntegerOp::Divide, step),
                Step::Remainder(step) => registers.wrapping(IntegerOp::Remainder, step),
                Step::And(step) => registers.wrapping(IntegerOp::And, step),
                Step::Or(step) => registers.wrapping(IntegerOp::Or, step),
                Step::Xor(step) => registers.wrapping(IntegerOp::Xor, step),
                Step::ShiftLeft(step) => registers.wrapping(IntegerOp::ShiftLeft, step),
                Step::ShiftRightUnsigned(step) => registers.wrapping(IntegerOp::ShiftRightUnsigned, step),
                Step::ShiftRightSigned(step) => registers.wrapping(IntegerOp::ShiftRightSigned, step),
                Step::CheckedAdd(step) => registers.checked(self.runtime, CheckedOp::Add, step)?,
                Step::CheckedSubtract(step) => registers.checked(self.runtime, CheckedOp::Subtract, step)?,
                Step::CheckedMultiply(step) => registers.checked(self.runtime, CheckedOp::Multiply, step)?,
                Step::CheckedDivide(step) => registers.checked(self.runtime, CheckedOp::Divide, step)?,
                Step::CheckedRemainder(step) => registers.checked(self.runtime, CheckedOp::Remainder, step)?,
                Step::FloatAdd(step) => registers.arithmetic(FloatOp::Add, step),
                Step::FloatSubtract(step) => registers.arithmetic(FloatOp::Subtract, step),
                Step::FloatMultiply(step) => registers.arithmetic(FloatOp::Multiply, step),
                Step::FloatDivide(step) => registers.arithmetic(FloatOp::Divide, step),
                Step::FloatUnary(op, step) => registers.map(step, |word| op.apply(f64::from_bits(word)).to_bits()),
                Step::Compare(comparison, Binary { to, a, b }) => {
                    frame.set(to, comparison.apply(registers.integer(a), registers.integer(b)).into());
                }
                Step::FloatCompare(comparison, Binary { to, a, b }) => {
                    frame.set(to, comparison.apply(registers.float(a), registers.float(b)).into());
                }
                Step::Not(step) => registers.map(step, |word| word ^ 1),
                Step::Select(condition, Binary { to, a, b }) => {
                    frame.set(to, frame.get(if frame.get(condition) != 0 { a } else { b }));
                }
                Step::IntegerToFloat(step) => registers.map(step, |word| (word as i64 as f64).to_bits()),
                Step::FloatToInteger(Unary { to, from }) => {
                    let (float, least) = (registers.float(from), i64::MIN as f64);
                    registers.check(self.runtime, (least..-least).contains(&float), Op::FloatToInteger, [from; 3])?;
                    frame.set(to, float as i64 as u64);
                }

                Step::CheckRange { value, min, max, class } => {
                    let fits = (registers.integer(min)..=registers.integer(max)).contains(&registers.integer(value));
                    registers.check(self.runtime, fits, Op::CheckRange(class), [value; 3])?;
                }
                Step::CheckIndex { offset, length, first } => {
                    let fits = frame.get(offset) < frame.get(length);
                    registers.check(self.runtime, fits, Op::CheckIndex, [offset, length, first])?;
                }
                Step::CheckNil(value) => {
                    registers.check(self.runtime, frame.get(value) != 0, Op::CheckNil, [value; 3])?
                }
                Step::CheckDivisor(value) => {
                    registers.check(self.runtime, registers.float(value) != 0.0, Op::CheckDivisor, [value; 3])?;
                }

                Step::GetGlobal { to, global } => frame.set(to, self.runtime.global(global as usize)),
                Step::SetGlobal { from, global } => self.runtime.set_global(global as usize, frame.get(from)),
                Step::New { to, class } => frame.set(to, self.runtime.new_object(class)?.bits()),
                Step::GetField { to, object, index } => frame.set(to, registers.object(object).field(index as usize)),
                Step::SetField { from, object, index } => {
                    registers.object(object).set_field(index as usize, frame.get(from))
                }
                Step::ClassOf(step) => registers.map(step, |word| Object::from_bits(word).class().0.into()),
                Step::DerivesFrom(ancestor, step) => {
                    registers
                        .map(step, |word| self.context.hierarchy().derives_from(ClassId(word as u32), ancestor).into());
                }

                Step::NewArray(to, short) => {
                    let array = self.runtime.new_array(short.class, short.count.into())?;
                    frame.set(to, if short.is_sized { array.make_sized(0) } else { array }.bits());
                }
                Step::Length(step) => registers.map(step, |word| Array::from_bits(word).length() as u64),
                Step::Elements(step) => registers.map(step, |word| Array::from_bits(word).elements().0),
                Step::GetWord(step) => registers.get_element(Storage::I64, step),
                Step::SetWord(step) => registers.set_element(Storage::I64, step),
                Step::GetByte(step) => registers.get_element(Storage::U8, step),
                Step::SetByte(step) => registers.set_element(Storage::U8, step),
                Step::GetElement(storage, step) => registers.get_element(storage, step),
                Step::SetElement(storage, step) => registers.set_element(storage, step),
                Step::Push { array, value } => {
                    self.runtime.push(Array::from_bits(frame.get(array)), frame.get(value))?
                }
                Step::Pop(array) => self.runtime.pop(Array::from_bits(frame.get(array)))?,
                Step::TextLength(step) => registers.map(step, |word| Text::from_bits(word).length() as u64),
                Step::TextAt(Binary { to, a, b }) => {
                    frame.set(to, Text::from_bits(frame.get(a)).at(frame.get(b) as usize).into())
                }
                Step::TextIsWide(step) => registers.map(step, |word| Text::from_bits(word).is_wide().into()),
                Step::TextStart(step) => registers.map(step, |word| Text::from_bits(word).start() as u64),
                Step::Seal(text) => Text::from_bits(frame.get(text)).seal(),

                Step::Box(class, Unary { to, from }) => {
                    frame.set(to, self.runtime.box_word(class, frame.get(from))?.bits())
                }
                Step::Unbox(step) => registers.map(step, |word| Value::from_bits(word).unbox()),
                Step::IsBox(class, step) => {
                    registers.map(step, |word| (Value::from_bits(word).class() == class).into())
                }
                Step::IsHeap(step) => registers.map(step, |word| Value::from_bits(word).is_heap().into()),

                Step::CallDirect(function, call) => self.call(running, function, call)?,
                Step::CallMethod(selector, class, call) => {
                    let method = self.context.hierarchy().method(
                        &self.context.program,
                        selector,
                        ClassId(frame.get(class) as u32),
                    );
                    self.call(running, method.expect("a method is called only on a class that has it"), call)?;
                }
                Step::CallIndirect(function, call) => {
                    self.call(running, FunctionId(frame.get(function) as u32), call)?
                }
                Step::CallNative(call, native) => frame.set(call.to, self.call_native(*running, native, call)?),
                Step::CallHost(host, call) => frame.set(call.to, self.call_host(*running, host, call)?),
                Step::Catch(to) => match self.catch(*running) {
                    Ok(exception) => frame.set(to, exception),
                    Err(Raised) => return Ok(Event::Unwind),
                },
                Step::Reraise(exception) => {
                    self.reraise(*running, Value::from_bits(frame.get(exception)));
                    return Ok(Event::Unwind);
                }

                Step::Jump(offset) => cursor.jump(offset),
                Step::JumpIf(condition, offset) => jump_if(cursor, frame.get(condition) != 0, offset),
                Step::JumpUnless(condition, offset) => jump_if(cursor, frame.get(condition) == 0, offset),
                Step::JumpIfEqual(test) => registers.test_integers(cursor, test, i64::eq),
                Step::JumpIfNotEqual(test) => registers.test_integers(cursor, test, i64::ne),
                Step::JumpIfLess(test) => registers.test_integers(cursor, test, i64::lt),
                Step::JumpIfLessOrEqual(test) => registers.test_integers(cursor, test, i64::le),
                Step::JumpOnFloatEqual(when, test) => registers.test_floats(cursor, test, when, f64::eq),
                Step::JumpOnFloatLess(when, test) => registers.test_floats(cursor, test, when, f64::lt),
                Step::JumpOnFloatLessOrEqual(when, test) => registers.test_floats(cursor, test, when, f64::le),
                Step::Switch { value, table } => {
                    cursor.jump(find_case(&running.code.switches[table as usize], registers.integer(value)))
                }
                Step::Return(result) => return Ok(Event::Return(frame.get(result))),
                Step::Loop(number) => {
                    self.runtime.poll()?;
                    if running.code.loops.as_ref().is_some_and(|loops| loops.count_iteration(number)) {
                        return Ok(Event::Hot(number));
                    }
                }
                Step::Count(counter) => running.code.recorder.count(counter),
                Step::NoteReceiver { call, class } => {
                    running.code.recorder.note_receiver(call, ClassId(frame.get(class) as u32))
                }
                Step::Poll => self.runtime.poll()?,
                Step::Check(number) => self.check(*running, number)?,
                Step::Unreachable => unreachable!("an instruction that always raises did not"),
            }
        }
    }
}

#[inline(always)]
fn jump_if(cursor: &mut Cursor<Step>, condition: bool, offset: Offset) {
    if condition {
        // Keeps this a branch, which the processor predicts. A conditional move would stall the next fetch.
        std::hint::black_box(());
        cursor.jump(offset);
    }
}

fn find_case(switch: &Switch, value: i64) -> Offset {
    switch.cases.binary_search_by_key(&value, |&(case, _)| case).map_or(switch.otherwise, |found| switch.cases[found].1)
}

/// A frame, read and written by type.
///
/// # Safety
/// Each method must be given operands of the running step, whose registers [`Invocation::advance`] requires to be
/// valid.
#[derive(Clone, Copy)]
struct Registers(Frame);

impl Registers {
    #[inline(always)]
    unsafe fn integer(self, register: Register) -> i64 {
        self.0.get(register) as i64
    }

    #[inline(always)]
    unsafe fn float(self, register: Register) -> f64 {
        f64::from_bits(self.0.get(register))
    }

    #[inline(always)]
    unsafe fn object(self, register: Register) -> Object {
        Object::from_bits(self.0.get(register))
    }

    #[inline(always)]
    unsafe fn map(self, Unary { to, from }: Unary, operation: impl FnOnce(u64) -> u64) {
        self.0.set(to, operation(self.0.get(from)));
    }

    #[inline(always)]
    unsafe fn wrapping(self, op: IntegerOp, Binary { to, a, b }: Binary) {
        self.0.set(to, op.apply(self.integer(a), self.integer(b)).expect("a division is checked first") as u64);
    }

    #[inline(always)]
    unsafe fn checked(self, runtime: &mut Runtime, op: CheckedOp, Binary { to, a, b }: Binary) -> Result<(), Raised> {
        let result = op.apply(self.integer(a), self.integer(b));
        self.0.set(to, result.ok_or_else(|| self.raise(runtime, Op::Checked(op), [a, b, b]))? as u64);
        Ok(())
    }

    #[inline(always)]
    unsafe fn arithmetic(self, op: FloatOp, Binary { to, a, b }: Binary) {
        self.0.set(to, op.apply(self.float(a), self.float(b)).to_bits());
    }

    #[inline(always)]
    unsafe fn check(
        self,
        runtime: &mut Runtime,
        holds: bool,
        check: Op,
        operands: [Register; 3],
    ) -> Result<(), Raised> {
        if holds { Ok(()) } else { Err(self.raise(runtime, check, operands)) }
    }

    #[cold]
    #[inline(never)]
    unsafe fn raise(self, runtime: &mut Runtime, check: Op, operands: [Register; 3]) -> Raised {
        raise(runtime, check, operands.map(|register| self.0.get(register)))
    }

    #[inline(always)]
    unsafe fn get_element(self, storage: Storage, Element { value, address, offset }: Element) {
        self.0.set(value, Elements(self.0.get(address)).get(storage, self.0.get(offset) as usize));
    }

    #[inline(always)]
    unsafe fn set_element(self, storage: Storage, Element { value, address, offset }: Element) {
        Elements(self.0.get(address)).set(storage, self.0.get(offset) as usize, self.0.get(value));
    }

    #[inline(always)]
    unsafe fn test_integers(
        self,
        cursor: &mut Cursor<Step>,
        Test { a, b, offset }: Test,
        holds: fn(&i64, &i64) -> bool,
    ) {
        jump_if(cursor, holds(&self.integer(a), &self.integer(b)), offset);
    }

    #[inline(always)]
    unsafe fn test_floats(
        self,
        cursor: &mut Cursor<Step>,
        Test { a, b, offset }: Test,
        when: bool,
        holds: fn(&f64, &f64) -> bool,
    ) {
        jump_if(cursor, holds(&self.float(a), &self.float(b)) == when, offset);
    }
}
