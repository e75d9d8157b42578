//! Neon's types. They are interned, so equal types have equal ids.

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::{IndexMap, IndexSet};

use super::syntax::tree::Mode;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordId(u32);
entity_impl!(RecordId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct EnumerationId(u32);
entity_impl!(EnumerationId);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Type {
    Boolean,
    Number,
    String,
    /// What a function without a result gives.
    Nothing,
    /// The elements of `[]` and `{}`, which fit any type.
    Undecided,
    /// `NIL`, which fits any pointer.
    Nil,
    /// `NOWHERE`, which fits any function.
    Nowhere,
    Array(TypeId),
    Dictionary(TypeId),
    Record(RecordId),
    Pointer(RecordId),
    Enumeration(EnumerationId),
    Function(Signature),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: TypeId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub name: String,
    pub mode: Mode,
    pub ty: TypeId,
}

/// A `RECORD`, which is a value, or a `CLASS`, which is only reached through pointers.
pub struct Record {
    pub name: String,
    pub is_class: bool,
    pub fields: IndexMap<String, TypeId>,
}

pub struct Enumeration {
    pub name: String,
    pub items: IndexSet<String>,
}

pub struct Types {
    /// Each type, with how many levels deep it is.
    known: IndexMap<Type, usize>,
    pub records: PrimaryMap<RecordId, Record>,
    pub enumerations: PrimaryMap<EnumerationId, Enumeration>,
}

impl TypeId {
    pub const BOOLEAN: Self = Self(0);
    pub const NUMBER: Self = Self(1);
    pub const STRING: Self = Self(2);
    pub const NOTHING: Self = Self(3);
    pub const UNDECIDED: Self = Self(4);
    pub const NIL: Self = Self(5);
    pub const NUMBERS: Self = Self(6);
    pub const STRINGS: Self = Self(7);
    /// What `TRAP ... AS` binds.
    pub const TRAPPED: Self = Self(8);
    /// A function that takes and gives nothing.
    pub const ACTION: Self = Self(9);
    pub const NOWHERE: Self = Self(10);

    /// Replaces the undecided element type of `[]` or `{}` by Number. They have no elements, so any type serves.
    pub fn decided(self) -> Self {
        if self == Self::UNDECIDED { Self::NUMBER } else { self }
    }
}

impl RecordId {
    /// The record that `TRAP ... AS` binds, whose fields are `info` and then `name`.
    pub const TRAPPED: Self = Self(0);
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { known: IndexMap::new(), records: PrimaryMap::new(), enumerations: PrimaryMap::new() };
        let fields = IndexMap::from(["info", "name"].map(|field| (field.to_owned(), TypeId::STRING)));
        let trapped = types.records.push(Record { name: "ExceptionType".into(), is_class: false, fields });
        let simple = [Type::Boolean, Type::Number, Type::String, Type::Nothing, Type::Undecided, Type::Nil];
        let action = Type::Function(Signature { parameters: Vec::new(), result: TypeId::NOTHING });
        let compound = [Type::Array(TypeId::NUMBER), Type::Array(TypeId::STRING), Type::Record(trapped), action];
        for ty in simple.into_iter().chain(compound).chain([Type::Nowhere]) {
            types.intern(ty);
        }
        types
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        self.known.get_index(ty.0 as usize).expect("ids come from this table").0
    }
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        let depth = match &ty {
            Type::Array(element) | Type::Dictionary(element) => self.depth(*element) + 1,
            Type::Function(Signature { parameters, result }) => {
                parameters.iter().map(|parameter| self.depth(parameter.ty)).fold(self.depth(*result), usize::max) + 1
            }
            Type::Boolean | Type::Number | Type::String | Type::Nothing | Type::Undecided | Type::Nil => 0,
            Type::Nowhere | Type::Record(_) | Type::Pointer(_) | Type::Enumeration(_) => 0,
        };
        TypeId(self.known.insert_full(ty, depth).0 as u32)
    }

    pub fn depth(&self, ty: TypeId) -> usize {
        self.known[ty.0 as usize]
    }

    pub fn signature(&self, function: TypeId) -> &Signature {
        match &self[function] {
            Type::Function(signature) => signature,
            _ => unreachable!("only functions are called"),
        }
    }

    /// Whether it is copied on assignment and can be changed in part: an array, a dictionary or a record.
    pub fn is_container(&self, ty: TypeId) -> bool {
        matches!(self[ty], Type::Array(_) | Type::Dictionary(_) | Type::Record(_))
    }

    /// The type that is left inside all the arrays and dictionaries of `ty`.
    pub fn innermost(&self, mut ty: TypeId) -> TypeId {
        while let Type::Array(element) | Type::Dictionary(element) = self[ty] {
            ty = element;
        }
        ty
    }

    /// Whether a value of type `from` can stand where a `to` is expected.
    pub fn fits(&self, from: TypeId, to: TypeId) -> bool {
        from == to
            || match (&self[from], &self[to]) {
                (Type::Undecided, _) | (Type::Nil, Type::Pointer(_)) | (Type::Nowhere, Type::Function(_)) => true,
                (Type::Array(from), Type::Array(to)) | (Type::Dictionary(from), Type::Dictionary(to)) => {
                    self.fits(*from, *to)
                }
                (Type::Function(from), Type::Function(to)) => {
                    let unnamed = |parameter: &Parameter| (parameter.mode, parameter.ty);
                    from.result == to.result
                        && from.parameters.iter().map(unnamed).eq(to.parameters.iter().map(unnamed))
                }
                _ => false,
            }
    }

    /// Whichever of the two the other fits.
    pub fn common(&self, a: TypeId, b: TypeId) -> Option<TypeId> {
        if self.fits(b, a) { Some(a) } else { self.fits(a, b).then_some(b) }
    }

    pub fn name(&self, ty: TypeId) -> String {
        match &self[ty] {
            Type::Function(Signature { parameters, result }) => {
                let parameters = parameters.iter().map(|parameter| {
                    let mode = match parameter.mode {
                        Mode::In => "",
                        Mode::InOut => "INOUT ",
                        Mode::Out => "OUT ",
                    };
                    format!("{mode}{}: {}", parameter.name, self.short_name(parameter.ty))
                });
                let result =
                    if *result == TypeId::NOTHING { String::new() } else { format!(": {}", self.short_name(*result)) };
                format!("FUNCTION({}){result}", parameters.collect::<Vec<_>>().join(", "))
            }
            _ => self.short_name(ty),
        }
    }

    /// Names a type without the parameters of functions, which could double the name's length with each `TYPE`.
    fn short_name(&self, ty: TypeId) -> String {
        match self[ty] {
            Type::Boolean => "Boolean".into(),
            Type::Number => "Number".into(),
            Type::String => "String".into(),
            Type::Nothing => "nothing".into(),
            Type::Undecided => "?".into(),
            Type::Nil => "NIL".into(),
            Type::Nowhere => "NOWHERE".into(),
            Type::Array(element) => format!("Array<{}>", self.short_name(element)),
            Type::Dictionary(element) => format!("Dictionary<{}>", self.short_name(element)),
            Type::Record(record) => self.records[record].name.clone(),
            Type::Pointer(class) => format!("POINTER TO {}", self.records[class].name),
            Type::Enumeration(enumeration) => self.enumerations[enumeration].name.clone(),
            Type::Function(_) => "FUNCTION".into(),
        }
    }
}
