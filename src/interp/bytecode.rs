//! The form in which the interpreter runs a function: a flat list of steps over numbered registers.
//!
//! A frame holds the parameters, then the locals and constants, which every call copies from a template, and then
//! all other values. So every operand is a register, and no step has to ask what kind of operand it has.

use vidi_runtime::native::Native;

use super::checking::{AccessChecker, TestPoint};
use super::on_stack_replacement::Loops;
use super::recorder::Recorder;
use crate::execution::{FailureSite, Origin};
use crate::ir::{ClassId, Comparison, FloatUnaryOp, FunctionId, HostId, Selector, ShortArray, Storage};

pub type Register = u32;

/// The distance to a jump's target, in steps from the one after the jump.
pub type Offset = i32;

pub struct Bytecode {
    pub steps: Vec<Step>,
    /// One for each step.
    pub infos: Vec<StepInfo>,
    /// The argument lists of all calls.
    pub arguments: Vec<Register>,
    pub switches: Vec<Switch>,
    pub parameter_count: u32,
    /// The first contents of the locals and constants, in pairs so that a call copies sixteen bytes at a time.
    pub template: Vec<[u64; 2]>,
    pub frame_size: u32,
    pub origin: Origin,
    /// Has no counters unless the code is cold and may be compiled later.
    pub recorder: Recorder,
    /// Present in cold code with loops, whose iterations are counted for on-stack replacement.
    pub loops: Option<Loops>,
    /// Present in the checking interpreter, with the points at which it makes its tests.
    pub checker: Option<Box<(AccessChecker, Vec<TestPoint>)>>,
}

/// What is needed about a step only when it fails, and so is kept out of the dispatch loop's way.
pub struct StepInfo {
    pub failure: FailureSite,
    /// The position of the step that handles a failure.
    pub handler: Option<u32>,
}

pub struct Switch {
    /// Sorted by value.
    pub cases: Vec<(i64, Offset)>,
    pub otherwise: Offset,
}

#[derive(Clone, Copy)]
pub struct Unary {
    pub to: Register,
    pub from: Register,
}

#[derive(Clone, Copy)]
pub struct Binary {
    pub to: Register,
    pub a: Register,
    pub b: Register,
}

/// A comparison fused with the branch on its result.
#[derive(Clone, Copy)]
pub struct Test {
    pub a: Register,
    pub b: Register,
    pub offset: Offset,
}

#[derive(Clone, Copy)]
pub struct Element {
    pub value: Register,
    pub address: Register,
    pub offset: Register,
}

#[derive(Clone, Copy)]
pub struct Call {
    pub to: Register,
    /// A run of [`Bytecode::arguments`].
    pub first: u32,
    pub count: u32,
}

/// One instruction of bytecode. Each does what the IR operation of its name does. The common cases have a variant of
/// their own, since a second dispatch inside a step costs as much as another step.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Step {
    Move(Unary),
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Divide(Binary),
    Remainder(Binary),
    And(Binary),
    Or(Binary),
    Xor(Binary),
    ShiftLeft(Binary),
    ShiftRightUnsigned(Binary),
    ShiftRightSigned(Binary),
    CheckedAdd(Binary),
    CheckedSubtract(Binary),
    CheckedMultiply(Binary),
    CheckedDivide(Binary),
    CheckedRemainder(Binary),
    FloatAdd(Binary),
    FloatSubtract(Binary),
    FloatMultiply(Binary),
    FloatDivide(Binary),
    FloatUnary(FloatUnaryOp, Unary),
    Compare(Comparison, Binary),
    FloatCompare(Comparison, Binary),
    Not(Unary),
    Select(Register, Binary),
    IntegerToFloat(Unary),
    FloatToInteger(Unary),

    CheckRange {
        value: Register,
        min: Register,
        max: Register,
        class: ClassId,
    },
    CheckIndex {
        offset: Register,
        length: Register,
        first: Register,
    },
    CheckNil(Register),
    CheckDivisor(Register),

    GetGlobal {
        to: Register,
        global: u32,
    },
    SetGlobal {
        from: Register,
        global: u32,
    },
    New {
        to: Register,
        class: ClassId,
    },
    GetField {
        to: Register,
        object: Register,
        index: u32,
    },
    SetField {
        from: Register,
        object: Register,
        index: u32,
    },
    ClassOf(Unary),
    DerivesFrom(ClassId, Unary),

    NewArray(Register, ShortArray),
    Length(Unary),
    Elements(Unary),
    GetWord(Element),
    SetWord(Element),
    GetByte(Element),
    SetByte(Element),
    GetElement(Storage, Element),
    SetElement(Storage, Element),
    Push {
        array: Register,
        value: Register,
    },
    Pop(Register),
    TextLength(Unary),
    TextAt(Binary),
    TextIsWide(Unary),
    TextStart(Unary),
    Seal(Register),

    Box(ClassId, Unary),
    Unbox(Unary),
    IsBox(ClassId, Unary),
    IsHeap(Unary),

    CallDirect(FunctionId, Call),
    CallMethod(Selector, Register, Call),
    CallIndirect(Register, Call),
    CallNative(Call, &'static Native),
    CallHost(HostId, Call),
    Catch(Register),
    Reraise(Register),

    Jump(Offset),
    JumpIf(Register, Offset),
    JumpUnless(Register, Offset),
    JumpIfEqual(Test),
    JumpIfNotEqual(Test),
    JumpIfLess(Test),
    JumpIfLessOrEqual(Test),
    /// These three jump if the comparison's result is the given one: with NaN, "not less" is not "at least".
    JumpOnFloatEqual(bool, Test),
    JumpOnFloatLess(bool, Test),
    JumpOnFloatLessOrEqual(bool, Test),
    Switch {
        value: Register,
        table: u32,
    },
    Return(Register),
    /// Starts a loop that is counted, by its number in [`Bytecode::loops`].
    Loop(u32),
    /// Starts any other loop, if the script can be interrupted.
    Poll,
    /// Makes a test, by its number in [`Bytecode::checker`].
    Check(u32),
    /// Adds one to a counter of the [`Recorder`].
    Count(u32),
    /// Shows the [`Recorder`] the class that the next step calls a method on.
    NoteReceiver {
        call: u32,
        class: Register,
    },
    Unreachable,
}

impl Step {
    pub fn offset_mut(&mut self) -> Option<&mut Offset> {
        match self {
            Self::Jump(offset) | Self::JumpIf(_, offset) | Self::JumpUnless(_, offset) => Some(offset),
            Self::JumpIfEqual(test)
            | Self::JumpIfNotEqual(test)
            | Self::JumpIfLess(test)
            | Self::JumpIfLessOrEqual(test)
            | Self::JumpOnFloatEqual(_, test)
            | Self::JumpOnFloatLess(_, test)
            | Self::JumpOnFloatLessOrEqual(_, test) => Some(&mut test.offset),
            _ => None,
        }
    }
}
