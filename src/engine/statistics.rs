//! What running a script has cost so far.

use std::fmt;
use std::time::Duration;

/// Counts and times since a script was loaded. It prints as `vidi run --stats` shows it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// The functions and hot loops that were compiled to machine code.
    pub compiled: usize,
    /// The functions that the interpreter has run.
    pub interpreted: usize,
    /// How many of the `compiled` are still waiting for the compiler, with background compilation.
    pub waiting: usize,
    /// The time spent parsing and checking.
    pub check_time: Duration,
    /// The time spent in the optimiser.
    pub optimise_time: Duration,
    /// The time spent generating machine code.
    pub compile_time: Duration,
    /// Bytes of machine code.
    pub code_size: usize,
    /// The bytes of the heap, garbage included.
    pub heap_size: usize,
    /// The most that `heap_size` has been.
    pub peak_heap_size: usize,
    /// How often garbage was collected.
    pub collections: u64,
    /// The time spent collecting garbage.
    pub collection_time: Duration,
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
        writeln!(out, "compiled: {}", self.compiled)?;
        writeln!(out, "interpreted: {}", self.interpreted)?;
        writeln!(out, "check time: {:.2} ms", milliseconds(self.check_time))?;
        writeln!(out, "optimise time: {:.2} ms", milliseconds(self.optimise_time))?;
        writeln!(out, "compile time: {:.2} ms", milliseconds(self.compile_time))?;
        writeln!(out, "code size: {} bytes", self.code_size)?;
        writeln!(out, "heap: {} KiB, at most {} KiB", self.heap_size >> 10, self.peak_heap_size >> 10)?;
        writeln!(out, "collections: {}, in {:.2} ms", self.collections, milliseconds(self.collection_time))?;
        write!(out, "waiting: {}", self.waiting)
    }
}
