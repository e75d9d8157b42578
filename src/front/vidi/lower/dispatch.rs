//! Selector-based dispatch for virtual calls, and the classes of closures.
//!
//! A virtual call names a *selector*, which lists a target function for each class that declares one of its methods.
//! The receiver's class picks the target at run time. A method normally shares a selector with its overrides. A soft
//! interface can also reach classes that do not derive from it, so its methods share a selector with every method of
//! the same name and signature.
//!
//! A method that nothing can replace is called directly (devirtualisation by class hierarchy analysis). That needs the
//! whole program, so in an open program every virtual call goes through a selector.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::captures::{Source, holding_class, source_of};
use super::classes::hidden_field;
use super::{Job, Unit};
use crate::front::vidi::model::{Creation, Implementation, RoutineId, TypeId, VariableId};
use crate::ir::{Class, ClassId, FieldRef, Selector, SelectorData, Shape};

/// The methods that one selector stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Family {
    /// A method and all that override it.
    Overriding(RoutineId),
    /// Every method of this name and signature, since a soft interface may reach any of them.
    Alike(SmolStr, TypeId, Vec<Option<TypeId>>),
    /// The routines that make a value of each type. The call dispatches on the type itself.
    Creators(Creation),
}

#[derive(Default)]
pub struct Selectors {
    by_family: FxHashMap<Family, Selector>,
    /// The families that a call through a soft interface may reach.
    soft: FxHashSet<Family>,
    /// The methods that are not yet targets of their family's selector, because no call has asked for that selector.
    waiting: FxHashMap<Family, Vec<(TypeId, RoutineId)>>,
    collected: FxHashSet<(TypeId, RoutineId)>,
    closures: FxHashMap<RoutineId, ClassId>,
}

impl Unit<'_> {
    fn alike(&self, method: RoutineId) -> Family {
        let method = &self.model.routines[method];
        Family::Alike(method.folded_name.clone(), self.model.types.canonical(method.ty), method.type_arguments.clone())
    }

    fn is_soft(&self, method: RoutineId) -> bool {
        let soft = &self.shared.selectors.soft;
        self.shared.is_open || (!soft.is_empty() && soft.contains(&self.alike(method)))
    }

    fn family(&self, method: RoutineId) -> Family {
        if self.is_soft(method) {
            self.alike(method)
        } else {
            Family::Overriding(self.model.overridden_by(method).last().unwrap_or(method))
        }
    }

    /// Sorts every method that a selector may need into its family.
    pub(super) fn collect_methods(&mut self) {
        let model = self.model;
        self.shared.selectors.soft = model.soft_methods.iter().map(|&method| self.alike(method)).collect();
        let methods = model.classes.values().flat_map(|class| class.methods.iter().map(|&method| (class.ty, method)));
        let methods = methods.filter(|&(_, method)| {
            let data = &model.routines[method];
            holding_class(model, method).is_some()
                && !matches!(data.implementation, Implementation::Unchecked)
                && (data.is_overridden || data.overrides.is_some() || self.is_soft(method))
        });
        let mut members: Vec<_> = methods.map(|(ty, method)| (self.family(method), ty, method)).collect();
        let borrowed = model.borrowed_methods.iter();
        members.extend(borrowed.map(|&(class, method)| (self.family(method), model.classes[class].ty, method)));
        members.extend(model.creators.iter().map(|&(creation, ty, routine)| (Family::Creators(creation), ty, routine)));
        for (family, ty, routine) in members {
            if self.shared.selectors.collected.insert((ty, routine)) {
                self.shared.selectors.waiting.entry(family.clone()).or_default().push((ty, routine));
                if self.shared.selectors.by_family.contains_key(&family) {
                    self.selector(family, "");
                }
            }
        }
    }

    /// The family's selector, which is made on first use. The family's waiting methods become its targets.
    fn selector(&mut self, family: Family, name: &str) -> Selector {
        let waiting = self.shared.selectors.waiting.remove(&family).unwrap_or_default();
        let selectors = &mut self.shared.program.selectors;
        let new = || selectors.push(SelectorData { name: name.to_owned(), targets: Vec::new() });
        let selector = *self.shared.selectors.by_family.entry(family).or_insert_with(new);
        for (ty, routine) in waiting {
            let target = (self.class(ty), self.function(Job::Routine(routine)));
            self.shared.program.selectors[selector].targets.push(target);
        }
        selector
    }

    /// The selector for a virtual call of the method, or None if the call can be direct.
    pub(super) fn method_selector(&mut self, method: RoutineId) -> Option<Selector> {
        let data = &self.model.routines[method];
        let may_be_replaced = data.is_abstract() || !data.type_arguments.is_empty();
        let is_dispatched = data.is_overridden || self.shared.is_open || (may_be_replaced && self.is_soft(method));
        is_dispatched.then(|| self.selector(self.family(method), &data.name))
    }

    pub(super) fn creator_selector(&mut self, creation: Creation) -> Selector {
        self.selector(Family::Creators(creation), "new")
    }

    /// What a closure of the routine holds after its function: the receiver, and the variables that are passed.
    pub(super) fn closure_contents(&self, routine: RoutineId) -> Vec<VariableId> {
        self.model.routines[routine].receiver.into_iter().chain(self.passed_captures(routine)).collect()
    }

    /// The captured variables that callers must supply.
    pub(super) fn passed_captures(&self, routine: RoutineId) -> Vec<VariableId> {
        let is_passed = |&variable: &VariableId| source_of(self.model, routine, variable) == Source::Caller;
        self.captures.of_routine(routine).iter().copied().filter(is_passed).collect()
    }

    /// The class of the routine's closures. Its fields are the function and then the [`Self::closure_contents`].
    pub(super) fn closure_class(&mut self, routine: RoutineId) -> ClassId {
        if let Some(&class) = self.shared.selectors.closures.get(&routine) {
            return class;
        }
        let mut fields = vec![hidden_field("function", ClassId::INTEGER)];
        let (model, receiver) = (self.model, self.model.routines[routine].receiver);
        fields.extend(receiver.map(|it| hidden_field("Self", self.class(model.variables[it].ty))));
        fields.extend(self.passed_captures(routine).into_iter().map(|variable| self.capture_field(variable)));
        let (name, parent) =
            (self.model.type_name(self.model.routines[routine].ty), self.class(self.model.routines[routine].ty));
        let class = self.shared.program.classes.push(Class::new(name, Some(parent), Shape::Object { fields }));
        self.shared.selectors.closures.insert(routine, class);
        if self.shared.program.is_embedded && self.takes_only_values(routine) {
            let mut signature = self.signature(routine);
            signature.parameters.drain(..usize::from(receiver.is_some()));
            self.shared.program.closures.insert(class, signature);
        }
        for (variable, index) in self.closure_contents(routine).into_iter().zip(1..) {
            let held =
                if Some(variable) == receiver { self.own_reference(variable) } else { self.passed_reference(variable) };
            if !held.may_be_nil {
                self.shared.program.required_fields.insert(FieldRef { class, index });
            }
        }
        class
    }
}
