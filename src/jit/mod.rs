//! The JIT: compiles a function with Cranelift when it is first called.
//!
//! Machine code belongs to one script, so the addresses of its runtime, its globals and its [`slots`] are constants
//! in it. [`lower`] emits the code, [`compiler`] places it in [`memory`], and [`bridge`] is how it and Rust call each
//! other.

#![allow(unsafe_code)]

mod bridge;
mod compiler;
mod lower;
mod memory;
mod polls;
mod slots;

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::time::Instant;

use bridge::{Exit, Scratch};
use compiler::Compiler;
pub use compiler::Listing;
use slots::Slots;
use vidi_runtime::{Raised, Runtime, Stop};

use crate::execution::{Context, Executors, Frame, MachineCode, Origin};
use crate::ir::{Function, FunctionId, Site};

/// Generated code holds its address, so it is always boxed. Until something is compiled it costs nothing.
#[derive(Default)]
pub struct Jit {
    /// Set by [`Self::connect`].
    owner: Cell<Option<(*const dyn Executors, *mut Runtime)>>,
    scratch: Scratch,
    slots: OnceCell<Slots>,
    compiler: RefCell<Option<Compiler>>,
    units: RefCell<Vec<Unit>>,
    exits: RefCell<Vec<Exit>>,
}

// SAFETY: every pointer in it leads to a part of the same script, which moves between threads as a whole.
unsafe impl Send for Jit {}

/// One piece of machine code.
struct Unit {
    origin: Origin,
    addresses: Range<usize>,
    /// Runs of offsets in the code, in order. Empty unless the script is profiled.
    sites: Vec<(Range<u32>, Site)>,
}

/// What is being compiled: `function` itself, or a loop of it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub function: FunctionId,
    pub body: &'a Function,
    pub is_loop: bool,
}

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
        let compiled =
            self.with_compiler(context, runtime, |compiler, runtime| compiler.compile(self, context, runtime, source));
        let mut counts = context.counts.borrow_mut();
        counts.compile_time += started.elapsed();
        match compiled {
            Ok(addresses) => {
                counts.compiled += 1;
                counts.code_size += addresses.len();
                Ok(Some(MachineCode(addresses.start)))
            }
            Err(fault) if context.settings.verifies => Err(runtime.stop(Stop::Panic(fault))),
            Err(_) => Ok(None),
        }
    }

    /// What [`Self::compile`] would generate, as text.
    pub fn list(
        &self,
        context: &Context,
        runtime: &mut Runtime,
        source: Source,
        listing: Listing,
    ) -> Result<String, Raised> {
        context.create_texts(runtime, source.body)?;
        self.with_compiler(context, runtime, |compiler, runtime| compiler.list(self, context, runtime, source, listing))
            .map_err(|fault| runtime.stop(Stop::Panic(fault)))
    }

    fn with_compiler<R>(
        &self,
        context: &Context,
        runtime: &mut Runtime,
        work: impl FnOnce(&mut Compiler, &mut Runtime) -> Result<R, String>,
    ) -> Result<R, String> {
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

    /// The calls that the instruction at an address belongs to, innermost first. None outside this script's code.
    pub fn frames_at(&self, address: usize) -> Option<Vec<Frame>> {
        let units = self.units.borrow();
        let unit = units.iter().find(|unit| unit.addresses.contains(&address))?;
        let offset = (address - unit.addresses.start) as u32;
        let before = unit.sites.partition_point(|(offsets, _)| offsets.start <= offset);
        let (_, site) = unit.sites.get(before.saturating_sub(1))?;
        Some(unit.origin.frames(*site).collect())
    }
}
