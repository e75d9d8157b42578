//! The work that must wait until every body has been checked.

use rustc_hash::FxHashSet;

use crate::front::vidi::model::{ClassId, Creation, RoutineId, TypeId, VariableId};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Obligations {
    /// Checked, and waiting to be linked to their bases.
    pub classes: Vec<ClassId>,
    pub type_calls: Vec<TypeCall>,
    /// Calls of an abstract method on a variable, which are certain unless the variable is assigned.
    pub abstract_calls: Vec<(RoutineId, VariableId, Span)>,
    pub adopted: FxHashSet<(ClassId, ClassId)>,
    /// The specialised methods of interfaces that each adopted class has been given its answer to.
    pub adopted_methods: FxHashSet<(ClassId, RoutineId)>,
    pub tested_interfaces: FxHashSet<ClassId>,
    /// What the program makes from types that are known only at run time.
    pub creations: Vec<Creation>,
    pub type_switches: Vec<(Question, RoutineId)>,
    pub created: FxHashSet<(Creation, TypeId)>,
    /// The routines before this one have had their flow checked.
    pub next_routine: usize,
    pub next_variable: usize,
}

#[derive(Clone, Copy)]
pub struct TypeCall {
    pub routine: RoutineId,
    pub ty: TypeId,
    pub has_outer: bool,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// `(value, type)`: whether the value is of the type.
    IsInstance,
    /// `(type)`: gives it back, unless its version of the method, which this bound declares, needs an instance.
    CanCall(RoutineId, TypeId),
}
