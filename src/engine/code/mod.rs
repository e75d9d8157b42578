//! The bytecode and the machine code of one program, which all its scripts share.
//!
//! [`tiering`] decides what runs each call and when to compile. The [`queue`] holds what waits for the compiler.

mod queue;
#[cfg(test)]
mod tests;
mod tiering;

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use vidi_runtime::Stop;

use self::queue::{Job, Queue};
pub use self::tiering::Dice;
use crate::execution::{Choice, Context, HotLoop, MachineCode, Source, SourceKind};
use crate::interp::Interpreter;
use crate::ir::{Function, FunctionId};
use crate::jit::{Jit, register_pressure};
use crate::opt::{Executor, Guidance};

pub struct Code {
    pub context: Context,
    pub interpreter: Interpreter,
    pub jit: Jit,
    routines: Box<[Routine]>,
    queue: Arc<Queue>,
}

/// How far one function has come on its way to machine code.
#[derive(Default)]
struct Routine {
    /// How every call runs from now on.
    decided: OnceLock<Choice>,
    baseline: OnceLock<MachineCode>,
    /// How many calls make it hot, or None if it is too large ever to be compiled.
    threshold: OnceLock<Option<u32>>,
    /// Its heat. Threads that count at once may lose counts.
    calls: AtomicU32,
    has_hot_loop: AtomicBool,
    /// Whether it has been put in the queue, hot or not.
    is_queued: AtomicBool,
    /// Whether a thread has taken on optimising it, or has queued it as hot.
    is_claimed: AtomicBool,
    /// Whether the statistics count it as waiting.
    is_waiting: AtomicBool,
}

impl Code {
    pub fn new(context: Context) -> Arc<Self> {
        let routines = context.program.functions.iter().map(|_| Routine::default()).collect();
        let interpreter = Interpreter::new(&context.program);
        Arc::new(Self { context, interpreter, jit: Jit::default(), routines, queue: Arc::default() })
    }

    #[inline]
    fn routine(&self, function: FunctionId) -> &Routine {
        &self.routines[function.0 as usize]
    }

    /// Does a job on the calling thread. `stop` gives a reason once the result is no longer wanted.
    fn perform(&self, job: &Job, stop: &dyn Fn() -> Option<Stop>) -> Result<(), Stop> {
        #[cfg(test)]
        tests::before_job(self, job);
        let guidance = Guidance { stop, profile_of: &|id| self.interpreter.profile(&self.context.program, id) };
        match job {
            Job::Baseline(function) => self.compile_baseline(*function),
            Job::Optimise(function) => self.optimise(*function, guidance),
            Job::Loop(hot) => self.optimise_loop(hot, guidance),
        }
    }

    fn compile_baseline(&self, function: FunctionId) -> Result<(), Stop> {
        let routine = self.routine(function);
        if !routine.is_claimed.load(Relaxed) && routine.decided.get().is_none() {
            let body = self.context.unoptimised(function)?;
            if let Some(code) = self.generate(function, &body, SourceKind::Baseline)? {
                self.count_done(&routine.is_waiting, routine.baseline.set(code).is_ok());
            }
        }
        Ok(())
    }

    fn optimise(&self, function: FunctionId, guidance: Guidance) -> Result<(), Stop> {
        if self.routine(function).decided.get().is_some() {
            return Ok(());
        }
        let mut choice = Choice::Interpreted;
        if self.context.settings.makes_machine_code() {
            let body = self.context.optimise(function, Executor::Processor, guidance)?;
            choice = match self.generate(function, &body, SourceKind::Function)? {
                Some(code) => Choice::Compiled(code),
                // As cold code, it can still have its hot loops compiled.
                None if register_pressure::is_too_high(&body) => Choice::Cold,
                None => choice,
            };
        }
        self.decide(function, choice);
        Ok(())
    }

    fn optimise_loop(&self, hot: &HotLoop, guidance: Guidance) -> Result<(), Stop> {
        let mut code = None;
        if self.context.settings.makes_machine_code() && hot.code.get().is_none() {
            let body = self.context.optimise_loop(hot.function, hot.body.clone(), Executor::Processor, guidance)?;
            code = self.generate(hot.function, &body, SourceKind::Loop)?;
        }
        self.decide_loop(hot, code);
        Ok(())
    }

    fn generate(&self, function: FunctionId, body: &Function, kind: SourceKind) -> Result<Option<MachineCode>, Stop> {
        if register_pressure::is_too_high(body) {
            return Ok(None);
        }
        self.jit.compile(&self.context, Source { function, body, kind })
    }

    /// Leaves to the interpreter what the compiler failed at, where no script was waiting to be told of that.
    fn abandon(&self, job: &Job) {
        match job {
            Job::Baseline(function) | Job::Optimise(function) => self.decide(*function, Choice::Cold),
            Job::Loop(hot) => self.decide_loop(hot, None),
        }
    }

    fn decide(&self, function: FunctionId, choice: Choice) {
        let routine = self.routine(function);
        let is_first_code = matches!(choice, Choice::Compiled(_)) && routine.baseline.get().is_none();
        if routine.decided.set(choice).is_ok() {
            self.count_done(&routine.is_waiting, is_first_code);
        }
    }

    fn decide_loop(&self, hot: &HotLoop, code: Option<MachineCode>) {
        if hot.code.set(code).is_ok() {
            self.count_done(&hot.is_waiting, code.is_some());
        }
    }

    fn count_waiting(&self, is_waiting: &AtomicBool) {
        let mut counts = self.context.counts();
        counts.waiting += usize::from(!is_waiting.swap(true, Relaxed));
    }

    fn count_done(&self, is_waiting: &AtomicBool, is_compiled: bool) {
        let mut counts = self.context.counts();
        counts.waiting -= usize::from(is_waiting.swap(false, Relaxed));
        counts.compiled += usize::from(is_compiled);
    }
}
