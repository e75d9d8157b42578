//! Writes results and errors to the terminal, and gives each ending its exit code.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::diagnostic::{printable, render_all, render_place};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

impl Status {
    pub const SUCCESS: Self = Self(0);
    /// An uncaught exception or a failed test.
    pub const FAILURE: Self = Self(1);
    /// Wrong usage, or an unreadable file.
    pub const USAGE: Self = Self(2);
    pub const COMPILE_ERROR: Self = Self(3);
    pub const LIMIT: Self = Self(4);
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        status.0.into()
    }
}

/// Whether standard error takes colour.
pub fn has_colour() -> bool {
    takes_colour(&io::stderr())
}

pub fn output_has_colour() -> bool {
    takes_colour(&io::stdout())
}

fn takes_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes to standard output. Unlike `print!`, it does not panic when the reader has gone.
pub fn output(text: &str) -> Result<(), Error> {
    output_bytes(text.as_bytes())
}

pub fn output_bytes(bytes: &[u8]) -> Result<(), Error> {
    let mut output = io::stdout().lock();
    output.write_all(bytes).and_then(|()| output.flush()).map_err(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Error::new(ErrorKind::OutputClosed, "the output was closed"),
        _ => Error::new(ErrorKind::System, format!("cannot write the output: {cause}")),
    })
}

/// Writes a report to standard output and returns `status`, or a worse one if the write fails. A reader that has closed
/// the pipe does not turn a failure into a success.
pub fn verdict(text: &str, status: Status) -> Status {
    output(text).map_or_else(|failure| error(&failure).max(status), |()| status)
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Shows an error and returns its exit code. `Program.Exit` and a closed output are not shown.
pub fn error(error: &Error) -> Status {
    let (title, status) = match error.kind() {
        // An exit code has only eight bits, so this keeps the lowest byte, as a shell does.
        ErrorKind::Exit(code) => return Status(code as u8),
        ErrorKind::OutputClosed => return Status::SUCCESS,
        ErrorKind::Compile if !error.0.errors.is_empty() => {
            note(&render_all(&error.0.errors, &error.0.sources, has_colour()));
            return Status::COMPILE_ERROR;
        }
        ErrorKind::Compile => (Some("limit"), Status::COMPILE_ERROR),
        ErrorKind::Timeout | ErrorKind::Memory | ErrorKind::Interrupted => (Some("limit"), Status::LIMIT),
        ErrorKind::Unreadable | ErrorKind::Mismatch => (None, Status::USAGE),
        _ => (error.exception_class(), Status::FAILURE),
    };
    note(&render(error, title, has_colour()));
    status
}

pub fn render(error: &Error, title: Option<&str>, colour: bool) -> String {
    let title = title.map_or("error".to_owned(), |title| format!("error[{}]", printable(title)));
    let mut text = if colour { format!("\u{1B}[31m{title}\u{1B}[0m") } else { title };
    if !error.message().is_empty() {
        text += ": ";
        text += &error.message().lines().map(printable).collect::<Vec<_>>().join("\n");
    }
    text.push('\n');
    if let Some(place) = error.0.place {
        text += &render_place(place, error.0.hint(), &error.0.sources, colour);
        text += "  call stack:\n";
        text.extend(error.call_stack_lines().iter().map(|line| format!("    {}\n", printable(line))));
    }
    text
}

pub fn refusal(action: &str, path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unreadable, format!("cannot {action} `{}`: {cause}", path.display()))
}

/// A time to three digits, in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    if seconds == 0.0 {
        return "0 ms".to_owned();
    }
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= *size).unwrap_or((1e-9, "ns"));
    let amount = seconds / size;
    format!("{amount:.*} {unit}", usize::from(amount < 100.0) + usize::from(amount < 10.0))
}
