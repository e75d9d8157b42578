//! The integration tests, as one binary so that they are linked once.

#![allow(clippy::unwrap_used)]

mod explain;
mod fmt;
mod library;
mod programs;
