//! `vidi check`: reports errors and warnings without running anything.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::Outcome;
use super::options::{SourceOptions, read};
use super::report::{self, Status};
use crate::diagnostic::{Diagnostic, json_line, render_all};
use crate::{Engine, ErrorKind};

#[derive(Args)]
pub struct Arguments {
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    source: SourceOptions,
    /// The programs, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Format {
    /// With the source lines, on standard error
    #[default]
    Text,
    /// One object a line, on standard output
    Json,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let engine = arguments.source.builder().build()?;
    let check = |file: &PathBuf| check(arguments, &engine, file).unwrap_or_else(|error| report::error(&error));
    Ok(arguments.files.iter().map(check).max().unwrap_or(Status::SUCCESS))
}

fn check(arguments: &Arguments, engine: &Engine, file: &Path) -> Outcome {
    let input = match read(file) {
        Err(error) if error.kind() == ErrorKind::Compile && arguments.format == Format::Json => {
            let (file, message) = (file.display().to_string(), error.message());
            let line = serde_json::json!({"file": file, "line": 1, "column": 1, "severity": "error", "code": "limit", "message": message});
            return print(&format!("{line}\n"), Status::COMPILE_ERROR);
        }
        input => input?,
    };
    let (compiled, sources) = engine.translate(input, true)?;
    let mut diagnostics = compiled.diagnostics;
    diagnostics.retain(|diagnostic| diagnostic.is_error() || arguments.strict || !arguments.source.quiet);
    let fails = diagnostics.iter().any(Diagnostic::is_error) || (arguments.strict && !diagnostics.is_empty());
    let status = if fails { Status::COMPILE_ERROR } else { Status::SUCCESS };
    if arguments.format == Format::Json {
        return print(
            &diagnostics.iter().map(|diagnostic| json_line(diagnostic, &sources) + "\n").collect::<String>(),
            status,
        );
    }
    report::note(&render_all(&diagnostics, &sources, report::has_colour()));
    Ok(status)
}

/// The verdict stands even if nobody reads the reasons.
fn print(text: &str, status: Status) -> Outcome {
    Ok(report::output(text).map_or_else(|error| report::error(&error).max(status), |()| status))
}
