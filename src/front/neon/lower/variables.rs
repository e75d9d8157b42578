//! Where variables live. Each has a local or a global as its home, which holds either its value or its cell.

use super::tables::{Layout, is_in_cell};
use super::{Emitter, held_as};
use crate::front::neon::typed::{RoutineId, VariableId};
use crate::front::neon::types::{self, TypeId};
use crate::ir::{Op, Type, Value};

impl Emitter<'_> {
    /// The captured variables of the functions around a routine. The routine takes their cells after its parameters.
    pub(super) fn captures(&self, routine: RoutineId) -> Vec<VariableId> {
        let ancestors = std::iter::successors(Some(routine), |&inner| Some(self.module.routines[inner].parent));
        let functions = ancestors.skip(1).take_while(|&outer| outer != RoutineId::TOP_LEVEL);
        functions.flat_map(|outer| self.tables.captured[outer].iter().copied()).collect()
    }

    pub(super) fn give_home(&mut self, variable: VariableId, contents: Value) {
        match self.tables.globals.get(&variable) {
            Some(&global) => self.builder.effect(Op::SetGlobal(global), &[contents]),
            None => {
                let ty = self.builder.type_of(contents);
                let local = *self.locals.entry(variable).or_insert_with(|| self.builder.local(ty));
                self.builder.set(local, contents);
            }
        }
    }

    /// Gives a variable its home. A function may run before the declaration of a variable that it uses, so cells and
    /// globals start with their defaults.
    pub(super) fn prepare_variable(&mut self, id: VariableId) {
        let variable = &self.module.variables[id];
        if self.locals.contains_key(&id) {
            return;
        }
        if is_in_cell(variable) || self.tables.globals.contains_key(&id) {
            let default = self.default(variable.ty);
            let contents = if is_in_cell(variable) { self.new_cell(default) } else { default };
            self.give_home(id, contents);
        } else {
            self.locals.insert(id, self.builder.local(held_as(variable.ty)));
        }
    }

    /// What the variable's home holds.
    pub(super) fn home(&mut self, variable: VariableId) -> Value {
        match self.tables.globals.get(&variable) {
            Some(&global) => {
                let program = &self.tables.program;
                self.builder.value(Op::GetGlobal(global), &[], program.type_of(program.globals[global].class))
            }
            None => self.builder.get(self.locals[&variable]),
        }
    }

    pub(super) fn read(&mut self, id: VariableId) -> Value {
        let variable = &self.module.variables[id];
        let contents = self.home(id);
        if is_in_cell(variable) { self.read_cell(contents, variable.ty) } else { contents }
    }

    pub(super) fn write(&mut self, variable: VariableId, value: Value) {
        if is_in_cell(&self.module.variables[variable]) {
            let cell = self.home(variable);
            self.write_cell(cell, value);
        } else {
            self.give_home(variable, value);
        }
    }

    /// Whether only the statements of this function can change the variable.
    pub(super) fn is_private(&self, variable: VariableId) -> bool {
        !is_in_cell(&self.module.variables[variable]) && !self.tables.globals.contains_key(&variable)
    }

    pub(super) fn new_cell(&mut self, value: Value) -> Value {
        let cell = self.builder.value(Op::New(self.tables.cell.class), &[], Type::Reference);
        self.write_cell(cell, value);
        cell
    }

    pub(super) fn read_cell(&mut self, cell: Value, ty: TypeId) -> Value {
        let value = self.builder.value(Op::GetField(self.tables.cell), &[cell], Type::Reference);
        self.unboxed(value, ty)
    }

    pub(super) fn write_cell(&mut self, cell: Value, value: Value) {
        let value = self.boxed(value);
        self.builder.effect(Op::SetField(self.tables.cell), &[cell, value]);
    }

    pub(super) fn default(&mut self, ty: TypeId) -> Value {
        let global = match self.module.types[ty] {
            types::Type::Boolean => return self.builder.boolean(false),
            types::Type::Number => return self.small_number(0),
            types::Type::String => return self.text(""),
            types::Type::Enumeration(enumeration) => return self.item(enumeration, 0),
            types::Type::Array(_) => self.tables.empty_array,
            types::Type::Dictionary(_) => self.tables.empty_dictionary,
            types::Type::Record(record) if let Layout::Record(global) = self.tables.records[record] => global,
            types::Type::Record(_)
            | types::Type::Pointer(_)
            | types::Type::Function(_)
            | types::Type::Nil
            | types::Type::Nowhere
            | types::Type::Nothing
            | types::Type::Undecided => return self.builder.nil(),
        };
        self.builder.value(Op::GetGlobal(global), &[], Type::Reference)
    }
}
