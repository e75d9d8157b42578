//! Changes to a function that several passes make.

pub mod cache;
pub mod copy;
pub mod emit;
pub mod normalise;
pub mod stride;
