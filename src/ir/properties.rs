//! One table of what each operation needs, reads, writes and may do.
//!
//! It has no wildcard, so a new operation does not compile until it has a row here. Whatever must hold for every
//! operation is asked of this table: whether it may be removed, reused or moved, and what the verifier demands of it. A
//! pass that matches on particular operations leaves all others alone.

use super::{Callee, ClassId, FieldRef, Global, IntegerOp, Op, Storage, VectorOp};

#[derive(Clone, Copy)]
pub struct Properties {
    /// The number of operands. None for a call, which takes what its callee does.
    pub operands: Option<u8>,
    /// What the type of its first operand must prove.
    pub accessed: Accessed,
    pub reads: Memory,
    pub writes: Memory,
    /// It can raise, or stop the script at a limit.
    pub can_fail: bool,
    pub motion: Motion,
    /// An equal instruction that has run already gives its result, unless what it reads has been written since.
    pub is_repeatable: bool,
    /// The result is a new heap value with an identity of its own.
    pub creates: bool,
    /// The result is the first operand, with more known about it.
    pub refines: bool,
}

/// What the first operand of an access must be known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accessed {
    Unconstrained,
    Heap,
    Object(ClassId),
    Text,
    Box(ClassId),
    /// With elements of any storage, or of this one.
    Array(Option<Storage>),
    /// The address of elements of this storage. The second operand is an offset that is proved to be among them.
    Element(Storage),
    /// A text. The second operand is an offset that is proved to be within it.
    Character,
}

/// The mutable memory that an operation reads or writes. What is fixed once a value exists, such as its class or a
/// text's characters, counts as `None`. A store takes the value that it writes as its last operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    None,
    Locals,
    Global(Global),
    Field(FieldRef),
    Elements(Storage),
    /// The elements of any storage.
    AllElements,
    /// The lengths of arrays, and the addresses of their elements.
    ArrayShapes,
    /// Whatever the callee reads or writes.
    OfCallee(Callee),
    Everything,
}

/// Where an instruction may be moved to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// It is a constant.
    Constant,
    /// It only computes, and is harmless on any operands, so it may run where it would not have.
    Speculable,
    /// It reads memory. Its operands carry the proof that it may, so it is harmless wherever they are defined.
    Load,
    /// It computes nothing, but states what holds at its place. Elsewhere that may be false.
    Proof,
    /// It has an effect, or is valid only at its place.
    Pinned,
}

impl Properties {
    #[inline]
    const fn new(operands: u8, motion: Motion) -> Self {
        Self {
            operands: Some(operands),
            accessed: Accessed::Unconstrained,
            reads: Memory::None,
            writes: Memory::None,
            can_fail: false,
            motion,
            is_repeatable: true,
            creates: false,
            refines: matches!(motion, Motion::Proof),
        }
    }

    #[inline]
    const fn on(self, accessed: Accessed) -> Self {
        Self { accessed, ..self }
    }

    #[inline]
    const fn reading(self, reads: Memory) -> Self {
        // Value numbering notices a write between two reads only if they read exactly one region.
        let is_repeatable = match reads {
            Memory::None | Memory::Global(_) | Memory::Field(_) | Memory::Elements(_) | Memory::ArrayShapes => {
                self.is_repeatable
            }
            Memory::Locals | Memory::AllElements | Memory::OfCallee(_) | Memory::Everything => false,
        };
        Self { reads, is_repeatable, ..self }
    }

    #[inline]
    const fn writing(self, writes: Memory) -> Self {
        Self { writes, is_repeatable: false, ..self }
    }

    #[inline]
    const fn failing(self) -> Self {
        Self { can_fail: true, ..self }
    }

    #[inline]
    const fn creating(self) -> Self {
        Self { creates: true, is_repeatable: false, ..self }
    }

    #[inline]
    const fn refining(self) -> Self {
        Self { refines: true, ..self }
    }

    #[inline]
    const fn unrepeatable(self) -> Self {
        Self { is_repeatable: false, ..self }
    }
}

impl Op {
    #[inline(always)]
    pub fn properties(self) -> Properties {
        use IntegerOp::{
            Add, And, Divide, Multiply, Or, Remainder, ShiftLeft, ShiftRightSigned, ShiftRightUnsigned, Subtract, Xor,
        };
        let computes = |operands| Properties::new(operands, Motion::Speculable);
        let loads = |operands, accessed| Properties::new(operands, Motion::Load).on(accessed);
        let pinned = |operands| Properties::new(operands, Motion::Pinned);
        match self {
            Self::Integer(_) | Self::Float(_) | Self::Boolean(_) | Self::Nil | Self::Text(_) | Self::Function(_) => {
                Properties::new(0, Motion::Constant)
            }
            Self::Wrapping(Add | Subtract | Multiply | And | Or | Xor)
            | Self::Wrapping(ShiftLeft | ShiftRightUnsigned | ShiftRightSigned)
            | Self::Arithmetic(_)
            | Self::Compare(_) => computes(2),
            Self::Wrapping(Divide | Remainder) => pinned(2),
            Self::Unary(_) | Self::Not | Self::IntegerToFloat => computes(1),
            Self::IsBox(_) | Self::IsHeap | Self::DerivesFrom(_) => computes(1),
            Self::Select => computes(3),

            Self::Checked(_) => pinned(2).failing(),
            Self::FloatToInteger | Self::CheckRange(_) | Self::CheckDivisor => pinned(1).failing(),
            Self::CheckNil => pinned(1).failing().refining(),
            Self::CheckIndex => pinned(4).failing().refining(),
            Self::Narrow(..) => Properties::new(1, Motion::Proof),
            Self::InBounds(_) => Properties::new(2, Motion::Proof).reading(Memory::ArrayShapes),

            Self::GetLocal(_) => pinned(0).reading(Memory::Locals),
            Self::SetLocal(_) => pinned(1).writing(Memory::Locals),
            Self::GetGlobal(global) => loads(0, Accessed::Unconstrained).reading(Memory::Global(global)),
            Self::SetGlobal(global) => pinned(1).writing(Memory::Global(global)),

            Self::New(_) | Self::NewArray(_) => pinned(0).failing().creating(),
            Self::GetField(field) => loads(1, Accessed::Object(field.class)).reading(Memory::Field(field)),
            Self::SetField(field) => pinned(2).on(Accessed::Object(field.class)).writing(Memory::Field(field)),
            Self::ClassOf => loads(1, Accessed::Heap),

            Self::Length | Self::Elements => loads(1, Accessed::Array(None)).reading(Memory::ArrayShapes),
            Self::GetElement(storage) => loads(2, Accessed::Element(storage)).reading(Memory::Elements(storage)),
            Self::SetElement(storage) => pinned(3).on(Accessed::Element(storage)).writing(Memory::Elements(storage)),
            // These two also write an element. No load can see that without loading the address again, so `ArrayShapes`
            // covers it.
            Self::Push(storage) => pinned(2).on(Accessed::Array(Some(storage))).writing(Memory::ArrayShapes).failing(),
            Self::Pop(storage) => pinned(1).on(Accessed::Array(Some(storage))).writing(Memory::ArrayShapes).failing(),

            Self::Vector(VectorOp::Load, lanes) => pinned(2).on(Accessed::Element(lanes)).reading(Memory::AllElements),
            Self::Vector(VectorOp::Store, lanes) => pinned(3).on(Accessed::Element(lanes)).writing(Memory::AllElements),
            // No block takes a vector as a parameter, so these stay in the block that has their users.
            Self::Vector(VectorOp::Splat | VectorOp::Lane(_) | VectorOp::Unary(_), _) => pinned(1),
            Self::Vector(VectorOp::Pair | VectorOp::Wrapping(_) | VectorOp::Arithmetic(_), _) => pinned(2),

            Self::TextLength | Self::TextIsWide | Self::TextStart => loads(1, Accessed::Text),
            Self::TextAt => loads(2, Accessed::Character),
            Self::Seal => pinned(1).on(Accessed::Text),

            Self::Box(ClassId::FLOAT | ClassId::BOOLEAN | ClassId::CHARACTER) => pinned(1),
            Self::Box(_) => pinned(1).failing(),
            Self::Unbox(class) => loads(1, Accessed::Box(class)),

            Self::Call(callee) => Properties {
                operands: None,
                can_fail: if let Callee::Native(native) = callee { native.can_fail } else { true },
                ..pinned(0).reading(Memory::OfCallee(callee)).writing(Memory::OfCallee(callee))
            },
            // The protected region may have written anything before it raised, and the graph has no edge to show that.
            Self::Catch => pinned(0).writing(Memory::Everything).failing(),
            Self::Reraise => pinned(1).failing().unrepeatable(),
        }
    }

    #[inline]
    pub fn can_fail(self) -> bool {
        self.properties().can_fail
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.properties().motion == Motion::Constant
    }

    /// Whether it may run where it would not have, on any operands.
    #[inline]
    pub fn is_speculable(self) -> bool {
        matches!(self.properties().motion, Motion::Constant | Motion::Speculable)
    }

    /// Whether it only states a fact, and so costs nothing when the program runs.
    #[inline]
    pub fn is_proof(self) -> bool {
        self.properties().motion == Motion::Proof
    }

    /// Whether its result is its first operand, with more known about it.
    #[inline]
    pub fn is_refinement(self) -> bool {
        self.properties().refines
    }

    /// Whether it makes a heap value with an identity of its own.
    #[inline]
    pub fn is_creation(self) -> bool {
        self.properties().creates
    }
}
