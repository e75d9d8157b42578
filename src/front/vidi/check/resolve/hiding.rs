//! Finds the declaration that a name would mean, if a nearer one in another case did not hide it.

use std::ops::ControlFlow;

use super::lookup::{self, Hit};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::Access;
use crate::front::vidi::check::state::note_sites::Respelling;
use crate::front::vidi::check::state::scopes::{ScopeId, TypeName};
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

/// A declaration that is spelt just like a use, and that the use does not reach.
pub struct Hidden {
    pub declared: Span,
    /// The nearer declaration, which the use refers to.
    pub nearer: Span,
    /// How to write the use so that it reaches the declaration, if there is a way.
    qualified: Option<String>,
    /// Whether the use works as meant all the same: it is a call, and overloads are weighed together, or it names a
    /// class, and the nearer variable is an instance of that class.
    pub is_reached_anyway: bool,
}

impl Hidden {
    pub fn advice(&self, env: &Environment) -> String {
        match &self.qualified {
            Some(qualified) => format!("write `{qualified}`, or give {} another name", env.sources.text(self.nearer)),
            None => "give one of the two another name".to_owned(),
        }
    }
}

pub fn hidden_by_case(env: &mut Environment, name: &Name) -> Option<Hidden> {
    let query = env.query(name);
    let is_spelt_alike =
        |env: &Environment, hit: &Hit| declarations(env, hit).any(|it| env.sources.text(it) == name.text);
    let first = lookup::first_hit(env, query).filter(|hit| !is_spelt_alike(env, hit))?;
    let hit = lookup::search(env, query, |env, hit| match is_spelt_alike(env, &hit) {
        true => ControlFlow::Break(hit),
        false => ControlFlow::Continue(()),
    })?;
    let is_instance = match (first.binding.variable, hit.binding.ty) {
        (Some(variable), Some(TypeName::Class(class))) => {
            env.model.class_of(env.model.variables[variable].ty) == Some(class)
        }
        _ => false,
    };
    let is_overloaded = !first.binding.routines.is_empty() && hit.binding.variable.is_none();
    let qualifier = match hit.access {
        Access::Through(scope) if lookup::enclosing_type_scope(env) == Some(scope) && first.access != hit.access => {
            Some("Self")
        }
        _ => (hit.scope == ScopeId::SYSTEM).then_some("sys"),
    };
    Some(Hidden {
        declared: declarations(env, &hit).next()?,
        nearer: declarations(env, &first).next()?,
        qualified: qualifier.map(|qualifier| format!("{qualifier}.{}", name.text)),
        is_reached_anyway: is_instance || is_overloaded,
    })
}

/// Keeps a use for the note `hidden-by-case`, if it is spelt unlike the declaration that it has found.
pub fn record_if_respelt(env: &mut Environment, name: &Name, hit: &Hit) {
    if env.note_sites.is_enabled
        && declarations(env, hit).all(|it| env.sources.text(it) != name.text)
        && let Some(declared) = { declarations(env, hit).next() }
    {
        env.note_sites.respellings.push(Respelling { span: name.span, scope: env.here.scope, declared });
    }
}

/// The names, as they are written, of the declarations that the hit has found.
fn declarations<'e>(env: &'e Environment, hit: &'e Hit) -> impl Iterator<Item = Span> + 'e {
    let routines = &env.model.routines;
    hit.binding.declared.into_iter().chain(hit.binding.routines.iter().map(move |&routine| routines[routine].span))
}
