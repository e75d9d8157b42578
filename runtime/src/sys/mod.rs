//! The `sys` library. Each member is declared once, with its signature, doc line and body.

mod declaration;

pub use declaration::{Body, Group, Member, Primitive};

/// Every class of `sys`.
pub static GROUPS: &[&Group] = &[];
