//! `vidi check`: reports errors, warnings and notes without running anything.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::folders::collect_files;
use super::options::{HostOption, SourceOptions, read};
use super::report::{self, Status};
use super::{Outcome, huge_pages};
use crate::diagnostic::{Severity, json_line, render_all};
use crate::front::{Goal, Language};
use crate::{Engine, ErrorKind};

#[derive(Args, Debug, Default, PartialEq)]
pub struct Arguments {
    /// Fail on warnings too, though not on notes
    #[arg(long)]
    strict: bool,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    source: SourceOptions,
    #[command(flatten)]
    host: HostOption,
    /// Programs, folders to search for them, or `-` for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

impl Arguments {
    /// The paths to check, with no option set.
    pub fn of_paths(paths: &[OsString]) -> Self {
        Self { paths: paths.iter().map(PathBuf::from).collect(), ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
enum Format {
    /// With the source lines, on standard error
    #[default]
    Text,
    /// One object a line, on standard output
    Json,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let (mut builder, host) = (arguments.source.builder(), arguments.host.read()?);
    (builder.options.host_functions, builder.options.host_types) = (host.functions, host.types);
    let engine = builder.build()?;
    let check = |file: &PathBuf| check(arguments, &engine, file).unwrap_or_else(|error| report::error(&error));
    let check_path = |path: &PathBuf| if path.is_dir() { check_folder(path, check) } else { check(path) };
    Ok(arguments.paths.iter().map(check_path).max().unwrap_or(Status::SUCCESS))
}

fn check_folder(folder: &Path, check: impl Fn(&PathBuf) -> Status) -> Status {
    let mut files = Vec::new();
    let status = collect_files(folder, &|file| Language::of_file(file).is_some(), &mut files);
    if files.is_empty() && status == Status::SUCCESS {
        return report::error(&report::refusal("check", folder, "it holds no programs"));
    }
    files.sort();
    files.iter().map(check).fold(status, Status::max)
}

fn check(arguments: &Arguments, engine: &Engine, file: &Path) -> Outcome {
    let input = match read(file) {
        Err(error) if error.kind() == ErrorKind::Compile && arguments.format == Format::Json => {
            let (file, message) = (file.display().to_string(), error.message());
            let line = serde_json::json!({"file": file, "line": 1, "column": 1, "severity": "error", "code": "limit", "message": message});
            return Ok(report::verdict(&format!("{line}\n"), Status::COMPILE_ERROR));
        }
        input => input?,
    };
    huge_pages::expect_source(input.text.len());
    let goal = if arguments.paths == [file] { Goal::LastDiagnostics } else { Goal::Diagnostics };
    let (compiled, sources) = engine.translate(input, goal)?;
    let mut diagnostics = compiled.diagnostics;
    let least_failing = if arguments.strict { Severity::Warning } else { Severity::Error };
    diagnostics.retain(|diagnostic| diagnostic.code.severity() <= least_failing || !arguments.source.quiet);
    let fails = diagnostics.iter().any(|diagnostic| diagnostic.code.severity() <= least_failing);
    let status = if fails { Status::COMPILE_ERROR } else { Status::SUCCESS };
    if arguments.format == Format::Json {
        let lines: String = diagnostics.iter().map(|diagnostic| json_line(diagnostic, &sources) + "\n").collect();
        return Ok(report::verdict(&lines, status));
    }
    report::note(&render_all(&diagnostics, &sources, report::has_colour()));
    Ok(status)
}
