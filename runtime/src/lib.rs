//! Values, heap and standard library of the Vidi runtime. It knows no syntax and no code generator.
//!
//! This crate is a part of `vidi-lang` and promises no stable interface of its own.

pub mod class;
pub mod native;
pub mod sys;

pub struct Runtime;
