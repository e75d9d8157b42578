//! Whether an instance escaped, which decides when its finalizer runs.
//!
//! It is a bit on the instance, set by every store that the language counts as an escape. Only values whose type
//! could have a finalizer are marked, so a program without finalizers pays nothing.

use cranelift_entity::EntitySet;
use vidi_runtime::stubs;

use super::function::FunctionLowering;
use crate::front::vidi::model::{
    ClassId, Conversion, Home, Model, Term, TermKind, TypeId, Variable, VariableId, VariableRole,
};
use crate::ir::Value;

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
                self.is_open || self.classes.contains(class) || model.has_finalizer(class) || model.is_interface(class)
            }
            None => model.is_root(ty),
        }
    }
}

impl FunctionLowering<'_, '_> {
    pub(super) fn escape(&mut self, value: Value, ty: TypeId) {
        if self.unit.finalizable.includes(self.model, ty) {
            self.code.native_effect(&stubs::MARK_ESCAPED, &[value]);
        }
    }

    /// Whether this routine only makes an instance for its caller, of a type that is known at run time.
    pub(super) fn is_creator(&self) -> bool {
        // They are listed in the order in which they were declared.
        self.routine.is_some_and(|routine| self.model.creators.binary_search_by_key(&routine, |it| it.2).is_ok())
    }

    /// A local takes an instance out of its scope only if it outlives the local that the instance came from.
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

    /// Whether the term makes its value, which then may have a finalizer.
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
