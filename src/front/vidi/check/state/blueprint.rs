//! A type together with the way in which it was written, which says how to make a value of it.

use crate::front::vidi::model::{Term, TypeId};
use crate::front::vidi::syntax::tree::Expression;
use crate::source::Span;

/// A type as written, which also says how to make a value of it: `Customer('Ann')`, `Float[n]`.
#[derive(Clone)]
pub struct Blueprint<'a> {
    pub ty: TypeId,
    pub making: Making<'a>,
    /// The instance that a nested class was reached through.
    pub outer: Option<Box<Term>>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Making<'a> {
    Plain,
    Arguments(Vec<&'a Expression>),
    Sized {
        first: Box<Term>,
        count: Box<Term>,
        element: Box<Blueprint<'a>>,
    },
    /// Of the type that a `Type` variable holds at run time.
    FromVariable(Box<Term>),
}

impl Blueprint<'_> {
    pub fn plain(ty: TypeId, span: Span) -> Self {
        Self { ty, making: Making::Plain, outer: None, span }
    }
}
