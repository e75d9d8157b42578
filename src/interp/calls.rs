//! Calls, returns and unwinding in the interpreter. Calls between interpreted functions do not nest on the machine's
//! stack.

use smallvec::SmallVec;
use vidi_runtime::native::Native;
use vidi_runtime::raw::{Cursor, Frame};
use vidi_runtime::{Raised, Runtime, Value};

use super::Interpreter;
use super::bytecode::{Bytecode, Call, Register, Step, StepInfo};
use super::on_stack_replacement::{HotCall, Next};
use super::steps::Event;
use crate::execution::{Catcher, Choice, Context, Executors, Tracker};
use crate::ir::{FunctionId, HostId};

/// A call in progress. It is passed by value, so that the running one can stay in the processor's registers.
#[derive(Clone, Copy)]
pub struct Activation<'a> {
    pub code: &'a Bytecode,
    pub cursor: Cursor<'a, Step>,
    pub frame: Frame,
}

impl<'a> Activation<'a> {
    /// # Safety
    /// The frame must have the size that the code asks for.
    #[inline(always)]
    unsafe fn start(code: &'a Bytecode, frame: Frame) -> Self {
        frame.set_blocks(code.parameter_count, &code.template);
        Self { code, cursor: Cursor::at(&code.steps, 0), frame }
    }

    fn at(self, position: u32) -> Self {
        Self { cursor: Cursor::at(&self.code.steps, position as usize), ..self }
    }

    pub fn info(self) -> &'a StepInfo {
        &self.code.infos[self.cursor.position(&self.code.steps)]
    }

    /// # Safety
    /// `call` must be one of its code, and the frame still be pushed.
    #[inline(always)]
    unsafe fn arguments(self, call: Call) -> impl Iterator<Item = u64> {
        self.code.arguments[call.first as usize..][..call.count as usize]
            .iter()
            .map(move |&register| self.frame.get(register))
    }
}

/// One run of the interpreter, from a call that is made from outside it until that call ends.
pub struct Invocation<'a, T> {
    pub tracker: T,
    interpreter: &'a Interpreter,
    executors: &'a dyn Executors,
    pub context: &'a Context,
    pub runtime: &'a mut Runtime,
    /// The calls that wait for the running one, each with the register for its result.
    callers: Vec<(Activation<'a>, Register)>,
}

impl<'a, T: Tracker> Invocation<'a, T> {
    pub fn new(
        interpreter: &'a Interpreter,
        executors: &'a dyn Executors,
        runtime: &'a mut Runtime,
        tracker: T,
    ) -> Self {
        Self { tracker, interpreter, executors, context: executors.context(), runtime, callers: Vec::new() }
    }

    /// # Safety
    /// The code must have been translated for this runtime. The frame must be the topmost, have the size that the code
    /// asks for, and start with arguments that suit it.
    pub unsafe fn run(&mut self, code: &'a Bytecode, frame: Frame) -> Result<u64, Raised> {
        let mut running = Activation::start(code, frame);
        loop {
            let result = match self.advance(&mut running) {
                Ok(Event::Return(result)) => result,
                Ok(Event::Hot(number)) => match self.finish_loop(running, number) {
                    Ok(Next::InLoop) => continue,
                    Ok(Next::At(position)) => {
                        running = running.at(position);
                        continue;
                    }
                    Ok(Next::Return(result)) => result,
                    Err(Raised) => {
                        running = self.unwind(running)?;
                        continue;
                    }
                },
                Ok(Event::Unwind) => {
                    running = self.unwind(running)?;
                    continue;
                }
                Err(Raised) => {
                    running = self.fail(running)?;
                    continue;
                }
            };
            let Some((caller, to)) = self.leave(running.frame) else { return Ok(result) };
            caller.frame.set(to, result);
            running = caller;
        }
    }

    /// # Safety
    /// The frame must be that of the running call.
    #[inline(always)]
    unsafe fn leave(&mut self, frame: Frame) -> Option<(Activation<'a>, Register)> {
        let caller = self.callers.pop()?;
        self.tracker.leave();
        self.runtime.pop_frame(frame);
        Some(caller)
    }

    /// # Safety
    /// `failed` must be the running call.
    #[cold]
    unsafe fn fail(&mut self, failed: Activation<'a>) -> Result<Activation<'a>, Raised> {
        self.record(failed);
        self.unwind(failed)
    }

    /// Finds the handler for a failure whose trace has this call in it already.
    ///
    /// # Safety
    /// `failed` must be the running call.
    #[cold]
    unsafe fn unwind(&mut self, mut failed: Activation<'a>) -> Result<Activation<'a>, Raised> {
        loop {
            if let Some(handler) = failed.info().handler {
                return Ok(failed.at(handler));
            }
            failed = self.leave(failed.frame).ok_or(Raised)?.0;
            self.record(failed);
        }
    }

    fn record(&self, failed: Activation<'a>) {
        self.executors.traces().borrow_mut().record(&self.context.program, &failed.code.origin, &failed.info().failure);
    }

    #[cold]
    pub fn reraise(&mut self, running: Activation<'a>, exception: Value) {
        let (program, point) = (&self.context.program, &running.info().failure);
        self.executors.traces().borrow_mut().reraise(self.runtime, exception, program, &running.code.origin, point);
    }

    #[inline(never)]
    pub fn catch(&mut self, running: Activation<'a>) -> Result<u64, Raised> {
        let handler = running.cursor.position(&running.code.steps);
        self.executors.traces().borrow_mut().catch(self.runtime, Catcher { call: running.frame.address(), handler })
    }

    /// # Safety
    /// The call must be the running one, and be at the step that asks for this test.
    #[cold]
    #[inline(never)]
    pub unsafe fn check(&mut self, Activation { code, frame, .. }: Activation<'a>, number: u32) -> Result<(), Raised> {
        let (checker, points) = code.checker.as_deref().expect("only checked code has tests");
        // SAFETY: the step that asks for the test stands at its point, and this is the frame of its call.
        unsafe { checker.check(&self.context.program, self.runtime, frame, points[number as usize]) }
    }

    /// # Safety
    /// The call must be the running one, and be at the start of that loop.
    #[inline(never)]
    unsafe fn finish_loop(
        &mut self,
        Activation { code, frame, .. }: Activation<'a>,
        number: u32,
    ) -> Result<Next, Raised> {
        let Some(loops) = code.loops.as_ref().filter(|_| !self.runtime.is_stack_half_spent()) else {
            return Ok(Next::InLoop);
        };
        let call = HotCall {
            interpreter: self.interpreter,
            executors: self.executors,
            function: code.origin.function,
            loops,
            frame,
        };
        call.finish_loop(self.runtime, number)
    }

    /// Makes a call. If the callee is interpreted, it becomes the `running` call. Otherwise the whole call is made
    /// here, and its result is stored.
    ///
    /// # Safety
    /// `running` must be at the step `call`, whose callee is `function`.
    #[inline(always)]
    pub unsafe fn call(
        &mut self,
        running: &mut Activation<'a>,
        function: FunctionId,
        call: Call,
    ) -> Result<(), Raised> {
        self.runtime.poll()?;
        let code = match self.interpreter.routines[function.0 as usize].warm.get() {
            Some(code) => code,
            None => match self.call_by_choice(*running, function, call)? {
                Some(code) => code,
                None => return Ok(()),
            },
        };
        if self.runtime.has_spent_registers_at(self.callers.len()) {
            return Err(self.runtime.raise_stack_overflow());
        }
        let Some(frame) = self.runtime.push_frame(code.frame_size as usize) else {
            return Err(self.runtime.raise_stack_overflow());
        };
        (0..).zip(running.arguments(call)).for_each(|(register, word)| frame.set(register, word));
        self.tracker.enter();
        self.callers.push((*running, call.to));
        *running = Activation::start(code, frame);
        Ok(())
    }

    /// Asks which executor is to run the call. Returns the bytecode to run, or None once compiled code has made the
    /// call.
    ///
    /// # Safety
    /// `caller` must be running, and be at the step that makes this call.
    #[inline(never)]
    unsafe fn call_by_choice(
        &mut self,
        caller: Activation<'a>,
        function: FunctionId,
        call: Call,
    ) -> Result<Option<&'a Bytecode>, Raised> {
        let choice = match self.executors.choose(self.runtime, function)? {
            Choice::Compiled(_) | Choice::Baseline(_) if self.runtime.is_stack_half_spent() => Choice::Cold,
            choice => choice,
        };
        if matches!(choice, Choice::Cold | Choice::Interpreted) {
            return self.interpreter.bytecode(self.context, self.runtime, function, choice).map(Some);
        }
        let arguments: SmallVec<[u64; 8]> = caller.arguments(call).collect();
        caller.frame.set(call.to, self.executors.run(self.runtime, function, choice, &arguments)?);
        Ok(None)
    }

    /// # Safety
    /// `caller` must be running, and be at the step that makes this call.
    #[inline(never)]
    pub unsafe fn call_native(&mut self, caller: Activation<'a>, native: &Native, call: Call) -> Result<u64, Raised> {
        let mut words = [0; 5];
        words.iter_mut().zip(caller.arguments(call)).for_each(|(word, argument)| *word = argument);
        native.call(self.runtime, &words)
    }

    /// # Safety
    /// `caller` must be running, and be at the step that makes this call.
    #[inline(never)]
    pub unsafe fn call_host(&mut self, caller: Activation<'a>, host: HostId, call: Call) -> Result<u64, Raised> {
        let arguments: SmallVec<[u64; 8]> = caller.arguments(call).collect();
        self.executors.call_host(self.runtime, host, &arguments)
    }
}
