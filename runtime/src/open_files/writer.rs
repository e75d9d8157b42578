//! A buffered file that remembers its first failure.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::{BUFFER_SIZE, failure_message};

pub struct Writer {
    /// The file, or the message of its failure. Nothing is written after a failure, so the file has no gap.
    output: Result<BufWriter<File>, String>,
    path: String,
    is_failure_reported: bool,
}

impl Writer {
    pub fn new(file: File, path: String) -> Self {
        Self { output: Ok(BufWriter::with_capacity(BUFFER_SIZE, file)), path, is_failure_reported: false }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) {
        if let Ok(Err(error)) = self.output.as_mut().map(|output| output.write_all(bytes)) {
            self.fail(&error);
        }
    }

    pub fn flush(&mut self) {
        if let Ok(Err(error)) = self.output.as_mut().map(Write::flush) {
            self.fail(&error);
        }
    }

    #[cold]
    fn fail(&mut self, error: &io::Error) {
        self.output = Err(failure_message("write", &self.path, error));
    }

    #[inline]
    pub fn failure(&self) -> Option<&str> {
        self.output.as_ref().err().map(String::as_str)
    }

    /// The failure, for the caller to raise.
    #[inline]
    pub fn report(&mut self) -> Option<String> {
        let failure = self.failure()?.to_owned();
        self.is_failure_reported = true;
        Some(failure)
    }

    /// The failure, unless it has been reported before.
    pub fn report_once(&mut self) -> Option<String> {
        if self.is_failure_reported { None } else { self.report() }
    }
}
