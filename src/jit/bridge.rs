//! The calls between Rust and generated code.
//!
//! Every compiled function has one C signature: the slot that it was called through, then its arguments as words.
//! It returns an [`Outcome`], its result and its status in two registers. So Rust calls any of them without a
//! trampoline, and one Rust function can stand in for all that are not compiled.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use cranelift_entity::EntityRef;
use smallvec::SmallVec;
use vidi_runtime::native::Outcome;
use vidi_runtime::{Raised, Runtime, Stop};

use super::Jit;
use super::slots::Slot;
use crate::execution::{Catcher, Choice, Executors, FailureSite, MachineCode, raise};
use crate::ir::{ClassId, FunctionId, HostId, Op, Selector};

/// How many arguments follow the slot in registers. With the slot, they fill the six argument registers of x86-64.
pub const REGISTER_ARGUMENTS: usize = 5;

type Entry = unsafe extern "C" fn(*const Slot, u64, u64, u64, u64, u64) -> Outcome;

/// Words that cold code passes through memory, which leaves the register allocator free in the hot code beside it.
#[derive(Default)]
pub struct Scratch {
    pub operands: [Cell<u64>; 3],
    /// The value and the status of a call that preserves all registers, and so has none to return them in.
    pub outcome: [Cell<u64>; 2],
}

/// A place where compiled code fails.
pub struct Exit {
    pub origin: usize,
    pub failure: FailureSite,
    pub cause: Cause,
}

#[derive(Clone, Copy)]
pub enum Cause {
    /// A check failed. Its operands are in the scratch words.
    Check(Op),
    /// A callee failed.
    Call,
    Reraise,
    Interrupt,
    /// The stack is full, or a stop was requested, on entry to a function. The failure is reported at the call.
    Entry,
}

impl Jit {
    /// Tells generated code and natives whom to call back.
    ///
    /// # Safety
    /// Neither may move or be dropped while a script runs, the runtime must be at the same address each time, and it
    /// must run none of the script's code after this JIT is dropped or replaced, until it is connected again.
    #[inline]
    pub unsafe fn connect(&self, executors: &(dyn Executors + 'static), runtime: &mut Runtime) {
        self.owner.set(Some((executors, runtime)));
        runtime.set_script_caller(call_script, std::ptr::from_ref(self).expose_provenance());
    }

    /// # Safety
    /// `code` must be what this JIT compiled, the runtime the one that it is connected to, and the arguments must suit
    /// the code.
    #[inline]
    pub unsafe fn call(&self, runtime: &mut Runtime, code: MachineCode, arguments: &[u64]) -> Result<u64, Raised> {
        if let Some(further) = arguments.get(REGISTER_ARGUMENTS..)
            && let Some(slots) = self.slots.get()
        {
            slots.further_arguments.iter().zip(further).for_each(|(cell, &word)| cell.set(word));
        }
        // The code reaches the runtime by its address, which the Rust compiler must be told.
        std::hint::black_box(std::ptr::from_mut(runtime).expose_provenance());
        let word = |index: usize| arguments.get(index).copied().unwrap_or(0);
        // SAFETY: all code that this JIT compiles has that signature.
        // Compiled code ignores its slot, and the argument registers that it has no parameters for.
        unsafe {
            std::mem::transmute::<usize, Entry>(code.0)(std::ptr::null(), word(0), word(1), word(2), word(3), word(4))
        }
        .into()
    }

    /// # Safety
    /// A script that this JIT is connected to must be running.
    unsafe fn executors(&self) -> &dyn Executors {
        let (executors, _) = self.owner.get().expect("a script is connected before it runs");
        // SAFETY: this is only called while a script runs, and `connect` was given its owner for that time.
        unsafe { &*executors }
    }

    /// Runs Rust code for generated code, through which a panic must not unwind.
    ///
    /// # Safety
    /// The caller must have been called by code of this JIT.
    #[inline(always)]
    unsafe fn serve(&self, work: impl FnOnce(&dyn Executors, &mut Runtime) -> Result<u64, Raised>) -> Outcome {
        let (_, runtime) = self.owner.get().expect("a script is connected before it runs");
        // SAFETY: the Rust code that called the generated code lent it the runtime, and waits for it to return.
        let runtime = unsafe { &mut *runtime };
        let result = catch_unwind(AssertUnwindSafe(|| work(self.executors(), runtime)));
        result.unwrap_or_else(|payload| Err(runtime.stop(Stop::from_panic(&*payload)))).into()
    }
}

/// # Safety
/// `jit` must be what [`Jit::connect`] gave, and the arguments must suit the function.
unsafe fn call_script(
    jit: usize,
    runtime: &mut Runtime,
    function: FunctionId,
    arguments: &[u64],
) -> Result<u64, Raised> {
    // SAFETY: `connect` gave this address, and natives run only while that JIT's script does.
    let executors = unsafe { &*std::ptr::with_exposed_provenance::<Jit>(jit) }.executors();
    let choice = executors.choose(runtime, function, arguments)?;
    executors.run(runtime, function, choice, arguments)
}

/// The lazy-compilation stub, to which a slot leads until its function is compiled.
///
/// # Safety
/// Only generated code may call it, with arguments that suit the slot's function.
pub unsafe extern "C" fn stub(slot: &Slot, a: u64, b: u64, c: u64, d: u64, e: u64) -> Outcome {
    // SAFETY: a slot is owned by the JIT that it points to, which is boxed.
    let jit = unsafe { &*slot.jit };
    jit.serve(|executors, runtime| {
        let context = executors.context();
        let further = jit.slots(context).further_arguments.iter().map(Cell::get);
        let count = context.program[slot.function].parameters().len();
        let arguments: SmallVec<[u64; 8]> = [a, b, c, d, e].into_iter().chain(further).take(count).collect();
        let choice = executors.choose(runtime, slot.function, &arguments)?;
        if let Choice::Compiled(code) = choice {
            slot.code.set(code.0);
        }
        executors.run(runtime, slot.function, choice, &arguments)
    })
}

/// Raises the failure of the exit with this number, and adds the exit's site to the trace.
///
/// # Safety
/// Only code that this JIT generated may call it.
pub unsafe extern "C" fn fail(jit: &Jit, exit: usize) -> Outcome {
    jit.serve(|executors, runtime| {
        let Exit { origin, ref failure, cause } = jit.exits.borrow()[exit];
        let (context, origin) = (executors.context(), &jit.origins.borrow()[origin]);
        let operands = || jit.scratch.operands.each_ref().map(Cell::get);
        let raised = match cause {
            Cause::Check(check) => raise(runtime, check, operands()),
            Cause::Call => Raised,
            Cause::Interrupt => runtime.poll().err().unwrap_or_else(|| runtime.stop(Stop::Interrupted)),
            Cause::Reraise => return Err(context.reraise(runtime, operands()[0], origin, failure)),
            Cause::Entry => return Err(runtime.poll().err().unwrap_or_else(|| runtime.raise_stack_overflow())),
        };
        context.record(origin, failure);
        Err(raised)
    })
}

/// # Safety
/// Only code that this JIT generated may call it.
pub unsafe extern "C" fn catch(jit: &Jit, call: usize, handler: usize) -> Outcome {
    jit.serve(|executors, runtime| executors.context().catch(runtime, Catcher { call, handler }))
}

/// The address of the slot to call, for a selector that has no table.
///
/// # Safety
/// Only code that this JIT generated may call it.
pub unsafe extern "C" fn find_method(jit: &Jit, selector: usize, class: usize) -> Outcome {
    jit.serve(|executors, _| {
        let context = executors.context();
        let method = context.hierarchy().method(&context.program, Selector::new(selector), ClassId(class as u32));
        let slot = jit.slots(context).of(method.expect("a method is called only on a class that has it"));
        Ok(std::ptr::from_ref(slot).expose_provenance() as u64)
    })
}

/// # Safety
/// Only code that this JIT generated may call it. `arguments` must point to `count` words that suit the host function,
/// and that stay as they are during the call.
pub unsafe extern "C" fn call_host(jit: &Jit, host: usize, arguments: *const u64, count: usize) -> Outcome {
    // SAFETY: the caller promises it.
    let arguments = unsafe { std::slice::from_raw_parts(arguments, count) };
    jit.serve(|executors, runtime| executors.call_host(runtime, HostId::new(host), arguments))
}
