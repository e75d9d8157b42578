//! Lowers one specialisation of a function to IR, inferring kinds as it goes.
//!
//! A method that lowers an expression or a statement returns `None` when control does not come out of it: the code
//! raises, jumps, or needs a value that nothing has produced so far. So code that cannot run is never lowered, and adds
//! nothing to the facts.

mod calls;
mod expressions;
mod flow;
mod members;
mod operands;
mod operators;
mod primitives;
mod statements;
mod variables;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use self::operands::Operand;
use self::statements::LoopExits;
use super::facts::{Fact, Kind};
use super::tree::{Routine, Script, Variable, VariableData};
use super::unit::{Job, Unit};
use crate::ir::{Builder, FunctionId, Local, Role, Terminator, Type, Value};

/// How deeply the lowering recurses into new callees to learn their results at once. That saves lowering the caller
/// again, but takes stack. A deeper callee stays on the work list.
const DEEPEST_CALLEE: u32 = 24;

/// Lowers the stale functions numbered `first` and above, until none of them is stale.
pub fn lower_to_fixed_point(unit: &mut Unit, first: FunctionId, depth: u32) {
    while let Some(function) = unit.take_stale(first) {
        let specialisation = unit.specialisation(function);
        specialisation.is_being_lowered = true;
        specialisation.passes += 1;
        let (job, kinds) = (specialisation.job.clone(), specialisation.parameters.clone());
        let body = Body::new(unit, function, &job, depth).lower(&job, &kinds);
        let specialisation = unit.specialisation(function);
        specialisation.is_being_lowered = false;
        specialisation.body = Some(body);
    }
}

struct Body<'u, 's> {
    unit: &'u mut Unit<'s>,
    script: &'s Script,
    variables: &'s PrimaryMap<Variable, VariableData>,
    function: FunctionId,
    depth: u32,
    builder: Builder,
    /// The IR local of each variable, for each type. A captured variable's local holds its cell.
    locals: FxHashMap<(Variable, Type), Local>,
    /// The routine's own closure, if it captures anything.
    closure: Option<(Routine, Value)>,
    loops: Vec<LoopExits>,
}

impl<'u, 's> Body<'u, 's> {
    fn new(unit: &'u mut Unit<'s>, function: FunctionId, job: &Job, depth: u32) -> Self {
        let script = unit.script;
        let main = &script.routines[script.main];
        let (name, span, role) = match job {
            Job::Main => (main.name.to_string(), main.span, Role::TopLevel),
            Job::Routine(routine) => {
                let data = &script.routines[*routine];
                (data.name.to_string(), data.span, if data.is_library { Role::Library } else { Role::Routine })
            }
            Job::Get(name) => (format!("get {name}"), main.span, Role::Library),
            Job::Set(name) => (format!("set {name}"), main.span, Role::Library),
            Job::Invoke(name) => (format!("invoke {name}"), main.span, Role::Library),
            Job::Responds(name) => (format!("responds to {name}"), main.span, Role::Library),
            Job::Apply(_) | Job::Spread(_) => ("apply".to_owned(), main.span, Role::Library),
            Job::Export(variable) => (format!("export {}", script.variables[*variable].name), main.span, Role::Library),
        };
        let builder = Builder::new(name, span, role, None);
        Self {
            unit,
            script,
            variables: &script.variables,
            function,
            depth,
            builder,
            locals: FxHashMap::default(),
            closure: None,
            loops: Vec::new(),
        }
    }

    fn lower(mut self, job: &Job, kinds: &[Kind]) -> Builder {
        let parameters: Vec<_> =
            kinds.iter().map(|&kind| Operand::new(self.builder.parameter(kind.ty()), kind)).collect();
        parameters.iter().for_each(|&parameter| self.declare_kind(parameter));
        if let Some(result) = self.job(job, &parameters) {
            self.give(result);
        }
        self.builder
    }

    fn job(&mut self, job: &Job, parameters: &[Operand]) -> Option<Operand> {
        match job {
            Job::Main => self.routine(self.script.main, parameters),
            Job::Routine(routine) => self.routine(*routine, parameters),
            Job::Get(name) => self.dispatch_get(parameters[0], name),
            Job::Set(name) => self.dispatch_set(parameters[0], name, parameters[1]),
            Job::Invoke(name) => self.dispatch_invoke(parameters[0], name, &parameters[1..]),
            Job::Responds(name) => self.dispatch_responds(parameters[0], name),
            Job::Apply(Kind::Any) | Job::Spread(Kind::Any) => self.library("__not_callable", &parameters[..1]),
            Job::Apply(_) => self.call(parameters[0], &parameters[1..]),
            Job::Spread(_) => self.spread(parameters[0], parameters[1]),
            Job::Export(variable) => self.exported(*variable, parameters),
        }
    }

    fn routine(&mut self, routine: Routine, mut arguments: &[Operand]) -> Option<Operand> {
        let (owner, data) = self.script.code(routine);
        self.variables = &owner.variables;
        if !data.captures.is_empty() {
            self.closure = Some((routine, arguments[0].value));
            arguments = &arguments[1..];
        }
        let given = data.given.as_ref().map(|(_, variable)| variable);
        for (&parameter, &argument) in data.parameters.iter().chain(&data.rest).chain(given).zip(arguments) {
            self.declare(parameter, argument);
        }
        self.statements(&data.body)?;
        Some(self.nil())
    }

    /// Returns from the function. The top level has no result.
    fn give(&mut self, result: Operand) {
        let is_main = self.unit.specialisation(self.function).job == Job::Main;
        let value = (!is_main).then(|| self.fit(Fact::Result(self.function), result).value);
        self.builder.terminate(Terminator::Return(value));
    }

    fn known(&mut self, fact: Fact) -> Option<Kind> {
        if self.unit.has_given_up(self.function) {
            self.unit.facts.widen(fact.clone(), Kind::Any);
        }
        self.unit.facts.read(fact, self.function)
    }

    /// Widens a fact to cover `kind`, and returns the fact's new kind.
    fn cover(&mut self, fact: Fact, kind: Kind) -> Kind {
        self.unit.facts.widen(fact.clone(), kind);
        self.known(fact).unwrap_or(kind)
    }

    /// Widens `fact` to cover the operand, and boxes the operand if the fact then requires that.
    fn fit(&mut self, fact: Fact, operand: Operand) -> Operand {
        let kind = self.cover(fact, operand.kind);
        self.widen(operand, kind)
    }
}
