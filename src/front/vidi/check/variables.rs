//! Variables and fields: declaring them, finding their types, and the checker's own temporaries.

use cranelift_entity::entity_impl;
use smallvec::SmallVec;

use super::Checker;
use super::conversions::Demand;
use super::operand::{Operand, OperandKind};
use super::scopes::{ScopeId, ScopeKind};
use super::types::{Blueprint, Making};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Action, Home, Term, TermKind, TypeId, TypeKind, Variable, VariableId, VariableRole};
use crate::front::vidi::syntax::tree;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct GroupId(u32);
entity_impl!(GroupId, "group");

/// One declaration, which may name several variables.
#[derive(Clone)]
pub struct Group<'a> {
    pub syntax: &'a tree::Variables,
    pub span: Span,
    /// Where its type and its value are checked.
    pub scope: ScopeId,
    pub variables: SmallVec<[VariableId; 2]>,
    stage: Stage,
    blueprint: Option<Box<Blueprint<'a>>>,
    /// The value, where it had to be checked early: to infer the type, or because it may be a constant.
    value: Option<Box<Term>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Declared,
    BeingTyped,
    Typed,
}

#[derive(Clone, Copy, Default)]
pub struct VariableSource {
    pub group: Option<GroupId>,
    /// Its declaration makes an instance of exactly its class.
    pub is_made_in_place: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_variables(&mut self, scope: ScopeId, syntax: &'a tree::Variables, span: Span) -> GroupId {
        let modifiers = syntax.modifiers;
        let (home, code_scope) = match self.scopes[scope].kind {
            ScopeKind::Class(class) if modifiers.is_shared || (modifiers.is_final && syntax.value.is_some()) => {
                (Home::Shared(class), self.declarations.classes[class].type_scope)
            }
            ScopeKind::Class(class) => (Home::Field(class), self.declarations.classes[class].instance_scope),
            ScopeKind::Module => (Home::Module, scope),
            _ => (Home::Local(self.scopes[scope].routine), scope),
        };
        let group = self.declarations.groups.next_key();
        let mut variables = SmallVec::new();
        for name in &syntax.names {
            let variable = Variable::new(name.text.clone(), name.span, TypeId::ERROR, home, VariableRole::Declared);
            let variable = self.model.variables.push(Variable {
                is_final: modifiers.is_final,
                is_given_a_value: syntax.value.is_some(),
                depth: self.scopes[scope].depth,
                ..variable
            });
            self.declarations.variables[variable].group = Some(group);
            self.bind_variable(scope, name, variable, modifiers.is_hidden);
            self.watch_for_use(scope, name, "variable", modifiers.is_hidden);
            if let Home::Field(class) = home {
                self.model.classes[class].fields.push(variable);
            }
            if modifiers.is_indexed {
                self.declare_indexed(variable);
            }
            variables.push(variable);
        }
        let stage = Stage::Declared;
        self.declarations.groups.push(Group {
            syntax,
            span,
            scope: code_scope,
            variables,
            stage,
            blueprint: None,
            value: None,
        })
    }

    fn declare_indexed(&mut self, variable: VariableId) {
        let Variable { home, span, .. } = self.model.variables[variable];
        let Home::Field(class) = home else { return self.report_misplaced_indexed(span) };
        if let Some(earlier) = self.declarations.classes[class].indexed.replace(variable) {
            let diagnostic = Diagnostic::new(Code::Duplicate, span, "a class can only have one `indexed` field");
            self.report(diagnostic.related(self.model.variables[earlier].span, "the first is here"));
        }
    }

    pub(super) fn report_misplaced_indexed(&mut self, name: Span) {
        self.report(Diagnostic::new(Code::BadDeclaration, name, "only a field of an instance can be `indexed`"));
    }

    pub(super) fn is_being_typed(&self, variable: VariableId) -> bool {
        self.declarations.variables[variable]
            .group
            .is_some_and(|group| self.declarations.groups[group].stage == Stage::BeingTyped)
    }

    /// The type of a variable that is used at `span`, resolved now if its declaration has not been reached.
    pub(super) fn variable_type(&mut self, variable: VariableId, span: Span) -> TypeId {
        if let Some(group) = self.declarations.variables[variable].group {
            let stage = self.declarations.groups[group].stage;
            match stage {
                Stage::Declared if self.can_go_deeper(span) => {
                    self.within(self.declarations.groups[group].scope, |checker| checker.type_group(group));
                }
                Stage::BeingTyped => {
                    let Variable { ref name, span: declared, .. } = self.model.variables[variable];
                    let diagnostic =
                        Diagnostic::new(Code::UnknownType, span, format!("the type of {name} depends on itself"));
                    self.report(
                        diagnostic.related(declared, "declared here").help("write its type in its declaration"),
                    );
                }
                _ => {}
            }
        }
        self.model.variables[variable].ty
    }

    fn type_group(&mut self, id: GroupId) {
        let group = &mut self.declarations.groups[id];
        if group.stage != Stage::Declared {
            return;
        }
        group.stage = Stage::BeingTyped;
        let (syntax, variables) = (group.syntax, group.variables.clone());
        let blueprint = syntax.ty.as_ref().map(|ty| Box::new(self.blueprint(ty)));
        let mut value = syntax.value.as_ref().filter(|_| blueprint.is_none()).map(|value| self.inferred_value(value));
        let ty = blueprint.as_ref().map(|it| it.ty).or(value.as_ref().map(|it| it.ty)).unwrap_or(TypeId::ERROR);
        variables.iter().for_each(|&variable| self.model.variables[variable].ty = ty);
        let outer = blueprint.as_ref().and_then(|it| it.outer.as_deref().cloned());
        (self.declarations.groups[id].stage, self.declarations.groups[id].blueprint) = (Stage::Typed, blueprint);

        if syntax.modifiers.is_final || syntax.modifiers.is_shared {
            value = value.or_else(|| self.typed_value(syntax, ty, outer));
            let initial = value.as_ref().and_then(Term::as_constant);
            variables.iter().for_each(|&variable| self.model.variables[variable].initial = initial.clone());
        }
        self.declarations.groups[id].value = value.map(Box::new);
    }

    fn inferred_value(&mut self, syntax: &'a tree::Expression) -> Term {
        let value = self.value(syntax);
        if value.ty != TypeId::NIL {
            return value;
        }
        let diagnostic =
            Diagnostic::new(Code::TypeMismatch, value.span, "nil does not tell what type the variable has");
        self.fail(diagnostic.help("write the type: `Name : SomeClass := nil`"))
    }

    fn typed_value(&mut self, syntax: &'a tree::Variables, ty: TypeId, outer: Option<Term>) -> Option<Term> {
        let value = self.operand(syntax.value.as_ref()?, Some(ty));
        let demand = Demand::declared(syntax.ty.as_ref()?.span);
        Some(match (value.kind, outer.zip(self.model.object_class(ty))) {
            (OperandKind::List(items), Some((outer, class))) => {
                self.filled_instance(class, Some(outer), items, demand, value.span)
            }
            (kind, _) => self.coerce(Operand { kind, span: value.span }, ty, demand),
        })
    }

    /// The actions of a declaration, when the checker reaches it. A given value is worked out once for all its names.
    pub(super) fn initialise_group(&mut self, id: GroupId, actions: &mut Vec<Action>) {
        self.type_group(id);
        let group = &mut self.declarations.groups[id];
        let (syntax, variables, blueprint, value) =
            (group.syntax, group.variables.clone(), group.blueprint.take(), group.value.take());
        let Some(&first) = variables.first() else { return };
        let Variable { ty, home, span, .. } = self.model.variables[first];
        if syntax.modifiers.is_indexed
            && self.model.array(ty).is_none()
            && !matches!(self.model.nature(ty), TypeKind::Map { .. })
            && ty != TypeId::ERROR
        {
            let message = format!("an `indexed` field must be an array, and this is {}", self.type_name(ty));
            self.report(Diagnostic::new(Code::BadDeclaration, span, message));
        }
        let outer = blueprint.as_ref().and_then(|it| it.outer.as_deref().cloned());
        let given = value.map(|value| *value).or_else(|| self.typed_value(syntax, ty, outer));
        let mut given = given.map(|given| self.fitted_to_blueprint(given, blueprint.as_deref()));
        // The first of several locals owns a new instance, so that the end of the block finalizes it.
        let is_owned = matches!(home, Home::Local(_)) && self.model.object_class(ty).is_some();
        if variables.len() > 1 && !is_owned {
            given = given.map(|given| self.stable(given, actions));
        }
        for (position, &variable) in variables.iter().enumerate() {
            let given = match position {
                1.. if is_owned => syntax.value.is_some().then(|| self.read(first, span)),
                _ if is_owned || position + 1 == variables.len() => given.take(),
                _ => given.clone(),
            };
            let value = match (given, &blueprint, home) {
                (Some(given), ..) => given,
                (None, Some(blueprint), Home::Field(_) | Home::Shared(_)) => self.new_member_value(blueprint),
                (None, Some(blueprint), _) => self.new_variable_value(blueprint),
                (None, None, _) => Term::error(span),
            };
            let is_made = syntax.value.is_none()
                && !matches!(blueprint.as_deref(), Some(Blueprint { making: Making::FromVariable(_), .. }));
            if let Home::Shared(class) = home {
                self.model.classes[class].computes_type_level_values |= value.as_constant().is_none();
            }
            self.declarations.variables[variable].is_made_in_place =
                is_made || (matches!(value.kind, TermKind::Construct(_)) && value.ty == ty);
            actions.push(self.first_store(variable, value));
        }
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
        let Variable { home, span, .. } = self.model.variables[variable];
        let receiver = self.model.routines[self.routine()].receiver.filter(|_| matches!(home, Home::Field(_)));
        match receiver {
            Some(receiver) => Action::assign(self.field_of(self.read(receiver, span), variable, span), value),
            None => {
                self.learn_from_store(&self.read(variable, span), &value);
                Action { span, ..Action::declare(variable, value) }
            }
        }
    }

    pub(super) fn read(&self, variable: VariableId, span: Span) -> Term {
        Term::new(TermKind::Variable(variable), self.model.variables[variable].ty, span)
    }

    /// Reads a variable that may belong to a routine further out.
    pub(super) fn capture(&mut self, variable: VariableId, span: Span) -> Term {
        let is_foreign = matches!(self.model.variables[variable].home, Home::Local(owner) if owner != self.routine());
        self.model.variables[variable].is_captured |= is_foreign;
        self.read(variable, span)
    }

    pub(super) fn field_of(&self, instance: Term, field: VariableId, span: Span) -> Term {
        Term::new(TermKind::Field(Box::new(instance), field), self.model.variables[field].ty, span)
    }

    pub(super) fn temporary(&mut self, ty: TypeId, span: Span) -> VariableId {
        let variable = Variable::new("".into(), span, ty, Home::Local(self.routine()), VariableRole::Temporary);
        self.model.variables.push(variable)
    }

    /// Evaluates a term once, in `before`, and gives one that can be read any number of times.
    pub(super) fn stable(&mut self, term: Term, before: &mut Vec<Action>) -> Term {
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
        self.read(variable, span)
    }
}
