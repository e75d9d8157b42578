//! Finds what a name means: outward through the scopes, and upward through a type's ancestors and extenders.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::Checker;
use super::declare::head_of;
use super::generics::Generic;
use super::scopes::{Binding, ScopeId, ScopeKind, Selection, Symbol};
use super::types::TypeMeaning;
use crate::front::vidi::model::{Home, TypeId, TypeKind, VariableId, VariableRole};
use crate::front::vidi::syntax::tree::{Head, Name};
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Query {
    pub symbol: Symbol,
    pub at: Span,
    /// Also find what is hidden or declared further down, to say so in an error.
    pub is_lenient: bool,
}

/// One place where the name is bound.
#[derive(Clone)]
pub struct Hit<'a> {
    pub scope: ScopeId,
    pub binding: Binding<'a>,
    pub access: Access,
    /// Overloads of a later tier count only if none of an earlier one fits.
    pub tier: u32,
    /// How far up the ancestry it is, which breaks a tie between overloads.
    pub height: u32,
}

/// What a member that was found without a prefix is a member of.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Direct,
    /// The instance of this enclosing class or extension scope.
    Through(ScopeId),
    /// A type whose members were imported.
    OnType(TypeId),
}

pub type Hits<'a> = SmallVec<[Hit<'a>; 2]>;

impl<'a> Checker<'a> {
    pub(super) fn query(&mut self, name: &Name) -> Query {
        self.query_for(&name.text, name.span)
    }

    pub(super) fn query_for(&mut self, name: &str, at: Span) -> Query {
        Query { symbol: self.scopes.symbol(name), at, is_lenient: false }
    }

    /// Offers each binding of the name to `visit`, innermost first, until it breaks.
    pub(super) fn search<T>(
        &mut self,
        query: Query,
        mut visit: impl FnMut(&mut Self, Hit<'a>) -> ControlFlow<T>,
    ) -> Option<T> {
        let mut next = Some(self.here.scope);
        let mut tier = 0;
        while let Some(scope) = next {
            for hit in self.hits_in(scope, query) {
                if let ControlFlow::Break(found) = visit(self, Hit { tier: tier + hit.tier, ..hit }) {
                    return Some(found);
                }
            }
            tier += 2 + 2 * self.scopes[scope].imports.len() as u32;
            next = self.scopes[scope].parent;
        }
        self.element_type_hit(query).and_then(|hit| visit(self, Hit { tier, ..hit }).break_value())
    }

    /// In an extender of `Array`, `Set` or `Map`, `T`, `K` and `V` are the type arguments, if they are nothing else.
    fn element_type_hit(&mut self, query: Query) -> Option<Hit<'a>> {
        let ScopeKind::Extension(ty) = self.scopes[self.enclosing_type_scope()?].kind else { return None };
        let class = self.class_with_members(ty).filter(|_| self.model.class_of(ty).is_none())?;
        let parameters = self.scopes[self.declarations.classes[class].scope].parent?;
        self.own_hit(parameters, query)
    }

    pub(super) fn first_hit(&mut self, query: Query) -> Option<Hit<'a>> {
        self.search(query, |_, hit| ControlFlow::Break(hit))
    }

    pub(super) fn names_a_type(&mut self, query: Query) -> bool {
        self.search(query, |_, hit| hit.binding.ty.map_or(ControlFlow::Continue(()), ControlFlow::Break)).is_some()
    }

    /// The scope's own names, and then its imports from the last to the first.
    fn hits_in(&mut self, scope: ScopeId, query: Query) -> Hits<'a> {
        let own_type = self.self_type(scope);
        let mut hits = match own_type {
            Some(ty) => self.members(ty, query),
            None => self.own_hit(scope, query).into_iter().collect(),
        };
        if own_type.is_some() {
            hits.iter_mut().for_each(|hit| hit.access = Access::Through(scope));
        }
        for (age, position) in (0..self.scopes[scope].imports.len()).rev().enumerate() {
            let imported = self.imported_hits(scope, position, query);
            hits.extend(imported.into_iter().map(|hit| Hit { tier: hit.tier + 2 + 2 * age as u32, ..hit }));
        }
        hits
    }

    /// The type of `Self` in a class or an extension scope.
    pub(super) fn self_type(&mut self, scope: ScopeId) -> Option<TypeId> {
        match self.scopes[scope].kind {
            ScopeKind::Class(class) => {
                self.resolve_class(class);
                Some(self.model.classes[class].ty)
            }
            ScopeKind::Extension(ty) => Some(ty),
            _ => None,
        }
    }

    fn imported_hits(&mut self, scope: ScopeId, position: usize, query: Query) -> Hits<'a> {
        let import = &self.scopes[scope].imports[position];
        if !query.is_lenient && comes_before(query.at, import.span) {
            return Hits::new();
        }
        let module = import.module;
        let named = import.names.iter().find(|name| name.0 == query.symbol).map(|name| name.2);
        let mut hits: Hits = match import.selection {
            Selection::Only(symbol) if symbol != query.symbol => Hits::new(),
            Selection::Everything | Selection::Only(_) => self.own_hit(module, query).into_iter().collect(),
            Selection::MembersOf(ty) => {
                let members = self.members_seen_from(module, ty, query).into_iter();
                members.map(|hit| Hit { access: Access::OnType(ty), ..hit }).collect()
            }
        };
        let binding = named.map(|name| Binding::of_type(name, None));
        hits.extend(binding.map(|binding| Hit { scope: module, binding, access: Access::Direct, tier: 0, height: 0 }));
        hits
    }

    /// What the scope itself binds the name to, less what cannot be used at the place of the query.
    pub(super) fn own_hit(&mut self, scope: ScopeId, query: Query) -> Option<Hit<'a>> {
        if scope == ScopeId::SYSTEM {
            self.load_from_library(query.symbol);
        }
        let mut binding = self.scopes[scope].bindings.get(&query.symbol)?.clone();
        if !query.is_lenient {
            if !self.sees_hidden(scope, query.at) {
                binding.routines.retain(|routine| !self.declarations.routines[*routine].modifiers.is_hidden);
                if binding.is_hidden {
                    (binding.variable, binding.ty) = (None, None);
                }
            }
            binding.variable = binding.variable.filter(|&variable| self.is_declared_by(variable, query.at));
        }
        (!binding.is_empty()).then_some(Hit { scope, binding, access: Access::Direct, tier: 0, height: 0 })
    }

    pub(super) fn sees_hidden(&self, scope: ScopeId, at: Span) -> bool {
        let span = self.scopes[scope].span;
        let is_inside = span.file == at.file && span.start <= at.start && at.end <= span.end;
        is_inside || ((scope == ScopeId::SYSTEM || self.library.holds(span)) && self.library.holds(at))
    }

    /// A variable exists from the end of its declaration. A method sees every field, and a lambda sees the typed
    /// variable that it initialises, so that it can call itself.
    fn is_declared_by(&self, variable: VariableId, at: Span) -> bool {
        let Some(group) = self.declarations.variables[variable].group else { return true };
        let group = &self.declarations.groups[group];
        if !comes_before(at, group.span) {
            return true;
        }
        let is_elsewhere = self.routine() != self.scopes[group.scope].routine;
        match self.model.variables[variable].home {
            Home::Field(_) => is_elsewhere,
            Home::Shared(_) => is_elsewhere || at.start < group.span.start,
            Home::Local(_) | Home::Module => is_elsewhere && group.syntax.ty.is_some() && at.start >= group.span.start,
        }
    }

    /// The members of that name that values of the type have, nearest first.
    pub(super) fn members(&mut self, ty: TypeId, query: Query) -> Hits<'a> {
        self.members_seen_from(self.here.scope, ty, query)
    }

    pub(super) fn members_seen_from(&mut self, from: ScopeId, ty: TypeId, query: Query) -> Hits<'a> {
        let mut hits = Hits::new();
        let (mut next, mut height) = (Some(ty), 0);
        while let Some(level) = next {
            let class = self.class_with_members(level);
            let own = class.and_then(|class| self.own_hit(self.declarations.classes[class].scope, query));
            let (declared, built_in) = match own {
                Some(hit) if self.library.holds(self.scopes[hit.scope].span) => (None, Some(Hit { tier: 1, ..hit })),
                _ => (own, None),
            };
            let extensions = self.extension_hits(from, level, query);
            hits.extend(declared.into_iter().chain(extensions).chain(built_in).map(|hit| Hit { height, ..hit }));
            (next, height) = (self.model.parent(level), height + 1);
        }
        // A class parameter is often named after the inherited field that it fills.
        let is_parameter =
            |hit: &Hit| hit.binding.variable.is_some_and(|it| self.model.variables[it].role == VariableRole::Parameter);
        let has_field = hits.iter().any(|hit| hit.binding.variable.is_some() && !is_parameter(hit));
        hits.retain(|hit| !(has_field && is_parameter(hit)));
        hits.sort_by_key(|hit| hit.tier);
        hits
    }

    /// The scopes whose extenders apply at a place, innermost first.
    pub(super) fn extending_scopes(&self, from: ScopeId, at: Span) -> Vec<ScopeId> {
        let with_imports = |scope: ScopeId| {
            let imports = self.scopes[scope].imports.iter().rev().filter(move |import| !comes_before(at, import.span));
            std::iter::once(scope).chain(imports.map(|import| import.module))
        };
        self.scopes
            .outward(from)
            .flat_map(with_imports)
            .filter(|&scope| !self.scopes[scope].extenders.is_empty())
            .collect()
    }

    fn extension_hits(&mut self, from: ScopeId, ty: TypeId, query: Query) -> Hits<'a> {
        let mut hits = Hits::new();
        if self.scopes.extended.contains(&query.symbol) {
            for scope in self.extending_scopes(from, query.at) {
                if self.scopes[scope].extenders.contains_key(&query.symbol) {
                    let extension = self.extend(scope, ty, query.symbol);
                    if hits.iter().all(|hit| hit.scope != extension) {
                        hits.extend(self.own_hit(extension, query));
                    }
                }
            }
        }
        hits
    }

    /// Declares the extenders of that name in `scope` that apply to `ty`, once. Gives the scope that holds them.
    fn extend(&mut self, scope: ScopeId, ty: TypeId, symbol: Symbol) -> ScopeId {
        let span = self.scopes[scope].span;
        let extension = *(self.declarations.extensions.entry((scope, ty)))
            .or_insert_with(|| self.scopes.open(scope, ScopeKind::Extension(ty), span));
        if self.declarations.extended.insert((extension, symbol)) {
            for statement in self.scopes[scope].extenders[&symbol].clone() {
                match head_of(statement).and_then(|head| self.extended_type(scope, head)) {
                    Some(TypeMeaning::Type(target)) if self.is_extended_as(ty, target) => {
                        self.declare_member(extension, statement);
                    }
                    Some(TypeMeaning::Generic(generic)) if self.is_specialisation(ty, generic) => {
                        self.declare_generic_extender(extension, statement);
                    }
                    _ => {}
                }
            }
        }
        extension
    }

    pub(super) fn extended_type(&mut self, scope: ScopeId, head: &Head) -> Option<TypeMeaning> {
        self.within(scope, |checker| checker.type_at_path(&head.extends))
    }

    /// An extender of `T[]` serves the sized arrays of `T` too.
    fn is_extended_as(&self, ty: TypeId, target: TypeId) -> bool {
        match (self.model.types.kind(ty), self.model.types.kind(target)) {
            (TypeKind::Array { element, .. }, TypeKind::Array { element: wanted, extent: None }) => element == wanted,
            _ => self.model.types.same(ty, target),
        }
    }

    fn is_specialisation(&self, ty: TypeId, generic: Generic) -> bool {
        self.generic_of(ty).is_some_and(|(own, _)| own == generic)
    }

    /// An extender of one type is checked whether or not anything uses it.
    pub(super) fn check_extender(&mut self, scope: ScopeId, head: &Head) {
        if let Some(TypeMeaning::Type(ty)) = self.extended_type(scope, head).filter(|meaning| !meaning.is_error()) {
            let symbol = self.scopes.symbol(&head.name.text);
            let extension = self.extend(scope, ty, symbol);
            if let Some(class) = self.model.class_of(ty).filter(|_| self.scopes.spells(&head.name.text, "AsText")) {
                let extenders = self.overloads(extension, symbol);
                self.adopt_printer(class, &extenders);
            }
        }
    }
}

fn comes_before(at: Span, declaration: Span) -> bool {
    at.file == declaration.file && at.start < declaration.end
}
