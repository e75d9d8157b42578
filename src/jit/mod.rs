//! The JIT: compiles a function or an outlined loop to machine code, with Cranelift.
//!
//! Machine code belongs to one script, so the addresses of its runtime, its globals and its [`slots`] are constants in
//! it. [`lower`] emits Cranelift's IR, [`compiler`] compiles that and places it in [`memory`], and [`bridge`] is how
//! the code and Rust call each other.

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

use std::cell::{Cell, OnceCell, RefCell};
use std::time::Instant;

use bridge::{Exit, Scratch};
use compiler::{Compiler, Failure};
#[cfg(feature = "cli")]
pub use listing::Listing;
use slots::Slots;
use vidi_runtime::{Raised, Runtime, Stop};

use crate::execution::{Context, Executors, MachineCode, Origin, Source};

/// Generated code holds its address, so it is always boxed. Until something is compiled it costs nothing.
#[derive(Default)]
pub struct Jit {
    /// Set by [`Self::connect`].
    owner: Cell<Option<(*const dyn Executors, *mut Runtime)>>,
    scratch: Scratch,
    slots: OnceCell<Slots>,
    compiler: RefCell<Option<Compiler>>,
    /// One for each function or loop that was compiled.
    origins: RefCell<Vec<Origin>>,
    exits: RefCell<Vec<Exit>>,
}

// SAFETY: every pointer in it leads to a part of the same script, which moves between threads as a whole.
unsafe impl Send for Jit {}

impl Jit {
    /// None if Cranelift or the system refuses, which leaves the code to the interpreter.
    pub fn compile(
        &self,
        context: &Context,
        runtime: &mut Runtime,
        source: Source,
    ) -> Result<Option<MachineCode>, Raised> {
        context.create_texts(runtime, source.body)?;
        let started = Instant::now();
        let compiled = context.compiling(|| {
            self.with_compiler(context, runtime, |compiler, runtime| compiler.compile(self, context, runtime, source))
        });
        let mut counts = context.counts.borrow_mut();
        counts.compile_time += started.elapsed();
        match compiled {
            Ok(addresses) => {
                counts.compiled += 1;
                counts.code_size += addresses.len();
                Ok(Some(MachineCode(addresses.start)))
            }
            Err(Failure::Fault(fault)) if context.settings.verifies => Err(runtime.stop(Stop::Panic(fault))),
            Err(_) => Ok(None),
        }
    }

    fn with_compiler<R>(
        &self,
        context: &Context,
        runtime: &mut Runtime,
        work: impl FnOnce(&mut Compiler, &mut Runtime) -> Result<R, Failure>,
    ) -> Result<R, Failure> {
        let mut cell = self.compiler.borrow_mut();
        let compiler = match &mut *cell {
            Some(compiler) => compiler,
            None => cell.insert(Compiler::new(self, context, runtime)?),
        };
        work(compiler, runtime)
    }

    fn slots(&self, context: &Context) -> &Slots {
        self.slots.get_or_init(|| Slots::new(self, &context.program))
    }
}
