//! Tiering: holds both executors, and decides for each call which of them runs it.
//!
//! A function's first calls may run as *cold code*, which is interpreted without being optimised. After those it *tiers
//! up*: it is optimised, and compiled if the settings allow machine code.

use std::cell::Cell;
use std::io;
use std::sync::Arc;

use vidi_runtime::stack::Allowance;
use vidi_runtime::{Raised, Runtime};

use super::interrupt::Watch;
use super::marshalling::Hosts;
use crate::execution::{Choice, Context, Executors, MachineCode, Settings, Source, Tier, warm_up_count};
use crate::interp::Interpreter;
use crate::ir::{FunctionId, HostId, Role};
use crate::jit::{Jit, register_pressure};
use crate::opt::Executor;
use crate::source::Sources;

/// How many calls of a function run as cold code if it is expected to be cold, or if the tier is the interpreter's.
/// Fewer would spend the optimiser's time on code that hardly runs, and more would run hot code slowly for longer.
const WARM: u32 = 50;
/// Verifying runs use a low count, so that short test programs reach the optimiser.
const WARM_WHEN_VERIFYING: u32 = 2;

pub struct Machine {
    pub context: Context,
    pub sources: Sources,
    pub hosts: Arc<Hosts>,
    /// How many calls from host functions back into the script are running.
    pub callbacks: Cell<u32>,
    /// Identifies the script to its [`Function`](super::Function) handles. They share this allocation, so no later
    /// script can get the same address.
    pub identity: Arc<()>,
    pub jit: Box<Jit>,
    /// The script's place on the watchdog's list. None without a timeout.
    pub(super) watch: Option<Watch>,
    interpreter: Interpreter,
    /// The tiering state of each function.
    states: Vec<Cell<State>>,
}

#[derive(Clone, Copy)]
enum State {
    Uncalled,
    /// The function runs as cold code for this many more calls.
    Waiting(u32),
    Decided(Choice),
}

impl Machine {
    pub(super) fn new(
        settings: Settings,
        hosts: Arc<Hosts>,
        allowance: Allowance,
        watch: Option<Watch>,
    ) -> io::Result<Self> {
        let mut context = Context::default();
        context.settings = settings;
        Ok(Self {
            context,
            sources: Sources::default(),
            hosts,
            callbacks: Cell::new(0),
            identity: Arc::new(()),
            jit: Box::default(),
            watch,
            interpreter: Interpreter::new(allowance)?,
            states: Vec::new(),
        })
    }

    /// Drops all machine code and bytecode, after a change to the program or the settings that it was made for.
    pub fn forget_code(&mut self) {
        let functions = self.context.program.functions.len();
        *self.jit = Jit::default();
        self.interpreter.reset(functions);
        self.states = vec![Cell::new(State::Uncalled); functions];
    }

    /// # Safety
    /// The runtime must be the one that the JIT is connected to, and the arguments must suit the function.
    #[inline]
    pub unsafe fn call(&self, runtime: &mut Runtime, function: FunctionId, arguments: &[u64]) -> Result<u64, Raised> {
        let choice = self.choose(runtime, function, arguments)?;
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
            Choice::Compiled(code) => self.jit.call(runtime, code, arguments),
            Choice::Cold | Choice::Interpreted => self.interpreter.call(self, runtime, function, choice, arguments),
        }
    }

    /// Makes sure that this process has a thread that keeps the timeout.
    #[inline]
    pub(super) fn keep_watch(&self, runtime: &mut Runtime) -> Result<(), Raised> {
        self.watch.as_ref().map_or(Ok(()), |watch| watch.keep(runtime))
    }

    /// Tiers a function up now, rather than once it is hot.
    pub fn prepare(&self, runtime: &mut Runtime, function: FunctionId) -> Result<(), Raised> {
        let is_decided = matches!(self.states[function.0 as usize].get(), State::Decided(_));
        if !is_decided && self.cold_calls(function).is_some() {
            self.tier_up(runtime, function)?;
        }
        Ok(())
    }

    /// How many of the function's first calls run as cold code. None means that all of them do, because it is too large
    /// to optimise.
    fn cold_calls(&self, function: FunctionId) -> Option<u32> {
        let (function, settings) = (&self.context.program[function], &self.context.settings);
        let warm = if settings.verifies { WARM_WHEN_VERIFYING } else { WARM };
        let calls = match settings.tier {
            Tier::Interpret if settings.skips_optimiser => return Some(0),
            Tier::Interpret => warm,
            Tier::Jit => 0,
            Tier::Auto if function.role == Role::Routine => settings.jit_after,
            Tier::Auto => settings.jit_after.max(warm),
        };
        Some(calls.max(warm_up_count(function.instruction_count())?))
    }

    #[cold]
    fn count_call(&self, runtime: &mut Runtime, function: FunctionId, arguments: &[u64]) -> Result<Choice, Raised> {
        let state = &self.states[function.0 as usize];
        let calls_left = match state.get() {
            State::Waiting(calls) => Some(calls),
            _ => self.cold_calls(function),
        };
        if calls_left == Some(0) {
            return self.interpreter.keeping(runtime, arguments, |runtime| self.tier_up(runtime, function));
        }
        state.set(calls_left.map_or(State::Decided(Choice::Cold), |calls| State::Waiting(calls - 1)));
        Ok(Choice::Cold)
    }

    /// Optimises and compiles a function as far as the settings allow, and records how its calls run from now on.
    fn tier_up(&self, runtime: &mut Runtime, function: FunctionId) -> Result<Choice, Raised> {
        let mut choice = Choice::Interpreted;
        if self.context.settings.makes_machine_code() {
            let body = self.context.optimise(runtime, function, Executor::Processor)?;
            choice = if register_pressure::is_too_high(&body) {
                // Register pressure would make the whole function slow to compile. As cold code, its hot loops can
                // still be compiled.
                Choice::Cold
            } else {
                let source = Source { function, body: &body, is_loop: false };
                self.jit.compile(&self.context, runtime, source)?.map_or(choice, Choice::Compiled)
            };
        }
        self.states[function.0 as usize].set(State::Decided(choice));
        Ok(choice)
    }
}

impl Executors for Machine {
    fn context(&self) -> &Context {
        &self.context
    }

    #[inline]
    fn choose(&self, runtime: &mut Runtime, function: FunctionId, arguments: &[u64]) -> Result<Choice, Raised> {
        match self.states[function.0 as usize].get() {
            State::Decided(choice) => Ok(choice),
            _ => self.count_call(runtime, function, arguments),
        }
    }

    #[inline]
    unsafe fn run(
        &self,
        runtime: &mut Runtime,
        function: FunctionId,
        choice: Choice,
        arguments: &[u64],
    ) -> Result<u64, Raised> {
        match &self.context.probe {
            None => self.execute(runtime, function, choice, arguments),
            Some(probe) => probe.during_call(runtime, |runtime| self.execute(runtime, function, choice, arguments)),
        }
    }

    fn compile_loop(&self, runtime: &mut Runtime, source: Source) -> Result<Option<MachineCode>, Raised> {
        if !self.context.settings.makes_machine_code() {
            return Ok(None);
        }
        let body = &self.context.optimise_loop(runtime, source.body.clone(), Executor::Processor)?;
        if register_pressure::is_too_high(body) {
            return Ok(None);
        }
        self.jit.compile(&self.context, runtime, Source { body, ..source })
    }

    unsafe fn call_host(&self, runtime: &mut Runtime, host: HostId, arguments: &[u64]) -> Result<u64, Raised> {
        let result = self.hosts.call(self, runtime, host, arguments);
        // The host function may have forked.
        self.keep_watch(runtime).and(result)
    }
}
