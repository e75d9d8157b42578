//! The state of one loaded script, which every native receives.

use std::ops::Range;
use std::sync::Arc;

use crate::class::{ClassId, Classes, FunctionId};
use crate::heap::Heap;
use crate::open_files::OpenFiles;
use crate::raw::Registers;
use crate::roots::Roots;
use crate::stack::{self, Allowance};
use crate::{Interrupt, Literals, Pending, Raised, Stop, Streams, Value};

/// How natives call a function of the script. The first argument is the context given with it.
pub type ScriptCaller = unsafe fn(usize, &mut Runtime, FunctionId, &[u64]) -> Result<u64, Raised>;

/// The heap, roots and streams of one script. Nothing points into this struct, so it may move between calls into the
/// script.
#[repr(C)]
pub struct Runtime {
    pub(crate) stack_limit: usize,
    /// The address of the word in `interrupt`, for compiled code.
    pub(crate) interrupt_address: usize,
    pub scratch: Scratch,
    pub(crate) heap: Heap,
    pub(crate) roots: Roots,
    /// The addresses of the stack that the script has borrowed. Empty while it does not run.
    pub(crate) stack: Range<usize>,
    pub(crate) registers: Registers,
    pub(crate) allowance: Allowance,
    /// Keeps alive the literals that the script's values may refer to.
    pub(crate) literals: Arc<Literals>,
    pub(crate) pending: Option<Pending>,
    pub(crate) classes: Arc<Classes>,
    interrupt: Interrupt,
    caller: Option<(ScriptCaller, usize)>,
    /// The state of the random generator. None until it is seeded or first used.
    pub(crate) random_state: Option<u64>,
    #[cfg(feature = "regex")]
    pub(crate) patterns: crate::sys::regex::PatternCache,
    pub streams: Streams,
    pub(crate) files: OpenFiles,
    /// Whether the script is refused access to files, processes and the environment. It starts as true.
    pub is_sandboxed: bool,
    pub arguments: Vec<String>,
}

/// Words through which compiled code passes what it has no register for. They mean nothing to the runtime, and the
/// collector does not look at them.
#[derive(Default)]
#[repr(C)]
pub struct Scratch {
    /// The operands of a failed check, or a native and its arguments.
    pub operands: [u64; 3],
    /// The value and the status of a call that preserves all registers, and so has none to return them in.
    pub outcome: [u64; 2],
    /// The address of the slot that the latest call went through.
    pub slot: usize,
    /// The address of the words for the arguments of a call that do not fit in registers.
    pub further_arguments: usize,
}

impl Runtime {
    /// Makes a runtime, which collects garbage only within [`Self::enter`]. Anywhere else the heap just grows.
    ///
    /// # Safety
    /// The classes must start with the built-in ones as they are, and each must keep the shape of its parent. For as
    /// long as a [`Value`] or a view of this runtime is still to be used, it must stay where the collector sees it: on
    /// its stack, in the heap, in a global or behind a [`crate::Handle`]. A `Vec` is no such place. It must not be given
    /// to another runtime, used by two threads at once, or used after this one is dropped. This binds all code that the
    /// runtime is lent to, natives included.
    pub unsafe fn new(classes: Arc<Classes>, literals: Arc<Literals>, allowance: Allowance) -> Self {
        let interrupt = Interrupt::default();
        Self {
            stack_limit: 0,
            interrupt_address: interrupt.word().as_ptr().expose_provenance(),
            scratch: Scratch::default(),
            heap: Heap::new(),
            roots: Roots::default(),
            stack: 0..0,
            registers: Registers::default(),
            allowance,
            literals,
            pending: None,
            classes,
            interrupt,
            caller: None,
            random_state: None,
            #[cfg(feature = "regex")]
            patterns: Default::default(),
            streams: Streams::default(),
            files: OpenFiles::default(),
            is_sandboxed: true,
            arguments: Vec::new(),
        }
    }

    #[inline]
    pub fn classes(&self) -> &Arc<Classes> {
        &self.classes
    }

    /// Replaces the table of classes by a longer one.
    ///
    /// # Safety
    /// As for [`Self::new`], and the classes that have instances or globals must keep their shapes.
    pub unsafe fn set_classes(&mut self, classes: impl Into<Arc<Classes>>) {
        self.classes = classes.into();
    }

    /// # Safety
    /// Whenever the runtime prints a value, runs a finalizer or fills a class, it must be sound to call `caller` with
    /// `context` and a function that the classes name. Each such function must be as its field in the class describes it.
    #[inline]
    pub unsafe fn set_script_caller(&mut self, caller: ScriptCaller, context: usize) {
        self.caller = Some((caller, context));
    }

    /// Calls a function of the script. The result means nothing if the function has none.
    ///
    /// # Safety
    /// The arguments must suit the function's parameters.
    pub(crate) unsafe fn call_script(&mut self, function: FunctionId, arguments: &[u64]) -> Result<u64, Raised> {
        self.check_stack()?;
        let (caller, context) = self.caller.expect("an executor installs itself before it runs a script");
        caller(context, self, function, arguments)
    }

    /// Writes to the script's output.
    pub fn write(&mut self, text: &str) -> Result<(), Raised> {
        self.streams.write(text).map_err(|stop| self.stop(stop))
    }

    /// Flushes the script's output and its open files. A file keeps its failure, for [`Self::finish_output`].
    #[inline]
    pub fn flush(&mut self) -> Result<(), Raised> {
        if !self.files.is_idle() {
            self.files.flush();
        }
        self.streams.flush().map_err(|stop| self.stop(stop))
    }

    /// The context that [`Self::set_script_caller`] was last given.
    #[inline]
    pub fn caller_context(&self) -> Option<usize> {
        self.caller.map(|(_, context)| context)
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// Stops the script if a timeout or an interrupt is pending. Any native that may take long calls this as it goes.
    #[inline]
    pub fn poll(&mut self) -> Result<(), Raised> {
        self.interrupt.requested().map_or(Ok(()), |stop| Err(self.stop(stop)))
    }

    #[inline]
    pub fn stack_limit(&self) -> usize {
        self.stack_limit
    }

    /// Raises `StackOverflow` near the end of the script's stack. Any native that recurses calls this at each level.
    #[inline]
    pub fn check_stack(&mut self) -> Result<(), Raised> {
        let position = stack::position();
        if position < self.stack_limit && self.stack.contains(&position) {
            return Err(self.raise_stack_overflow());
        }
        Ok(())
    }

    #[cold]
    pub fn raise_stack_overflow(&mut self) -> Raised {
        self.raise(ClassId::STACK_OVERFLOW, "Stack overflow: calls are nested too deeply")
    }

    #[cold]
    pub fn raise_nil_reference(&mut self) -> Raised {
        self.raise(ClassId::NIL_REFERENCE, "The reference is nil")
    }

    /// Raises a new instance of `class`, which is `Exception` or derives from it.
    #[cold]
    pub fn raise(&mut self, class: ClassId, message: impl AsRef<str>) -> Raised {
        let exception = self.new_text(message.as_ref()).and_then(|text| self.new_exception(class, text));
        exception.map_or(Raised, |exception| self.raise_value(exception.into()))
    }

    #[cold]
    pub fn raise_value(&mut self, exception: Value) -> Raised {
        self.pending = Some(Pending::Exception(exception));
        Raised
    }

    #[cold]
    pub fn stop(&mut self, stop: Stop) -> Raised {
        self.pending = Some(Pending::Stop(stop));
        Raised
    }

    pub fn take_pending(&mut self) -> Option<Pending> {
        self.pending.take()
    }

    /// Takes the pending exception, as a handler does. A stop stays pending.
    pub fn catch(&mut self) -> Result<Value, Raised> {
        let Some(Pending::Exception(exception)) = self.pending else { return Err(Raised) };
        self.pending = None;
        Ok(exception)
    }
}

const _: () = {
    const fn is_send<T: Send>() {}
    is_send::<Runtime>();
};
