//! The operations, each listed once with its operands.
//!
//! Only the checks, checked arithmetic and calls raise. A load or a store tests nothing: it takes values that carry
//! the proof that it is safe. A check gives such a value, and so does a proof, which cites a fact instead of testing.
//!
//! ```text
//! v2 = check_nil v1                 v2 is v1, known not to be nil
//! v3 = narrow Circle by test v2     on the edge where a test of its class passed
//! v4 = get_field Circle.Radius v3
//! ```
//!
//! A use cannot come before its definition, so no pass can move the load above the check or the test.

use vidi_runtime::native::Native;

use super::{ClassId, FunctionId, Global, HostId, Local, Reference, Selector, Storage, TextId, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Integer(i64),
    /// The bits of an `f64`, so that operations compare and hash exactly.
    Float(u64),
    Boolean(bool),
    Nil,
    Text(TextId),
    /// The integer that [`Callee::Indirect`] calls.
    Function(FunctionId),

    /// `(a, b)`. Never raises.
    Wrapping(IntegerOp),
    /// `(a, b)`. Raises `Overflow` or `DivideByZero`.
    Checked(CheckedOp),
    /// `(a, b)`, as IEEE 754 has it.
    Arithmetic(FloatOp),
    /// `(float)`
    Unary(FloatUnaryOp),
    /// `(a, b)` of one type: integers as signed, Floats as IEEE 754 has it. Booleans and references take only
    /// `Equal` and `NotEqual`, which compare their bits.
    Compare(Comparison),
    /// `(boolean)`
    Not,
    /// `(condition, if true, if false)`
    Select,
    /// `(integer)`
    IntegerToFloat,
    /// `(float)`, truncated. Raises `Overflow` for NaN and for what does not fit.
    FloatToInteger,

    /// `(integer)`. Raises `Overflow` unless it is within the bounds of this range class.
    CheckRange(ClassId),
    /// `(offset, length, first index, sequence)`: the offset, proved to be within the array or the text. Raises
    /// `IndexOutOfRange` unless `0 <= offset < length`. The first index is only for the message.
    CheckIndex,
    /// `(reference)`: the same, proved not to be nil. Raises `NilReference`.
    CheckNil,
    /// `(float)`. Raises `DivideByZero` for either zero.
    CheckDivisor,
    /// `(reference)`: the same, which has this type here.
    Narrow(Reference, Ground),
    /// `(offset, sequence)`: the offset, which is within the array or the text here.
    InBounds(Ground),

    GetLocal(Local),
    /// `(value)`
    SetLocal(Local),
    GetGlobal(Global),
    /// `(value)`
    SetGlobal(Global),

    /// An object whose fields are all zero bits. A front end stores a value in each field that is never nil, such as a
    /// text, before anything else can see the object.
    New(ClassId),
    /// `(object)`
    GetField(FieldRef),
    /// `(object, value)`
    SetField(FieldRef),
    /// `(heap value)`: its class, as an integer.
    ClassOf,
    /// `(class as an integer)`: whether it is this class or derives from it.
    DerivesFrom(ClassId),

    /// An array that counts from 0, whose elements are all zero bits. As for `New`, texts are stored before it is seen.
    NewArray(ShortArray),
    /// `(array)`
    Length,
    /// `(array)`: an address.
    Elements,
    /// `(address, offset)`
    GetElement(Storage),
    /// `(address, offset, value)`. The value fits the storage.
    SetElement(Storage),
    /// `(array, value)`. Appends; raises `InvalidCast` if the array is sized.
    Push(Storage),
    /// `(array)` that is not empty. Drops its last element; raises `InvalidCast` if the array is sized.
    Pop(Storage),
    /// On lanes of this storage. Only the optimiser emits it, and only for compiled code.
    Vector(VectorOp, Storage),
    /// `(text)`
    TextLength,
    /// `(text, offset)`: a character's code.
    TextAt,
    /// `(text)`: whether its characters take more than a byte each. Only the optimiser emits this and the next.
    TextIsWide,
    /// `(text)`: the address of its characters.
    TextStart,
    /// `(text)`. If it is a text builder, which a stub may change in place, this makes it an ordinary, immutable text.
    Seal,

    /// `(value)` of this class, as a reference. Integers of 48 bits, Floats, Booleans, characters, enumeration
    /// items and types go in a tag; wider integers and classes derived from a value type go on the heap.
    Box(ClassId),
    /// `(reference)` that is a box of exactly this class: the value in it.
    Unbox(ClassId),
    /// `(reference)`: whether it is a box of exactly this class.
    IsBox(ClassId),
    /// `(reference)`: whether [`Op::ClassOf`] can be asked, so neither nil nor a tag.
    IsHeap,

    /// `(arguments...)`. The types of the arguments and the result are those of the values.
    Call(Callee),
    /// The first instruction of a handler: takes the pending exception. A stop that scripts cannot catch (a limit,
    /// an exit) leaves the function instead.
    Catch,
    /// `(reference)` that a `Catch` gave. Raises it again, keeping the call stack of its first raise.
    Reraise,
}

/// Why the fact that a proof states is true. A front end that leaves a check out, or a pass that removes one, must say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ground {
    /// The branch that leads to the proof's block has tested it. The verifier checks that.
    Test,
    /// A test or a check has passed on every path to the proof. A pass may since have folded or merged that test.
    Earlier,
    /// It follows from the ranges of integers, as constants, comparisons and range analysis give them.
    Range,
    /// The guards in front of a versioned loop ensure it.
    Guard,
    /// No other class or function of the program can arrive at this call.
    Dispatch,
    /// It follows from the types of the source language, which the front end has checked.
    Typing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FunctionId),
    /// The first operand is the class to dispatch on, as an integer. It is not passed.
    Method(Selector),
    /// The first operand is the function, as an integer. It is not passed.
    Indirect,
    Native(&'static Native),
    Host(HostId),
}

/// A field, named by the class that introduces it, so two accesses can overlap only if these are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldRef {
    pub class: ClassId,
    /// Among all the fields of the class, inherited ones included.
    pub index: u32,
}

/// An array whose elements lie in the same allocation as its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShortArray {
    pub class: ClassId,
    pub storage: Storage,
    /// At most [`Self::MOST_ELEMENTS`].
    pub count: u8,
    pub is_sized: bool,
}

impl ShortArray {
    /// A longer array is made by a call. This weighs that call against the registers that scalar replacement would need
    /// for the elements.
    pub const MOST_ELEMENTS: u8 = 16;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntegerOp {
    Add,
    Subtract,
    Multiply,
    /// Only where the divisor is known not to be 0, nor -1 with the least dividend.
    Divide,
    /// On the same terms as `Divide`.
    Remainder,
    /// The three logical operations also take two Booleans.
    And,
    Or,
    Xor,
    /// Shift counts are taken modulo 64.
    ShiftLeft,
    ShiftRightUnsigned,
    ShiftRightSigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CheckedOp {
    Add,
    Subtract,
    Multiply,
    /// Truncates toward zero.
    Divide,
    /// Has the dividend's sign, and never overflows.
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatUnaryOp {
    Negate,
    Absolute,
    SquareRoot,
    Floor,
    Ceiling,
    Truncate,
    RoundToEven,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VectorOp {
    /// `(value)`, in every lane.
    Splat,
    /// `(float, float)`, in the two lanes.
    Pair,
    /// `(vector)`: the Float in this lane.
    Lane(u8),
    /// `(address, offset)`: the elements from there on.
    Load,
    /// `(address, offset, vector)`
    Store,
    /// `(a, b)`: addition, subtraction, multiplication or a logical operation, modulo the width of a lane.
    Wrapping(IntegerOp),
    /// `(a, b)`
    Arithmetic(FloatOp),
    /// `(vector)`
    Unary(FloatUnaryOp),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Op {
    /// The constant whose bits are all zero.
    pub fn zero(ty: Type) -> Self {
        match ty {
            Type::Integer | Type::Address | Type::Vector => Self::Integer(0),
            Type::Float => Self::Float(0),
            Type::Boolean => Self::Boolean(false),
            Type::Reference => Self::Nil,
        }
    }
}

impl Callee {
    /// Whether the first operand of the call chooses the function, and is not passed to it.
    pub fn is_dispatched(self) -> bool {
        match self {
            Self::Method(_) | Self::Indirect => true,
            Self::Direct(_) | Self::Native(_) | Self::Host(_) => false,
        }
    }

    /// Whether the call leads straight to a function of the program, and not into Rust.
    pub fn is_in_program(self) -> bool {
        match self {
            Self::Direct(_) | Self::Method(_) | Self::Indirect => true,
            Self::Native(_) | Self::Host(_) => false,
        }
    }
}

impl IntegerOp {
    /// The result, as the interpreter and constant folding compute it. None for a division that valid IR never reaches.
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide => a.checked_div(b)?,
            Self::Remainder => a.checked_rem(b)?,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft => a.wrapping_shl(b as u32),
            Self::ShiftRightUnsigned => (a as u64).wrapping_shr(b as u32) as i64,
            Self::ShiftRightSigned => a.wrapping_shr(b as u32),
        })
    }
}

impl CheckedOp {
    /// The operation that gives the same result whenever this one has any.
    pub fn unchecked(self) -> IntegerOp {
        match self {
            Self::Add => IntegerOp::Add,
            Self::Subtract => IntegerOp::Subtract,
            Self::Multiply => IntegerOp::Multiply,
            Self::Divide => IntegerOp::Divide,
            Self::Remainder => IntegerOp::Remainder,
        }
    }

    /// The same operator on Floats. Panics for a remainder, which is no operator and takes only integers.
    pub fn on_floats(self) -> FloatOp {
        match self {
            Self::Add => FloatOp::Add,
            Self::Subtract => FloatOp::Subtract,
            Self::Multiply => FloatOp::Multiply,
            Self::Divide => FloatOp::Divide,
            Self::Remainder => unreachable!("Floats have no remainder"),
        }
    }

    /// None where the operation raises.
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => a.checked_div(b),
            Self::Remainder => (b != 0).then(|| a.wrapping_rem(b)),
        }
    }
}

impl FloatOp {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
        }
    }
}

impl FloatUnaryOp {
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Negate => -value,
            Self::Absolute => value.abs(),
            Self::SquareRoot => value.sqrt(),
            Self::Floor => value.floor(),
            Self::Ceiling => value.ceil(),
            Self::Truncate => value.trunc(),
            Self::RoundToEven => value.round_ties_even(),
        }
    }
}

impl Comparison {
    /// The comparison that holds exactly when this one does not, unless the operands are Floats.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The comparison that says the same with its operands swapped.
    pub fn swapped(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    pub fn apply<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Self::Equal => a == b,
            Self::NotEqual => a != b,
            Self::Less => a < b,
            Self::LessOrEqual => a <= b,
            Self::Greater => a > b,
            Self::GreaterOrEqual => a >= b,
        }
    }
}
