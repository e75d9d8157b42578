//! Classes with generated methods: a family whose members have different fields in the same slot, a stranger that only
//! fits their interface, and local classes that capture the variables around them.

use super::Generator;
use super::declarations::DISPATCH_STEPS;
use super::scope::Access;
use super::types::{INTEGERS, Type};

/// Fields that a class may have, each with its value and an Integer that is read from it.
const OWN_FIELDS: [(&str, &str); 6] = [
    ("Own : Integer[] := [8, 9]", "Own[1]"),
    ("Own : Text := 'caption'", "Own.Length"),
    ("Own : Integer[] := [2, 7]", "Own.Count"),
    ("Own : Point", "Own.X"),
    ("Own : Float := 2.5", "Own.Floor"),
    ("Own : Integer := 77777", "Own"),
];

impl Generator<'_> {
    pub fn classes(&mut self) {
        self.scope.has_generic_method = self.choices.one_in(4);
        self.block("Node", |this| {
            this.line("Amount : Integer := 1");
            this.line("Cells : Integer[] := [3, 1, 4, 1, 5]");
            this.line("Link : Node");
            this.declare("Amount", Type::Integer, Access::Assignable);
            this.declare("Cells", INTEGERS, Access::Assignable);
            let size = this.choices.pick(&["0", "Amount", "Cells.Count"]);
            this.methods(size, false);
        });
        self.block("Branch is Node", |this| {
            this.line("Extra : Integer := 12345");
            this.declare("Extra", Type::Integer, Access::Assignable);
            this.methods("Extra", true);
        });
        self.block("Leaf is Node", |this| this.own_members(true));
        self.block("Twig is Branch", |this| {
            if this.choices.one_in(4) {
                this.own_members(true);
            }
            if this.choices.one_in(4) {
                // It prints nothing, since the tiers may finalize an object that has escaped at different times.
                this.line("Remains : Text := 'open'");
                this.line("final { Assert(Remains = 'open'); Remains += ' no more' }");
            }
        });
        self.block("Stranger", |this| this.own_members(false));
        self.block("Worker", |this| {
            this.line("Size : Integer {}");
            this.line("Work(n : Integer) : Integer {}");
            if this.scope.has_generic_method {
                this.line("Pick(T : Type, a : T, b : T) : T {}");
            }
        });
        self.scope.has_classes = true;
    }

    fn own_members(&mut self, has_ancestor: bool) {
        let (field, size) = self.choices.pick(&OWN_FIELDS);
        self.line(field);
        self.methods(size, has_ancestor);
    }

    /// Writes what `Worker` asks for. A class with an ancestor may inherit some of it.
    fn methods(&mut self, size: &str, has_ancestor: bool) {
        self.line(format!("Size : Integer {{ {size} }}"));
        if self.scope.has_generic_method && (!has_ancestor || self.choices.one_in(2)) {
            self.line(format!("Pick(T : Type, a : T, b : T) : T {{ Same({size}) > 2 ? a : b }}"));
        }
        if has_ancestor && !self.choices.one_in(2) {
            return;
        }
        self.body("Work(n : Integer) : Integer", Type::Integer, DISPATCH_STEPS, |this| {
            this.scope.may_dispatch = false;
            this.declare("n", Type::Integer, Access::ReadOnly);
            if has_ancestor && this.choices.one_in(2) {
                this.line("inherited : Integer := Ancestor");
                this.declare("inherited", Type::Integer, Access::Assignable);
            }
            if this.choices.one_in(3) {
                this.statements(1);
            }
        });
    }

    /// Declares a class whose methods use the variables in scope, and a variable that holds an instance.
    pub fn local_class(&mut self) -> Option<()> {
        if !self.scope.has_classes || !self.scope.may_dispatch {
            return None;
        }
        let captured = self.variable(|variable| variable.kind.is_whole())?.name;
        let (class, name) = (self.name("Local"), self.name("v"));
        let (base, kind) =
            self.choices.pick(&[(" is Node", Type::Node), (" is Branch", Type::Node), ("", Type::Worker)]);
        self.block(format!("{class}{base}"), |this| {
            let size = if this.choices.one_in(2) {
                this.line(format!("Seen : Integer := {captured}"));
                "Seen"
            } else {
                &captured
            };
            this.methods(size, !base.is_empty());
        });
        let instance = self.choices.pick(&["#()", "#()", "Fresh(#)"]).replace('#', &class);
        self.line(format!("{name} : {kind} := {instance}"));
        self.declare(&name, kind, Access::Assignable);
        Some(())
    }
}
