//! The public API: an [`Engine`] holds the options and checks a [`Program`], of which each [`Script`] is an instance.

#![allow(unsafe_code)]
#![allow(unsafe_op_in_unsafe_fn, reason = "the `# Safety` section of such a function is the argument for its body")]

mod builder;
mod code;
mod error;
mod failure;
mod identity;
mod interrupt;
mod machine;
mod marshalling;
mod program;
mod script;
mod statistics;
#[cfg(test)]
mod tests;

use std::io;
use std::path::Path;
use std::sync::Arc;

pub use builder::Builder;
use builder::Options;
pub use error::{Diagnostic, Error, ErrorKind, Location, StackFrame};
pub use interrupt::Interrupter;
use interrupt::Watchdog;
pub(crate) use machine::Machine;
#[cfg(feature = "serde")]
pub use marshalling::Serde;
pub use marshalling::{Arguments, Caller, Context, FromScript, Function, Handle, HostFunction, HostMethod, IntoScript};
pub use program::Program;
pub use script::Script;
pub use statistics::Statistics;
use vidi_runtime::stack::Allowance;

use crate::front::{Compiled, Goal, Language, Request, host_source};
use crate::source::{self, FileId, FolderLoader, MemoryLoader, ModuleLoader, Sources};

/// Loads scripts, all with the same host functions and limits. It is cheap to clone and can be shared by threads.
#[derive(Clone)]
pub struct Engine {
    options: Arc<Options>,
    allowance: Allowance,
    is_address_space_limited: bool,
    watchdog: Option<Watchdog>,
}

/// The main file of a program.
pub(crate) struct Input<'a> {
    pub name: String,
    /// The decoded text, with every line end as LF.
    pub text: String,
    /// The file that the text was read from, if there is one.
    pub path: Option<&'a Path>,
}

impl<'a> Input<'a> {
    pub fn bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self {
            name: name.to_owned(),
            text: source::decode_source(name, bytes).map_err(Error::unreadable)?,
            path: None,
        })
    }

    pub fn file(path: &'a Path) -> Result<Self, Error> {
        Ok(Self {
            name: path.display().to_string(),
            text: source::read(path).map_err(Error::unreadable)?,
            path: Some(path),
        })
    }
}

impl Engine {
    /// Starts from a sandboxed engine without host functions or a timeout.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Checks a program and runs its top level. `name` is what errors call it, and its extension chooses the language.
    pub fn load(&self, name: &str, source: &str) -> Result<Script, Error> {
        self.program(name, source)?.instantiate()
    }

    /// Checks a program, from which any number of scripts can then be made. `name` is as for [`Self::load`].
    pub fn program(&self, name: &str, source: &str) -> Result<Program, Error> {
        self.program_from(Input::bytes(name, source.as_bytes())?)
    }

    /// Like [`Self::program`], for a file, as [`Self::compile_file`] reads it.
    pub fn program_file(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        self.program_from(Input::file(path.as_ref())?)
    }

    /// Checks a program but runs nothing yet, so that its input and output can be set before [`Script::run`].
    pub fn compile(&self, name: &str, source: &str) -> Result<Script, Error> {
        self.compile_input(Input::bytes(name, source.as_bytes())?)
    }

    /// Like [`Self::compile`], for a file in any encoding that the language allows. It may import the modules in its folder.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Script, Error> {
        self.compile_input(Input::file(path.as_ref())?)
    }

    /// For testing this crate: a new script with the program of another, so that the front end need not run again.
    ///
    /// # Panics
    /// If either has host functions, since the program was checked against those of its own engine.
    #[doc(hidden)]
    pub fn copy(&self, original: &Script) -> Result<Script, Error> {
        assert!(original.machine.hosts.declarations()?.0.is_empty() && self.options.host_functions.is_empty());
        let original = &original.machine.program.0;
        let (ir, sources) = (Arc::clone(&original.ir), original.sources.clone());
        Program::new(self, ir, sources, original.check_time, Default::default())?.new_script()
    }

    /// The errors and warnings of a program, in source order.
    pub fn check(&self, name: &str, source: &str) -> Result<Vec<Diagnostic>, Error> {
        self.diagnostics(Input::bytes(name, source.as_bytes())?)
    }

    /// Like [`Self::check`], for a file.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.diagnostics(Input::file(path.as_ref())?)
    }

    /// The host's types and functions as text. `vidi check --host` and `vidi lsp --host` read a file that holds it.
    pub fn host_declarations(&self) -> String {
        let declarations = host_source(&self.options.host_functions, &self.options.host_types);
        format!("// What the host declares, for `vidi check --host` and `vidi lsp --host`.\n{declarations}")
    }

    /// Notes are left out, since a host takes whatever is not an error for a warning, and may refuse a script for it.
    fn diagnostics(&self, input: Input) -> Result<Vec<Diagnostic>, Error> {
        let (compiled, sources) = self.translate(input, Goal::ErrorsAndWarnings)?;
        Ok(compiled.diagnostics.iter().map(|diagnostic| Diagnostic::new(diagnostic, &sources)).collect())
    }

    pub(crate) fn compile_input(&self, input: Input) -> Result<Script, Error> {
        self.program_from(input)?.new_script()
    }

    /// A script without any code yet, for [`Script::extend`].
    #[cfg(feature = "cli")]
    pub(crate) fn empty_script(&self) -> Result<Script, Error> {
        let (ir, sources, check_time, lasting) = Default::default();
        Program::new(self, ir, sources, check_time, lasting)?.new_script()
    }

    pub(crate) fn program_from(&self, input: Input) -> Result<Program, Error> {
        let started = std::time::Instant::now();
        let goal = if self.options.is_standalone { Goal::Program } else { Goal::EmbeddedProgram };
        let (compiled, sources) = self.translate(input, goal)?;
        let Some(program) = compiled.program else { return Err(Error::compile(compiled.diagnostics, sources)) };
        Program::new(self, Arc::new(program), sources, started.elapsed(), Default::default())
    }

    /// Runs the front end.
    pub(crate) fn translate(&self, input: Input, goal: Goal) -> Result<(Compiled, Sources), Error> {
        let loader = self.loader(input.path);
        let language = self.options.language.or_else(|| Language::of_file(Path::new(&input.name))).unwrap_or_default();
        let mut sources = Sources::default();
        let request = Request { goal, ..self.request(sources.add(input.name, input.text), &loader) };
        let compiled = Error::catching_panic(|| language.compile(&request, &mut sources))?.map_err(Error::no_stack)?;
        Ok((compiled, sources))
    }

    pub(crate) fn request<'a>(&'a self, file: FileId, loader: &'a dyn ModuleLoader) -> Request<'a> {
        Request {
            file,
            loader,
            case_sensitive: self.options.is_case_sensitive,
            host_functions: &self.options.host_functions,
            host_types: &self.options.host_types,
            goal: Goal::Program,
        }
    }

    /// Finds the modules of the program at `path`.
    pub(crate) fn loader(&self, path: Option<&Path>) -> MemoryLoader {
        let search = self.options.search.clone();
        let mut loader = MemoryLoader::with_fallback(match self.options.is_sandboxed {
            true => FolderLoader::sandboxed(path.and_then(Path::parent), search),
            false => FolderLoader::new(search),
        });
        self.options.modules.iter().for_each(|(name, text)| loader.add(name, text));
        loader
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Engine").finish_non_exhaustive()
    }
}

fn refused(what: &str, cause: &io::Error) -> Error {
    Error::new(ErrorKind::System, format!("the system refused {what} for the script: {cause}"))
}
