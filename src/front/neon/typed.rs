//! The typed tree of a checked program: names are resolved, every expression has its type, and the many statements of
//! the syntax are reduced to a few.

use cranelift_entity::{PrimaryMap, entity_impl};
use vidi_runtime::native::Native;
use vidi_runtime::neon::{self, Decimal};

use super::syntax::tree::Arithmetic;
use super::types::{EnumerationId, RecordId, TypeId, Types};
use crate::ir::{ClassId, Comparison};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId);

impl RoutineId {
    pub const TOP_LEVEL: Self = Self(0);
}

pub struct Module {
    pub types: Types,
    /// The runtime's classes, and one for each `EXCEPTION`.
    pub classes: vidi_runtime::class::Classes,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    /// Assigns the constants and the defaults of parameters, before anything else runs.
    pub constants: Block,
    /// The `BEGIN MAIN` block, which runs after the top level.
    pub main: Option<RoutineId>,
}

pub struct Variable {
    pub name: String,
    pub ty: TypeId,
    pub owner: RoutineId,
    pub kind: VariableKind,
    /// Declared outside every block.
    pub is_outermost: bool,
    /// Used by a function inside its owner.
    pub is_captured: bool,
    /// Passed as an `INOUT` argument.
    pub is_lent: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VariableKind {
    Var,
    Let,
    Constant,
    /// An `IN` parameter, or a name that a loop, `VALID` or `TRAP` binds. It does not own its value.
    View,
    /// An `INOUT` or `OUT` parameter.
    Reference,
}

pub struct Routine {
    pub name: String,
    pub span: Span,
    /// The routine that it is declared in. The top level names itself.
    pub parent: RoutineId,
    /// A function that is declared outside every block.
    pub is_outermost: bool,
    pub ty: TypeId,
    pub parameters: Vec<VariableId>,
    /// For each parameter, the constant that holds its default.
    pub defaults: Vec<Option<VariableId>>,
    /// All the routine's variables, its parameters included.
    pub variables: Vec<VariableId>,
    pub body: Block,
}

pub type Block = Vec<Statement>;

pub enum Statement {
    Evaluate(Expression),
    /// Assigns to a place, which is a variable or a pointer's field, followed only by selectors.
    Assign(Expression, Expression),
    /// Reads a place and assigns to it, evaluating its subscripts once.
    Modify(Expression, Modification),
    /// Changes the array or dictionary in a place with a native, which takes it and then the arguments.
    Update {
        place: Expression,
        native: &'static Native,
        arguments: Vec<Expression>,
        span: Span,
    },
    Append(Expression, Expression),
    /// `a := a & b`, which need not copy `a`.
    Extend(VariableId, Expression),
    If(Vec<(Expression, Block)>, Block),
    Loop(Box<Loop>),
    /// Leaves a loop, which is named by the number of loops around it. `Next` names its loop in the same way.
    Exit(usize),
    Next(usize),
    ExitProcess {
        is_failure: bool,
    },
    Return(Option<Expression>),
    /// Raises an exception of this class, with this text.
    Raise(ClassId, Expression, Span),
    Try(Block, Vec<Trap>),
}

pub enum Modification {
    /// Adds or subtracts one.
    Step(Arithmetic),
    /// Appends to a string.
    Append(Expression),
}

pub struct Loop {
    pub span: Span,
    pub head: LoopHead,
    pub body: Block,
    pub is_exited: bool,
}

pub enum LoopHead {
    Endless,
    While(Expression),
    /// The first value, the last and the step.
    For(VariableId, Box<[Expression; 3]>),
    Foreach {
        element: VariableId,
        array: Expression,
        counter: Option<VariableId>,
    },
}

pub struct Trap {
    pub exceptions: Vec<ClassId>,
    pub variable: Option<VariableId>,
    pub body: Block,
}

/// A first value, and the links that each make a new value from the one before. A chain of any length is one level.
pub struct Expression {
    pub span: Span,
    pub start: Start,
    pub start_span: Span,
    pub start_type: TypeId,
    pub links: Vec<Link>,
}

pub enum Start {
    /// What a variable of the type holds at first.
    Default,
    Boolean(bool),
    Number(Decimal),
    Text(String),
    Item(EnumerationId, usize),
    Variable(VariableId),
    Routine(RoutineId),
    Array(Vec<Expression>),
    Dictionary(Vec<(Expression, Expression)>),
    /// A record or a new instance of a class, with the fields that are given, by position.
    Record(RecordId, Vec<(usize, Expression)>),
    Conditional(Box<[Expression; 3]>),
    Call(RoutineId, Vec<Argument>),
}

pub struct Link {
    pub span: Span,
    /// The type of the value that it makes.
    pub ty: TypeId,
    pub kind: LinkKind,
}

pub enum LinkKind {
    Select(Selector),
    Arithmetic(Arithmetic, Expression),
    /// Each operand is compared with the one before it, until a comparison fails.
    Compare(Vec<(Comparison, Expression)>),
    And(Expression),
    Or(Expression),
    Not,
    /// The length of an array or a string.
    Length,
    /// Takes the value and then the operands, all as references.
    Native(&'static Native, Vec<Expression>),
    /// Calls the routine with the value and then the arguments.
    Method(RoutineId, Vec<Argument>),
    /// Calls the value.
    Invoke(Vec<Argument>),
    /// Assigns the value to the variable, and passes it on.
    Bind(VariableId),
}

pub enum Selector {
    /// An element of an array.
    Element(Position),
    /// A character of a string.
    Character(Position),
    /// A slice of an array or a string.
    Slice(Box<[Position; 2]>),
    Entry(Expression),
    /// A field of a record, or of the instance that a pointer leads to.
    Field(RecordId, usize),
}

impl Selector {
    /// Whether working out its subscripts may run a routine.
    pub fn may_call(&self) -> bool {
        match self {
            Self::Element(position) | Self::Character(position) => position.offset.may_call(),
            Self::Slice(ends) => ends.iter().any(|end| end.offset.may_call()),
            Self::Entry(key) => key.may_call(),
            Self::Field(..) => false,
        }
    }
}

pub struct Position {
    pub is_from_last: bool,
    pub offset: Expression,
}

pub enum Argument {
    Value(Expression),
    InOut(Expression),
    Out(Expression),
    /// `OUT _`
    Discarded(TypeId),
}

impl Expression {
    pub fn new(span: Span, start_type: TypeId, start: Start) -> Self {
        Self { span, start, start_span: span, start_type, links: Vec::new() }
    }

    pub fn integer(span: Span, value: i64) -> Self {
        Self::new(span, TypeId::NUMBER, Start::Number(Decimal::from(value)))
    }

    pub fn text(span: Span, text: impl Into<String>) -> Self {
        Self::new(span, TypeId::STRING, Start::Text(text.into()))
    }

    pub fn ty(&self) -> TypeId {
        self.links.last().map_or(self.start_type, |link| link.ty)
    }

    /// Whether evaluating the expression may run a routine. It is false only for simple forms that certainly run none.
    fn may_call(&self) -> bool {
        let is_simple = matches!(self.start, Start::Number(_) | Start::Text(_) | Start::Item(..) | Start::Variable(_));
        !is_simple
            || self.links.iter().any(|link| match &link.kind {
                LinkKind::Select(selector) => selector.may_call(),
                LinkKind::Arithmetic(_, operand) => operand.may_call(),
                LinkKind::Native(_, operands) => operands.iter().any(Self::may_call),
                LinkKind::Length => false,
                LinkKind::Compare(_) | LinkKind::And(_) | LinkKind::Or(_) | LinkKind::Not => true,
                LinkKind::Method(..) | LinkKind::Invoke(_) | LinkKind::Bind(_) => true,
            })
    }

    /// Adds a link for the source at `span`. An error in the link points at that source together with all that came
    /// before it.
    pub fn then(mut self, span: Span, ty: TypeId, kind: LinkKind) -> Self {
        self.span = Span { start: self.span.start.min(span.start), ..self.span.to(span) };
        self.links.push(Link { span: self.span, ty, kind });
        self
    }

    /// Joins two strings.
    pub fn followed_by(self, other: Self) -> Self {
        self.then(other.span, TypeId::STRING, LinkKind::Native(&neon::string::CONCATENATE, vec![other]))
    }

    /// The variable, if the expression is only a variable.
    pub fn as_variable(&self) -> Option<VariableId> {
        match self.start {
            Start::Variable(variable) if self.links.is_empty() => Some(variable),
            _ => None,
        }
    }

    /// The value, if the expression is only `TRUE` or `FALSE`.
    pub fn as_boolean(&self) -> Option<bool> {
        match self.start {
            Start::Boolean(value) if self.links.is_empty() => Some(value),
            _ => None,
        }
    }

    /// The number, if the expression is only a literal.
    pub fn as_number(&self) -> Option<Decimal> {
        match self.start {
            Start::Number(number) if self.links.is_empty() => Some(number),
            _ => None,
        }
    }
}
