//! Name lookup: outward through the lexical scopes, and upward through a type's ancestors and extenders.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::front::vidi::check::declare;
use crate::front::vidi::check::declare::library;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::Access;
use crate::front::vidi::check::state::declarations::{self, head_of};
use crate::front::vidi::check::state::scopes::{
    Binding, Generic, Query, ScopeId, ScopeKind, Selection, Symbol, TypeMeaning, TypeName,
};
use crate::front::vidi::model::{ClassId, ClassKind, Home, Model, TypeId, TypeKind, VariableId, VariableRole};
use crate::source::Span;

/// A *hit* is one result of a lookup: a scope that binds the name, and how that scope was reached.
#[derive(Clone)]
pub struct Hit<'a> {
    pub scope: ScopeId,
    pub binding: Binding<'a>,
    pub access: Access,
    /// The hit's priority, where less is nearer. Each scope and each import spans two tiers, and the second is for the
    /// members of `sys` types, so that a program's own extenders come before those.
    pub tier: u32,
    /// How many steps up the ancestry the hit is, which breaks a tie between overloads.
    pub height: u32,
}

pub type Hits<'a> = SmallVec<[Hit<'a>; 2]>;

/// The class of `sys` with this name, even if the program declares the name too.
pub fn library_class(env: &mut Environment, name: &str) -> TypeId {
    let symbol = env.scopes.symbol(name);
    library::load_from_library(env, symbol);
    let name = env.scopes.binding(ScopeId::SYSTEM, symbol).ty;
    name.and_then(|name| meaning_of(env, name, Span::default()).into_type()).unwrap_or(TypeId::ERROR)
}

/// Offers each hit for the name to `visit`, innermost first but for the additions to `sys`, until `visit` breaks.
pub fn search<'a, T>(
    env: &mut Environment<'a>,
    query: Query,
    mut visit: impl FnMut(&mut Environment<'a>, Hit<'a>) -> ControlFlow<T>,
) -> Option<T> {
    let mut next = Some(env.here.scope);
    let (mut tier, mut additions) = (0, Vec::new());
    while let Some(scope) = next {
        let mut offer = |env: &mut _, hit: Hit<'a>| visit(env, Hit { tier: tier + hit.tier, ..hit }).break_value();
        let found = if has_only_own_names(env, scope) {
            own_hit(env, scope, query).and_then(|hit| offer(env, hit))
        } else {
            hits_in(env, scope, query).into_iter().find_map(|hit| {
                if is_addition(env, &hit) && !env.library.holds(query.at) {
                    additions.push(hit);
                    return None;
                }
                offer(env, hit)
            })
        };
        if found.is_some() {
            return found;
        }
        tier += 2 + 2 * env.scopes[scope].imports.len() as u32;
        next = env.scopes[scope].parent;
    }
    let mut last = element_type_hit(env, query).into_iter().chain(additions);
    last.find_map(|hit| visit(env, Hit { tier, ..hit }).break_value())
}

/// Whether the hit is for a member that `sys` has under the marker `@additions`.
pub fn is_addition(env: &Environment, hit: &Hit) -> bool {
    let routine = hit.binding.routines.first().map(|&routine| env.model.routines[routine].span);
    routine.or(hit.binding.declared).is_some_and(|span| env.library.is_addition(span))
}

/// Whether the scope has no inherited or imported names. Most have none, and so need no list of hits.
fn has_only_own_names(env: &Environment, scope: ScopeId) -> bool {
    let scope = &env.scopes[scope];
    scope.imports.is_empty() && !matches!(scope.kind, ScopeKind::Class(_) | ScopeKind::Extension(_))
}

/// In an extender of `Array`, `Set` or `Map`, `T`, `K` and `V` are the type arguments, if they are nothing else.
fn element_type_hit<'a>(env: &mut Environment<'a>, query: Query) -> Option<Hit<'a>> {
    let ScopeKind::Extension(ty) = env.scopes[enclosing_type_scope(env)?].kind else { return None };
    let class = library::class_with_members(env, ty).filter(|_| env.model.class_of(ty).is_none())?;
    let parameters = env.scopes[env.declarations.classes[class].scope].parent?;
    own_hit(env, parameters, query)
}

pub fn first_hit<'a>(env: &mut Environment<'a>, query: Query) -> Option<Hit<'a>> {
    search(env, query, |_, hit| ControlFlow::Break(hit))
}

pub fn names_a_type(env: &mut Environment, query: Query) -> bool {
    search(env, query, |_, hit| hit.binding.ty.map_or(ControlFlow::Continue(()), ControlFlow::Break)).is_some()
}

/// The hits in one scope: among its own names, and then in its imports from the last to the first.
fn hits_in<'a>(env: &mut Environment<'a>, scope: ScopeId, query: Query) -> Hits<'a> {
    let own_type = self_type(env, scope);
    let mut hits = match own_type {
        Some(ty) => members(env, ty, query),
        None => own_hit(env, scope, query).into_iter().collect(),
    };
    if own_type.is_some() {
        hits.iter_mut().for_each(|hit| hit.access = Access::Through(scope));
    }
    for (age, position) in (0..env.scopes[scope].imports.len()).rev().enumerate() {
        let imported = imported_hits(env, scope, position, query);
        hits.extend(imported.into_iter().map(|hit| Hit { tier: hit.tier + 2 + 2 * age as u32, ..hit }));
    }
    hits
}

/// The type of `Self` in a class or an extension scope.
pub fn self_type(env: &mut Environment, scope: ScopeId) -> Option<TypeId> {
    match env.scopes[scope].kind {
        ScopeKind::Class(class) => {
            env.resolve_class(class);
            Some(env.model.classes[class].ty)
        }
        ScopeKind::Extension(ty) => Some(ty),
        _ => None,
    }
}

fn imported_hits<'a>(env: &mut Environment<'a>, scope: ScopeId, position: usize, query: Query) -> Hits<'a> {
    let import = &env.scopes[scope].imports[position];
    if !query.is_lenient && comes_before(query.at, import.span) {
        return Hits::new();
    }
    let module = import.module;
    let named = import.names.iter().find(|name| name.0 == query.symbol).map(|name| name.2);
    let mut hits: Hits = match import.selection {
        Selection::Only(symbol) if symbol != query.symbol => Hits::new(),
        Selection::Everything | Selection::Only(_) => own_hit(env, module, query).into_iter().collect(),
        Selection::MembersOf(ty) => {
            let members = members_seen_from(env, module, ty, query).into_iter();
            members.map(|hit| Hit { access: Access::OnType(ty), ..hit }).collect()
        }
    };
    let binding = named.map(|name| Binding::of_type(name, None));
    hits.extend(binding.map(|binding| Hit { scope: module, binding, access: Access::Direct, tier: 0, height: 0 }));
    hits
}

/// What the scope itself binds the name to, without the meanings that are not visible where the query stands.
fn own_hit<'a>(env: &mut Environment<'a>, scope: ScopeId, query: Query) -> Option<Hit<'a>> {
    if scope == ScopeId::SYSTEM {
        library::load_from_library(env, query.symbol);
    }
    let mut binding = env.scopes[scope].bindings.get(&query.symbol)?.clone();
    if !query.is_lenient {
        if !sees_hidden(env, scope, query.at) {
            binding.routines.retain(|routine| !env.declarations.routines[*routine].modifiers.is_hidden);
            if binding.is_hidden {
                (binding.variable, binding.ty) = (None, None);
            }
        }
        binding.variable = binding.variable.filter(|&variable| is_declared_by(env, variable, query.at));
    }
    (!binding.is_empty()).then_some(Hit { scope, binding, access: Access::Direct, tier: 0, height: 0 })
}

/// Whether the code at `at` may use the hidden names of the scope.
pub fn sees_hidden(env: &Environment, scope: ScopeId, at: Span) -> bool {
    let span = env.scopes[scope].span;
    let is_inside = span.file == at.file && span.start <= at.start && at.end <= span.end;
    is_inside || ((scope == ScopeId::SYSTEM || env.library.holds(span)) && env.library.holds(at))
}

/// Whether the variable is visible at `at`. A variable exists from the end of its declaration. But a method sees every
/// field, and a lambda sees the typed variable that it initialises, so that it can call itself.
fn is_declared_by(env: &Environment, variable: VariableId, at: Span) -> bool {
    let Some(group) = env.declarations.variables[variable].group else { return true };
    let group = &env.declarations.groups[group];
    if !comes_before(at, group.span) {
        return true;
    }
    let is_elsewhere = env.routine() != env.scopes[group.scope].routine;
    match env.model.variables[variable].home {
        Home::Field(_) => is_elsewhere,
        Home::Shared(_) => is_elsewhere || at.start < group.span.start,
        Home::Local(_) | Home::Module => is_elsewhere && group.syntax.ty.is_some() && at.start >= group.span.start,
    }
}

/// The members of that name that values of the type have, nearest first.
pub fn members<'a>(env: &mut Environment<'a>, ty: TypeId, query: Query) -> Hits<'a> {
    members_seen_from(env, env.here.scope, ty, query)
}

/// Like [`members`], but with the extenders that are visible in the scope `from`.
pub fn members_seen_from<'a>(env: &mut Environment<'a>, from: ScopeId, ty: TypeId, query: Query) -> Hits<'a> {
    let mut hits = Hits::new();
    let (mut next, mut height) = (Some(ty), 0);
    while let Some(level) = next {
        let class = library::class_with_members(env, level);
        let own = class.and_then(|class| own_hit(env, env.declarations.classes[class].scope, query));
        if let Some(hit) = own {
            let is_built_in = env.library.holds(env.scopes[hit.scope].span);
            hits.push(Hit { tier: u32::from(is_built_in), height, ..hit });
        }
        if env.scopes.extended.contains(&query.symbol) {
            hits.extend(extension_hits(env, from, level, query).into_iter().map(|hit| Hit { height, ..hit }));
        }
        (next, height) = (env.model.parent(level), height + 1);
    }
    // A class parameter is often named after the inherited field that it fills.
    let is_parameter =
        |hit: &Hit| hit.binding.variable.is_some_and(|it| env.model.variables[it].role == VariableRole::Parameter);
    let has_field = hits.iter().any(|hit| hit.binding.variable.is_some() && !is_parameter(hit));
    hits.retain(|hit| !(has_field && is_parameter(hit)));
    hits.sort_by_key(|hit| hit.tier);
    hits
}

/// The scopes whose extenders apply at `at`, innermost first.
pub fn extending_scopes(env: &Environment, from: ScopeId, at: Span) -> Vec<ScopeId> {
    let with_imports = |scope: ScopeId| {
        let imports = env.scopes[scope].imports.iter().rev().filter(move |import| !comes_before(at, import.span));
        std::iter::once(scope).chain(imports.map(|import| import.module))
    };
    env.scopes.outward(from).flat_map(with_imports).filter(|&scope| !env.scopes[scope].extenders.is_empty()).collect()
}

fn extension_hits<'a>(env: &mut Environment<'a>, from: ScopeId, ty: TypeId, query: Query) -> Hits<'a> {
    let mut hits = Hits::new();
    for scope in extending_scopes(env, from, query.at) {
        if env.scopes[scope].extenders.contains_key(&query.symbol) {
            let extension = extend(env, scope, ty, query.symbol);
            if hits.iter().all(|hit| hit.scope != extension) {
                hits.extend(own_hit(env, extension, query));
            }
        }
    }
    hits
}

/// Declares the extenders of that name in `scope` that apply to `ty`, once. Gives the scope that holds them.
pub fn extend(env: &mut Environment, scope: ScopeId, ty: TypeId, symbol: Symbol) -> ScopeId {
    let span = env.scopes[scope].span;
    let extension = *(env.declarations.extensions.entry((scope, ty)))
        .or_insert_with(|| env.scopes.open(scope, ScopeKind::Extension(ty), span));
    if env.declarations.extended.insert((extension, symbol)) {
        for statement in env.scopes[scope].extenders[&symbol].clone() {
            match head_of(statement).and_then(|head| env.extended_type(scope, head)) {
                Some(TypeMeaning::Type(target)) if is_extended_as(&env.model, ty, target) => {
                    declare::declare_member(env, extension, statement);
                }
                Some(TypeMeaning::Generic(generic)) if is_specialisation(env, ty, generic) => {
                    declare::declare_generic_extender(env, extension, statement);
                }
                _ => {}
            }
        }
    }
    extension
}

/// An extender of `T[]` serves the sized arrays of `T` too.
fn is_extended_as(model: &Model, ty: TypeId, target: TypeId) -> bool {
    match (model.types.kind(ty), model.types.kind(target)) {
        (TypeKind::Array { element, .. }, TypeKind::Array { element: wanted, extent: None }) => element == wanted,
        _ => model.types.same(ty, target),
    }
}

fn is_specialisation(env: &Environment, ty: TypeId, generic: Generic) -> bool {
    declarations::generic_of(&env.model, &env.declarations, ty).is_some_and(|(own, _)| own == generic)
}

/// The nearest class or extension scope.
pub fn enclosing_type_scope(env: &Environment) -> Option<ScopeId> {
    let is_typed = |&scope: &ScopeId| matches!(env.scopes[scope].kind, ScopeKind::Class(_) | ScopeKind::Extension(_));
    env.scopes.outward(env.here.scope).find(is_typed)
}

/// Whether a named function type is only a name for its signature. It is unless the signature mentions it.
fn is_only_a_name_for(model: &Model, class: ClassId, function: TypeId) -> bool {
    if model.function(function).is_none() {
        return false;
    }
    let (mut seen, mut pending) = (FxHashSet::default(), vec![function]);
    while let Some(ty) = pending.pop() {
        match model.types.kind(ty) {
            _ if !seen.insert(ty) => {}
            TypeKind::Class(mentioned) if mentioned == class => return false,
            TypeKind::Class(mentioned) => {
                pending.extend(&model.classes[mentioned].type_arguments);
                pending.extend(model.array(ty).map(|array| array.0));
            }
            TypeKind::Array { element, .. } | TypeKind::Set { element } => pending.push(element),
            TypeKind::Map { key, value } => pending.extend([key, value]),
            TypeKind::Function(signature) => {
                let signature = model.types.signature(signature);
                pending.extend(signature.parameters.iter().map(|parameter| parameter.ty).chain([signature.result]));
            }
            _ => {}
        }
    }
    true
}

/// Resolves the name of a type that is used at `span`. A class that is used above its declaration becomes lazily
/// initialised.
pub fn meaning_of(env: &mut Environment, name: TypeName, span: Span) -> TypeMeaning {
    match name {
        TypeName::Alias(ty) => TypeMeaning::Type(ty),
        TypeName::Generic(generic) => TypeMeaning::Generic(generic),
        TypeName::Class(class) => {
            env.resolve_class(class);
            let data = &mut env.model.classes[class];
            data.initialises_lazily |= span.file == data.span.file && span.start < data.span.start;
            TypeMeaning::Type(match env.model.classes[class].kind {
                ClassKind::Derived(function) if is_only_a_name_for(&env.model, class, function) => function,
                _ => env.model.classes[class].ty,
            })
        }
    }
}

/// Whether `at` starts before the declaration has ended, in the same file.
pub fn comes_before(at: Span, declaration: Span) -> bool {
    at.file == declaration.file && at.start < declaration.end
}
