//! Lowers the declaration, reading and writing of variables, which live in an IR local, in a heap cell or in a global.
//! It also runs the type-level initialisers of a class.

use super::Storage;
use super::function::FunctionLowering;
use crate::front::vidi::model::{ActionKind, ClassId, Home, Term, VariableId, VariableRole};
use crate::ir::{self, Op, Type, Value};

impl FunctionLowering<'_, '_> {
    /// Whether the variable's holder in this function is a cell, rather than the value itself.
    pub(super) fn is_in_cell(&self, variable: VariableId) -> bool {
        self.unit.captures.is_in_cell(variable) || self.may_be_missing(variable)
    }

    fn holder_type(&self, variable: VariableId) -> Type {
        if self.is_in_cell(variable) { Type::Reference } else { self.unit.held_as(self.model.variables[variable].ty) }
    }

    fn local(&mut self, variable: VariableId) -> ir::Local {
        let ty = self.holder_type(variable);
        *self.locals.entry(variable).or_insert_with(|| self.code.local(ty))
    }

    /// The variable's holder: its cell if it has one, and otherwise its value.
    pub(super) fn holder(&mut self, variable: VariableId) -> Value {
        let local = self.local(variable);
        self.code.get(local)
    }

    /// Gives the variable a new holder. To assign a value, use [`Self::write`].
    pub(super) fn hold(&mut self, variable: VariableId, holder: Value) {
        let local = self.local(variable);
        self.code.set(local, holder);
        self.publish(variable);
    }

    /// The value or the cell to hand to a routine, a closure or an instance that captures the variable.
    pub(super) fn passed(&mut self, variable: VariableId) -> Value {
        let holder = self.holder(variable);
        let needs_cell = self.unit.captures.is_passed_in_cell(variable) && !self.is_in_cell(variable);
        if needs_cell { self.new_cell(variable, holder) } else { holder }
    }

    /// A holder with the blank value, for a variable whose initialiser has not run.
    pub(super) fn new_holder(&mut self, variable: VariableId) -> Value {
        let ty = self.model.variables[variable].ty;
        let blank = self.constant(&self.model.blank(ty));
        if self.is_in_cell(variable) { self.new_cell(variable, blank) } else { blank }
    }

    fn new_cell(&mut self, variable: VariableId, content: Value) -> Value {
        let field = self.unit.cell_field(self.model.variables[variable].ty);
        let cell = self.code.value(Op::New(field.class), &[], Type::Reference);
        self.code.effect(Op::SetField(field), &[cell, content]);
        cell
    }

    pub(super) fn read(&mut self, variable: VariableId) -> Value {
        let ty = self.model.variables[variable].ty;
        let value = if let Some(global) = self.global_for(variable) {
            self.code.value(Op::GetGlobal(global), &[], self.unit.held_as(ty))
        } else if self.is_in_cell(variable) {
            let (cell, field) = (self.present_cell(variable), self.unit.cell_field(ty));
            self.code.value(Op::GetField(field), &[cell], self.unit.held_as(ty))
        } else {
            return self.holder(variable);
        };
        self.bounded(value, ty)
    }

    pub(super) fn write(&mut self, variable: VariableId, value: Value) {
        if let Some(global) = self.global_for(variable) {
            self.code.effect(Op::SetGlobal(global), &[value]);
        } else if self.is_in_cell(variable) {
            let (cell, field) = (self.present_cell(variable), self.unit.cell_field(self.model.variables[variable].ty));
            self.code.effect(Op::SetField(field), &[cell, value]);
        } else {
            self.hold(variable, value);
        }
    }

    /// Gives a variable its first value, and returns that value. Returns None if the program's entry stores it instead.
    pub(super) fn declare(&mut self, id: VariableId, term: &Term) -> Option<Value> {
        let variable = &self.model.variables[id];
        if self.starts_with_its_value(id) {
            return None;
        }
        let value = self.value(term);
        if self.unit.captures.is_in_cell(id)
            && (variable.role != VariableRole::Declared || !self.locals.contains_key(&id))
        {
            let cell = self.new_holder(id);
            self.hold(id, cell);
        }
        if variable.is_captured || !matches!(variable.home, Home::Local(_)) {
            self.escape(value, term.ty);
        }
        self.write(id, value);
        Some(value)
    }

    /// Whether the program's entry stores the variable's value. That is so for a constant whose position in the order
    /// of the initialisers no code can observe.
    pub(super) fn starts_with_its_value(&self, variable: VariableId) -> bool {
        let variable = &self.model.variables[variable];
        let is_timeless = match variable.home {
            Home::Shared(class) => variable.is_final || !self.model.classes[class].computes_type_level_values,
            home => variable.is_final && home == Home::Module,
        };
        is_timeless && variable.initial.is_some()
    }

    /// The global that stores the variable, if one does. For a lazily initialised class, this also emits the call of
    /// its type-level initialiser.
    fn global_for(&mut self, variable: VariableId) -> Option<ir::Global> {
        match self.model.variables[variable].home {
            Home::Local(_) | Home::Field(_) => return None,
            Home::Shared(class)
                if self.model.classes[class].initialises_lazily
                    && self.model.classes[class].computes_type_level_values =>
            {
                if self.routine != self.model.classes[class].type_initialiser {
                    self.initialise_type(class);
                }
            }
            Home::Shared(_) | Home::Module => {}
        }
        Some(self.unit.global(Storage::Variable(variable)))
    }

    fn has_type_level_work(&self, class: ClassId) -> bool {
        let body = self.model.classes[class].type_initialiser.and_then(|routine| self.model.routines[routine].body());
        body.into_iter().flat_map(|body| &body.actions).any(|action| match action.kind {
            ActionKind::Declare(variable, _) if self.model.variables[variable].is_given_a_value => {
                !self.starts_with_its_value(variable)
            }
            ActionKind::Declare(_, ref default) => default.as_constant().is_none(),
            ActionKind::InitialiseType(nested) => self.has_type_level_work(nested),
            _ => true,
        })
    }

    /// Emits a call of the class's type-level initialiser, behind a flag that lets it start only once.
    pub(super) fn initialise_type(&mut self, class: ClassId) {
        let Some(initialiser) = self.model.classes[class].type_initialiser.filter(|_| self.has_type_level_work(class))
        else {
            return;
        };
        let has_started = self.unit.global(Storage::Initialised(class));
        let (start, done) = (self.code.block(), self.code.block());
        let started = self.code.value(Op::GetGlobal(has_started), &[], Type::Boolean);
        self.code.branch(started, done, start);
        self.code.switch_to(start);
        let (yes, function) = (self.code.boolean(true), self.function_of(initialiser));
        self.code.effect(Op::SetGlobal(has_started), &[yes]);
        self.code.effect(Op::Call(ir::Callee::Direct(function)), &[]);
        self.code.jump(done, &[]);
        self.code.switch_to(done);
    }
}
