//! Blueprints. A *blueprint* is a type together with the way it was written, which says how to make a value of it.

use crate::front::vidi::model::{Term, TypeId};
use crate::front::vidi::syntax::tree::Expression;
use crate::source::Span;

/// A type as written. `Customer('Ann')` also has the arguments for a new instance, and `Float[n]` has a size.
#[derive(Clone)]
pub struct Blueprint<'a> {
    pub ty: TypeId,
    pub making: Making<'a>,
    /// The instance that a nested class was reached through.
    pub outer: Option<Box<Term>>,
    pub span: Span,
}

/// What a blueprint says beyond its type.
#[derive(Clone)]
pub enum Making<'a> {
    Plain,
    /// The arguments of the class, which have not been checked yet.
    Arguments(Vec<&'a Expression>),
    /// One dimension of a sized array.
    Sized {
        first: Box<Term>,
        count: Box<Term>,
        element: Box<Blueprint<'a>>,
    },
    /// The value is of the type that this `Type` variable holds at run time.
    FromVariable(Box<Term>),
}

impl Blueprint<'_> {
    pub fn plain(ty: TypeId, span: Span) -> Self {
        Self { ty, making: Making::Plain, outer: None, span }
    }
}
