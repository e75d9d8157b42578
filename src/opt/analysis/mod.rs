//! What the passes need to know. Nothing here changes a function.

pub mod call_targets;
pub mod closures;
pub mod constants;
pub mod effects;
pub mod equalities;
pub mod induction;
pub mod interval;
pub mod loops;
pub mod relations;
pub mod size;
