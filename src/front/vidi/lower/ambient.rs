//! Ambient variables: captured variables that reach code through a global, because no caller can pass them.
//!
//! A local class can be made through a `Type` variable, or by a generic method of a class that is declared elsewhere,
//! and its values can be printed by the runtime. In each case the code is not called directly by the routine whose
//! variables the class uses. So that routine *publishes* each such variable: it puts the variable's cell in a global
//! for as long as it runs, and restores the old content on every way out. This is dynamic scoping by shallow binding,
//! so a use sees the innermost running call. Outside any call the global is nil, and a use of the variable raises.

use vidi_runtime::stubs;

use super::Storage;
use super::function::FunctionLowering;
use crate::front::vidi::model::{Constant, Home, RoutineId, VariableId};
use crate::ir::{Comparison, Global, Ground, Op, Reference, Terminator, Type, Value};

impl FunctionLowering<'_, '_> {
    /// The cell that is published now, or nil.
    pub(super) fn ambient_cell(&mut self, variable: VariableId) -> Value {
        let global = self.unit.global(Storage::Ambient(variable));
        self.code.value(Op::GetGlobal(global), &[], Type::Reference)
    }

    /// Saves the globals that the routine publishes to, and opens a `finally` region. [`Self::stop_publishing`] closes
    /// it and restores them.
    pub(super) fn start_publishing(&mut self, routine: RoutineId) -> Vec<(Global, Value)> {
        let variables = self.unit.captures.published_by(routine).to_vec();
        let save = |variable| (self.unit.global(Storage::Ambient(variable)), self.ambient_cell(variable));
        let saved: Vec<_> = variables.into_iter().map(save).collect();
        if !saved.is_empty() {
            self.open_finally();
        }
        saved
    }

    pub(super) fn stop_publishing(&mut self, saved: &[(Global, Value)]) {
        if !saved.is_empty() {
            let restore = |this: &mut Self, &(global, cell): &_| this.code.effect(Op::SetGlobal(global), &[cell]);
            self.close_finally(|this| saved.iter().for_each(|entry| restore(this, entry)));
        }
    }

    /// Publishes the variable, if this routine must. It has to be called whenever the variable gets a new holder.
    pub(super) fn publish(&mut self, variable: VariableId) {
        let captures = &self.unit.captures;
        if captures.is_ambient(variable) && self.routine.is_some_and(|it| captures.published_by(it).contains(&variable))
        {
            let (global, cell) = (self.unit.global(Storage::Ambient(variable)), self.passed(variable));
            self.code.effect(Op::SetGlobal(global), &[cell]);
        }
    }

    /// The variable's cell, after a check that raises if an ambient variable is not published.
    pub(super) fn present_cell(&mut self, variable: VariableId) -> Value {
        let cell = self.holder(variable);
        if !self.may_be_missing(variable) {
            return cell;
        }
        let (present, missing, nil) = (self.code.block(), self.code.block(), self.code.nil());
        let is_missing = self.code.compare(Comparison::Equal, cell, nil);
        self.code.branch(is_missing, missing, present);
        self.code.switch_to(missing);
        let data = &self.model.variables[variable];
        let owner = if let Home::Local(owner) = data.home { self.model.routine_name(owner) } else { String::new() };
        let message =
            format!("{} is a variable of {owner}, which was not running when its local class was used", data.name);
        let message = self.constant(&Constant::Text(message.into()));
        self.code.native_effect(&stubs::RAISE_MISSING_VARIABLE, &[message]);
        self.code.terminate(Terminator::Unreachable);
        self.code.switch_to(present);
        self.code.narrow(cell, Reference::NOT_NIL, Ground::Test)
    }

    /// Whether this function has the variable only by way of a cell that may be nil.
    pub(super) fn may_be_missing(&self, variable: VariableId) -> bool {
        let is_own = self.routine.is_some_and(|it| self.model.variables[variable].home == Home::Local(it));
        self.unit.captures.is_ambient(variable) && !is_own
    }
}
