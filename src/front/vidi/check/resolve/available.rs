//! Lists the names that can be used at a point of the program, for suggestions and for an editor's completions.

use smol_str::SmolStr;

use super::lookup;
use crate::front::vidi::check::declare::library;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::scopes::{Binding, Entity, Generic, Query, ScopeId, Selection, Symbol, TypeName};
use crate::front::vidi::model::TypeId;
use crate::source::{Span, fold_case};

pub struct Completion {
    pub name: SmolStr,
    pub entity: Entity,
}

impl Binding<'_> {
    /// All that the name means, beginning with what it means when it stands alone.
    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        let routines = self.routines.iter().copied().map(Entity::Routine);
        self.variable.map(Entity::Variable).into_iter().chain(routines).chain(self.ty.map(Entity::Type))
    }
}

/// Where the entity's name is declared, unless it is built in.
pub fn declaration(env: &Environment, entity: Entity) -> Option<Span> {
    match entity {
        Entity::Variable(variable) => Some(env.model.variables[variable].span),
        Entity::Routine(routine) => Some(env.model.routines[routine].span),
        Entity::Type(TypeName::Class(class)) => Some(env.model.classes[class].span),
        Entity::Type(TypeName::Generic(Generic::Declared(generic))) => {
            Some(env.declarations.generics.classes[generic].0.head.name.span)
        }
        Entity::Type(_) => None,
    }
}

/// The names that can be used at `at` in the current scope: the members of `owner`, or the plain names if it is None.
pub fn available(env: &mut Environment, owner: Option<TypeId>, at: Span) -> Vec<Completion> {
    let mut symbols = match owner {
        Some(ty) => member_symbols(env, ty, at),
        None => scope_symbols(env, at),
    };
    symbols.sort_by(|&a, &b| env.scopes.spelling(a).cmp(env.scopes.spelling(b)));
    symbols.dedup();
    let found = symbols.into_iter().filter_map(|symbol| {
        let query = Query { symbol, at, is_lenient: false };
        let hit = match owner {
            Some(ty) => lookup::members(env, ty, query).into_iter().next(),
            None => lookup::first_hit(env, query),
        };
        let entity = hit?.binding.entities().next()?;
        let declared = declaration(env, entity).map(|span| env.sources.text(span));
        let spelling = env.scopes.spelling(symbol);
        Some(Completion {
            name: declared.filter(|it| fold_case(it) == fold_case(spelling)).map_or(spelling.clone(), SmolStr::new),
            entity,
        })
    });
    found.collect()
}

fn member_symbols(env: &mut Environment, ty: TypeId, at: Span) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for level in env.model.ancestry(ty).collect::<Vec<_>>() {
        if let Some(class) = library::class_with_members(env, level) {
            symbols.extend(symbols_in(env, env.declarations.classes[class].scope));
        }
    }
    for scope in lookup::extending_scopes(env, env.here.scope, at) {
        symbols.extend(env.scopes[scope].extenders.keys());
    }
    symbols
}

fn scope_symbols(env: &mut Environment, at: Span) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for scope in env.scopes.outward(env.here.scope).collect::<Vec<_>>() {
        match lookup::self_type(env, scope) {
            Some(ty) => symbols.extend(member_symbols(env, ty, at)),
            None => symbols.extend(symbols_in(env, scope)),
        }
        for import in env.scopes[scope].imports.clone() {
            symbols.extend(import.names.iter().map(|name| name.0));
            match import.selection {
                Selection::MembersOf(ty) => symbols.extend(member_symbols(env, ty, at)),
                _ => symbols.extend(symbols_in(env, import.module)),
            }
        }
    }
    symbols
}

fn symbols_in(env: &Environment, scope: ScopeId) -> Vec<Symbol> {
    let mut symbols: Vec<_> = env.scopes[scope].bindings.keys().copied().collect();
    if scope == ScopeId::SYSTEM {
        symbols.extend(env.library.unloaded.keys());
    }
    symbols
}
