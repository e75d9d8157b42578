//! The classes that fit an interface without deriving from it, and the methods that calls through it reach in them.
//!
//! Both are known only once every body has been checked: any class may be tested for an interface at run time, and any
//! call may specialise one of its generic methods.

use super::Checker;
use crate::front::vidi::model::{ClassId, RoutineId, RoutineKind};

impl Checker<'_> {
    pub(super) fn find_conformers(&mut self) {
        let mut interfaces: Vec<_> = self.obligations.tested_interfaces.iter().copied().collect();
        interfaces.sort();
        for interface in interfaces {
            let ty = self.model.classes[interface].ty;
            self.model.classes[interface].conformers.clear();
            for class in self.model.classes.keys().collect::<Vec<_>>() {
                let own = self.model.classes[class].ty;
                if self.model.object_class(own).is_some()
                    && !self.model.derives_from(own, ty)
                    && self.conformance(class, interface).is_ok()
                    && self.has_generic_methods_of(class, interface)
                {
                    self.adopt(class, interface);
                    self.model.classes[interface].conformers.push(class);
                }
            }
        }
    }

    /// Whether the class answers each specialisation that the program makes of the interface's abstract methods.
    fn has_generic_methods_of(&mut self, class: ClassId, interface: ClassId) -> bool {
        let methods = self.model.lineage(interface).flat_map(|it| self.model.classes[it].methods.iter().copied());
        let is_wanted = |&method: &RoutineId| {
            !self.model.routines[method].type_arguments.is_empty() && self.model.routines[method].is_abstract()
        };
        let wanted: Vec<_> = methods.filter(is_wanted).collect();
        wanted.into_iter().all(|method| self.matching_method(class, method).is_some_and(|own| self.can_stand_in(own)))
    }

    /// A specialised method is overridden by the same specialisation of a template further down.
    pub(super) fn link_specialised_methods(&mut self) {
        let mut next = 0;
        while let Some(&method) = self.declarations.generics.methods.get(next) {
            next += 1;
            let RoutineKind::Method(owner) = self.model.routines[method].kind else { continue };
            if self.model.routines[method].is_library || !self.declarations.routines[method].is_required {
                continue;
            }
            self.link_method(owner, method);
            let is_heir = |&class: &ClassId| self.model.lineage(class).skip(1).any(|base| base == owner);
            for heir in self.model.classes.keys().filter(is_heir).collect::<Vec<_>>() {
                if let Some(own) = self.matching_method(heir, method) {
                    self.require(own, self.model.routines[method].span);
                }
            }
            self.adopters(owner).into_iter().for_each(|class| self.adopt_specialised(class, method));
        }
    }

    /// The classes whose instances a variable of the interface may hold, though they do not derive from it.
    fn adopters(&self, interface: ClassId) -> Vec<ClassId> {
        let mut pairs: Vec<_> = self.obligations.adopted.iter().copied().collect();
        pairs.sort();
        let (mut found, mut next) = (vec![interface], 0);
        // What is adopted may be an interface itself, with adopters of its own.
        while let Some(&wanted) = found.get(next) {
            for &(class, adopted_as) in &pairs {
                if self.model.lineage(adopted_as).any(|base| base == wanted) && !found.contains(&class) {
                    found.push(class);
                }
            }
            next += 1;
        }
        found.split_off(1)
    }

    /// The class runs a generic method of its own if it has a matching one, and else the interface's.
    fn adopt_specialised(&mut self, class: ClassId, method: RoutineId) {
        if !self.obligations.adopted_methods.insert((class, method)) {
            return;
        }
        self.model.soft_methods.push(method);
        match self.matching_method(class, method).filter(|&own| self.can_stand_in(own)) {
            Some(own) => {
                self.require(own, self.model.routines[method].span);
                self.model.soft_methods.push(own);
            }
            None => self.model.borrowed_methods.push((class, method)),
        }
    }
}
