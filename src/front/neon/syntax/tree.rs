//! The syntax tree. Chains of operators, suffixes and `ELSIF`s are lists, so its depth is that of the nesting.

use vidi_runtime::neon::Decimal;

use crate::ir::Comparison;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

pub type Block<'a> = Vec<Statement<'a>>;

pub struct Statement<'a> {
    pub span: Span,
    pub kind: StatementKind<'a>,
}

pub enum StatementKind<'a> {
    Type(Name<'a>, Definition<'a>),
    Exception(Vec<Name<'a>>),
    Function(Box<Function<'a>>),
    Variables(Box<Variables<'a>>),
    Evaluate(Expression<'a>),
    Assign(Expression<'a>, Expression<'a>),
    /// `INC` adds and `DEC` subtracts.
    Increment(Expression<'a>, Arithmetic),
    If(Vec<(Condition<'a>, Block<'a>)>, Block<'a>),
    Check(Condition<'a>, Block<'a>),
    Case(Expression<'a>, Vec<When<'a>>, Option<Block<'a>>),
    Loop(Box<Loop<'a>>),
    /// `EXIT`, with the keyword or the label of what it leaves.
    Exit(Name<'a>),
    Next(Name<'a>),
    ExitProcess {
        is_failure: bool,
    },
    Return(Option<Expression<'a>>),
    /// The condition, and the values to show if it fails.
    Assert(Expression<'a>, Vec<Expression<'a>>),
    TestCase(Expression<'a>, Expectation<'a>),
    Panic(Expression<'a>),
    Try(Block<'a>, Vec<Trap<'a>>),
    Raise(Vec<Name<'a>>, Option<Expression<'a>>),
    Main(Block<'a>),
    Unused(Vec<Name<'a>>),
    Export(Vec<Name<'a>>),
}

pub enum Expectation<'a> {
    True,
    Exception(Vec<Name<'a>>),
    /// `PANIC`, or any failed run-time check.
    Panic,
}

pub enum Definition<'a> {
    Record { fields: Vec<TypedNames<'a>>, is_class: bool },
    Enumeration(Vec<Name<'a>>),
    Alias(TypeName<'a>),
}

pub struct TypedNames<'a> {
    pub names: Vec<Name<'a>>,
    pub ty: TypeName<'a>,
}

pub enum TypeName<'a> {
    Named(Name<'a>),
    Array(Span, Box<TypeName<'a>>),
    Dictionary(Span, Box<TypeName<'a>>),
    Pointer(Name<'a>),
    Function(Box<Signature<'a>>),
}

pub struct Function<'a> {
    /// The type that it is a method of.
    pub owner: Option<Name<'a>>,
    pub name: Name<'a>,
    pub signature: Signature<'a>,
    pub body: Block<'a>,
}

pub struct Signature<'a> {
    pub span: Span,
    pub parameters: Vec<Parameters<'a>>,
    pub result: Option<TypeName<'a>>,
}

pub struct Parameters<'a> {
    pub mode: Mode,
    pub group: TypedNames<'a>,
    pub default: Option<Expression<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    In,
    InOut,
    Out,
}

pub struct Variables<'a> {
    pub binding: Binding,
    pub names: Vec<Name<'a>>,
    pub ty: Option<TypeName<'a>>,
    pub value: Option<Expression<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Var,
    Let,
    Constant,
}

pub enum Condition<'a> {
    Boolean(Expression<'a>),
    /// Each pointer, with the name that `AS` gives it.
    Valid(Vec<(Expression<'a>, Option<Name<'a>>)>),
}

pub struct When<'a> {
    /// The arm applies if all the comparisons of any one pattern hold.
    pub patterns: Vec<Vec<(Comparison, Expression<'a>)>>,
    pub body: Block<'a>,
}

pub struct Loop<'a> {
    pub keyword: &'a str,
    pub label: Option<Name<'a>>,
    pub head: LoopHead<'a>,
    pub body: Block<'a>,
}

pub enum LoopHead<'a> {
    Endless,
    While(Condition<'a>),
    Until(Expression<'a>),
    For(Name<'a>, Box<Range<'a>>),
    Foreach { element: Name<'a>, source: Expression<'a>, counter: Option<Name<'a>> },
}

pub struct Range<'a> {
    pub first: Expression<'a>,
    pub last: Expression<'a>,
    pub step: Option<Expression<'a>>,
}

pub struct Trap<'a> {
    pub exceptions: Vec<Vec<Name<'a>>>,
    pub name: Option<Name<'a>>,
    pub body: Block<'a>,
}

pub struct Expression<'a> {
    pub span: Span,
    pub kind: ExpressionKind<'a>,
}

pub enum ExpressionKind<'a> {
    Boolean(bool),
    Number(Decimal),
    String(Vec<Piece<'a>>),
    Nil,
    Name(Name<'a>),
    Array(Vec<Expression<'a>>),
    Range(Box<Range<'a>>),
    Dictionary(Vec<(Expression<'a>, Expression<'a>)>),
    New(Name<'a>, Vec<Argument<'a>>),
    /// The condition and the two results.
    Conditional(Box<[Expression<'a>; 3]>),
    /// An operand with its suffixes and then its prefixes, in the order in which they apply.
    Affixed(Box<Expression<'a>>, Vec<Affix<'a>>),
    /// Operators of one precedence, which apply from the left.
    Chain(Box<Expression<'a>>, Vec<(Operator, Expression<'a>)>),
}

pub enum Piece<'a> {
    Text(String),
    /// A `\(value)`, with its format if it has one.
    Substitution(Expression<'a>, Option<Name<'a>>),
}

pub struct Affix<'a> {
    pub span: Span,
    pub kind: AffixKind<'a>,
}

pub enum AffixKind<'a> {
    Call(Vec<Argument<'a>>),
    Subscript(Position<'a>),
    Slice(Position<'a>, Position<'a>),
    Member(Name<'a>),
    Dereference(Name<'a>),
    Plus,
    Minus,
    Not,
}

pub struct Argument<'a> {
    pub mode: Mode,
    pub name: Option<Name<'a>>,
    pub value: Expression<'a>,
}

/// A subscript. `FIRST + n` is plain `n`.
pub struct Position<'a> {
    pub is_from_last: bool,
    pub offset: Box<Expression<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    In,
    NotIn,
    Compare(Comparison),
    Concatenate,
    Arithmetic(Arithmetic),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
    Power,
}
