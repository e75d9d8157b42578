//! Calls. A known callee is specialised for the kinds of its arguments and called directly; an unknown one is
//! reached through a selector, with everything boxed.

use super::operands::Operand;
use super::{Body, DEEPEST_CALLEE, settle};
use crate::front::dynamic::facts::{Fact, Kind};
use crate::front::dynamic::layout::Meaning;
use crate::front::dynamic::tree::{Blueprint, Definition, Form, Routine, Variable};
use crate::front::dynamic::unit::Job;
use crate::ir::{Callee, Op};

impl Body<'_, '_> {
    pub(super) fn call(&mut self, callee: Operand, arguments: &[Operand]) -> Option<Operand> {
        match self.unit.layout.meaning(callee.kind) {
            Some(Meaning::Closure(routine)) => self.call_routine(routine, Some(callee), arguments),
            Some(Meaning::Class(blueprint)) if self.script.blueprints[blueprint].form != Form::Module => {
                self.construct(blueprint, arguments)
            }
            Some(Meaning::Instance(blueprint)) if self.script.member(blueprint, "()").is_some() => {
                self.invoke(callee, &"()".into(), arguments)
            }
            None if callee.kind == Kind::Any => self.call_unknown(callee, arguments),
            _ => self.fail("__not_callable", &[callee]),
        }
    }

    fn call_unknown(&mut self, callee: Operand, arguments: &[Operand]) -> Option<Operand> {
        self.either(
            |body, otherwise| {
                let mut values = vec![body.class_of(callee, otherwise), callee.value];
                values.extend(arguments.iter().map(|&argument| body.boxed(argument)));
                let selector = body.unit.call_selector(arguments.len());
                Some(body.emit(Op::Call(Callee::Method(selector)), &values, Kind::Any))
            },
            |body| body.fail("__not_callable", &[callee]),
        )
    }

    /// Without a `closure`, it is the routine's only one.
    pub(super) fn call_routine(
        &mut self,
        routine: Routine,
        closure: Option<Operand>,
        arguments: &[Operand],
    ) -> Option<Operand> {
        let data = &self.script.routines[routine];
        let count = data.parameters.len();
        if self.unit.dialect.counts_arguments && arguments.len() != count {
            let counts = [count, arguments.len()].map(|count| self.integer(count as i64));
            let name = self.text(data.name.as_bytes());
            return self.fail("__wrong_count", &[name, counts[0], counts[1]]);
        }
        let mut passed = Vec::with_capacity(count + 2);
        if !data.captures.is_empty() {
            passed.push(closure.or_else(|| self.singleton(Meaning::Closure(routine)))?);
        }
        passed.extend((0..count).map(|position| arguments.get(position).copied().unwrap_or_else(|| self.nil())));
        if data.rest.is_some() {
            let rest = self.new_list()?;
            arguments.iter().skip(count).for_each(|&argument| self.push(rest, argument));
            passed.push(rest);
        }
        self.call_job(Job::Routine(routine), &passed)
    }

    pub(super) fn call_job(&mut self, job: Job, arguments: &[Operand]) -> Option<Operand> {
        let function = self.unit.specialise(job, arguments.iter().map(|argument| argument.kind).collect());
        let parameters = self.unit.specialisation(function).parameters.clone();
        let values: Vec<_> =
            arguments.iter().zip(parameters).map(|(&argument, kind)| self.widen(argument, kind).value).collect();
        if self.depth < DEEPEST_CALLEE && self.unit.facts.stale.contains(&function) {
            settle(self.unit, function, self.depth + 1);
        }
        let call = Op::Call(Callee::Direct(function));
        match self.known(Fact::Result(function)) {
            Some(kind) => Some(self.emit(call, &values, kind)),
            None => {
                self.builder.effect(call, &values);
                self.stop()
            }
        }
    }

    pub(super) fn library(&mut self, name: &str, arguments: &[Operand]) -> Option<Operand> {
        match self.script.library.get(name) {
            Some(&Definition::Routine(routine)) => self.call_routine(routine, None, arguments),
            _ => unreachable!("the library lacks {name}"),
        }
    }

    /// Calls a library function that raises. Boxes will do for that, so one copy of it serves every caller.
    pub(super) fn fail(&mut self, name: &str, arguments: &[Operand]) -> Option<Operand> {
        let boxes: Vec<_> = arguments.iter().map(|&argument| self.widen(argument, Kind::Any)).collect();
        self.library(name, &boxes)?;
        self.stop()
    }

    fn construct(&mut self, blueprint: Blueprint, arguments: &[Operand]) -> Option<Operand> {
        let instance = match self.script.blueprints[blueprint].form {
            Form::List => self.new_list()?,
            Form::Map => self.new_map()?,
            Form::Object | Form::Module => {
                let class = self.unit.class(Meaning::Instance(blueprint));
                self.emit(Op::New(class), &[], Kind::Object(class))
            }
        };
        self.invoke_as(blueprint, instance, &"init".into(), arguments)?;
        Some(instance)
    }

    /// What a host's call of a top-level function does.
    pub(super) fn exported(&mut self, variable: Variable, arguments: &[Operand]) -> Option<Operand> {
        // The top level may have returned before it declared the function, which leaves the variable nil.
        let Some(kind) = self.known(Fact::Shared(variable)) else {
            let nil = self.nil();
            return self.call(nil, arguments);
        };
        let callee = self.load(variable)?;
        if !matches!(kind, Kind::Object(_)) {
            return self.call(callee, arguments);
        }
        let unchecked = Operand::new(callee.value, Kind::Any);
        self.either(
            |body, otherwise| body.narrow(unchecked, kind, otherwise).and_then(|callee| body.call(callee, arguments)),
            |body| body.fail("__not_callable", &[unchecked]),
        )
    }
}
