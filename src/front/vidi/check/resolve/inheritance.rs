//! Links each method to the one that it overrides, and decides whether a class fits a soft interface (structural
//! typing).

use super::{lookup, redeclarations};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::{generics, routines};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::scopes::{ScopeId, TypeMeaning};
use crate::front::vidi::model::{ActionKind, Callee, ClassId, ClassKind, RoutineId, RoutineKind, TermKind, TypeId};
use crate::front::vidi::syntax::tree::Head;

/// The methods of that name that the class itself declares.
fn own_methods(env: &mut Environment, class: ClassId, name: &str) -> Vec<RoutineId> {
    let (scope, symbol) = (env.declarations.classes[class].scope, env.scopes.symbol(name));
    if !env.scopes[scope].bindings.contains_key(&symbol) {
        return Vec::new();
    }
    let methods = redeclarations::distinct_routines(env, scope, symbol).into_iter();
    methods.filter(|&method| matches!(env.model.routines[method].kind, RoutineKind::Method(_))).collect()
}

/// The method of `class` or an ancestor that has the name and the signature of `wanted`.
pub fn matching_method(env: &mut Environment, class: ClassId, wanted: RoutineId) -> Option<RoutineId> {
    let name = env.model.routines[wanted].name.clone();
    let mut next = Some(class);
    while let Some(class) = next {
        for method in own_methods(env, class, &name) {
            let method = generics::specialised_like(env, method, wanted);
            if method.is_some_and(|method| have_same_signature(env, method, wanted)) {
                return method;
            }
        }
        next = env.model.base_class(class);
    }
    None
}

pub fn have_same_signature(env: &mut Environment, one: RoutineId, other: RoutineId) -> bool {
    let (a, b) = (env.signature_of(one), env.signature_of(other));
    a != TypeId::ERROR && env.model.types.same(a, b)
}

/// Finds what each method of the class overrides, and what the class prints with.
pub fn link_methods(env: &mut Environment, class: ClassId) {
    for method in env.model.classes[class].methods.clone() {
        link_method(env, class, method);
    }
    let printers = own_methods(env, class, "AsText");
    adopt_printer(env, class, &printers);
}

/// Makes the class print with the first of the routines that takes nothing and gives a text, if there is one.
fn adopt_printer(env: &mut Environment, class: ClassId, routines: &[RoutineId]) {
    let printer = routines.iter().copied().find(|&routine| {
        let gives_text = env.signature(routine).is_some_and(|it| it.parameters.is_empty() && it.result == TypeId::TEXT);
        gives_text && env.model.routines[routine].receiver.is_some() && !env.model.routines[routine].is_abstract()
    });
    if let Some(printer) = printer.filter(|_| env.model.classes[class].kind != ClassKind::Members) {
        routines::require(env, printer, env.model.classes[class].span);
        env.model.classes[class].as_text = Some(printer);
    }
}

/// Records which inherited method this one overrides, if any, and reports an override that is forbidden or useless.
pub fn link_method(env: &mut Environment, class: ClassId, method: RoutineId) {
    let Some(base) = env.model.base_class(class).and_then(|base| matching_method(env, base, method)) else {
        return;
    };
    let (name, span) = (env.model.routines[method].name.clone(), env.model.routines[method].span);
    if env.model.routines[base].receiver.is_none() || env.model.routines[method].receiver.is_none() {
        return;
    }
    if env.declarations.routines[base].modifiers.is_final {
        let diagnostic =
            Diagnostic::new(Code::FinalOverride, span, format!("{name} is final, so it cannot be overridden"));
        let diagnostic = env.citing(diagnostic, env.model.routines[base].span, "declared final here");
        env.report(diagnostic.help("give this method another name, or remove `final` from the other"));
    }
    env.usage.mark_all_used([span, env.model.routines[base].span]);
    env.model.routines[method].overrides = Some(base);
    env.model.routines[base].is_overridden = true;
    if only_calls(env, method, base) {
        let diagnostic = Diagnostic::new(Code::UselessOverride, span, format!("{name} only calls its ancestor"));
        env.report(diagnostic.help("remove it: the method is inherited anyway"));
    }
}

fn only_calls(env: &Environment, method: RoutineId, base: RoutineId) -> bool {
    let Some([action]) = env.model.routines[method].body().map(|body| &body.actions[..]) else { return false };
    let (ActionKind::Evaluate(term) | ActionKind::Return(Some(term))) = &action.kind else { return false };
    let is_call = match &term.kind {
        TermKind::Call(callee, _) => *callee == Callee::Direct(base),
        _ => env.model.routines[base].is_abstract(),
    };
    is_call && env.sources.text(term.span).eq_ignore_ascii_case("ancestor")
}

/// Decides whether `class` fits `interface`, whether or not it derives from it. If so, the list has each method of the
/// interface followed by the class's matching method. If not, the error has the first missing method, or None if
/// `interface` is not an interface.
pub fn conformance(
    env: &mut Environment,
    class: ClassId,
    interface: ClassId,
) -> Result<Vec<RoutineId>, Option<RoutineId>> {
    if !env.model.is_interface(interface) {
        return Err(None);
    }
    // A generic method is matched later, for each of its specialisations.
    let lineage: Vec<_> = env.model.lineage(interface).map(|it| &env.model.classes[it]).collect();
    let is_plain = |method: &RoutineId| env.model.routines[*method].type_arguments.is_empty();
    let wanted: Vec<_> = lineage.iter().flat_map(|it| it.methods.iter().copied()).filter(is_plain).collect();
    let templates: Vec<_> = lineage.iter().flat_map(|it| it.abstract_templates.iter().copied()).collect();
    if let Some(&missing) = templates.iter().find(|&&it| wanted.is_empty() && !has_template_like(env, class, it)) {
        return Err(Some(missing));
    }
    let mut pairs = Vec::new();
    for method in wanted {
        let found = matching_method(env, class, method).filter(|&found| can_stand_in(env, found));
        pairs.extend([method, found.ok_or(Some(method))?]);
    }
    Ok(pairs)
}

fn has_template_like(env: &mut Environment, class: ClassId, template: RoutineId) -> bool {
    let name = env.model.routines[template].name.clone();
    env.model.lineage(class).collect::<Vec<_>>().into_iter().any(|class| {
        own_methods(env, class, &name).into_iter().any(|method| env.declarations.routines[method].is_template)
    })
}

/// Whether a call through an interface may reach the method.
pub fn can_stand_in(env: &Environment, method: RoutineId) -> bool {
    env.model.routines[method].receiver.is_some() && !env.declarations.routines[method].modifiers.is_hidden
}

/// Lets calls through the interface reach the methods of a class that only fits it.
pub fn adopt(env: &mut Environment, class: ClassId, interface: ClassId) {
    if env.obligations.adopted.insert((class, interface)) {
        for method in conformance(env, class, interface).unwrap_or_default() {
            routines::require(env, method, env.model.classes[class].span);
            env.model.soft_methods.push(method);
        }
    }
}

/// Declares an extender of a type that is not generic, so that it is checked whether or not anything uses it.
pub fn check_extender(env: &mut Environment, scope: ScopeId, head: &Head) {
    if let Some(TypeMeaning::Type(ty)) = env.extended_type(scope, head).filter(|meaning| !meaning.is_error()) {
        let symbol = env.scopes.symbol(&head.name.text);
        let extension = lookup::extend(env, scope, ty, symbol);
        if let Some(class) = env.model.class_of(ty).filter(|_| env.scopes.spells(&head.name.text, "AsText")) {
            let extenders = redeclarations::distinct_routines(env, extension, symbol);
            adopt_printer(env, class, &extenders);
        }
    }
}
