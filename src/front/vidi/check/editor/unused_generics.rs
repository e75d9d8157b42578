//! Indexes the generics that the program never uses. Generic code is checked only for the types that it is used with,
//! so an editor would know nothing about those. Each is specialised here for the widest types that it accepts.

use rustc_hash::FxHashSet;

use crate::front::vidi::check::agenda;
use crate::front::vidi::check::checker::Checker;
use crate::front::vidi::check::declare::{generics, routines};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::resolve::lookup;
use crate::front::vidi::check::state::declarations::{self, each_parameter, head_of};
use crate::front::vidi::check::state::scopes::{self, Generic, ScopeId, TypeMeaning};
use crate::front::vidi::model::{TypeId, TypeKind};
use crate::front::vidi::syntax::tree::ParameterGroup;
use crate::source::Span;

/// Adds the unused generics to the index. Their diagnostics are dropped, since what is wrong for the widest types need
/// not be wrong for real ones.
pub fn index_unused_generics(env: &mut Environment) {
    let mut tried = FxHashSet::default();
    // A generic that is nested in another is declared only once the outer one has been specialised.
    loop {
        let before = tried.len();
        specialise_unused_classes(env, &mut tried);
        declare_unused_extenders(env, &mut tried);
        require_unused_routines(env, &mut tried);
        if tried.len() == before {
            break;
        }
        agenda::finish(env);
    }
    env.report.take();
}

fn specialise_unused_classes(env: &mut Environment, tried: &mut FxHashSet<Span>) {
    let used: FxHashSet<_> = env.declarations.classes.values().filter_map(|class| class.generic).collect();
    for generic in env.declarations.generics.classes.keys().filter(|generic| !used.contains(generic)) {
        let (syntax, home) = env.declarations.generics.classes[generic];
        let span = syntax.head.name.span;
        if !env.library.holds(span) && tried.insert(span) {
            let arguments = widest_arguments(env, &syntax.parameters, home);
            Checker::new(env).specialise_class(Generic::Declared(generic), arguments, span);
        }
    }
}

fn declare_unused_extenders(env: &mut Environment, tried: &mut FxHashSet<Span>) {
    for scope in env.scopes.all() {
        let heads: Vec<_> = env.scopes[scope].extenders.values().flatten().filter_map(|it| head_of(it)).collect();
        for head in heads {
            if !env.library.holds(head.name.span)
                && let Some(TypeMeaning::Generic(generic)) = env.extended_type(scope, head)
                && tried.insert(head.extends[0].span)
            {
                let count = declarations::generic_parameters(&env.scopes, &env.declarations, generic)
                    .into_iter()
                    .filter(|&is_type| is_type)
                    .count();
                let ty = Checker::new(env).specialise_class(generic, vec![TypeId::SOMETHING; count], head.name.span);
                let query = env.query(&head.name);
                lookup::members_seen_from(env, scope, ty, query);
            }
        }
    }
}

fn require_unused_routines(env: &mut Environment, tried: &mut FxHashSet<Span>) {
    let routines = env.model.routines.iter().filter(|(_, data)| !data.is_library);
    let (used, unused): (Vec<_>, Vec<_>) = routines
        .map(|(routine, data)| (routine, data.span))
        .partition(|&(routine, _)| env.declarations.routines[routine].is_required);
    let used: FxHashSet<_> = used.into_iter().map(|(_, span)| span).collect();
    for (routine, span) in unused.into_iter().filter(|(_, span)| !used.contains(span)) {
        let source = env.declarations.routines[routine].clone();
        let Some((syntax, home)) = source.syntax.zip(source.home).filter(|_| tried.insert(span)) else { continue };
        let routine = if source.is_template {
            let arguments = widest_arguments(env, &syntax.signature.parameters, home);
            generics::specialise_routine(env, routine, arguments.into_iter().map(Some).collect(), span)
        } else {
            Some(routine)
        };
        routine.into_iter().for_each(|routine| routines::require(env, routine, span));
    }
}

/// `Base` for each `Type(Base)` parameter, and `SomeThing` for each plain `Type`.
fn widest_arguments<'a>(env: &mut Environment<'a>, groups: &'a [ParameterGroup], home: ScopeId) -> Vec<TypeId> {
    let groups: Vec<_> =
        each_parameter(groups).map(|it| it.1).filter(|it| scopes::is_type_parameter(&env.scopes, it)).collect();
    let bounds = groups.into_iter().map(|group| {
        let ty = env.within(home, |env| Checker::new(env).resolve_type(&group.ty));
        if let TypeKind::Meta(bound) = env.model.types.kind(ty) { bound } else { TypeId::SOMETHING }
    });
    bounds.collect()
}
