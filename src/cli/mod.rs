//! The `vidi` command. Each subcommand has a file, and nothing outside this folder prints or exits.

mod bench;
mod check;
mod completions;
mod dump;
mod explain;
mod fmt;
mod folders;
mod guesses;
mod lsp;
mod options;
mod profile;
mod repl;
mod report;
mod run;
mod spellings;
mod test;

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

#[derive(Subcommand)]
enum Command {
    /// Run a program (the word `run` may be left out)
    Run(run::Arguments),
    /// Report errors and warnings without running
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
    let words = spellings::modernise(std::env::args_os().collect(), CommandLine::command);
    let CommandLine { command, run } = CommandLine::parse_from(words);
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
