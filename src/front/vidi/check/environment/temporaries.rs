//! Reads variables, and makes the temporaries that desugared code needs.

use super::Environment;
use crate::front::vidi::model::{Action, Home, Term, TypeId, Variable, VariableId, VariableRole};
use crate::source::Span;

impl Environment<'_> {
    /// Reads a variable, and marks it as captured if it is a local of another routine.
    pub fn capture(&mut self, variable: VariableId, span: Span) -> Term {
        let is_foreign = matches!(self.model.variables[variable].home, Home::Local(owner) if owner != self.routine());
        self.model.variables[variable].is_captured |= is_foreign;
        self.model.read(variable, span)
    }

    /// A new, unnamed local of the routine being checked.
    pub fn temporary(&mut self, ty: TypeId, span: Span) -> VariableId {
        let variable = Variable::new("".into(), span, ty, Home::Local(self.routine()), VariableRole::Temporary);
        self.model.variables.push(variable)
    }

    /// Gives a term that can be read any number of times and always has this term's value. Unless the term is such
    /// already, an action that saves it in a temporary is added to `before`.
    pub fn stable(&mut self, term: Term, before: &mut Vec<Action>) -> Term {
        let is_fixed = |variable: VariableId| {
            matches!(
                self.model.variables[variable].role,
                VariableRole::Parameter | VariableRole::Receiver | VariableRole::Counter
            )
        };
        if term.is_error() || term.as_constant().is_some() || term.as_variable().is_some_and(is_fixed) {
            return term;
        }
        let (variable, span) = (self.temporary(term.ty, term.span), term.span);
        before.push(Action::declare(variable, term));
        self.model.read(variable, span)
    }
}
