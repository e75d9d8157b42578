//! Changes to a function that several passes make.

pub mod copy;
pub mod emit;
pub mod normalise;
pub mod register_promotion;
pub mod strip_mining;
