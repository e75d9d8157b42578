//! Piped standard input, with a look at the lines that have arrived but are not read yet.
//!
//! The session and its script read from one queue, so a line that was only looked at is still there for either.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use vidi_runtime::standard_input;

/// How long to wait for a next line. It must be long enough for a writer that sends line after line, but it delays each
/// answer to a writer that waits for one.
const PATIENCE: Duration = Duration::from_millis(10);
/// The most bytes that one call of `fill_buf` copies out of the queue.
const MOST_SHOWN: usize = 8 << 10;

#[derive(Clone, Default)]
pub struct Lookahead {
    queue: Arc<Mutex<VecDeque<u8>>>,
    /// A copy of the start of the queue, for [`BufRead::fill_buf`] to lend.
    shown: Vec<u8>,
}

impl Lookahead {
    fn queue(&self) -> MutexGuard<'_, VecDeque<u8>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for more bytes, and returns false at the end of the input. It takes all that the process has buffered, so
    /// that polling the descriptor tells whether there is more.
    fn receive(&self) -> io::Result<bool> {
        let mut input = io::stdin().lock();
        let bytes = input.fill_buf()?;
        self.queue().extend(bytes);
        let count = bytes.len();
        input.consume(count);
        Ok(count > 0)
    }

    /// The line that starts `offset` bytes ahead, with its line end. It is empty at the end of the input. Unless
    /// `waits` is set, a line that does not come at once gives `WouldBlock`.
    pub fn peek_line(&self, offset: usize, waits: bool) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        loop {
            for &byte in self.queue().range(offset + line.len()..) {
                line.push(byte);
                if byte == b'\n' {
                    return Ok(line);
                }
            }
            if !waits && !standard_input::is_readable(PATIENCE) {
                return Err(ErrorKind::WouldBlock.into());
            }
            match self.receive() {
                Ok(false) => return Ok(line),
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
    }
}

impl BufRead for Lookahead {
    /// Returns `WouldBlock` when nothing arrives in time, which lets the script check its timeout and ask again.
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.queue().is_empty() {
            if !standard_input::is_readable(PATIENCE) {
                return Err(ErrorKind::WouldBlock.into());
            }
            self.receive()?;
        }
        let queue = self.queue();
        let length = queue.iter().take(MOST_SHOWN).position(|&byte| byte == b'\n').map_or(MOST_SHOWN, |end| end + 1);
        let shown = queue.iter().take(length).copied().collect();
        drop(queue);
        self.shown = shown;
        Ok(&self.shown)
    }

    fn consume(&mut self, count: usize) {
        self.queue().drain(..count);
    }
}

impl Read for Lookahead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
