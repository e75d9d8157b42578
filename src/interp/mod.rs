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
mod registers;
mod steps;
mod translate;
mod vectors;

use std::cell::OnceCell;
use std::io;

use bytecode::Bytecode;
use calls::Invocation;
use translate::translate;
use vidi_runtime::raw::{Frame, RegisterStack};
use vidi_runtime::stack::Allowance;
use vidi_runtime::{Raised, Runtime};

use crate::execution::{Choice, Context, Executors, Source};
use crate::ir::FunctionId;

pub struct Interpreter {
    routines: Vec<Routine>,
    stack: RegisterStack,
}

#[derive(Default)]
struct Routine {
    /// The bytecode of the function as its front end wrote it, which counts the iterations of its loops.
    cold: OnceCell<Box<Bytecode>>,
    /// The bytecode for a function that stays in the interpreter for good. Once this exists, a call need not ask which
    /// executor to use.
    warm: OnceCell<Box<Bytecode>>,
}

impl Interpreter {
    pub fn new(allowance: Allowance) -> io::Result<Self> {
        Ok(Self { routines: Vec::new(), stack: RegisterStack::new(allowance)? })
    }

    /// Forgets all bytecode, and makes room for a program of so many functions.
    pub fn reset(&mut self, functions: usize) {
        self.routines = std::iter::repeat_with(Routine::default).take(functions).collect();
    }

    /// Interprets one call. `choice` must be `Cold` or `Interpreted`.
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
        let code =
            self.keeping(runtime, arguments, |runtime| self.bytecode(executors.context(), runtime, function, choice))?;
        self.execute(executors, runtime, code, arguments)
    }

    /// Keeps `words` where the collector sees them while `work` runs.
    pub fn keeping<R>(
        &self,
        runtime: &mut Runtime,
        words: &[u64],
        work: impl FnOnce(&mut Runtime) -> Result<R, Raised>,
    ) -> Result<R, Raised> {
        self.with_frame(runtime, words.len(), words, |runtime, _| work(runtime))
    }

    /// # Safety
    /// As for [`Self::call`], with code that was translated for this runtime.
    unsafe fn execute(
        &self,
        executors: &dyn Executors,
        runtime: &mut Runtime,
        code: &Bytecode,
        arguments: &[u64],
    ) -> Result<u64, Raised> {
        runtime.check_stack()?;
        runtime.poll()?;
        self.with_frame(runtime, code.frame_size as usize, arguments, |runtime, frame| {
            match &executors.context().probe {
                None => Invocation::new(self, executors, runtime, ()).run(code, frame),
                Some(probe) => Invocation::new(self, executors, runtime, &**probe).run(code, frame),
            }
        })
    }

    fn with_frame<'a, R>(
        &'a self,
        runtime: &mut Runtime,
        size: usize,
        first_words: &[u64],
        work: impl FnOnce(&mut Runtime, Frame<'a>) -> Result<R, Raised>,
    ) -> Result<R, Raised> {
        // SAFETY: the frame is popped below. After a panic it stays until the script, which owns both, is dropped.
        let frame = unsafe { self.stack.push(runtime, size) }.ok_or_else(|| runtime.raise_stack_overflow())?;
        // SAFETY: the register is below the size.
        (0..size as u32).zip(first_words).for_each(|(register, &word)| unsafe { frame.set(register, word) });
        let result = work(runtime, frame);
        // SAFETY: it is the frame that was pushed above.
        unsafe { self.stack.pop(runtime, frame) };
        result
    }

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
        let optimises = !is_cold && !context.settings.skips_optimiser;
        let executor = context.settings.interpreted_as();
        let optimised = optimises.then(|| context.optimise(runtime, function, executor)).transpose()?;
        let body = optimised.as_ref().map_or_else(|| context.lowered(runtime, function), Ok)?;
        let code = translate(context, runtime, Source { function, body, is_loop: false }, is_cold)?;
        context.counts.borrow_mut().interpreted += usize::from(routine.cold.get().is_none());
        Ok(cell.get_or_init(|| Box::new(code)))
    }
}
