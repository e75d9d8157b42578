//! One running instance of a program: its heap, variables and streams, and the one way in to run any of its code.

use std::io::{self, BufRead, Write};
use std::sync::{Arc, Mutex, PoisonError};

use vidi_runtime::{Raised, Runtime, stack};

use super::failure::{disregarding_failure, guarded, take_error};
use super::interrupt::{Signals, Watch};
use super::machine::Machine;
use super::program::Shared;
use super::{Error, ErrorKind, Interrupter, Program, Statistics, refused};
use crate::execution::Executors;
use crate::ir;
use crate::jit::{self, ArgumentBuffer};

/// Under a limit on the address space, a new script is refused unless this much is left. Rust ends the process when one
/// of its own allocations fails, so the last of the space must not go to scripts.
const HEADROOM: usize = 64 << 20;

/// An instance of a [`Program`], with its own heap and variables, which are freed when it is dropped.
///
/// It can move to another thread, and nothing it does affects another script.
pub struct Script {
    pub(crate) runtime: Box<Runtime>,
    pub(crate) machine: Box<Machine>,
    pub(crate) signals: Arc<Signals>,
    /// The runtime has its address.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    arguments: ArgumentBuffer,
    captured: Option<Arc<Mutex<Vec<u8>>>>,
    /// Whether the top level has been started.
    has_run: bool,
    /// False once the script has ended, and while its last call ended at a limit.
    finalizes_on_drop: bool,
}

impl Script {
    pub(super) fn new(program: &Program) -> Result<Self, Error> {
        let Shared { engine, classes, lasting, argument_capacity, .. } = &*program.0;
        if engine.is_address_space_limited {
            stack::try_reserving(HEADROOM).map_err(|cause| refused("memory", &cause))?;
        }
        // SAFETY: all work with values is done inside `enter`, and the host holds them only by handles.
        let mut runtime =
            Box::new(unsafe { Runtime::new(Arc::clone(classes), Arc::clone(&lasting.literals), engine.allowance) });
        runtime.is_sandboxed = engine.options.is_sandboxed;
        runtime.set_heap_stress(engine.options.stresses_heap);
        if let Some(bytes) = engine.options.max_memory {
            runtime.set_max_memory(bytes);
        }
        let signals = Arc::new(Signals::new(runtime.interrupt()));
        let watch = engine.watchdog.as_ref().map(|watchdog| Watch::new(watchdog, &signals));
        let watch = watch.transpose().map_err(|cause| refused("a timer thread", &cause))?;
        let mut script = Self {
            arguments: ArgumentBuffer::new(&mut runtime, *argument_capacity),
            runtime,
            machine: Box::new(Machine::new(program, watch)),
            signals,
            captured: None,
            has_run: false,
            finalizes_on_drop: true,
        };
        script.add_globals()?;
        Ok(script)
    }

    /// Takes a program that extends the present one, keeping the heap and the globals. [`Self::run`] then runs its entry.
    #[cfg(feature = "cli")]
    pub(crate) fn extend(&mut self, ir: ir::Program, sources: crate::source::Sources) -> Result<(), Error> {
        let Shared { engine, check_time, lasting, .. } = &*self.machine.program.0;
        let program = Program::new(engine, Arc::new(ir), sources, *check_time, lasting.clone())?;
        // SAFETY: the program extends the present one, so it only adds classes.
        unsafe { self.runtime.set_classes(Arc::clone(&program.0.classes)) };
        self.arguments = ArgumentBuffer::new(&mut self.runtime, program.0.argument_capacity);
        self.machine.code = program.code(self.machine.code.context.settings.is_interruptible);
        (self.machine.program, self.has_run) = (program, false);
        self.add_globals()
    }

    fn add_globals(&mut self) -> Result<(), Error> {
        self.enter(|machine, runtime| {
            let mut added = machine.ir().globals.values().skip(runtime.global_count());
            added.try_for_each(|global| runtime.add_global(global.class).map(drop))
        })
    }

    pub(crate) fn program(&self) -> &ir::Program {
        self.machine.ir()
    }

    /// Runs the top level of a script from [`Engine::compile`](super::Engine::compile). Once that has started,
    /// this does nothing.
    pub fn run(&mut self) -> Result<(), Error> {
        let Some(entry) = self.program().entry.filter(|_| !self.has_run) else { return Ok(()) };
        let mut has_started = false;
        let result = self.enter(|machine, runtime| {
            has_started = true;
            // SAFETY: `enter` has connected the runtime, and the entry takes no arguments.
            unsafe { machine.call(runtime, entry, &[]) }.map(drop)
        });
        self.has_run = has_started;
        result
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
                let trace = machine.traces.borrow_mut().take();
                first.get_or_insert_with(|| (runtime.hold(exception), trace));
            }
            let Some((exception, trace)) = first else { return Ok(()) };
            machine.traces.borrow_mut().restore(trace);
            let exception = runtime.release(exception);
            Err(runtime.raise_value(exception))
        });
        self.finalizes_on_drop = false;
        result
    }

    /// Compiles every routine now, so that no call has to wait for that.
    pub fn compile_all(&mut self) -> Result<(), Error> {
        self.enter(|machine, runtime| {
            let program = machine.ir();
            let is_callable =
                |&function: &_| program[function].role != ir::Role::TopLevel && Some(function) != program.entry;
            program.function_ids().filter(is_callable).try_for_each(|function| {
                runtime.poll()?;
                machine.code.prepare(runtime, function)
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

    /// A handle with which another thread can stop this script. Code tests for that only once it is possible, so
    /// without a timeout the first call of this moves the script to code that has those tests, which is compiled anew.
    pub fn interrupter(&mut self) -> Interrupter {
        if !self.machine.code.context.settings.is_interruptible {
            self.machine.code = self.machine.program.code(true);
        }
        Interrupter(Arc::clone(&self.signals))
    }

    /// Makes the script keep track of where it is, for a thread that takes samples.
    #[cfg(feature = "cli")]
    pub(crate) fn probe(&mut self) -> Arc<crate::execution::Probe> {
        let (probe, is_interruptible) = (Arc::default(), self.machine.code.context.settings.is_interruptible);
        self.machine.code = self.machine.program.new_code(is_interruptible, Some(Arc::clone(&probe)));
        probe
    }

    /// What the script has cost so far.
    pub fn statistics(&self) -> Statistics {
        let (counts, heap) = (*self.machine.code.context.counts(), self.runtime.heap_statistics());
        Statistics {
            compiled: counts.compiled + counts.waiting,
            waiting: counts.waiting,
            interpreted: counts.interpreted,
            check_time: self.machine.program.0.check_time,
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
        let machine = &*self.machine;
        let executors: &dyn Executors = machine;
        // SAFETY: the script runs code only from here, and has had its argument buffer since it was made.
        unsafe { jit::connect(&executors, &mut self.runtime) };
        if machine.watch.is_some() {
            self.signals.start_call();
        }
        let result = self.runtime.enter(|runtime| {
            let result = guarded(runtime, |runtime| {
                machine.identity.release_dropped(runtime);
                machine.keep_watch(runtime)?;
                runtime.poll()?;
                let result = work(machine, runtime)?;
                runtime.finish_output().map(|()| result)
            });
            result.map_err(|Raised| conclude(machine, runtime))
        });
        let result = result.unwrap_or_else(|cause| Err(refused("a stack", &cause)));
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
