//! `vidi repl`: an interactive session, on a terminal or through a pipe.

mod lookahead;
mod pipe;
mod terminal;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use typed_arena::Arena;

use super::Outcome;
use super::options::RunOptions;
use super::report::{self, Status};
use crate::engine::Input;
use crate::front::Language;
use crate::tools::repl::{PendingInput, Repl};
use crate::{Error, ErrorKind};

const HELP: &str = "\
Type an expression to see its value, or any statement or declaration. A name may be declared again.

  :load FILE   run a file and keep what it declares
  :help        show this
  :quit        leave, as Ctrl-D does

Tab completes a name. Up and Ctrl-R recall earlier inputs. Ctrl-C drops the input, or stops it if it is running.
";

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    options: RunOptions,
    /// A program to run first, whose declarations the session can use
    file: Option<PathBuf>,
}

pub fn main(arguments: &Arguments) -> Outcome {
    start(&arguments.options, arguments.file.as_deref())
}

pub fn start(options: &RunOptions, file: Option<&Path>) -> Outcome {
    require_vidi(options.source.language)?;
    let first = file.map(read_program).transpose()?;
    let engine = options.builder().build()?;
    let (loader, arena) = (engine.loader(file), Arena::new());
    let has_prompts = io::stdin().is_terminal();
    let mut shell = Shell { repl: Repl::new(&engine, &loader, &arena)?, has_prompts, inputs: 0, ending: None };
    if has_prompts {
        shell.repl.show_literals();
        terminal::converse(&mut shell, first)?;
    } else {
        pipe::converse(&mut shell, first)?;
    }
    shell.repl.finish()?;
    Ok(shell.ending.unwrap_or(Status::SUCCESS))
}

/// Carries out the inputs and the commands, wherever they come from.
struct Shell<'a> {
    repl: Repl<'a>,
    has_prompts: bool,
    inputs: usize,
    /// Set once the session is to end.
    ending: Option<Status>,
}

impl Shell<'_> {
    fn submit(&mut self, pending: &PendingInput) {
        self.inputs += 1;
        self.evaluate(&format!("<input {}>", self.inputs), pending.text());
    }

    fn evaluate(&mut self, name: &str, text: &str) {
        let result = self.repl.evaluate(name, text);
        // Drawing a prompt clears its line, so output without a line end would be lost.
        let ended = if self.has_prompts { self.repl.end_line() } else { Ok(()) };
        match result.and(ended) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => report::note("\ninterrupted\n"),
            Err(error) => self.report(&error),
        }
    }

    fn report(&mut self, error: &Error) {
        let status = report::error(error);
        if matches!(error.kind(), ErrorKind::Exit(_) | ErrorKind::OutputClosed | ErrorKind::System) {
            self.ending = Some(status);
        }
    }

    /// Runs a line that is a command, such as `:load`, and returns whether it was one.
    fn obey(&mut self, line: &str) -> bool {
        let Some(command) = line.trim().strip_prefix(':') else { return false };
        let (name, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let refusal = |message: String| Err(Error::new(ErrorKind::Mismatch, message));
        let result = match (name, argument.trim()) {
            ("help" | "h" | "?", _) => report::output(HELP),
            ("quit" | "q" | "exit", _) => Err(Error::new(ErrorKind::Exit(0), "")),
            ("load" | "l", "") => refusal("`:load` needs the name of a file".to_owned()),
            ("load" | "l", file) => read_program(Path::new(file)).map(|input| self.evaluate(&input.name, &input.text)),
            _ => refusal(format!("there is no command `:{name}`; `:help` lists them")),
        };
        result.unwrap_or_else(|error| self.report(&error));
        true
    }
}

fn read_program(path: &Path) -> Result<Input<'_>, Error> {
    require_vidi(Language::of_file(path))?;
    Input::file(path)
}

fn require_vidi(language: Option<Language>) -> Result<(), Error> {
    match language.unwrap_or_default() {
        Language::Vidi => Ok(()),
        other => Err(Error::new(ErrorKind::Mismatch, format!("a session runs only Vidi, not {other:?}"))),
    }
}
