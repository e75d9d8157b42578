//! A checked program: all that its scripts have in common.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use vidi_runtime::Stop;
use vidi_runtime::class::Classes;

use super::code::Code;
use super::{Engine, Error, Script};
use crate::execution::{Context, Lasting, Probe, Schedule, Settings};
use crate::ir;
use crate::jit::ArgumentBuffer;
use crate::source::Sources;

/// A program that has been checked once, and from which any number of [`Script`]s are made.
///
/// It is cheap to clone and can be shared by threads. Its scripts share its machine code, and nothing else that one of
/// them could change.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub engine: Engine,
    pub ir: Arc<ir::Program>,
    pub classes: Arc<Classes>,
    pub sources: Sources,
    pub check_time: Duration,
    pub lasting: Lasting,
    pub argument_capacity: usize,
    /// The code without tests for an interrupt, and the code with them. Each is made when a script first needs it.
    code: [OnceLock<Arc<Code>>; 2],
}

impl Program {
    /// `lasting` is that of the program which this one extends, if there is one.
    pub(crate) fn new(
        engine: &Engine,
        ir: Arc<ir::Program>,
        sources: Sources,
        check_time: Duration,
        lasting: Lasting,
    ) -> Result<Self, Error> {
        let verify_functions = |()| if engine.options.settings.verifies { ir::verify_program(&ir) } else { Ok(()) };
        ir::verify_classes(&ir).and_then(verify_functions).map_err(|fault| Error::stopped(Stop::Panic(fault)))?;
        engine.options.hosts.check_signatures(&ir, &engine.options.host_functions, &engine.options.host_types)?;
        let (classes, argument_capacity) = (Arc::new(ir.classes.clone()), ArgumentBuffer::capacity_for(&ir));
        let (engine, code) = (engine.clone(), Default::default());
        Ok(Self(Arc::new(Shared { engine, ir, classes, sources, check_time, lasting, argument_capacity, code })))
    }

    /// Makes a script with its own heap and variables, and runs its top level.
    pub fn instantiate(&self) -> Result<Script, Error> {
        let mut script = self.new_script()?;
        script.run()?;
        Ok(script)
    }

    /// Like [`Self::instantiate`], but runs nothing yet, so that input and output can be set before [`Script::run`].
    pub fn new_script(&self) -> Result<Script, Error> {
        Script::new(self)
    }

    /// The shared code for scripts that can, or cannot, be interrupted.
    pub(super) fn code(&self, is_interruptible: bool) -> Arc<Code> {
        Arc::clone(self.0.code[usize::from(is_interruptible)].get_or_init(|| self.new_code(is_interruptible, None)))
    }

    pub(super) fn new_code(&self, is_interruptible: bool, probe: Option<Arc<Probe>>) -> Arc<Code> {
        let mut settings = Settings { is_interruptible, ..self.0.engine.options.settings };
        if probe.is_some() {
            // A profile should show where the finished code spends its time, and not how long it took to get there.
            settings.schedule = Schedule::Synchronous;
        }
        Code::new(Context::new(Arc::clone(&self.0.ir), settings, self.0.lasting.clone(), probe))
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Program").finish_non_exhaustive()
    }
}
