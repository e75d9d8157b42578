//! The front ends: each turns the source text of one language into the typed IR.

pub mod vidi;
