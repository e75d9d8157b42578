//! Reports a name that means nothing, or a value that does not fit, with the likeliest remedy.

use super::lookup::{self, Hit};
use super::{available, hiding, inheritance};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::scopes::{Entity, Query};
use crate::front::vidi::check::suggestions;
use crate::front::vidi::model::{Term, TermKind, TypeId};
use crate::front::vidi::syntax::tree::Name;
use crate::source::{Span, fold_case};

/// Looking for a similar name reads every name in scope, so it stops once there are more errors than get shown.
const ERRORS_WITH_SUGGESTIONS: usize = 25;

pub fn report_unknown_name(env: &mut Environment, name: &Name) {
    let diagnostic = Diagnostic::new(Code::UnknownName, name.span, format!("{} is not declared", name.text));
    let after = &env.sources.file(name.span.file).text[name.span.end as usize..];
    if name.text == "new" && after.strip_prefix(' ').is_some_and(|rest| rest.starts_with(char::is_alphabetic)) {
        return env.report(diagnostic.help("leave it out: `P : Point` and `Point()` each make an instance"));
    }
    let is_assigned = [":=", "="].iter().any(|operator| after.trim_start_matches(' ').starts_with(operator));
    let advice = is_assigned.then(|| format!("to declare it, write `{} ::= value`", name.text));
    report_unknown(env, diagnostic, None, name, advice);
}

pub fn report_unknown_type(env: &mut Environment, name: &Name) {
    let nested = env.model.classes.values().filter(|_| env.report.count() < ERRORS_WITH_SUGGESTIONS);
    let owner =
        nested.filter(|class| fold_case(&class.name) == fold_case(&name.text)).find_map(|class| class.enclosing);
    let advice =
        owner.map(|owner| format!("it is nested in a class: write `{}.{}`", env.model.classes[owner].name, name.text));
    report_unknown(
        env,
        Diagnostic::new(Code::UnknownType, name.span, format!("there is no type {}", name.text)),
        None,
        name,
        advice,
    );
}

pub fn report_unknown_member(env: &mut Environment, owner: TypeId, name: &Name) {
    report_unknown_member_as(env, Code::UnknownMember, owner, name);
}

/// Reports a member that a value lacks. If the value's name hides one that is spelt as it is written, that is the cause.
pub fn report_unknown_member_of(env: &mut Environment, value: &Term, name: &Name) {
    let written = Name { text: env.quote(value.span).into(), span: value.span };
    let hidden = (!value.is_error() && !name.text.is_empty()).then(|| hiding::hidden_by_case(env, &written)).flatten();
    let Some(hidden) = hidden.filter(|it| !it.is_reached_anyway) else {
        return report_unknown_member(env, value.ty, name);
    };
    let nearer = env.sources.text(hidden.nearer);
    let message =
        format!("{nearer} hides {}, and {} has no member {}", written.text, env.type_name(value.ty), name.text);
    let diagnostic = Diagnostic::new(Code::UnknownMember, name.span, message).help(hidden.advice(env));
    env.report(env.citing(diagnostic, hidden.nearer, format!("names ignore case, so {} means this", written.text)));
}

pub fn report_unknown_member_as(env: &mut Environment, code: Code, owner: TypeId, name: &Name) {
    let has_unknown_base = env.model.class_of(owner).is_some_and(|class| {
        env.model.lineage(class).any(|class| env.modules.broken.contains(&env.declarations.classes[class].scope))
    });
    if owner == TypeId::ERROR || name.text.is_empty() || has_unknown_base {
        return;
    }
    let what = if code == Code::UnknownType { "nested type" } else { "member" };
    let diagnostic = Diagnostic::new(code, name.span, format!("{} has no {what} {}", env.type_name(owner), name.text));
    let advice = heir_with_member(env, owner, name)
        .map(|heir| format!("{heir} has one: test with `if X is {heir}`, or cast with `{heir}(X)`"));
    report_unknown(env, diagnostic, Some(owner), name, advice);
}

fn heir_with_member(env: &mut Environment, owner: TypeId, name: &Name) -> Option<String> {
    let symbol = env.scopes.symbol(&name.text);
    let mut classes = env.model.classes.iter().filter(|_| env.report.count() < ERRORS_WITH_SUGGESTIONS);
    let heir = classes.find(|(class, data)| {
        env.scopes[env.declarations.classes[*class].scope].bindings.contains_key(&symbol)
            && data.ty != owner
            && env.model.derives_from(data.ty, owner)
    });
    heir.map(|(_, data)| env.type_name(data.ty))
}

fn report_unknown(
    env: &mut Environment,
    diagnostic: Diagnostic,
    owner: Option<TypeId>,
    name: &Name,
    advice: Option<String>,
) {
    let query = Query { is_lenient: true, ..env.query(name) };
    let unusable = match owner {
        Some(ty) => lookup::members(env, ty, query).into_iter().next(),
        None => lookup::first_hit(env, query),
    };
    if let Some(diagnostic) = unusable.and_then(|hit| explain_unusable(env, &hit, name, diagnostic.code)) {
        return env.report(diagnostic);
    }
    if owner.is_none() && env.is_in_broken_scope() {
        return;
    }
    let similar = similar_name(env, owner, name, diagnostic.code == Code::UnknownType);
    let help = similar.map(|similar| format!("did you mean `{similar}`?"));
    env.report(Diagnostic { help: if owner.is_some() { advice.or(help) } else { help.or(advice) }, ..diagnostic });
}

/// The error for a name that exists, but is hidden, declared further down, or not a type.
fn explain_unusable<'a>(env: &mut Environment<'a>, hit: &Hit<'a>, name: &Name, code: Code) -> Option<Diagnostic> {
    let routine = hit.binding.routines.first().copied();
    let declared =
        hit.binding.declared.or(routine.map(|it| env.model.routines[it].span)).filter(|&it| !env.library.holds(it))?;
    env.usage.mark_used(declared);
    let (text, span) = (&name.text, name.span);
    let is_hidden =
        hit.binding.is_hidden || routine.is_some_and(|it| env.declarations.routines[it].modifiers.is_hidden);
    let diagnostic = if code == Code::UnknownType && hit.binding.ty.is_none() && routine.is_some() {
        Diagnostic::new(code, span, format!("{text} is a routine, not a type"))
            .related(declared, "`Name(parameters) {` declares a routine")
            .help(format!("a class with parameters names its base: `{text}(...) is SomeThing {{ ... }}`"))
    } else if code == Code::UnknownType && hit.binding.ty.is_none() {
        Diagnostic::new(code, span, format!("{text} is not a type"))
            .related(declared, "it is declared here as something else")
    } else if is_hidden && !lookup::sees_hidden(env, hit.scope, span) {
        Diagnostic::new(Code::HiddenAccess, span, format!("{text} is hidden, so it cannot be used here"))
            .related(declared, "declared hidden")
            .help("use it through a method beside it, or remove `hidden`")
    } else if declared.file == span.file {
        Diagnostic::new(code, span, format!("{text} is used before its declaration is complete"))
            .related(declared, "declared here")
            .help("a variable can only be used below its declaration")
    } else {
        Diagnostic::new(code, span, format!("{text} is used above the `with` that imports it"))
            .help("move the `with` up")
    };
    Some(diagnostic)
}

/// The available name that was probably meant. A name of over 100 bytes gets none, since the cost of an edit distance
/// grows with the length.
fn similar_name(env: &mut Environment, owner: Option<TypeId>, name: &Name, only_types: bool) -> Option<String> {
    if env.report.count() >= ERRORS_WITH_SUGGESTIONS || name.text.len() > 100 {
        return None;
    }
    let mut available = available::available(env, owner, name.span);
    available.retain(|candidate| !only_types || matches!(candidate.entity, Entity::Type(_)));
    let names: Vec<_> = available.iter().map(|candidate| candidate.name.as_str()).collect();
    suggestions::similar_name(&name.text, &names, owner.is_some())
}

/// Advice for `place += operand` and its like, where the result is of the type `found` and does not fit the place.
pub fn update_advice(env: &Environment, place: &Term, found: TypeId, operator: &str, operand: Span) -> Option<String> {
    let (target, operand) = (env.quote(place.span), env.quote(operand));
    let result = match operand.contains(' ') {
        true => format!("{target} {operator} ({operand})"),
        false => format!("{target} {operator} {operand}"),
    };
    if found != TypeId::FLOAT || !env.model.is_integer(place.ty) {
        let is_castable = env.model.derives_from(place.ty, found);
        return is_castable.then(|| format!("cast the result: `{target} := {}({result})`", env.type_name(place.ty)));
    }
    let rounding = format!("round the result: `{target} := ({result}).Round`");
    let (TermKind::Variable(variable) | TermKind::Field(_, variable)) = place.kind else {
        return Some(format!("declare the elements as Floats, or {rounding}"));
    };
    let name = &env.model.variables[variable].name;
    let value =
        env.declarations.variables[variable].group.and_then(|it| env.declarations.groups[it].syntax.value.as_ref());
    let value = value.map(|value| format!(" := {}", env.quote(value.span))).unwrap_or_default();
    Some(format!("declare {name} as a Float, `{name} : Float{value}`, or {rounding}"))
}

pub fn conversion_advice(env: &mut Environment, value: &Term, to: TypeId) -> Option<String> {
    suggestions::conversion(&env.model, &env.sources, value, to).or_else(|| {
        let (class, interface) = (env.model.object_class(value.ty)?, env.model.object_class(to)?);
        let missing = inheritance::conformance(env, class, interface).err()??;
        let (wanted, own, head) = (env.type_name(to), env.type_name(value.ty), env.model.routine_head(missing));
        Some(format!("to be used as {wanted}, {own} needs a method `{head}`"))
    })
}
