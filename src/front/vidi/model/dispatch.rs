//! Method dispatch, as far as it is known statically: which method a call reaches, whether that method can run without
//! an instance, and which classes are interfaces.

use rustc_hash::FxHashSet;

use super::{Callee, ClassId, InstanceUse, Model, Node, Routine, RoutineId, TermKind, TypeId};
use crate::source::Span;

impl Model {
    /// The method, the one that it overrides, and so on.
    pub fn overridden_by(&self, method: RoutineId) -> impl Iterator<Item = RoutineId> {
        std::iter::successors(Some(method), |&method| self.routines[method].overrides)
    }

    /// The method that a virtual call of `method` runs on an instance of exactly `class`.
    pub fn implementation(&self, class: ClassId, method: RoutineId) -> RoutineId {
        if !self.routines[method].is_overridden {
            return method;
        }
        let mut methods = self.lineage(class).flat_map(|class| self.classes[class].methods.iter().copied());
        methods.find(|&candidate| self.overridden_by(candidate).any(|base| base == method)).unwrap_or(method)
    }

    /// Finds a use of a field or of `Self` that a call of `method` on the type `ty` would reach, directly or through
    /// other methods. None means that the call needs no instance. `has_outer` says that the caller supplies the
    /// instance of the enclosing class, so that uses of that instance do not count.
    pub fn instance_need(&self, method: RoutineId, ty: TypeId, has_outer: bool) -> Option<Span> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![((method, true), self.class_of(ty))];
        while let Some(((method, is_virtual), class)) = pending.pop() {
            let method = class.filter(|_| is_virtual).map_or(method, |class| self.implementation(class, method));
            if !seen.insert((method, class)) {
                continue;
            }
            let own = self.routines[method].instance_uses.iter().filter(|usage| usage.outer.is_none() || !has_outer);
            let by_nested =
                own.clone().filter_map(|usage| usage.makes).flat_map(|nested| self.uses_of_outer(method, nested));
            for usage in own.chain(by_nested).filter(|usage| usage.makes.is_none()) {
                let Some(callee) = usage.call else { return Some(usage.span) };
                pending.push((callee, usage.outer.or(class)));
            }
        }
        None
    }

    /// How the code that `maker` calls, directly or not, uses the outer instance of a nested class.
    fn uses_of_outer(&self, maker: RoutineId, nested: ClassId) -> Vec<&InstanceUse> {
        let (mut seen, mut pending, mut found) = (FxHashSet::from_iter([maker]), vec![maker], Vec::new());
        while let Some(routine) = pending.pop().map(|routine| &self.routines[routine]) {
            found.extend(routine.instance_uses.iter().filter(|usage| usage.outer == self.classes[nested].enclosing));
            let mut follow = |node: Node| {
                let Node::Term(term) = node else { return };
                let callee = match &term.kind {
                    &TermKind::Call(Callee::Direct(callee) | Callee::Virtual(callee), _) => Some(callee),
                    TermKind::Construct(made) => self.classes[made.class].initialiser,
                    _ => None,
                };
                pending.extend(callee.filter(|&callee| seen.insert(callee)));
            };
            routine.body().into_iter().for_each(|body| Node::Body(body).walk(&mut follow));
        }
        found
    }

    fn plain_methods(&self, class: ClassId) -> impl Iterator<Item = &Routine> {
        let methods = self.classes[class].methods.iter().map(|&method| &self.routines[method]);
        methods.filter(|method| method.type_arguments.is_empty())
    }

    /// Whether the class is an interface: it has abstract methods, no fields, and no other methods but generic ones.
    ///
    /// An interface is *soft*, which is structural typing: a class *fits* it by having its methods, without deriving
    /// from it.
    pub fn is_interface(&self, class: ClassId) -> bool {
        let has_methods = |class: ClassId| {
            !self.classes[class].abstract_templates.is_empty() || self.plain_methods(class).next().is_some()
        };
        self.may_be_fitted(class) && self.lineage(class).any(has_methods)
    }

    /// Whether the class is an interface or could be the base of one, so that its variables may hold an instance of a
    /// class that does not derive from it.
    pub fn may_be_fitted(&self, class: ClassId) -> bool {
        let is_bare = |class: ClassId| {
            self.classes[class].fields.is_empty()
                && self.classes[class].parameters.is_empty()
                && self.plain_methods(class).all(Routine::is_abstract)
        };
        let ty = self.classes[class].ty;
        self.object_class(ty).is_some() && self.record(ty).is_none() && self.lineage(class).all(is_bare)
    }
}
