//! Reads a script's input by lines, without waiting past a timeout or an interrupt.

use std::io::{self, BufRead, ErrorKind};
use std::time::Duration;

use crate::class::ClassId;
use crate::{Raised, Runtime, Text, decode, standard_input};

/// The longest that a read waits without looking for a timeout or an interrupt. A shorter wait would react sooner and
/// wake the process more often.
const WAIT: Duration = Duration::from_millis(20);
/// Checking the standard library's buffer starts a thread, so it is done only once in this many waits.
const WAITS_PER_LOOK: u64 = 16;

pub enum Input {
    /// Standard input is read through the process's one buffer, so that the script and its host do not take each
    /// other's lines. `buffered` is the number of bytes that the last read left there.
    Standard {
        buffered: usize,
    },
    Supplied(Box<dyn BufRead + Send>),
}

impl Input {
    fn may_wait(&self) -> bool {
        !matches!(self, Self::Standard { buffered: 1.. })
    }

    /// Passes the next bytes to `take`, or none at the end of the input, and consumes as many as `take` returns. The
    /// error `WouldBlock` means "call again", and `waits` counts how often that has happened.
    fn read(&mut self, waits: u64, take: &mut dyn FnMut(&[u8]) -> usize) -> io::Result<()> {
        let mut read_from = |input: &mut dyn BufRead| {
            let bytes = input.fill_buf()?;
            let (available, taken) = (bytes.len(), take(bytes));
            input.consume(taken);
            io::Result::Ok(available - taken)
        };
        match self {
            Self::Supplied(input) => read_from(input).map(drop),
            Self::Standard { buffered } => {
                let input = io::stdin().lock();
                let mut input = if *buffered > 0 || standard_input::is_readable(WAIT) {
                    input
                } else {
                    drop(input);
                    if !(waits.is_multiple_of(WAITS_PER_LOOK) && standard_input::may_be_buffered()) {
                        return Err(ErrorKind::WouldBlock.into());
                    }
                    io::stdin().lock()
                };
                *buffered = read_from(&mut input)?;
                Ok(())
            }
        }
    }
}

impl Runtime {
    /// The next line without its line end, or the empty text at the end of the input.
    pub(crate) fn read_line(&mut self) -> Result<Text, Raised> {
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
        self.streams.note_line_read();
        self.new_text(&decode(line.strip_suffix(b"\r").unwrap_or(&line)))
    }

    pub(crate) fn is_at_end_of_input(&mut self) -> Result<bool, Raised> {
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
        let mut waits = 0;
        loop {
            self.poll()?;
            match self.streams.input.read(waits, take) {
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => waits += 1,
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
