//! Flow analysis: the errors and warnings that depend on the flow of control through a checked routine.
//!
//! Vidi has only structured control flow, so each analysis walks the typed tree and needs no control-flow graph.

mod outs;
mod reach;
mod stores;

use vidi_runtime::stubs;

use super::model::{Callee, Intrinsic, Model, RoutineId, Term, TermKind};
use crate::diagnostic::Diagnostic;

pub fn check(model: &Model, routine: RoutineId) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    if let Some(body) = model.routines[routine].body() {
        reach::check(model, routine, body, &mut diagnostics);
        outs::check(model, routine, body, &mut diagnostics);
        stores::check(model, routine, body, &mut diagnostics);
    }
    diagnostics
}

/// Whether the term raises or ends the program, and so never finishes.
pub fn never_returns(model: &Model, term: &Term) -> bool {
    match &term.kind {
        TermKind::Sequence(_, last) => never_returns(model, last),
        TermKind::Call(Callee::Stub(stub), _) => *stub == &stubs::RAISE,
        &TermKind::Call(Callee::Direct(routine), _) => {
            model.routines[routine].intrinsic == Some(Intrinsic::NeverReturns)
        }
        _ => false,
    }
}
