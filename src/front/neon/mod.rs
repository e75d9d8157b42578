//! The front end for Neon: `syntax` parses, `check` resolves names and types, and `lower` emits the IR.

mod check;
mod lower;
mod syntax;
#[cfg(test)]
mod tests;
mod typed;
mod types;

use super::{Compiled, Request};
use crate::source::Sources;

pub fn compile(request: &Request, sources: &mut Sources) -> Compiled {
    let text = &sources.file(request.file).text;
    let tree = syntax::parse(request.file, text).map_err(|error| vec![error]);
    match tree.and_then(|tree| check::check(request.file, text, &tree)) {
        Ok(module) => {
            Compiled { program: request.wants_program().then(|| lower::lower(&module)), diagnostics: Vec::new() }
        }
        Err(diagnostics) => Compiled { program: None, diagnostics },
    }
}
