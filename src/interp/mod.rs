//! The interpreter: a register-based bytecode machine. It runs cold code, and can run any program without the JIT.
//!
//! On a function's first use, [`mod@translate`] turns it into [`bytecode`] over [`registers`]. [`steps`] is the
//! dispatch loop, and [`calls`] makes calls and unwinds failures. [`on_stack_replacement`] moves a running loop to
//! faster code once it is hot. [`checking`] is the mode that tests the optimiser.

#![allow(unsafe_code)]
#![allow(unsafe_op_in_unsafe_fn, reason = "the `# Safety` section of such a function is the argument for its body")]

mod bytecode;
mod calls;
mod checking;
mod on_stack_replacement;
mod outlining;
mod recorder;
mod registers;
mod steps;
mod translate;
mod vectors;

use std::sync::OnceLock;

use bytecode::Bytecode;
use calls::Invocation;
use translate::translate;
use vidi_runtime::raw::Frame;
use vidi_runtime::{Raised, Runtime};

use crate::execution::{Choice, Context, Executors, Source, SourceKind};
use crate::ir::{FunctionId, Profile, Program};
use crate::opt::Guidance;

/// The bytecode of one program, which all its scripts share.
pub struct Interpreter {
    routines: Box<[Routine]>,
}

#[derive(Default)]
struct Routine {
    /// The function as it was written.
    cold: OnceLock<Box<Bytecode>>,
    /// The optimised function. Once this exists, calls need not ask which executor to use.
    warm: OnceLock<Box<Bytecode>>,
}

impl Interpreter {
    pub fn new(program: &Program) -> Self {
        Self { routines: program.functions.iter().map(|_| Routine::default()).collect() }
    }

    /// Interprets one call. `choice` is one of the two interpreted ones.
    ///
    /// # Safety
    /// The executors must own this interpreter and be connected to the runtime, and the arguments must suit the
    /// function.
    pub unsafe fn call(
        &self,
        executors: &dyn Executors,
        runtime: &mut Runtime,
        function: FunctionId,
        choice: Choice,
        arguments: &[u64],
    ) -> Result<u64, Raised> {
        let code = self.bytecode(executors.context(), runtime, function, choice)?;
        self.execute(executors, runtime, code, arguments)
    }

    /// What has been seen of a function so far, if it has run as cold code.
    pub fn profile(&self, program: &Program, function: FunctionId) -> Option<Profile> {
        Some(self.routines[function.0 as usize].cold.get()?.recorder.profile(&program[function]))
    }

    /// # Safety
    /// As for [`Self::call`], with code that was translated for this program.
    unsafe fn execute(
        &self,
        executors: &dyn Executors,
        runtime: &mut Runtime,
        code: &Bytecode,
        arguments: &[u64],
    ) -> Result<u64, Raised> {
        runtime.check_stack()?;
        runtime.poll()?;
        let frame: Frame =
            runtime.push_frame(code.frame_size as usize).ok_or_else(|| runtime.raise_stack_overflow())?;
        (0..code.frame_size).zip(arguments).for_each(|(register, &word)| frame.set(register, word));
        let result = match &executors.context().probe {
            None => Invocation::new(self, executors, runtime, ()).run(code, frame),
            Some(probe) => Invocation::new(self, executors, runtime, &**probe).run(code, frame),
        };
        runtime.pop_frame(frame);
        result
    }

    /// Two threads may both translate a function. Both then run the translation that was finished first.
    fn bytecode(
        &self,
        context: &Context,
        runtime: &mut Runtime,
        function: FunctionId,
        choice: Choice,
    ) -> Result<&Bytecode, Raised> {
        let routine = &self.routines[function.0 as usize];
        let is_cold = matches!(choice, Choice::Cold);
        let cell = if is_cold { &routine.cold } else { &routine.warm };
        if let Some(code) = cell.get() {
            return Ok(code);
        }
        let translated = |body: &_| translate(context, Source { function, body, kind: SourceKind::Function }, is_cold);
        let code = if is_cold || context.settings.skips_optimiser {
            context.lowered(function).map(translated)
        } else {
            let (stop, profile_of) = (&|| runtime.interrupt().requested(), &|id| self.profile(&context.program, id));
            let optimised =
                context.optimise(function, context.settings.interpreted_as(), Guidance { stop, profile_of });
            optimised.map(|body| translated(&body))
        };
        let code = code.map_err(|stop| runtime.stop(stop))?;
        Ok(cell.get_or_init(|| {
            context.counts().interpreted += usize::from(is_cold || routine.cold.get().is_none());
            Box::new(code)
        }))
    }
}
