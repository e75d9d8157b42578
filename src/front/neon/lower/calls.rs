//! Calls of the program's own functions.
//!
//! An `INOUT` or `OUT` parameter is a cell. A whole variable that is passed `INOUT` lives in one, and passes that. Any
//! other place gets a cell for the call, which is written back afterwards.

use super::places::Path;
use super::{Emitter, representation};
use crate::front::neon::typed::{Argument, RoutineId};
use crate::front::neon::types::TypeId;
use crate::ir::{Callee, ClassId, Op, Terminator, Type, Value};

/// What has to be done when the call is over.
#[derive(Default)]
struct Afterwards {
    borrowed: Vec<Value>,
    /// The cells of `INOUT` arguments, which are written back even if the call raises.
    lent: Vec<WriteBack>,
    results: Vec<WriteBack>,
}

struct WriteBack {
    path: Path,
    cell: Value,
    ty: TypeId,
}

impl Emitter<'_> {
    pub(super) fn call_routine(
        &mut self,
        routine: RoutineId,
        receiver: Option<Value>,
        arguments: &[Argument],
    ) -> Value {
        let mut afterwards = Afterwards::default();
        let mut values = Vec::from_iter(receiver);
        values.extend(arguments.iter().map(|argument| self.argument(argument, &mut afterwards)));
        values.extend(self.captures(routine).into_iter().map(|variable| self.home(variable)));
        let result = self.module.types.signature(self.module.routines[routine].ty).result;
        self.call(Callee::Direct(self.tables.functions[routine]), &values, result, afterwards)
    }

    pub(super) fn invoke(&mut self, function: Value, arguments: &[Argument], result: TypeId) -> Value {
        let mut afterwards = Afterwards::default();
        self.builder.effect(Op::CheckNil, &[function]);
        let mut values = vec![self.builder.value(Op::Unbox(ClassId::INTEGER), &[function], Type::Integer)];
        values.extend(arguments.iter().map(|argument| self.argument(argument, &mut afterwards)));
        self.call(Callee::Indirect, &values, result, afterwards)
    }

    fn argument(&mut self, argument: &Argument, afterwards: &mut Afterwards) -> Value {
        match argument {
            Argument::Value(expression) => {
                let value = self.expression(expression);
                if !self.is_steady(self.holder(expression)) {
                    self.count_holders(value, 1);
                    afterwards.borrowed.push(value);
                }
                value
            }
            Argument::InOut(place) if let Some(variable) = place.as_variable() => self.home(variable),
            Argument::InOut(place) => {
                let (span, path) = (self.builder.span, self.path(place));
                self.builder.span = span;
                let cell = self.default_cell(place.ty());
                afterwards.lent.push(WriteBack { path, cell, ty: place.ty() });
                cell
            }
            Argument::Out(place) => {
                let (span, path) = (self.builder.span, self.path(place));
                self.builder.span = span;
                let cell = self.default_cell(place.ty());
                afterwards.results.push(WriteBack { path, cell, ty: place.ty() });
                cell
            }
            Argument::Discarded(ty) => self.default_cell(*ty),
        }
    }

    fn default_cell(&mut self, ty: TypeId) -> Value {
        let default = self.default(ty);
        self.new_cell(default)
    }

    fn call(&mut self, callee: Callee, arguments: &[Value], result: TypeId, mut afterwards: Afterwards) -> Value {
        self.lend(&mut afterwards.lent);
        let protection = (!afterwards.lent.is_empty()).then(|| (self.builder.block(), self.builder.protect()));
        let result = self.builder.emit(Op::Call(callee), arguments, representation(result));
        if let Some((done, handler)) = protection {
            self.builder.jump(done, &[]);
            let exception = self.builder.catch(handler);
            self.write_back(&afterwards.lent);
            self.builder.effect(Op::Reraise, &[exception]);
            self.builder.terminate(Terminator::Unreachable);
            self.builder.switch_to(done);
        }
        afterwards.borrowed.iter().for_each(|&container| self.count_holders(container, -1));
        self.write_back(&afterwards.lent);
        self.write_back(&afterwards.results);
        result.unwrap_or_else(|| self.builder.nil())
    }

    /// Fills the cells of `INOUT` arguments. That waits until all arguments are evaluated, because a later argument may
    /// change or share the place.
    fn lend(&mut self, cells: &mut [WriteBack]) {
        let span = self.builder.span;
        for WriteBack { path, cell, .. } in cells {
            let location = self.locate_and_pin(path);
            let value = self.load(location);
            self.write_cell(*cell, value);
        }
        self.builder.span = span;
    }

    fn write_back(&mut self, cells: &[WriteBack]) {
        for WriteBack { path, cell, ty } in cells {
            let value = self.read_cell(*cell, *ty);
            self.assign(path, value);
        }
    }
}
