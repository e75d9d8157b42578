//! Which names can be used at a place: for suggestions, and for an editor's completions.

use smol_str::SmolStr;

use super::Checker;
use super::generics::Generic;
use super::library::declared_name;
use super::scopes::{Binding, ScopeId, Selection, Symbol, TypeName};
use crate::front::vidi::model::{RoutineId, TypeId, VariableId};
use crate::source::{Span, fold_case};

/// What a name stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Entity {
    Variable(VariableId),
    Routine(RoutineId),
    Type(TypeName),
}

impl From<TypeName> for Entity {
    fn from(name: TypeName) -> Self {
        Self::Type(name)
    }
}

pub struct Completion {
    pub name: SmolStr,
    pub entity: Entity,
}

impl<'a> Checker<'a> {
    /// Where the entity's name is declared, unless it is built in.
    pub fn declaration(&self, entity: Entity) -> Option<Span> {
        match entity {
            Entity::Variable(variable) => Some(self.model.variables[variable].span),
            Entity::Routine(routine) => Some(self.model.routines[routine].span),
            Entity::Type(TypeName::Class(class)) => Some(self.model.classes[class].span),
            Entity::Type(TypeName::Generic(Generic::Declared(generic))) => {
                Some(self.declarations.generics.classes[generic].0.head.name.span)
            }
            Entity::Type(_) => None,
        }
    }

    /// The members of `owner`, or without one the plain names, that can be used at a place in the current scope.
    pub(super) fn available(&mut self, owner: Option<TypeId>, at: Span) -> Vec<Completion> {
        let mut symbols = match owner {
            Some(ty) => self.member_symbols(ty, at),
            None => self.scope_symbols(at),
        };
        symbols.sort_by(|&a, &b| self.scopes.spelling(a).cmp(self.scopes.spelling(b)));
        symbols.dedup();
        let found = symbols.into_iter().filter_map(|symbol| {
            let query = super::lookup::Query { symbol, at, is_lenient: false };
            let hit = match owner {
                Some(ty) => self.members(ty, query).into_iter().next(),
                None => self.first_hit(query),
            };
            let entity = hit?.binding.entities().next()?;
            let declared = self.declaration(entity).map(|span| self.sources.text(span));
            let spelling = self.scopes.spelling(symbol);
            Some(Completion {
                name: declared.filter(|it| fold_case(it) == fold_case(spelling)).map_or(spelling.clone(), SmolStr::new),
                entity,
            })
        });
        found.collect()
    }

    fn member_symbols(&mut self, ty: TypeId, at: Span) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        for level in self.model.ancestry(ty).collect::<Vec<_>>() {
            if let Some(class) = self.class_with_members(level) {
                symbols.extend(self.symbols_in(self.declarations.classes[class].scope));
            }
        }
        for scope in self.extending_scopes(self.here.scope, at) {
            symbols.extend(self.scopes[scope].extenders.keys());
        }
        symbols
    }

    fn scope_symbols(&mut self, at: Span) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        for scope in self.scopes.outward(self.here.scope).collect::<Vec<_>>() {
            match self.self_type(scope) {
                Some(ty) => symbols.extend(self.member_symbols(ty, at)),
                None => symbols.extend(self.symbols_in(scope)),
            }
            for import in self.scopes[scope].imports.clone() {
                symbols.extend(import.names.iter().map(|name| name.0));
                match import.selection {
                    Selection::MembersOf(ty) => symbols.extend(self.member_symbols(ty, at)),
                    _ => symbols.extend(self.symbols_in(import.module)),
                }
            }
        }
        symbols
    }

    fn symbols_in(&mut self, scope: ScopeId) -> Vec<Symbol> {
        let mut symbols: Vec<_> = self.scopes[scope].bindings.keys().copied().collect();
        for group in self.unloaded_names().filter(|_| scope == ScopeId::SYSTEM).collect::<Vec<_>>() {
            let members =
                group.members.iter().filter(|_| group.name.is_empty()).map(|member| declared_name(member.declaration));
            symbols.extend(members.chain([group.name]).map(|name| self.scopes.symbol(name)));
        }
        symbols
    }
}

impl Binding<'_> {
    /// All that the name means, beginning with what it means when it stands alone.
    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        let routines = self.routines.iter().copied().map(Entity::Routine);
        self.variable.map(Entity::Variable).into_iter().chain(routines).chain(self.ty.map(Entity::Type))
    }
}
