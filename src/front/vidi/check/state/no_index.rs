//! An index that records nothing, for a build without the tools, where nothing would read it.

use super::scopes::{Entity, ScopeId};
use crate::front::vidi::model::TypeId;
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Index {}

impl Index {
    pub fn record(&mut self, _: Span, _: Span, _: Entity) {}

    pub fn record_candidates(&mut self, _: Span, _: impl Iterator<Item = Entity>) {}

    pub fn record_lookup(&mut self, _: &Name, _: ScopeId, _: Option<TypeId>) {}
}
