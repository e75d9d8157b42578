//! Sets Cranelift up, and turns lowered functions into code in memory.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CodegenError, CompileError, ir as clif};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError, ModuleReloc, default_libcall_names};
use vidi_runtime::Runtime;

use super::Jit;
use super::bridge::{Exit, REGISTER_ARGUMENTS};
use super::loop_alignment;
use super::lower::{self, Surroundings};
use super::memory::CodeMemory;
use crate::execution::{Context, Mark, Source};

/// Cranelift numbers the parameters of a block in 16 bits.
const MOST_BLOCK_PARAMETERS: usize = u16::MAX as usize;

/// Why a function was not compiled.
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

pub struct Compiler {
    pub module: ManuallyDrop<JITModule>,
    /// This and `frontend` are kept between functions, so that their buffers are reused.
    pub cranelift: cranelift_codegen::Context,
    frontend: FunctionBuilderContext,
    /// The address of the code that [`lower::preserving_call`] emits.
    preserving_call: usize,
    /// Shared with the module's [`CodeMemory`].
    offset_in_line: Arc<AtomicU32>,
}

impl Compiler {
    pub fn new(jit: &Jit, context: &Context, runtime: &mut Runtime) -> Result<Self, Failure> {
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
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        let memory = CodeMemory::default();
        let offset_in_line = Arc::clone(&memory.offset_in_line);
        builder.memory_provider(Box::new(memory));
        let module = ManuallyDrop::new(JITModule::new(builder));
        let mut compiler = Self {
            cranelift: module.make_context(),
            module,
            frontend: FunctionBuilderContext::new(),
            preserving_call: 0,
            offset_in_line,
        };
        lower::preserving_call(
            &mut compiler.cranelift.func,
            &mut compiler.frontend,
            compiler.module.isa(),
            jit,
            runtime,
        );
        let id = compiler.declare("preserving call", &compiler.cranelift.func.signature.clone())?;
        compiler.preserving_call = compiler.define(id, 0)?.start;
        Ok(compiler)
    }

    pub fn compile(
        &mut self,
        jit: &Jit,
        context: &Context,
        runtime: &mut Runtime,
        source: Source,
    ) -> Result<Range<usize>, Failure> {
        let (id, exits) = self.lower(jit, context, runtime, source)?;
        let addresses = self.define(id, loop_alignment::hot_loops(source.body))?;
        if let Some(mut map) = context.perf_map.as_ref().filter(|_| !cranelift_writes_perf_map()) {
            // A full disk should not stop the program.
            let _ = writeln!(map, "{:x} {:x} {}", addresses.start, addresses.len(), source.body.name);
        }
        if let Some((probe, code)) = context.probe.as_ref().zip(self.cranelift.compiled_code()) {
            let located = code.buffer.get_srclocs_sorted().iter().filter(|run| !run.loc.is_default());
            let starts =
                located.map(|run| (addresses.start + run.start as usize, Mark::place(run.loc.bits() as usize)));
            probe.add_code(addresses.clone(), starts.collect());
        }
        if !source.is_loop {
            let slot = jit.slots(context).of(source.function);
            slot.code.set(addresses.start);
            slot.never_fails.set(exits.is_empty());
        }
        jit.origins.borrow_mut().push(source.origin());
        jit.exits.borrow_mut().extend(exits);
        Ok(addresses)
    }

    /// Lowers the function to Cranelift's IR, which it leaves in `self.cranelift`.
    pub fn lower(
        &mut self,
        jit: &Jit,
        context: &Context,
        runtime: &mut Runtime,
        source: Source,
    ) -> Result<(FuncId, Vec<Exit>), Failure> {
        let count = source.body.parameters().len();
        if count > REGISTER_ARGUMENTS + jit.slots(context).further_arguments.len()
            || source.body.blocks.values().any(|block| block.parameters.len() > MOST_BLOCK_PARAMETERS)
        {
            return Err(Failure::Declined(format!("{} has too many live values to be compiled", source.body.name)));
        }
        let signature = lower::function_signature(self.module.isa(), count);
        let id = self.declare(&source.body.name, &signature)?;
        self.cranelift.clear();
        self.cranelift.func.signature = signature;
        let itself = self.module.declare_func_in_func(id, &mut self.cranelift.func);
        let surroundings = Surroundings {
            jit,
            context,
            runtime,
            isa: self.module.isa(),
            itself,
            preserving_call: self.preserving_call,
        };
        // Should lowering panic, the half-used buffers go with it.
        let mut frontend = std::mem::take(&mut self.frontend);
        let exits = lower::function(&mut self.cranelift.func, &mut frontend, surroundings, source);
        self.frontend = frontend;
        Ok((id, exits))
    }

    /// The name is what Cranelift writes in a perf map. It must be unique, so one that is taken gets a number.
    fn declare(&mut self, name: &str, signature: &clif::Signature) -> Result<FuncId, Failure> {
        let name = match self.module.get_name(name) {
            None => name,
            Some(_) => &format!("{name} #{}", self.module.declarations().get_functions().size_hint().0),
        };
        Ok(self.module.declare_function(name, cranelift_module::Linkage::Local, signature)?)
    }

    fn compile_and_place(&mut self, id: FuncId, hot_loops: usize) -> Result<(), Failure> {
        self.cranelift.compile(self.module.isa(), &mut ControlPlane::default())?;
        let code = self.cranelift.compiled_code().expect("it has just been compiled");
        let relocate = |relocation| ModuleReloc::from_mach_reloc(relocation, &self.cranelift.func, id);
        let relocations: Vec<_> = code.buffer.relocs().iter().map(relocate).collect();
        self.offset_in_line
            .store(loop_alignment::offset_in_line(self.module.isa(), code, hot_loops), Ordering::Relaxed);
        Ok(self.module.define_function_bytes(id, code.buffer.alignment.into(), code.code_buffer(), &relocations)?)
    }

    fn define(&mut self, id: FuncId, hot_loops: usize) -> Result<Range<usize>, Failure> {
        self.compile_and_place(id, hot_loops)?;
        self.module.finalize_definitions()?;
        let start = self.module.get_finalized_function(id).expose_provenance();
        Ok(start..start + self.cranelift.compiled_code().map_or(0, |code| code.code_buffer().len()))
    }
}

/// `perf record` sets this variable for the command that it runs.
fn cranelift_writes_perf_map() -> bool {
    std::env::var_os("PERF_BUILDID_DIR").is_some()
}

impl Drop for Compiler {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and a JIT is dropped only while none of its code runs.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}
