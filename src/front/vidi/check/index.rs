//! What an editor asks about: where each name is used, what it is, and which names fit at a place.

use smol_str::SmolStr;

use super::Checker;
use super::generics::Generic;
use super::library::declared_name;
use super::scopes::{Binding, ScopeId, Selection, Symbol, TypeName};
use crate::front::vidi::model::{RoutineId, TypeId, VariableId};
use crate::source::Span;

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

/// A name in the source. At a declaration, `span` and `declared` are equal.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub span: Span,
    /// The default span for what is built in.
    pub declared: Span,
    pub entity: Entity,
}

#[derive(Clone, Default)]
pub struct Index {
    pub is_enabled: bool,
    /// In no order. Generic code has an entry for each specialisation.
    pub occurrences: Vec<Occurrence>,
    /// Each name that was looked up, its scope, and the type before its dot.
    lookups: Vec<(Span, ScopeId, Option<TypeId>)>,
}

impl Index {
    pub(super) fn record(&mut self, span: Span, declared: Span, entity: Entity) {
        self.occurrences.extend(self.is_enabled.then_some(Occurrence { span, declared, entity }));
    }

    pub(super) fn record_name(&mut self, span: Span, scope: ScopeId) {
        self.lookups.extend(self.is_enabled.then_some((span, scope, None)));
    }

    pub(super) fn record_member(&mut self, span: Span, owner: TypeId, scope: ScopeId) {
        self.lookups.extend(self.is_enabled.then_some((span, scope, Some(owner))));
    }
}

pub struct Completion {
    pub name: SmolStr,
    pub entity: Entity,
}

impl<'a> Checker<'a> {
    /// The entity as its declaration would read, with every type spelt out.
    pub fn describe(&mut self, entity: Entity) -> String {
        match entity {
            Entity::Variable(variable) => {
                let ty = self.variable_type(variable, Span::default());
                format!("{} : {}", self.model.variables[variable].name, self.type_name(ty))
            }
            Entity::Routine(routine) => self.declared_head(routine),
            Entity::Type(TypeName::Generic(generic)) => self.generic_head(generic),
            Entity::Type(TypeName::Alias(ty)) => self.type_name(ty),
            Entity::Type(TypeName::Class(class)) => {
                let class = &self.model.classes[class];
                let base = class.base.map(|base| format!(" is {}", self.type_name(base)));
                format!("{}{}", self.type_name(class.ty), base.unwrap_or_default())
            }
        }
    }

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

    /// What could be written in place of the name that touches `at`, or at the top level if none does.
    pub fn completions(&mut self, at: Span) -> Vec<Completion> {
        let touches = |span: Span| span.file == at.file && span.start <= at.start && at.start <= span.end;
        let lookup = self.index.lookups.iter().rfind(|lookup| touches(lookup.0));
        let (at, scope, owner) = lookup.copied().unwrap_or((at, self.modules.outer, None));
        self.within(scope, |checker| checker.available(owner, at))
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
            let entity = entity_of(&hit?.binding)?;
            let declared = self.declaration(entity).map(|span| self.sources.text(span));
            let spelling = self.scopes.spelling(symbol);
            Some(Completion {
                name: declared.filter(|it| it.eq_ignore_ascii_case(spelling)).map_or(spelling.clone(), SmolStr::new),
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

fn entity_of(binding: &Binding<'_>) -> Option<Entity> {
    let routine = binding.routines.first().copied().map(Entity::Routine);
    binding.variable.map(Entity::Variable).or(routine).or(binding.ty.map(Entity::Type))
}
