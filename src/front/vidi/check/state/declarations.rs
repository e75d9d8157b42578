//! What is kept about each declaration besides what goes in the model: its syntax, and how far it has been checked.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::blueprint::Blueprint;
use super::scopes::{self, Generic, GenericId, ScopeId, Scopes, Symbol};
use crate::front::vidi::check::relations::FieldCopies;
use crate::front::vidi::model::{ClassId, Model, RoutineId, Term, TypeId, TypeKind, VariableId};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{
    Block, Expression, Head, Modifiers, Name, ParameterGroup, Statement, StatementKind,
};
use crate::source::Span;

/// The parts of a class declaration. An unnamed class has only a body.
#[derive(Clone, Copy)]
pub struct ClassSyntax<'a> {
    pub name: Option<&'a Name>,
    pub modifiers: Modifiers,
    pub parameters: &'a [ParameterGroup],
    pub base: Option<&'a Expression>,
    pub body: &'a Block,
}

impl<'a> ClassSyntax<'a> {
    pub fn of(class: &'a tree::Class) -> Self {
        let tree::Class { head, parameters, base, body } = class;
        Self { name: Some(&head.name), modifiers: head.modifiers, parameters, base: base.as_ref(), body }
    }

    pub fn unnamed(body: &'a Block) -> Self {
        Self { name: None, modifiers: Modifiers::default(), parameters: &[], base: None, body }
    }
}

/// The syntax and the scopes of a class, and how far it has been checked.
#[derive(Clone)]
pub struct ClassSource<'a> {
    /// A module or an enumeration has no class syntax.
    pub syntax: Option<ClassSyntax<'a>>,
    /// The scope that holds the members.
    pub scope: ScopeId,
    /// The scope in which the statements of the class body are checked.
    pub instance_scope: ScopeId,
    /// The scope in which the values of the type-level fields are checked.
    pub type_scope: ScopeId,
    /// The generic that this class specialises.
    pub generic: Option<GenericId>,
    /// The field that is declared `indexed`.
    pub indexed: Option<VariableId>,
    /// Whether a field of this class can reach the class again. It is None until something asks.
    pub is_recursive: Option<bool>,
    /// Whether it is known that no cycle of fields can be reached from this class.
    pub is_acyclic: bool,
    /// Whether resolving the parameters and the base has begun.
    pub is_resolved: bool,
    /// Present while the base of this class, or of an ancestor, is still being resolved.
    pub early_uses: Option<Box<EarlyUses>>,
    /// What each statement of the body declared.
    pub declared: Vec<Declared>,
    pub base: Option<Blueprint<'a>>,
    /// The names that make a `final` field belong to the instance, if its value uses one.
    pub instance_names: FxHashSet<Symbol>,
    /// The routine that gives a record's default value, once something has needed it.
    pub default_record: Option<RoutineId>,
    /// Whether the class is a record that is known not to hold itself.
    pub is_finite_record: bool,
}

/// The checker's tables about declarations, which share their ids with the model.
#[derive(Clone, Default)]
pub struct Declarations<'a> {
    pub classes: PrimaryMap<ClassId, ClassSource<'a>>,
    pub routines: SecondaryMap<RoutineId, RoutineSource<'a>>,
    pub variables: SecondaryMap<VariableId, VariableSource>,
    pub groups: PrimaryMap<GroupId, Group<'a>>,
    pub generics: Generics<'a>,
    /// For a scope with extenders and a type, the *extension scope*, which holds what those extenders add to the type.
    pub extensions: FxHashMap<(ScopeId, TypeId), ScopeId>,
    /// The names whose extenders have been declared in each extension scope.
    pub extended: FxHashSet<(ScopeId, Symbol)>,
    pub out_parameters: OutParameters,
    pub agenda: Vec<Job<'a>>,
    pub field_copies: FieldCopies,
}

/// An entry of the agenda.
#[derive(Clone, Copy)]
pub enum Job<'a> {
    Class(ClassId),
    Routine(RoutineId),
    /// Checks the routines of one name for duplicates and forward declarations.
    Overloads(ScopeId, Symbol),
    Extender(ScopeId, &'a Head),
    /// Checks what an `Operator` statement names.
    Operator(ScopeId, &'a Expression),
}

/// What a statement declared, for the moment when the checker reaches it.
#[derive(Clone, Copy)]
pub enum Declared {
    Nothing,
    Variables(GroupId),
    Class(ClassId),
}

/// Where the syntax of the whole program has `out` parameters, through which a call may change a `Type` variable.
#[derive(Clone, Default)]
pub struct OutParameters {
    pub modules_seen: usize,
    /// The type parameters and the classes derived from `Type`, any of which may stand for it.
    pub type_names: FxHashSet<Symbol>,
    /// The names of the routines that have such an `out` parameter.
    pub routines: FxHashSet<Symbol>,
    /// Whether a function value may have such a parameter. Nothing in a call shows which value it reaches.
    pub in_any_call: bool,
    pub has_operators: bool,
}

/// The generic classes, and the specialisations that have been made of generic classes and routines.
#[derive(Clone, Default)]
pub struct Generics<'a> {
    pub classes: PrimaryMap<GenericId, (&'a tree::Class, ScopeId)>,
    pub class_specialisations: FxHashMap<(GenericId, Vec<TypeId>), TypeId>,
    pub routine_specialisations: FxHashMap<(RoutineId, Vec<Option<TypeId>>), RoutineId>,
    /// The specialised methods in order of creation, which are listed because derived classes may override them.
    pub methods: Vec<RoutineId>,
    /// Whether the depth limit has been reported, after which nothing more is specialised.
    pub is_exhausted: bool,
    /// Whether an extender of a generic is being declared. Its body is checked only for the types that call it.
    pub is_declaring_extender: bool,
}

impl<'a> Generics<'a> {
    pub fn declare(&mut self, syntax: &'a tree::Class, scope: ScopeId) -> GenericId {
        self.classes.push((syntax, scope))
    }
}

/// The syntax and the scopes of a routine, and how far it has been checked.
#[derive(Clone, Default)]
pub struct RoutineSource<'a> {
    pub syntax: Option<&'a tree::Routine>,
    pub body: Option<&'a Block>,
    pub modifiers: Modifiers,
    /// The scope that declares the routine.
    pub home: Option<ScopeId>,
    /// The scope of its parameters, once its signature has been resolved.
    pub scope: Option<ScopeId>,
    /// A *template* is a routine with `Type` parameters. Only its specialisations are ever checked or called.
    pub is_template: bool,
    /// Whether the body has been put on the agenda.
    pub is_required: bool,
    /// For each of the last parameters, the routine that gives its default value. They are declared with the signature.
    pub defaults: Vec<RoutineId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct GroupId(u32);

entity_impl!(GroupId, "group");

/// One declaration of variables, which may name several.
#[derive(Clone)]
pub struct Group<'a> {
    pub syntax: &'a tree::Variables,
    pub span: Span,
    /// The scope in which the type and the value are checked.
    pub scope: ScopeId,
    pub variables: SmallVec<[VariableId; 2]>,
    pub stage: Stage,
    pub blueprint: Option<Box<Blueprint<'a>>>,
    /// The value, where it had to be checked early: to infer the type, or because it may be a constant.
    pub value: Option<Box<Term>>,
}

/// How far a group's type has been resolved. Meeting `BeingTyped` means that the type depends on itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Declared,
    BeingTyped,
    Typed,
}

#[derive(Clone, Copy, Default)]
pub struct VariableSource {
    pub group: Option<GroupId>,
    /// Whether the declaration makes an instance of exactly the variable's class.
    pub is_made_in_place: bool,
}

/// For each parameter of the generic, whether it is a type.
pub fn generic_parameters<'a>(scopes: &Scopes<'a>, declarations: &Declarations<'a>, generic: Generic) -> Vec<bool> {
    match generic {
        Generic::Array | Generic::Set => vec![true],
        Generic::Map => vec![true, true],
        Generic::Declared(generic) => {
            let groups = &declarations.generics.classes[generic].0.parameters;
            each_parameter(groups).map(|(_, group)| scopes::is_type_parameter(scopes, group)).collect()
        }
    }
}

/// The generic as it is written with its parameters: `Map(K, V)`.
pub fn generic_head(declarations: &Declarations, generic: Generic) -> String {
    match generic {
        Generic::Array => "Array(T)".to_owned(),
        Generic::Set => "Set(T)".to_owned(),
        Generic::Map => "Map(K, V)".to_owned(),
        Generic::Declared(generic) => {
            let syntax = declarations.generics.classes[generic].0;
            let names: Vec<_> = each_parameter(&syntax.parameters).map(|(name, _)| name.text.as_str()).collect();
            format!("{}({})", syntax.head.name.text, names.join(", "))
        }
    }
}

/// The generic that the type specialises, and its type arguments.
pub fn generic_of(model: &Model, declarations: &Declarations, ty: TypeId) -> Option<(Generic, Vec<TypeId>)> {
    match model.types.kind(ty) {
        TypeKind::Array { element, .. } => Some((Generic::Array, vec![element])),
        TypeKind::Set { element } => Some((Generic::Set, vec![element])),
        TypeKind::Map { key, value } => Some((Generic::Map, vec![key, value])),
        TypeKind::Class(class) => {
            let generic = declarations.classes[class].generic?;
            Some((Generic::Declared(generic), model.classes[class].type_arguments.clone()))
        }
        _ => None,
    }
}

pub fn is_being_typed(declarations: &Declarations, variable: VariableId) -> bool {
    declarations.variables[variable].group.is_some_and(|group| declarations.groups[group].stage == Stage::BeingTyped)
}

pub fn head_of(statement: &Statement) -> Option<&Head> {
    match &statement.kind {
        StatementKind::Routine(routine) => Some(&routine.head),
        StatementKind::Class(class) => Some(&class.head),
        StatementKind::Enumeration(enumeration) => Some(&enumeration.head),
        _ => None,
    }
}

/// Whether a block with this statement needs a scope of its own.
pub fn declares_something(statement: &Statement) -> bool {
    use StatementKind::*;
    match statement.kind {
        Variables(_) | Routine(_) | Class(_) | Enumeration(_) | With(_) | Operator { .. } | Error { .. } => true,
        Assignment(_) | Expression(_) | Block(_) | If { .. } | While { .. } | Repeat { .. } | For(_) | When(_) => false,
        Try(_) | Return(_) | Break | Continue | Finalizer(_) => false,
    }
}

/// Each parameter with the group that it is in.
pub fn each_parameter(groups: &[ParameterGroup]) -> impl Iterator<Item = (&Name, &ParameterGroup)> {
    groups.iter().flat_map(|group| group.names.iter().map(move |name| (name, group)))
}

/// What has been done with a class before it was known whether it derives from an array, a map or a value. Until then
/// it counts as a class of objects, as it nearly always turns out to be.
#[derive(Clone, Default)]
pub struct EarlyUses {
    /// The classes that were derived from it.
    pub heirs: Vec<ClassId>,
    /// Where an instance of it was made.
    pub made: Option<Span>,
    /// Where nil was converted to it.
    pub given_nil: Option<Span>,
}
