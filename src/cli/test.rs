//! `vidi test`: runs the routines whose names start with `Test`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Outcome;
use super::folders::collect_files;
use super::options::{NameFilter, RunOptions, read};
use super::report::{self, Status};
use crate::diagnostic::{counted, printable};
use crate::engine::Input;
use crate::front::Language;
use crate::tools::cases::{Cases, Failure};
use crate::{Engine, Error, ErrorKind};

const PREFIX: &str = "test";

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    filter: NameFilter,
    #[command(flatten)]
    options: RunOptions,
    /// Programs, or folders to search for them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
}

struct Runner<'a> {
    engine: Engine,
    filter: &'a NameFilter,
    passed: usize,
    /// The name of each failed test, with its file.
    failed: Vec<String>,
    filtered_out: usize,
    /// The worst status from reading or checking a file or a folder.
    status: Status,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let (engine, filter) = (arguments.options.builder().build()?, &arguments.filter);
    let mut runner = Runner { engine, filter, passed: 0, failed: Vec::new(), filtered_out: 0, status: Status::SUCCESS };
    arguments.paths.iter().for_each(|path| runner.run_path(path));
    if runner.passed + runner.failed.len() == 0 {
        let places: Vec<_> = arguments.paths.iter().map(|path| format!("`{}`", path.display())).collect();
        return match runner.status {
            Status::SUCCESS => Err(filter.nothing_found("test", "Test", &places.join(", "), runner.filtered_out)),
            status => Ok(status),
        };
    }
    runner.print(&runner.summary());
    Ok(runner.status.max(if runner.failed.is_empty() { Status::SUCCESS } else { Status::FAILURE }))
}

impl Runner<'_> {
    fn run_path(&mut self, path: &Path) {
        if !path.is_dir() {
            return self.run_file(read(path));
        }
        let mut files = Vec::new();
        self.status = self.status.max(collect_files(path, &|file| Language::of_file(file).is_some(), &mut files));
        files.sort();
        for file in &files {
            match Input::file(file.strip_prefix(".").unwrap_or(file)) {
                // A file that mentions no test is skipped, so a program that is there for another purpose need not
                // compile.
                Ok(input) if !mentions_a_test(&input.text) => {}
                input => self.run_file(input),
            }
        }
    }

    fn run_file(&mut self, input: Result<Input, Error>) {
        let engine = self.engine.clone();
        let checked = input.and_then(|input| Ok((printable(&input.name), Cases::check(&engine, input)?)));
        let (file, cases) = match checked {
            Ok(checked) => checked,
            Err(error) => return self.status = self.status.max(report::error(&error)),
        };
        let (chosen, others): (Vec<_>, Vec<_>) = cases.named(PREFIX).partition(|test| self.filter.admits(&test.name));
        self.filtered_out += others.len();
        if !chosen.is_empty() {
            self.print(&format!("{file}\n"));
        }
        for test in chosen {
            // The name is printed first, so that the user sees which test it is if one never ends.
            self.print(&format!("  {} ... ", test.name));
            match cases.test(test) {
                Ok(()) => {
                    self.passed += 1;
                    self.print("ok\n");
                }
                Err(failure) => {
                    self.failed.push(format!("{} ({file})", test.name));
                    self.print(&format!("FAILED\n{}", describe(&failure)));
                }
            }
        }
    }

    fn summary(&self) -> String {
        let failures: String = self.failed.iter().map(|name| format!("failed: {name}\n")).collect();
        let total = counted(self.passed + self.failed.len(), "test");
        let mut text = format!("\n{failures}{total}: {} passed, {} failed", self.passed, self.failed.len());
        if self.filtered_out > 0 {
            text += &format!("; {} filtered out", self.filtered_out);
        }
        if self.status != Status::SUCCESS {
            text += "; not every file could be tested";
        }
        text + "\n"
    }

    /// Writes a part of the report. The tests go on, and decide the exit code, even if the reader has closed the pipe.
    fn print(&mut self, text: &str) {
        self.status = report::verdict(text, self.status);
    }
}

/// Whether any word of the text starts like the name of a test.
fn mentions_a_test(text: &str) -> bool {
    let starts_so = |word: &str| word.get(..PREFIX.len()).is_some_and(|start| start.eq_ignore_ascii_case(PREFIX));
    text.split(|character: char| !character.is_alphanumeric()).any(starts_so)
}

fn describe(Failure { error, output }: &Failure) -> String {
    let title = if matches!(error.kind(), ErrorKind::Timeout | ErrorKind::Memory) { Some("limit") } else { None };
    let mut text = report::render(error, title.or(error.exception_class()), report::output_has_colour());
    if !output.is_empty() {
        text += "  output:\n";
        text.extend(output.lines().map(|line| format!("    {}\n", printable(line))));
    }
    text.lines().map(|line| format!("    {line}\n")).collect()
}
