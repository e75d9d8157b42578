//! Tracks whether an instance has escaped from the block that made it, which decides when its finalizer runs.
//!
//! This is decided at run time, and not by a static escape analysis. Each instance has an escape bit, which is set by
//! all that the language counts as an escape: a return, a capture, or a store to a field, an element or an outer
//! variable. The block that owns an instance ends like a `finally`, and finalizes the instance if the bit is clear. An
//! instance that has escaped may still be in use, so it is left to the garbage collector.
//!
//! Only values whose type could have a finalizer are marked, so a whole program without finalizers pays nothing.

use cranelift_entity::EntitySet;
use vidi_runtime::stubs;

use super::function::FunctionLowering;
use crate::front::vidi::model::{
    ClassId, Conversion, Home, Model, Term, TermKind, TypeId, Variable, VariableId, VariableRole,
};
use crate::ir::Value;

/// The types whose values need the escape bit set.
pub struct Finalizable {
    /// The classes with a finalizer, those nested in them that keep their outer instance, and the ancestors of both.
    classes: EntitySet<ClassId>,
    is_open: bool,
}

impl Finalizable {
    pub fn new(model: &Model, is_open: bool) -> Self {
        let mut classes = EntitySet::new();
        for (class, _) in model.classes.iter().filter(|(_, class)| class.finalizer.is_some()) {
            model.lineage(class).for_each(|class| _ = classes.insert(class));
        }
        let mut found = Self { classes, is_open };
        // A class is declared after the one that encloses it.
        for class in model.classes.keys() {
            let outers = model.lineage(class).filter(|&it| model.classes[it].uses_outer);
            if outers.filter_map(|it| model.classes[it].enclosing).any(|it| found.includes(model, model.classes[it].ty))
            {
                model.lineage(class).for_each(|class| _ = found.classes.insert(class));
            }
        }
        found
    }

    /// Whether a value of the type may be an instance with a finalizer, or be nested in one.
    pub fn includes(&self, model: &Model, ty: TypeId) -> bool {
        match model.object_class(ty) {
            _ if self.classes.is_empty() && !self.is_open => false,
            Some(class) => {
                self.is_open || self.classes.contains(class) || model.has_finalizer(class) || model.may_be_fitted(class)
            }
            None => model.is_root(ty),
        }
    }
}

impl FunctionLowering<'_, '_> {
    /// Sets the value's escape bit, if its type could have a finalizer.
    pub(super) fn escape(&mut self, value: Value, ty: TypeId) {
        if self.unit.finalizable.includes(self.model, ty) {
            self.code.native_effect(&stubs::MARK_ESCAPED, &[value]);
        }
    }

    /// Whether this routine is one of the model's creators. Those make an instance on their caller's behalf, so
    /// returning it is no escape.
    pub(super) fn is_creator(&self) -> bool {
        // The creators are listed in the order of their routine ids.
        self.routine.is_some_and(|routine| self.model.creators.binary_search_by_key(&routine, |it| it.2).is_ok())
    }

    /// Whether assigning the value to `target` is an escape. For a plain local it is one only if the local may outlive
    /// the variable that the value came from.
    pub(super) fn is_escape_to(&self, target: VariableId, value: &Term) -> bool {
        let target = &self.model.variables[target];
        let is_plain_local =
            matches!(target.home, Home::Local(_)) && !target.is_captured && target.role != VariableRole::Out;
        !is_plain_local || self.may_come_from_deeper(value, target)
    }

    fn may_come_from_deeper(&self, value: &Term, target: &Variable) -> bool {
        match &value.core().kind {
            &TermKind::Variable(source) => {
                let source = &self.model.variables[source];
                source.role == VariableRole::Declared && source.depth > target.depth
            }
            TermKind::Constant(_) => false,
            TermKind::Convert(Conversion::Cast, inner) => self.may_come_from_deeper(inner, target),
            TermKind::Conditional(arms, last) => {
                arms.iter().map(|arm| &arm.1).chain([&**last]).any(|arm| self.may_come_from_deeper(arm, target))
            }
            _ => true,
        }
    }

    /// Whether the declaration makes an instance that the end of its block may have to finalize.
    pub(super) fn owns_instance(&self, variable: VariableId, value: &Term) -> bool {
        let variable = &self.model.variables[variable];
        matches!(variable.home, Home::Local(_))
            && variable.role == VariableRole::Declared
            && (self.model.object_class(value.core().ty).is_some() || matches!(value.kind, TermKind::Conditional(..)))
            && self.unit.finalizable.includes(self.model, value.core().ty)
            && self.is_new_instance(value)
    }

    /// Whether the term makes a new instance that may have a finalizer.
    fn is_new_instance(&self, term: &Term) -> bool {
        match &term.core().kind {
            TermKind::Construct(made) => self.model.has_finalizer(made.class),
            TermKind::Convert(_, inner) => {
                matches!(inner.kind, TermKind::Create(..)) && self.model.object_class(term.ty).is_some()
            }
            // A temporary at the end is the instance whose fields a literal has filled.
            TermKind::Sequence(_, last) => {
                let is_temporary = |it| self.model.variables[it].role == VariableRole::Temporary;
                last.as_variable().is_some_and(is_temporary) || self.is_new_instance(last)
            }
            TermKind::Conditional(arms, last) => {
                let values = || arms.iter().map(|arm| &arm.1).chain([&**last]);
                let is_harmless = |it: &Term| matches!(it.core().kind, TermKind::Construct(_) | TermKind::Constant(_));
                values().any(|it| self.is_new_instance(it))
                    && values().all(|it| is_harmless(it) || self.is_new_instance(it))
            }
            _ => false,
        }
    }
}
