//! Generic code is checked only for the types that it is used with, so an editor would know nothing about a generic
//! that has no use yet. This specialises each of those for the widest types that it accepts.

use rustc_hash::FxHashSet;

use super::Checker;
use super::declare::head_of;
use super::generics::{Generic, each_parameter};
use super::scopes::ScopeId;
use super::types::TypeMeaning;
use crate::front::vidi::model::{TypeId, TypeKind};
use crate::front::vidi::syntax::tree::ParameterGroup;
use crate::source::Span;

impl<'a> Checker<'a> {
    /// Adds to the index alone: what is wrong for these types need not be for the real ones, and is not reported.
    pub fn index_unused_generics(&mut self) {
        let mut tried = FxHashSet::default();
        // A generic that is nested in another is declared only once the outer one has been specialised.
        loop {
            let before = tried.len();
            self.specialise_unused_classes(&mut tried);
            self.declare_unused_extenders(&mut tried);
            self.require_unused_routines(&mut tried);
            if tried.len() == before {
                break;
            }
            self.finish();
        }
        self.report.take();
    }

    fn specialise_unused_classes(&mut self, tried: &mut FxHashSet<Span>) {
        let used: FxHashSet<_> = self.declarations.classes.values().filter_map(|class| class.generic).collect();
        for generic in self.declarations.generics.classes.keys().filter(|generic| !used.contains(generic)) {
            let (syntax, home) = self.declarations.generics.classes[generic];
            let span = syntax.head.name.span;
            if !self.library.holds(span) && tried.insert(span) {
                let arguments = self.widest_arguments(&syntax.parameters, home);
                self.specialise_class(Generic::Declared(generic), arguments, span);
            }
        }
    }

    fn declare_unused_extenders(&mut self, tried: &mut FxHashSet<Span>) {
        for scope in self.scopes.all() {
            let heads: Vec<_> = self.scopes[scope].extenders.values().flatten().filter_map(|it| head_of(it)).collect();
            for head in heads {
                if !self.library.holds(head.name.span)
                    && let Some(TypeMeaning::Generic(generic)) = self.extended_type(scope, head)
                    && tried.insert(head.extends[0].span)
                {
                    let count = self.generic_parameters(generic).into_iter().filter(|&is_type| is_type).count();
                    let ty = self.specialise_class(generic, vec![TypeId::SOMETHING; count], head.name.span);
                    let query = self.query(&head.name);
                    self.members_seen_from(scope, ty, query);
                }
            }
        }
    }

    fn require_unused_routines(&mut self, tried: &mut FxHashSet<Span>) {
        let routines = self.model.routines.iter().filter(|(_, data)| !data.is_library);
        let (used, unused): (Vec<_>, Vec<_>) = routines
            .map(|(routine, data)| (routine, data.span))
            .partition(|&(routine, _)| self.declarations.routines[routine].is_required);
        let used: FxHashSet<_> = used.into_iter().map(|(_, span)| span).collect();
        for (routine, span) in unused.into_iter().filter(|(_, span)| !used.contains(span)) {
            let source = self.declarations.routines[routine].clone();
            let Some((syntax, home)) = source.syntax.zip(source.home).filter(|_| tried.insert(span)) else { continue };
            let routine = if source.is_template {
                let arguments = self.widest_arguments(&syntax.signature.parameters, home);
                self.specialise_routine(routine, arguments.into_iter().map(Some).collect(), span)
            } else {
                Some(routine)
            };
            routine.into_iter().for_each(|routine| self.require(routine, span));
        }
    }

    /// `Base` for each `Type(Base)` parameter, and `SomeThing` for each plain `Type`.
    fn widest_arguments(&mut self, groups: &'a [ParameterGroup], home: ScopeId) -> Vec<TypeId> {
        let groups: Vec<_> = each_parameter(groups).map(|it| it.1).filter(|it| self.is_type_parameter(it)).collect();
        let bounds = groups.into_iter().map(|group| {
            let ty = self.within(home, |checker| checker.resolve_type(&group.ty));
            if let TypeKind::Meta(bound) = self.model.types.kind(ty) { bound } else { TypeId::SOMETHING }
        });
        bounds.collect()
    }
}
