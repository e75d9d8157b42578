//! The calls between Rust and generated code.
//!
//! Every compiled function has one C signature: the script's runtime, then its arguments as words. It returns an
//! [`Outcome`], its result and its status in two registers. So Rust calls any of them without a trampoline, and one
//! Rust function can stand in for all that are not compiled.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use cranelift_entity::EntityRef;
use smallvec::SmallVec;
use vidi_runtime::native::Outcome;
use vidi_runtime::{Raised, Runtime, Stop, Value};

use super::slots::{Slot, Slots};
use crate::execution::{Catcher, Choice, Executors, FailureSite, MachineCode, Origin, raise};
use crate::ir::{ClassId, FunctionId, HostId, Op, Program, Selector};

/// How many arguments follow the runtime in registers. x86-64 has six such registers in all.
pub const REGISTER_ARGUMENTS: usize = 5;

/// The fewest arguments that a call may have, which leaves room for the inputs of a hot loop. A loop with more is
/// interpreted, since allocating registers for so many values would take longer than it saves.
const LEAST_ARGUMENT_CAPACITY: usize = 256;

type Entry = unsafe extern "C" fn(&mut Runtime, u64, u64, u64, u64, u64) -> Outcome;

/// Carries the arguments of one script's calls that do not fit in registers. The callee takes them before anything else.
pub struct ArgumentBuffer(Vec<u64>);

impl ArgumentBuffer {
    /// The most arguments that any call in the program has.
    pub fn capacity_for(program: &Program) -> usize {
        let built = program.functions.iter().filter(|function| !function.blocks.is_empty());
        built.map(|function| function.parameters().len()).fold(LEAST_ARGUMENT_CAPACITY, usize::max)
    }

    /// Makes a buffer for calls with `capacity` arguments, and tells the runtime where it is.
    pub fn new(runtime: &mut Runtime, capacity: usize) -> Self {
        let mut buffer = Self(Vec::with_capacity(capacity));
        runtime.scratch.further_arguments = buffer.0.as_mut_ptr().expose_provenance();
        buffer
    }
}

/// The places where one piece of compiled code fails. That code holds its address.
pub struct Exits {
    pub origin: Origin,
    /// Filled in before the code first runs.
    pub exits: OnceLock<Vec<Exit>>,
}

pub struct Exit {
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
    /// The test of the stack or for an interrupt failed on entry, which is blamed on the call.
    Entry,
}

/// Tells generated code and natives whom to call back.
///
/// # Safety
/// The reference must stay where it is for as long as the runtime runs the script's code, and the runtime must have
/// an [`ArgumentBuffer`] with the capacity for that program.
#[inline]
pub unsafe fn connect(executors: &&dyn Executors, runtime: &mut Runtime) {
    runtime.set_script_caller(call_script, std::ptr::from_ref(executors).expose_provenance());
}

/// # Safety
/// The runtime must be connected to the executors whose JIT compiled `code`, and the arguments must suit the code.
#[inline]
pub unsafe fn call(runtime: &mut Runtime, code: MachineCode, arguments: &[u64]) -> Result<u64, Raised> {
    if let Some(further @ [_, ..]) = arguments.get(REGISTER_ARGUMENTS..) {
        further_arguments(runtime).copy_from_nonoverlapping(further.as_ptr(), further.len());
    }
    let word = |index: usize| arguments.get(index).copied().unwrap_or(0);
    // Compiled code ignores the argument registers that it has no parameters for.
    std::mem::transmute::<usize, Entry>(code.0)(runtime, word(0), word(1), word(2), word(3), word(4)).into()
}

fn further_arguments(runtime: &Runtime) -> *mut u64 {
    std::ptr::with_exposed_provenance_mut(runtime.scratch.further_arguments)
}

/// # Safety
/// `context` must be what [`connect`] gave to a runtime that is running.
#[inline(always)]
unsafe fn executors_at<'a>(context: usize) -> &'a dyn Executors {
    *std::ptr::with_exposed_provenance::<&dyn Executors>(context)
}

/// Runs Rust code for generated code, through which a panic must not unwind.
///
/// # Safety
/// The caller must have been called by generated code, with that code's runtime.
#[inline(always)]
unsafe fn serve(
    runtime: &mut Runtime,
    work: impl FnOnce(&dyn Executors, &mut Runtime) -> Result<u64, Raised>,
) -> Outcome {
    let result = catch_unwind(AssertUnwindSafe(|| {
        work(executors_at(runtime.caller_context().expect("a script is connected before it runs")), runtime)
    }));
    result.unwrap_or_else(|payload| Err(runtime.stop(Stop::from_panic(&*payload)))).into()
}

/// # Safety
/// `context` must be what [`connect`] gave, and the arguments must suit the function.
unsafe fn call_script(
    context: usize,
    runtime: &mut Runtime,
    function: FunctionId,
    arguments: &[u64],
) -> Result<u64, Raised> {
    let executors = executors_at(context);
    let choice = executors.choose(runtime, function)?;
    executors.run(runtime, function, choice, arguments)
}

/// Where a slot leads until its function is compiled for good.
///
/// # Safety
/// Only generated code may call it, through the slot that it has left in the scratch words, and with arguments that
/// suit the slot's function.
pub unsafe extern "C" fn stub(runtime: &mut Runtime, a: u64, b: u64, c: u64, d: u64, e: u64) -> Outcome {
    serve(runtime, |executors, runtime| {
        let slot = &*std::ptr::with_exposed_provenance::<Slot>(runtime.scratch.slot);
        let count = executors.context().program[slot.function].parameters().len();
        let further = (0..).map(|index| further_arguments(runtime).add(index).read());
        let arguments: SmallVec<[u64; 8]> = [a, b, c, d, e].into_iter().chain(further).take(count).collect();
        let choice = executors.choose(runtime, slot.function)?;
        if let Choice::Compiled(code) = choice {
            slot.patch(code);
        }
        executors.run(runtime, slot.function, choice, &arguments)
    })
}

/// Raises what an exit calls for, and adds its place to the trace.
///
/// # Safety
/// Only generated code may call it, with its own exits.
pub unsafe extern "C" fn fail(runtime: &mut Runtime, Exits { origin, exits }: &Exits, exit: usize) -> Outcome {
    serve(runtime, |executors, runtime| {
        let Exit { failure, cause } = &exits.get().expect("exits are filled in before their code runs")[exit];
        let (program, traces, operands) = (&executors.context().program, executors.traces(), runtime.scratch.operands);
        let raised = match *cause {
            Cause::Check(check) => raise(runtime, check, operands),
            Cause::Call => Raised,
            Cause::Interrupt => runtime.poll().err().unwrap_or_else(|| runtime.stop(Stop::Interrupted)),
            Cause::Reraise => {
                return Err(traces.borrow_mut().reraise(
                    runtime,
                    Value::from_bits(operands[0]),
                    program,
                    origin,
                    failure,
                ));
            }
            Cause::Entry => return Err(runtime.poll().err().unwrap_or_else(|| runtime.raise_stack_overflow())),
        };
        traces.borrow_mut().record(program, origin, failure);
        Err(raised)
    })
}

/// # Safety
/// Only generated code may call it.
pub unsafe extern "C" fn catch(runtime: &mut Runtime, call: usize, handler: usize) -> Outcome {
    serve(runtime, |executors, runtime| executors.traces().borrow_mut().catch(runtime, Catcher { call, handler }))
}

/// The address of the slot to call, for a selector that has no table.
///
/// # Safety
/// Only generated code may call it, with the slots of its own program.
pub unsafe extern "C" fn find_method(runtime: &mut Runtime, slots: &Slots, selector: usize, class: usize) -> Outcome {
    serve(runtime, |executors, _| {
        let context = executors.context();
        let method = context.hierarchy().method(&context.program, Selector::new(selector), ClassId(class as u32));
        let slot = slots.of(method.expect("a method is called only on a class that has it"));
        Ok(std::ptr::from_ref(slot).expose_provenance() as u64)
    })
}

/// # Safety
/// Only generated code may call it. `arguments` must point to `count` words that suit the host function, and that stay
/// as they are during the call.
pub unsafe extern "C" fn call_host(runtime: &mut Runtime, host: usize, arguments: *const u64, count: usize) -> Outcome {
    let arguments = std::slice::from_raw_parts(arguments, count);
    serve(runtime, |executors, runtime| executors.call_host(runtime, HostId::new(host), arguments))
}
