//! The declarations of a checked program: its classes, routines and variables.

use cranelift_entity::entity_impl;
use smol_str::SmolStr;
use vidi_runtime::native::Native;

use super::{Body, Constant, Intrinsic, Primitive, TypeId};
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
    /// The name is empty for an unnamed class.
    pub name: SmolStr,
    pub span: Span,
    /// The type of `Self` inside the class.
    pub ty: TypeId,
    pub kind: ClassKind,
    pub base: Option<TypeId>,
    pub type_arguments: Vec<TypeId>,
    /// The class that this class is nested in.
    pub enclosing: Option<ClassId>,
    /// The routines whose bodies contain the declaration, innermost first.
    pub declared_in: Vec<RoutineId>,
    /// Whether any code uses the outer instance: the instance of `enclosing` that an instance was created in.
    pub uses_outer: bool,
    /// The fields that can keep the class's parameters. `Type` parameters have none.
    pub parameters: Vec<VariableId>,
    pub fields: Vec<VariableId>,
    /// A generic method is here once for each of its specialisations.
    pub methods: Vec<RoutineId>,
    /// The generic methods that have no body, unspecialised.
    pub abstract_templates: Vec<RoutineId>,
    /// The routine that runs the class body on a new instance. For a class that is derived from a value or an array, it
    /// returns a new value instead.
    pub initialiser: Option<RoutineId>,
    /// The routine that gives values to the type-level fields: the `shared` ones, and the `final` ones with a value.
    pub type_initialiser: Option<RoutineId>,
    /// Whether `type_initialiser` runs when a type-level field is first used. That is so where the class has no single
    /// position in the order in which the program runs, or is used above its declaration.
    pub initialises_lazily: bool,
    /// Whether some type-level value is not a constant. The code for it could see whether the others are set yet.
    pub computes_type_level_values: bool,
    pub finalizer: Option<RoutineId>,
    /// The `AsText` method or extender that the class declares for printing its values.
    pub as_text: Option<RoutineId>,
    /// The classes that fit this interface without deriving from it. The list is filled only for an interface that the
    /// program tests for at run time.
    pub conformers: Vec<ClassId>,
    /// The runtime's own number for the class, if it is an exception that the runtime raises.
    pub built_in: Option<ir::ClassId>,
    /// What the `@intrinsic` marker of a declaration in `sys` names.
    pub intrinsic: Option<Intrinsic>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ClassKind {
    /// The values are references to instances with fields.
    Object,
    /// The values are held like those of this built-in type or enumeration.
    Derived(TypeId),
    Enumeration(Vec<SmolStr>),
    /// The class is not a type of its own. It holds the `sys` members of the built-in type in [`Class::ty`].
    Members,
    /// An opaque type of the host.
    Foreign,
}

/// Anything that has a body or can be called: see [`RoutineKind`].
#[derive(Clone)]
pub struct Routine {
    pub name: SmolStr,
    /// The name after case folding, which is the same for every spelling that the checker accepts.
    pub folded_name: SmolStr,
    pub span: Span,
    pub kind: RoutineKind,
    /// Whether the routine comes from `sys`, from the host or from the checker itself, and not from the program.
    pub is_library: bool,
    pub is_hidden: bool,
    /// What the `@intrinsic` marker of a declaration in `sys` names.
    pub intrinsic: Option<Intrinsic>,
    /// The variable that holds `Self`.
    pub receiver: Option<VariableId>,
    pub parameters: Vec<VariableId>,
    pub result: TypeId,
    /// The routine's function type, which leaves out the receiver.
    pub ty: TypeId,
    /// The types that a specialisation has for its `Type` parameters. None stands for a type known only at run time.
    pub type_arguments: Vec<Option<TypeId>>,
    pub implementation: Implementation,
    pub overrides: Option<RoutineId>,
    pub is_overridden: bool,
    /// How the body uses its receiver, which decides whether it can be called on the type.
    pub instance_uses: Vec<InstanceUse>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RoutineKind {
    /// A routine that is not a member of any type.
    Free,
    Method(ClassId),
    /// An extender is an extension method: it is declared outside this type, and is called like a method of it.
    Extender(TypeId),
    Initialiser(ClassId),
    TypeInitialiser(ClassId),
    Finalizer(ClassId),
    Lambda,
    /// A routine that gives the default value of a parameter, or the value that a record starts with.
    DefaultValue,
    /// A module's statements, or one of its `{ }` blocks.
    TopLevel,
}

#[derive(Clone)]
pub enum Implementation {
    /// The body has not been checked, since nothing has needed it yet.
    Unchecked,
    Abstract,
    Body(Body),
    /// A Rust function of the runtime. With `takes_result_class`, the class of the result is its last argument.
    Native {
        native: &'static Native,
        takes_result_class: bool,
    },
    /// A member of `sys` that the lowering turns into IR instructions at each call.
    Primitive(Primitive),
    Host(ir::HostId),
}

/// One use that a method makes of an implied instance: its receiver, or an outer instance of that.
#[derive(Clone, Copy)]
pub struct InstanceUse {
    pub span: Span,
    /// The enclosing class whose instance is used, or None for the receiver itself.
    pub outer: Option<ClassId>,
    /// The method that is called on the instance, and whether the call is virtual. None means that a field or `Self` is
    /// used, unless `makes` is set.
    pub call: Option<(RoutineId, bool)>,
    /// The nested class of which an instance is made, if the implied instance only becomes the outer instance of that.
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
    pub is_hidden: bool,
    /// The initial value of a `final` or `shared` variable, if that is a constant.
    pub initial: Option<Constant>,
    /// The nesting depth of the declaring block, which tells a store to an outer variable from one to an inner.
    pub depth: u32,
    /// Whether the variable is assigned anywhere but in its declaration.
    pub is_reassigned: bool,
    /// Whether the declaration has a `:= value`.
    pub is_given_a_value: bool,
    /// Whether the variable is a local that another routine uses.
    pub is_captured: bool,
    /// Whether a class parameter is used outside the class body's own statements, so that an instance must keep it.
    pub is_kept: bool,
    /// Whether any checked code refers to the variable by name.
    pub is_named: bool,
}

/// What a variable belongs to, which decides where it is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Home {
    Local(RoutineId),
    Module,
    /// A `shared` field, or a `final` one with a value.
    Shared(ClassId),
    Field(ClassId),
}

/// How a variable came to be declared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VariableRole {
    /// A variable or a field with a declaration of its own.
    Declared,
    Parameter,
    Out,
    Receiver,
    /// The variable of a `for` loop.
    Counter,
    /// A variable that the checker made.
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
            intrinsic: None,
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
            is_hidden: false,
            intrinsic: None,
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
            is_hidden: false,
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
