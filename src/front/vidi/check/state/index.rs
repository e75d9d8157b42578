//! The editor's index: where each name is written, and what it was found to mean.

use super::scopes::{Entity, ScopeId};
use crate::front::vidi::model::TypeId;
use crate::front::vidi::syntax::tree::Name;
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
    pub occurrences: Vec<Occurrence>,
    /// All that a name could mean before the arguments chose.
    pub candidates: Vec<(Span, Entity)>,
    pub lookups: Vec<Lookup>,
}

#[derive(Clone)]
pub struct Lookup {
    pub name: Name,
    pub scope: ScopeId,
    /// The type before its dot.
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
