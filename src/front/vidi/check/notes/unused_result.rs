//! `unused-result`: a statement such as `s.Trim` calls a function that does nothing but give its result.

use super::effects::Effects;
use super::{MainFile, call_of, named_variable, unconverted};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{ActionKind, Node, Term, TypeId, VariableRole};

pub(super) fn find(main: &MainFile) -> Vec<Diagnostic> {
    let (mut notes, mut effects) = (Vec::new(), Effects::new(main));
    for &(_, body) in &main.bodies {
        visit(Node::Body(body), &mut |term| {
            let Some((routine, arguments)) = call_of(term).filter(|_| term.ty != TypeId::VOID) else { return };
            let name = &main.model.routines[routine].name;
            if !effects.has_effect(routine) && !arguments.iter().any(|it| effects.is_function_with_effect(it)) {
                let message = format!("{name} only gives a result, and that is not used");
                let note = Diagnostic::new(Code::UnusedResult, term.span, message).label("this changes nothing");
                notes.push(note.help(help(main, term, arguments)));
            }
        });
    }
    notes
}

/// Visits the expressions that are statements. Those in the body of a `try` with a `catch` are left out, since a call
/// such as `s.AsInteger` may stand there to see whether it raises.
fn visit<'e>(node: Node<'e>, found: &mut dyn FnMut(&'e Term)) {
    match node {
        Node::Action(action) if let ActionKind::Evaluate(term) = &action.kind => found(term),
        Node::Action(action)
            if let ActionKind::Try(attempt) = &action.kind
                && !attempt.catches.is_empty() =>
        {
            let handlers = attempt.catches.iter().map(|catch| &catch.body).chain(&attempt.finally);
            handlers.for_each(|body| visit(Node::Body(body), found));
        }
        Node::Action(_) | Node::Body(_) => node.for_each_child(&mut |child| visit(child, found)),
        Node::Term(_) => {}
    }
}

fn help(main: &MainFile, call: &Term, arguments: &[Term]) -> String {
    // In a chain such as `s.Trim.Lowercase`, what was meant to change is the receiver of the first call.
    let mut subject = arguments.first();
    while let Some((_, inner)) = subject.and_then(|it| call_of(unconverted(it))) {
        subject = inner.first();
    }
    let is_assignable = |place: &&Term| {
        let is_fixed = named_variable(place).map(|it| &main.model.variables[it]).is_some_and(|variable| {
            variable.is_final || !matches!(variable.role, VariableRole::Declared | VariableRole::Out)
        });
        place.core().is_place() && !is_fixed && main.model.types.same(place.core().ty, call.ty)
    };
    match subject.filter(is_assignable) {
        Some(place) => format!("to keep it, write `{} := {}`", main.quote(place.span), main.quote(call.span)),
        None => format!("to keep it, write `result ::= {}`", main.quote(call.span)),
    }
}
