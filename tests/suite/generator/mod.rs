//! Makes programs out of any bytes, and runs them in every tier. The `codegen` and `mutate` fuzz targets share this
//! module.
//!
//! A generated program is valid and ends: every loop has a known greatest number of iterations, nothing calls what is
//! declared after it, and arrays and texts have a greatest length. Run-time errors are welcome, and most are caught
//! and printed. A mutated program comes with no such promise.

mod agreement;
mod berry;
mod choices;
mod mutation;
mod neon;
mod page;
mod vidi;

use std::fmt;

pub use self::agreement::{assert_one_tier_agrees, assert_tiers_agree, assert_tiers_agree_if_accepted};
use self::choices::Choices;
pub use self::choices::noise;
pub use self::mutation::{mutant, mutate};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Vidi,
    Berry,
    Neon,
    Vetryx,
}

impl Language {
    const ALL: [Self; 4] = [Self::Vidi, Self::Berry, Self::Neon, Self::Vetryx];

    fn extension(self) -> &'static str {
        match self {
            Self::Vidi => "vidi",
            Self::Berry => "be",
            Self::Neon => "neon",
            Self::Vetryx => "vx",
        }
    }

    fn comment_marker(self) -> &'static str {
        match self {
            Self::Vidi => "//",
            Self::Berry | Self::Vetryx => "#",
            Self::Neon => "--",
        }
    }

    /// The comment that opens a printed program and says which language it is in.
    fn heading(self) -> String {
        format!("{} main.{}\n", self.comment_marker(), self.extension())
    }
}

/// The name of the one module that a generated Vidi program may import.
const MODULE: &str = "Model";

#[derive(Clone)]
pub struct Program {
    pub language: Language,
    pub text: String,
    /// The text of [`MODULE`].
    pub module: Option<String>,
}

impl Program {
    fn new(language: Language, text: String) -> Self {
        Self { language, text, module: None }
    }

    /// Reads back a program from what it prints as.
    pub fn read(printed: &[u8]) -> Option<Self> {
        let printed = str::from_utf8(printed).ok()?;
        let split = printed.split_once(&format!("// {MODULE}.vidi\n"));
        let (text, module) = split.map_or((printed, None), |(text, module)| (text, Some(module.to_owned())));
        let read_as = |language: Language| Some((language, text.strip_prefix(&language.heading())?.to_owned()));
        Language::ALL.into_iter().find_map(read_as).map(|(language, text)| Self { language, text, module })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", self.language.heading(), self.text)?;
        self.module.iter().try_for_each(|module| write!(out, "// {MODULE}.vidi\n{module}"))
    }
}

/// The program that these bytes stand for. Few are in Berry, whose programs take the longest to compile.
pub fn program(bytes: &[u8]) -> Program {
    let mut choices = Choices::new(bytes);
    match choices.below(16) {
        6 => berry::program(choices),
        7 | 15 => neon::program(choices),
        _ => vidi::program(choices),
    }
}
