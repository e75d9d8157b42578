//! Lowers the making of instances and closures, and the access to their fields.

use vidi_runtime::stubs;

use super::Job;
use super::classes::Slot;
use super::function::FunctionLowering;
use crate::front::vidi::model::{Callee, ClassId, Construction, Conversion, RoutineKind, Term, TermKind, TypeId};
use crate::ir::{FieldRef, Op, Type, Value};

impl FunctionLowering<'_, '_> {
    /// Evaluates a term that gives an object, and checks that it is not nil.
    pub(super) fn instance(&mut self, term: &Term) -> Value {
        let value = self.value(term);
        self.check_instance(value, term)
    }

    /// Checks that `value`, which `term` gave, is not nil. The check is left out where the term cannot be nil.
    pub(super) fn check_instance(&mut self, value: Value, term: &Term) -> Value {
        let mut plain = term;
        while let TermKind::Convert(Conversion::Retype, inner) = &plain.kind {
            plain = inner;
        }
        match plain.kind {
            TermKind::Construct(_) => value,
            TermKind::Variable(variable)
                if !self.is_in_cell(variable) && !self.unit.own_reference(variable).may_be_nil =>
            {
                value
            }
            _ => {
                let outer = std::mem::replace(&mut self.code.span, term.span);
                let checked = self.code.check_nil(value);
                self.code.span = outer;
                checked
            }
        }
    }

    /// Reads a slot of an instance. A slot that the layout leaves out reads as zero.
    pub(super) fn load_slot(&mut self, instance: Value, slot: Slot, ty: Type) -> Value {
        let Some(field) = self.unit.field(slot) else { return self.code.value(Op::zero(ty), &[], ty) };
        // An interface has only hidden fields, and a class that merely fits it lacks those.
        let may_lack_it = self.unit.shared.program.widened.contains_key(&field.class);
        let instance = if may_lack_it { self.descendant_of(instance, field.class) } else { instance };
        self.code.value(Op::GetField(field), &[instance], ty)
    }

    /// Writes a slot of an instance. Gives false, and emits nothing, if the layout leaves the slot out.
    pub(super) fn store_slot(&mut self, instance: Value, slot: Slot, value: Value) -> bool {
        self.unit.field(slot).map(|field| self.code.effect(Op::SetField(field), &[instance, value])).is_some()
    }

    pub(super) fn construct(&mut self, construction: &Construction) -> Value {
        let class = construction.class;
        let mut outers = Vec::new();
        for (nested, outer) in &construction.outers {
            if self.unit.field(Slot::Outer(*nested)).is_some() || outer.makes_calls() {
                outers.push((*nested, self.value(outer)));
            }
        }
        let arguments = construction.arguments.as_ref().map(|arguments| self.values(arguments));
        let instance = self.blank_instance(class);
        outers.into_iter().for_each(|(nested, outer)| _ = self.store_slot(instance, Slot::Outer(nested), outer));
        if let Some(arguments) = arguments {
            self.initialise(instance, class, arguments);
        }
        instance
    }

    /// Runs the class body on a blank instance, and registers its finalizer.
    pub(super) fn initialise(&mut self, instance: Value, class: ClassId, mut arguments: Vec<Value>) {
        let Some(initialiser) = self.model.classes[class].initialiser else { return };
        arguments.insert(0, instance);
        self.call_with(Callee::Direct(initialiser), arguments, TypeId::VOID);
        if self.model.has_finalizer(class) {
            self.code.native_effect(&stubs::FINALIZER_REGISTER, &[instance]);
        }
    }

    /// Allocates an instance as it is before its class body runs: with blank fields, and with its captured variables.
    pub(super) fn blank_instance(&mut self, class: ClassId) -> Value {
        let model = self.model;
        let id = self.unit.class(model.classes[class].ty);
        let instance = self.code.value(Op::New(id), &[], Type::Reference);
        for class in model.lineage(class) {
            for &field in model.classes[class].fields.iter().chain(&model.classes[class].parameters) {
                let blank = model.blank(model.variables[field].ty);
                if !blank.is_zero_bits() {
                    let blank = self.constant(&blank);
                    self.store_slot(instance, Slot::Declared(field), blank);
                }
            }
            for variable in self.unit.captures.of_class(class).to_vec() {
                let holder = self.passed(variable);
                self.store_slot(instance, Slot::Captured(class, variable), holder);
            }
        }
        instance
    }

    /// Allocates a closure, and stores its function, its receiver and its captured variables.
    pub(super) fn closure(&mut self, callee: Callee, receiver: Option<&Term>) -> Value {
        let (Callee::Direct(routine) | Callee::Virtual(routine)) = callee else { return self.code.nil() };
        let mut contents = Vec::new();
        if let Some(receiver) = receiver {
            let instance = if self.needs_instance(routine) { self.instance(receiver) } else { self.value(receiver) };
            self.escape(instance, receiver.ty);
            contents.push(instance);
        }
        contents.extend(self.unit.passed_captures(routine).into_iter().map(|variable| self.passed(variable)));
        let function = self.unit.function(match self.model.routines[routine].kind {
            RoutineKind::Lambda => Job::Routine(routine),
            _ => Job::Thunk(routine, matches!(callee, Callee::Virtual(_))),
        });
        let (class, function_field) = (self.unit.closure_class(routine), self.unit.function_field());
        let closure = self.code.value(Op::New(class), &[], Type::Reference);
        let function = self.code.value(Op::Function(function), &[], Type::Integer);
        self.code.effect(Op::SetField(function_field), &[closure, function]);
        for (content, index) in contents.into_iter().zip(1..) {
            self.code.effect(Op::SetField(FieldRef { class, index }), &[closure, content]);
        }
        closure
    }
}
