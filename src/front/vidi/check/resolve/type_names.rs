//! Finds the type that a name, or a path of names, stands for.

use std::ops::ControlFlow;

use super::lookup::{self, Hit};
use super::{members, unknown};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::blueprint::{Blueprint, Making};
use crate::front::vidi::check::state::declarations;
use crate::front::vidi::check::state::scopes::{Generic, ScopeId, TypeMeaning, TypeName};
use crate::front::vidi::model::{Term, TypeId, TypeKind, VariableId};
use crate::front::vidi::syntax::tree::{Head, Name};
use crate::source::Span;

/// The start of a type that is being read from left to right.
pub enum Partial<'a> {
    Type(Blueprint<'a>),
    /// A generic that still needs its arguments, and the instance that it was reached through.
    Generic(Generic, Option<Box<Term>>),
    /// An instance, which a nested class may follow.
    Instance(Term),
}

pub fn resolve_extended_type(env: &mut Environment, scope: ScopeId, head: &Head) -> Option<TypeMeaning> {
    env.within(scope, |env| type_at_path(env, &head.extends))
}

/// Ends the reading of a type. A generic without its arguments is reported.
pub fn complete<'a>(env: &mut Environment<'a>, partial: Partial<'a>, span: Span) -> Blueprint<'a> {
    match partial {
        Partial::Type(blueprint) => blueprint,
        Partial::Generic(generic, _) => Blueprint::plain(missing_type_arguments(env, generic, span).ty, span),
        Partial::Instance(_) => Blueprint::plain(TypeId::ERROR, span),
    }
}

pub fn missing_type_arguments(env: &mut Environment, generic: Generic, span: Span) -> Term {
    let message = format!("{} needs its type arguments", env.quote(span));
    env.fail(
        Diagnostic::new(Code::WrongArguments, span, message)
            .help(format!("write it as {}", declarations::generic_head(&env.declarations, generic))),
    )
}

/// Finds the nearest type of that name, or a `Type` variable. Other meanings are passed over, but if there is no type
/// and `is_qualifier` says that a dot follows, an instance will do.
pub fn type_named<'a>(env: &mut Environment<'a>, name: &Name, is_qualifier: bool) -> Partial<'a> {
    env.index.record_lookup(name, env.here.scope, None);
    let query = env.query(name);
    let mut instance = None;
    let found = lookup::search(env, query, |env, hit| {
        if let Some(found) = hit.binding.ty {
            env.note_type(found, name.span, hit.binding.declared);
            return ControlFlow::Break(partial(env, found, name.span));
        }
        let Some(variable) = hit.binding.variable.filter(|&it| !declarations::is_being_typed(&env.declarations, it))
        else {
            return ControlFlow::Continue(());
        };
        let ty = env.variable_type(variable, name.span);
        match env.model.types.kind(ty) {
            TypeKind::Meta(bound) => {
                return ControlFlow::Break(type_in_variable(env, &hit, variable, bound, name.span));
            }
            TypeKind::Error => return ControlFlow::Break(Partial::Type(Blueprint::plain(ty, name.span))),
            _ => _ = instance.get_or_insert((hit, variable)),
        }
        ControlFlow::Continue(())
    });
    found.unwrap_or_else(|| match instance.filter(|_| is_qualifier) {
        Some((hit, variable)) => Partial::Instance(members::variable_term(env, &hit, variable, name.span)),
        None => {
            unknown::report_unknown_type(env, name);
            Partial::Type(Blueprint::plain(TypeId::ERROR, name.span))
        }
    })
}

fn type_in_variable<'a>(
    env: &mut Environment<'a>,
    hit: &Hit<'a>,
    variable: VariableId,
    bound: TypeId,
    span: Span,
) -> Partial<'a> {
    let value = members::variable_term(env, hit, variable, span);
    Partial::Type(match env.here.facts.known_type(&value) {
        Some(ty) => Blueprint::plain(ty, span),
        None => Blueprint { making: Making::FromVariable(Box::new(value)), ..Blueprint::plain(bound, span) },
    })
}

fn partial<'a>(env: &mut Environment<'a>, name: TypeName, span: Span) -> Partial<'a> {
    match lookup::meaning_of(env, name, span) {
        TypeMeaning::Type(ty) => Partial::Type(Blueprint::plain(ty, span)),
        TypeMeaning::Generic(generic) => Partial::Generic(generic, None),
    }
}

pub fn nested_type<'a>(env: &mut Environment<'a>, owner: TypeId, name: &Name, instance: Option<Term>) -> Partial<'a> {
    let hit = members::qualified_members(env, owner, name).1.into_iter().find(|hit| hit.binding.ty.is_some());
    let Some((found, declared)) = hit.and_then(|hit| Some((hit.binding.ty?, hit.binding.declared))) else {
        unknown::report_unknown_member_as(env, Code::UnknownType, owner, name);
        return Partial::Type(Blueprint::plain(TypeId::ERROR, name.span));
    };
    env.note_type(found, name.span, declared);
    match partial(env, found, name.span) {
        Partial::Type(blueprint) => Partial::Type(Blueprint { outer: instance.map(Box::new), ..blueprint }),
        Partial::Generic(generic, _) => Partial::Generic(generic, instance.map(Box::new)),
        other => other,
    }
}

/// The type that an extender's head names.
fn type_at_path(env: &mut Environment, path: &[Name]) -> Option<TypeMeaning> {
    let mut partial = type_named(env, path.first()?, false);
    for name in &path[1..] {
        let owner = complete(env, partial, path[0].span).ty;
        partial = nested_type(env, owner, name, None);
    }
    match partial {
        Partial::Type(blueprint) => Some(TypeMeaning::Type(blueprint.ty)),
        Partial::Generic(generic, _) => Some(TypeMeaning::Generic(generic)),
        Partial::Instance(_) => None,
    }
}
