//! The outline of a program: module variables, classes, routines, and the top-level code that calls them.

use std::mem::{replace, take};

use super::Generator;
use super::scope::{Access, Routine};
use super::types::{INTEGERS, Type};

/// The most that a method or a lambda may take.
pub const DISPATCH_STEPS: usize = 30;
const ROUTINE_STEPS: usize = 1500;
const PROGRAM_STEPS: usize = 20_000;

impl Generator<'_> {
    pub fn module(&mut self) {
        (self.scope.turns, self.scope.most_steps) = (1, PROGRAM_STEPS);
        for kind in ["Integer", "Integer", "Float"] {
            let (name, value) = (self.name("g"), self.choices.between(0, 9));
            self.line(format!("{name} : {kind} := {value}"));
            self.declare(&name, if kind == "Float" { Type::Float } else { Type::Integer }, Access::Assignable);
        }
        self.declaration_of(INTEGERS, 0);
        if self.choices.one_in(2) {
            self.classes();
        }
        self.scope.may_dispatch = true;
        for _ in 0..self.choices.below(3) {
            self.declaration();
        }
        for _ in 0..4 {
            self.routine();
            self.trial();
            if self.choices.is_spent() {
                break;
            }
        }
        // Nothing catches these, so their call stacks are compared too.
        self.call_statement();
        self.statements(3);
        self.show_variables(0);
    }

    fn classes(&mut self) {
        self.block("Node", |this| {
            this.line("Amount : Integer := 1");
            this.line("Cells : Integer[] := [3, 1, 4, 1, 5]");
            this.line("Link : Node");
            this.declare("Amount", Type::Integer, Access::Assignable);
            this.declare("Cells", INTEGERS, Access::Assignable);
            this.method(false);
        });
        for (head, field) in [("Branch is Node", "Extra"), ("Twig is Branch", "Extra"), ("Leaf is Node", "Amount")] {
            self.block(head, |this| {
                if head.starts_with("Branch") {
                    this.line("Extra : Integer := 2");
                }
                this.declare(field, Type::Integer, Access::Assignable);
                this.method(true);
            });
        }
        self.block("Stranger", |this| this.method(false));
        self.scope.has_classes = true;
    }

    fn method(&mut self, has_ancestor: bool) {
        self.body("Work(n : Integer) : Integer", Type::Integer, DISPATCH_STEPS, |this| {
            this.declare("n", Type::Integer, Access::ReadOnly);
            if has_ancestor && this.choices.one_in(2) {
                this.line("inherited : Integer := Ancestor");
                this.declare("inherited", Type::Integer, Access::Assignable);
            }
            if this.choices.one_in(2) {
                this.statements(1);
            }
        });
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

    fn routine(&mut self) {
        let name = self.name("Routine");
        let parameters: Vec<_> = (0..=self.choices.below(4)).map(|_| (self.name("p"), self.any_type())).collect();
        let result = if self.choices.one_in(3) { self.any_type() } else { Type::Integer };
        let has_out = self.choices.one_in(5);
        let mut written: Vec<_> = parameters.iter().map(|(name, kind)| format!("{name} : {kind}")).collect();
        written.extend(has_out.then(|| "out extra : Integer".to_owned()));
        let head = format!("{name}({}) : {result}", written.join(", "));
        let (steps, dispatches) = self.body(&head, result, ROUTINE_STEPS, |this| {
            let first = this.scope.variables.len();
            parameters.iter().for_each(|(name, kind)| this.declare(name, *kind, Access::ReadOnly));
            this.assign_out(has_out);
            this.declaration_of(Type::Integer, 1);
            this.statements(7);
            this.assign_out(has_out);
            if !this.choices.one_in(4) {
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
    fn body(&mut self, head: &str, result: Type, most_steps: usize, fill: impl FnOnce(&mut Self)) -> (usize, bool) {
        let (steps, has_dispatched) = (replace(&mut self.steps, 1), take(&mut self.has_dispatched));
        self.block(head, |this| {
            (this.scope.turns, this.scope.most_steps) = (1, most_steps);
            (this.scope.result, this.scope.jumps) = (Some(result), &[]);
            fill(this);
            let value = this.expression(result, 2);
            this.line(format!("return {value}"));
        });
        (replace(&mut self.steps, steps), replace(&mut self.has_dispatched, has_dispatched))
    }

    /// Calls routines often enough to warm them, and goes on whatever they raise.
    fn trial(&mut self) {
        let counter = self.name("i");
        self.block(format!("for {counter} in 0..3"), |this| {
            this.scope.turns = 4;
            this.declare(&counter, Type::Integer, Access::ReadOnly);
            for is_call in [true, this.choices.one_in(2)] {
                this.block("try", |this| {
                    let first = this.scope.variables.len();
                    if !is_call || this.call_statement().is_none() {
                        this.statements(2);
                    }
                    this.show_variables(first);
                });
                this.catch_all();
            }
        });
        self.block("try", |this| this.show_variables(0));
        self.catch_all();
    }
}
