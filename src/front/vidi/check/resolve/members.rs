//! Resolves member access, `X.Name`, where `X` is a value or a type.

use std::ops::ControlFlow;

use super::instances::{self, Purpose};
use super::lookup::{self, Hit, Hits};
use super::{redeclarations, unknown};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::{
    self, Access, Candidate, NamedType, Operand, OperandKind, Overloads, Receiver, Spelling,
};
use crate::front::vidi::check::state::scopes::{Entity, ScopeId, ScopeKind, TypeMeaning, TypeName};
use crate::front::vidi::model::{Home, RoutineKind, Term, TypeId, TypeKind, Variable, VariableId, VariableRole};
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

/// Resolves `value.Name`. If the value is a type and `Type` has no such member, the type that it holds is searched.
pub fn value_member<'a>(env: &mut Environment<'a>, value: Term, name: &Name) -> Operand<'a> {
    let query = env.query(name);
    if let TypeKind::Meta(bound) = env.model.types.kind(value.ty)
        && lookup::members(env, value.ty, query).iter().all(|hit| lookup::is_addition(env, hit))
    {
        return match env.here.facts.known_type(&value) {
            Some(ty) => member_of_type(env, ty, Receiver::Type(ty, None), name),
            None if bound == TypeId::SOMETHING => member_of_type(env, value.ty, Receiver::Value(value), name),
            None => member_of_type(env, bound, Receiver::TypeValue(value, bound), name),
        };
    }
    member_of_type(env, value.ty, Receiver::Value(value), name)
}

/// Resolves a name among the members of `ty`, to be used on `receiver`.
pub fn member_of_type<'a>(env: &mut Environment<'a>, ty: TypeId, receiver: Receiver, name: &Name) -> Operand<'a> {
    env.index.record_lookup(name, env.here.scope, Some(ty));
    let query = env.query(name);
    let hits = if ty == TypeId::ERROR { Hits::new() } else { lookup::members(env, ty, query) };
    if !hits.is_empty() {
        return operand_from(env, hits, receiver, name);
    }
    match receiver {
        Receiver::Value(value) if env.scopes.spells(&name.text, "Value") && env.model.is_number(ty) => value.into(),
        Receiver::Value(value) if value.ty == ty => {
            unknown::report_unknown_member_of(env, &value, name);
            Term::error(name.span).into()
        }
        _ => {
            unknown::report_unknown_member(env, ty, name);
            Term::error(name.span).into()
        }
    }
}

/// Resolves `T.Name` for a type that is written out. The member belongs to that type, or else to `Type` itself.
pub fn type_member<'a>(env: &mut Environment<'a>, named: NamedType, name: &Name, span: Span) -> Operand<'a> {
    let query = env.query(name);
    let (owner, hits) = qualified_members(env, named.ty, name);
    let is_inherited_from_root = hits.first().is_some_and(|hit| match env.scopes[hit.scope].kind {
        ScopeKind::Class(class) => env.library.holds(env.model.classes[class].span) && hit.height > 0,
        _ => false,
    });
    let prefers_type = hits.is_empty() || is_inherited_from_root || named.spelling == Spelling::Variable;
    if prefers_type && lookup::members(env, TypeId::TYPE, query).iter().any(|hit| has_instance_routine(env, hit)) {
        return member_of_type(env, TypeId::TYPE, Receiver::Value(Term::of_type(named.ty, span)), name);
    }
    if !hits.is_empty() {
        return operand_from(env, hits, Receiver::Type(owner, named.outer), name);
    }
    limit_of_type(env, named.ty, name)
        .unwrap_or_else(|| {
            unknown::report_unknown_member(env, named.ty, name);
            Term::error(name.span)
        })
        .into()
}

fn has_instance_routine<'a>(env: &Environment<'a>, hit: &Hit<'a>) -> bool {
    hit.binding.routines.iter().any(|&routine| !env.declarations.routines[routine].modifiers.is_shared)
}

/// `Min`, `Max` and `Count` of an integer type or an enumeration.
fn limit_of_type(env: &Environment, ty: TypeId, name: &Name) -> Option<Term> {
    let (min, max) = env.model.bounds(ty)?;
    let is = |known| env.scopes.spells(&name.text, known);
    match () {
        () if is("Min") => Some(Term::integer(min, name.span).retyped(ty)),
        () if is("Max") => Some(Term::integer(max, name.span).retyped(ty)),
        () if is("Count") => Some(Term::integer(max.checked_sub(min)?.checked_add(1)?, name.span)),
        () => None,
    }
}

/// The hits for a name after a type and a dot, and the type that has them. If `owner` has none, they come from a module
/// or another namespace with the same name as `owner`, since the two are merged.
pub fn qualified_members<'a>(env: &mut Environment<'a>, owner: TypeId, name: &Name) -> (TypeId, Hits<'a>) {
    env.index.record_lookup(name, env.here.scope, Some(owner));
    let query = env.query(name);
    let hits = if owner == TypeId::ERROR { Hits::new() } else { lookup::members(env, owner, query) };
    let (Some(class), true) = (env.model.class_of(owner), hits.is_empty()) else { return (owner, hits) };
    let namesake = env.model.classes[class].name.clone();
    let namesake = env.query_for(&namesake, name.span);
    let merged = lookup::search(env, namesake, |env, hit| {
        let Some(TypeName::Class(other)) = hit.binding.ty else { return ControlFlow::Continue(()) };
        env.resolve_class(other);
        let data = &env.model.classes[other];
        let (ty, is_namespace) = (data.ty, data.fields.is_empty() && data.methods.is_empty());
        let hits = if is_namespace { lookup::members(env, ty, query) } else { Hits::new() };
        if hits.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break((ty, hits)) }
    });
    merged.unwrap_or((owner, hits))
}

/// Turns the hits for a name into an operand. The nearest hit decides what the name is. If that is a routine, the other
/// hits add overloads.
pub fn operand_from<'a>(env: &mut Environment<'a>, hits: Hits<'a>, receiver: Receiver, name: &Name) -> Operand<'a> {
    let (first, span) = (&hits[0], name.span);
    match (first.binding.variable, first.binding.ty) {
        _ if !first.binding.routines.is_empty() => overload_set(env, hits, receiver, name),
        (Some(variable), _) => member_variable(env, first.access, variable, receiver, span).into(),
        (None, Some(found)) => {
            env.note_type(found, span, first.binding.declared);
            let is_parameter = matches!(found, TypeName::Alias(_)) && first.scope != ScopeId::SYSTEM;
            let spelling = if is_parameter { Spelling::Variable } else { Spelling::Name };
            let outer = receiver.into_outer();
            match lookup::meaning_of(env, found, span) {
                TypeMeaning::Type(TypeId::ERROR) => Term::error(span).into(),
                TypeMeaning::Type(ty) => Operand { kind: OperandKind::Type(NamedType { ty, outer, spelling }), span },
                TypeMeaning::Generic(generic) => Operand { kind: OperandKind::Generic(generic, outer), span },
            }
        }
        (None, None) => Term::error(span).into(),
    }
}

fn overload_set<'a>(env: &mut Environment<'a>, hits: Hits<'a>, receiver: Receiver, name: &Name) -> Operand<'a> {
    let symbol = env.scopes.symbol(&name.text);
    let mut overloads = Overloads::new(name.clone(), receiver);
    overloads.variable = hits[0].binding.variable.map(|variable| (variable, hits[0].access));
    overloads.is_named_like_a_class = hits[0].binding.ty.is_some();
    for hit in hits {
        env.index.record_candidates(name.span, hit.binding.entities());
        if let (None, Some(class)) = (overloads.class, hit.binding.ty) {
            env.usage.mark_all_used(hit.binding.declared);
            overloads.class = Some(class);
        }
        let distinct = if hit.binding.routines.len() > 1 {
            redeclarations::distinct_routines(env, hit.scope, symbol)
        } else {
            hit.binding.routines.clone()
        };
        for routine in distinct.into_iter().filter(|routine| hit.binding.routines.contains(routine)) {
            overloads.candidates.push(Candidate { routine, access: hit.access, tier: hit.tier, height: hit.height });
        }
    }
    Operand { kind: OperandKind::Routines(Box::new(overloads)), span: name.span }
}

/// The term that reads a variable or a field through `receiver`. A constant is replaced by its value.
pub fn member_variable(
    env: &mut Environment,
    access: Access,
    variable: VariableId,
    receiver: Receiver,
    span: Span,
) -> Term {
    let ty = env.variable_type(variable, span);
    let Variable { home, role, is_final, span: declared, ref initial, .. } = env.model.variables[variable];
    let constant = initial.clone().filter(|_| is_final);
    env.note_use(span, declared, Entity::Variable(variable));
    env.model.variables[variable].is_named = true;
    let term = match (home, operand::made_explicit(receiver, access)) {
        _ if ty == TypeId::ERROR => Term::error(span),
        (Home::Field(_), receiver) => {
            env.model.variables[variable].is_kept |= role == VariableRole::Parameter;
            field_on(env, receiver, variable, span)
        }
        (Home::Local(owner), _) if constant.is_none() && is_type_level_value(env) && owner != env.routine() => {
            needs_instance(env, variable, span)
        }
        (_, receiver) => {
            let term =
                constant.map_or_else(|| env.capture(variable, span), |constant| Term::constant(constant, ty, span));
            term.after(operand::effects_of(receiver))
        }
    };
    env.here.facts.narrowed(term)
}

fn field_on(env: &mut Environment, receiver: Receiver, field: VariableId, span: Span) -> Term {
    let instance = match receiver {
        Receiver::Value(instance) => Some(instance),
        Receiver::Own(scope) | Receiver::Ancestor(scope) => {
            instances::implied_instance(env, scope, Purpose::State, span)
        }
        Receiver::Implied | Receiver::Type(..) | Receiver::TypeValue(..) => None,
    };
    match instance {
        Some(instance) => env.model.field_of(instance, field, span),
        None => needs_instance(env, field, span),
    }
}

fn is_type_level_value(env: &Environment) -> bool {
    matches!(env.model.routines[env.routine()].kind, RoutineKind::TypeInitialiser(_))
}

fn needs_instance(env: &mut Environment, variable: VariableId, span: Span) -> Term {
    let Variable { ref name, span: declared, home, .. } = env.model.variables[variable];
    let diagnostic = match home {
        Home::Field(_) if env.model.routines[env.routine()].kind == RoutineKind::DefaultValue => Diagnostic::new(
            Code::NeedsInstance,
            span,
            format!("a default value cannot use {name}, which belongs to an instance"),
        )
        .help("it can use the parameters before it; for more, declare a second routine that leaves the parameter out"),
        Home::Field(class) if !is_type_level_value(env) => {
            let class = env.type_name(env.model.classes[class].ty);
            Diagnostic::new(
                Code::NeedsInstance,
                span,
                format!("{name} belongs to an instance of {class}, not to the type"),
            )
            .help(format!("declare one with `X : {class}` and write `X.{name}`, or make the field `shared`"))
        }
        _ => Diagnostic::new(Code::NotConstant, span, format!("a `final` or `shared` value cannot depend on {name}"))
            .label("this differs from one instance to the next")
            .help("such a value is worked out once, for the type"),
    };
    env.fail(env.citing(diagnostic, declared, "declared here"))
}

pub fn variable_term<'a>(env: &mut Environment<'a>, hit: &Hit<'a>, variable: VariableId, span: Span) -> Term {
    member_variable(env, hit.access, variable, Receiver::Implied, span)
}
