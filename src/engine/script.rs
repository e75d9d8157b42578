//! A loaded script: its heap, code, streams and stack, and the one way in to run any of it.

use std::io::{self, BufRead, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use vidi_runtime::class::Classes;
use vidi_runtime::stack::Stack;
use vidi_runtime::{Raised, Runtime, Stop};

use super::failure::{disregarding_failure, guarded, take_error};
use super::interrupt::{Signals, Watch};
use super::machine::Machine;
use super::{Engine, Error, ErrorKind, Interrupter, Statistics, refused};
use crate::ir::{self, Program};
use crate::source::Sources;

/// A program with its own heap, variables and machine code, all freed when it is dropped.
///
/// It can move to another thread, and nothing it does affects another script.
pub struct Script {
    // These two are boxed because generated code holds their addresses.
    pub(crate) runtime: Box<Runtime>,
    pub(crate) machine: Box<Machine>,
    pub(crate) stack: Stack,
    pub(crate) signals: Arc<Signals>,
    captured: Option<Arc<Mutex<Vec<u8>>>>,
    pub(super) check_time: Duration,
    /// Whether the top level has been started.
    has_run: bool,
    /// Whether dropping the script runs its finalizers. It is false after [`Self::finish`], and if the last call ended
    /// in anything but a result, an exception or an exit.
    finalizes_on_drop: bool,
}

impl Script {
    /// Makes a script that has no program until [`Self::extend`] is called.
    pub(crate) fn new(engine: &Engine) -> Result<Self, Error> {
        let stack = Stack::new(engine.allowance).map_err(|cause| refused("a stack", &cause))?;
        let options = &engine.options;
        // SAFETY: all work with values is done inside `enter`, on this stack, and none of them reaches the host.
        let mut runtime = Box::new(unsafe { Runtime::new(Classes::default(), &stack) });
        runtime.is_sandboxed = options.is_sandboxed;
        runtime.set_heap_stress(options.stresses_heap);
        if let Some(bytes) = options.max_memory {
            runtime.set_max_memory(bytes);
        }
        let signals = Arc::new(Signals::new(runtime.interrupt()));
        let watch = engine.watchdog.as_ref().map(|watchdog| Watch::new(watchdog, &signals));
        let watch = watch.transpose().map_err(|cause| refused("a timer thread", &cause))?;
        Ok(Self {
            signals,
            runtime,
            machine: Box::new(
                Machine::new(options.settings, Arc::clone(&options.hosts), engine.allowance, watch)
                    .map_err(|cause| refused("registers", &cause))?,
            ),
            stack,
            captured: None,
            check_time: Duration::ZERO,
            has_run: false,
            finalizes_on_drop: true,
        })
    }

    /// Takes a program that extends the present one, keeping the heap and the globals. [`Self::run`] then runs its entry.
    pub(crate) fn extend(&mut self, program: Program, sources: Sources) -> Result<(), Error> {
        if self.machine.context.settings.verifies {
            ir::verify_program(&program).map_err(|fault| Error::stopped(Stop::Panic(fault)))?;
        }
        // SAFETY: the program extends the present one, so it only adds classes.
        unsafe { self.runtime.set_classes(program.classes.clone()) };
        self.machine.context.replace_program(program);
        self.machine.forget_code();
        (self.machine.sources, self.has_run) = (sources, false);
        self.enter(|machine, runtime| {
            let mut added = machine.context.program.globals.values().skip(runtime.global_count());
            added.try_for_each(|global| runtime.add_global(global.class).map(drop))
        })
    }

    pub(crate) fn program(&self) -> &Program {
        &self.machine.context.program
    }

    /// Runs the top level of a script from [`Engine::compile`]. Once that has been done, this does nothing.
    pub fn run(&mut self) -> Result<(), Error> {
        let has_run = std::mem::replace(&mut self.has_run, true);
        match self.program().entry.filter(|_| !has_run) {
            // SAFETY: `enter` has connected the runtime, and the entry takes no arguments.
            Some(entry) => self.enter(|machine, runtime| unsafe { machine.call(runtime, entry, &[]) }.map(drop)),
            None => Ok(()),
        }
    }

    /// Calls a routine without parameters so many times. Each result counts as used, so no call is optimised away.
    #[cfg(feature = "cli")]
    pub(crate) fn call_repeatedly(&mut self, routine: ir::FunctionId, calls: u64) -> Result<(), Error> {
        assert!(self.program()[routine].parameters().is_empty());
        self.enter(|machine, runtime| {
            for _ in 0..calls {
                // SAFETY: `enter` has connected the runtime, and the routine takes no arguments.
                std::hint::black_box(unsafe { machine.call(runtime, routine, &[]) }?);
            }
            Ok(())
        })
    }

    /// Runs the finalizers that have not run yet, and returns the first error. Dropping the script runs them too,
    /// unless its last call ended at a limit, but cannot report anything.
    pub fn finish(&mut self) -> Result<(), Error> {
        let result = self.enter(|machine, runtime| {
            let mut first = None;
            while runtime.run_remaining_finalizers().is_err() {
                let exception = runtime.catch()?;
                let trace = machine.context.traces.borrow_mut().take();
                first.get_or_insert_with(|| (runtime.hold(exception), trace));
            }
            let Some((exception, trace)) = first else { return Ok(()) };
            machine.context.traces.borrow_mut().restore(trace);
            let exception = runtime.release(exception);
            Err(runtime.raise_value(exception))
        });
        self.finalizes_on_drop = false;
        result
    }

    /// Compiles every routine now, so that no call has to wait for that.
    pub fn compile_all(&mut self) -> Result<(), Error> {
        self.enter(|machine, runtime| {
            let program = &machine.context.program;
            let is_callable =
                |&function: &_| program[function].role != ir::Role::TopLevel && Some(function) != program.entry;
            program.function_ids().filter(is_callable).try_for_each(|function| {
                runtime.poll()?;
                machine.prepare(runtime, function)
            })
        })
    }

    /// Sends what the script prints here, in place of standard output. It is flushed at the end of each call.
    pub fn set_output(&mut self, output: impl Write + Send + 'static) {
        self.runtime.streams.set_output(Box::new(output));
    }

    /// Sends what `Console.PutError` prints here, in place of standard error.
    pub fn set_error_output(&mut self, output: impl Write + Send + 'static) {
        self.runtime.streams.set_error_output(Box::new(output));
    }

    /// Keeps what the script prints, for [`Self::take_output`]. The captured output may not exceed the script's memory
    /// limit.
    pub fn capture_output(&mut self) {
        let capture =
            Capture { bytes: Arc::clone(self.captured.get_or_insert_default()), limit: self.runtime.max_memory() };
        self.set_output(capture);
    }

    /// What has been captured since this was last called.
    pub fn take_output(&mut self) -> String {
        let take =
            |bytes: &Arc<Mutex<Vec<u8>>>| std::mem::take(&mut *bytes.lock().unwrap_or_else(PoisonError::into_inner));
        String::from_utf8_lossy(&self.captured.as_ref().map(take).unwrap_or_default()).into_owned()
    }

    /// Has `Console.Get` read from here, in place of standard input.
    pub fn set_input(&mut self, input: impl BufRead + Send + 'static) {
        self.runtime.streams.set_input(Box::new(input));
    }

    /// Sets `Program.Arguments`.
    pub fn set_arguments(&mut self, arguments: impl IntoIterator<Item = impl Into<String>>) {
        self.runtime.arguments = arguments.into_iter().map(Into::into).collect();
    }

    /// A handle with which another thread can stop this script. Machine code polls for an interrupt only if one is
    /// possible, so in a script without a timeout the first call of this discards the machine code made so far.
    pub fn interrupter(&mut self) -> Interrupter {
        if !std::mem::replace(&mut self.machine.context.settings.is_interruptible, true) {
            self.machine.forget_code();
        }
        Interrupter(Arc::clone(&self.signals))
    }

    /// Makes the script keep track of where it is, for a thread that takes samples.
    #[cfg(feature = "cli")]
    pub(crate) fn probe(&mut self) -> Arc<crate::execution::Probe> {
        self.machine.forget_code();
        Arc::clone(self.machine.context.probe.insert(Arc::default()))
    }

    /// What the script has cost so far.
    pub fn statistics(&self) -> Statistics {
        let (counts, heap) = (*self.machine.context.counts.borrow(), self.runtime.heap_statistics());
        Statistics {
            compiled: counts.compiled,
            interpreted: counts.interpreted,
            check_time: self.check_time,
            optimise_time: counts.optimise_time,
            compile_time: counts.compile_time,
            code_size: counts.code_size,
            heap_size: heap.heap_size,
            peak_heap_size: heap.peak_heap_size,
            collections: heap.collections,
            collection_time: heap.collection_time,
        }
    }

    /// Runs `work` on the script's stack and under its timeout, and flushes the output. The collector does not see
    /// what `work` captures or returns.
    #[inline]
    pub(crate) fn enter<R>(
        &mut self,
        work: impl FnOnce(&Machine, &mut Runtime) -> Result<R, Raised>,
    ) -> Result<R, Error> {
        let (machine, runtime) = (&*self.machine, &mut *self.runtime);
        // SAFETY: the script owns both in boxes, and runs code only from here.
        unsafe { machine.jit.connect(machine, runtime) };
        if machine.watch.is_some() {
            self.signals.start_call();
        }
        let result = self.stack.run(|| {
            let result = guarded(runtime, |runtime| {
                machine.keep_watch(runtime)?;
                runtime.poll()?;
                let result = work(machine, runtime)?;
                runtime.flush().map(|()| result)
            });
            result.map_err(|Raised| conclude(machine, runtime))
        });
        self.signals.end_call();
        self.finalizes_on_drop = result.as_ref().err().is_none_or(|error| self.note_failure(error));
        result
    }

    /// Acknowledges an interrupt that has ended the call, and returns whether finalizers may still run.
    #[cold]
    fn note_failure(&mut self, error: &Error) -> bool {
        if error.kind() == ErrorKind::Interrupted {
            self.signals.acknowledge();
        }
        matches!(error.kind(), ErrorKind::Exception | ErrorKind::Exit(_))
    }
}

/// Takes the pending failure, and flushes what the script printed before it.
#[cold]
fn conclude(machine: &Machine, runtime: &mut Runtime) -> Error {
    let (.., error) = take_error(machine, runtime);
    disregarding_failure(machine, runtime, Runtime::flush);
    error
}

impl Drop for Script {
    fn drop(&mut self) {
        if self.finalizes_on_drop && !std::thread::panicking() {
            let _ = self.finish();
        }
    }
}

impl std::fmt::Debug for Script {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Script").finish_non_exhaustive()
    }
}

struct Capture {
    bytes: Arc<Mutex<Vec<u8>>>,
    limit: usize,
}

impl Write for Capture {
    fn write(&mut self, added: &[u8]) -> io::Result<usize> {
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        if bytes.len() + added.len() > self.limit {
            return Err(io::Error::other("more was captured than the memory limit allows"));
        }
        bytes.write(added)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
