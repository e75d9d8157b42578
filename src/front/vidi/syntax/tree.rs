//! The syntax tree.
//!
//! Chains (`a + b + c`, `a.b(c)[d]`, `else if`, `? :`) are flat lists, so the tree's depth follows real nesting
//! and no pass recurses once per link. Types are written as expressions, since a type can be an argument
//! (`List(Integer[])`) and an expression can be part of a type (`Float[n + 1]`); the checker tells them apart.

use smol_str::SmolStr;

use crate::source::Span;

#[derive(Debug, Default)]
pub struct Module {
    pub statements: Vec<Statement>,
    /// The first name of every `with` in the file, at any depth.
    pub imports: Vec<Name>,
    /// The words that the file declares with `Operator.word`, as written.
    pub operator_words: Vec<SmolStr>,
    /// Names that fold alike, such as `maße` and `masse`, but that the file declares as two. They are in lower case.
    pub distinct_names: Vec<SmolStr>,
}

/// An identifier as written, or a quoted module name without its quotes.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
    /// False for a body that is a single statement, or nothing before an `else`.
    pub braced: bool,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Variables(Box<Variables>),
    Routine(Box<Routine>),
    Class(Box<Class>),
    Enumeration(Box<Enumeration>),
    /// `final { ... }`
    Finalizer(Block),
    /// `Operator.word := Routine`, `Operator.+ := Routine`
    Operator {
        symbol: Name,
        routine: Box<Expression>,
    },
    With(Vec<Import>),
    Assignment(Box<Assignment>),
    Expression(Expression),
    Block(Block),
    /// An `if` with all its `else if`s.
    If {
        arms: Vec<(Expression, Block)>,
        otherwise: Option<Box<Block>>,
    },
    While {
        condition: Box<Expression>,
        body: Block,
    },
    Repeat {
        body: Block,
        until: Box<Expression>,
    },
    For(Box<For>),
    When(Box<When>),
    Try(Box<Try>),
    Return(Option<Expression>),
    Break,
    Continue,
    /// Text that did not parse, already reported. The names it seemed to declare are kept, so that their uses
    /// are not reported too.
    Error {
        declared: Vec<Name>,
    },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Modifiers {
    pub is_hidden: bool,
    pub is_shared: bool,
    pub is_final: bool,
    pub is_indexed: bool,
}

/// `A, B : Type := value`. At least one of `ty` and `value` is present.
#[derive(Debug)]
pub struct Variables {
    pub modifiers: Modifiers,
    pub names: Vec<Name>,
    pub ty: Option<Expression>,
    pub value: Option<Expression>,
}

/// What a routine, class or enumeration starts with.
#[derive(Debug)]
pub struct Head {
    pub modifiers: Modifiers,
    /// The type that an extender adds to: `A.B` in `A.B.Name`. Empty for an ordinary declaration.
    pub extends: Vec<Name>,
    pub name: Name,
}

#[derive(Debug)]
pub struct Routine {
    pub head: Head,
    pub signature: Signature,
    pub body: Block,
}

#[derive(Debug, Default)]
pub struct Signature {
    pub parameters: Vec<ParameterGroup>,
    pub result: Option<Expression>,
}

/// `out A, B : Type`, `Values : Type...`, or `A : Type := value`
#[derive(Debug)]
pub struct ParameterGroup {
    pub is_out: bool,
    pub names: Vec<Name>,
    pub ty: Expression,
    pub is_variadic: bool,
    /// The default value, as the body of a routine that gives it.
    pub default: Option<Box<Block>>,
}

/// `Name(parameters) is Base { ... }`. A function type is a class whose base is an [`ExpressionKind::FunctionType`].
#[derive(Debug)]
pub struct Class {
    pub head: Head,
    pub parameters: Vec<ParameterGroup>,
    pub base: Option<Expression>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Enumeration {
    pub head: Head,
    pub items: Vec<Name>,
}

/// `Alias := Module.Member.Member`
#[derive(Debug)]
pub struct Import {
    pub alias: Option<Name>,
    pub module: Name,
    pub members: Vec<Name>,
}

#[derive(Debug)]
pub struct Assignment {
    pub target: Expression,
    /// `Add` for `+=` and so on; none for `:=`.
    pub operator: Option<BinaryOperator>,
    pub value: Expression,
}

/// Every form of `for`. `a to b` is the range `a..b`.
#[derive(Debug)]
pub struct For {
    /// The first of two names, for the key or the index.
    pub key: Option<Name>,
    pub counter: Option<Name>,
    pub ty: Option<Expression>,
    pub source: Expression,
    pub body: Block,
}

#[derive(Debug)]
pub struct When {
    pub subject: Expression,
    pub arms: Vec<WhenArm>,
    pub otherwise: Option<Block>,
}

#[derive(Debug)]
pub struct WhenArm {
    pub patterns: Vec<Pattern>,
    pub body: Block,
}

/// `4`, `3..9` or `< 3`
#[derive(Debug)]
pub struct Pattern {
    pub comparison: Option<BinaryOperator>,
    pub value: Expression,
    pub span: Span,
}

#[derive(Debug)]
pub struct Try {
    pub body: Block,
    pub catches: Vec<Catch>,
    pub finally: Option<Block>,
}

#[derive(Debug)]
pub struct Catch {
    pub variable: Option<Name>,
    pub class: Option<Expression>,
    pub body: Block,
    /// From the keyword to the end of the class.
    pub span: Span,
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    /// A `-` that touches a number literal without suffixes is part of it, so the least Integer can be written.
    Integer(i64),
    /// `pointless` marks a literal without a decimal point, such as `2e9`, which may initialise an Integer.
    Float {
        value: f64,
        pointless: bool,
    },
    Text(SmolStr),
    Interpolation(Vec<TextPart>),
    Boolean(bool),
    Nil,
    SelfValue,
    Ancestor,
    Name(Name),
    Group(Box<Expression>),
    Array(Vec<Expression>),
    Map(Vec<(Expression, Expression)>),
    Unary(UnaryOperator, Box<Expression>),
    /// Operators of one precedence level, applied left to right.
    Chain(Box<Expression>, Vec<Link>),
    /// A bound is absent only directly inside a subscript: `A[..2]`.
    Range {
        low: Option<Box<Expression>>,
        high: Option<Box<Expression>>,
        exclusive: bool,
    },
    /// `a ? b : c ? d : e`
    Conditional {
        arms: Vec<(Expression, Expression)>,
        otherwise: Box<Expression>,
    },
    /// In a type, `1..3[10]` has the range as its base.
    Postfix(Box<Expression>, Vec<Suffix>),
    Lambda(Box<Lambda>),
    /// An unnamed class, `{ Name : Text, Age : Integer }`. Only in a type's place.
    Record(Box<Block>),
    /// `(A : Text) : Integer`. Only in a type's place.
    FunctionType(Box<Signature>),
    /// Missing or malformed, and already reported.
    Error,
}

#[derive(Debug)]
pub struct Lambda {
    /// Absent for a bare `{ ... }`, which takes its parameters from the expected type.
    pub signature: Option<Signature>,
    pub body: Block,
}

#[derive(Debug)]
pub enum TextPart {
    /// With escapes already replaced.
    Literal(SmolStr),
    Value {
        value: Expression,
        format: Option<Box<Format>>,
    },
}

/// What follows the colon in `{value:>{width}.2}`, unparsed.
#[derive(Debug)]
pub struct Format {
    /// The text around the sizes, so there is one more piece than there are sizes.
    pub pieces: Vec<SmolStr>,
    /// The widths and precisions that are known only at run time.
    pub sizes: Vec<Expression>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Link {
    pub operator: Infix,
    pub operator_span: Span,
    pub operand: Expression,
}

#[derive(Debug)]
pub enum Infix {
    Builtin(BinaryOperator),
    /// A word declared with `Operator.word`.
    Word(SmolStr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOperator {
    Or,
    Xor,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    Is,
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl BinaryOperator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::Xor => "xor",
            Self::And => "and",
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::In => "in",
            Self::Is => "is",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Not,
    Minus,
    Plus,
}

#[derive(Debug)]
pub struct Suffix {
    pub kind: SuffixKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum SuffixKind {
    /// After a reported `X.` with nothing behind the dot, the name is empty.
    Member(Name),
    Call(Vec<Expression>),
    /// `[i, j]`, or `[]` in an array type.
    Subscript(Vec<Expression>),
}
