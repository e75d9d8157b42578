//! The outline of a program: module variables, classes, routines, and the top-level code that calls them.

use std::mem::{replace, take};

use super::Generator;
use super::scope::{Access, Routine};
use super::types::{INTEGERS, Type};

/// The most that a method or a lambda may take.
pub const DISPATCH_STEPS: usize = 30;
const ROUTINE_STEPS: usize = 2500;
const PROGRAM_STEPS: usize = 20_000;

impl Generator<'_> {
    /// Any statements on any types.
    pub fn free_program(&mut self) {
        self.module_variables(&[Type::Integer, Type::Float]);
        if self.choices.one_in(2) {
            self.declaration_of(INTEGERS, 0);
        }
        let has_classes = self.choices.one_in(4);
        self.model(has_classes);
        for _ in 0..self.choices.below(2) {
            self.declaration();
        }
        for _ in 0..self.choices.pick(&[1, 1, 2]) {
            let parameters = (0..=self.choices.below(3)).map(|_| self.any_type()).collect();
            self.routine(parameters, |this| {
                this.declaration_of(Type::Integer, 1);
                this.statements(4);
            });
        }
        self.trial(false);
        // Nothing catches these, so their call stacks are compared too.
        if self.choices.one_in(2) {
            self.call_statement();
            self.statements(1);
        }
        self.show_variables(0);
    }

    /// Loops over a few kinds of object.
    pub fn object_program(&mut self) {
        self.module_variables(&[Type::Integer]);
        self.choose_palette();
        self.model(self.palette.iter().any(|kind| kind.needs_classes()));
        if self.choices.one_in(4) {
            self.declaration();
        }
        let mut parameters = self.palette.clone();
        parameters.retain(|_| !self.choices.one_in(6));
        parameters.push(Type::Turns);
        self.routine(parameters, Self::object_loops);
        self.trial(true);
        self.show_variables(0);
    }

    fn module_variables(&mut self, kinds: &[Type]) {
        (self.scope.turns, self.scope.most_steps) = (1, PROGRAM_STEPS);
        for &kind in kinds {
            let (name, value) = (self.name("g"), self.choices.between(0, 9));
            self.line(format!("{name} : {kind} := {value}"));
            self.declare(&name, kind, Access::Assignable);
        }
    }

    /// Writes the classes and the operators. All that comes before the operators may go into a module.
    fn model(&mut self, has_classes: bool) {
        if has_classes {
            self.classes();
        }
        self.module_length = self.choices.one_in(5).then_some(self.page.text.len());
        self.scope.may_dispatch = true;
        self.scope.has_operators = self.choices.one_in(if self.palette.contains(&Type::Point) { 2 } else { 8 });
        if self.scope.has_operators {
            self.line("Operator.+ := Plus; Operator.< := ComesFirst; Operator.upto := Distance");
            if self.choices.one_in(3) {
                self.line("Operator.= := Coincide");
            }
        }
    }

    /// Declares `name` as a function value that may read and assign the variables around it.
    pub fn lambda(&mut self, name: &str) {
        let parameter = self.name("p");
        let head = format!("{name} : Step := ({parameter} : Integer) : Integer");
        self.body(&head, Type::Integer, DISPATCH_STEPS, |this| {
            this.scope.may_dispatch = false;
            this.declare(&parameter, Type::Integer, Access::ReadOnly);
            this.statements(2);
        });
    }

    fn routine(&mut self, parameters: Vec<Type>, fill: impl FnOnce(&mut Self)) {
        self.page.start_routine();
        let name = self.name("Routine");
        let parameters: Vec<_> = parameters.into_iter().map(|kind| (self.name("p"), kind)).collect();
        let result = if self.choices.one_in(4) { self.any_type() } else { Type::Integer };
        let has_out = self.choices.one_in(5);
        let mut written: Vec<_> = parameters.iter().map(|(name, kind)| format!("{name} : {kind}")).collect();
        written.extend(has_out.then(|| "out extra : Integer".to_owned()));
        let head = format!("{name}({}) : {result}", written.join(", "));
        let (steps, dispatches) = self.body(&head, result, ROUTINE_STEPS, |this| {
            let first = this.scope.variables.len();
            parameters.iter().for_each(|(name, kind)| this.declare(name, *kind, Access::ReadOnly));
            this.assign_out(has_out);
            fill(this);
            this.assign_out(has_out);
            if this.palette.is_empty() && !this.choices.one_in(4) {
                this.show_variables(first);
            }
        });
        let parameters = parameters.into_iter().map(|(_, kind)| kind).collect();
        self.routines.push(Routine { name, parameters, result, has_out, steps, dispatches });
    }

    fn assign_out(&mut self, has_out: bool) {
        if has_out {
            let value = self.integer(1);
            self.line(format!("extra := {value}"));
        }
    }

    /// Writes a function. Gives the most steps that it takes, and whether it calls a method or a function value.
    pub fn body(&mut self, head: &str, result: Type, most_steps: usize, fill: impl FnOnce(&mut Self)) -> (usize, bool) {
        let (steps, has_dispatched) = (replace(&mut self.steps, 1), take(&mut self.has_dispatched));
        self.block(head, |this| {
            (this.scope.turns, this.scope.most_steps) = (1, most_steps);
            (this.scope.result, this.scope.jumps) = (Some(result), &[]);
            fill(this);
            let value = this.expression(result, if this.palette.is_empty() { 2 } else { 1 });
            this.line(format!("return {value}"));
        });
        (replace(&mut self.steps, steps), replace(&mut self.has_dispatched, has_dispatched))
    }

    /// Calls routines three times, which warms them, and goes on whatever they raise. The calls are either written out,
    /// each with its own arguments, or made by a loop.
    fn trial(&mut self, is_written_out: bool) {
        let counter = self.name("i");
        let attempt = |this: &mut Self| {
            this.block("try", |this| {
                this.declare(&counter, Type::Integer, Access::ReadOnly);
                let first = this.scope.variables.len();
                this.call_statement();
                this.show_variables(first);
            });
            this.catch_all();
        };
        if is_written_out {
            self.line(format!("{counter} : Integer := 1"));
            (0..3).for_each(|_| attempt(self));
        } else {
            self.block(format!("for {counter} in 0..2"), |this| {
                this.scope.turns = 3;
                attempt(this);
            });
        }
    }
}
