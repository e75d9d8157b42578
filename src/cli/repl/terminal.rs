//! The session on a terminal: prompts, line editing, history, completion, colours and Ctrl-C.

use std::borrow::Cow;
use std::io::IsTerminal;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Behavior, CompletionType, Config, Context, Editor, Helper};

use super::{Shell, report};
use crate::engine::Input;
use crate::tools::repl::{PendingInput, Progress, highlight};
use crate::{Error, ErrorKind};

const BANNER: &str = concat!("Vidi ", env!("CARGO_PKG_VERSION"), ". Type :help for help, or Ctrl-D to leave.\n");
const HISTORY_LENGTH: usize = 1000;
const INDENT: &str = "  ";

/// What the line editor consults while a line is typed.
struct Assistant<'s, 'a> {
    shell: &'s mut Shell<'a>,
    /// The earlier lines of this input.
    pending: PendingInput,
}

pub fn converse(shell: &mut Shell, first: Option<Input>) -> Result<(), Error> {
    let canceller = shell.repl.canceller();
    ctrlc::set_handler(move || canceller.cancel()).map_err(terminal_failure)?;
    report::note(BANNER);
    first.inspect(|input| shell.evaluate(&input.name, &input.text));

    let mut editor = new_editor().map_err(terminal_failure)?;
    editor.set_helper(Some(Assistant { shell, pending: PendingInput::default() }));
    // A session works without its history, so a file that cannot be read or written is passed over.
    let history = history_file();
    history.iter().for_each(|file| drop(editor.load_history(file)));
    while assistant(&mut editor).shell.ending.is_none() {
        let prompt = if assistant(&mut editor).pending.text().is_empty() { "vidi> " } else { "  ... " };
        match editor.readline(prompt) {
            Ok(line) => {
                let Some(pending) = assistant(&mut editor).accept(&line) else { continue };
                let _ = editor.add_history_entry(pending.text().trim_end());
                history.iter().for_each(|file| drop(editor.append_history(file)));
                assistant(&mut editor).carry_out(&pending);
            }
            Err(ReadlineError::Interrupted) => assistant(&mut editor).pending = PendingInput::default(),
            Err(ReadlineError::Eof) => break,
            Err(cause) => return Err(terminal_failure(cause)),
        }
    }
    Ok(())
}

fn new_editor<H: Helper>() -> rustyline::Result<Editor<H, FileHistory>> {
    // With the output redirected, the prompts still belong on the terminal.
    let behavior = if std::io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
    let config = Config::builder().behavior(behavior).completion_type(CompletionType::List);
    Editor::with_config(config.max_history_size(HISTORY_LENGTH)?.build())
}

/// The helper that the editor holds.
fn assistant<H: Helper>(editor: &mut Editor<H, FileHistory>) -> &mut H {
    editor.helper_mut().expect("it is set before the first line is read")
}

/// The file that keeps the history. None if `VIDI_HISTORY` is empty.
fn history_file() -> Option<PathBuf> {
    match std::env::var_os("VIDI_HISTORY") {
        Some(file) => (!file.is_empty()).then(|| file.into()),
        None => Some(std::env::home_dir()?.join(".vidi_history")),
    }
}

fn terminal_failure(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::System, format!("cannot use the terminal: {cause}"))
}

impl Assistant<'_, '_> {
    /// Adds a line, and returns the input once it is ready to run. An empty line ends any input that is not inside
    /// brackets or quotes.
    fn accept(&mut self, line: &str) -> Option<PendingInput> {
        let is_first = self.pending.text().is_empty();
        let is_ready = match self.pending.add_line(line) {
            _ if is_first && line.trim_start().starts_with(':') => true,
            Progress::Enclosed => false,
            Progress::Unfinished => line.trim().is_empty(),
            Progress::Branching => is_first || line.trim().is_empty(),
            Progress::Declaring | Progress::Finished => true,
        };
        is_ready.then(|| std::mem::take(&mut self.pending)).filter(PendingInput::has_code)
    }

    fn carry_out(&mut self, pending: &PendingInput) {
        // People try `help`, `quit` and `exit` without the colon, so those work too, unless the session has declared
        // the name.
        let is_command = |name: &&str| matches!(*name, "help" | "quit" | "exit") && !self.shell.repl.knows(name);
        let command = pending.lone_name().filter(is_command).map(|name| format!(":{name}"));
        if !self.shell.obey(command.as_deref().unwrap_or(pending.text())) {
            self.shell.submit(pending);
        }
    }
}

impl Completer for Assistant<'_, '_> {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (earlier, typed) = (self.pending.text(), &line[..position]);
        let (start, words) = match typed {
            _ if typed.starts_with(":load ") => return FilenameCompleter::new().complete_path(line, position),
            _ if typed.starts_with(':') && earlier.is_empty() => (
                0,
                [":help", ":load ", ":quit"].into_iter().filter(|it| it.starts_with(typed)).map(String::from).collect(),
            ),
            _ if typed.trim().is_empty() => (position, vec![INDENT.to_owned()]),
            _ => {
                let (start, names) = self.shell.repl.completions(&format!("{earlier}{typed}"));
                (start - earlier.len(), names)
            }
        };
        Ok((start, words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect()))
    }
}

impl Highlighter for Assistant<'_, '_> {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if report::has_colour() { highlight(self.pending.text(), line).into() } else { line.into() }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && report::has_colour()
    }
}

impl Hinter for Assistant<'_, '_> {
    type Hint = String;
}

impl Validator for Assistant<'_, '_> {}

impl Helper for Assistant<'_, '_> {}
