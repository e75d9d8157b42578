//! The options of an engine.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use vidi_runtime::stack::{self, Allowance};

use super::interrupt::Watchdog;
use super::marshalling::{HostFunction, HostMethod, Hosts};
use super::{Engine, Error, refused};
use crate::execution::{Schedule, Settings, Tier};
use crate::front::{self, Language};

#[derive(Clone, Default)]
pub struct Options {
    pub settings: Settings,
    pub jit_after: Option<u32>,
    pub timeout: Option<Duration>,
    pub max_memory: Option<usize>,
    pub is_sandboxed: bool,
    pub search: Vec<PathBuf>,
    /// The name and the text of each module that is supplied from memory.
    pub modules: Vec<(String, String)>,
    pub is_case_sensitive: bool,
    /// The language to use whatever a file's extension is.
    pub language: Option<Language>,
    pub stresses_heap: bool,
    /// Whether no host will make or hold the values of a program, as on the command line. The optimiser then knows more.
    pub is_standalone: bool,
    pub hosts: Arc<Hosts>,
    /// The declarations of `hosts`, in the form that a front end takes. `vidi check --host` has these without `hosts`.
    pub host_functions: Vec<front::HostFunction>,
    pub host_types: Vec<String>,
}

/// Collects the options of an [`Engine`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    pub(crate) options: Options,
}

impl Default for Builder {
    fn default() -> Self {
        Self { options: Options { is_sandboxed: true, ..Options::default() } }
    }
}

impl Builder {
    /// Lets scripts call a Rust function or closure. An error that it returns is raised in the script as a `HostError`.
    pub fn function<Types>(mut self, name: impl Into<String>, function: impl HostFunction<Types>) -> Self {
        Arc::make_mut(&mut self.options.hosts).add_function(name.into(), function);
        self
    }

    /// Gives a Rust type a name in scripts, which can hold its values and call its methods but not look inside. Its
    /// values are passed as `Arc<T>`.
    pub fn opaque<T: Send + Sync + 'static>(mut self, name: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.options.hosts).add_type::<T>(name.into());
        self
    }

    /// Adds a method to the opaque type that its first parameter refers to.
    pub fn method<Types>(mut self, name: impl Into<String>, method: impl HostMethod<Types>) -> Self {
        Arc::make_mut(&mut self.options.hosts).add_method(name.into(), method);
        self
    }

    /// Stops each run or call that takes longer. A script cannot catch that.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.options.timeout = Some(timeout);
        self.options.settings.is_interruptible = true;
        self
    }

    /// Limits the heap of each script. The default is half of the memory that the process may use. A low limit
    /// also shrinks the stack, down to what 100,000 ordinary frames need.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.options.max_memory = Some(bytes);
        self
    }

    /// With `false`, scripts may use files, other programs and the environment, and import any file. The default is `true`.
    pub fn sandbox(mut self, is_sandboxed: bool) -> Self {
        self.options.is_sandboxed = is_sandboxed;
        self
    }

    /// Lets `with` find the modules in a folder and below it.
    pub fn search(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.search.push(folder.into());
        self
    }

    /// Supplies a module from memory. It hides a file of the same name.
    pub fn module(mut self, name: impl Into<String>, source: impl Into<String>) -> Self {
        self.options.modules.push((name.into(), source.into()));
        self
    }

    /// With `true`, names that differ in case are different names.
    pub fn case_sensitive(mut self, is_case_sensitive: bool) -> Self {
        self.options.is_case_sensitive = is_case_sensitive;
        self
    }

    /// Chooses between the interpreter and the JIT.
    pub fn tier(mut self, tier: Tier) -> Self {
        self.options.settings.tier = tier;
        self
    }

    /// In [`Tier::Auto`], interprets the first calls of each routine.
    pub fn jit_after(mut self, calls: u32) -> Self {
        self.options.jit_after = Some(calls);
        self
    }

    /// With `true`, a routine's first call does not wait for its machine code: it is interpreted, while another thread
    /// compiles. That suits programs of which most runs only once. It applies in [`Tier::Auto`], without
    /// [`Self::jit_after`]. The default is `false`.
    pub fn background_compilation(mut self, is_in_background: bool) -> Self {
        self.options.settings.schedule = if is_in_background { Schedule::Background } else { Schedule::Synchronous };
        self
    }

    /// For testing this crate: like background compilation, but code is handed over at moments that follow from the seed.
    #[doc(hidden)]
    pub fn hand_over_seed(mut self, seed: u64) -> Self {
        self.options.settings.schedule = Schedule::Seeded(seed);
        self
    }

    /// For testing this crate: with `false`, runs the IR as the front end wrote it.
    #[doc(hidden)]
    pub fn optimise(mut self, optimises: bool) -> Self {
        self.options.settings.skips_optimiser = !optimises;
        self
    }

    /// For testing this crate: runs the IR's verifier and Cranelift's, and lets loops turn hot early.
    #[doc(hidden)]
    pub fn verify(mut self, verifies: bool) -> Self {
        self.options.settings.verifies = verifies;
        self
    }

    /// For testing this crate: interprets what would be compiled, and tests every access against the heap.
    #[doc(hidden)]
    pub fn check_accesses(mut self, checks_accesses: bool) -> Self {
        self.options.settings.checks_accesses = checks_accesses;
        self
    }

    /// For testing this crate: collects garbage at every allocation.
    #[doc(hidden)]
    pub fn stress_heap(mut self, stresses_heap: bool) -> Self {
        self.options.stresses_heap = stresses_heap;
        self
    }

    /// Fails if a host function has a name or a type that scripts cannot use, or if the system refuses the thread
    /// that keeps time.
    pub fn build(mut self) -> Result<Engine, Error> {
        let (functions, types) = self.options.hosts.declarations()?;
        self.options.host_functions.extend(functions);
        self.options.host_types.extend(types);
        let settings = &mut self.options.settings;
        settings.jit_after = self.options.jit_after.unwrap_or(0);
        let is_repeatable =
            self.options.jit_after.is_some() || (settings.verifies && settings.schedule == Schedule::Background);
        if is_repeatable || settings.tier != Tier::Auto || !settings.makes_machine_code() {
            settings.schedule = Schedule::Synchronous;
        }
        let watchdog =
            self.options.timeout.map(Watchdog::start).transpose().map_err(|cause| refused("a timer thread", &cause))?;
        Ok(Engine {
            allowance: Allowance::new(self.options.max_memory),
            is_address_space_limited: stack::is_address_space_limited(),
            options: Arc::new(self.options),
            watchdog,
        })
    }
}
