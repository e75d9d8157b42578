//! What an editor asks about: where each name is used, what it is, and which names fit at a place.

use rustc_hash::FxHashMap;

use super::available::Completion;
use super::scopes::{ScopeId, TypeName};
use super::{Checker, Entity};
use crate::front::vidi::model::TypeId;
use crate::front::vidi::syntax::tree::{Name, Statement};
use crate::source::Span;

/// A name in the source. At a declaration, `span` and `declared` are equal.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub span: Span,
    /// Empty for what has no name in any source: a built-in type, a module, or a parameter of a bare block.
    pub declared: Span,
    pub entity: Entity,
}

/// What the checker notes as it goes. That includes the names in code of its own making, such as the `Append` behind
/// a `+=`, which are told apart by not being what the source says at their place.
#[derive(Clone, Default)]
pub struct Index {
    pub is_enabled: bool,
    /// In no order. Generic code has an entry for each specialisation.
    occurrences: Vec<Occurrence>,
    /// All that a name could mean before the arguments chose.
    candidates: Vec<(Span, Entity)>,
    lookups: Vec<Lookup>,
}

#[derive(Clone)]
struct Lookup {
    name: Name,
    scope: ScopeId,
    /// The type before its dot.
    owner: Option<TypeId>,
}

impl Index {
    pub(super) fn record(&mut self, span: Span, declared: Span, entity: Entity) {
        self.occurrences.extend(self.is_enabled.then_some(Occurrence { span, declared, entity }));
    }

    pub(super) fn record_candidates(&mut self, span: Span, entities: impl Iterator<Item = Entity>) {
        if self.is_enabled {
            self.candidates.extend(entities.map(|entity| (span, entity)));
        }
    }

    pub(super) fn record_lookup(&mut self, name: &Name, scope: ScopeId, owner: Option<TypeId>) {
        self.lookups.extend(self.is_enabled.then(|| Lookup { name: name.clone(), scope, owner }));
    }
}

impl<'a> Checker<'a> {
    /// The names that are written in the program, in source order. One in generic code is there once for each
    /// declaration that it reaches, and a call that fits no overload counts for the nearest.
    pub fn occurrences(&self) -> Vec<Occurrence> {
        let is_written = |occurrence: &Occurrence| self.is_written(occurrence.span, occurrence.entity);
        let mut found: Vec<_> = self.index.occurrences.iter().copied().filter(is_written).collect();
        found.sort_by_key(|occurrence| (occurrence.span, occurrence.declared));
        let mut undecided = FxHashMap::default();
        for &(span, entity) in &self.index.candidates {
            if found.binary_search_by_key(&span, |occurrence| occurrence.span).is_err() {
                let declared = self.declaration(entity).unwrap_or_default();
                undecided.entry(span).or_insert(Occurrence { span, declared, entity });
            }
        }
        found.extend(undecided.into_values().filter(is_written));
        found.sort_by_key(|occurrence| occurrence.span);
        found.dedup_by_key(|occurrence| (occurrence.span, occurrence.declared));
        found
    }

    fn is_written(&self, span: Span, entity: Entity) -> bool {
        let Some(text) = self.written_at(span).filter(|text| !text.is_empty() && !self.library.holds(span)) else {
            return false;
        };
        match entity {
            Entity::Variable(variable) => self.is_same_name(text, &self.model.variables[variable].name),
            Entity::Routine(routine) => self.is_same_name(text, &self.model.routines[routine].name),
            Entity::Type(_) => true,
        }
    }

    fn written_at(&self, span: Span) -> Option<&str> {
        self.sources.file(span.file).text.get(span.range())
    }

    pub fn is_same_name(&self, one: &str, other: &str) -> bool {
        self.scopes.spells(one, other)
            || !(one.is_ascii() && other.is_ascii()) && self.scopes.folded(one) == self.scopes.folded(other)
    }

    pub fn is_in_library(&self, span: Span) -> bool {
        self.library.holds(span)
    }

    /// The statements of the latest main file.
    pub fn top_level(&self) -> &'a [Statement] {
        self.scopes[self.modules.outer].statements
    }

    /// Pairs of declarations of `name` that belong together: those that share it in one scope (overloads, forward
    /// declarations, the parts of a property), and a method with one that it overrides or stands in for.
    pub fn related_declarations(&mut self, name: &str) -> Vec<(Span, Span)> {
        let symbol = self.scopes.symbol(name);
        let routines = &self.model.routines;
        let mut pairs = Vec::new();
        for (routine, data) in routines.iter().filter(|(_, data)| self.is_same_name(&data.name, name)) {
            let home = self.declarations.routines[routine].home;
            let binding = home.and_then(|home| self.scopes[home].bindings.get(&symbol));
            let first = binding.and_then(|binding| binding.routines.first().copied());
            let others = first.into_iter().chain(data.overrides).map(|other| routines[other].span);
            pairs.extend(others.chain(binding.and_then(|binding| binding.declared)).map(|other| (data.span, other)));
        }
        let fitted = self.model.soft_methods.chunks_exact(2).map(|pair| (&routines[pair[0]], &routines[pair[1]]));
        pairs
            .extend(fitted.filter(|pair| self.is_same_name(&pair.0.name, name)).map(|pair| (pair.0.span, pair.1.span)));
        pairs
    }

    /// Every overload that the name at `span` could call, nearest first.
    pub fn candidates(&self, span: Span) -> impl Iterator<Item = Entity> {
        self.index.candidates.iter().filter(move |candidate| candidate.0 == span).map(|candidate| candidate.1)
    }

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

    /// The name with the parameters that a call of it fills, if it can be called.
    pub fn describe_call(&mut self, entity: Entity) -> Option<String> {
        match entity {
            Entity::Variable(variable) => {
                let ty = self.variable_type(variable, Span::default());
                self.model.function(ty)?;
                Some(format!("{}{}", self.model.variables[variable].name, self.type_name(self.model.underlying(ty))))
            }
            Entity::Type(TypeName::Class(class)) => {
                self.resolve_class(class);
                self.initialiser_of(self.model.classes[class].ty).map(|routine| self.model.routine_head(routine))
            }
            Entity::Type(TypeName::Alias(_)) => None,
            Entity::Routine(_) | Entity::Type(TypeName::Generic(_)) => Some(self.describe(entity)),
        }
    }

    /// What could be written in place of the name that touches `at`, or at the top level if none does.
    pub fn completions(&mut self, at: Span) -> Vec<Completion> {
        let found = self.completions_of_name(at, true).or_else(|| self.completions_of_name(at, false));
        found.unwrap_or_else(|| self.within(self.modules.outer, |checker| checker.available(None, at)))
    }

    /// What could be written in place of the member, or else the plain name, that touches `at`, if there is one.
    pub fn completions_of_name(&mut self, at: Span, is_member: bool) -> Option<Vec<Completion>> {
        let is_wanted = |Lookup { name, owner, .. }: &&Lookup| {
            let touches = name.span.file == at.file && name.span.start <= at.start && at.start <= name.span.end;
            touches && owner.is_some() == is_member && self.written_at(name.span) == Some(&name.text)
        };
        let Lookup { name, scope, owner } = self.index.lookups.iter().rfind(is_wanted)?.clone();
        Some(self.within(scope, |checker| checker.available(owner, name.span)))
    }
}
