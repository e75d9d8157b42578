//! Turns what is pending in the runtime into an [`Error`].

use std::panic::{AssertUnwindSafe, catch_unwind};

use vidi_runtime::{Pending, Raised, Runtime, Stop, Value};

use super::{Error, Machine};
use crate::execution::Trace;

/// Turns a panic into a stop.
#[inline]
pub fn guarded<R>(runtime: &mut Runtime, work: impl FnOnce(&mut Runtime) -> Result<R, Raised>) -> Result<R, Raised> {
    catch_unwind(AssertUnwindSafe(|| work(runtime)))
        .unwrap_or_else(|payload| Err(runtime.stop(Stop::from_panic(&*payload))))
}

/// Takes the pending failure and its trace, and describes them.
#[cold]
pub fn take_error(machine: &Machine, runtime: &mut Runtime) -> (Pending, Trace, Error) {
    let trace = machine.traces.borrow_mut().take();
    let pending = runtime.take_pending().expect("whatever fails leaves its failure pending");
    let error = match pending {
        Pending::Exception(exception) => {
            let text = disregarding_failure(machine, runtime, |runtime| text_of(runtime, exception));
            Error::exception(runtime.classes()[exception.class()].name.clone(), text.unwrap_or_default())
        }
        Pending::Stop(ref stop) => Error::stopped(stop.clone()),
    };
    let error = error.with_trace(&trace, machine.ir(), machine.sources());
    (pending, trace, error)
}

/// Runs work that follows a failure, and discards any failure of that work, because the first one is what gets
/// reported.
pub fn disregarding_failure<R>(
    machine: &Machine,
    runtime: &mut Runtime,
    work: impl FnOnce(&mut Runtime) -> Result<R, Raised>,
) -> Option<R> {
    let result = guarded(runtime, work).ok();
    runtime.take_pending();
    machine.traces.borrow_mut().take();
    result
}

fn text_of(runtime: &mut Runtime, exception: Value) -> Result<String, Raised> {
    runtime.exception_text(exception).map_or_else(|| runtime.print(exception), |text| Ok(text.to_string()))
}
