//! A whole program: its functions and the tables that their instructions point into.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use vidi_runtime::class::Classes;

use super::{ClassId, FieldRef, Function, FunctionId, Referent, Type};

/// A module variable or a `shared` field.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global(u32);
entity_impl!(Global, "global");

/// A text literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TextId(u32);
entity_impl!(TextId, "text");

/// The identity of a method that all its implementations share.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Selector(u32);
entity_impl!(Selector, "selector");

/// A host function, by the order in which the host declared them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct HostId(u32);
entity_impl!(HostId, "host");

/// A program only grows: an interactive session appends to these tables, adds targets to selectors and moves
/// `entry`, and what is there keeps its number.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub functions: Vec<Function>,
    pub classes: Classes,
    /// The classes whose variables can hold more than instances of the class and its descendants, with what they can
    /// hold. An interface that unrelated classes fit is one.
    pub widened: FxHashMap<ClassId, Referent>,
    /// The classes of arrays that always have this many elements.
    pub fixed_counts: FxHashMap<ClassId, i64>,
    /// The fields that are never nil, though their classes would allow it.
    pub required_fields: FxHashSet<FieldRef>,
    pub globals: PrimaryMap<Global, GlobalData>,
    pub texts: PrimaryMap<TextId, String>,
    pub selectors: PrimaryMap<Selector, SelectorData>,
    pub hosts: PrimaryMap<HostId, Signature>,
    /// Runs the top level, imported modules first. It takes and returns nothing.
    pub entry: Option<FunctionId>,
    /// The routines at the top level of the main file, in source order, for a host or a tool to call.
    pub exports: Vec<Export>,
    /// Whether a host may hold the program's values, call their methods, and store them in fields and variables.
    pub is_embedded: bool,
    /// In an embedded program, the methods that each class declares. Their signatures leave out the receiver.
    pub methods: FxHashMap<ClassId, Vec<Export>>,
    /// In an embedded program, the signature of each class of closures that a host can call. A closure's first field
    /// is its function, which takes the closure before the arguments.
    pub closures: FxHashMap<ClassId, Signature>,
}

/// A global starts as all zero bits, or as the empty text if it holds a text.
#[derive(Clone, Debug)]
pub struct GlobalData {
    pub name: String,
    pub class: ClassId,
    /// A variable at the top level of the main file, which a host may read.
    pub is_exported: bool,
    /// Its initialiser is the only store, and a host may not set it.
    pub is_final: bool,
}

#[derive(Clone, Debug, Default)]
pub struct SelectorData {
    pub name: String,
    /// The classes that implement the method themselves. Any other class uses its nearest ancestor's function. A front
    /// end calls a selector only on a class that has or inherits one.
    pub targets: Vec<(ClassId, FunctionId)>,
}

/// The types at the border with the host, as classes, which say more than a [`Type`] does.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub parameters: Vec<ClassId>,
    pub result: Option<ClassId>,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    pub function: FunctionId,
    pub signature: Signature,
}

impl Program {
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Takes a number for a function whose body comes later, so that it can be called before it is built.
    pub fn reserve_function(&mut self) -> FunctionId {
        self.add_function(Function::default())
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    /// How a value of the class is held outside an array.
    pub fn type_of(&self, class: ClassId) -> Type {
        Type::of(self.classes[class].shape.storage())
    }
}

impl std::ops::Index<FunctionId> for Program {
    type Output = Function;

    fn index(&self, function: FunctionId) -> &Function {
        &self.functions[function.0 as usize]
    }
}

impl std::ops::IndexMut<FunctionId> for Program {
    fn index_mut(&mut self, function: FunctionId) -> &mut Function {
        &mut self.functions[function.0 as usize]
    }
}
