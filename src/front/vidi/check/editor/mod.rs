//! What an editor asks about a checked program: where each name is used, what it is, and which names fit at a point.

mod unused_generics;

pub use self::unused_generics::index_unused_generics;

use rustc_hash::FxHashMap;

use super::environment::Environment;
use crate::front::vidi::check::resolve::available::{self, Completion};
use crate::front::vidi::check::resolve::overloads;
use crate::front::vidi::check::state::declarations;
use crate::front::vidi::check::state::index::{Lookup, Occurrence};
use crate::front::vidi::check::state::scopes::{Entity, TypeName};
use crate::front::vidi::syntax::tree::Statement;
use crate::source::Span;

/// The names that are written in the program, in source order. A name in generic code is listed once for each
/// declaration that it reaches. A call that fits no overload refers to the nearest one.
pub fn occurrences(env: &Environment) -> Vec<Occurrence> {
    let is_written = |occurrence: &Occurrence| is_written(env, occurrence.span, occurrence.entity);
    let mut found: Vec<_> = env.index.occurrences.iter().copied().filter(is_written).collect();
    found.sort_by_key(|occurrence| (occurrence.span, occurrence.declared));
    let mut undecided = FxHashMap::default();
    for &(span, entity) in &env.index.candidates {
        if found.binary_search_by_key(&span, |occurrence| occurrence.span).is_err() {
            let declared = available::declaration(env, entity).unwrap_or_default();
            undecided.entry(span).or_insert(Occurrence { span, declared, entity });
        }
    }
    found.extend(undecided.into_values().filter(is_written));
    found.sort_by_key(|occurrence| occurrence.span);
    found.dedup_by_key(|occurrence| (occurrence.span, occurrence.declared));
    found
}

/// Whether the user wrote the name at `span`, as opposed to the library or the checker itself.
fn is_written(env: &Environment, span: Span, entity: Entity) -> bool {
    let Some(text) = written_at(env, span).filter(|text| !text.is_empty() && !env.library.holds(span)) else {
        return false;
    };
    match entity {
        Entity::Variable(variable) => is_same_name(env, text, &env.model.variables[variable].name),
        Entity::Routine(routine) => is_same_name(env, text, &env.model.routines[routine].name),
        Entity::Type(_) => true,
    }
}

fn written_at<'e>(env: &'e Environment, span: Span) -> Option<&'e str> {
    env.sources.file(span.file).text.get(span.range())
}

pub fn is_same_name(env: &Environment, one: &str, other: &str) -> bool {
    env.scopes.spells(one, other)
        || !(one.is_ascii() && other.is_ascii()) && env.scopes.folded(one) == env.scopes.folded(other)
}

pub fn is_in_library(env: &Environment, span: Span) -> bool {
    env.library.holds(span)
}

/// The statements of the latest main file.
pub fn top_level<'a>(env: &Environment<'a>) -> &'a [Statement] {
    env.scopes[env.modules.outer].statements
}

/// Pairs of declarations of `name` that belong together: those that share it in one scope (overloads, forward
/// declarations, the parts of a property), and a method with one that it overrides or stands in for.
pub fn related_declarations(env: &mut Environment, name: &str) -> Vec<(Span, Span)> {
    let symbol = env.scopes.symbol(name);
    let routines = &env.model.routines;
    let mut pairs = Vec::new();
    for (routine, data) in routines.iter().filter(|(_, data)| is_same_name(env, &data.name, name)) {
        let home = env.declarations.routines[routine].home;
        let binding = home.and_then(|home| env.scopes[home].bindings.get(&symbol));
        let first = binding.and_then(|binding| binding.routines.first().copied());
        let others = first.into_iter().chain(data.overrides).map(|other| routines[other].span);
        pairs.extend(others.chain(binding.and_then(|binding| binding.declared)).map(|other| (data.span, other)));
    }
    let fitted = env.model.soft_methods.chunks_exact(2).map(|pair| (&routines[pair[0]], &routines[pair[1]]));
    pairs.extend(fitted.filter(|pair| is_same_name(env, &pair.0.name, name)).map(|pair| (pair.0.span, pair.1.span)));
    pairs
}

/// Every overload that the name at `span` could call, nearest first.
pub fn candidates(env: &Environment, span: Span) -> impl Iterator<Item = Entity> {
    env.index.candidates.iter().filter(move |candidate| candidate.0 == span).map(|candidate| candidate.1)
}

/// The entity as its declaration would read, with every type spelt out.
pub fn describe(env: &mut Environment, entity: Entity) -> String {
    match entity {
        Entity::Variable(variable) => {
            let ty = env.variable_type(variable, Span::default());
            format!("{} : {}", env.model.variables[variable].name, env.type_name(ty))
        }
        Entity::Routine(routine) => overloads::declared_head(env, routine),
        Entity::Type(TypeName::Generic(generic)) => declarations::generic_head(&env.declarations, generic),
        Entity::Type(TypeName::Alias(ty)) => env.type_name(ty),
        Entity::Type(TypeName::Class(class)) => {
            let class = &env.model.classes[class];
            let base = class.base.map(|base| format!(" is {}", env.type_name(base)));
            format!("{}{}", env.type_name(class.ty), base.unwrap_or_default())
        }
    }
}

/// The name with the parameters that a call of it fills, if it can be called.
pub fn describe_call(env: &mut Environment, entity: Entity) -> Option<String> {
    match entity {
        Entity::Variable(variable) => {
            let ty = env.variable_type(variable, Span::default());
            env.model.function(ty)?;
            Some(format!("{}{}", env.model.variables[variable].name, env.type_name(env.model.underlying(ty))))
        }
        Entity::Type(TypeName::Class(class)) => {
            env.resolve_class(class);
            env.model.initialiser_of(env.model.classes[class].ty).map(|routine| env.model.routine_head(routine))
        }
        Entity::Type(TypeName::Alias(_)) => None,
        Entity::Routine(_) | Entity::Type(TypeName::Generic(_)) => Some(describe(env, entity)),
    }
}

/// What could be written in place of the name that touches `at`, or at the top level if none does.
pub fn completions(env: &mut Environment, at: Span) -> Vec<Completion> {
    let found = completions_of_name(env, at, true).or_else(|| completions_of_name(env, at, false));
    found.unwrap_or_else(|| env.within(env.modules.outer, |env| available::available(env, None, at)))
}

/// What could be written in place of the name that touches `at`, if there is one. `is_member` says whether to look for
/// a name after a dot, or for a plain name.
pub fn completions_of_name(env: &mut Environment, at: Span, is_member: bool) -> Option<Vec<Completion>> {
    let is_wanted = |Lookup { name, owner, .. }: &&Lookup| {
        let touches = name.span.file == at.file && name.span.start <= at.start && at.start <= name.span.end;
        touches && owner.is_some() == is_member && written_at(env, name.span) == Some(&name.text)
    };
    let Lookup { name, scope, owner } = env.index.lookups.iter().rfind(is_wanted)?.clone();
    Some(env.within(scope, |env| available::available(env, owner, name.span)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::vidi::check::testing::with_checked;

    #[test]
    fn a_name_that_the_checker_wrote_itself_is_no_occurrence() {
        with_checked("items : Integer[]\nitems += 1", |env| {
            let written: Vec<_> = occurrences(env).iter().map(|it| env.sources.text(it.span)).collect();
            assert_eq!(written, ["items", "Integer", "items"]);
        });
    }

    #[test]
    fn a_call_refers_to_the_overload_that_it_chose() {
        with_checked("F(A : Text) : Text { A }\nF(A : Float) : Float { A }\nF(1.5)", |env| {
            let call = occurrences(env).pop().unwrap();
            assert_eq!(describe(env, call.entity), "F(A : Float) : Float");
            assert_eq!(candidates(env, call.span).count(), 2);
        });
    }

    #[test]
    fn a_hidden_member_is_not_offered_outside_its_class() {
        let text = "Safe { hidden Code : Integer; Open : Boolean }\ns : Safe\nx ::= s.Op";
        with_checked(text, |env| {
            let at = Span::new(Default::default(), text.len()..text.len());
            let names: Vec<_> = completions(env, at).into_iter().map(|found| found.name).collect();
            assert!(names.contains(&"Open".into()) && !names.contains(&"Code".into()), "{names:?}");
        });
    }
}
