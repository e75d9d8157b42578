//! Passes arguments to parameters: plain ones, `out` ones, and the variadic ones that `...` gathers.

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic, counted};
use crate::front::vidi::check::declare::default_arguments;
use crate::front::vidi::check::operand::Operand;
use crate::front::vidi::check::resolve::costs;
use crate::front::vidi::model::{Action, Implementation, Parameter, RoutineId, Signature, Term, TermKind, TypeId};
use crate::front::vidi::syntax::tree::Expression;
use crate::source::Span;

/// The arguments of a call, and the actions that copy its `out` values back once it has returned.
pub type Passed = (Vec<Term>, Vec<Action>);

impl<'a> Checker<'_, 'a> {
    /// Checks the arguments as operands. If the `callee` is already certain, its parameters give hints for their types.
    pub(super) fn arguments(
        &mut self,
        syntax: impl Iterator<Item = &'a Expression>,
        callee: Option<RoutineId>,
    ) -> Vec<Operand<'a>> {
        callee.into_iter().for_each(|routine| _ = self.env.signature_of(routine));
        let hint = |checker: &Self, position: usize| {
            callee
                .and_then(|routine| checker.env.model.routines[routine].parameters.get(position))
                .map(|&it| checker.env.model.variables[it].ty)
        };
        syntax.enumerate().map(|(position, argument)| self.operand(argument, hint(self, position))).collect()
    }

    pub(super) fn pass_arguments(&mut self, routine: RoutineId, arguments: Vec<Operand<'a>>, span: Span) -> Passed {
        match self.env.signature_for(routine, arguments.len()) {
            Some(signature) => {
                let (mut passed, copies) = self.pass_to(&signature, Some(routine), arguments, span);
                if passed.len() == signature.parameters.len()
                    && passed.len() < self.env.model.routines[routine].parameters.len()
                {
                    default_arguments::add_defaults(self.env, routine, &mut passed, span);
                }
                (passed, copies)
            }
            None => {
                let message = format!("{} is used in its own declaration", self.env.model.routines[routine].name);
                self.env.report(Diagnostic::new(Code::BadDeclaration, span, message));
                Passed::default()
            }
        }
    }

    pub(super) fn pass_to(
        &mut self,
        signature: &Signature,
        routine: Option<RoutineId>,
        mut arguments: Vec<Operand<'a>>,
        span: Span,
    ) -> Passed {
        let fixed = signature.parameters.len() - usize::from(signature.is_variadic);
        if arguments.len() < fixed || (arguments.len() > fixed && !signature.is_variadic) {
            if !arguments.iter().any(Operand::is_error) {
                self.report_argument_count(signature, routine, arguments.len(), span);
            }
            self.discard(arguments);
            return Passed::default();
        }
        self.check_out_arguments_differ(signature, &arguments);
        let rest = arguments.split_off(fixed);
        let (mut passed, mut copies) = Passed::default();
        for (position, (parameter, argument)) in signature.parameters.iter().zip(arguments).enumerate() {
            let demand = Demand::argument(self.parameter_span(routine, position));
            passed.push(match parameter.is_out {
                true => self.pass_out(parameter, argument, &mut copies),
                false => self.coerce(argument, parameter.ty, demand),
            });
        }
        if let Some(parameter) = signature.parameters.get(fixed) {
            let is_native = routine
                .is_some_and(|it| matches!(self.env.model.routines[it].implementation, Implementation::Native { .. }));
            passed.push(self.gather(
                rest,
                parameter.ty,
                !is_native,
                Demand::argument(self.parameter_span(routine, fixed)),
                span,
            ));
        }
        (passed, copies)
    }

    fn parameter_span(&self, routine: Option<RoutineId>, position: usize) -> Span {
        let parameter = routine.and_then(|routine| self.env.model.routines[routine].parameters.get(position));
        parameter.map(|&parameter| self.env.model.variables[parameter].span).unwrap_or_default()
    }

    fn report_argument_count(&mut self, signature: &Signature, routine: Option<RoutineId>, given: usize, span: Span) {
        let wanted = signature.parameters.len() - usize::from(signature.is_variadic);
        let wanted = match routine.map_or(0, |routine| self.env.declarations.routines[routine].defaults.len()) {
            _ if signature.is_variadic => format!("at least {}", counted(wanted, "argument")),
            0 => counted(wanted, "argument"),
            optional => format!("{} to {wanted} arguments", wanted - optional),
        };
        let name = routine.map_or("this function", |routine| &self.env.model.routines[routine].name);
        let mut diagnostic =
            Diagnostic::new(Code::WrongArguments, span, format!("{name} takes {wanted}, but this gives {given}"));
        if let Some(routine) = routine {
            diagnostic = diagnostic.help(format!("it is declared as {}", self.env.model.routine_head(routine)));
            diagnostic = self.env.citing(diagnostic, self.env.model.routines[routine].span, "declared here");
        }
        self.env.report(diagnostic);
    }

    /// Builds the array for a `...` parameter. If `spreads` is set, a single array argument supplies the elements. It
    /// is not set for a native, which only prints its values, and prints the same either way.
    fn gather(
        &mut self,
        mut values: Vec<Operand<'a>>,
        array: TypeId,
        spreads: bool,
        demand: Demand,
        span: Span,
    ) -> Term {
        let element = self.env.model.array(array).map_or(TypeId::ERROR, |array| array.0);
        let is_spread =
            spreads && matches!(&values[..], [only] if costs::spreading_cost(self.env, only, array, element).is_some());
        match values.pop_if(|_| is_spread) {
            Some(only) if costs::cost(self.env, &only, array).is_some() => self.coerce(only, array, demand),
            Some(only) => {
                let source = self.value_of(only);
                self.converted_elements(source, array)
            }
            None => {
                let values = values.into_iter().map(|value| self.coerce(value, element, demand)).collect();
                Term::new(TermKind::Array(values), array, span)
            }
        }
    }

    /// Passes an `out` argument by copy-out. The routine fills a temporary, which is converted and stored in the place
    /// after the routine returns.
    fn pass_out(&mut self, parameter: &Parameter, argument: Operand<'a>, copies: &mut Vec<Action>) -> Term {
        let span = argument.span;
        let place = self.value_of(argument).unnarrowed().clone();
        if !place.is_place() && !place.is_error() {
            let message = format!("{} is an `out` parameter, so it needs a variable to fill", parameter.name);
            let diagnostic = Diagnostic::new(Code::OutParameter, span, message).label("this is only a value");
            return self.env.fail(diagnostic.help("pass a variable, a field or an element"));
        }
        let mut before = Vec::new();
        let place = self.stable_place(place, &mut before);
        let filled = self.env.temporary(parameter.ty, span);
        before.push(Action::declare(filled, self.env.model.blank_term(parameter.ty, span)));
        copies.push(self.write_back(place, self.env.model.read(filled, span)));
        Term::new(TermKind::Reference(filled), parameter.ty, span).after(before)
    }

    fn check_out_arguments_differ(&mut self, signature: &Signature, arguments: &[Operand<'a>]) {
        for (position, _) in signature.parameters.iter().enumerate().filter(|(_, parameter)| parameter.is_out) {
            let Some(place) = arguments[position].as_value().filter(|place| place.is_place()) else { continue };
            let others =
                arguments.iter().enumerate().filter(|other| other.0 != position).filter_map(|other| other.1.as_value());
            if let Some(twin) = others.into_iter().find(|other| other.is_same_as(place)) {
                let message =
                    format!("{} is filled by this call, and is passed to it again", self.env.quote(place.span));
                let diagnostic = Diagnostic::new(Code::OutParameter, place.span.max(twin.span), message);
                self.env.report(
                    diagnostic
                        .related(place.span.min(twin.span), "also passed here")
                        .help("copy it to another variable first"),
                );
                return;
            }
        }
    }
}
