//! The integration tests, as one binary so that they are linked once.

#![allow(clippy::unwrap_used)]

mod companions;
mod explain;
mod fmt;
mod library;
mod programs;
