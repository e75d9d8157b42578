//! Names without a prefix, and the instance that they may imply.

use std::ops::ControlFlow;

use super::lookup::{Access, Hit, Hits};
use super::members::Receiver;
use super::operand::Operand;
use super::scopes::{ScopeId, ScopeKind, TypeName};
use super::{Checker, Entity};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{ClassId, InstanceUse, Model, RoutineId, Term, TermKind, TypeId, VariableId};
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

/// What an implied instance is wanted for.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// A field, or `Self` as a value: the method then needs a real instance.
    State,
    /// A method, and whether an override may run in its place.
    Call(RoutineId, bool),
    /// To be the outer instance of this nested class.
    Context(ClassId),
}

impl<'a> Checker<'a> {
    pub(super) fn name(&mut self, name: &Name, hint: Option<TypeId>) -> Operand<'a> {
        self.name_among(name, hint, |_, _| true)
    }

    /// A name before `(`. A variable that cannot be called is passed over, so `Dog()` works beside a `dog`.
    pub(super) fn callee_named(&mut self, name: &Name) -> Operand<'a> {
        self.name_among(name, None, |model, ty| model.function(ty).is_some())
    }

    /// A name after `is`. A variable that holds no type is passed over, so that `dog is Dog` works.
    pub(super) fn tested_type_named(&mut self, name: &Name) -> Operand<'a> {
        self.name_among(name, None, |model, ty| model.derives_from(ty, TypeId::TYPE))
    }

    /// A variable whose type does not suit counts only if the name means nothing else.
    fn name_among(&mut self, name: &Name, hint: Option<TypeId>, suits: fn(&Model, TypeId) -> bool) -> Operand<'a> {
        self.index.record_lookup(name, self.here.scope, None);
        let query = self.query(name);
        let (mut hits, mut unsuited) = (Hits::new(), None);
        self.search(query, |checker, hit| {
            let variable = hit.binding.variable.filter(|_| hit.binding.routines.is_empty());
            let ty = variable.filter(|_| hits.is_empty()).map(|variable| checker.variable_type(variable, name.span));
            if ty.is_some_and(|ty| ty != TypeId::ERROR && !suits(&checker.model, ty)) {
                unsuited.get_or_insert(hit);
                return ControlFlow::Continue(());
            }
            hits.push(hit);
            // Outer routines of the same name are still candidates, for arguments that no inner one takes.
            if hits[0].binding.routines.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        hits.extend(unsuited.filter(|_| hits.is_empty()));
        if hits.is_empty() {
            self.undeclared_name(name, hint)
        } else {
            self.operand_from(hits, Receiver::Implied, name)
        }
    }

    /// The names that mean something only where nothing is declared so.
    fn undeclared_name(&mut self, name: &Name, hint: Option<TypeId>) -> Operand<'a> {
        if let Some(bound) = self.subject_bound(&name.text, name.span) {
            return bound.into();
        }
        let own_type = self.enclosing_type_scope().and_then(|scope| self.self_type(scope));
        if self.scopes.spells(&name.text, "Value") && own_type.is_some_and(|ty| self.model.object_class(ty).is_none()) {
            return self.self_value(name.span).into();
        }
        if let Some(enumeration) = hint.filter(|&ty| self.model.items(ty).is_some()) {
            let query = self.query(name);
            let hits = self.members(enumeration, query);
            if hits.first().is_some_and(|hit| hit.binding.variable.is_some()) {
                return self.operand_from(hits, Receiver::Implied, name);
            }
        }
        self.report_unknown_name(name);
        Term::error(name.span).into()
    }

    /// `Self.Name`. Outside any class it is just `Name`.
    pub(super) fn own_member(&mut self, name: &Name) -> Operand<'a> {
        let Some((scope, ty)) = self.enclosing_type_scope().and_then(|scope| Some((scope, self.self_type(scope)?)))
        else {
            return self.name(name, None);
        };
        self.member_of_type(ty, Receiver::Own(scope), name)
    }

    pub(super) fn variable_term(&mut self, hit: &Hit<'a>, variable: VariableId, span: Span) -> Term {
        self.member_variable(hit.access, variable, Receiver::Implied, span)
    }

    /// The nearest class or extension scope.
    pub(super) fn enclosing_type_scope(&self) -> Option<ScopeId> {
        let is_typed =
            |&scope: &ScopeId| matches!(self.scopes[scope].kind, ScopeKind::Class(_) | ScopeKind::Extension(_));
        self.scopes.outward(self.here.scope).find(is_typed)
    }

    pub(super) fn self_value(&mut self, span: Span) -> Term {
        let Some(scope) = self.enclosing_type_scope() else {
            let diagnostic =
                Diagnostic::new(Code::UnknownName, span, "Self only has a value inside a class or an extender");
            return self.fail(diagnostic);
        };
        self.implied_instance(scope, Purpose::State, span).unwrap_or_else(|| {
            self.fail(Diagnostic::new(Code::NeedsInstance, span, "there is no instance for Self in a type-level value"))
        })
    }

    /// An instance of `ty` that the code being checked is inside of, in which to make one of the class `nested`.
    pub(super) fn instance_around(&mut self, ty: TypeId, nested: ClassId, span: Span) -> Option<Term> {
        let scopes: Vec<_> = self.scopes.outward(self.here.scope).collect();
        let scope = scopes
            .into_iter()
            .find(|&scope| self.self_type(scope).is_some_and(|own| self.model.derives_from(own, ty)))?;
        self.implied_instance(scope, Purpose::Context(nested), span)
    }

    /// The instance of an enclosing class scope: the nearest receiver, followed outward through nested classes.
    pub(super) fn implied_instance(&mut self, through: ScopeId, purpose: Purpose, span: Span) -> Option<Term> {
        let mut method = None;
        let mut nested = Vec::new();
        for scope in self.scopes.outward(self.here.scope).take_while(|&scope| scope != through) {
            let routine = self.scopes[scope].routine;
            match self.scopes[scope].kind {
                ScopeKind::Routine if self.model.routines[routine].receiver.is_some() => {
                    method = Some(routine);
                    nested.clear();
                }
                ScopeKind::Class(class) => nested.push(class),
                ScopeKind::Extension(_) => method = None,
                _ => {}
            }
        }
        let method = method?;
        let mut instance = self.capture(self.model.routines[method].receiver?, span);
        let mut outer = None;
        for class in nested {
            self.model.object_class(self.model.classes[class].ty)?;
            let enclosing = self.model.object_class(self.model.classes[self.model.classes[class].enclosing?].ty)?;
            self.model.classes[class].uses_outer = true;
            instance = Term::new(TermKind::Outer(Box::new(instance), class), self.model.classes[enclosing].ty, span);
            outer = Some(enclosing);
        }
        let (call, makes) = match purpose {
            Purpose::Context(class) => (None, Some(class)),
            Purpose::State => (None, None),
            Purpose::Call(callee, is_virtual) => (Some((callee, is_virtual)), None),
        };
        self.model.routines[method].instance_uses.push(InstanceUse { span, outer, call, makes });
        Some(instance)
    }

    pub(super) fn note_type(&mut self, name: TypeName, span: Span, declared: Option<Span>) {
        let declared = match name {
            TypeName::Class(class) => Some(self.model.classes[class].span),
            _ => declared,
        };
        self.note_use(span, declared.unwrap_or_default(), name.into());
    }

    pub(super) fn note_use(&mut self, span: Span, declared: Span, entity: Entity) {
        self.obligations.used.insert(declared);
        self.index.record(span, declared, entity);
    }

    /// The receiver that a hit implies, where none was written.
    pub(super) fn made_explicit(receiver: Receiver, access: Access) -> Receiver {
        match (receiver, access) {
            (Receiver::Implied, Access::Through(scope)) => Receiver::Own(scope),
            (Receiver::Implied, Access::OnType(ty)) => Receiver::Type(ty, None),
            (receiver, _) => receiver,
        }
    }
}
