//! The start and the end of a function, and of the program.

use rustc_hash::FxHashMap;
use vidi_runtime::neon::{self, dictionary, number};

use super::tables::{Layout, Tables, is_in_cell};
use super::{Emitter, held_as, representation};
use crate::front::neon::typed::{Module, RoutineId, VariableKind};
use crate::front::neon::types::TypeId;
use crate::ir::{Builder, Callee, Function, Global, Op, Role, Terminator, Type, Value};

impl<'a> Emitter<'a> {
    pub(super) fn new(module: &'a Module, tables: &'a mut Tables, id: RoutineId) -> Self {
        let routine = &module.routines[id];
        let role = if id == RoutineId::TOP_LEVEL { Role::TopLevel } else { Role::Routine };
        let result = representation(module.types.signature(routine.ty).result);
        let builder = Builder::new(&routine.name, routine.span, role, result);
        Self {
            module,
            tables,
            builder,
            locals: FxHashMap::default(),
            loops: Vec::new(),
            integers: FxHashMap::default(),
        }
    }

    pub(super) fn routine(mut self, id: RoutineId) -> Function {
        if id == RoutineId::TOP_LEVEL {
            self.top_level();
        } else {
            self.receive_parameters(id);
            self.body(id);
        }
        self.builder.finish()
    }

    fn receive_parameters(&mut self, id: RoutineId) {
        for &id in &self.module.routines[id].parameters {
            let variable = &self.module.variables[id];
            let is_reference = variable.kind == VariableKind::Reference;
            let mut value = self.builder.parameter(if is_reference { Type::Reference } else { held_as(variable.ty) });
            if is_in_cell(variable) && !is_reference {
                value = self.new_cell(value);
            }
            self.give_home(id, value);
        }
        for variable in self.captures(id) {
            let cell = self.builder.parameter(Type::Reference);
            self.give_home(variable, cell);
        }
    }

    fn body(&mut self, id: RoutineId) {
        let routine = &self.module.routines[id];
        routine.variables.iter().for_each(|&variable| self.prepare_variable(variable));
        if id == RoutineId::TOP_LEVEL {
            self.block(&self.module.constants);
        }
        self.block(&routine.body);
        if let Some(main) = self.module.main.filter(|_| id == RoutineId::TOP_LEVEL) {
            self.builder.span = self.module.routines[main].span;
            self.builder.effect(Op::Call(Callee::Direct(self.tables.functions[main])), &[]);
        }
        if self.module.types.signature(routine.ty).result == TypeId::NOTHING {
            self.builder.terminate(Terminator::Return(None));
        }
    }

    /// Emits the top level. The block that makes the literals runs first, but is written last, when all of them are
    /// known.
    fn top_level(&mut self) {
        let (literals, body) = (self.builder.block(), self.builder.block());
        let span = self.builder.span;
        self.builder.jump(literals, &[]);
        self.builder.switch_to(body);
        self.make_defaults();
        self.body(RoutineId::TOP_LEVEL);
        self.builder.switch_to(literals);
        self.builder.span = span;
        for (words, &global) in &self.tables.decimals {
            let words = words.map(|word| self.builder.integer(word as i64));
            let decimal = self.builder.native(&number::FROM_WORDS, &words, Type::Reference);
            self.builder.effect(Op::SetGlobal(global), &[decimal]);
        }
        self.builder.jump(body, &[]);
    }

    fn make_defaults(&mut self) {
        let array = self.new_container(neon::ARRAY, 0);
        self.keep_default(self.tables.empty_array, array);
        let dictionary = self.builder.native(&dictionary::NEW, &[], Type::Reference);
        self.keep_default(self.tables.empty_dictionary, dictionary);
        for (id, record) in &self.module.types.records {
            if let Layout::Record(global) = self.tables.records[id] {
                let default = self.new_record(id, vec![None; record.fields.len()]);
                self.keep_default(global, default);
            }
        }
    }

    /// Stores the default value of a container type. It is permanently counted as shared, so any change to it makes a
    /// copy.
    fn keep_default(&mut self, global: Global, container: Value) {
        self.count_holders(container, 1);
        self.builder.effect(Op::SetGlobal(global), &[container]);
    }
}
