//! What the passes need to know. Nothing here changes a function.

pub mod closures;
pub mod constants;
pub mod definitions;
pub mod effects;
pub mod equalities;
pub mod induction;
pub mod interval;
pub mod loops;
pub mod relations;
pub mod targets;
