//! The state for building one IR function, and an entry point for each kind of function: a routine, a thunk, a printer,
//! the finalizers of a class, a constructor, and the program's entry.

use rustc_hash::FxHashMap;
use vidi_runtime::native::Native;
use vidi_runtime::stubs;

use super::captures::{Source, source_of};
use super::classes::Slot;
use super::exits::Region;
use super::{Job, Storage, Unit};
use crate::front::vidi::model::{
    Callee, ClassId, Constant, Implementation, Model, RoutineId, RoutineKind, TypeId, VariableId,
};
use crate::ir::{
    self, Builder, FieldRef, Function, FunctionId, Local, Op, Reference, Referent, Role, Terminator, Type, Value,
};
use crate::source::Span;

pub struct FunctionLowering<'u, 'm> {
    pub unit: &'u mut Unit<'m>,
    pub model: &'m Model,
    pub code: Builder,
    /// The routine whose body is being lowered. A function that the lowering makes up, such as a thunk, has none.
    pub routine: Option<RoutineId>,
    /// The IR local for each variable's *holder*, which is its cell if it has one, and otherwise its value.
    pub locals: FxHashMap<VariableId, Local>,
    /// The loops and `finally`s around the current point, innermost last.
    pub regions: Vec<Region>,
    /// The local that holds the result while `finally`s run.
    pub result: Option<Local>,
}

impl<'u, 'm> FunctionLowering<'u, 'm> {
    fn new(unit: &'u mut Unit<'m>, name: String, span: Span, role: Role, result: TypeId) -> Self {
        let held_as = (result != TypeId::VOID).then(|| unit.held_as(result));
        let mut code = Builder::new(name, span, role, held_as);
        code.declare_result(unit.reference(result));
        let (locals, regions, local) = (FxHashMap::default(), Vec::new(), held_as.map(|ty| code.local(ty)));
        let mut this = Self { model: unit.model, unit, code, routine: None, locals, regions, result: local };
        // All paths through a `finally` join the path that returns, so a result that cannot be nil, such as a text,
        // needs a value from the start.
        if let Some(local) = local.filter(|_| !this.unit.reference(result).may_be_nil) {
            let blank = this.constant(&this.model.blank(result));
            this.code.set(local, blank);
        }
        this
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
        let published = this.start_publishing(routine);
        this.receive(routine);
        match &data.implementation {
            Implementation::Body(body) => this.body(body),
            _ => {
                let name = this.constant(&Constant::Text(model.routine_name(routine).into()));
                this.code.native_effect(&stubs::RAISE_ABSTRACT_CALL, &[name]);
                this.code.terminate(Terminator::Unreachable);
            }
        }
        if this.result.is_some() {
            this.code.terminate(Terminator::Unreachable);
        }
        this.stop_publishing(&published);
        this.code.terminate(if this.result.is_none() { Terminator::Return(None) } else { Terminator::Unreachable });
        this.code.finish()
    }

    /// Declares the function's parameters: a lambda's closure or a method's receiver, the declared parameters, and then
    /// the variables that a nested routine captures.
    fn receive(&mut self, routine: RoutineId) {
        let (model, data) = (self.model, &self.model.routines[routine]);
        let closure = (data.kind == RoutineKind::Lambda).then(|| self.closure_parameter(routine));
        let own: Vec<_> =
            data.receiver.iter().chain(&data.parameters).map(|&it| (it, self.parameter_for(it))).collect();
        for (position, variable) in self.unit.captures.of_routine(routine).to_vec().into_iter().enumerate() {
            let (ty, reference) = (self.unit.passed_type(variable), self.unit.passed_reference(variable));
            let held = match (closure, source_of(model, routine, variable)) {
                (Some(closure), _) => self.captured_in(closure, routine, position, ty),
                (None, Source::Instance(class)) => {
                    let held = self.load_slot(own[0].1, Slot::Captured(class, variable), ty);
                    // An instance that the runtime made for a `raise` has nothing in these fields.
                    if reference.may_be_nil { held } else { self.code.check_nil(held) }
                }
                (None, Source::Ambient) => self.ambient_cell(variable),
                (None, Source::Caller) => {
                    let is_in_cell = self.unit.captures.is_passed_in_cell(variable);
                    self.parameter(variable, reference, is_in_cell)
                }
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

    /// Adds the IR parameter for the receiver or for a declared parameter.
    fn parameter_for(&mut self, variable: VariableId) -> Value {
        let reference = self.unit.own_reference(variable);
        self.parameter(variable, reference, self.unit.captures.is_in_cell(variable))
    }

    fn parameter(&mut self, variable: VariableId, reference: Reference, is_in_cell: bool) -> Value {
        let ty = self.model.variables[variable].ty;
        let value = self.code.parameter(if is_in_cell { Type::Reference } else { self.unit.held_as(ty) });
        self.code.declare(value, reference);
        if is_in_cell { value } else { self.bounded(value, ty) }
    }

    /// Adds the parameter in which a closure's function receives the closure itself.
    fn closure_parameter(&mut self, routine: RoutineId) -> Value {
        let class = self.unit.closure_class(routine);
        self.instance_parameter(class)
    }

    fn instance_parameter(&mut self, class: ir::ClassId) -> Value {
        let instance = self.code.parameter(Type::Reference);
        self.code.declare(instance, Reference::to(Referent::Object(class)));
        instance
    }

    fn captured_in(&mut self, closure: Value, routine: RoutineId, position: usize, ty: Type) -> Value {
        let field = FieldRef { class: self.unit.closure_class(routine), index: 1 + position as u32 };
        self.code.value(Op::GetField(field), &[closure], ty)
    }

    /// Builds the function that takes a closure and a routine's arguments, and calls the routine with what the closure
    /// holds.
    pub fn thunk(unit: &'u mut Unit<'m>, callee: Callee, routine: RoutineId) -> Function {
        let (model, data) = (unit.model, &unit.model.routines[routine]);
        let mut this =
            Self::new(unit, format!("value of {}", model.routine_name(routine)), data.span, Role::Library, data.result);
        let closure = this.closure_parameter(routine);
        let mut arguments: Vec<_> = data.parameters.iter().map(|&parameter| this.parameter_for(parameter)).collect();
        for (position, variable) in this.unit.closure_contents(routine).into_iter().enumerate() {
            let is_receiver = Some(variable) == data.receiver;
            let ty = if is_receiver {
                this.unit.held_as(model.variables[variable].ty)
            } else {
                this.unit.passed_type(variable)
            };
            let held = this.captured_in(closure, routine, position, ty);
            if is_receiver { arguments.insert(0, held) } else { this.hold(variable, held) }
        }
        let result = this.call_with(callee, arguments, data.result);
        this.code.terminate(Terminator::Return(result));
        this.code.finish()
    }

    /// Builds the function that takes a value, and calls its `AsText` with the ambient variables.
    pub fn printer(unit: &'u mut Unit<'m>, routine: RoutineId) -> Function {
        let (model, data) = (unit.model, &unit.model.routines[routine]);
        let mut this = Self::new(unit, model.routine_name(routine), data.span, Role::Library, data.result);
        let arguments = data.receiver.iter().map(|&receiver| this.parameter_for(receiver)).collect();
        for variable in this.unit.passed_captures(routine) {
            let cell = this.ambient_cell(variable);
            this.hold(variable, cell);
        }
        let text = this.call_with(Callee::Direct(routine), arguments, data.result);
        this.code.terminate(Terminator::Return(text));
        this.code.finish()
    }

    pub fn finalizers(unit: &'u mut Unit<'m>, class: ClassId) -> Function {
        let (model, data) = (unit.model, &unit.model.classes[class]);
        let mut this = Self::new(unit, format!("finalizers of {}", data.name), data.span, Role::Library, TypeId::VOID);
        let own = this.unit.class(data.ty);
        let instance = this.instance_parameter(own);
        for finalizer in model.lineage(class).filter_map(|class| model.classes[class].finalizer) {
            this.call_with(Callee::Direct(finalizer), vec![instance], TypeId::VOID);
        }
        this.code.terminate(Terminator::Return(None));
        this.code.finish()
    }

    /// Builds the function that takes a class's arguments and returns a new instance.
    pub fn constructor(unit: &'u mut Unit<'m>, class: ClassId) -> Function {
        let (model, data) = (unit.model, &unit.model.classes[class]);
        let mut this = Self::new(unit, format!("constructor of {}", data.name), data.span, Role::Library, data.ty);
        let parameter = |&kept: &VariableId| {
            let reference = this.unit.reference(model.variables[kept].ty);
            this.parameter(kept, reference, false)
        };
        let arguments = data.parameters.iter().map(parameter).collect();
        let instance = this.blank_instance(class);
        this.initialise(instance, class, arguments);
        this.escape(instance, data.ty);
        this.code.terminate(Terminator::Return(Some(instance)));
        this.code.finish()
    }

    /// Builds the program's entry. It stores each new global's starting value unless that is all zero bits, and then
    /// runs each module.
    pub fn entry(unit: &'u mut Unit<'m>, top_levels: &[FunctionId]) -> Function {
        let mut this = Self::new(unit, "start".to_owned(), Span::default(), Role::Library, TypeId::VOID);
        for id in std::mem::take(&mut this.unit.shared.new_globals) {
            let variable = &this.model.variables[id];
            let initial = variable.initial.clone().filter(|_| this.starts_with_its_value(id));
            let start = initial.unwrap_or_else(|| this.model.blank(variable.ty));
            if !start.is_zero_bits() {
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

    /// Records the range of integers that the value's type promises, if it has one.
    pub fn bounded(&mut self, value: Value, ty: TypeId) -> Value {
        if let Some((min, max)) = self.model.bounds(ty) {
            self.code.bound(value, min, max);
        }
        value
    }

    /// Records what the type promises about the result of a call.
    pub fn declared(&mut self, result: Value, ty: TypeId) -> Value {
        self.code.declare(result, self.unit.reference(ty));
        self.bounded(result, ty)
    }

    /// Calls a stub that gives a text.
    pub fn text_from(&mut self, stub: &'static Native, arguments: &[Value]) -> Value {
        let text = self.code.native(stub, arguments, Type::Reference);
        self.declared(text, TypeId::TEXT)
    }

    /// The number of the type's run-time class, which is how a value of `Type` is represented.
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
