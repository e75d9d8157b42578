//! Resolves the names that are written without a prefix.

use std::ops::ControlFlow;

use super::lookup::{self, Hits};
use super::{hiding, instances, members, unknown};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::{Operand, Receiver};
use crate::front::vidi::check::state::facts::Subject;
use crate::front::vidi::check::state::scopes::ScopeId;
use crate::front::vidi::model::{Model, Term, TermKind, TypeId};
use crate::front::vidi::syntax::tree::Name;
use crate::ir::CheckedOp;
use crate::source::Span;

pub fn warn_if_counter_shadows(env: &mut Environment, name: &Name) {
    let query = env.query(name);
    let Some(hit) =
        lookup::first_hit(env, query).filter(|hit| hit.tier == 0 || !env.library.holds(env.scopes[hit.scope].span))
    else {
        return;
    };
    let variable = hit.binding.variable.map(|variable| env.model.variables[variable].span);
    let routine = hit.binding.routines.first().map(|&routine| env.model.routines[routine].span);
    if let Some(declared) = variable.or(routine).filter(|&span| !env.library.is_trusted(span)) {
        let message = format!("the counter {} is a new variable, which hides the other {0}", name.text);
        let diagnostic =
            Diagnostic::new(Code::ShadowedCounter, name.span, message).help("give the counter a name of its own");
        env.report(env.citing(diagnostic, declared, "the loop does not change this one"));
    }
}

/// Resolves a name in an expression. If `hint` is an enumeration, an undeclared name may be one of its items.
pub fn plain_name<'a>(env: &mut Environment<'a>, name: &Name, hint: Option<TypeId>) -> Operand<'a> {
    name_among(env, name, hint, |_, _| true)
}

/// Resolves a name before `(`. A variable that cannot be called is passed over, so `Dog()` works beside a `dog`.
pub fn callee_named<'a>(env: &mut Environment<'a>, name: &Name) -> Operand<'a> {
    name_among(env, name, None, |model, ty| model.function(ty).is_some())
}

/// Resolves a name after `is`. A variable that holds no type is passed over, so that `dog is Dog` works.
pub fn tested_type_named<'a>(env: &mut Environment<'a>, name: &Name) -> Operand<'a> {
    name_among(env, name, None, |model, ty| model.derives_from(ty, TypeId::TYPE))
}

/// A variable whose type does not suit counts only if the name means nothing else.
fn name_among<'a>(
    env: &mut Environment<'a>,
    name: &Name,
    hint: Option<TypeId>,
    suits: fn(&Model, TypeId) -> bool,
) -> Operand<'a> {
    env.index.record_lookup(name, env.here.scope, None);
    let query = env.query(name);
    let (mut hits, mut unsuited) = (Hits::new(), None);
    lookup::search(env, query, |env, hit| {
        let variable = hit.binding.variable.filter(|_| hit.binding.routines.is_empty());
        let ty = variable.filter(|_| hits.is_empty()).map(|variable| env.variable_type(variable, name.span));
        if ty.is_some_and(|ty| ty != TypeId::ERROR && !suits(&env.model, ty)) {
            unsuited.get_or_insert(hit);
            return ControlFlow::Continue(());
        }
        hits.push(hit);
        // Outer routines of the same name are still candidates, for arguments that no inner one takes.
        if hits[0].binding.routines.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    hits.extend(unsuited.filter(|_| hits.is_empty()));
    let Some(nearest) = hits.first() else { return undeclared_name(env, name, hint) };
    // An item is a name of the program, so it wins over the classes and the additions of `sys`.
    let yields = nearest.scope == ScopeId::SYSTEM || lookup::is_addition(env, nearest);
    let hits = hint.filter(|_| yields).and_then(|ty| item_hits(env, ty, name)).unwrap_or(hits);
    hiding::record_if_respelt(env, name, &hits[0]);
    members::operand_from(env, hits, Receiver::Implied, name)
}

/// The hits for the name if it is an item of `ty`, and `ty` is an enumeration.
fn item_hits<'a>(env: &mut Environment<'a>, ty: TypeId, name: &Name) -> Option<Hits<'a>> {
    env.model.items(ty)?;
    let query = env.query(name);
    Some(lookup::members(env, ty, query)).filter(|hits| hits.first().is_some_and(|hit| hit.binding.variable.is_some()))
}

/// Resolves the names that have a meaning only where nothing declares them: `First`, `Last`, `Value`, and the items of
/// the expected enumeration. Any other name is reported.
fn undeclared_name<'a>(env: &mut Environment<'a>, name: &Name, hint: Option<TypeId>) -> Operand<'a> {
    if let Some(bound) = subject_bound(env, &name.text, name.span) {
        return bound.into();
    }
    let own_type = lookup::enclosing_type_scope(env).and_then(|scope| lookup::self_type(env, scope));
    if env.scopes.spells(&name.text, "Value") && own_type.is_some_and(|ty| env.model.object_class(ty).is_none()) {
        return instances::self_value(env, name.span).into();
    }
    if let Some(hits) = hint.and_then(|ty| item_hits(env, ty, name)) {
        return members::operand_from(env, hits, Receiver::Implied, name);
    }
    unknown::report_unknown_name(env, name);
    Term::error(name.span).into()
}

/// Resolves `Self.Name`. Outside any class it is just `Name`.
pub fn own_member<'a>(env: &mut Environment<'a>, name: &Name) -> Operand<'a> {
    let Some((scope, ty)) =
        lookup::enclosing_type_scope(env).and_then(|scope| Some((scope, lookup::self_type(env, scope)?)))
    else {
        return plain_name(env, name, None);
    };
    members::member_of_type(env, ty, Receiver::Own(scope), name)
}

/// The index that `First` or `Last` stands for inside a subscript. Any other name gives None.
pub fn subject_bound(env: &mut Environment, name: &str, span: Span) -> Option<Term> {
    let is_last = env.scopes.spells(name, "Last");
    let subject = env.here.subject.filter(|_| is_last || env.scopes.spells(name, "First"))?;
    let variable = subject.variable.unwrap_or_else(|| env.temporary(subject.ty, span));
    env.here.subject = Some(Subject { variable: Some(variable), ..subject });
    let first = env.model.first_index(env.model.read(variable, span));
    if !is_last {
        return Some(first);
    }
    let count = Term::new(TermKind::Length(Box::new(env.model.read(variable, span))), TypeId::INTEGER, span);
    let last_offset = constants::arithmetic(&env.model, CheckedOp::Subtract, count, Term::integer(1, span));
    Some(constants::arithmetic(&env.model, CheckedOp::Add, last_offset, first))
}
