//! Lowers the use of members. On a receiver of known class, a field is a load and a method a direct call. On a boxed
//! receiver, a small dispatch function for that name switches on the class and does the same in each case, so nothing
//! is looked up by name at run time.

use indexmap::IndexSet;
use smol_str::SmolStr;
use vidi_runtime::dynamic::Sort;

use super::Body;
use super::operands::Operand;
use crate::front::dynamic::facts::Kind;
use crate::front::dynamic::layout::Meaning;
use crate::front::dynamic::tree::{Blueprint, CONSTRUCTOR, HIDDEN, Member};
use crate::front::dynamic::unit::Job;
use crate::ir::{Edge, FieldRef, Ground, Op, Terminator};

impl<'s> Body<'_, 's> {
    /// Finds a member of a receiver of known kind. A class as a value has every member of its instances except the
    /// fields.
    fn find(&self, receiver: Kind, name: &str) -> Option<&'s Member> {
        match self.unit.layout.meaning(receiver)? {
            Meaning::Instance(blueprint) => self.script.member(blueprint, name),
            Meaning::Class(blueprint) => self.script.member(blueprint, name).filter(|it| !matches!(it, Member::Field)),
            Meaning::Closure(_) => None,
        }
    }

    fn field(&self, receiver: Kind, name: &str) -> Option<FieldRef> {
        let Kind::Object(class) = receiver else { return None };
        // The fields of a closure hold its captured variables, and are not members.
        let is_instance = matches!(self.unit.layout.meaning(receiver), Some(Meaning::Instance(_)));
        self.unit.layout.field(class, name).filter(|_| is_instance)
    }

    fn has_method(&self, receiver: Kind, name: &str) -> bool {
        matches!(self.unit.layout.meaning(receiver), Some(Meaning::Instance(_)))
            && matches!(self.find(receiver, name), Some(Member::Method(_)))
    }

    pub(super) fn get_member(&mut self, receiver: Operand, name: &SmolStr) -> Option<Operand> {
        if receiver.kind == Kind::Any {
            return self.call_job(Job::Get(name.clone()), &[receiver]);
        }
        match self.find(receiver.kind, name) {
            Some(member) => self.read(member, receiver, name),
            None => self.get_missing(receiver, name),
        }
    }

    fn read(&mut self, member: &Member, receiver: Operand, name: &SmolStr) -> Option<Operand> {
        match member {
            Member::Field => match self.field(receiver.kind, name) {
                Some(field) => Some(self.emit(Op::GetField(field), &[receiver.value], Kind::Any)),
                None => self.get_member(receiver, name),
            },
            Member::Method(routine) | Member::Function(routine) => self.singleton(Meaning::Closure(*routine)),
            Member::Static(variable) => self.among_statics(|body| body.load(*variable)),
            Member::Constant(expression) => {
                let span = self.builder.span;
                let value = self.expression(expression);
                self.builder.span = span;
                value
            }
        }
    }

    /// Raises a type error if a hidden member is missing. That happens only where a built-in method was given an
    /// instance of another class, and the program's own hook for missing members must not be asked then.
    fn reject_hidden(&mut self, receiver: Operand, name: &str) -> Option<()> {
        if name.strip_prefix(HIDDEN).is_some_and(|rest| !rest.is_empty()) {
            self.fail("__wrong_receiver", &[receiver])?;
        }
        Some(())
    }

    fn get_missing(&mut self, receiver: Operand, name: &str) -> Option<Operand> {
        self.reject_hidden(receiver, name)?;
        let hook = if name == CONSTRUCTOR { "__constructor_missing" } else { "__get_missing" };
        let name = self.text(name);
        self.fall_back(true, hook, &[receiver, name])
    }

    pub(super) fn set_member(&mut self, receiver: Operand, name: &SmolStr, value: Operand) -> Option<Operand> {
        if receiver.kind == Kind::Any {
            return self.call_job(Job::Set(name.clone()), &[receiver, value]);
        }
        match (self.find(receiver.kind, name), self.field(receiver.kind, name)) {
            (Some(Member::Field), Some(field)) => {
                let stored = self.boxed(value);
                self.builder.effect(Op::SetField(field), &[receiver.value, stored]);
            }
            // An instance can read the methods and static variables of its class, but can assign only its fields.
            (Some(_), _) if matches!(self.unit.layout.meaning(receiver.kind), Some(Meaning::Instance(_))) => {
                self.set_missing(receiver, name, value)?;
            }
            (Some(Member::Static(variable)), _) => self.among_statics(|body| body.store(*variable, value)),
            (Some(_), _) => {
                let name = self.text(name.as_bytes());
                self.fail("__set_fixed", &[receiver, name])?;
            }
            (None, _) => self.set_missing(receiver, name, value)?,
        }
        Some(self.nil())
    }

    fn set_missing(&mut self, receiver: Operand, name: &str, value: Operand) -> Option<()> {
        self.reject_hidden(receiver, name)?;
        let name = self.text(name);
        self.fall_back(true, "__set_missing", &[receiver, name, value]).map(|_| ())
    }

    pub(super) fn invoke(&mut self, receiver: Operand, name: &SmolStr, arguments: &[Operand]) -> Option<Operand> {
        if receiver.kind == Kind::Any {
            return self.call_job(Job::Invoke(name.clone()), &[&[receiver], arguments].concat());
        }
        match self.find(receiver.kind, name) {
            Some(Member::Method(routine)) if !self.has_method(receiver.kind, name) => {
                self.call_routine(*routine, None, arguments)
            }
            member => self.call_member(member, receiver, name, arguments),
        }
    }

    pub(super) fn invoke_as(
        &mut self,
        blueprint: Blueprint,
        receiver: Operand,
        name: &SmolStr,
        arguments: &[Operand],
    ) -> Option<Operand> {
        match self.script.member(blueprint, name) {
            None if name == CONSTRUCTOR => Some(self.nil()),
            member => self.call_member(member, receiver, name, arguments),
        }
    }

    fn call_member(
        &mut self,
        member: Option<&Member>,
        receiver: Operand,
        name: &SmolStr,
        arguments: &[Operand],
    ) -> Option<Operand> {
        match member {
            Some(Member::Method(routine)) => self.call_routine(*routine, None, &[&[receiver], arguments].concat()),
            Some(Member::Function(routine)) => self.call_routine(*routine, None, arguments),
            Some(member) => self.read(member, receiver, name).and_then(|callee| self.call(callee, arguments)),
            None => self.invoke_missing(receiver, name, arguments),
        }
    }

    /// Calls a method that the receiver lacks. The library may supply a function in its place, and the instance to pass
    /// to it, or nil for none.
    fn invoke_missing(&mut self, receiver: Operand, name: &str, arguments: &[Operand]) -> Option<Operand> {
        self.reject_hidden(receiver, name)?;
        let hook = if name == CONSTRUCTOR { "__constructor_missing" } else { "__method_missing" };
        let name = self.text(name);
        let callee = self.fall_back(true, hook, &[receiver, name])?;
        let instance = self.library("__instance_for", &[receiver, name, callee])?;
        self.either(
            |body, otherwise| body.narrow(instance, Kind::Nil, otherwise).and_then(|_| body.call(callee, arguments)),
            |body| body.call(callee, &[&[instance], arguments].concat()),
        )
    }

    pub(super) fn responds(&mut self, receiver: Operand, name: &SmolStr) -> Option<Operand> {
        if receiver.kind != Kind::Any {
            return Some(self.boolean(self.has_method(receiver.kind, name)));
        }
        let owners = self.unit.owners(name, self.function);
        if owners.into_iter().any(|class| self.has_method(Kind::Object(class), name)) {
            return self.call_job(Job::Responds(name.clone()), &[receiver]);
        }
        Some(self.boolean(false))
    }

    pub(super) fn dispatch_get(&mut self, receiver: Operand, name: &SmolStr) -> Option<Operand> {
        self.dispatch(receiver, name, |body, known| body.get_member(known, name))?;
        self.get_missing(receiver, name)
    }

    pub(super) fn dispatch_set(&mut self, receiver: Operand, name: &SmolStr, value: Operand) -> Option<Operand> {
        self.dispatch(receiver, name, |body, known| body.set_member(known, name, value))?;
        self.set_missing(receiver, name, value).map(|()| self.nil())
    }

    pub(super) fn dispatch_invoke(
        &mut self,
        receiver: Operand,
        name: &SmolStr,
        arguments: &[Operand],
    ) -> Option<Operand> {
        self.dispatch(receiver, name, |body, known| body.invoke(known, name, arguments))?;
        self.invoke_missing(receiver, name, arguments)
    }

    pub(super) fn dispatch_responds(&mut self, receiver: Operand, name: &SmolStr) -> Option<Operand> {
        self.dispatch(receiver, name, |body, known| body.responds(known, name))?;
        Some(self.boolean(false))
    }

    /// Emits `case` for the member that `name` spells at run time, and `otherwise` for a name that is no member of the
    /// receiver.
    pub(super) fn by_name(
        &mut self,
        receiver: Operand,
        name: Operand,
        case: impl Fn(&mut Self, &SmolStr) -> Option<Operand>,
        otherwise: impl FnOnce(&mut Self) -> Option<Operand>,
    ) -> Option<Operand> {
        let name = self.expect(name, Sort::Text)?;
        let all = self.script.blueprints.values().flat_map(|data| data.members.keys());
        let possible = all.filter(|name| receiver.kind == Kind::Any || self.find(receiver.kind, name).is_some());
        let mut merge = self.merge();
        for candidate in possible.filter(|name| !name.starts_with(HIDDEN)).collect::<IndexSet<_>>() {
            let (spelling, mut next) = (self.text(candidate.as_bytes()), self.label());
            let is_it = self.named_native("equal_texts", &[name, spelling])?;
            self.guard(is_it.value, &mut next);
            let result = case(self, candidate);
            self.arrive(&mut merge, result);
            self.enter(next);
        }
        let result = otherwise(self);
        self.arrive(&mut merge, result);
        self.merged(merge)
    }

    /// Emits a switch that returns the result of `case` for each class that has the member. Control continues after it
    /// for any other value.
    fn dispatch(
        &mut self,
        receiver: Operand,
        name: &SmolStr,
        case: impl Fn(&mut Self, Operand) -> Option<Operand>,
    ) -> Option<()> {
        let owners = self.unit.owners(name, self.function);
        if owners.is_empty() {
            return Some(());
        }
        let mut otherwise = self.label();
        let value = self.class_of(receiver, &mut otherwise);
        let blocks: Vec<_> = owners.iter().map(|_| self.builder.block()).collect();
        let edges = blocks.iter().copied().chain([self.block_of(&mut otherwise)]).map(Edge::from).collect();
        let cases = owners.iter().map(|class| class.0.into()).collect();
        self.builder.terminate(Terminator::Switch { value, cases, edges });
        for (class, block) in owners.into_iter().zip(blocks) {
            self.builder.switch_to(block);
            let known = self.known_as(receiver.value, Kind::Object(class), Ground::Test);
            if let Some(result) = case(self, known) {
                self.give(result);
            }
        }
        self.enter(otherwise)
    }
}
