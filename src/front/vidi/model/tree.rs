//! The typed tree, which the checker builds and the lowering reads. It is made of [`Term`]s and [`Action`]s.
//!
//! Names are resolved and conversions are explicit. Properties, `when`, slices, `out` arguments and `for` are already
//! desugared into simpler forms. Chains stay flat, so the tree is only as deep as the source is nested.

use smol_str::SmolStr;
use vidi_runtime::native::Native;

use super::{ClassId, Node, RoutineId, TypeId, VariableId};
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// An integer, a character's code, or the position of an item in its enumeration.
    Integer(i64),
    Float(f64),
    Boolean(bool),
    Text(SmolStr),
    Type(TypeId),
    Nil,
}

impl Constant {
    /// Whether memory that is filled with zeros already holds this constant.
    pub fn is_zero_bits(&self) -> bool {
        match self {
            Self::Float(float) => float.to_bits() == 0,
            _ => matches!(self, Self::Integer(0) | Self::Boolean(false) | Self::Nil),
        }
    }
}

/// A term is a typed expression.
#[derive(Clone)]
pub struct Term {
    pub kind: TermKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone)]
pub enum TermKind {
    /// An expression that the checker has rejected.
    Error,
    Constant(Constant),
    /// Any variable but a field of an instance.
    Variable(VariableId),
    /// The storage of a temporary, for an `out` parameter to fill.
    Reference(VariableId),
    Field(Box<Term>, VariableId),
    /// An array or a text, and an index that counts from the first index of its type.
    Element(Box<[Term; 2]>),
    /// The number of elements in an array, or of characters in a text.
    Length(Box<Term>),
    /// A map or a set, and a key.
    Entry(Box<[Term; 2]>),
    /// The instance that an instance of this nested class was created in.
    Outer(Box<Term>, ClassId),
    Arithmetic(Box<Arithmetic>),
    Negate(Box<Term>),
    /// The negation of a Boolean, or of each bit of an integer.
    Not(Box<Term>),
    /// A logical operator on Booleans, where `and` and `or` short-circuit, or on the bits of integers.
    Logic(Logic, Vec<Term>),
    /// A comparison of two terms that have the same representation.
    Compare(Comparison, Box<[Term; 2]>),
    /// The concatenation of texts and characters.
    Join(Vec<Term>),
    /// Pairs of a condition and a value, of which the first that holds is taken, and the value if none holds.
    Conditional(Vec<(Term, Term)>, Box<Term>),
    /// A conversion of the inner term to the type of this term.
    Convert(Conversion, Box<Term>),
    /// Whether a boxed value or a reference is of a type.
    Is(Box<Term>, TypeId),
    /// The receiver, or the function value, is the first argument.
    Call(Callee, Vec<Term>),
    Construct(Box<Construction>),
    /// A value of a type that is known only at run time, boxed.
    Create(Creation, Box<Term>),
    /// A routine as a function value, with its receiver if it has one.
    Closure(Callee, Option<Box<Term>>),
    /// A new array of these elements.
    Array(Vec<Term>),
    Generate(Box<Generation>),
    /// Actions, and then the term that gives the value.
    Sequence(Vec<Action>, Box<Term>),
}

/// A chain of arithmetic steps that are applied left to right, all on integers or all on Floats.
#[derive(Clone)]
pub struct Arithmetic {
    pub first: Term,
    pub steps: Vec<Step>,
    /// Whether an integer division feeds the result. Where a Float is wanted, the chain is then redone in Floats.
    pub has_quotient: bool,
    /// The integer result, where it is constant but the steps are kept for the sake of `has_quotient`.
    pub folded: Option<i64>,
}

#[derive(Clone)]
pub struct Step {
    pub operator: CheckedOp,
    pub operand: Term,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Logic {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conversion {
    /// Only the type changes.
    Retype,
    /// An integer is checked against the bounds of the type.
    Range,
    ToFloat,
    Box,
    /// The class of a reference or a boxed value is checked, and a boxed value is unboxed.
    Cast,
    /// A cast that the checker added after an `is` test. The place under it can still be assigned.
    Narrow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    Direct(RoutineId),
    /// The override of this method that the receiver's class has, chosen at run time.
    Virtual(RoutineId),
    /// The function value that is the first argument.
    Value,
    /// A function of the runtime that the language itself needs.
    Stub(&'static Native),
}

/// The making of a new instance of a class.
#[derive(Clone)]
pub struct Construction {
    pub class: ClassId,
    /// Each nested class in the lineage, with the outer instance that the new instance gets for it.
    pub outers: Vec<(ClassId, Term)>,
    /// The arguments of the initialiser. None makes a *stand-in*: a blank instance whose class body has not run, which
    /// is the receiver of a method that is called on the type.
    pub arguments: Option<Vec<Term>>,
}

/// How a value is made from a type that is known only at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Creation {
    /// The value is made as a declaration `X : T` would make it.
    Initialised,
    /// The value is a stand-in: see [`Construction::arguments`].
    Blank,
}

/// A new array of `count` elements, with indexes from `first`. The element term is evaluated once for each element.
#[derive(Clone)]
pub struct Generation {
    pub first: Term,
    pub count: Term,
    /// The variable in which the element term finds its position, counted from 0.
    pub offset: Option<VariableId>,
    pub element: Term,
}

#[derive(Clone, Default)]
pub struct Body {
    /// The locals that the block declares, which are new each time it is entered.
    pub variables: Vec<VariableId>,
    pub actions: Vec<Action>,
}

/// An action is a typed statement. Unlike a [`Term`], it yields no value.
#[derive(Clone)]
pub struct Action {
    pub kind: ActionKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum ActionKind {
    Evaluate(Term),
    /// Gives a variable that is not a field its first value.
    Declare(VariableId, Term),
    /// A place and its new value. A *place* is a term that can be assigned: a variable, field, element or entry.
    Assign(Box<[Term; 2]>),
    Block(Body),
    If(Vec<(Term, Body)>, Option<Body>),
    While(Box<Term>, Body),
    Repeat(Body, Box<Term>),
    Count(Box<Counting>),
    Try(Box<Try>),
    Return(Option<Term>),
    Break,
    Continue,
    /// Runs the type-level initialisers of a class, unless they have run.
    InitialiseType(ClassId),
}

/// A loop that steps a counter by one, up or down, from `from` to `to`.
#[derive(Clone)]
pub struct Counting {
    pub counter: VariableId,
    pub from: Term,
    pub to: Term,
    /// Whether the loop stops before `to`. Such a loop never counts down.
    pub is_exclusive: bool,
    pub body: Body,
}

#[derive(Clone)]
pub struct Try {
    pub body: Body,
    pub catches: Vec<Catch>,
    pub finally: Option<Body>,
}

#[derive(Clone)]
pub struct Catch {
    /// The variable that holds the exception, boxed, for `test` and `body`.
    pub exception: VariableId,
    /// Whether this handler takes the exception. A handler without a test takes every exception.
    pub test: Option<Term>,
    pub body: Body,
}

impl Term {
    pub fn new(kind: TermKind, ty: TypeId, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn error(span: Span) -> Self {
        Self::new(TermKind::Error, TypeId::ERROR, span)
    }

    pub fn constant(constant: Constant, ty: TypeId, span: Span) -> Self {
        Self::new(TermKind::Constant(constant), ty, span)
    }

    pub fn integer(value: i64, span: Span) -> Self {
        Self::constant(Constant::Integer(value), TypeId::INTEGER, span)
    }

    pub fn boolean(value: bool, span: Span) -> Self {
        Self::constant(Constant::Boolean(value), TypeId::BOOLEAN, span)
    }

    pub fn text(text: impl Into<SmolStr>, span: Span) -> Self {
        Self::constant(Constant::Text(text.into()), TypeId::TEXT, span)
    }

    /// The constant of `Type` that holds `ty`.
    pub fn of_type(ty: TypeId, span: Span) -> Self {
        Self::constant(Constant::Type(ty), TypeId::TYPE, span)
    }

    /// A call of a function of the runtime.
    pub fn stub(native: &'static Native, arguments: Vec<Term>, ty: TypeId, span: Span) -> Self {
        Self::new(TermKind::Call(Callee::Stub(native), arguments), ty, span)
    }

    pub fn compare(comparison: Comparison, left: Term, right: Term) -> Self {
        let span = left.span.to(right.span);
        Self::new(TermKind::Compare(comparison, Box::new([left, right])), TypeId::BOOLEAN, span)
    }

    pub fn converted(self, conversion: Conversion, ty: TypeId) -> Self {
        let span = self.span;
        Self::new(TermKind::Convert(conversion, Box::new(self)), ty, span)
    }

    /// The same value under another type that has the same representation.
    pub fn retyped(self, ty: TypeId) -> Self {
        match self.kind {
            _ if self.ty == ty || self.is_error() => self,
            TermKind::Constant(_) => Self { ty, ..self },
            _ => match self.as_constant() {
                Some(constant) => Self::constant(constant, ty, self.span),
                None => self.converted(Conversion::Retype, ty),
            },
        }
    }

    /// This term, evaluated after the actions.
    pub fn after(self, actions: Vec<Action>) -> Self {
        let (ty, span) = (self.ty, self.span);
        if actions.is_empty() { self } else { Self::new(TermKind::Sequence(actions, Box::new(self)), ty, span) }
    }

    pub fn is_error(&self) -> bool {
        self.ty == TypeId::ERROR
    }

    pub fn as_constant(&self) -> Option<Constant> {
        match &self.kind {
            TermKind::Constant(constant) => Some(constant.clone()),
            TermKind::Arithmetic(arithmetic) => arithmetic.folded.map(Constant::Integer),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        if let Some(Constant::Integer(value)) = self.as_constant() { Some(value) } else { None }
    }

    pub fn as_boolean(&self) -> Option<bool> {
        if let TermKind::Constant(Constant::Boolean(value)) = self.kind { Some(value) } else { None }
    }

    /// The term under any conversions that keep the value the same.
    pub fn core(&self) -> &Term {
        match &self.kind {
            TermKind::Convert(Conversion::Retype | Conversion::Narrow, inner) => inner.core(),
            _ => self,
        }
    }

    /// The place under the cast that an `is` test added.
    pub fn unnarrowed(&self) -> &Term {
        if let TermKind::Convert(Conversion::Narrow, place) = &self.kind { place } else { self }
    }

    pub fn is_place(&self) -> bool {
        matches!(self.kind, TermKind::Variable(_) | TermKind::Field(..) | TermKind::Element(_) | TermKind::Entry(_))
    }

    /// Whether evaluating the term runs any routine.
    pub fn makes_calls(&self) -> bool {
        let mut found = false;
        Node::Term(self).walk(&mut |node| found |= matches!(node, Node::Term(term) if term.is_call()));
        found
    }

    /// Whether the term itself, apart from its operands, runs a routine. Every analysis that must not overlook a call
    /// asks this, so a new kind of term has to be classed here.
    pub fn is_call(&self) -> bool {
        use TermKind::*;
        match self.kind {
            Call(..) | Construct(_) | Create(..) => true,
            Error | Constant(_) | Variable(_) | Reference(_) | Field(..) | Element(_) | Length(_) | Entry(_) => false,
            Outer(..) | Arithmetic(_) | Negate(_) | Not(_) | Logic(..) | Compare(..) | Join(_) | Is(..) => false,
            Conditional(..) | Convert(..) | Closure(..) | Array(_) | Generate(_) | Sequence(..) => false,
        }
    }

    /// Whether both terms are certain to read the same value, when one is evaluated right after the other. False only
    /// means that this is not known.
    pub fn is_same_as(&self, other: &Term) -> bool {
        use TermKind::*;
        match (&self.core().kind, &other.core().kind) {
            (Constant(a), Constant(b)) => a == b,
            (Variable(a), Variable(b)) => a == b,
            (Field(a, one), Field(b, another)) => one == another && a.is_same_as(b),
            (Outer(a, _), Outer(b, _)) | (Negate(a), Negate(b)) | (Not(a), Not(b)) | (Convert(_, a), Convert(_, b)) => {
                a.is_same_as(b)
            }
            (Element(a), Element(b)) | (Entry(a), Entry(b)) => a[0].is_same_as(&b[0]) && a[1].is_same_as(&b[1]),
            (Arithmetic(a), Arithmetic(b)) => {
                let is_same_step =
                    |(a, b): (&Step, &Step)| a.operator == b.operator && a.operand.is_same_as(&b.operand);
                a.steps.len() == b.steps.len()
                    && a.first.is_same_as(&b.first)
                    && a.steps.iter().zip(&b.steps).all(is_same_step)
            }
            _ => false,
        }
    }

    pub fn as_variable(&self) -> Option<VariableId> {
        if let TermKind::Variable(variable) = self.core().kind { Some(variable) } else { None }
    }
}

impl Action {
    pub fn new(kind: ActionKind, span: Span) -> Self {
        Self { kind, span }
    }

    pub fn evaluate(term: Term) -> Self {
        let span = term.span;
        Self::new(ActionKind::Evaluate(term), span)
    }

    pub fn declare(variable: VariableId, value: Term) -> Self {
        let span = value.span;
        Self::new(ActionKind::Declare(variable, value), span)
    }

    pub fn assign(place: Term, value: Term) -> Self {
        let span = place.span;
        Self::new(ActionKind::Assign(Box::new([place, value])), span)
    }
}

impl From<Vec<Action>> for Body {
    fn from(actions: Vec<Action>) -> Self {
        Self { variables: Vec::new(), actions }
    }
}
