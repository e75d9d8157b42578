//! The value that a variable, a field or an element starts with, and the making of instances.

use vidi_runtime::stubs;

use super::Checker;
use super::types::{Blueprint, Making};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, Callee, ClassId, ClassKind, Construction, Creation, Generation, RoutineId, Term, TermKind, TypeId, TypeKind,
};
use crate::source::Span;

impl<'a> Checker<'a> {
    /// What `X : T` gives a variable: of a class, always an instance.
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
            Making::Plain | Making::Arguments(_) => match self.initialiser_of(ty) {
                Some(initialiser) => {
                    let arguments = self.blueprint_arguments(blueprint, initialiser);
                    self.instantiate(ty, blueprint.outer.as_deref().cloned(), arguments, span)
                }
                None if matches!(&blueprint.making, Making::Arguments(given) if !given.is_empty())
                    && ty != TypeId::ERROR =>
                {
                    let message = format!("{} takes no arguments", self.type_name(ty));
                    self.fail(Diagnostic::new(Code::WrongArguments, span, message).help("give it a value with `:=`"))
                }
                None => self.new_built_in_value(ty, span),
            },
        }
    }

    /// What a field or an element starts with: nil where making an instance could not end or lacks arguments.
    pub(super) fn new_member_value(&mut self, blueprint: &Blueprint<'a>) -> Term {
        let lacks_arguments = self.initialiser_of(blueprint.ty).is_some_and(|it| !self.takes_no_arguments(it));
        let is_hollow = self
            .model
            .object_class(blueprint.ty)
            .is_some_and(|it| self.model.is_interface(it) || self.is_recursive(it));
        match blueprint.making {
            Making::Plain if lacks_arguments || is_hollow => self.blank(blueprint.ty, blueprint.span),
            _ => self.new_variable_value(blueprint),
        }
    }

    pub(super) fn blank(&self, ty: TypeId, span: Span) -> Term {
        Term::constant(self.model.blank(ty), ty, span)
    }

    /// The routine that takes a class's arguments, unless its values need no making.
    pub(super) fn initialiser_of(&self, ty: TypeId) -> Option<RoutineId> {
        let class = &self.model.classes[self.model.class_of(ty)?];
        let is_made = match class.kind {
            ClassKind::Derived(underlying) => {
                !self.model.is_value(underlying) && self.model.function(underlying).is_none()
            }
            ref kind => *kind == ClassKind::Object,
        };
        class.initialiser.filter(|_| is_made)
    }

    pub(super) fn blueprint_arguments(&mut self, blueprint: &Blueprint<'a>, initialiser: RoutineId) -> Vec<Term> {
        let given = if let Making::Arguments(given) = &blueprint.making { &given[..] } else { &[] };
        let arguments = self.arguments(given.iter().copied(), Some(initialiser));
        self.pass_arguments(initialiser, arguments, blueprint.span).0
    }

    fn new_built_in_value(&mut self, ty: TypeId, span: Span) -> Term {
        match self.model.types.kind(ty) {
            TypeKind::Array { element, extent: Some(extent) } => {
                let [first, count] = [extent.first, extent.count].map(|it| Term::integer(it.unwrap_or(0), span));
                let element = self.new_member_value(&Blueprint::plain(element, span));
                Term::new(TermKind::Generate(Box::new(Generation { first, count, offset: None, element })), ty, span)
            }
            TypeKind::Array { .. } => Term::new(TermKind::Array(Vec::new()), ty, span),
            TypeKind::Map { .. } | TypeKind::Set { .. } => {
                Term::stub(&stubs::MAP_NEW, vec![Term::of_type(ty, span)], ty, span)
            }
            TypeKind::Class(_) if self.model.object_class(ty).is_some() => self.instantiate(ty, None, Vec::new(), span),
            _ => self.blank(ty, span),
        }
    }

    /// All the sizes are worked out first, once, and not again for each row.
    fn new_sized_array(&mut self, blueprint: &Blueprint<'a>, before: &mut Vec<Action>) -> Term {
        let Making::Sized { first, count, element } = &blueprint.making else {
            return self.new_member_value(blueprint);
        };
        let first = self.stable((**first).clone(), before);
        let count = self.stable((**count).clone(), before);
        let element = self.new_sized_array(element, before);
        Term::new(
            TermKind::Generate(Box::new(Generation { first, count, offset: None, element })),
            blueprint.ty,
            blueprint.span,
        )
    }

    /// A new value of a class, from arguments that are already converted.
    pub(super) fn instantiate(&mut self, ty: TypeId, outer: Option<Term>, arguments: Vec<Term>, span: Span) -> Term {
        match (self.model.object_class(ty), self.initialiser_of(ty)) {
            (Some(class), _) => self.construct(class, outer, Some(arguments), span),
            (None, Some(initialiser)) => Term::new(TermKind::Call(Callee::Direct(initialiser), arguments), ty, span),
            (None, None) => self.new_built_in_value(ty, span),
        }
    }

    /// The receiver for a method that is called on a type.
    pub(super) fn stand_in(&mut self, ty: TypeId, outer: Option<Term>, span: Span) -> Term {
        match self.model.object_class(ty) {
            Some(class) => self.construct(class, outer, None, span),
            None => self.blank(ty, span),
        }
    }

    fn construct(&mut self, class: ClassId, mut outer: Option<Term>, arguments: Option<Vec<Term>>, span: Span) -> Term {
        let nested = self
            .model
            .lineage(class)
            .filter_map(|it| Some((it, self.model.classes[self.model.classes[it].enclosing?].ty)));
        let mut outers = Vec::new();
        for (nested, enclosing) in nested.collect::<Vec<_>>() {
            let mut given = outer.take_if(|outer| self.model.derives_from(outer.ty, enclosing));
            // A base that is nested in the same class belongs to the same instance, which is evaluated only once.
            if let Some(first) = given.take_if(|given| given.makes_calls()) {
                let mut before = Vec::new();
                let again = self.stable(first, &mut before);
                (given, outer) = (Some(again.clone().after(before)), Some(again));
            } else {
                outer = outer.or(given.clone());
            }
            let instance = given.or_else(|| self.instance_around(enclosing, nested, span));
            outers.extend(
                instance.filter(|it| self.model.object_class(it.ty).is_some()).map(|instance| (nested, instance)),
            );
        }
        Term::new(
            TermKind::Construct(Box::new(Construction { class, outers, arguments })),
            self.model.classes[class].ty,
            span,
        )
    }

    /// A boxed value of the type that `ty` turns out to be at run time.
    pub(super) fn create(&mut self, creation: Creation, ty: Term) -> Term {
        if !self.obligations.creations.contains(&creation) {
            self.obligations.creations.push(creation);
        }
        let span = ty.span;
        Term::new(TermKind::Create(creation, Box::new(ty)), TypeId::SOMETHING, span)
    }

    /// The classes that the fields of an instance hold, directly or in sized arrays.
    fn held_classes(&mut self, class: ClassId) -> Vec<ClassId> {
        let mut held = Vec::new();
        for field in self.model.all_fields(class) {
            let group = self.declarations.variables[field].group;
            if group.is_some_and(|group| self.declarations.groups[group].syntax.ty.is_some())
                && !self.is_being_typed(field)
            {
                let mut ty = self.variable_type(field, self.model.variables[field].span);
                while let Some((element, Some(_))) = self.model.array(ty) {
                    ty = element;
                }
                held.extend(self.model.object_class(ty));
            }
        }
        held
    }

    /// Whether the class can reach itself through fields. A search that meets no cycle clears every class that it
    /// passed, so a long chain of classes is walked once.
    fn is_recursive(&mut self, class: ClassId) -> bool {
        let source = &self.declarations.classes[class];
        if let Some(answer) = source.is_recursive.or(source.is_acyclic.then_some(false)) {
            return answer;
        }
        let mut is_open = rustc_hash::FxHashMap::from_iter([(class, true)]);
        let mut path = vec![(class, self.held_classes(class))];
        let (mut reaches_itself, mut has_cycle) = (false, false);
        while let Some((current, rest)) = path.last_mut().filter(|_| !reaches_itself) {
            let Some(next) = rest.pop() else {
                is_open.insert(*current, false);
                self.declarations.classes[*current].is_acyclic = !has_cycle;
                path.pop();
                continue;
            };
            match is_open.get(&next) {
                Some(&open) => (reaches_itself, has_cycle) = (next == class, has_cycle || open),
                None if self.declarations.classes[next].is_acyclic => {}
                None => {
                    is_open.insert(next, true);
                    path.push((next, self.held_classes(next)));
                }
            }
        }
        *self.declarations.classes[class].is_recursive.insert(reaches_itself)
    }
}
