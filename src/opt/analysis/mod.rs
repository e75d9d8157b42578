//! The analyses: what the passes need to know about a function or the whole program. Nothing here changes a function.
//!
//! An analysis of a function describes it as it was when the analysis was made, so each pass makes its own.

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
