//! Decides which fields make up the state of an instance: those that `=` compares, and those that `Json` writes.

use vidi_runtime::class::Equality;

use super::Unit;
use super::classes::Slot;
use crate::front::vidi::model::{ClassId, Intrinsic, Model, VariableId};

/// Which of the `sys` classes that look at an instance's state the program has loaded. An open program counts as having
/// them all, since a later input may load them.
#[derive(Clone, Copy)]
pub struct LibraryUse {
    pub has_json: bool,
    has_compared_classes: bool,
}

impl LibraryUse {
    pub fn new(model: &Model, is_open: bool) -> Self {
        let intrinsics = || model.classes.values().filter_map(|class| class.intrinsic);
        Self {
            has_json: is_open || intrinsics().any(|it| it == Intrinsic::ReadsClassParameters),
            has_compared_classes: is_open || intrinsics().any(is_compared_by_fields),
        }
    }
}

impl Unit<'_> {
    /// How `=` compares instances of the class. A few `sys` classes, such as `Date`, compare by fields. A class that
    /// derives from one and adds state of its own compares by identity again.
    pub(super) fn equality(&mut self, class: ClassId) -> Equality {
        let model = self.model;
        if !self.library_use.has_compared_classes {
            return Equality::Identity;
        }
        if model.record(model.classes[class].ty).is_some() {
            return Equality::Parts;
        }
        let adds_state = |&class: &ClassId| {
            !model.classes[class].fields.is_empty() || unread_parameters(model, class).next().is_some()
        };
        match model.lineage(class).find(adds_state) {
            Some(base) if model.classes[base].intrinsic.is_some_and(is_compared_by_fields) => {
                Equality::Fields(self.class(model.classes[base].ty))
            }
            _ if model.is_interface(class) || model.classes[class].intrinsic == Some(Intrinsic::Record) => {
                Equality::Varies
            }
            _ => Equality::Identity,
        }
    }

    pub(super) fn may_compare_by_fields(&mut self, class: ClassId) -> bool {
        self.equality(class) != Equality::Identity
    }

    /// The class's own parameters that an instance must keep so that `Json` can write them.
    pub(super) fn written_parameters(&self, class: ClassId) -> Vec<VariableId> {
        unread_parameters(self.model, class).filter(|_| self.library_use.has_json).collect()
    }

    /// The class's own parameters that an instance must keep so that a host can read them. Keeping a reference must not
    /// change when a finalizer runs, nor hold on to what only served to set the instance up.
    pub(super) fn parameters_for_host(&self, class: ClassId) -> Vec<VariableId> {
        let model = self.model;
        let is_harmless = |&parameter: &VariableId| {
            let ty = model.variables[parameter].ty;
            model.is_value(ty)
                || (!self.finalizable.includes(model, ty) && unread_parameters(model, class).any(|it| it == parameter))
        };
        let parameters = model.classes[class].parameters.iter().copied();
        parameters.filter(|_| self.shared.program.is_embedded).filter(is_harmless).collect()
    }

    /// The indexes of the fields that `Json` writes, or None if no class parameter is among them. They go from the base
    /// down, with each class's parameters before its fields. A parameter is left out if a field or a later parameter
    /// has its name.
    pub(super) fn state(&mut self, class: ClassId) -> Option<Vec<usize>> {
        let model = self.model;
        model.record(model.classes[class].ty).is_none().then_some(())?;
        model.lineage(class).find(|&class| !self.written_parameters(class).is_empty())?;
        let name = |variable: &VariableId| &model.variables[*variable].name;
        let fields = model.lineage(class).flat_map(|class| &model.classes[class].fields);
        let mut taken: rustc_hash::FxHashSet<_> = fields.map(name).collect();
        let mut last_first = Vec::new();
        for class in model.lineage(class) {
            last_first.extend(model.classes[class].fields.iter().rev());
            last_first.extend(self.written_parameters(class).into_iter().rev().filter(|it| taken.insert(name(it))));
        }
        let fields = last_first.into_iter().rev().filter_map(|variable| self.field(Slot::Declared(variable)));
        Some(fields.map(|field| field.index as usize).collect())
    }
}

/// The parameters that the class body does not read, and that so count as state. A parameter that the body reads only
/// serves to set the instance up.
fn unread_parameters(model: &Model, class: ClassId) -> impl Iterator<Item = VariableId> {
    let data = &model.classes[class];
    let received = data.initialiser.into_iter().flat_map(|initialiser| &model.routines[initialiser].parameters);
    let pairs = data.parameters.iter().zip(received);
    pairs.filter(|&(_, &received)| !model.variables[received].is_named).map(|(&field, _)| field)
}

fn is_compared_by_fields(intrinsic: Intrinsic) -> bool {
    matches!(
        intrinsic,
        Intrinsic::ComparedByFields
            | Intrinsic::Calendar
            | Intrinsic::BigInteger
            | Intrinsic::Range
            | Intrinsic::Record
    )
}
