//! Reads a script's input by lines, without waiting past a timeout or an interrupt.

use std::io::{self, BufRead, ErrorKind};

use crate::class::ClassId;
use crate::{Raised, Runtime, Text, decode};

const WAIT_MILLISECONDS: i32 = 20;

pub enum Input {
    /// Read through the process's one buffer, so that the script and its host do not take each other's lines.
    /// `buffered` is what that held after the last read.
    Standard {
        buffered: usize,
    },
    Supplied(Box<dyn BufRead + Send>),
}

impl Input {
    fn may_wait(&self) -> bool {
        !matches!(self, Self::Standard { buffered: 1.. })
    }

    /// Shows `take` the next bytes, none at the end, and consumes as many as it says. `WouldBlock` means "ask again".
    fn read(&mut self, take: &mut dyn FnMut(&[u8]) -> usize) -> io::Result<()> {
        let mut read_from = |input: &mut dyn BufRead| {
            let bytes = input.fill_buf()?;
            let (available, taken) = (bytes.len(), take(bytes));
            input.consume(taken);
            io::Result::Ok(available - taken)
        };
        match self {
            Self::Supplied(input) => read_from(input).map(drop),
            Self::Standard { buffered } => {
                let mut input = io::stdin().lock();
                let may_read = *buffered > 0 || is_readable();
                // The host may have left bytes in the buffer, and only a read can tell.
                *buffered = if may_read { read_from(&mut input) } else { without_waiting(|| read_from(&mut input)) }?;
                Ok(())
            }
        }
    }
}

/// Waits a moment for standard input.
fn is_readable() -> bool {
    let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
    // SAFETY: the request is valid, and it is the only one.
    unsafe { libc::poll(&mut request, 1, WAIT_MILLISECONDS) > 0 }
}

fn without_waiting<R>(read: impl FnOnce() -> R) -> R {
    // SAFETY: getting and setting a descriptor's flags touches no memory.
    let control = |command, flags: i32| unsafe { libc::fcntl(libc::STDIN_FILENO, command, flags) };
    let flags = control(libc::F_GETFL, 0);
    control(libc::F_SETFL, flags | libc::O_NONBLOCK);
    let result = read();
    control(libc::F_SETFL, flags);
    result
}

impl Runtime {
    /// The next line without its line end, or the empty text at the end of the input.
    pub fn read_line(&mut self) -> Result<Text, Raised> {
        let (mut line, mut is_complete) = (Vec::new(), false);
        while !is_complete {
            self.reserve_memory(2 * line.len())?;
            self.read_input(&mut |bytes| {
                let end = memchr::memchr(b'\n', bytes);
                line.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
                is_complete = end.is_some() || bytes.is_empty();
                end.map_or(bytes.len(), |end| end + 1)
            })?;
        }
        self.new_text(&decode(line.strip_suffix(b"\r").unwrap_or(&line)))
    }

    pub fn is_at_end_of_input(&mut self) -> Result<bool, Raised> {
        let mut is_at_end = false;
        self.read_input(&mut |bytes| {
            is_at_end = bytes.is_empty();
            0
        })?;
        Ok(is_at_end)
    }

    fn read_input(&mut self, take: &mut dyn FnMut(&[u8]) -> usize) -> Result<(), Raised> {
        // A prompt must be visible before the wait, but a filter should not pay for a write with every line.
        if self.streams.input.may_wait() {
            self.flush()?;
        }
        loop {
            self.poll()?;
            match self.streams.input.read(take) {
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(error) => return Err(self.raise(ClassId::FILE_ERROR, format!("Cannot read the input: {error}"))),
                Ok(()) => return Ok(()),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::with_runtime;

    #[test]
    fn reads_lines_across_refills_and_in_either_encoding() {
        with_runtime(|runtime| {
            let bytes: &[u8] = b"caf\xc3\xa9\r\n\ncaf\xe9";
            runtime.streams.set_input(Box::new(std::io::BufReader::with_capacity(2, bytes)));
            for expected in ["café", "", "café"] {
                assert!(!runtime.is_at_end_of_input()?);
                assert_eq!(runtime.read_line()?.to_string(), expected);
            }
            assert!(runtime.is_at_end_of_input()?);
            assert_eq!(runtime.read_line()?.length(), 0);
            Ok(())
        });
    }
}
