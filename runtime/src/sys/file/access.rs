//! The one way by which natives reach the file system, so that the sandbox can refuse it.

use std::fmt::Display;
use std::io;

use crate::class::ClassId;
use crate::open_files::failure_message;
use crate::{Raised, Runtime, Text};

/// A path of more characters than this is refused without being copied or quoted. No system allows one so long.
const LONGEST_PATH: usize = 1 << 15;

/// A path that the script may use, and what it wants to do there.
pub struct Access {
    pub path: String,
    /// Completes "Cannot" in an error, as in `read`.
    verb: &'static str,
}

impl Access {
    /// Raises in a sandbox. Otherwise it flushes the script's writers, so that the script finds all it has written.
    pub fn new(runtime: &mut Runtime, verb: &'static str, path: Text) -> Result<Self, Raised> {
        if path.length() > LONGEST_PATH {
            let message = format!("Cannot {verb} a path of {} characters", path.length());
            return Err(runtime.raise(ClassId::FILE_ERROR, message));
        }
        let access = Self { path: path.to_string(), verb };
        if runtime.is_sandboxed {
            return Err(access.fail(runtime, "Files and processes are not available in the sandbox"));
        }
        runtime.flush_files().map(|()| access)
    }

    /// Runs an operation on the path, and turns its failure into a `FileError`. If the process is out of descriptors,
    /// a collection closes the files that the script has abandoned, and the operation is tried again.
    pub fn attempt<T>(
        &self,
        runtime: &mut Runtime,
        mut operation: impl FnMut(&str) -> io::Result<T>,
    ) -> Result<T, Raised> {
        let mut result = operation(&self.path);
        if result.as_ref().is_err_and(|error| error.raw_os_error() == Some(libc::EMFILE)) {
            runtime.collect();
            result = operation(&self.path);
        }
        result.map_err(|error| self.fail(runtime, error))
    }

    pub fn fail(&self, runtime: &mut Runtime, cause: impl Display) -> Raised {
        runtime.raise(ClassId::FILE_ERROR, failure_message(self.verb, &self.path, cause))
    }
}

/// Does a job that takes one operation on a path.
pub fn attempt<T>(
    runtime: &mut Runtime,
    verb: &'static str,
    path: Text,
    operation: impl FnMut(&str) -> io::Result<T>,
) -> Result<T, Raised> {
    Access::new(runtime, verb, path)?.attempt(runtime, operation)
}
