//! The type checker proper, which turns the expressions and statements of one body into the typed tree, and desugars
//! them as it goes.
//!
//! Its files follow the forms of the language, and call one another as those forms nest. Checking is bidirectional:
//! [`Checker::operand`] finds what an expression is by itself, and [`Checker::coerce`] then gives it the type that its
//! context expects.

// Declarations, and the types that they are written with.
mod classes;
mod defaults;
mod generics;
mod routines;
mod types;
mod variables;

// Expressions.
mod arguments;
mod calls;
mod casts;
mod comparisons;
mod conversions;
mod declared_operators;
mod expressions;
mod intrinsics;
mod literals;
mod membership;
mod operators;
mod run_time_types;
mod subscripts;

// Statements.
mod assignments;
mod exceptions;
mod loops;
mod selection;
mod statements;

pub use self::statements::Position;

use super::environment::Environment;
use crate::front::vidi::check::state::scopes::ScopeId;
use crate::front::vidi::model::Term;

/// Checks one body, or one declaration that is resolved on demand.
pub struct Checker<'e, 'a> {
    env: &'e mut Environment<'a>,
    /// How many loops of this routine enclose the code being checked.
    loops: u32,
    /// Whether this is the body of a lambda that takes its result type from the first value that it returns.
    infers_result: bool,
}

impl<'e, 'a> Checker<'e, 'a> {
    /// A checker for the code at the environment's current program point.
    pub fn new(env: &'e mut Environment<'a>) -> Self {
        Self { env, loops: 0, infers_result: false }
    }

    /// Runs `check` with a new checker in another scope, with nothing known about the flow that leads there.
    fn within<T>(&mut self, scope: ScopeId, check: impl FnOnce(&mut Checker<'_, 'a>) -> T) -> T {
        self.env.within(scope, |env| check(&mut Checker::new(env)))
    }

    /// Runs `check` in an inner scope that the flow of control continues into.
    fn inside<T>(&mut self, scope: ScopeId, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.env.here.scope, scope);
        let result = check(self);
        self.env.here.scope = outer;
        result
    }

    /// Runs `check` where the condition is known to be true.
    fn assuming<T>(&mut self, condition: &Term, check: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.env.here.facts.mark();
        self.env.here.facts.learn_from_condition(&mut self.env.model, condition);
        let result = check(self);
        self.env.here.facts.forget_since(mark);
        result
    }
}
