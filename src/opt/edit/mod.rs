//! The changes to a function that several passes make: emitting instructions, copying blocks, and reshaping loops.

pub mod copy;
pub mod emit;
pub mod normalise;
pub mod register_promotion;
pub mod strip_mining;
