//! The checks that must wait until every body has been checked: of abstract methods, of calls on a type, of the flow of
//! control, and of unused names.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use super::environment::Environment;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::state::obligations::TypeCall;
use crate::front::vidi::flow;
use crate::front::vidi::model::{
    ClassId, Home, Node, RoutineId, RoutineKind, TermKind, TypeId, Variable, VariableRole,
};
use crate::source::{Span, fold_case};

/// Runs the checks on all that is new since the last call. `classes` are the classes that have been checked since then.
pub fn check(env: &mut Environment, classes: &[ClassId]) {
    check_classes(env, classes);
    check_calls(env);
    let first = env.obligations.next_routine;
    check_routines(env);
    if !env.report.has_errors {
        (first..env.model.routines.len()).for_each(|index| report_silent_errors(env, RoutineId::new(index)));
    }
    excuse_variables_with_finalizers(env);
    for diagnostic in env.usage.take_unused(&env.sources) {
        // Text that did not parse may have been the use.
        if !env.report.incomplete.contains(&diagnostic.primary.span.file) {
            env.report(diagnostic);
        }
    }
}

pub fn report_abstract_call(env: &mut Environment, routine: RoutineId, span: Span) {
    let message = format!("{} is abstract, so it cannot be called", env.model.routine_name(routine));
    let diagnostic = Diagnostic::new(Code::AbstractCall, span, message)
        .help("give it a body; `{ return }` is one that does nothing");
    env.report(env.citing(diagnostic, env.model.routines[routine].span, "an empty body makes it abstract"));
}

/// Reports an error term for which no message was given, so that a rejected expression is never run.
fn report_silent_errors(env: &mut Environment, routine: RoutineId) {
    let mut rejected = None;
    env.model.routines[routine].body().into_iter().for_each(|body| {
        Node::Body(body).walk(&mut |node| match node {
            Node::Term(term) if matches!(term.kind, TermKind::Error) => _ = rejected.get_or_insert(term.span),
            _ => {}
        })
    });
    if let Some(span) = rejected {
        env.report(Diagnostic::new(Code::TypeMismatch, span, format!("{} cannot be used here", env.quote(span))));
    }
}

fn check_classes(env: &mut Environment, classes: &[ClassId]) {
    let bases: FxHashSet<_> = env.model.classes.keys().filter_map(|class| env.model.base_class(class)).collect();
    let generic_bases: FxHashSet<_> = bases.iter().map(|&base| env.model.classes[base].span).collect();
    for &class in classes {
        check_final_class(env, class);
        let span = env.model.classes[class].span;
        if !generic_bases.contains(&span) && !env.report.incomplete.contains(&span.file) {
            check_overrides_are_complete(env, class);
        }
    }
}

/// Reports the calls on a type that need an instance, and the calls that are certain to reach an abstract method.
fn check_calls(env: &mut Environment) {
    let mut needs = rustc_hash::FxHashMap::default();
    for TypeCall { routine, ty, has_outer, span } in std::mem::take(&mut env.obligations.type_calls) {
        let is_built_in = env.model.routines[routine].is_library && env.model.routines[routine].body().is_none();
        let need =
            *needs.entry((routine, ty, has_outer)).or_insert_with(|| env.model.instance_need(routine, ty, has_outer));
        if let Some(need) = need.or(is_built_in.then_some(span)) {
            let (name, class) = (&env.model.routines[routine].name, env.type_name(ty));
            let diagnostic = Diagnostic::new(
                Code::NeedsInstance,
                span,
                format!("{name} needs an instance of {class}, and here there is only the type"),
            );
            let diagnostic = diagnostic.help(format!("declare one with `X : {class}` and call `X.{name}`"));
            env.report(env.citing(diagnostic, need, "because it comes to use this"));
        }
    }
    for (routine, variable, span) in std::mem::take(&mut env.obligations.abstract_calls) {
        let Variable { is_reassigned, home, .. } = env.model.variables[variable];
        if !is_reassigned && !matches!(home, Home::Shared(_)) {
            report_abstract_call(env, routine, span);
        }
    }
}

fn check_routines(env: &mut Environment) {
    let first = std::mem::replace(&mut env.obligations.next_routine, env.model.routines.len());
    for routine in (first..env.model.routines.len()).map(RoutineId::new) {
        let data = &env.model.routines[routine];
        if data.is_library && !env.library.is_linted(data.span) {
            continue;
        }
        if let (RoutineKind::Method(class), true) = (data.kind, env.declarations.routines[routine].modifiers.is_shared)
            && let Some(need) = env.model.instance_need(routine, env.model.classes[class].ty, false)
        {
            let diagnostic = Diagnostic::new(
                Code::NeedsInstance,
                need,
                format!("{} is shared, so it has no instance to use", data.name),
            );
            env.report.push(
                diagnostic
                    .related(data.span, "declared shared")
                    .help("remove `shared`, or make the field `shared` too"),
            );
        }
        if !env.report.incomplete.contains(&data.span.file) {
            flow::check(&env.model, routine).into_iter().for_each(|diagnostic| env.report.push(diagnostic));
        }
    }
}

/// A variable that is there for its finalizer has a use without being named again.
fn excuse_variables_with_finalizers(env: &mut Environment) {
    let first = std::mem::replace(&mut env.obligations.next_variable, env.model.variables.len());
    for variable in env.model.variables.values().skip(first).filter(|it| it.role == VariableRole::Declared) {
        let is_guard = env.model.object_class(variable.ty).is_some_and(|class| env.model.has_finalizer(class));
        if (is_guard && matches!(variable.home, Home::Local(_))) || variable.ty == TypeId::ERROR {
            env.usage.mark_used(variable.span);
        }
    }
}

/// A class with nothing derived from it must implement the abstract methods that it inherits, unless it is abstract on
/// purpose by declaring a new one.
fn check_overrides_are_complete(env: &mut Environment, class: ClassId) {
    let routines = &env.model.routines;
    let is_new_abstract = |&method: &RoutineId| routines[method].is_abstract() && routines[method].overrides.is_none();
    if env.model.classes[class].methods.iter().any(is_new_abstract) {
        return;
    }
    let inherited = env.model.lineage(class).skip(1).flat_map(|base| env.model.classes[base].methods.iter().copied());
    let missing: Vec<_> = inherited
        .filter(is_new_abstract)
        .filter(|&it| routines[env.model.implementation(class, it)].is_abstract())
        .collect();
    let Some(&first) = missing.first() else { return };
    let names: Vec<_> = missing.iter().map(|&method| routines[method].name.as_str()).collect();
    let data = &env.model.classes[class];
    let message = format!("{} does not implement {}", data.name, names.join(", "));
    let help = format!("add `{} {{ ... }}` with a body that is not empty", env.model.routine_head(first));
    let diagnostic = Diagnostic::new(Code::MissingOverride, data.span, message).help(help);
    let mut diagnostic = env.citing(diagnostic, routines[first].span, "abstract, because its body is empty");
    let mut own = data.methods.iter().map(|&method| &routines[method]);
    if let Some(namesake) =
        own.find(|it| fold_case(&it.name) == fold_case(&routines[first].name) && it.overrides.is_none())
    {
        diagnostic = diagnostic.related(namesake.span, "its types differ, so this is another method");
    }
    env.report(diagnostic);
}

fn check_final_class(env: &mut Environment, class: ClassId) {
    let Some(syntax) = env.declarations.classes[class].syntax.filter(|it| it.modifiers.is_final) else { return };
    let data = &env.model.classes[class];
    let hollow = data.methods.iter().map(|&method| &env.model.routines[method]).find(|method| method.is_abstract());
    let diagnostic =
        |fault: &str| Diagnostic::new(Code::FinalAbstract, data.span, format!("final class {} {fault}", data.name));
    let diagnostic = match hollow {
        Some(method) => diagnostic("has an abstract method").related(method.span, "nothing can ever implement this"),
        None if syntax.body.statements.is_empty() => diagnostic("is empty"),
        None => return,
    };
    env.report(diagnostic.help("fill it in, or remove `final`"));
}
