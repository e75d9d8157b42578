//! What the two executors share: the program and its settings, how failures are raised and traced, and the trait
//! through which each calls the other.
//!
//! A *failure* is an exception, or a stop that scripts cannot catch, such as a timeout. A *word* is the 64 bits in
//! which any value is passed.

#![allow(unsafe_code)]
#![allow(unsafe_op_in_unsafe_fn, reason = "the `# Safety` section of such a function is the argument for its body")]

mod context;
mod faults;
mod hierarchy;
mod probe;
mod settings;
mod trace;

pub use context::{Context, Lasting};
pub use faults::raise;
#[cfg(feature = "cli")]
pub use probe::CodeMap;
pub use probe::{Mark, Probe, Tracker};
pub use settings::{Schedule, Settings, Tier, warm_up_count};
pub use trace::{Catcher, FailureSite, Frame, Origin, Trace, Traces};

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, OnceLock};

use vidi_runtime::{Raised, Runtime};

use crate::ir::{Block, Function, FunctionId, HostId, Site};

/// The address of a compiled function. Like a raw pointer it proves nothing, so running it is `unsafe`.
#[derive(Clone, Copy)]
pub struct MachineCode(pub usize);

/// Code that is handed to an executor: a function as written or optimised, or a loop taken out of it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub function: FunctionId,
    pub body: &'a Function,
    pub kind: SourceKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SourceKind {
    /// The code that every call of the function runs from now on.
    Function,
    /// Code for the function that better code may replace.
    Baseline,
    Loop,
}

impl Source<'_> {
    pub fn origin(self) -> Origin {
        Origin::new(self.function, self.body)
    }
}

/// How one call of a function is to run.
#[derive(Clone, Copy)]
pub enum Choice {
    /// It is interpreted without optimising, until a loop in it becomes hot. The next call asks again.
    Cold,
    /// It is optimised and interpreted, now and from now on.
    Interpreted,
    Compiled(MachineCode),
    /// Compiled without optimisation. The next call asks again, so that the function's heat is still counted.
    Baseline(MachineCode),
}

/// A hot loop that has been outlined from its function, and what the compiler made of it.
pub struct HotLoop {
    pub function: FunctionId,
    pub body: Function,
    /// How many iterations have been interpreted since the loop turned hot.
    pub heat: AtomicU32,
    /// Whether a script has asked for it to be compiled.
    pub is_requested: AtomicBool,
    /// Whether the statistics count it as waiting for the compiler.
    pub is_waiting: AtomicBool,
    /// Set once the compiler is done with the loop. None if the loop is to be interpreted.
    pub code: OnceLock<Option<MachineCode>>,
}

/// The owner of both executors, through which each reaches the other and the host. Arguments and results are words,
/// as for a native.
pub trait Executors {
    fn context(&self) -> &Context;

    /// The call stacks of the running script's failures.
    fn traces(&self) -> &RefCell<Traces>;

    /// Counts a call, and decides how it is to run. It may compile the function, and never collects garbage.
    fn choose(&self, runtime: &mut Runtime, function: FunctionId) -> Result<Choice, Raised>;

    /// # Safety
    /// The runtime must be the one that the executors were connected to, `choice` what [`Self::choose`] gave for the
    /// function or [`Self::request_loop`] for a loop of it, and the arguments must suit that code.
    unsafe fn run(
        &self,
        runtime: &mut Runtime,
        function: FunctionId,
        choice: Choice,
        arguments: &[u64],
    ) -> Result<u64, Raised>;

    /// Asks for machine code for a hot loop, which is in [`HotLoop::code`] now or later. It is called at each
    /// iteration until then.
    fn request_loop(&self, runtime: &mut Runtime, hot: &Arc<HotLoop>) -> Result<(), Raised>;

    /// # Safety
    /// The arguments must suit the host function's signature.
    unsafe fn call_host(&self, runtime: &mut Runtime, host: HostId, arguments: &[u64]) -> Result<u64, Raised>;
}

/// The site to report for a stop at the start of a block.
pub fn site_of(function: &Function, block: Block) -> Site {
    let mut sites = function.blocks[block].instructions.iter().map(|instruction| instruction.site);
    sites.find(|site| site.span.end > 0).unwrap_or(Site { span: function.span, within: None })
}
