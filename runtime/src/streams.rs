//! A script's input, its buffered output and its error output.

use std::io::{self, BufRead, IsTerminal, Write};

use crate::Stop;
use crate::input::Input;

/// A larger buffer would save system calls, and delay the output to a pipe for longer.
const BUFFER_SIZE: usize = 32 << 10;
/// The escape codes that clear a terminal and leave the cursor at the start of the first line.
pub(crate) const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

/// A script's streams, which are the process's own until a host replaces them.
pub struct Streams {
    buffer: Vec<u8>,
    output: Box<dyn Write + Send>,
    /// Whether the output is a terminal. It is found out at the first write, so that a silent script makes no system
    /// call.
    is_terminal: Option<bool>,
    /// The output is a terminal, and what was last written there did not end its line.
    is_line_open: bool,
    errors: Box<dyn Write + Send>,
    pub(crate) input: Input,
}

impl Default for Streams {
    fn default() -> Self {
        let (output, errors) = (Box::new(io::stdout()), Box::new(io::stderr()));
        Self {
            buffer: Vec::new(),
            output,
            is_terminal: None,
            is_line_open: false,
            errors,
            input: Input::Standard { buffered: 0 },
        }
    }
}

impl Streams {
    pub fn set_output(&mut self, output: Box<dyn Write + Send>) {
        self.output = output;
        self.is_terminal = Some(false);
    }

    pub fn set_error_output(&mut self, errors: Box<dyn Write + Send>) {
        self.errors = errors;
    }

    pub fn set_input(&mut self, input: Box<dyn BufRead + Send>) {
        self.input = Input::Supplied(input);
    }

    pub(crate) fn is_terminal(&mut self) -> bool {
        *self.is_terminal.get_or_insert_with(|| io::stdout().is_terminal())
    }

    pub(crate) fn write(&mut self, text: &str) -> Result<(), Stop> {
        if self.is_terminal() && !text.is_empty() {
            self.is_line_open = !text.ends_with('\n') && text != CLEAR_SCREEN;
        }
        if self.buffer.len() + text.len() > BUFFER_SIZE {
            self.flush()?;
            if text.len() > BUFFER_SIZE {
                return send(&mut self.output, text.as_bytes());
            }
        }
        self.buffer.extend_from_slice(text.as_bytes());
        if self.is_terminal() && text.contains('\n') { self.flush() } else { Ok(()) }
    }

    /// On a terminal, moves to a new line unless the output has just ended one.
    pub fn end_line(&mut self) -> Result<(), Stop> {
        if self.is_line_open { self.write("\n") } else { Ok(()) }
    }

    /// Records that a line was read. A terminal has echoed its line end, so the cursor is at the start of a line.
    pub(crate) fn note_line_read(&mut self) {
        self.is_line_open = self.is_line_open && !io::stdin().is_terminal();
    }

    #[inline]
    pub(crate) fn flush(&mut self) -> Result<(), Stop> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let sent = send(&mut self.output, &self.buffer);
        self.buffer.clear();
        sent
    }

    /// Writes to the error output. It flushes the ordinary output first, so that the two appear in order.
    pub(crate) fn write_error(&mut self, text: &str) -> Result<(), Stop> {
        self.flush()?;
        self.is_line_open = self.is_line_open && !(text.ends_with('\n') && io::stderr().is_terminal());
        send(&mut self.errors, text.as_bytes())
    }
}

impl Drop for Streams {
    fn drop(&mut self) {
        // A caller that wants to hear of a failure has flushed already.
        let _ = self.flush();
    }
}

fn send(writer: &mut dyn Write, bytes: &[u8]) -> Result<(), Stop> {
    writer.write_all(bytes).and_then(|()| writer.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Stop::OutputClosed,
        _ => Stop::OutputFailed(error.to_string()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closed_pipe_differs_from_a_failure() {
        let mut streams = Streams::default();
        streams.set_output(Box::new(io::pipe().unwrap().1));
        assert_eq!(streams.write("buffered\n"), Ok(()));
        assert_eq!(streams.flush(), Err(Stop::OutputClosed));
        streams.set_output(Box::new(io::Cursor::new([0; 4])));
        assert!(matches!(streams.write(&"x".repeat(BUFFER_SIZE + 1)), Err(Stop::OutputFailed(_))));
    }
}
