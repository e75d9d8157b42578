//! Stubs: the natives that executors and front ends call for an operation that is too long, or too rare, to be inline
//! code.
//!
//! The comment on a stub starts with its arguments. A class argument is a [`ClassId`](crate::class::ClassId) as an
//! integer. Elements, keys and values are raw words.

mod arrays;
mod checks;
mod maps;
mod objects;
mod texts;

pub use arrays::*;
pub use checks::*;
pub use maps::*;
pub use objects::*;
pub use texts::*;
