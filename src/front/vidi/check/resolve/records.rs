//! Records: the rules that make a class derived from `Record` a value, and its comparison.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::compare;
use crate::front::vidi::check::declare::bindings;
use crate::front::vidi::check::environment::Environment;

use crate::front::vidi::model::{ClassId, RoutineKind, Term, TermKind, TypeId, VariableId};
use crate::ir::Comparison;
use crate::source::Span;

/// A record with up to this many plain parts is compared by inline code, which lets the optimiser keep it in registers.
/// More would cost more code at each comparison than the call of the runtime that it saves.
const MOST_INLINE_PARTS: usize = 8;

pub fn part_types(env: &mut Environment, record: ClassId) -> Vec<TypeId> {
    let parts: Vec<_> = env.model.parts(record).collect();
    parts.into_iter().map(|part| env.variable_type(part, env.model.variables[part].span)).collect()
}

/// Reports what would keep a record from being a value. It applies to every class, since none may derive from one.
pub fn check_record_rules(env: &mut Environment, class: ClassId) {
    let data = &env.model.classes[class];
    let (name, span) = (data.name.clone(), data.span);
    if let Some(base) = data.base.filter(|&base| env.model.record(base).is_some()) {
        let message = format!("{name} cannot derive from the record {}", env.type_name(base));
        let diagnostic = Diagnostic::new(Code::BadInheritance, span, message);
        return env.report(diagnostic.help("give it a part of that type instead"));
    }
    let Some(record) = env.model.record(data.ty) else { return };
    let routines = &env.model.routines;
    let hollow = data.methods.iter().chain(&data.abstract_templates).find(|&&it| routines[it].is_abstract());
    let fault = match (data.finalizer, hollow) {
        (Some(finalizer), _) => Some((routines[finalizer].span, "cannot have a finalizer", "use a class")),
        (_, Some(&method)) => Some((routines[method].span, "cannot have an abstract method", "give it a body")),
        _ => holds_itself(env, record).then_some((span, "holds itself", "hold it in an array, or use a class")),
    };
    if let Some((span, fault, help)) = fault {
        env.report(Diagnostic::new(Code::BadDeclaration, span, format!("the record {name} {fault}")).help(help));
    }
    let scope = env.declarations.classes[class].scope;
    for parameter in env.model.classes[class].parameters.clone() {
        env.model.variables[parameter].is_kept = true;
        let part = env.model.variables[parameter].clone();
        let symbol = env.scopes.symbol(&part.name);
        if let Some(other) = env.scopes.binding(scope, symbol).declared.filter(|&it| it != part.span) {
            bindings::report_duplicate(env, &part.name, part.span, other);
        }
    }
}

/// Whether making the record's default would need that same default.
fn holds_itself(env: &mut Environment, record: ClassId) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), part_types(env, record));
    while let Some(ty) = pending.pop() {
        match (env.model.record(ty), env.model.array(ty)) {
            (Some(held), _) if held == record => return true,
            // A record that has passed this check lies on no cycle, so it does not lead back here.
            (Some(held), _) if !env.declarations.classes[held].is_finite_record && seen.insert(ty) => {
                pending.extend(part_types(env, held))
            }
            (_, Some((element, Some(_)))) if seen.insert(ty) => pending.push(element),
            _ => {}
        }
    }
    env.declarations.classes[record].is_finite_record = true;
    false
}

/// Whether the term is a record, other than the one whose body is being run.
pub fn is_finished_record(env: &Environment, term: &Term) -> bool {
    let routine = &env.model.routines[env.routine()];
    let is_being_made = matches!(routine.kind, RoutineKind::Initialiser(_)) && term.as_variable() == routine.receiver;
    env.model.record(term.ty).is_some() && !is_being_made
}

pub fn report_changed_part(env: &mut Environment, record: &Term, part: VariableId, span: Span) {
    let (name, part) = (env.type_name(record.ty), &env.model.variables[part]);
    let message = format!("{} is a part of the record {name}, so it cannot be changed", part.name);
    let diagnostic = Diagnostic::new(Code::NotAssignable, span, message)
        .help(format!("make a new {name} and assign that, or declare {name} without `is Record`"));
    env.report(env.citing(diagnostic, part.span, "declared here"));
}

/// Whether the record has a few parts, all of them numbers, texts or the like.
pub fn has_few_parts(env: &mut Environment, record: ClassId) -> bool {
    let types = part_types(env, record);
    (1..=MOST_INLINE_PARTS).contains(&types.len()) && types.into_iter().all(|ty| env.model.is_value(ty))
}

/// Compares two records as their first parts that differ compare, or else as their last parts do.
pub fn compare_parts(env: &mut Environment, record: ClassId, comparison: Comparison, left: Term, right: Term) -> Term {
    let (span, mut before) = (left.span.to(right.span), Vec::new());
    let sides = [left, right].map(|side| env.stable(side, &mut before));
    let model = &env.model;
    let test = |comparison, part| {
        let [a, b] = sides.clone().map(|side| model.field_of(side, part, span));
        compare(comparison, a, b)
    };
    let mut arms: Vec<_> =
        model.parts(record).map(|it| (test(Comparison::NotEqual, it), test(comparison, it))).collect();
    let Some((_, last)) = arms.pop() else { return Term::error(span) };
    if matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
        arms.iter_mut().for_each(|arm| arm.1 = Term::boolean(comparison == Comparison::NotEqual, span));
    }
    Term::new(TermKind::Conditional(arms, Box::new(last)), TypeId::BOOLEAN, span).after(before)
}

/// The two records, if [`compare_parts`] made the term. They can be read again after its actions.
pub fn compared_records(term: &Term) -> Option<[Term; 2]> {
    let test = if let TermKind::Sequence(_, last) = &term.kind { last } else { term };
    let TermKind::Conditional(_, last) = &test.kind else { return None };
    let TermKind::Compare(_, parts) = &last.kind else { return None };
    // Two fields that the program itself compares stand in different places.
    match (&parts[0].kind, &parts[1].kind) {
        (TermKind::Field(left, _), TermKind::Field(right, _)) if parts[0].span == parts[1].span => {
            Some([(**left).clone(), (**right).clone()])
        }
        _ => None,
    }
}
