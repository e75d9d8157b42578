//! The JIT: compiles a function or a hot loop with Cranelift.
//!
//! Machine code belongs to a program, and any thread may compile or run it. It holds the addresses of the program's
//! [`slots`] and literals as constants. All that belongs to one script it reaches through the address of that script's
//! runtime, which is the first argument of every function. [`lower`] emits the code, [`compiler`] places it in
//! [`memory`], and [`bridge`] is how it and Rust call each other.

#![allow(unsafe_code)]
#![allow(unsafe_op_in_unsafe_fn, reason = "the `# Safety` section of such a function is the argument for its body")]

mod bridge;
mod compiler;
#[cfg(feature = "cli")]
mod listing;
mod loop_alignment;
mod lower;
mod memory;
mod polls;
pub mod register_pressure;
#[cfg(feature = "cli")]
pub mod sampling;
mod slots;

use std::sync::OnceLock;
use std::time::Instant;

pub use bridge::{ArgumentBuffer, call, connect};
use compiler::{Compiler, Failure};
#[cfg(feature = "cli")]
pub use listing::Listing;
use vidi_runtime::Stop;

use crate::execution::{Context, MachineCode, Source};

/// The machine code of one program. Until something is compiled it costs nothing.
#[derive(Default)]
pub struct Jit {
    compiler: OnceLock<Result<Box<Compiler>, Failure>>,
}

impl Jit {
    /// None if Cranelift or the system refuses, which leaves the code to the interpreter. `context` must be the same
    /// at every call, and outlive the code.
    pub fn compile(&self, context: &Context, source: Source) -> Result<Option<MachineCode>, Stop> {
        let started = Instant::now();
        let compiled = context.compiling(|| self.compiler(context)?.compile(context, source));
        let mut counts = context.counts();
        counts.compile_time += started.elapsed();
        match compiled {
            Ok(addresses) => {
                counts.code_size += addresses.len();
                Ok(Some(MachineCode(addresses.start)))
            }
            Err(Failure::Fault(fault)) if context.settings.verifies => Err(Stop::Panic(fault)),
            Err(_) => Ok(None),
        }
    }

    fn compiler(&self, context: &Context) -> Result<&Compiler, Failure> {
        self.compiler.get_or_init(|| Compiler::new(context).map(Box::new)).as_deref().map_err(Failure::clone)
    }
}
