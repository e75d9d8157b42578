//! Lowers statements.

use vidi_runtime::native::Native;
use vidi_runtime::neon::{array, string, value};

use super::Emitter;
use crate::front::neon::typed::{Block, Expression, Modification, Statement, Trap, VariableId, VariableKind};
use crate::front::neon::types::{RecordId, TypeId};
use crate::ir::{ClassId, FieldRef, IntegerOp, Op, Storage, Terminator, Type, Value};
use crate::source::Span;

impl Emitter<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Evaluate(expression) => _ = self.expression(expression),
            Statement::Assign(place, value) => {
                self.builder.span = place.span;
                let (value, path) = (self.owned(value), self.path(place));
                self.assign(&path, value);
            }
            Statement::Modify(place, modification) => self.modify(place, modification),
            Statement::Update { place, native, arguments, span } => {
                self.update(place, native, arguments, *span);
            }
            Statement::Append(place, element) => {
                self.builder.span = place.span;
                let (element, array) = (self.owned(element), self.changed_container(place));
                let element = self.boxed(element);
                self.builder.effect(Op::Push(Storage::Reference), &[array, element]);
            }
            Statement::Extend(variable, added) => self.extend(*variable, added),
            Statement::If(arms, otherwise) => self.if_statement(arms, otherwise),
            Statement::Loop(repeated) => self.any_loop(repeated),
            Statement::Exit(depth) | Statement::Next(depth) => {
                self.leave_loops(depth + 1);
                let open = &self.loops[*depth];
                self.builder.jump(if matches!(statement, Statement::Exit(_)) { open.exit } else { open.next }, &[]);
            }
            Statement::ExitProcess { is_failure } => {
                let is_failure = self.builder.boolean(*is_failure);
                self.builder.native_effect(&value::EXIT, &[is_failure]);
                self.builder.terminate(Terminator::Unreachable);
            }
            Statement::Return(value) => {
                let value = value.as_ref().map(|value| self.returned(value));
                self.leave_loops(0);
                self.builder.terminate(Terminator::Return(value));
            }
            Statement::Raise(class, text, span) => {
                self.builder.span = *span;
                let arguments = [self.builder.integer(class.0.into()), self.expression(text)];
                self.builder.native_effect(&value::RAISE, &arguments);
                self.builder.terminate(Terminator::Unreachable);
            }
            Statement::Try(body, traps) => self.try_statement(body, traps),
        }
    }

    /// Changes the container in a place with a native. The arguments are borrowed, because the place may lie inside one
    /// of them.
    fn update(&mut self, place: &Expression, native: &'static Native, arguments: &[Expression], span: Span) {
        let (mut values, mut afterwards) = (Vec::new(), Vec::new());
        for argument in arguments {
            let value = self.expression(argument);
            if !self.is_steady(self.holder(argument)) {
                self.count_holders(value, 1);
                afterwards.push(value);
            }
            values.push(value);
        }
        let container = self.changed_container(place);
        self.builder.span = span;
        self.call_native(native, container, values, TypeId::NOTHING);
        afterwards.into_iter().for_each(|borrowed| self.count_holders(borrowed, -1));
    }

    fn modify(&mut self, place: &Expression, modification: &Modification) {
        self.builder.span = place.span;
        let operand = match modification {
            Modification::Step(_) => self.small_number(1),
            Modification::Append(text) => self.expression(text),
        };
        let path = self.path(place);
        let location = self.locate(&path);
        let old = self.load(location);
        let new = match modification {
            Modification::Step(operator) => self.arithmetic(*operator, old, operand),
            Modification::Append(_) => self.builder.native(&string::CONCATENATE, &[old, operand], Type::Reference),
        };
        self.store(location, new);
    }

    /// Lowers `a := a & added` in place. If a call in `added` changes the variable, it changes a copy, which the
    /// assignment then replaces.
    fn extend(&mut self, variable: VariableId, added: &Expression) {
        self.builder.span = added.span;
        let array = self.read(variable);
        let added = self.operand(array, self.module.variables[variable].ty, added);
        let array = self.unshared(array, |_, _| {});
        self.write(variable, array);
        self.builder.native_effect(&array::EXTEND, &[array, added]);
    }

    fn changed_container(&mut self, place: &Expression) -> Value {
        self.builder.span = place.span;
        let path = self.path(place);
        let location = self.locate(&path);
        self.load_unshared(location)
    }

    /// Evaluates a returned value. A variable that ends with the call hands its value over, instead of sharing it.
    fn returned(&mut self, value: &Expression) -> Value {
        match value.as_variable() {
            Some(variable)
                if self.is_private(variable) && self.module.variables[variable].kind != VariableKind::View =>
            {
                self.read(variable)
            }
            _ => self.owned(value),
        }
    }

    fn if_statement(&mut self, arms: &[(Expression, Block)], otherwise: &Block) {
        let done = self.builder.block();
        for (condition, body) in arms {
            let (holds, next) = (self.expression(condition), self.builder.block());
            self.guard(holds, next);
            self.block(body);
            self.builder.jump(done, &[]);
            self.builder.switch_to(next);
        }
        self.block(otherwise);
        self.builder.jump(done, &[]);
        self.builder.switch_to(done);
    }

    fn try_statement(&mut self, body: &Block, traps: &[Trap]) {
        let (done, handler) = (self.builder.block(), self.builder.protect());
        self.block(body);
        self.builder.jump(done, &[]);
        let exception = self.builder.catch(handler);
        let class = self.builder.value(Op::ClassOf, &[exception], Type::Integer);
        for trap in traps {
            let (mut matches, next) = (self.builder.boolean(false), self.builder.block());
            for &trapped in &trap.exceptions {
                let derives = self.builder.value(Op::DerivesFrom(trapped), &[class], Type::Boolean);
                matches = self.builder.wrapping(IntegerOp::Or, matches, derives);
            }
            self.guard(matches, next);
            if let Some(variable) = trap.variable {
                let text = FieldRef { class: ClassId::EXCEPTION, index: 0 };
                let info = self.builder.value(Op::GetField(text), &[exception], Type::Reference);
                let name = self.builder.native(&value::EXCEPTION_NAME, &[exception], Type::Reference);
                let record = self.new_record(RecordId::TRAPPED, vec![Some(info), Some(name)]);
                self.write(variable, record);
            }
            self.block(&trap.body);
            self.builder.jump(done, &[]);
            self.builder.switch_to(next);
        }
        self.builder.effect(Op::Reraise, &[exception]);
        self.builder.terminate(Terminator::Unreachable);
        self.builder.switch_to(done);
    }
}
