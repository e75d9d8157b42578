//! The languages, and which front end each has.

use std::io;
use std::path::Path;

use super::{Compiled, Request, berry, neon, on_deep_stack, vetryx, vidi};
use crate::source::Sources;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Language {
    #[default]
    Vidi,
    Vetryx,
    Berry,
    Neon,
}

const EXTENSIONS: &[(&str, Language)] =
    &[("vidi", Language::Vidi), ("vx", Language::Vetryx), ("be", Language::Berry), ("neon", Language::Neon)];

impl Language {
    /// None if no language has the file's extension.
    pub fn of_file(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|&(_, language)| language)
    }

    /// Fails if the system refuses a stack for the work.
    pub fn compile(self, request: &Request, sources: &mut Sources) -> io::Result<Compiled> {
        on_deep_stack(|| match self {
            Self::Vidi => vidi::compile(request, sources),
            Self::Vetryx => vetryx::compile(request, sources),
            Self::Berry => berry::compile(request, sources),
            Self::Neon => neon::compile(request, sources),
        })
    }
}
