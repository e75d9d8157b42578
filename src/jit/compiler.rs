//! Sets Cranelift up, and turns lowered functions into code in memory.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CodegenError, CompileError, ir as clif};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError, ModuleReloc, default_libcall_names};

use super::bridge::{ArgumentBuffer, Exits};
use super::loop_alignment;
use super::lower::{self, Surroundings};
use super::memory::CodeMemory;
use super::slots::{Finished, Slots};
use crate::execution::{Context, MachineCode, Mark, Source, SourceKind};

/// Cranelift numbers the parameters of a block in 16 bits.
const MOST_BLOCK_PARAMETERS: usize = u16::MAX as usize;

/// Why a function was not compiled.
#[derive(Clone)]
pub enum Failure {
    /// It is beyond a limit, or the system refused memory for it. Interpreting it is the right thing to do.
    Declined(#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only a listing reports it"))] String),
    /// This crate or Cranelift is at fault.
    Fault(String),
}

impl Failure {
    fn fault(cause: impl ToString) -> Self {
        Self::Fault(cause.to_string())
    }
}

impl From<ModuleError> for Failure {
    fn from(error: ModuleError) -> Self {
        match error {
            ModuleError::Allocation { err } => Self::Declined(format!("the system refused memory for code: {err}")),
            other => Self::fault(other),
        }
    }
}

impl From<CompileError<'_>> for Failure {
    fn from(error: CompileError) -> Self {
        match error.inner {
            CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge => Self::Declined(error.inner.to_string()),
            CodegenError::Verifier(errors) => Self::Fault(format!("{errors}\n{}", error.func)),
            other => Self::fault(other),
        }
    }
}

/// Any number of threads may compile with it at once. Only placing the finished code takes a lock.
pub struct Compiler {
    pub isa: OwnedTargetIsa,
    slots: Box<Slots>,
    /// The most arguments that a function may take.
    argument_capacity: usize,
    /// The address of the code that [`lower::preserving_call`] emits.
    preserving_call: usize,
    placed: Mutex<Placed>,
    /// The buffers that no thread is using.
    spare_buffers: Mutex<Vec<Buffers>>,
}

/// The code in memory, with what it holds the addresses of.
struct Placed {
    module: ManuallyDrop<JITModule>,
    /// Shared with the module's [`CodeMemory`].
    offset_in_line: Arc<AtomicU32>,
    exits: Vec<Arc<Exits>>,
}

/// What compiling one function works in. It is kept for the next, which saves allocating it again.
pub struct Buffers {
    pub cranelift: cranelift_codegen::Context,
    frontend: FunctionBuilderContext,
}

/// A function that has been lowered into [`Buffers`].
pub struct Lowered {
    id: FuncId,
    exits: Arc<Exits>,
}

impl Compiler {
    pub fn new(context: &Context) -> Result<Self, Failure> {
        let mut flags = settings::builder();
        let verifies = context.settings.verifies.to_string();
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", &verifies),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("machine_code_cfg_info", "true"),
        ] {
            flags.set(name, value).map_err(Failure::fault)?;
        }
        let isa = cranelift_native::builder()
            .map_err(Failure::fault)?
            .finish(settings::Flags::new(flags))
            .map_err(Failure::fault)?;
        let mut builder = JITBuilder::with_isa(Arc::clone(&isa), default_libcall_names());
        let memory = CodeMemory::default();
        let offset_in_line = Arc::clone(&memory.offset_in_line);
        builder.memory_provider(Box::new(memory));
        let module = ManuallyDrop::new(JITModule::new(builder));
        let mut compiler = Self {
            isa,
            slots: Box::new(Slots::new(&context.program)),
            argument_capacity: ArgumentBuffer::capacity_for(&context.program),
            preserving_call: 0,
            placed: Mutex::new(Placed { module, offset_in_line, exits: Vec::new() }),
            spare_buffers: Mutex::default(),
        };
        compiler.preserving_call = compiler.with_buffers(|Buffers { cranelift, frontend }| {
            lower::preserving_call(&mut cranelift.func, frontend, &*compiler.isa);
            let id = lock(&compiler.placed).declare("preserving call", &cranelift.func.signature)?;
            Ok(compiler.define(cranelift, id, 0)?.start)
        })?;
        Ok(compiler)
    }

    pub fn compile(&self, context: &Context, source: Source) -> Result<Range<usize>, Failure> {
        self.with_buffers(|buffers| {
            let Lowered { id, exits } = self.lower(buffers, context, source)?;
            let can_fail = exits.exits.get().is_some_and(|exits| !exits.is_empty());
            lock(&self.placed).exits.push(exits);
            let addresses = self.define(&mut buffers.cranelift, id, loop_alignment::hot_loops(source.body))?;
            if let Some(mut map) = context.perf_map.get().filter(|_| !cranelift_writes_perf_map()) {
                // A full disk should not stop the program. The line is written whole, since the process may end now.
                let line = format!("{:x} {:x} {}\n", addresses.start, addresses.len(), source.body.name);
                let _ = map.write_all(line.as_bytes());
            }
            if let Some((probe, code)) = context.probe.as_ref().zip(buffers.cranelift.compiled_code()) {
                let located = code.buffer.get_srclocs_sorted().iter().filter(|run| !run.loc.is_default());
                let starts =
                    located.map(|run| (addresses.start + run.start as usize, Mark::place(run.loc.bits() as usize)));
                probe.add_code(addresses.clone(), starts.collect());
            }
            if source.kind == SourceKind::Function {
                self.slots.finish(source.function, Finished { code: MachineCode(addresses.start), can_fail });
            }
            Ok(addresses)
        })
    }

    /// Should `work` panic, the half-used buffers go with it.
    pub fn with_buffers<R>(&self, work: impl FnOnce(&mut Buffers) -> Result<R, Failure>) -> Result<R, Failure> {
        let new = || Buffers { cranelift: cranelift_codegen::Context::new(), frontend: FunctionBuilderContext::new() };
        let mut buffers = lock(&self.spare_buffers).pop().unwrap_or_else(new);
        let result = work(&mut buffers);
        buffers.cranelift.clear();
        lock(&self.spare_buffers).push(buffers);
        result
    }

    pub fn lower(&self, buffers: &mut Buffers, context: &Context, source: Source) -> Result<Lowered, Failure> {
        let count = source.body.parameters().len();
        if count > self.argument_capacity
            || source.body.blocks.values().any(|block| block.parameters.len() > MOST_BLOCK_PARAMETERS)
        {
            return Err(Failure::Declined(format!("{} has too many live values to be compiled", source.body.name)));
        }
        let function = &mut buffers.cranelift.func;
        function.signature = lower::function_signature(&*self.isa, count);
        let mut placed = lock(&self.placed);
        let id = placed.declare(&source.body.name, &function.signature)?;
        let itself = placed.module.declare_func_in_func(id, function);
        drop(placed);
        let exits = Arc::new(Exits { origin: source.origin(), exits: OnceLock::new() });
        let (slots, isa, preserving_call) = (&*self.slots, &*self.isa, self.preserving_call);
        let surroundings = Surroundings { slots, exits: &exits, context, isa, itself, preserving_call };
        let found = lower::function(function, &mut buffers.frontend, surroundings, source);
        exits.exits.get_or_init(|| found);
        Ok(Lowered { id, exits })
    }

    /// Runs Cranelift on a lowered function, and places the code. Gives its addresses.
    fn define(
        &self,
        cranelift: &mut cranelift_codegen::Context,
        id: FuncId,
        hot_loops: usize,
    ) -> Result<Range<usize>, Failure> {
        cranelift.compile(&*self.isa, &mut ControlPlane::default())?;
        let code = cranelift.compiled_code().expect("it has just been compiled");
        let relocate = |relocation| ModuleReloc::from_mach_reloc(relocation, &cranelift.func, id);
        let relocations: Vec<_> = code.buffer.relocs().iter().map(relocate).collect();
        let Placed { module, offset_in_line, .. } = &mut *lock(&self.placed);
        offset_in_line.store(loop_alignment::offset_in_line(&*self.isa, code, hot_loops), Ordering::Relaxed);
        module.define_function_bytes(id, code.buffer.alignment.into(), code.code_buffer(), &relocations)?;
        module.finalize_definitions()?;
        let start = module.get_finalized_function(id).expose_provenance();
        Ok(start..start + code.code_buffer().len())
    }
}

impl Placed {
    /// The name is what Cranelift writes in a perf map. It must be unique, so one that is taken gets a number.
    fn declare(&mut self, name: &str, signature: &clif::Signature) -> Result<FuncId, Failure> {
        let name = match self.module.get_name(name) {
            None => name,
            Some(_) => &format!("{name} #{}", self.module.declarations().get_functions().size_hint().0),
        };
        Ok(self.module.declare_function(name, cranelift_module::Linkage::Local, signature)?)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `perf record` sets this variable for the command that it runs.
fn cranelift_writes_perf_map() -> bool {
    std::env::var_os("PERF_BUILDID_DIR").is_some()
}

impl Drop for Placed {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and a JIT is dropped only once no script has its code.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}
