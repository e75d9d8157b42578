//! Type inference for the dynamic languages: what is known about the values in variables and results.
//!
//! It is an optimistic fixed-point iteration over a flat lattice. A *fact* starts as "no value yet", becomes one
//! [`Kind`], and widens to [`Kind::Any`] if a second kind reaches it. There is no separate pass: lowering reads the
//! facts to choose its instructions, and widens them as it stores and returns. A function that read a fact which was
//! widened later is *stale*, and is lowered again. Facts only widen, so this ends. When no function is stale, every
//! function agrees with the facts.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::tree::Variable;
use crate::ir::{ClassId, FunctionId, Program, Reference, Type};

/// The inferred type of an expression. Each function, class and module is the only instance of an IR class of its own,
/// so the kind of a callee determines its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Nil,
    Boolean,
    Integer,
    Real,
    /// A heap value of exactly this class.
    Object(ClassId),
    /// Anything, boxed.
    Any,
}

impl Kind {
    pub const TEXT: Self = Self::Object(ClassId::TEXT);
    pub const LIST: Self = Self::Object(ClassId::SOMETHINGS);

    pub fn join(self, other: Self) -> Self {
        if self == other { self } else { Self::Any }
    }

    pub fn may_be(self, other: Self) -> bool {
        self == other || self == Self::Any
    }

    pub fn ty(self) -> Type {
        match self {
            Self::Boolean => Type::Boolean,
            Self::Integer => Type::Integer,
            Self::Real => Type::Float,
            Self::Nil | Self::Object(_) | Self::Any => Type::Reference,
        }
    }

    /// The IR's type for a value of this kind that is held as a reference.
    pub fn reference(self, program: &Program) -> Reference {
        if let Self::Object(class) = self { program.instance_of(class) } else { Reference::ANY }
    }

    /// The class of a box, field or global that holds a value of this kind.
    pub fn class(self) -> ClassId {
        match self {
            Self::Boolean => ClassId::BOOLEAN,
            Self::Integer => ClassId::INTEGER,
            Self::Real => ClassId::FLOAT,
            Self::TEXT => ClassId::TEXT,
            Self::Nil | Self::Object(_) | Self::Any => ClassId::SOMETHING,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The kind of a global or a captured variable.
    Shared(Variable),
    /// The kind of a variable in one specialisation of its routine.
    Local(FunctionId, Variable),
    Result(FunctionId),
    /// The set of classes that have a member of this name and whose values get boxed. The fact has readers, but no
    /// kind.
    Owners(SmolStr),
}

#[derive(Default)]
pub struct Facts {
    entries: FxHashMap<Fact, Entry>,
    pub stale: BTreeSet<FunctionId>,
}

#[derive(Default)]
struct Entry {
    kind: Option<Kind>,
    readers: FxHashSet<FunctionId>,
}

impl Facts {
    /// Returns a fact's kind, and records that `reader` depends on it. None while nothing is known to store or return a
    /// value there.
    pub fn read(&mut self, fact: Fact, reader: FunctionId) -> Option<Kind> {
        let entry = self.entries.entry(fact).or_default();
        entry.readers.insert(reader);
        entry.kind
    }

    /// Returns a fact's kind without recording a reader.
    pub fn peek(&self, fact: &Fact) -> Option<Kind> {
        self.entries.get(fact)?.kind
    }

    pub fn widen(&mut self, fact: Fact, kind: Kind) {
        let entry = self.entries.entry(fact).or_default();
        let wider = Some(entry.kind.map_or(kind, |known| known.join(kind)));
        if wider != entry.kind {
            entry.kind = wider;
            self.stale.extend(entry.readers.drain());
        }
    }

    pub fn invalidate(&mut self, fact: &Fact) {
        if let Some(entry) = self.entries.get_mut(fact) {
            self.stale.extend(entry.readers.drain());
        }
    }
}
