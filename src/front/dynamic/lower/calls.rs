//! Lowers calls. A known callee is specialised for the kinds of its arguments and called directly. An unknown one is
//! reached through a selector, with everything boxed.

use super::operands::Operand;
use super::{Body, DEEPEST_CALLEE, lower_to_fixed_point};
use crate::front::dynamic::facts::{Fact, Kind};
use crate::front::dynamic::layout::Meaning;
use crate::front::dynamic::primitive::Primitive;
use crate::front::dynamic::tree::{Blueprint, CALL, CONSTRUCTOR, Definition, Form, Member, Routine, Variable};
use crate::front::dynamic::unit::{Job, Passing};
use crate::ir::{Callee, Op, Type};

impl Body<'_, '_> {
    pub(super) fn call(&mut self, callee: Operand, arguments: &[Operand]) -> Option<Operand> {
        match self.unit.layout.meaning(callee.kind) {
            Some(Meaning::Closure(routine)) => self.call_routine(routine, Some(callee), arguments),
            Some(Meaning::Class(blueprint)) if self.script.blueprints[blueprint].form != Form::Module => {
                self.construct(blueprint, arguments)
            }
            Some(Meaning::Instance(blueprint)) if self.script.member(blueprint, CALL).is_some() => {
                self.invoke(callee, &CALL.into(), arguments)
            }
            None if callee.kind == Kind::Any => self.call_unknown(callee, Passing::Boxes(arguments.len()), arguments),
            _ => self.fail("__not_callable", &[callee]),
        }
    }

    pub(super) fn call_unknown(&mut self, callee: Operand, passing: Passing, arguments: &[Operand]) -> Option<Operand> {
        self.either(
            |body, otherwise| {
                let on_heap = body.on_heap(callee, otherwise);
                let mut values = vec![body.builder.value(Op::ClassOf, &[on_heap], Type::Integer), on_heap];
                values.extend(arguments.iter().map(|&argument| body.boxed(argument)));
                let selector = body.unit.call_selector(passing);
                Some(body.emit(Op::Call(Callee::Method(selector)), &values, Kind::Any))
            },
            |body| body.fail("__not_callable", &[callee]),
        )
    }

    /// Calls a known routine. If it captures variables and no `closure` is given, its one shared closure is used.
    pub(super) fn call_routine(
        &mut self,
        routine: Routine,
        closure: Option<Operand>,
        arguments: &[Operand],
    ) -> Option<Operand> {
        let (_, data) = self.script.code(routine);
        let count = data.parameters.len();
        if self.unit.dialect.counts_arguments && arguments.len() != count {
            let counts = [count, arguments.len()].map(|count| self.integer(count as i64));
            let name = self.text(self.script.routines[routine].name.as_bytes());
            return self.fail("__wrong_count", &[name, counts[0], counts[1]]);
        }
        let mut passed: Vec<_> =
            (0..count).map(|at| arguments.get(at).copied().unwrap_or_else(|| self.nil())).collect();
        if data.rest.is_some() {
            let rest = self.new_list()?;
            arguments.iter().skip(count).for_each(|&argument| self.push(rest, argument));
            passed.push(rest);
        }
        if let Some((needed, _)) = data.given {
            passed.push(if arguments.len() >= needed { self.boolean(true) } else { self.nil() });
        }
        self.enter_routine(routine, closure, passed)
    }

    /// Calls a routine with exactly one value in `passed` for each parameter.
    fn enter_routine(
        &mut self,
        routine: Routine,
        closure: Option<Operand>,
        mut passed: Vec<Operand>,
    ) -> Option<Operand> {
        if !self.script.routines[routine].captures.is_empty() {
            passed.insert(0, closure.or_else(|| self.singleton(Meaning::Closure(routine)))?);
        }
        self.call_job(Job::Routine(routine), &passed)
    }

    /// Calls a known callee with the elements of a list.
    pub(super) fn spread(&mut self, callee: Operand, list: Operand) -> Option<Operand> {
        match self.unit.layout.meaning(callee.kind).or_else(|| self.stop())? {
            Meaning::Closure(routine) => self.spread_into(routine, Some(callee), list),
            Meaning::Instance(blueprint) => self.spread_method(blueprint, callee, CALL, list),
            Meaning::Class(blueprint) => {
                let instance = self.new_instance(blueprint)?;
                self.spread_method(blueprint, instance, CONSTRUCTOR, list).map(|_| instance)
            }
        }
    }

    fn spread_method(&mut self, blueprint: Blueprint, receiver: Operand, name: &str, list: Operand) -> Option<Operand> {
        match self.script.member(blueprint, name) {
            Some(&Member::Method(routine)) => {
                let start = self.integer(0);
                self.named_native("insert_at", &[list, start, receiver])?;
                self.spread_into(routine, None, list)
            }
            Some(_) => {
                let function = self.get_member(receiver, &name.into())?;
                self.primitive(&Primitive::Spread, &[function, list])
            }
            None => Some(self.nil()),
        }
    }

    /// Takes the parameters off the front of the list, which leaves the remaining arguments.
    fn spread_into(&mut self, routine: Routine, closure: Option<Operand>, list: Operand) -> Option<Operand> {
        let (data, start) = (self.script.code(routine).1, self.integer(0));
        let given = match data.given {
            Some((needed, _)) => {
                let needed = self.integer(needed as i64);
                Some(self.library("__true_if_holding", &[list, needed])?)
            }
            None => None,
        };
        let named = data.parameters.iter().map(|_| self.named_native("remove_at", &[list, start]));
        let passed = named.chain(data.rest.map(|_| Some(list))).chain(given.map(Some)).collect::<Option<_>>()?;
        self.enter_routine(routine, closure, passed)
    }

    pub(super) fn call_job(&mut self, job: Job, arguments: &[Operand]) -> Option<Operand> {
        let function = self.unit.specialise(job, arguments.iter().map(|argument| argument.kind).collect());
        let parameters = self.unit.specialisation(function).parameters.clone();
        let values: Vec<_> =
            arguments.iter().zip(parameters).map(|(&argument, kind)| self.widen(argument, kind).value).collect();
        if self.depth < DEEPEST_CALLEE && self.unit.facts.stale.contains(&function) {
            lower_to_fixed_point(self.unit, function, self.depth + 1);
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

    /// Calls a library function for what an inline path does not cover. A rare call goes in a cold block, where the
    /// optimiser leaves it alone.
    pub(super) fn fall_back(&mut self, is_rare: bool, name: &str, arguments: &[Operand]) -> Option<Operand> {
        if is_rare {
            let block = self.builder.cold_block();
            self.builder.jump(block, &[]);
            self.builder.switch_to(block);
        }
        self.library(name, arguments)
    }

    /// Calls a library function that raises. The arguments are boxed, so that one specialisation serves every caller.
    pub(super) fn fail(&mut self, name: &str, arguments: &[Operand]) -> Option<Operand> {
        let boxes: Vec<_> = arguments.iter().map(|&argument| self.widen(argument, Kind::Any)).collect();
        self.library(name, &boxes)?;
        self.stop()
    }

    fn new_instance(&mut self, blueprint: Blueprint) -> Option<Operand> {
        match self.script.blueprints[blueprint].form {
            Form::List => self.new_list(),
            Form::Map => self.new_map(),
            Form::Object | Form::Module => {
                let class = self.unit.class(Meaning::Instance(blueprint));
                Some(self.emit(Op::New(class), &[], Kind::Object(class)))
            }
        }
    }

    fn construct(&mut self, blueprint: Blueprint, arguments: &[Operand]) -> Option<Operand> {
        let instance = self.new_instance(blueprint)?;
        if self.script.member(blueprint, CONSTRUCTOR).is_some() {
            self.invoke(instance, &CONSTRUCTOR.into(), arguments)?;
        }
        Some(instance)
    }

    /// Lowers the wrapper through which a host calls a top-level function.
    pub(super) fn exported(&mut self, variable: Variable, arguments: &[Operand]) -> Option<Operand> {
        let callee = self.declared_function(variable)?;
        let arguments = arguments.iter().map(|&argument| self.library("__from_host", &[argument]));
        let arguments = arguments.collect::<Option<Vec<_>>>()?;
        let result = self.call(callee, &arguments)?;
        self.library("__to_host", &[result])
    }

    /// Loads an exported function. The top level may have ended before it declared the function, which leaves the
    /// global nil whatever its kind, so this tests it.
    fn declared_function(&mut self, variable: Variable) -> Option<Operand> {
        let Some(kind) = self.known(Fact::Shared(variable)) else { return Some(self.nil()) };
        if kind.ty() != Type::Reference {
            return self.load(variable);
        }
        let unchecked = Operand::new(self.load_unproved(variable)?.value, Kind::Any);
        self.either(
            |body, otherwise| body.narrow(unchecked, kind, otherwise),
            |body| body.fail("__not_callable", &[unchecked]),
        )
    }
}
