//! Lowers variables, which live in locals, heap cells or globals, and the closures that capture them.

use super::Body;
use super::operands::Operand;
use crate::front::dynamic::facts::{Fact, Kind};
use crate::front::dynamic::layout::Meaning;
use crate::front::dynamic::tree::{Home, Routine, Variable};
use crate::ir::{FieldRef, Ground, Local, Op, Type, Value};

impl Body<'_, '_> {
    fn fact(&self, variable: Variable) -> Fact {
        match self.variables[variable].home {
            Home::Local => Fact::Local(self.function, variable),
            Home::Cell | Home::Global | Home::Static => Fact::Shared(variable),
        }
    }

    fn local(&mut self, variable: Variable, ty: Type) -> Local {
        *self.locals.entry((variable, ty)).or_insert_with(|| self.builder.local(ty))
    }

    /// The cell of a captured variable, whose field is `field`.
    fn typed_cell(&mut self, variable: Variable, field: FieldRef) -> Value {
        let cell = self.cell(variable);
        self.known_as(cell, Kind::Object(field.class), Ground::Typing).value
    }

    fn cell(&mut self, variable: Variable) -> Value {
        if let Some((routine, closure)) = self.closure
            && let Some(index) = self.script.routines[routine].captures.get_index_of(&variable)
        {
            let field = FieldRef { class: self.unit.class(Meaning::Closure(routine)), index: index as u32 };
            return self.builder.value(Op::GetField(field), &[closure], Type::Reference);
        }
        let local = self.local(variable, Type::Reference);
        self.builder.get(local)
    }

    fn cell_field(&mut self, kind: Kind) -> FieldRef {
        self.unit.layout.cell(kind, &mut self.unit.program.classes)
    }

    /// Makes room for a new variable whose first value will be of this kind.
    pub(super) fn allocate(&mut self, variable: Variable, kind: Kind) {
        if self.variables[variable].home == Home::Cell {
            let kind = self.cover(Fact::Shared(variable), kind);
            let class = self.cell_field(kind).class;
            let cell = self.builder.value(Op::New(class), &[], Type::Reference);
            let local = self.local(variable, Type::Reference);
            self.builder.set(local, cell);
        }
    }

    pub(super) fn declare(&mut self, variable: Variable, operand: Operand) {
        self.allocate(variable, operand.kind);
        self.store(variable, operand);
    }

    pub(super) fn store(&mut self, variable: Variable, operand: Operand) {
        let Operand { value, kind, .. } = self.fit(self.fact(variable), operand);
        match self.variables[variable].home {
            Home::Local => {
                let local = self.local(variable, kind.ty());
                self.builder.set(local, value);
            }
            Home::Cell => {
                let field = self.cell_field(kind);
                let cell = self.typed_cell(variable, field);
                self.builder.effect(Op::SetField(field), &[cell, value]);
            }
            Home::Global | Home::Static => self.builder.effect(Op::SetGlobal(self.unit.global(variable)), &[value]),
        }
    }

    /// Reads a variable. A cell or a global can hold any value, so the result is narrowed to the kind that the facts
    /// give.
    pub(super) fn load(&mut self, variable: Variable) -> Option<Operand> {
        let loaded = self.load_unproved(variable)?;
        let is_local = self.variables[variable].home == Home::Local;
        Some(if is_local { loaded } else { self.known_as(loaded.value, loaded.kind, Ground::Typing) })
    }

    pub(super) fn load_unproved(&mut self, variable: Variable) -> Option<Operand> {
        let kind = self.known(self.fact(variable)).or_else(|| self.stop())?;
        Some(match self.variables[variable].home {
            Home::Local => {
                let local = self.local(variable, kind.ty());
                self.emit(Op::GetLocal(local), &[], kind)
            }
            Home::Cell => {
                let field = self.cell_field(kind);
                let cell = self.typed_cell(variable, field);
                self.emit(Op::GetField(field), &[cell], kind)
            }
            Home::Global | Home::Static => {
                let global = self.unit.global(variable);
                self.emit(Op::GetGlobal(global), &[], kind)
            }
        })
    }

    /// Runs `action` with the program's variables in view. A static member belongs to the program even when a library's
    /// routine reaches it.
    pub(super) fn among_statics<R>(&mut self, action: impl FnOnce(&mut Self) -> R) -> R {
        let own = std::mem::replace(&mut self.variables, &self.script.variables);
        let result = action(self);
        self.variables = own;
        result
    }

    pub(super) fn new_closure(&mut self, routine: Routine) -> Operand {
        let class = self.unit.class(Meaning::Closure(routine));
        let closure = self.emit(Op::New(class), &[], Kind::Object(class));
        for (index, &variable) in self.script.routines[routine].captures.iter().enumerate() {
            let cell = self.cell(variable);
            self.builder.effect(Op::SetField(FieldRef { class, index: index as u32 }), &[closure.value, cell]);
        }
        closure
    }

    /// Replaces the one shared closure of a method by a new one, over the variables of the current call.
    pub(super) fn bind(&mut self, routine: Routine) {
        let class = self.unit.class(Meaning::Closure(routine));
        let closure = self.new_closure(routine);
        self.builder.effect(Op::SetGlobal(self.unit.singleton(class)), &[closure.value]);
    }

    /// The only value of a class, a module, or the closure of a method or a library function. It is made at its first
    /// use. A closure that captures variables is the exception: [`Self::bind`] has made it before its class could be
    /// reached.
    pub(super) fn singleton(&mut self, meaning: Meaning) -> Option<Operand> {
        let class = self.unit.class(meaning);
        let global = self.unit.singleton(class);
        let kept = self.emit(Op::GetGlobal(global), &[], Kind::Object(class));
        if !self.unit.program.classes.fields(class).is_empty() {
            return Some(self.known_as(kept.value, kept.kind, Ground::Typing));
        }
        self.either(
            |body, absent| {
                let exists = body.builder.value(Op::IsHeap, &[kept.value], Type::Boolean);
                body.guard(exists, absent);
                Some(body.known_as(kept.value, kept.kind, Ground::Typing))
            },
            |body| {
                let made = body.emit(Op::New(class), &[], kept.kind);
                body.builder.effect(Op::SetGlobal(global), &[made.value]);
                Some(made)
            },
        )
    }
}
