//! The state of one function that is being built, and the ways into it.

use rustc_hash::FxHashMap;
use vidi_runtime::stubs;

use super::captures::holding_class;
use super::classes::Slot;
use super::exits::Region;
use super::{Job, Storage, Unit};
use crate::front::vidi::model::{
    Callee, ClassId, Constant, Implementation, Model, RoutineId, RoutineKind, TypeId, VariableId,
};
use crate::ir::{self, Builder, FieldRef, Function, FunctionId, Local, Op, Role, Terminator, Type, Value};
use crate::source::Span;

pub struct FunctionLowering<'u, 'm> {
    pub unit: &'u mut Unit<'m>,
    pub model: &'m Model,
    pub code: Builder,
    /// The routine whose body it is. Glue has none.
    pub routine: Option<RoutineId>,
    /// Holds the variable's value, or its cell.
    pub locals: FxHashMap<VariableId, Local>,
    /// The loops and `finally`s around the current point, innermost last.
    pub regions: Vec<Region>,
    /// Holds the result while `finally`s run.
    pub result: Option<Local>,
}

impl<'u, 'm> FunctionLowering<'u, 'm> {
    fn new(unit: &'u mut Unit<'m>, name: String, span: Span, role: Role, result: TypeId) -> Self {
        let result = (result != TypeId::VOID).then(|| unit.held_as(result));
        let mut code = Builder::new(name, span, role, result);
        let result = result.map(|ty| code.local(ty));
        Self { model: unit.model, unit, code, routine: None, locals: FxHashMap::default(), regions: Vec::new(), result }
    }

    pub fn routine(unit: &'u mut Unit<'m>, routine: RoutineId) -> Function {
        let (model, data) = (unit.model, &unit.model.routines[routine]);
        let role = match data.kind {
            _ if data.is_library => Role::Library,
            RoutineKind::TopLevel | RoutineKind::TypeInitialiser(_) => Role::TopLevel,
            _ => Role::Routine,
        };
        let mut this = Self::new(unit, model.routine_name(routine), data.span, role, data.result);
        this.routine = Some(routine);
        this.receive(routine);
        match &data.implementation {
            Implementation::Body(body) => this.body(body),
            _ => {
                let name = this.constant(&Constant::Text(model.routine_name(routine).into()));
                this.code.native_effect(&stubs::RAISE_ABSTRACT_CALL, &[name]);
                this.code.terminate(Terminator::Unreachable);
            }
        }
        this.code.terminate(if this.result.is_none() { Terminator::Return(None) } else { Terminator::Unreachable });
        this.code.finish()
    }

    /// The parameters are a lambda's closure or a method's receiver, the declared ones, and then what a nested
    /// routine captures.
    fn receive(&mut self, routine: RoutineId) {
        let (model, data) = (self.model, &self.model.routines[routine]);
        let closure = (data.kind == RoutineKind::Lambda).then(|| self.code.parameter(Type::Reference));
        let own: Vec<_> =
            data.receiver.iter().chain(&data.parameters).map(|&it| (it, self.parameter_for(it))).collect();
        let has_no_caller =
            matches!(data.kind, RoutineKind::TypeInitialiser(_)) || (data.is_library && data.ty == TypeId::ERROR);
        for (position, variable) in self.unit.captures.of_routine(routine).to_vec().into_iter().enumerate() {
            let held = match (closure, holding_class(model, routine)) {
                (Some(closure), _) => self.captured_in(closure, routine, position, variable),
                (None, Some(class)) => {
                    self.load_slot(own[0].1, Slot::Captured(class, variable), self.holder_type(variable))
                }
                // Nothing can hand these a local class's variables, so they get new ones.
                (None, None) if has_no_caller => self.new_holder(variable),
                (None, None) => self.parameter_for(variable),
            };
            self.hold(variable, held);
        }
        for (variable, value) in own {
            if model.variables[variable].is_captured && !self.unit.captures.is_in_cell(variable) {
                self.escape(value, model.variables[variable].ty);
            }
            self.hold(variable, value);
        }
    }

    fn parameter_for(&mut self, variable: VariableId) -> Value {
        let value = self.code.parameter(self.holder_type(variable));
        if self.unit.captures.is_in_cell(variable) {
            value
        } else {
            self.bounded(value, self.model.variables[variable].ty)
        }
    }

    fn captured_in(&mut self, closure: Value, routine: RoutineId, position: usize, variable: VariableId) -> Value {
        let field = FieldRef { class: self.unit.closure_class(routine), index: 1 + position as u32 };
        self.code.value(Op::GetField(field), &[closure], self.holder_type(variable))
    }

    /// Takes a closure and the routine's arguments, and calls the routine with what the closure holds.
    pub fn thunk(unit: &'u mut Unit<'m>, callee: Callee, routine: RoutineId) -> Function {
        let (model, data) = (unit.model, &unit.model.routines[routine]);
        let mut this =
            Self::new(unit, format!("value of {}", model.routine_name(routine)), data.span, Role::Library, data.result);
        let closure = this.code.parameter(Type::Reference);
        let mut arguments: Vec<_> = data.parameters.iter().map(|&parameter| this.parameter_for(parameter)).collect();
        for (position, variable) in this.unit.closure_contents(routine).into_iter().enumerate() {
            let held = this.captured_in(closure, routine, position, variable);
            if Some(variable) == data.receiver { arguments.insert(0, held) } else { this.hold(variable, held) }
        }
        let result = this.call_with(callee, arguments, data.result);
        this.code.terminate(Terminator::Return(result));
        this.code.finish()
    }

    pub fn finalizers(unit: &'u mut Unit<'m>, class: ClassId) -> Function {
        let (model, data) = (unit.model, &unit.model.classes[class]);
        let mut this = Self::new(unit, format!("finalizers of {}", data.name), data.span, Role::Library, TypeId::VOID);
        let instance = this.code.parameter(Type::Reference);
        for finalizer in model.lineage(class).filter_map(|class| model.classes[class].finalizer) {
            this.call_with(Callee::Direct(finalizer), vec![instance], TypeId::VOID);
        }
        this.code.terminate(Terminator::Return(None));
        this.code.finish()
    }

    /// Gives the new globals the values that zero bits do not, and then runs each module.
    pub fn entry(unit: &'u mut Unit<'m>, top_levels: &[FunctionId]) -> Function {
        let mut this = Self::new(unit, "start".to_owned(), Span::default(), Role::Library, TypeId::VOID);
        for id in std::mem::take(&mut this.unit.shared.new_globals) {
            let variable = &this.model.variables[id];
            let initial = variable.initial.clone().filter(|_| this.starts_with_its_value(id));
            let start = initial.unwrap_or_else(|| this.model.blank(variable.ty));
            if !is_zero_bits(&start) {
                let (global, value) = (this.unit.global(Storage::Variable(id)), this.constant(&start));
                this.unit.shared.program.globals[global].is_final &= variable.initial.is_some();
                this.code.effect(Op::SetGlobal(global), &[value]);
            }
        }
        for &top_level in top_levels {
            this.code.effect(Op::Call(ir::Callee::Direct(top_level)), &[]);
        }
        this.code.terminate(Terminator::Return(None));
        this.code.finish()
    }

    pub fn function_of(&mut self, routine: RoutineId) -> FunctionId {
        self.unit.function(Job::Routine(routine))
    }

    /// Records what the value's type promises about it.
    pub fn bounded(&mut self, value: Value, ty: TypeId) -> Value {
        if let Some((min, max)) = self.model.bounds(ty) {
            self.code.bound(value, min, max);
        }
        value
    }

    pub fn class_value(&mut self, ty: TypeId) -> Value {
        let class = self.unit.class(ty);
        self.code.integer(class.0.into())
    }

    pub fn constant(&mut self, constant: &Constant) -> Value {
        match constant {
            &Constant::Integer(value) => self.code.integer(value),
            &Constant::Float(value) => self.code.float(value),
            &Constant::Boolean(value) => self.code.boolean(value),
            Constant::Text(text) => {
                let text = self.unit.text(text);
                self.code.value(Op::Text(text), &[], Type::Reference)
            }
            &Constant::Type(ty) => self.class_value(ty),
            Constant::Nil => self.code.nil(),
        }
    }
}

pub fn is_zero_bits(constant: &Constant) -> bool {
    matches!(constant, Constant::Integer(0) | Constant::Boolean(false) | Constant::Nil)
        || matches!(constant, Constant::Float(it) if it.to_bits() == 0)
}
