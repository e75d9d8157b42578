//! `vidi explain`: says what a diagnostic's code means.

use clap::Args;

use super::Outcome;
use super::report::{self, Status};
use crate::diagnostic::Code;
use crate::tools::explain::{code_named, exception_page, explanation, nearest_code};
use crate::{Error, ErrorKind};

#[derive(Args)]
pub struct Arguments {
    /// The code, such as `out-of-range` or `Overflow`; without one, the checker's are listed
    code: Option<String>,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let title = |code: Code| format!("{}[{}]\n", code.severity().name(), code.name());
    let text = match &arguments.code {
        None => Code::ALL.iter().copied().map(title).collect(),
        Some(name) => match code_named(name) {
            Some(code) => format!("{}\n{}\n", title(code), explanation(code)),
            None => exception_page(name).ok_or_else(|| unknown(name))?,
        },
    };
    report::output(&text)?;
    Ok(Status::SUCCESS)
}

fn unknown(name: &str) -> Error {
    let advice = match nearest_code(name) {
        Some(code) => format!("did you mean `{}`?", code.name()),
        None => "`vidi explain` lists them all".to_owned(),
    };
    Error::new(ErrorKind::Mismatch, format!("no diagnostic has the code `{name}`; {advice}"))
}
