//! Types, interned so that each is a small id.

use std::hash::BuildHasherDefault;

use cranelift_entity::entity_impl;
use indexmap::IndexSet;
use rustc_hash::FxHasher;
use smol_str::SmolStr;

use super::ClassId;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SignatureId(u32);
entity_impl!(SignatureId, "signature");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// The type of something already reported. It fits everywhere, so one mistake gives one message.
    Error,
    /// The type of a call that has no result.
    Void,
    Nil,
    SomeThing,
    Data,
    Number,
    Integer,
    Float,
    Boolean,
    Character,
    Text,
    /// `Type(Base)`: its values are the types derived from the base.
    Meta(TypeId),
    Range {
        min: i64,
        max: i64,
    },
    /// An array is sized if it has an extent, and growable if not.
    Array {
        element: TypeId,
        extent: Option<Extent>,
    },
    Map {
        key: TypeId,
        value: TypeId,
    },
    Set {
        element: TypeId,
    },
    Function(SignatureId),
    Class(ClassId),
}

/// The indexes of a sized array. `first` or `count` is None if it is known only at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent {
    /// The type of an index: Integer, Character or an enumeration.
    pub index: TypeId,
    pub first: Option<i64>,
    pub count: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    /// Whether the last parameter is an array that collects the remaining arguments.
    pub is_variadic: bool,
    pub result: TypeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    /// A lambda without a parameter list uses this name. Function types that differ only in names are the same type.
    pub name: SmolStr,
    pub ty: TypeId,
    pub is_out: bool,
}

/// The ranges that `sys` names. They are only names: `Byte` and `0..255` are one type.
pub const BUILT_IN_RANGES: [(&str, i64, i64); 7] = [
    ("Bit", 0, 1),
    ("Byte", 0, 255),
    ("SignedByte", -128, 127),
    ("Word", -32768, 32767),
    ("UnsignedWord", 0, 65535),
    ("Integer32", i32::MIN as i64, i32::MAX as i64),
    ("UnsignedInteger", 0, u32::MAX as i64),
];

macro_rules! fixed_types {
    ($($index:literal $name:ident $kind:expr,)*) => {
        impl TypeId { $(pub const $name: TypeId = TypeId($index);)* }
        const FIXED: &[TypeKind] = &[$($kind,)*];
    };
}

fixed_types! {
    0 ERROR TypeKind::Error,
    1 VOID TypeKind::Void,
    2 NIL TypeKind::Nil,
    3 SOMETHING TypeKind::SomeThing,
    4 DATA TypeKind::Data,
    5 NUMBER TypeKind::Number,
    6 INTEGER TypeKind::Integer,
    7 FLOAT TypeKind::Float,
    8 BOOLEAN TypeKind::Boolean,
    9 CHARACTER TypeKind::Character,
    10 TEXT TypeKind::Text,
    11 TYPE TypeKind::Meta(TypeId::SOMETHING),
}

type Interner<T> = IndexSet<T, BuildHasherDefault<FxHasher>>;

#[derive(Clone)]
pub struct Types {
    kinds: Interner<TypeKind>,
    signatures: Interner<Signature>,
    /// For each type, the same type without the parameter names of the function types in it.
    canonical: Vec<TypeId>,
}

impl Default for Types {
    fn default() -> Self {
        let canonical = (0..FIXED.len() as u32).map(TypeId).collect();
        Self { kinds: FIXED.iter().copied().collect(), signatures: Interner::default(), canonical }
    }
}

impl Types {
    pub fn kind(&self, ty: TypeId) -> TypeKind {
        self.kinds[ty.0 as usize]
    }

    pub fn signature(&self, signature: SignatureId) -> &Signature {
        &self.signatures[signature.0 as usize]
    }

    /// The type without the parameter names of any function type in it.
    pub fn canonical(&self, ty: TypeId) -> TypeId {
        self.canonical[ty.0 as usize]
    }

    /// Whether two types are equal but for the parameter names of function types.
    pub fn same(&self, a: TypeId, b: TypeId) -> bool {
        self.canonical(a) == self.canonical(b)
    }

    pub fn all(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.kinds.len() as u32).map(TypeId)
    }

    pub fn intern(&mut self, kind: TypeKind) -> TypeId {
        let (index, is_new) = self.kinds.insert_full(kind);
        let ty = TypeId(index as u32);
        if is_new {
            self.canonical.push(ty);
            let plain = self.without_names(kind);
            self.canonical[index] = self.intern(plain);
        }
        ty
    }

    fn without_names(&mut self, kind: TypeKind) -> TypeKind {
        match kind {
            TypeKind::Array { element, extent } => TypeKind::Array { element: self.canonical(element), extent },
            TypeKind::Map { key, value } => TypeKind::Map { key: self.canonical(key), value: self.canonical(value) },
            TypeKind::Set { element } => TypeKind::Set { element: self.canonical(element) },
            TypeKind::Function(signature) => {
                let mut plain = self.signature(signature).clone();
                plain.result = self.canonical(plain.result);
                for parameter in &mut plain.parameters {
                    *parameter = Parameter { name: SmolStr::default(), ty: self.canonical(parameter.ty), ..*parameter };
                }
                TypeKind::Function(SignatureId(self.signatures.insert_full(plain).0 as u32))
            }
            _ => kind,
        }
    }

    pub fn function(&mut self, signature: Signature) -> TypeId {
        let signature = SignatureId(self.signatures.insert_full(signature).0 as u32);
        self.intern(TypeKind::Function(signature))
    }

    pub fn range(&mut self, min: i64, max: i64) -> TypeId {
        if (min, max) == (i64::MIN, i64::MAX) { TypeId::INTEGER } else { self.intern(TypeKind::Range { min, max }) }
    }

    pub fn array(&mut self, element: TypeId, extent: Option<Extent>) -> TypeId {
        if element == TypeId::ERROR {
            return element;
        }
        let growable = self.intern(TypeKind::Array { element, extent: None });
        if extent.is_some() { self.intern(TypeKind::Array { element, extent }) } else { growable }
    }

    pub fn map(&mut self, key: TypeId, value: TypeId) -> TypeId {
        if [key, value].contains(&TypeId::ERROR) { TypeId::ERROR } else { self.intern(TypeKind::Map { key, value }) }
    }

    /// The type `T[]`, which has been interned wherever a sized array of `T` has.
    pub fn growable(&self, element: TypeId) -> TypeId {
        self.kinds
            .get_index_of(&TypeKind::Array { element, extent: None })
            .map_or(TypeId::DATA, |index| TypeId(index as u32))
    }
}
