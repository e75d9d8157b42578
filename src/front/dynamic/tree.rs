//! The tree that a dynamic language is parsed into. Names are already resolved, and a feature that only one language
//! has is already spelt as calls to its library.

use std::cell::LazyCell;
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::primitive::Primitive;
use crate::source::Span;

/// Starts the names of the members that only a library can spell.
pub const HIDDEN: char = '%';
/// The method that a call of a class runs on the new instance.
pub const CONSTRUCTOR: &str = "init";
/// The method that a call of an instance runs.
pub const CALL: &str = "()";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable(u32);
entity_impl!(Variable, "variable");

/// A function as it was written, before it is specialised.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Routine(u32);
entity_impl!(Routine, "routine");

/// A class or a built-in module as it was written. It has this name to keep it apart from the IR classes that it gives
/// rise to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Blueprint(u32);
entity_impl!(Blueprint, "blueprint");

type LazyScript = LazyCell<Script, Box<dyn FnOnce() -> Script>>;

#[derive(Default)]
pub struct Script {
    pub routines: PrimaryMap<Routine, RoutineData>,
    pub variables: PrimaryMap<Variable, VariableData>,
    pub blueprints: PrimaryMap<Blueprint, BlueprintData>,
    pub main: Routine,
    /// The functions and classes of the language's library, by name.
    pub library: Rc<FxHashMap<SmolStr, Definition>>,
    /// The code of the library's routines. Each is the main routine of a script of its own, which holds its variables
    /// and is parsed at its first use, since a program needs few of them.
    pub deferred: FxHashMap<Routine, LazyScript>,
    /// The top-level functions, which a host may call, and how many parameters each has.
    pub exports: IndexMap<Variable, usize>,
    /// Whether a class of the user's decides for itself what it equals, nil included.
    pub overloads_equality: bool,
}

#[derive(Clone, Copy)]
pub enum Definition {
    Routine(Routine),
    Blueprint(Blueprint),
}

#[derive(Default)]
pub struct RoutineData {
    pub name: SmolStr,
    pub span: Span,
    pub is_library: bool,
    pub parameters: Vec<Variable>,
    /// Takes a list of the arguments after `parameters`.
    pub rest: Option<Variable>,
    /// A hidden parameter that lets a library tell a missing argument from nil. The variable is true if the call gives
    /// at least this many arguments, and otherwise nil. The two differ in kind, so testing it for nil costs nothing at
    /// run time.
    pub given: Option<(usize, Variable)>,
    /// The variables of enclosing routines that this routine, or one inside it, uses.
    pub captures: IndexSet<Variable>,
    pub body: Vec<Statement>,
}

pub struct VariableData {
    pub name: SmolStr,
    pub home: Home,
}

/// Where a variable's value is kept. Every variable is declared before anything can read it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Local,
    /// On the heap, because a closure captures it.
    Cell,
    /// At the top level, where a host may read it.
    Global,
    /// One for the whole program, like a global, but not for the host to see.
    Static,
}

#[derive(Default)]
pub struct BlueprintData {
    pub name: SmolStr,
    pub form: Form,
    pub parent: Option<Blueprint>,
    /// The class's own members, without the inherited ones.
    pub members: IndexMap<SmolStr, Member>,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Form {
    #[default]
    Object,
    /// Its instances are the runtime's arrays.
    List,
    /// Its instances are the runtime's maps.
    Map,
    /// It has no instances.
    Module,
}

pub enum Member {
    Field,
    /// Takes the instance before its arguments.
    Method(Routine),
    /// Belongs to the class, so it takes no instance.
    Function(Routine),
    Static(Variable),
    /// An expression that is evaluated at each read. It uses no variable.
    Constant(Expression),
}

pub enum Statement {
    Evaluate(Expression),
    /// Makes the variable anew, so closures made in different iterations of a loop do not share it.
    Declare(Variable, Expression),
    SetMember {
        object: Expression,
        name: SmolStr,
        value: Expression,
        span: Span,
    },
    SetItem {
        object: Expression,
        index: Expression,
        value: Expression,
        span: Span,
    },
    /// Runs the first arm whose condition holds, else the last list.
    If(Vec<(Expression, Vec<Statement>)>, Vec<Statement>),
    /// Repeats until a `Break`. `Continue` goes to `step`.
    Loop {
        body: Vec<Statement>,
        step: Vec<Statement>,
    },
    Break,
    Continue,
    Return(Expression),
    Try {
        body: Vec<Statement>,
        caught: Variable,
        handler: Vec<Statement>,
    },
    /// Makes the closure that [`Term::Routine`] gives for a method that captures variables.
    Bind(Routine),
}

pub struct Expression {
    pub term: Term,
    pub span: Span,
}

pub enum Term {
    Nil,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    /// A string is a run of bytes.
    Text(Vec<u8>),
    List(Vec<Expression>),
    Variable(Variable),
    /// A new closure.
    Closure(Routine),
    /// The one closure of a method or a library function.
    Routine(Routine),
    Class(Blueprint),
    Primitive(Primitive, Vec<Expression>),
    /// A value and what is done to it, in order. Being flat, it can be of any length.
    Chain(Box<Expression>, Vec<Link>),
    Logic(Connective, Vec<Expression>),
    /// The value of the first arm whose condition holds, else the last expression.
    Choice(Vec<(Expression, Expression)>, Box<Expression>),
    /// Runs the statements, none of which jumps, and then gives the expression's value.
    After(Vec<Statement>, Box<Expression>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

pub struct Link {
    pub step: Step,
    pub span: Span,
}

pub enum Step {
    Binary(Operator, Expression),
    Negate,
    Not,
    Call(Vec<Expression>),
    Member(SmolStr),
    Invoke(SmolStr, Vec<Expression>),
    /// Calls the member that this class has, whatever the class of the value.
    InvokeAs(Blueprint, SmolStr, Vec<Expression>),
    Item(Expression),
    /// Assigns the value, and passes it on.
    Store(Variable),
    /// Calls a library function with the value as its first argument.
    Library(&'static str, Vec<Expression>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Term {
    pub fn at(self, span: Span) -> Expression {
        Expression { term: self, span }
    }

    pub fn text(text: &str) -> Self {
        Self::Text(text.as_bytes().to_vec())
    }
}

impl Expression {
    /// Adds a step to the chain. `span` covers the whole of the longer expression.
    pub fn then(self, step: Step, span: Span) -> Self {
        let link = Link { step, span };
        match self.term {
            Term::Chain(first, mut links) => {
                links.push(link);
                Term::Chain(first, links).at(span)
            }
            _ => Term::Chain(Box::new(self), vec![link]).at(span),
        }
    }

    /// Passes the value to a library function.
    pub fn through(self, function: &'static str, more: Vec<Expression>) -> Self {
        let span = self.span;
        self.then(Step::Library(function, more), span)
    }

    pub fn binary(self, operator: Operator, right: Self) -> Self {
        let span = self.span.to(right.span);
        self.then(Step::Binary(operator, right), span)
    }

    pub fn connect(self, connective: Connective, right: Self) -> Self {
        let span = self.span.to(right.span);
        match self.term {
            Term::Logic(first, mut operands) if first == connective => {
                operands.push(right);
                Term::Logic(connective, operands).at(span)
            }
            _ => Term::Logic(connective, vec![self, right]).at(span),
        }
    }
}

impl Statement {
    pub fn assign(variable: Variable, value: Expression) -> Self {
        let span = value.span;
        Self::Evaluate(value.then(Step::Store(variable), span))
    }

    pub fn repeat_while(condition: Expression, body: Vec<Statement>) -> Self {
        Self::Loop { body: vec![Self::If(vec![(condition, body)], vec![Self::Break])], step: Vec::new() }
    }
}

impl Script {
    /// The script that holds the variables of a routine, and its parameters and body.
    pub fn code(&self, routine: Routine) -> (&Script, &RoutineData) {
        match self.deferred.get(&routine) {
            Some(own) => (own, &own.routines[own.main]),
            None => (self, &self.routines[routine]),
        }
    }

    /// `blueprint`, its parent, and so on.
    pub fn ancestry(&self, blueprint: Blueprint) -> impl Iterator<Item = &BlueprintData> {
        let first = &self.blueprints[blueprint];
        std::iter::successors(Some(first), |data| data.parent.map(|parent| &self.blueprints[parent]))
    }

    pub fn derives_from(&self, blueprint: Blueprint, ancestor: Blueprint) -> bool {
        blueprint == ancestor || self.ancestry(blueprint).any(|data| data.parent == Some(ancestor))
    }

    pub fn member(&self, blueprint: Blueprint, name: &str) -> Option<&Member> {
        self.ancestry(blueprint).find_map(|data| data.members.get(name))
    }
}
