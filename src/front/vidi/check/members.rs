//! `X.Name`, on a value or on a type.

use std::ops::ControlFlow;

use super::lookup::{Access, Hits};
use super::names::Purpose;
use super::operand::{NamedType, Operand, OperandKind, Spelling};
use super::overloads::{Candidate, Overloads};
use super::scopes::{ScopeId, ScopeKind, TypeName};
use super::types::TypeMeaning;
use super::{Checker, Entity};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, Home, RoutineKind, Term, TypeId, TypeKind, Variable, VariableId, VariableRole,
};
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

/// What a member is taken from.
#[derive(Clone)]
pub enum Receiver {
    /// Nothing was written, so it depends on where the name was found.
    Implied,
    /// The instance of an enclosing class scope.
    Own(ScopeId),
    /// The same, without virtual dispatch.
    Ancestor(ScopeId),
    Value(Term),
    /// A type, and the instance that it was reached through.
    Type(TypeId, Option<Box<Term>>),
    /// A type known only at run time, with the base that it derives from.
    TypeValue(Term, TypeId),
}

impl Receiver {
    /// The instance that a nested class is made in, when it is reached through this.
    pub fn into_outer(self) -> Option<Box<Term>> {
        if let Self::Value(instance) = self { Some(Box::new(instance)) } else { None }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn member(&mut self, owner: Operand<'a>, name: &Name) -> Operand<'a> {
        let span = owner.span;
        let class = if let OperandKind::Routines(overloads) = &owner.kind { overloads.class } else { None };
        match (class.and_then(|class| self.meaning_of(class, span).into_type()), owner.kind) {
            (_, OperandKind::Type(named)) => self.type_member(named, name, span),
            (Some(ty), OperandKind::Routines(overloads)) if overloads.is_named_like_a_class => {
                let outer = overloads.receiver.into_outer();
                self.type_member(NamedType { ty, outer, spelling: Spelling::Name }, name, span)
            }
            (_, kind) => {
                let value = self.value_of(Operand { kind, span });
                self.value_member(value, name)
            }
        }
    }

    pub(super) fn value_member(&mut self, value: Term, name: &Name) -> Operand<'a> {
        let query = self.query(name);
        if let TypeKind::Meta(bound) = self.model.types.kind(value.ty)
            && self.members(value.ty, query).is_empty()
        {
            return match self.known_type(&value) {
                Some(ty) => self.member_of_type(ty, Receiver::Type(ty, None), name),
                None if bound == TypeId::SOMETHING => self.member_of_type(value.ty, Receiver::Value(value), name),
                None => self.member_of_type(bound, Receiver::TypeValue(value, bound), name),
            };
        }
        self.member_of_type(value.ty, Receiver::Value(value), name)
    }

    pub(super) fn member_of_type(&mut self, ty: TypeId, receiver: Receiver, name: &Name) -> Operand<'a> {
        self.index.record_lookup(name, self.here.scope, Some(ty));
        let query = self.query(name);
        let hits = if ty == TypeId::ERROR { Hits::new() } else { self.members(ty, query) };
        if !hits.is_empty() {
            return self.operand_from(hits, receiver, name);
        }
        match receiver {
            Receiver::Value(value) if self.scopes.spells(&name.text, "Value") && self.model.is_number(ty) => {
                value.into()
            }
            _ => {
                self.report_unknown_member(ty, name);
                Term::error(name.span).into()
            }
        }
    }

    fn type_member(&mut self, named: NamedType, name: &Name, span: Span) -> Operand<'a> {
        let query = self.query(name);
        let (owner, hits) = self.qualified_members(named.ty, name);
        let is_inherited_from_root = hits.first().is_some_and(|hit| match self.scopes[hit.scope].kind {
            ScopeKind::Class(class) => self.library.holds(self.model.classes[class].span) && hit.height > 0,
            _ => false,
        });
        let prefers_type = hits.is_empty() || is_inherited_from_root || named.spelling == Spelling::Variable;
        if prefers_type && self.members(TypeId::TYPE, query).iter().any(|hit| self.has_instance_routine(hit)) {
            return self.member_of_type(TypeId::TYPE, Receiver::Value(Term::of_type(named.ty, span)), name);
        }
        if !hits.is_empty() {
            return self.operand_from(hits, Receiver::Type(owner, named.outer), name);
        }
        self.limit_of_type(named.ty, name)
            .unwrap_or_else(|| {
                self.report_unknown_member(named.ty, name);
                Term::error(name.span)
            })
            .into()
    }

    fn has_instance_routine(&self, hit: &super::lookup::Hit<'a>) -> bool {
        hit.binding.routines.iter().any(|&routine| !self.declarations.routines[routine].modifiers.is_shared)
    }

    /// `Min`, `Max` and `Count` of an integer type or an enumeration.
    fn limit_of_type(&self, ty: TypeId, name: &Name) -> Option<Term> {
        let (min, max) = self.model.bounds(ty)?;
        let is = |known| self.scopes.spells(&name.text, known);
        match () {
            () if is("Min") => Some(Term::integer(min, name.span).retyped(ty)),
            () if is("Max") => Some(Term::integer(max, name.span).retyped(ty)),
            () if is("Count") => Some(Term::integer(max.checked_sub(min)?.checked_add(1)?, name.span)),
            () => None,
        }
    }

    /// The members of a type that is written before a dot. Failing that, those of a module or another namespace of
    /// the same name, with which it is merged.
    pub(super) fn qualified_members(&mut self, owner: TypeId, name: &Name) -> (TypeId, Hits<'a>) {
        self.index.record_lookup(name, self.here.scope, Some(owner));
        let query = self.query(name);
        let hits = if owner == TypeId::ERROR { Hits::new() } else { self.members(owner, query) };
        let (Some(class), true) = (self.model.class_of(owner), hits.is_empty()) else { return (owner, hits) };
        let namesake = self.model.classes[class].name.clone();
        let namesake = self.query_for(&namesake, name.span);
        let merged = self.search(namesake, |checker, hit| {
            let Some(TypeName::Class(other)) = hit.binding.ty else { return ControlFlow::Continue(()) };
            checker.resolve_class(other);
            let data = &checker.model.classes[other];
            let (ty, is_namespace) = (data.ty, data.fields.is_empty() && data.methods.is_empty());
            let hits = if is_namespace { checker.members(ty, query) } else { Hits::new() };
            if hits.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break((ty, hits)) }
        });
        merged.unwrap_or((owner, hits))
    }

    /// The nearest hit decides what the name is. If that is a routine, the others add overloads.
    pub(super) fn operand_from(&mut self, hits: Hits<'a>, receiver: Receiver, name: &Name) -> Operand<'a> {
        let (first, span) = (&hits[0], name.span);
        match (first.binding.variable, first.binding.ty) {
            _ if !first.binding.routines.is_empty() => self.overload_set(hits, receiver, name),
            (Some(variable), _) => self.member_variable(first.access, variable, receiver, span).into(),
            (None, Some(found)) => {
                self.note_type(found, span, first.binding.declared);
                let is_parameter = matches!(found, TypeName::Alias(_)) && first.scope != ScopeId::SYSTEM;
                let spelling = if is_parameter { Spelling::Variable } else { Spelling::Name };
                let outer = receiver.into_outer();
                match self.meaning_of(found, span) {
                    TypeMeaning::Type(TypeId::ERROR) => Term::error(span).into(),
                    TypeMeaning::Type(ty) => {
                        Operand { kind: OperandKind::Type(NamedType { ty, outer, spelling }), span }
                    }
                    TypeMeaning::Generic(generic) => Operand { kind: OperandKind::Generic(generic, outer), span },
                }
            }
            (None, None) => Term::error(span).into(),
        }
    }

    fn overload_set(&mut self, hits: Hits<'a>, receiver: Receiver, name: &Name) -> Operand<'a> {
        let symbol = self.scopes.symbol(&name.text);
        let mut overloads = Overloads::new(name.clone(), receiver);
        overloads.variable = hits[0].binding.variable.map(|variable| (variable, hits[0].access));
        overloads.is_named_like_a_class = hits[0].binding.ty.is_some();
        for hit in hits {
            self.index.record_candidates(name.span, hit.binding.entities());
            if let (None, Some(class)) = (overloads.class, hit.binding.ty) {
                self.obligations.used.extend(hit.binding.declared);
                overloads.class = Some(class);
            }
            let settled = if hit.binding.routines.len() > 1 {
                self.overloads(hit.scope, symbol)
            } else {
                hit.binding.routines.clone()
            };
            for routine in settled.into_iter().filter(|routine| hit.binding.routines.contains(routine)) {
                overloads.candidates.push(Candidate {
                    routine,
                    access: hit.access,
                    tier: hit.tier,
                    height: hit.height,
                });
            }
        }
        Operand { kind: OperandKind::Routines(Box::new(overloads)), span: name.span }
    }

    pub(super) fn member_variable(
        &mut self,
        access: Access,
        variable: VariableId,
        receiver: Receiver,
        span: Span,
    ) -> Term {
        let ty = self.variable_type(variable, span);
        let Variable { home, role, is_final, span: declared, ref initial, .. } = self.model.variables[variable];
        let constant = initial.clone().filter(|_| is_final);
        self.note_use(span, declared, Entity::Variable(variable));
        self.model.variables[variable].is_named = true;
        let term = match (home, Self::made_explicit(receiver, access)) {
            _ if ty == TypeId::ERROR => Term::error(span),
            (Home::Field(_), receiver) => {
                self.model.variables[variable].is_kept |= role == VariableRole::Parameter;
                self.field_on(receiver, variable, span)
            }
            (Home::Local(owner), _) if constant.is_none() && self.is_type_level_value() && owner != self.routine() => {
                self.needs_instance(variable, span)
            }
            (_, receiver) => {
                let term = constant
                    .map_or_else(|| self.capture(variable, span), |constant| Term::constant(constant, ty, span));
                term.after(Self::effects_of(receiver))
            }
        };
        self.narrowed(term)
    }

    /// A receiver that the member does not need is still evaluated, if that can be noticed.
    pub(super) fn effects_of(receiver: Receiver) -> Vec<Action> {
        match receiver {
            Receiver::Value(value) if value.makes_calls() => vec![Action::evaluate(value)],
            _ => Vec::new(),
        }
    }

    fn field_on(&mut self, receiver: Receiver, field: VariableId, span: Span) -> Term {
        let instance = match receiver {
            Receiver::Value(instance) => Some(instance),
            Receiver::Own(scope) | Receiver::Ancestor(scope) => self.implied_instance(scope, Purpose::State, span),
            Receiver::Implied | Receiver::Type(..) | Receiver::TypeValue(..) => None,
        };
        match instance {
            Some(instance) => self.field_of(instance, field, span),
            None => self.needs_instance(field, span),
        }
    }

    fn is_type_level_value(&self) -> bool {
        matches!(self.model.routines[self.routine()].kind, RoutineKind::TypeInitialiser(_))
    }

    fn needs_instance(&mut self, variable: VariableId, span: Span) -> Term {
        let Variable { ref name, span: declared, home, .. } = self.model.variables[variable];
        let diagnostic = match home {
            Home::Field(class) if !self.is_type_level_value() => {
                let class = self.type_name(self.model.classes[class].ty);
                Diagnostic::new(
                    Code::NeedsInstance,
                    span,
                    format!("{name} belongs to an instance of {class}, not to the type"),
                )
                .help(format!("declare one with `X : {class}` and write `X.{name}`, or make the field `shared`"))
            }
            _ => {
                Diagnostic::new(Code::NotConstant, span, format!("a `final` or `shared` value cannot depend on {name}"))
                    .label("this differs from one instance to the next")
                    .help("such a value is worked out once, for the type")
            }
        };
        self.fail(self.citing(diagnostic, declared, "declared here"))
    }
}
