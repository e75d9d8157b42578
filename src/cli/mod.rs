//! The `vidi` command. Each subcommand has a file, and nothing outside this folder prints or exits.

mod bench;
mod check;
mod completions;
mod dump;
mod explain;
mod fmt;
mod folders;
mod guesses;
mod huge_pages;
mod lsp;
mod options;
mod profile;
mod repl;
mod report;
mod run;
mod spellings;
mod suspects;
mod test;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use report::Status;

const EXAMPLES: &str = "\
Examples:
  vidi                            try things out in an interactive session
  vidi hello.vidi                 run a program
  vidi -e 'Console.PutLine(6*7)'  run a line of code
  vidi check hello.vidi           look for errors and warnings without running
  vidi test                       run the tests in this folder and below
  vidi --timeout 2 --max-memory 64M --sandbox untrusted.vidi

Exit codes:
  0 success   1 uncaught exception or failed test   2 wrong usage or unreadable file
  3 compile error   4 a limit was reached";

/// Runs programs in Vidi, a strictly typed scripting language with checked range types.
#[derive(Parser)]
#[command(name = "vidi", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
#[command(override_usage = "vidi [OPTIONS] FILE [ARGUMENTS]...\n       vidi <COMMAND> ...")]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Arguments,
}

impl CommandLine {
    /// Reads a line that only runs or checks files. Building clap's description of every option would take a tenth of
    /// a short program's time.
    fn without_options(words: &[OsString]) -> Option<Self> {
        let [_, first, rest @ ..] = words else { return None };
        if words[1..].iter().any(|word| matches!(word.as_encoded_bytes(), [] | [b'-', ..])) {
            return None;
        }
        let command = match first.to_str() {
            Some("run") => Command::Run(run::Arguments::of_words(rest)),
            Some("check") if !rest.is_empty() => Command::Check(check::Arguments::of_paths(rest)),
            Some(name) if name == "help" || Command::has_subcommand(name) => return None,
            _ => return Some(Self { command: None, run: run::Arguments::of_words(&words[1..]) }),
        };
        Some(Self { command: Some(command), run: run::Arguments::default() })
    }
}

#[derive(Subcommand)]
enum Command {
    /// Run a program (the word `run` may be left out)
    Run(run::Arguments),
    /// Report errors, warnings and notes without running
    Check(check::Arguments),
    /// Start an interactive session (so does `vidi` alone)
    Repl(repl::Arguments),
    /// Run the parameterless routines whose names start with `Test`
    Test(test::Arguments),
    /// Time the parameterless routines whose names start with `Bench`
    Bench(bench::Arguments),
    /// Run a program, then show its time by routine and by line
    Profile(profile::Arguments),
    /// Lay out source files in the standard style
    Fmt(fmt::Arguments),
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Lsp(lsp::Arguments),
    /// Explain the code of an error or a warning, with an example
    Explain(explain::Arguments),
    /// Show the IR or the machine code of every routine
    Dump(dump::Arguments),
    /// Print the script that completes this command in a shell
    Completions(completions::Arguments),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let CommandLine { command, run } = CommandLine::without_options(&words)
        .unwrap_or_else(|| CommandLine::parse_from(spellings::modernise(words, CommandLine::command)));
    let status = match command {
        None => {
            run::run_or_converse(&run).map_err(|error| guesses::with_guess(error, run.file(), CommandLine::command))
        }
        Some(Command::Run(arguments)) => run::main(&arguments),
        Some(Command::Check(arguments)) => check::main(&arguments),
        Some(Command::Repl(arguments)) => repl::main(&arguments),
        Some(Command::Test(arguments)) => test::main(&arguments),
        Some(Command::Bench(arguments)) => bench::main(&arguments),
        Some(Command::Profile(arguments)) => profile::main(&arguments),
        Some(Command::Fmt(arguments)) => fmt::main(&arguments),
        Some(Command::Lsp(arguments)) => lsp::main(&arguments),
        Some(Command::Explain(arguments)) => explain::main(&arguments),
        Some(Command::Dump(arguments)) => dump::main(&arguments),
        Some(Command::Completions(arguments)) => completions::main(&arguments, CommandLine::command()),
    };
    status.unwrap_or_else(|error| report::error(&error)).into()
}

/// What a subcommand returns. An error has not been reported yet.
type Outcome = Result<Status, crate::Error>;

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<OsString> {
        line.split(' ').map(OsString::from).collect()
    }

    #[test]
    fn a_line_without_options_is_read_as_clap_reads_it() {
        for line in ["vidi a", "vidi a check b", "vidi run", "vidi run help b", "vidi check a run", "vidi Run a"] {
            let (own, clap) =
                (CommandLine::without_options(&words(line)).unwrap(), CommandLine::parse_from(words(line)));
            assert_eq!(own.run, clap.run, "{line}");
            match (own.command, clap.command) {
                (None, None) => {}
                (Some(Command::Run(own)), Some(Command::Run(clap))) => assert_eq!(own, clap, "{line}"),
                (Some(Command::Check(own)), Some(Command::Check(clap))) => assert_eq!(own, clap, "{line}"),
                _ => panic!("`{line}` names another subcommand for clap"),
            }
        }
    }

    #[test]
    fn every_other_line_is_left_to_clap() {
        for line in ["vidi", "vidi help", "vidi fmt a", "vidi check", "vidi check ", "vidi -q a", "vidi run a --stats"]
        {
            assert!(CommandLine::without_options(&words(line)).is_none(), "{line}");
        }
    }
}
