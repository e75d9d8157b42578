//! Classes, routines and variables.

use cranelift_entity::entity_impl;
use smol_str::SmolStr;
use vidi_runtime::native::Native;
use vidi_runtime::sys::Primitive;

use super::{Body, Constant, TypeId};
use crate::ir;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u32);
entity_impl!(ClassId, "class");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "routine");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(u32);
entity_impl!(VariableId, "variable");

#[derive(Clone)]
pub struct Class {
    /// Empty for an unnamed class.
    pub name: SmolStr,
    pub span: Span,
    /// The type of `Self` inside it.
    pub ty: TypeId,
    pub kind: ClassKind,
    pub base: Option<TypeId>,
    pub type_arguments: Vec<TypeId>,
    /// The class that it is declared directly in.
    pub enclosing: Option<ClassId>,
    /// The routines whose bodies it is declared in, innermost first.
    pub declared_in: Vec<RoutineId>,
    /// Some code reaches the instance of `enclosing` that an instance was created in.
    pub uses_outer: bool,
    /// Those that are not types.
    pub parameters: Vec<VariableId>,
    pub fields: Vec<VariableId>,
    /// A generic method is here once for each of its specialisations.
    pub methods: Vec<RoutineId>,
    /// The generic methods without a body, as they are declared.
    pub abstract_templates: Vec<RoutineId>,
    /// Runs the class body on a new instance. For a class derived from a value or an array, it returns a new value.
    pub initialiser: Option<RoutineId>,
    /// Gives the `shared` and `final` fields their values.
    pub type_initialiser: Option<RoutineId>,
    /// It has no one place in the program's order, so `type_initialiser` runs when a field is first used.
    pub initialises_lazily: bool,
    /// Some of its type-level values are worked out by code, which could see whether the others are set yet.
    pub computes_type_level_values: bool,
    pub finalizer: Option<RoutineId>,
    pub as_text: Option<RoutineId>,
    /// For an interface that is tested for at run time: the classes that fit it without deriving from it.
    pub conformers: Vec<ClassId>,
    /// The runtime's own number, for the exceptions that it raises.
    pub built_in: Option<ir::ClassId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ClassKind {
    Object,
    /// Held like this built-in type or enumeration.
    Derived(TypeId),
    Enumeration(Vec<SmolStr>),
    /// Not a type of its own: it holds the `sys` members of the built-in type `ty`.
    Members,
    /// An opaque type of the host.
    Foreign,
}

#[derive(Clone)]
pub struct Routine {
    pub name: SmolStr,
    /// The same for every spelling that the checker takes for this name.
    pub folded_name: SmolStr,
    pub span: Span,
    pub kind: RoutineKind,
    pub is_library: bool,
    /// `Self`.
    pub receiver: Option<VariableId>,
    pub parameters: Vec<VariableId>,
    pub result: TypeId,
    /// Its function type, without the receiver.
    pub ty: TypeId,
    /// Which specialisation it is, if it has `Type` parameters. None stands for a type known only at run time.
    pub type_arguments: Vec<Option<TypeId>>,
    pub implementation: Implementation,
    pub overrides: Option<RoutineId>,
    pub is_overridden: bool,
    /// How the body uses its receiver, which decides whether it can be called on the type.
    pub instance_uses: Vec<InstanceUse>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RoutineKind {
    Free,
    Method(ClassId),
    /// Adds a method to this type.
    Extender(TypeId),
    Initialiser(ClassId),
    TypeInitialiser(ClassId),
    Finalizer(ClassId),
    Lambda,
    /// A module's statements, or one of its `{ }` blocks.
    TopLevel,
}

#[derive(Clone)]
pub enum Implementation {
    /// Not checked, since nothing has needed it.
    Unchecked,
    Abstract,
    Body(Body),
    Native {
        native: &'static Native,
        takes_result_class: bool,
    },
    Primitive(Primitive),
    Host(ir::HostId),
}

#[derive(Clone, Copy)]
pub struct InstanceUse {
    pub span: Span,
    /// The enclosing class whose instance is used; none for the receiver itself.
    pub outer: Option<ClassId>,
    /// The method called on it, and whether the call is virtual; none where a field or `Self` is used.
    pub call: Option<(RoutineId, bool)>,
    /// It only becomes the outer instance of one of this class, which may or may not use it.
    pub makes: Option<ClassId>,
}

#[derive(Clone)]
pub struct Variable {
    pub name: SmolStr,
    pub span: Span,
    pub ty: TypeId,
    pub home: Home,
    pub role: VariableRole,
    pub is_final: bool,
    /// Its initial value, if that is a constant.
    pub initial: Option<Constant>,
    /// How deep its block is, which tells a store to an outer variable from one to an inner.
    pub depth: u32,
    /// Assigned somewhere other than in its declaration.
    pub is_reassigned: bool,
    /// Its declaration has a `:= value`.
    pub is_given_a_value: bool,
    /// A local that another routine uses.
    pub is_captured: bool,
    /// For a class parameter: used outside the class body's own statements, so an instance must keep it.
    pub is_kept: bool,
    /// The program's own code refers to it by name.
    pub is_named: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Home {
    Local(RoutineId),
    Module,
    /// A `shared` field, or a `final` one with a value.
    Shared(ClassId),
    Field(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VariableRole {
    Declared,
    Parameter,
    Out,
    Receiver,
    Counter,
    /// Made by the checker.
    Temporary,
}

impl Class {
    pub fn new(name: SmolStr, span: Span, ty: TypeId, kind: ClassKind) -> Self {
        Self {
            name,
            span,
            ty,
            kind,
            base: None,
            type_arguments: Vec::new(),
            enclosing: None,
            declared_in: Vec::new(),
            abstract_templates: Vec::new(),
            uses_outer: false,
            parameters: Vec::new(),
            fields: Vec::new(),
            methods: Vec::new(),
            initialiser: None,
            type_initialiser: None,
            initialises_lazily: false,
            computes_type_level_values: false,
            finalizer: None,
            as_text: None,
            conformers: Vec::new(),
            built_in: None,
        }
    }
}

impl Routine {
    pub fn new(name: SmolStr, span: Span, kind: RoutineKind, is_library: bool) -> Self {
        Self {
            folded_name: name.clone(),
            name,
            span,
            kind,
            is_library,
            receiver: None,
            parameters: Vec::new(),
            result: TypeId::VOID,
            ty: TypeId::ERROR,
            type_arguments: Vec::new(),
            implementation: Implementation::Unchecked,
            overrides: None,
            is_overridden: false,
            instance_uses: Vec::new(),
        }
    }

    pub fn body(&self) -> Option<&Body> {
        match &self.implementation {
            Implementation::Body(body) => Some(body),
            _ => None,
        }
    }

    pub fn is_abstract(&self) -> bool {
        matches!(self.implementation, Implementation::Abstract)
    }
}

impl Variable {
    pub fn new(name: SmolStr, span: Span, ty: TypeId, home: Home, role: VariableRole) -> Self {
        Self {
            name,
            span,
            ty,
            home,
            role,
            is_final: false,
            initial: None,
            depth: 0,
            is_reassigned: false,
            is_given_a_value: false,
            is_captured: false,
            is_kept: false,
            is_named: false,
        }
    }
}
