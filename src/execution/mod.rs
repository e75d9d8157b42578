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

pub use context::Context;
pub use faults::raise;
#[cfg(feature = "cli")]
pub use probe::CodeMap;
pub use probe::{Mark, Probe, Tracker};
pub use settings::{Settings, Tier, warm_up_count};
pub use trace::{Catcher, FailureSite, Frame, Origin, Trace};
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
    pub is_loop: bool,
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
}

/// The owner of both executors, through which each reaches the other and the host. Arguments and results are words,
/// as for a native.
pub trait Executors {
    fn context(&self) -> &Context;

    /// Counts a call, and compiles the function if it has been called often enough. `arguments` are kept alive
    /// meanwhile.
    fn choose(&self, runtime: &mut Runtime, function: FunctionId, arguments: &[u64]) -> Result<Choice, Raised>;

    /// # Safety
    /// The runtime must be the one that the executors were connected to, `choice` what [`Self::choose`] gave for the
    /// function or [`Self::compile_loop`] for a loop of it, and the arguments must suit that code.
    unsafe fn run(
        &self,
        runtime: &mut Runtime,
        function: FunctionId,
        choice: Choice,
        arguments: &[u64],
    ) -> Result<u64, Raised>;

    /// Optimises and compiles a hot loop. None if it is to be interpreted.
    fn compile_loop(&self, runtime: &mut Runtime, source: Source) -> Result<Option<MachineCode>, Raised>;

    /// # Safety
    /// The arguments must suit the host function's signature.
    unsafe fn call_host(&self, runtime: &mut Runtime, host: HostId, arguments: &[u64]) -> Result<u64, Raised>;
}

/// The site to report for a stop at the start of a block.
pub fn site_of(function: &Function, block: Block) -> Site {
    let mut sites = function.blocks[block].instructions.iter().map(|instruction| instruction.site);
    sites.find(|site| site.span.end > 0).unwrap_or(Site { span: function.span, within: None })
}
