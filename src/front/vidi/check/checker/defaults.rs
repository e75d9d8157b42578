//! Builds the default value of a variable, a field or an element, and the terms that make instances.

use vidi_runtime::stubs;

use super::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::{default_arguments, routines};
use crate::front::vidi::check::operand::{NamedType, Spelling};
use crate::front::vidi::check::resolve::{instances, recursion};
use crate::front::vidi::check::state::blueprint::{Blueprint, Making};
use crate::front::vidi::check::state::scopes::ScopeKind;
use crate::front::vidi::model::{
    Action, ActionKind, Callee, ClassId, Construction, Creation, Generation, Implementation, RoutineId, RoutineKind,
    Term, TermKind, TypeId, TypeKind,
};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    /// The value that `X : T` gives a variable. For a class it is always a new instance.
    pub(super) fn new_variable_value(&mut self, blueprint: &Blueprint<'a>) -> Term {
        let Blueprint { ty, span, .. } = *blueprint;
        match &blueprint.making {
            Making::Sized { .. } => {
                let mut before = Vec::new();
                self.new_sized_array(blueprint, &mut before).after(before)
            }
            Making::FromVariable(value) => {
                let created = self.create(Creation::Initialised, (**value).clone());
                self.checked_cast(created, ty)
            }
            Making::Plain if let Some(record) = self.env.model.record(ty) => self.default_record(record, blueprint),
            Making::Arguments(given) if self.env.model.record(ty).is_some() => {
                let arguments = self.arguments(given.iter().copied(), self.env.model.initialiser_of(ty));
                self.call_type(
                    NamedType { ty, outer: blueprint.outer.clone(), spelling: Spelling::Name },
                    arguments,
                    span,
                )
            }
            Making::Plain | Making::Arguments(_) => match self.env.model.initialiser_of(ty) {
                Some(initialiser) => {
                    let arguments = self.blueprint_arguments(blueprint, initialiser);
                    self.instantiate(ty, blueprint.outer.as_deref().cloned(), arguments, span)
                }
                None if matches!(&blueprint.making, Making::Arguments(given) if !given.is_empty())
                    && ty != TypeId::ERROR =>
                {
                    let message = format!("{} takes no arguments", self.env.type_name(ty));
                    self.env
                        .fail(Diagnostic::new(Code::WrongArguments, span, message).help("give it a value with `:=`"))
                }
                None => self.new_built_in_value(ty, span),
            },
        }
    }

    /// The value that a field or an element starts with. It is nil for an interface, for a class that needs arguments,
    /// and for a class that holds itself, since making that would never end.
    pub(super) fn new_member_value(&mut self, blueprint: &Blueprint<'a>) -> Term {
        let lacks_arguments =
            self.env.model.initialiser_of(blueprint.ty).is_some_and(|it| !self.env.takes_no_arguments(it));
        let is_hollow = self
            .env
            .model
            .object_class(blueprint.ty)
            .is_some_and(|it| self.env.model.is_interface(it) || recursion::is_recursive(self.env, it));
        match blueprint.making {
            Making::Plain if (lacks_arguments || is_hollow) && self.env.model.can_be_nil(blueprint.ty) => {
                self.env.model.blank_term(blueprint.ty, blueprint.span)
            }
            _ => self.new_variable_value(blueprint),
        }
    }

    pub(super) fn blueprint_arguments(&mut self, blueprint: &Blueprint<'a>, initialiser: RoutineId) -> Vec<Term> {
        let given = if let Making::Arguments(given) = &blueprint.making { &given[..] } else { &[] };
        let arguments = self.arguments(given.iter().copied(), Some(initialiser));
        self.pass_arguments(initialiser, arguments, blueprint.span).0
    }

    fn new_built_in_value(&mut self, ty: TypeId, span: Span) -> Term {
        match self.env.model.types.kind(ty) {
            TypeKind::Array { element, extent: Some(extent) } => {
                let [first, count] = [extent.first, extent.count].map(|it| Term::integer(it.unwrap_or(0), span));
                let element = self.new_member_value(&Blueprint::plain(element, span));
                Term::new(TermKind::Generate(Box::new(Generation { first, count, offset: None, element })), ty, span)
            }
            TypeKind::Array { .. } => Term::new(TermKind::Array(Vec::new()), ty, span),
            TypeKind::Map { .. } | TypeKind::Set { .. } => {
                Term::stub(&stubs::MAP_NEW, vec![Term::of_type(ty, span)], ty, span)
            }
            TypeKind::Class(_) if self.env.model.object_class(ty).is_some() => {
                self.instantiate(ty, None, Vec::new(), span)
            }
            _ => self.env.model.blank_term(ty, span),
        }
    }

    /// Makes a sized array of any number of dimensions. All the sizes are evaluated first, in `before`, and not again
    /// for each row.
    fn new_sized_array(&mut self, blueprint: &Blueprint<'a>, before: &mut Vec<Action>) -> Term {
        let Making::Sized { first, count, element } = &blueprint.making else {
            return self.new_member_value(blueprint);
        };
        let first = self.env.stable((**first).clone(), before);
        let count = self.env.stable((**count).clone(), before);
        let element = self.new_sized_array(element, before);
        Term::new(
            TermKind::Generate(Box::new(Generation { first, count, offset: None, element })),
            blueprint.ty,
            blueprint.span,
        )
    }

    /// A new value of a class, from arguments that are already converted.
    pub(super) fn instantiate(&mut self, ty: TypeId, outer: Option<Term>, arguments: Vec<Term>, span: Span) -> Term {
        match (self.env.model.object_class(ty), self.env.model.initialiser_of(ty)) {
            (Some(class), _) => self.construct(class, outer, Some(arguments), span),
            (None, Some(initialiser)) => Term::new(TermKind::Call(Callee::Direct(initialiser), arguments), ty, span),
            (None, None) => self.new_built_in_value(ty, span),
        }
    }

    /// The receiver for a method that is called on a type: a blank instance, or a blank value.
    pub(super) fn stand_in(&mut self, ty: TypeId, outer: Option<Term>, span: Span) -> Term {
        match self.env.model.object_class(ty) {
            Some(class) => self.construct(class, outer, None, span),
            None => self.env.model.blank_term(ty, span),
        }
    }

    fn construct(&mut self, class: ClassId, mut outer: Option<Term>, arguments: Option<Vec<Term>>, span: Span) -> Term {
        if let Some(uses) = &mut self.env.declarations.classes[class].early_uses {
            uses.made.get_or_insert(span);
        }
        let nested = self
            .env
            .model
            .lineage(class)
            .filter_map(|it| Some((it, self.env.model.classes[self.env.model.classes[it].enclosing?].ty)));
        let mut outers = Vec::new();
        for (nested, enclosing) in nested.collect::<Vec<_>>() {
            let mut given = outer.take_if(|outer| self.env.model.derives_from(outer.ty, enclosing));
            // A base that is nested in the same class belongs to the same instance, which is evaluated only once.
            if let Some(first) = given.take_if(|given| given.makes_calls()) {
                let mut before = Vec::new();
                let again = self.env.stable(first, &mut before);
                (given, outer) = (Some(again.clone().after(before)), Some(again));
            } else {
                outer = outer.or(given.clone());
            }
            let instance = given.or_else(|| instances::instance_around(self.env, enclosing, nested, span));
            outers.extend(
                instance.filter(|it| self.env.model.object_class(it.ty).is_some()).map(|instance| (nested, instance)),
            );
        }
        Term::new(
            TermKind::Construct(Box::new(Construction { class, outers, arguments })),
            self.env.model.classes[class].ty,
            span,
        )
    }

    /// A boxed value of the type that `ty` turns out to be at run time.
    pub(super) fn create(&mut self, creation: Creation, ty: Term) -> Term {
        if !self.env.obligations.creations.contains(&creation) {
            self.env.obligations.creations.push(creation);
        }
        let span = ty.span;
        Term::new(TermKind::Create(creation, Box::new(ty)), TypeId::SOMETHING, span)
    }

    /// The record that a variable, a field or an element starts with. Each parameter has its own default, or else the
    /// value that a field of its type starts with. A routine makes it, so that nested records do not multiply the code.
    fn default_record(&mut self, record: ClassId, blueprint: &Blueprint<'a>) -> Term {
        let (ty, span) = (blueprint.ty, blueprint.span);
        let Some(initialiser) = self.env.model.classes[record].initialiser else { return Term::error(span) };
        let mut arguments = Vec::new();
        let parameters = self.env.model.routines[initialiser].parameters.clone();
        let required = parameters.len() - self.env.declarations.routines[initialiser].defaults.len();
        for &parameter in &parameters[..required] {
            let part = self.env.model.variables[parameter].ty;
            arguments.push(self.default_part(part, span));
        }
        if required < parameters.len() {
            default_arguments::add_defaults(self.env, initialiser, &mut arguments, span);
        }
        self.instantiate(ty, blueprint.outer.as_deref().cloned(), arguments, span)
    }

    fn default_part(&mut self, ty: TypeId, span: Span) -> Term {
        let Some(record) = self.env.model.record(ty) else { return self.new_member_value(&Blueprint::plain(ty, span)) };
        let source = &self.env.declarations.classes[record];
        let (scope, known) = (source.scope, source.default_record);
        let routine = known.unwrap_or_else(|| {
            let (name, span) =
                (format!("the default of {}", self.env.type_name(ty)), self.env.model.classes[record].span);
            let routine = routines::new_routine(self.env, name.into(), span, RoutineKind::DefaultValue);
            self.env.declarations.classes[record].default_record = Some(routine);
            let scope = self.env.scopes.open_for(routine, scope, ScopeKind::Routine, Span::default());
            self.within(scope, |checker| {
                routines::seal_signature(checker.env, false, ty);
                let can_go_on = checker.env.can_go_deeper(span);
                let value = can_go_on.then(|| checker.default_record(record, &Blueprint::plain(ty, span)));
                let body = vec![Action::new(ActionKind::Return(value), span)];
                checker.env.model.routines[routine].implementation = Implementation::Body(body.into());
            });
            routine
        });
        Term::new(TermKind::Call(Callee::Direct(routine), Vec::new()), ty, span)
    }
}
