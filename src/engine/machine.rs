//! Joins the shared code of a program to one script, and runs each call in the executor that was chosen for it.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use vidi_runtime::{Raised, Runtime};

use super::Program;
use super::code::{Code, Dice};
use super::identity::Identity;
use super::interrupt::Watch;
use super::marshalling::Hosts;
use crate::execution::{Choice, Context, Executors, HotLoop, Traces};
use crate::ir::{self, FunctionId, HostId};
use crate::jit;
use crate::source::Sources;

pub struct Machine {
    pub program: Program,
    pub code: Arc<Code>,
    pub hosts: Arc<Hosts>,
    pub traces: RefCell<Traces>,
    /// How many calls from host functions back into the script are running.
    pub callbacks: Cell<u32>,
    pub identity: Arc<Identity>,
    /// Absent without a timeout.
    pub(super) watch: Option<Watch>,
    dice: Dice,
}

impl Machine {
    pub(super) fn new(program: &Program, watch: Option<Watch>) -> Self {
        let options = &program.0.engine.options;
        Self {
            program: program.clone(),
            code: program.code(options.settings.is_interruptible),
            hosts: Arc::clone(&options.hosts),
            traces: RefCell::default(),
            callbacks: Cell::new(0),
            identity: Arc::default(),
            watch,
            dice: Dice::new(options.settings.schedule),
        }
    }

    #[inline]
    pub fn ir(&self) -> &ir::Program {
        &self.code.context.program
    }

    pub fn sources(&self) -> &Sources {
        &self.program.0.sources
    }

    /// # Safety
    /// The runtime must be connected to this machine, and the arguments must suit the function.
    #[inline]
    pub unsafe fn call(&self, runtime: &mut Runtime, function: FunctionId, arguments: &[u64]) -> Result<u64, Raised> {
        let choice = self.choose(runtime, function)?;
        self.run(runtime, function, choice, arguments)
    }

    /// # Safety
    /// As for [`Executors::run`].
    #[inline]
    unsafe fn execute(
        &self,
        runtime: &mut Runtime,
        function: FunctionId,
        choice: Choice,
        arguments: &[u64],
    ) -> Result<u64, Raised> {
        match choice {
            Choice::Compiled(code) | Choice::Baseline(code) => jit::call(runtime, code, arguments),
            Choice::Cold | Choice::Interpreted => {
                self.code.interpreter.call(self, runtime, function, choice, arguments)
            }
        }
    }

    /// Makes sure that this process has a thread that keeps the timeout.
    #[inline]
    pub(super) fn keep_watch(&self, runtime: &mut Runtime) -> Result<(), Raised> {
        self.watch.as_ref().map_or(Ok(()), |watch| watch.keep(runtime))
    }
}

impl Executors for Machine {
    fn context(&self) -> &Context {
        &self.code.context
    }

    fn traces(&self) -> &RefCell<Traces> {
        &self.traces
    }

    #[inline]
    fn choose(&self, runtime: &mut Runtime, function: FunctionId) -> Result<Choice, Raised> {
        self.code.choose(runtime, &self.dice, function)
    }

    #[inline]
    unsafe fn run(
        &self,
        runtime: &mut Runtime,
        function: FunctionId,
        choice: Choice,
        arguments: &[u64],
    ) -> Result<u64, Raised> {
        match &self.code.context.probe {
            None => self.execute(runtime, function, choice, arguments),
            Some(probe) => probe.during_call(runtime, |runtime| self.execute(runtime, function, choice, arguments)),
        }
    }

    fn request_loop(&self, runtime: &mut Runtime, hot: &Arc<HotLoop>) -> Result<(), Raised> {
        self.code.request_loop(runtime, &self.dice, hot)
    }

    unsafe fn call_host(&self, runtime: &mut Runtime, host: HostId, arguments: &[u64]) -> Result<u64, Raised> {
        let result = self.hosts.call(self, runtime, host, arguments);
        self.identity.release_dropped(runtime);
        // The host function may have forked.
        self.keep_watch(runtime).and(result)
    }
}
