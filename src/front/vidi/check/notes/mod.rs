//! The notes: reports of code that is legal, but probably not what was meant. Each has a file of its own.
//!
//! They are looked for after the check, in a main file without errors, and only if they will be shown. A note needs
//! evidence of a mistake, and not just the chance of one, since a note that is often wrong teaches users to pass over all
//! of them.

mod effects;
mod exact_quotient;
mod hidden_by_case;
mod identity_lookup;
mod lower_bounds;
mod may_be_backwards;
mod misleading_indentation;
mod phantom_instance;
mod plain_literal;
mod shared_final;
mod unused_result;

use super::environment::Environment;
use super::state::report;
use crate::diagnostic::Diagnostic;
use crate::front::vidi::model::{Body, Callee, Model, Node, Routine, RoutineId, Term, TermKind, VariableId};
use crate::source::{FileId, Span};

pub fn report(env: &mut Environment, file: FileId) {
    if !env.note_sites.is_enabled || env.report.has_errors {
        return;
    }
    let mut notes = plain_literal::find(env, file);
    notes.extend(hidden_by_case::find(env, file));
    let bodies = env.model.routines.iter().filter(|(_, routine)| routine.span.file == file);
    let bodies = bodies.filter_map(|(id, routine)| Some((id, routine.body()?))).collect();
    let main = MainFile { env, model: &env.model, file, bodies };
    let finders: [fn(&MainFile) -> Vec<Diagnostic>; _] = [
        misleading_indentation::find,
        unused_result::find,
        identity_lookup::find,
        exact_quotient::find,
        phantom_instance::find,
        shared_final::find,
        may_be_backwards::find,
    ];
    notes.extend(finders.iter().flat_map(|find| find(&main)));
    notes.into_iter().for_each(|note| env.report.push(note));
}

/// The checked file that gets the notes.
struct MainFile<'e, 'a> {
    env: &'e Environment<'a>,
    model: &'e Model,
    file: FileId,
    bodies: Vec<(RoutineId, &'e Body)>,
}

impl<'e> MainFile<'e, '_> {
    /// Visits every node of every body, with the routine that it belongs to.
    fn walk(&self, mut visit: impl FnMut(RoutineId, Node<'e>)) {
        for &(routine, body) in &self.bodies {
            Node::Body(body).walk(&mut |node| visit(routine, node));
        }
    }

    fn text(&self, span: Span) -> &'e str {
        self.env.sources.text(span)
    }

    fn quote(&self, span: Span) -> &'e str {
        report::quote(&self.env.sources, span)
    }

    /// The member of `sys` that the term calls, and its arguments.
    fn library_call(&self, term: &'e Term) -> Option<(&'e Routine, &'e [Term])> {
        let (routine, arguments) = call_of(term)?;
        Some((&self.model.routines[routine], arguments)).filter(|(routine, _)| routine.is_library)
    }
}

/// The routine that the term calls by name, and its arguments, of which the receiver is the first.
fn call_of(term: &Term) -> Option<(RoutineId, &[Term])> {
    match &term.kind {
        TermKind::Call(Callee::Direct(routine) | Callee::Virtual(routine), arguments) => Some((*routine, arguments)),
        _ => None,
    }
}

/// The term under all its conversions.
fn unconverted(term: &Term) -> &Term {
    if let TermKind::Convert(_, inner) = &term.kind { unconverted(inner) } else { term }
}

/// The variable or the field that the term names.
fn named_variable(term: &Term) -> Option<VariableId> {
    match unconverted(term).kind {
        TermKind::Variable(variable) | TermKind::Field(_, variable) => Some(variable),
        _ => None,
    }
}
