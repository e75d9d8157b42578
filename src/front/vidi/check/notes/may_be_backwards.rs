//! `may-be-backwards`: a loop such as `for i in 2..n` is meant to be empty when `n` is small, but `a..b` then counts
//! the other way. The warning `may-count-down` has the commonest forms, and this note has the rest.

use rustc_hash::FxHashMap;

use super::lower_bounds::LowerBounds;
use super::{MainFile, unconverted};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Action, ActionKind, Counting, Node, RoutineId, Term, TermKind, VariableId};
use crate::ir::CheckedOp;

pub(super) fn find(main: &MainFile) -> Vec<Diagnostic> {
    let (mut loops, mut counters) = (Vec::new(), FxHashMap::default());
    main.walk(|routine, node| {
        let Node::Action(Action { kind: ActionKind::Count(counting), .. }) = node else { return };
        if let Some(Action { kind: ActionKind::Declare(named, value), .. }) = counting.body.actions.first()
            && value.as_variable() == Some(counting.counter)
        {
            counters.insert(*named, &**counting);
        }
        let (from, to) = (&counting.from, &counting.to);
        // Bounds that share a span are those of a type or of a `Range` value, and were not written out.
        let is_written = from.span.end <= to.span.start;
        let is_constant = from.as_constant().is_some() && to.as_constant().is_some();
        if !counting.is_exclusive && is_written && !is_constant && main.model.is_integer(from.ty) {
            loops.push((routine, &**counting));
        }
    });
    loops.retain(|(_, it)| !main.env.report.has(Code::MayCountDown, it.from.span.to(it.to.span)));
    if loops.is_empty() {
        return Vec::new();
    }
    let mut bounds = LowerBounds::new(main);
    loops.into_iter().filter_map(|(routine, counting)| note(main, &mut bounds, &counters, routine, counting)).collect()
}

fn note<'e>(
    main: &MainFile<'e, '_>,
    bounds: &mut LowerBounds<'_, 'e, '_>,
    counters: &FxHashMap<VariableId, &Counting>,
    routine: RoutineId,
    Counting { from, to, .. }: &'e Counting,
) -> Option<Diagnostic> {
    let (first, last) = (main.quote(from.span), main.quote(to.span));
    let note = |message: String| Diagnostic::new(Code::MayBeBackwards, from.span.to(to.span), message);
    if let Some(end @ (0 | 1)) = to.as_integer() {
        let is_from_a_size = bounds.measured(one_less_than(from).unwrap_or(from)).is_some();
        return (is_from_a_size && bounds.least(routine, from) < end as f64).then(|| {
            note(format!("when {first} is less than {last}, this counts up instead of doing nothing"))
                .help(format!("test for that first: `if {first} >= {last}`"))
        });
    }
    let may_be_backwards = match from.as_integer() {
        // A start above 3 is as likely to be the upper end of a loop that is meant to count down.
        Some(start) => (0..=3).contains(&start) && bounds.least(routine, to) < start as f64,
        None => starts_past_the_end(counters, from, to, |a, b| main.text(a.span) == main.text(b.span)),
    };
    let beyond = match (one_less_than(to), &to.kind) {
        (Some(whole), _) => main.quote(whole.span).to_owned(),
        (None, TermKind::Conditional(..) | TermKind::Logic(..)) if !last.ends_with(')') => format!("({last}) + 1"),
        (None, _) => format!("{last} + 1"),
    };
    may_be_backwards.then(|| {
        note(format!("when {last} is less than {first}, this counts down instead of doing nothing"))
            .help(format!("write `{first}..<{beyond}`, which never counts down"))
    })
}

/// Whether the loop starts just above the counter of an outer loop and ends where that does, as the inner one of a loop
/// over pairs. It then starts past its end in the last iteration of the outer loop.
fn starts_past_the_end(
    counters: &FxHashMap<VariableId, &Counting>,
    from: &Term,
    to: &Term,
    are_alike: impl Fn(&Term, &Term) -> bool,
) -> bool {
    let TermKind::Arithmetic(sum) = &from.kind else { return false };
    let is_above =
        matches!(&sum.steps[..], [step] if step.operator == CheckedOp::Add && step.operand.as_integer() > Some(0));
    let outer = unconverted(&sum.first).as_variable().and_then(|counter| counters.get(&counter)).filter(|_| is_above);
    outer.is_some_and(|outer| match outer.is_exclusive {
        true => one_less_than(to).is_some_and(|whole| are_alike(whole, &outer.to)),
        false => are_alike(to, &outer.to),
    })
}

/// The `n` of `n - 1`.
fn one_less_than(term: &Term) -> Option<&Term> {
    let TermKind::Arithmetic(chain) = &term.kind else { return None };
    let is_one_less = matches!(&chain.steps[..], [step] if step.operator == CheckedOp::Subtract && step.operand.as_integer() == Some(1));
    is_one_less.then_some(&chain.first)
}
