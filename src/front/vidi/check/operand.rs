//! An expression that has been checked but not yet given its final type.
//!
//! `[1, 2]` can become an array, a set or an instance; a routine's name can be a call or a function value; `1..3`
//! can be a value or a type. Each stays an operand until its place says which, so that overloads can be weighed
//! without checking any expression twice.

use smallvec::SmallVec;

use crate::front::vidi::check::state::scopes::{Generic, ScopeId, TypeName};
use crate::front::vidi::model::{Action, RoutineId, Term, TypeId, VariableId};
use crate::front::vidi::syntax::tree::{Lambda, Name};
use crate::source::Span;

/// What a member that was found without a prefix is a member of.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Direct,
    /// The instance of this enclosing class or extension scope.
    Through(ScopeId),
    /// A type whose members were imported.
    OnType(TypeId),
}

/// What a member is taken from.
#[derive(Clone)]
pub enum Receiver {
    /// Nothing was written, so it depends on where the name was found.
    Implied,
    /// The instance of an enclosing class scope.
    Own(ScopeId),
    /// The same, without virtual dispatch.
    Ancestor(ScopeId),
    Value(Term),
    /// A type, and the instance that it was reached through.
    Type(TypeId, Option<Box<Term>>),
    /// A type known only at run time, with the base that it derives from.
    TypeValue(Term, TypeId),
}

impl Receiver {
    /// The instance that a nested class is made in, when it is reached through this.
    pub fn into_outer(self) -> Option<Box<Term>> {
        if let Self::Value(instance) = self { Some(Box::new(instance)) } else { None }
    }
}

pub struct Operand<'a> {
    pub kind: OperandKind<'a>,
    pub span: Span,
}

pub enum OperandKind<'a> {
    Value(Term),
    /// A Float literal such as `2e9`, which may also be an Integer.
    Whole(f64),
    Type(NamedType),
    /// With the instance that it was reached through.
    Generic(Generic, Option<Box<Term>>),
    Routines(Box<Overloads>),
    List(Vec<Operand<'a>>),
    Pairs(Vec<(Operand<'a>, Operand<'a>)>),
    Range(Box<Bounds>),
    Choice(Vec<(Term, Operand<'a>)>, Box<Operand<'a>>),
    /// One that leaves its parameters or its result to the expected type.
    Lambda(&'a Lambda),
}

pub struct NamedType {
    pub ty: TypeId,
    /// The instance that a nested class was reached through.
    pub outer: Option<Box<Term>>,
    pub spelling: Spelling,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Name,
    /// `Stack(Integer)`, which as a value is a new instance.
    Applied,
    /// A `Type` parameter or variable, whose `Name` is the type's even if the class has a field of that name.
    Variable,
}

/// Both bounds have one type: Integer, Float, Character or an enumeration.
pub struct Bounds {
    pub low: Term,
    pub high: Term,
    pub is_exclusive: bool,
}

impl From<Term> for Operand<'_> {
    fn from(term: Term) -> Self {
        Self { span: term.span, kind: OperandKind::Value(term) }
    }
}

impl Operand<'_> {
    pub fn as_value(&self) -> Option<&Term> {
        if let OperandKind::Value(term) = &self.kind { Some(term) } else { None }
    }

    pub fn is_error(&self) -> bool {
        self.as_value().is_some_and(Term::is_error)
    }

    pub fn is_empty_list(&self) -> bool {
        matches!(&self.kind, OperandKind::List(items) if items.is_empty())
    }
}

#[derive(Clone)]
pub struct Overloads {
    pub name: Name,
    pub candidates: SmallVec<[Candidate; 4]>,
    pub receiver: Receiver,
    /// A field that is the getter, where the routines are its setters.
    pub variable: Option<(VariableId, Access)>,
    /// A type of the same name, here or further out.
    pub class: Option<TypeName>,
    /// That type is declared in the same scope as the nearest routine.
    pub is_named_like_a_class: bool,
}

#[derive(Clone, Copy)]
pub struct Candidate {
    pub routine: RoutineId,
    pub access: Access,
    pub tier: u32,
    pub height: u32,
}

impl Overloads {
    pub fn new(name: Name, receiver: Receiver) -> Self {
        let candidates = SmallVec::new();
        Self { name, candidates, receiver, variable: None, class: None, is_named_like_a_class: false }
    }
}

/// A receiver that the member does not need is still evaluated, if that can be noticed.
pub fn effects_of(receiver: Receiver) -> Vec<Action> {
    match receiver {
        Receiver::Value(value) if value.makes_calls() => vec![Action::evaluate(value)],
        _ => Vec::new(),
    }
}

/// The receiver that a hit implies, where none was written.
pub fn made_explicit(receiver: Receiver, access: Access) -> Receiver {
    match (receiver, access) {
        (Receiver::Implied, Access::Through(scope)) => Receiver::Own(scope),
        (Receiver::Implied, Access::OnType(ty)) => Receiver::Type(ty, None),
        (receiver, _) => receiver,
    }
}

pub fn for_type<'a>(ty: TypeId, span: Span) -> Operand<'a> {
    spelt_type(ty, Spelling::Name, span)
}

pub fn spelt_type<'a>(ty: TypeId, spelling: Spelling, span: Span) -> Operand<'a> {
    match ty {
        TypeId::ERROR => Term::error(span).into(),
        _ => Operand { kind: OperandKind::Type(NamedType { ty, outer: None, spelling }), span },
    }
}
