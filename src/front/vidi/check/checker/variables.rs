//! Resolves the types of variables and fields, and builds the actions that give them their first values.

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::operand::{Operand, OperandKind};
use crate::front::vidi::check::resolve::stores;
use crate::front::vidi::check::state::blueprint::{Blueprint, Making};
use crate::front::vidi::check::state::declarations::{GroupId, Stage};
use crate::front::vidi::model::{Action, Home, Term, TermKind, TypeId, TypeKind, Variable, VariableId};
use crate::front::vidi::syntax::tree;
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    /// The type of a variable that is used at `span`, resolved now if its declaration has not been reached.
    pub fn resolve_variable_type(&mut self, variable: VariableId, span: Span) -> TypeId {
        if let Some(group) = self.env.declarations.variables[variable].group {
            let stage = self.env.declarations.groups[group].stage;
            match stage {
                Stage::Declared if self.env.can_go_deeper(span) => {
                    self.within(self.env.declarations.groups[group].scope, |checker| checker.type_group(group));
                }
                Stage::BeingTyped => {
                    let Variable { ref name, span: declared, .. } = self.env.model.variables[variable];
                    let diagnostic =
                        Diagnostic::new(Code::UnknownType, span, format!("the type of {name} depends on itself"));
                    self.env.report(
                        diagnostic.related(declared, "declared here").help("write its type in its declaration"),
                    );
                }
                _ => {}
            }
        }
        self.env.model.variables[variable].ty
    }

    /// Resolves the type of a declaration. Its value is checked now too if it gives the type, or if it may be a
    /// constant.
    fn type_group(&mut self, id: GroupId) {
        let group = &mut self.env.declarations.groups[id];
        if group.stage != Stage::Declared {
            return;
        }
        group.stage = Stage::BeingTyped;
        let (syntax, variables) = (group.syntax, group.variables.clone());
        let blueprint = syntax.ty.as_ref().map(|ty| Box::new(self.blueprint(ty)));
        let mut value = syntax.value.as_ref().filter(|_| blueprint.is_none()).map(|value| self.inferred_value(value));
        let ty = blueprint.as_ref().map(|it| it.ty).or(value.as_ref().map(|it| it.ty)).unwrap_or(TypeId::ERROR);
        variables.iter().for_each(|&variable| self.env.model.variables[variable].ty = ty);
        let outer = blueprint.as_ref().and_then(|it| it.outer.as_deref().cloned());
        (self.env.declarations.groups[id].stage, self.env.declarations.groups[id].blueprint) =
            (Stage::Typed, blueprint);

        if syntax.modifiers.is_final || syntax.modifiers.is_shared {
            value = value.or_else(|| self.typed_value(syntax, ty, outer));
            let initial = value.as_ref().and_then(Term::as_constant);
            variables.iter().for_each(|&variable| self.env.model.variables[variable].initial = initial.clone());
        }
        self.env.declarations.groups[id].value = value.map(Box::new);
    }

    fn inferred_value(&mut self, syntax: &'a tree::Expression) -> Term {
        let value = self.value(syntax);
        if value.ty != TypeId::NIL {
            return value;
        }
        let diagnostic =
            Diagnostic::new(Code::TypeMismatch, value.span, "nil does not tell what type the variable has");
        self.env.fail(diagnostic.help("write the type: `Name : SomeClass := nil`"))
    }

    fn typed_value(&mut self, syntax: &'a tree::Variables, ty: TypeId, outer: Option<Term>) -> Option<Term> {
        let value = self.operand(syntax.value.as_ref()?, Some(ty));
        let demand = Demand::declared(syntax.ty.as_ref()?.span);
        Some(match (value.kind, outer.zip(self.env.model.object_class(ty))) {
            (OperandKind::List(items), Some((outer, class))) => {
                self.filled_instance(class, Some(outer), items, demand, value.span)
            }
            (kind, _) => self.coerce(Operand { kind, span: value.span }, ty, demand),
        })
    }

    /// Adds the actions of a declaration, when the checker reaches it. A given value is evaluated once for all its
    /// names.
    pub(super) fn initialise_group(&mut self, id: GroupId, actions: &mut Vec<Action>) {
        self.type_group(id);
        let group = &mut self.env.declarations.groups[id];
        let (syntax, variables, blueprint, value) =
            (group.syntax, group.variables.clone(), group.blueprint.take(), group.value.take());
        let Some(&first) = variables.first() else { return };
        let Variable { ty, home, span, .. } = self.env.model.variables[first];
        if syntax.modifiers.is_indexed
            && self.env.model.array(ty).is_none()
            && !matches!(self.env.model.nature(ty), TypeKind::Map { .. })
            && ty != TypeId::ERROR
        {
            let message = format!("an `indexed` field must be an array, and this is {}", self.env.type_name(ty));
            self.env.report(Diagnostic::new(Code::BadDeclaration, span, message));
        }
        let outer = blueprint.as_ref().and_then(|it| it.outer.as_deref().cloned());
        let given = value.map(|value| *value).or_else(|| self.typed_value(syntax, ty, outer));
        let mut given = given.map(|given| self.fitted_to_blueprint(given, blueprint.as_deref()));
        // The first of several locals owns a new instance, so that the end of the block finalizes it.
        let is_owned = matches!(home, Home::Local(_)) && self.env.model.object_class(ty).is_some();
        if variables.len() > 1 && !is_owned {
            given = given.map(|given| self.env.stable(given, actions));
        }
        for (position, &variable) in variables.iter().enumerate() {
            let given = match position {
                1.. if is_owned => syntax.value.is_some().then(|| self.env.model.read(first, span)),
                _ if is_owned || position + 1 == variables.len() => given.take(),
                _ => given.clone(),
            };
            let value = match (given, &blueprint, home) {
                (Some(given), ..) => given,
                (None, Some(blueprint), Home::Field(_) | Home::Shared(_)) => self.new_member_value(blueprint),
                (None, Some(blueprint), _) => self.default_value(variable, blueprint),
                (None, None, _) => Term::error(span),
            };
            let is_made = syntax.value.is_none()
                && !matches!(blueprint.as_deref(), Some(Blueprint { making: Making::FromVariable(_), .. }));
            if let Home::Shared(class) = home {
                self.env.model.classes[class].computes_type_level_values |= value.as_constant().is_none();
            }
            self.env.declarations.variables[variable].is_made_in_place =
                is_made || (matches!(value.kind, TermKind::Construct(_)) && value.ty == ty);
            actions.push(self.first_store(variable, value));
        }
    }

    /// What a variable without a value starts as. If its class needs arguments, no instance may be wanted at all.
    fn default_value(&mut self, variable: VariableId, blueprint: &Blueprint<'a>) -> Term {
        let (count, value) = (self.env.report.count(), self.new_variable_value(blueprint));
        if self.env.report.count() > count
            && matches!(blueprint.making, Making::Plain)
            && self.env.model.can_be_nil(blueprint.ty)
        {
            let (name, class) = (&self.env.model.variables[variable].name, self.env.type_name(blueprint.ty));
            let advice = format!("to start without an instance, write `{name} : {class} := nil`");
            self.env.report.change_help(count, |help| help.map(|help| format!("{help}\n{advice}")));
        }
        value
    }

    /// A value for `T[n]` or `T[a..b]`, with sizes known only at run time, is checked against them.
    fn fitted_to_blueprint(&mut self, given: Term, blueprint: Option<&Blueprint<'a>>) -> Term {
        match blueprint.map(|blueprint| &blueprint.making) {
            Some(Making::Sized { first, count, .. })
                if count.as_integer().is_none() && given.as_constant().is_none() =>
            {
                let ty = given.ty;
                self.sized_copy(given, ty, (**first).clone(), (**count).clone())
            }
            _ => given,
        }
    }

    fn first_store(&mut self, variable: VariableId, value: Term) -> Action {
        let Variable { home, span, .. } = self.env.model.variables[variable];
        let receiver = self.env.model.routines[self.env.routine()].receiver.filter(|_| matches!(home, Home::Field(_)));
        match receiver {
            Some(receiver) => {
                Action::assign(self.env.model.field_of(self.env.model.read(receiver, span), variable, span), value)
            }
            None => {
                stores::learn_from_store(self.env, &self.env.model.read(variable, span), &value);
                Action { span, ..Action::declare(variable, value) }
            }
        }
    }
}
