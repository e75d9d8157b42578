//! The integration tests, as one binary so that they are linked once.

#![allow(clippy::unwrap_used)]

mod command_line;
mod companions;
#[cfg(all(unix, feature = "csv"))]
mod csv;
mod docs;
mod embedding;
mod encodings;
mod explain;
#[cfg(unix)]
mod files;
mod fmt;
#[cfg(target_os = "linux")]
mod footprint;
mod generated;
mod generator;
mod limits;
mod lsp;
mod messages;
mod notes;
#[cfg(unix)]
mod processes;
mod profile;
mod programs;
mod remedies;
mod repl;
mod runners;
#[cfg(target_os = "linux")]
mod system;
mod tour;
