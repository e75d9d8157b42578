//! Which method a call reaches, and whether it can run without an instance.

use rustc_hash::FxHashSet;

use super::{ClassId, Model, RoutineId, TypeId};
use crate::source::Span;

impl Model {
    /// The method, the one that it overrides, and so on.
    pub fn overridden_by(&self, method: RoutineId) -> impl Iterator<Item = RoutineId> {
        std::iter::successors(Some(method), |&method| self.routines[method].overrides)
    }

    /// What a call of `method` runs on an instance of exactly `class`.
    pub fn implementation(&self, class: ClassId, method: RoutineId) -> RoutineId {
        if !self.routines[method].is_overridden {
            return method;
        }
        let mut methods = self.lineage(class).flat_map(|class| self.classes[class].methods.iter().copied());
        methods.find(|&candidate| self.overridden_by(candidate).any(|base| base == method)).unwrap_or(method)
    }

    /// Where a call of `method` on the type `ty` would come to use a field or `Self`, if it would.
    /// With `has_outer`, the instance of the enclosing class is at hand.
    pub fn instance_need(&self, method: RoutineId, ty: TypeId, has_outer: bool) -> Option<Span> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(method, self.class_of(ty))];
        while let Some((method, class)) = pending.pop() {
            let method = class.map_or(method, |class| self.implementation(class, method));
            if !seen.insert((method, class)) {
                continue;
            }
            for usage in self.routines[method].instance_uses.iter().filter(|usage| usage.outer.is_none() || !has_outer)
            {
                let Some(callee) = usage.call else { return Some(usage.span) };
                pending.push((callee, usage.outer.or(class)));
            }
        }
        None
    }

    /// Whether the class has methods, all of them abstract, and no fields.
    pub fn is_interface(&self, class: ClassId) -> bool {
        let is_bare = |class: ClassId| {
            let class = &self.classes[class];
            class.fields.is_empty()
                && class.parameters.is_empty()
                && class.methods.iter().all(|&method| self.routines[method].is_abstract())
        };
        self.object_class(self.classes[class].ty).is_some()
            && self.lineage(class).all(is_bare)
            && self.lineage(class).any(|class| !self.classes[class].methods.is_empty())
    }
}
