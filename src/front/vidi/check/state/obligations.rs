//! The work that must wait until every body has been checked.

use rustc_hash::FxHashSet;

use crate::front::vidi::model::{ClassId, Creation, RoutineId, TypeId, VariableId};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Obligations {
    /// The classes that have been checked, and whose methods wait to be linked to those that they override.
    pub classes: Vec<ClassId>,
    pub type_calls: Vec<TypeCall>,
    /// Calls of an abstract method on a variable, which are certain unless the variable is assigned.
    pub abstract_calls: Vec<(RoutineId, VariableId, Span)>,
    /// Pairs of a class and an interface that it is *adopted* as: the class fits the interface without deriving from
    /// it, and calls through the interface must be able to reach its methods.
    pub adopted: FxHashSet<(ClassId, ClassId)>,
    /// Pairs of an adopted class and a specialised method of the interface, for which a target has been chosen.
    pub adopted_methods: FxHashSet<(ClassId, RoutineId)>,
    /// The interfaces that an `is` or a cast tests for at run time.
    pub tested_interfaces: FxHashSet<ClassId>,
    /// The ways in which the program makes values of types that are known only at run time.
    pub creations: Vec<Creation>,
    /// The routine that answers each question. Its body is written once all types are known.
    pub type_switches: Vec<(Question, RoutineId)>,
    /// The creators that have been written.
    pub created: FxHashSet<(Creation, TypeId)>,
    /// The index of the first routine that the final checks have not seen.
    pub next_routine: usize,
    /// The index of the first variable that the final checks have not seen.
    pub next_variable: usize,
}

/// A call of a method on a type, which is an error if the method turns out to need an instance.
#[derive(Clone, Copy)]
pub struct TypeCall {
    pub routine: RoutineId,
    pub ty: TypeId,
    pub has_outer: bool,
    pub span: Span,
}

/// Something that a program asks at run time about the type in a `Type` variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// The routine takes a value and a type, and gives whether the value is of the type.
    IsInstance,
    /// The routine takes a type and gives it back, but raises if that type's version of the method needs an instance.
    /// The `TypeId` is the `Base` of the variable's `Type(Base)`.
    CanCall(RoutineId, TypeId),
}
