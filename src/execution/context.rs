//! A program that is ready to run, with all that is worked out about it on first need. Any number of scripts and
//! threads share it, and it refers to no heap.

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use vidi_runtime::{Literals, Stop};

use super::hierarchy::Hierarchy;
use super::{Probe, Settings};
use crate::ir::{self, Function, FunctionId, Op, Program};
use crate::opt::{Executor, Guidance, Optimiser, erase_proofs};

/// What compiling a program has cost so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub compiled: usize,
    /// The functions and loops that have been queued for the compiler, and have no machine code yet.
    pub waiting: usize,
    pub interpreted: usize,
    pub code_size: usize,
    pub optimise_time: Duration,
    pub compile_time: Duration,
}

/// What outlives one set of generated code: it stays when a program is extended or is compiled with other settings.
#[derive(Clone, Default)]
pub struct Lasting {
    pub literals: Arc<Literals>,
    counts: Arc<Mutex<Counts>>,
}

pub struct Context {
    pub program: Arc<Program>,
    pub settings: Settings,
    /// Present while a script is profiled, in which case no other shares this context.
    pub probe: Option<Arc<Probe>>,
    /// Where the JIT lists the code that it makes, for Linux `perf`.
    pub perf_map: OnceLock<File>,
    lasting: Lasting,
    hierarchy: OnceLock<Hierarchy>,
    optimiser: OnceLock<Optimiser>,
    /// Whether each function has passed the verifier.
    verified: Box<[AtomicBool]>,
}

impl Context {
    pub fn new(program: Arc<Program>, settings: Settings, lasting: Lasting, probe: Option<Arc<Probe>>) -> Self {
        let verified = program.functions.iter().map(|_| AtomicBool::new(false)).collect();
        let (perf_map, hierarchy, optimiser) = Default::default();
        Self { program, settings, probe, perf_map, lasting, hierarchy, optimiser, verified }
    }

    #[inline]
    pub fn hierarchy(&self) -> &Hierarchy {
        self.hierarchy.get_or_init(|| Hierarchy::new(&self.program))
    }

    pub fn counts(&self) -> MutexGuard<'_, Counts> {
        self.lasting.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The function as its front end wrote it. It is verified first, so that a fault in a checker is an internal error
    /// and never a wild pointer.
    pub fn lowered(&self, id: FunctionId) -> Result<&Function, Stop> {
        let is_verified = &self.verified[id.0 as usize];
        if !is_verified.load(Ordering::Relaxed) {
            self.compiling(|| ir::verify_lowered(&self.program, &self.program[id])).map_err(Stop::Panic)?;
            is_verified.store(true, Ordering::Relaxed);
        }
        Ok(&self.program[id])
    }

    /// The function as an executor takes it.
    pub fn optimise(&self, id: FunctionId, executor: Executor, guidance: Guidance) -> Result<Function, Stop> {
        self.optimise_with_proofs(id, executor, guidance).map(|function| self.ready_to_run(function))
    }

    pub fn optimise_with_proofs(
        &self,
        id: FunctionId,
        executor: Executor,
        guidance: Guidance,
    ) -> Result<Function, Stop> {
        self.run_passes(id, false, self.lowered(id)?.clone(), executor, guidance)
    }

    /// Optimises a hot loop that was outlined from the function `id`.
    pub fn optimise_loop(
        &self,
        id: FunctionId,
        body: Function,
        executor: Executor,
        guidance: Guidance,
    ) -> Result<Function, Stop> {
        self.verify(&body)?;
        self.run_passes(id, true, body, executor, guidance).map(|function| self.ready_to_run(function))
    }

    /// The function as the JIT takes it, without any optimisation.
    pub fn unoptimised(&self, id: FunctionId) -> Result<Function, Stop> {
        let mut function = self.lowered(id)?.clone();
        erase_proofs(&mut function);
        Ok(function)
    }

    fn run_passes(
        &self,
        id: FunctionId,
        is_loop: bool,
        mut function: Function,
        executor: Executor,
        guidance: Guidance,
    ) -> Result<Function, Stop> {
        self.with_optimiser(|optimiser| {
            optimiser.optimise(&self.program, id, is_loop, &mut function, executor, guidance)
        });
        (guidance.stop)().map_or_else(|| self.verify(&function).map(|()| function), Err)
    }

    /// Erases the function's proofs, unless it is for the checking interpreter, which alone has a use for them.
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

    /// Runs `work` and counts its time. None if the settings leave the optimiser out.
    fn with_optimiser(&self, work: impl FnOnce(&Optimiser)) -> Option<()> {
        (!self.settings.skips_optimiser).then(|| {
            let started = Instant::now();
            let new = || Optimiser::new(&self.program, self.settings.verifies);
            self.compiling(|| work(self.optimiser.get_or_init(new)));
            self.counts().optimise_time += started.elapsed();
        })
    }

    fn verify(&self, function: &Function) -> Result<(), Stop> {
        if self.settings.verifies { ir::verify(&self.program, function).map_err(Stop::Panic) } else { Ok(()) }
    }

    /// The word that an operation yields, if it is a constant.
    pub fn constant(&self, op: Op) -> Option<u64> {
        Some(match op {
            Op::Integer(value) => value as u64,
            Op::Float(bits) => bits,
            Op::Boolean(value) => value.into(),
            Op::Nil => 0,
            Op::Text(text) => self.lasting.literals.word(text.as_u32() as usize, &self.program.texts[text]),
            Op::Function(function) => function.0.into(),
            _ => {
                assert!(!op.is_constant(), "{op:?} is a constant without a word");
                return None;
            }
        })
    }
}
