//! The editor's index: where each name is written, and what it was found to mean.

use super::scopes::{Entity, ScopeId};
use crate::front::vidi::model::TypeId;
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

/// A name in the source. At a declaration, `span` and `declared` are equal.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub span: Span,
    /// The span of the declared name. It is empty for a built-in type, a module, or a lambda's implied parameter.
    pub declared: Span,
    pub entity: Entity,
}

/// The names that the checker has resolved. That includes the names in code of its own making, such as the `Append`
/// behind a `+=`, which can be told apart because the source says something else at their span.
#[derive(Clone, Default)]
pub struct Index {
    pub is_enabled: bool,
    /// The resolved names, in no order. Generic code has an entry for each specialisation.
    pub occurrences: Vec<Occurrence>,
    /// All that each name could mean before overload resolution.
    pub candidates: Vec<(Span, Entity)>,
    pub lookups: Vec<Lookup>,
}

/// Where a name was looked up, so that an editor can list what else could be written there.
#[derive(Clone)]
pub struct Lookup {
    pub name: Name,
    pub scope: ScopeId,
    /// The type before the dot, if the name is a member.
    pub owner: Option<TypeId>,
}

impl Index {
    pub fn record(&mut self, span: Span, declared: Span, entity: Entity) {
        self.occurrences.extend(self.is_enabled.then_some(Occurrence { span, declared, entity }));
    }

    pub fn record_candidates(&mut self, span: Span, entities: impl Iterator<Item = Entity>) {
        if self.is_enabled {
            self.candidates.extend(entities.map(|entity| (span, entity)));
        }
    }

    pub fn record_lookup(&mut self, name: &Name, scope: ScopeId, owner: Option<TypeId>) {
        self.lookups.extend(self.is_enabled.then(|| Lookup { name: name.clone(), scope, owner }));
    }
}
