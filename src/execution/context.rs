//! The state that both executors share: the program, and what is computed about it when first needed, such as the class
//! hierarchy and the optimiser's summaries. It also takes a function through the verifier and the optimiser.

use std::cell::{OnceCell, RefCell};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use vidi_runtime::{Raised, Runtime, Stop, Value};

use super::hierarchy::Hierarchy;
use super::trace::Traces;
use super::{Catcher, FailureSite, Origin, Settings};
use crate::ir::{self, Function, FunctionId, Op, Program, TextId};
use crate::opt::{Executor, Optimiser, erase_proofs};

/// The figures that `--stats` reports.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub compiled: usize,
    pub interpreted: usize,
    pub code_size: usize,
    pub optimise_time: Duration,
    pub compile_time: Duration,
}

#[derive(Default)]
pub struct Context {
    pub program: Program,
    pub settings: Settings,
    pub traces: RefCell<Traces>,
    pub counts: RefCell<Counts>,
    /// Present while the script is profiled.
    pub probe: Option<std::sync::Arc<super::Probe>>,
    /// Where the JIT lists the code that it makes, for Linux `perf`.
    pub perf_map: Option<std::fs::File>,
    hierarchy: OnceCell<Hierarchy>,
    optimiser: OnceCell<Optimiser>,
    /// The functions that have passed the verifier.
    verified: RefCell<FxHashSet<FunctionId>>,
    /// The word of each text literal, or 0 until code that uses it is about to run.
    texts: RefCell<SecondaryMap<TextId, u64>>,
}

impl Context {
    /// Takes a program that extends the present one.
    pub fn replace_program(&mut self, program: Program) {
        self.program = program;
        self.hierarchy.take();
        self.optimiser.take();
    }

    #[inline]
    pub fn hierarchy(&self) -> &Hierarchy {
        self.hierarchy.get_or_init(|| Hierarchy::new(&self.program))
    }

    /// The function as its front end wrote it. It is verified first, so that a fault in a checker is an internal error
    /// and never a wild pointer.
    pub fn lowered(&self, runtime: &mut Runtime, id: FunctionId) -> Result<&Function, Raised> {
        if !self.verified.borrow().contains(&id) {
            self.compiling(|| ir::verify_lowered(&self.program, &self.program[id]))
                .map_err(|fault| runtime.stop(Stop::Panic(fault)))?;
            self.verified.borrow_mut().insert(id);
        }
        Ok(&self.program[id])
    }

    /// The function, optimised and ready for the executor.
    pub fn optimise(&self, runtime: &mut Runtime, id: FunctionId, executor: Executor) -> Result<Function, Raised> {
        self.optimise_with_proofs(runtime, id, executor).map(|function| self.ready_to_run(function))
    }

    pub fn optimise_with_proofs(
        &self,
        runtime: &mut Runtime,
        id: FunctionId,
        executor: Executor,
    ) -> Result<Function, Raised> {
        let function = self.lowered(runtime, id)?.clone();
        self.run_passes(runtime, Some(id), function, executor)
    }

    /// Optimises code that is not one of the program's functions, such as a hot loop taken out of one.
    pub fn optimise_loop(&self, runtime: &mut Runtime, body: Function, executor: Executor) -> Result<Function, Raised> {
        self.verify(runtime, &body)?;
        self.run_passes(runtime, None, body, executor).map(|function| self.ready_to_run(function))
    }

    fn run_passes(
        &self,
        runtime: &mut Runtime,
        own: Option<FunctionId>,
        mut function: Function,
        executor: Executor,
    ) -> Result<Function, Raised> {
        let interrupt = runtime.interrupt();
        let must_stop = || interrupt.requested().is_some();
        self.with_optimiser(|optimiser| optimiser.optimise(&self.program, own, &mut function, executor, &must_stop));
        runtime.poll()?;
        self.verify(runtime, &function).map(|()| function)
    }

    /// Erases the proofs, unless the checking interpreter is going to test them.
    fn ready_to_run(&self, mut function: Function) -> Function {
        if self.settings.checks_accesses {
            return function;
        }
        if self.with_optimiser(|optimiser| optimiser.erase_proofs(&self.program, &mut function)).is_none() {
            erase_proofs(&mut function);
        }
        function
    }

    /// Keeps `work` out of a profile, where it would be blamed on the line that happened to need it.
    pub fn compiling<R>(&self, work: impl FnOnce() -> R) -> R {
        let note = |is_so| self.probe.iter().for_each(|probe| probe.is_compiling.store(is_so, Ordering::Relaxed));
        note(true);
        let result = work();
        note(false);
        result
    }

    /// Runs and times `work`. None, without running it, if the settings leave the optimiser out.
    fn with_optimiser(&self, work: impl FnOnce(&Optimiser)) -> Option<()> {
        (!self.settings.skips_optimiser).then(|| {
            let started = Instant::now();
            let new = || Optimiser::new(&self.program, self.settings.verifies);
            self.compiling(|| work(self.optimiser.get_or_init(new)));
            self.counts.borrow_mut().optimise_time += started.elapsed();
        })
    }

    fn verify(&self, runtime: &mut Runtime, function: &Function) -> Result<(), Raised> {
        if self.settings.verifies {
            ir::verify(&self.program, function).map_err(|fault| runtime.stop(Stop::Panic(fault)))?;
        }
        Ok(())
    }

    /// Puts the function's text literals on the heap, for [`Self::constant`], before either executor takes it.
    pub fn create_texts(&self, runtime: &mut Runtime, function: &Function) -> Result<(), Raised> {
        let mut texts = self.texts.borrow_mut();
        for instruction in function.instructions() {
            if let Op::Text(text) = instruction.op
                && texts[text] == 0
            {
                texts[text] = runtime.add_text_constant(&self.program.texts[text])?.bits();
            }
        }
        Ok(())
    }

    /// The word that an operation yields, if it is a constant.
    pub fn constant(&self, op: Op) -> Option<u64> {
        Some(match op {
            Op::Integer(value) => value as u64,
            Op::Float(bits) => bits,
            Op::Boolean(value) => value.into(),
            Op::Nil => 0,
            Op::Text(text) => self.texts.borrow()[text],
            Op::Function(function) => function.0.into(),
            _ => {
                debug_assert!(!op.is_constant(), "{op:?} is a constant without a word");
                return None;
            }
        })
    }

    /// Notes that the pending failure is passing through `failure`.
    pub fn record(&self, origin: &Origin, failure: &FailureSite) {
        self.traces.borrow_mut().record(&self.program, origin, failure);
    }

    pub fn catch(&self, runtime: &mut Runtime, catcher: Catcher) -> Result<u64, Raised> {
        let exception = runtime.catch()?.bits();
        self.traces.borrow_mut().catch(catcher, exception);
        Ok(exception)
    }

    /// Raises a caught exception again. The call that caught it is in its trace already, so it is not recorded twice.
    ///
    /// # Safety
    /// `exception` must be a live tagged value.
    pub unsafe fn reraise(
        &self,
        runtime: &mut Runtime,
        exception: u64,
        origin: &Origin,
        failure: &FailureSite,
    ) -> Raised {
        if !self.traces.borrow_mut().reraise(exception) {
            self.record(origin, failure);
        }
        runtime.raise_value(Value::from_bits(exception))
    }
}
