//! `hidden-by-case`: a name is spelt just like one declaration, but refers to a nearer one that differs only in case.
//!
//! The note stands at the use. Hiding alone is harmless and common, as in `point : Point`.

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::resolve::{hiding, lookup};
use crate::front::vidi::check::state::note_sites::Respelling;
use crate::front::vidi::check::state::scopes::ScopeKind;
use crate::front::vidi::syntax::tree::{ExpressionKind, Name};
use crate::source::{FileId, Span};

pub(super) fn find(env: &mut Environment, file: FileId) -> Vec<Diagnostic> {
    let uses = std::mem::take(&mut env.note_sites.respellings).into_iter().filter(|it| it.span.file == file);
    uses.filter_map(|it| env.within(it.scope, |env| note(env, it))).collect()
}

fn note(env: &mut Environment, Respelling { span, declared, .. }: Respelling) -> Option<Diagnostic> {
    let name = Name { text: env.sources.text(span).into(), span };
    let (meant, help) = match hiding::hidden_by_case(env, &name) {
        Some(hidden) if hidden.is_reached_anyway => return None,
        Some(hidden) => (hidden.declared, hidden.advice(env)),
        None => (hidden_class_parameter(env, &name)?, "give one of the two another name".to_owned()),
    };
    let nearer = env.sources.text(declared);
    let message = format!("names ignore case, so {} means {nearer} here", name.text);
    let note = env.citing(Diagnostic::new(Code::HiddenByCase, span, message), declared, "it means this");
    Some(env.citing(note, meant, "and not this").help(help))
}

/// The class parameter that is spelt like the name, if a member of the same class hides it. A field that only keeps the
/// parameter's value does as well as the parameter.
fn hidden_class_parameter(env: &mut Environment, name: &Name) -> Option<Span> {
    let query = env.query(name);
    let hit = lookup::first_hit(env, query)?;
    let ScopeKind::Class(class) = env.scopes[hit.scope].kind else { return None };
    let is_copy = hit.binding.variable.is_some_and(|field| {
        let value =
            env.declarations.variables[field].group.and_then(|it| env.declarations.groups[it].syntax.value.as_ref());
        let is_parameter = value.is_some_and(|it| matches!(&it.kind, ExpressionKind::Name(it) if it.text == name.text));
        is_parameter && !env.model.variables[field].is_reassigned
    });
    let mut parameters = env.model.classes[class].parameters.iter().map(|&it| &env.model.variables[it]);
    parameters.find(|parameter| parameter.name == name.text && !is_copy).map(|parameter| parameter.span)
}
