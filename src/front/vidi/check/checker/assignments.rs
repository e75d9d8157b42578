//! Checks `:=` and the compound assignments such as `+=`, to variables, fields, elements and properties.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::operand::{OperandKind, Overloads, Receiver};
use crate::front::vidi::check::relations;
use crate::front::vidi::check::resolve::{costs, lookup, members, read_only, records, stores, unknown};
use crate::front::vidi::model::{
    Action, ActionKind, Conversion, Home, RoutineKind, Term, TermKind, TypeId, TypeKind, Variable, VariableId,
    VariableRole,
};
use crate::front::vidi::syntax::tree::{Assignment, BinaryOperator, Name};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn assignment(&mut self, syntax: &'a Assignment, span: Span, actions: &mut Vec<Action>) {
        let target = self.operand(&syntax.target, None);
        let action = match target.kind {
            OperandKind::Routines(overloads) if self.uses_setter(&overloads) => {
                self.assign_property(*overloads, syntax, span, actions)
            }
            OperandKind::Type(_) | OperandKind::Generic(..) => {
                let message = format!("{} is a type, so it cannot be assigned to", self.env.quote(target.span));
                let error = self.env.fail(
                    Diagnostic::new(Code::NotAssignable, target.span, message)
                        .help("declare a variable of it, and assign to that"),
                );
                self.assign_place(error, syntax, span, actions)
            }
            _ => {
                let place = self.value_of(target);
                self.assign_place(place, syntax, span, actions)
            }
        };
        actions.push(Action { span, ..action });
    }

    /// Whether an assignment to the name calls a setter. Inside a setter that shares its name with a field, it assigns
    /// the field itself.
    fn uses_setter(&self, overloads: &Overloads) -> bool {
        overloads.variable.is_none() || overloads.candidates.iter().all(|setter| setter.routine != self.env.routine())
    }

    fn assign_place(&mut self, place: Term, syntax: &'a Assignment, span: Span, before: &mut Vec<Action>) -> Action {
        let Some(operator) = syntax.operator else {
            let place = place.unnarrowed().clone();
            let value = self.operand(&syntax.value, Some(place.ty));
            let value = self.coerce(value, place.ty, self.demand_of(&place));
            self.env.lint(|lints| lints.self_assignment(&place, &value, span));
            return self.store(place, value);
        };
        if let Some(member) = self.adding_member(place.ty).filter(|_| operator == BinaryOperator::Add) {
            let value = self.operand(&syntax.value, None);
            return Action::evaluate(self.call_member(place.into(), member, vec![value], span));
        }
        let current = self.stable_place(place, before);
        let place = current.unnarrowed().clone();
        let value = self.combined(current, operator, syntax);
        let (count, found) = (self.env.report.count(), value.ty);
        let value = self.convert(value, place.ty, self.demand_of(&place));
        if value.is_error() {
            let advice = unknown::update_advice(self.env, &place, found, operator.symbol(), syntax.value.span);
            self.env.report.change_help(count, |_| advice.clone());
        }
        self.store(place, value)
    }

    /// The member that `+=` calls on a collection.
    fn adding_member(&self, ty: TypeId) -> Option<&'static str> {
        match self.env.model.nature(ty) {
            TypeKind::Array { .. } => Some("Append"),
            TypeKind::Set { .. } => Some("Add"),
            _ => None,
        }
    }

    /// The new value of a compound assignment: the operator, applied to the current value and the right side.
    fn combined(&mut self, current: Term, operator: BinaryOperator, syntax: &'a Assignment) -> Term {
        let between = Span { start: syntax.target.span.end, end: syntax.value.span.start, ..syntax.value.span };
        let offset = self.env.sources.text(between).find(operator.symbol()).unwrap_or(0) as u32;
        let at = Span { start: between.start + offset, end: between.start + offset + 1, ..between };
        let value = self.operand(&syntax.value, Some(current.ty));
        self.apply_operator(operator, current.into(), value, at)
    }

    fn demand_of(&self, place: &Term) -> Demand {
        match place.kind {
            TermKind::Variable(variable) | TermKind::Field(_, variable) => {
                Demand::declared(self.env.model.variables[variable].span)
            }
            _ => Demand::PLAIN,
        }
    }

    fn assign_property(
        &mut self,
        mut property: Overloads,
        syntax: &'a Assignment,
        span: Span,
        before: &mut Vec<Action>,
    ) -> Action {
        let target = syntax.target.span;
        let candidates = property.candidates.clone();
        let setters =
            candidates.iter().filter(|it| self.env.signature(it.routine).is_some_and(|it| it.parameters.len() == 1));
        let setters: smallvec::SmallVec<_> = setters.copied().collect();
        let getter_type = costs::getter_types(self.env, &property).first().copied();
        if syntax.operator == Some(BinaryOperator::Add)
            && getter_type.is_some_and(|ty| self.adding_member(ty).is_some())
        {
            let collection = self.get(property, None, target);
            return self.assign_place(collection, syntax, span, before);
        }
        if setters.is_empty() {
            let error = self.lacks_setter(&property, getter_type, target);
            return self.assign_place(error, syntax, span, before);
        }
        let value = match syntax.operator {
            None => self.operand(&syntax.value, getter_type),
            Some(operator) => {
                if let Receiver::Value(instance) = property.receiver {
                    property.receiver = Receiver::Value(self.env.stable(instance, before));
                }
                let current = self.get(property.clone(), None, target);
                self.combined(current, operator, syntax).into()
            }
        };
        property.candidates = setters;
        Action::evaluate(self.call_overloads(property, vec![value], None, span))
    }

    fn lacks_setter(&mut self, property: &Overloads, ty: Option<TypeId>, span: Span) -> Term {
        let (name, getter) = (&property.name.text, &self.env.model.routines[property.candidates[0].routine]);
        self.env.usage.mark_used(getter.span);
        let mut diagnostic = Diagnostic::new(
            Code::NotAssignable,
            span,
            format!("{name} is a routine without a setter, so it cannot be assigned to"),
        );
        if let Some(ty) = ty.filter(|&ty| ty != TypeId::VOID && !getter.is_library) {
            diagnostic = diagnostic.help(format!("add one: `{name}(Value : {}) {{ ... }}`", self.env.type_name(ty)));
        }
        self.env.fail(self.env.citing(diagnostic, getter.span, "declared here"))
    }

    /// Evaluates what leads to a place once, in `before`, so that the place can be both read and written.
    pub(super) fn stable_place(&mut self, place: Term, before: &mut Vec<Action>) -> Term {
        let kind = match place.kind {
            TermKind::Field(instance, field) => TermKind::Field(Box::new(self.env.stable(*instance, before)), field),
            TermKind::Element(parts) if self.env.model.array(parts[0].ty).is_none() => {
                let [text, index] = *parts;
                TermKind::Element(Box::new([self.stable_place(text, before), self.env.stable(index, before)]))
            }
            TermKind::Element(parts) => TermKind::Element(Box::new(parts.map(|part| self.env.stable(part, before)))),
            TermKind::Entry(parts) => TermKind::Entry(Box::new(parts.map(|part| self.env.stable(part, before)))),
            // A text whose subscript uses `First` or `Last` has been put in a temporary for those.
            TermKind::Sequence(ref actions, ref last)
                if let [Action { kind: ActionKind::Declare(held, text), .. }] = &actions[..]
                    && last.as_variable() == Some(*held)
                    && text.unnarrowed().is_place() =>
            {
                let text = self.stable_place(text.clone(), before);
                before.push(Action::declare(*held, text.clone()));
                text.kind
            }
            TermKind::Convert(Conversion::Narrow, inner) => {
                TermKind::Convert(Conversion::Narrow, Box::new(self.stable_place(*inner, before)))
            }
            kind => kind,
        };
        Term { kind, ..place }
    }

    /// Stores a value of the place's own type, if the place may be assigned.
    fn store(&mut self, place: Term, value: Term) -> Action {
        match place.kind {
            TermKind::Field(ref record, part) if records::is_finished_record(self.env, record) => {
                records::report_changed_part(self.env, record, part, place.span)
            }
            TermKind::Variable(variable) | TermKind::Field(_, variable) => self.check_assignable(variable, place.span),
            TermKind::Element(ref parts) if self.env.model.array(parts[0].ty).is_none() => {
                return self.store_character(place, value);
            }
            TermKind::Element(_) | TermKind::Entry(_) | TermKind::Error => {}
            _ => self.report_not_a_place(&place),
        }
        stores::learn_from_store(self.env, &place, &value);
        Action::assign(place, value)
    }

    /// Stores what a call has worked out for a place, as `:=` would: converted, and through the setter if there is one.
    pub(super) fn write_back(&mut self, place: Term, value: Term) -> Action {
        let place = place.unnarrowed().clone();
        match self.setter_of(&place, value.ty) {
            Some(setter) => Action::evaluate(self.call_overloads(setter, vec![value.into()], None, place.span)),
            None => {
                let value = self.convert(value, place.ty, Demand::argument(Span::default()));
                self.store(place, value)
            }
        }
    }

    /// The setters of a field: the routines that share its name, take its new value and have no result. The class's own
    /// code does not use them here, since a setter may call that code.
    fn setter_of(&mut self, place: &Term, value: TypeId) -> Option<Overloads> {
        let (TermKind::Field(_, field) | TermKind::Variable(field)) = place.kind else { return None };
        let name = Name { text: self.env.model.variables[field].name.clone(), span: place.span };
        let scope = self.env.declarations.groups[self.env.declarations.variables[field].group?].scope;
        let (Home::Field(class) | Home::Shared(class)) = self.env.model.variables[field].home else { return None };
        let around: Vec<_> = self.env.scopes.outward(self.env.here.scope).collect();
        let is_heir = |outer| {
            lookup::self_type(self.env, outer)
                .is_some_and(|own| self.env.model.derives_from(own, self.env.model.classes[class].ty))
        };
        if around.into_iter().any(is_heir) {
            return None;
        }
        let query = self.env.query(&name);
        let (hits, receiver) = match &place.kind {
            TermKind::Field(instance, _) => {
                (lookup::members(self.env, instance.ty, query), Receiver::Value((**instance).clone()))
            }
            _ => (
                self.within(scope, |checker| lookup::first_hit(checker.env, query)).into_iter().collect(),
                Receiver::Implied,
            ),
        };
        if hits.iter().all(|hit| hit.binding.routines.is_empty()) {
            return None;
        }
        let OperandKind::Routines(mut found) = members::operand_from(self.env, hits, receiver, &name).kind else {
            return None;
        };
        let is_used = found.variable.is_some_and(|(variable, _)| variable == field);
        found.candidates.retain(|candidate| {
            self.env.signature(candidate.routine).is_some_and(|it| {
                matches!(&it.parameters[..], [only] if !only.is_out && relations::conversion_cost(self.env, value, only.ty).is_some())
                    && it.result == TypeId::VOID
            })
        });
        (is_used && !found.candidates.is_empty()).then_some(*found)
    }

    /// Desugars `T[i] := c`. A text is a value, so the place that holds the text gets a changed copy.
    fn store_character(&mut self, place: Term, character: Term) -> Action {
        let (span, mut actions) = (place.span, Vec::new());
        let TermKind::Element(parts) = self.stable_place(place, &mut actions).kind else {
            return Action::evaluate(character);
        };
        let [text, index] = *parts;
        let changed = Term::stub(&stubs::TEXT_WITH_CHARACTER, vec![text.clone(), index, character], text.ty, span);
        actions.push(self.write_back(text, changed));
        Action::evaluate(self.env.model.blank_term(TypeId::VOID, span).after(actions))
    }

    fn report_not_a_place(&mut self, place: &Term) {
        let text = self.env.quote(place.span);
        let is_named = place.as_constant().is_some()
            && text.ends_with(char::is_alphanumeric)
            && text.starts_with(char::is_alphabetic);
        let diagnostic = match is_named {
            true => Diagnostic::new(
                Code::NotAssignable,
                place.span,
                format!("{text} is a constant, so it cannot be changed"),
            )
            .help("to make it a variable, declare it without `final`"),
            false => {
                Diagnostic::new(Code::NotAssignable, place.span, "this is a value, not a place that can be assigned to")
                    .help("only a variable, a field, an element or a property with a setter can be")
            }
        };
        self.env.report(diagnostic);
    }

    fn check_assignable(&mut self, variable: VariableId, span: Span) {
        self.env.model.variables[variable].is_reassigned = true;
        let Variable { name, role, is_final, home, span: declared, .. } = self.env.model.variables[variable].clone();
        let is_being_made = matches!(home, Home::Field(class) if self.env.model.routines[self.env.routine()].kind == RoutineKind::Initialiser(class));
        let (what, help) = match role {
            VariableRole::Parameter => ("a parameter", read_only::parameter_advice(self.env, variable, span)),
            VariableRole::Counter => ("a loop counter", "to step it yourself, use a variable and `while`".to_owned()),
            VariableRole::Receiver => ("the instance", "return the new value instead".to_owned()),
            _ if is_final && !is_being_made => {
                ("final", "to make it a variable, declare it without `final`".to_owned())
            }
            _ => return,
        };
        let diagnostic =
            Diagnostic::new(Code::NotAssignable, span, format!("{name} is {what}, so it cannot be changed")).help(help);
        self.env.report(self.env.citing(diagnostic, declared, "declared here"));
    }
}
