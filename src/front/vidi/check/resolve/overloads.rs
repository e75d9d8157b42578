//! Overload resolution: weighs each routine of a name against the arguments, and reports when none or two fit.

use super::{costs, inheritance};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::generics;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::{self, Candidate, Operand, Overloads};
use crate::front::vidi::check::ranking::{Rank, Ranking};
use crate::front::vidi::check::relations;
use crate::front::vidi::check::state::declarations::each_parameter;
use crate::front::vidi::check::state::scopes;
use crate::front::vidi::model::{RoutineId, Term, TypeId};
use crate::source::Span;

/// The outcome of overload resolution.
pub enum Choice {
    /// The best candidate, and whether its type arguments were inferred.
    One(Candidate, bool),
    Tie(RoutineId, RoutineId),
    None,
}

/// The specialisation of a template that the arguments ask for. If they leave out its `Type` parameters, those
/// are inferred from the others; the flag says so.
fn specialise_for_call<'a>(
    env: &mut Environment<'a>,
    template: RoutineId,
    arguments: &mut [Operand<'a>],
    span: Span,
) -> Option<(RoutineId, bool)> {
    let source = &env.declarations.routines[template];
    let (groups, home) = (&source.syntax?.signature.parameters, source.home?);
    let is_type: Vec<_> = each_parameter(groups).map(|it| scopes::is_type_parameter(&env.scopes, it.1)).collect();
    let mut given = Vec::new();
    for (argument, _) in arguments.iter().zip(&is_type).filter(|pair| *pair.1) {
        match costs::as_type(env, argument) {
            Some(ty) => given.push(Some(ty)),
            None if costs::cost(env, argument, TypeId::TYPE).is_some() => given.push(None),
            None => break,
        }
    }
    let is_given = given.len() == is_type.iter().filter(|&&is_type| is_type).count();
    let types = if is_given { given } else { env.infer_type_arguments(groups, home, arguments)? };
    Some((generics::specialise_routine(env, template, types, span)?, !is_given))
}

/// Picks the overload for the arguments. The nearest tier wins, then the cheapest conversions, then the result that
/// suits `hint`, then the nearest class.
pub fn choose<'a>(
    env: &mut Environment<'a>,
    candidates: &[Candidate],
    arguments: &mut Vec<Operand<'a>>,
    hint: Option<TypeId>,
    span: Span,
) -> Choice {
    let mut ranking = Ranking::new();
    for &candidate in candidates {
        if !ranking.is_open_to(candidate.tier) {
            continue;
        }
        let Some((routine, is_inferred, cost)) = weigh(env, candidate.routine, arguments, span) else { continue };
        let result = env.model.routines[routine].result;
        let result = hint.map_or(0, |hint| relations::conversion_cost(env, result, hint).unwrap_or(u32::MAX));
        let rank = Rank { tier: candidate.tier, arguments: cost, result, height: candidate.height };
        ranking.offer(rank, (Candidate { routine, ..candidate }, is_inferred), |(best, _)| {
            best.routine != routine
                && !env.model.routines[routine].is_library
                && !inheritance::have_same_signature(env, best.routine, routine)
        });
    }
    match ranking.outcome() {
        Some(((chosen, _), Some((rival, _)))) => Choice::Tie(chosen.routine, rival.routine),
        Some(((chosen, is_inferred), None)) => Choice::One(chosen, is_inferred),
        None => Choice::None,
    }
}

/// Gives the routine or its specialisation, whether type arguments were inferred, and the cost of the arguments.
/// Inference adds 1, so that a routine which needs none wins a tie.
fn weigh<'a>(
    env: &mut Environment<'a>,
    routine: RoutineId,
    arguments: &mut Vec<Operand<'a>>,
    span: Span,
) -> Option<(RoutineId, bool, u32)> {
    let is_template = env.declarations.routines[routine].is_template;
    let (routine, is_inferred) =
        if is_template { specialise_for_call(env, routine, arguments, span)? } else { (routine, false) };
    let added = if is_inferred { add_type_arguments(env, routine, arguments, span) } else { Vec::new() };
    let cost = costs::call_cost(env, routine, arguments);
    added.into_iter().rev().for_each(|position| _ = arguments.remove(position));
    Some((routine, is_inferred, cost? + u32::from(is_inferred)))
}

/// Inserts the inferred type arguments of a specialisation among the arguments. Gives their positions.
pub fn add_type_arguments<'a>(
    env: &mut Environment<'a>,
    routine: RoutineId,
    arguments: &mut Vec<Operand<'a>>,
    span: Span,
) -> Vec<usize> {
    let groups = env.declarations.routines[routine].syntax.map_or(&[][..], |syntax| &syntax.signature.parameters);
    let positions = each_parameter(groups)
        .enumerate()
        .filter(|(_, it)| scopes::is_type_parameter(&env.scopes, it.1))
        .map(|it| it.0);
    let mut added = Vec::new();
    for (position, ty) in positions.zip(env.model.routines[routine].type_arguments.iter().flatten()) {
        added.push(position.min(arguments.len()));
        arguments.insert(position.min(arguments.len()), operand::for_type(*ty, span));
    }
    added
}

/// Reports a call that no overload takes. The help lists at most 8 overloads, so that it stays readable.
pub fn no_overload_fits<'a>(
    env: &mut Environment<'a>,
    overloads: &Overloads,
    arguments: &[Operand<'a>],
    span: Span,
) -> Term {
    let types: Vec<_> = arguments.iter().map(|argument| costs::natural_type(env, argument)).collect();
    let given: Vec<_> = types.into_iter().map(|ty| env.type_name(ty)).collect();
    let mut heads: Vec<_> =
        overloads.candidates.iter().map(|it| format!("  {}", declared_head(env, it.routine))).collect();
    heads.dedup();
    let message = match given.is_empty() {
        true => format!("{} needs arguments", overloads.name.text),
        false => format!("no {} takes ({})", overloads.name.text, given.join(", ")),
    };
    let help = format!("it is declared as\n{}", heads[..heads.len().min(8)].join("\n"));
    env.fail(Diagnostic::new(Code::WrongArguments, span, message).help(help))
}

/// The head of a routine with its types resolved, or of a template as it is written.
pub fn declared_head(env: &mut Environment, routine: RoutineId) -> String {
    env.signature_of(routine);
    match env.declarations.routines[routine].syntax.filter(|_| env.declarations.routines[routine].is_template) {
        Some(syntax) => {
            env.sources.text(Span { end: syntax.body.span.start, ..syntax.head.name.span }).trim().to_owned()
        }
        None => env.model.routine_head(routine),
    }
}

pub fn overloads_tie(env: &mut Environment, one: RoutineId, other: RoutineId, span: Span) -> Term {
    let message = format!("this call fits two versions of {} equally well", env.model.routines[one].name);
    let diagnostic = Diagnostic::new(Code::WrongArguments, span, message);
    let diagnostic = env.citing(diagnostic, env.model.routines[one].span, "this one");
    let diagnostic = env.citing(diagnostic, env.model.routines[other].span, "and this one");
    env.fail(diagnostic.help("give the arguments, or the variable that takes the result, the exact type of one"))
}
