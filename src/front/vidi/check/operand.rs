//! Operands. An *operand* is an expression that has been checked but not yet given its final type.
//!
//! `[1, 2]` can become an array, a set or an instance; a routine's name can be a call or a function value; `1..3` can
//! be a value or a type. Each stays an operand until its context says which, so that overloads can be weighed without
//! checking any expression twice. It then becomes a [`Term`].

use smallvec::SmallVec;

use crate::front::vidi::check::state::scopes::{Generic, ScopeId, TypeName};
use crate::front::vidi::model::{Action, RoutineId, Term, TypeId, VariableId};
use crate::front::vidi::syntax::tree::{Lambda, Name};
use crate::source::Span;

/// How a name without a prefix was reached, which decides its implied receiver.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// The name is not a member, and has no receiver.
    Direct,
    /// The name is a member of the instance of this enclosing class or extension scope.
    Through(ScopeId),
    /// The name is a member of this type, whose members were imported.
    OnType(TypeId),
}

/// What a member is taken from.
#[derive(Clone)]
pub enum Receiver {
    /// No receiver was written, so the [`Access`] of the name decides.
    Implied,
    /// The instance of an enclosing class scope.
    Own(ScopeId),
    /// The instance of an enclosing class scope, seen as its base, so that calls on it are not virtual.
    Ancestor(ScopeId),
    Value(Term),
    /// A type, and the instance that it was reached through.
    Type(TypeId, Option<Box<Term>>),
    /// A type known only at run time, with the base that it derives from.
    TypeValue(Term, TypeId),
}

impl Receiver {
    /// The outer instance that a nested class gets when it is reached through this receiver.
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
    /// A generic without its type arguments, and the instance that it was reached through.
    Generic(Generic, Option<Box<Term>>),
    /// The name of one or more routines, which may become a call or a function value.
    Routines(Box<Overloads>),
    List(Vec<Operand<'a>>),
    /// A map literal.
    Pairs(Vec<(Operand<'a>, Operand<'a>)>),
    Range(Box<Bounds>),
    /// A conditional expression: pairs of a condition and a value, and the value if no condition holds.
    Choice(Vec<(Term, Operand<'a>)>, Box<Operand<'a>>),
    /// A lambda that leaves its parameters or its result to the expected type. Its body has not been checked yet.
    Lambda(&'a Lambda),
}

/// A type that is written where a value could stand.
pub struct NamedType {
    pub ty: TypeId,
    /// The instance that a nested class was reached through.
    pub outer: Option<Box<Term>>,
    pub spelling: Spelling,
}

/// How a type was written, which decides what it means as a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Name,
    /// A generic with its arguments, such as `Stack(Integer)`. As a value it is a new instance.
    Applied,
    /// A `Type` parameter or variable, whose `Name` is the type's even if the class has a field of that name.
    Variable,
}

/// The bounds of a range. Both have one type: Integer, Float, Character or an enumeration.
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

/// An overload set: all the routines that a name may mean where it is written.
#[derive(Clone)]
pub struct Overloads {
    pub name: Name,
    pub candidates: SmallVec<[Candidate; 4]>,
    pub receiver: Receiver,
    /// A field of the same name. It serves as the getter of a property, and the routines are its setters.
    pub variable: Option<(VariableId, Access)>,
    /// A type of the same name, here or further out.
    pub class: Option<TypeName>,
    /// Whether `class` is declared in the same scope as the nearest routine.
    pub is_named_like_a_class: bool,
}

/// One routine of an overload set. [`Rank`](super::ranking::Rank) explains `tier` and `height`.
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

/// The actions that evaluate a receiver which the member does not need, if that may have side effects.
pub fn effects_of(receiver: Receiver) -> Vec<Action> {
    match receiver {
        Receiver::Value(value) if value.makes_calls() => vec![Action::evaluate(value)],
        _ => Vec::new(),
    }
}

/// Replaces an implied receiver by the one that the name's access stands for.
pub fn made_explicit(receiver: Receiver, access: Access) -> Receiver {
    match (receiver, access) {
        (Receiver::Implied, Access::Through(scope)) => Receiver::Own(scope),
        (Receiver::Implied, Access::OnType(ty)) => Receiver::Type(ty, None),
        (receiver, _) => receiver,
    }
}

/// The operand that names a type.
pub fn for_type<'a>(ty: TypeId, span: Span) -> Operand<'a> {
    spelt_type(ty, Spelling::Name, span)
}

pub fn spelt_type<'a>(ty: TypeId, spelling: Spelling, span: Span) -> Operand<'a> {
    match ty {
        TypeId::ERROR => Term::error(span).into(),
        _ => Operand { kind: OperandKind::Type(NamedType { ty, outer: None, spelling }), span },
    }
}
