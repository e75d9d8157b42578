//! `exact-quotient`: a quotient of integers is worked out in Floats, where the code around it counts on a whole one.
//!
//! Most exact quotients are meant, as in `done / total * 100`. There are three signs that one is not: it is multiplied
//! by its divisor again, its dividend is `a + divisor - 1`, or the routine also takes the remainder of that division.

use rustc_hash::FxHashSet;

use super::{MainFile, unconverted};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Arithmetic, Node, Term, TermKind, TypeId};
use crate::ir::CheckedOp;
use crate::source::Span;

pub(super) fn find(main: &MainFile) -> Vec<Diagnostic> {
    if main.env.note_sites.divisors.is_empty() {
        return Vec::new();
    }
    let (mut chains, mut remainders) = (Vec::new(), FxHashSet::default());
    main.walk(|routine, node| {
        let Node::Term(term) = node else { return };
        match (&term.kind, main.library_call(term)) {
            (TermKind::Arithmetic(chain), _) if term.ty == TypeId::FLOAT => chains.push((routine, &**chain)),
            (_, Some((callee, [dividend, divisor]))) if callee.name.ends_with("Modulo") => {
                remainders.insert((routine, main.text(dividend.span), main.text(divisor.span)));
            }
            _ => {}
        }
    });
    let mut notes = Vec::new();
    for (routine, chain) in chains {
        for (position, step) in chain.steps.iter().enumerate() {
            // In `60 * (whole / 60)`, the quotient is a chain of its own.
            if let (CheckedOp::Multiply, 0, TermKind::Arithmetic(inner)) = (step.operator, position, &step.operand.kind)
                && let Some((quotient, divisor)) = quotient_at(main, inner, inner.steps.len() - 1)
                && divisor.is_same_as(&chain.first)
            {
                notes.push(note(main, quotient, "multiplying by the divisor only undoes it"));
            }
            let Some((quotient, divisor)) = quotient_at(main, chain, position) else { continue };
            let next = chain.steps.get(position + 1);
            if next.is_some_and(|next| next.operator == CheckedOp::Multiply && next.operand.is_same_as(divisor)) {
                notes.push(note(main, quotient, "multiplying by the divisor only undoes it"));
            } else if position == 0 && is_rounded_up(&chain.first, divisor) {
                notes.push(note(main, quotient, "the dividend is raised to round it up"));
            } else if position == 0
                && remainders.contains(&(routine, main.text(chain.first.span), main.text(divisor.span)))
            {
                notes.push(note(main, quotient, "its remainder is taken too"));
            }
        }
    }
    notes
}

/// The source of the chain up to this step, and the divisor, if the step was written as a division of integers.
fn quotient_at<'e>(main: &MainFile, chain: &'e Arithmetic, position: usize) -> Option<(Span, &'e Term)> {
    let step = chain.steps.get(position)?;
    let is_quotient = step.operator == CheckedOp::Divide && main.env.note_sites.divisors.contains(&step.operand.span);
    is_quotient.then(|| (chain.first.span.to(step.operand.span), &step.operand))
}

/// Whether the dividend is `a + divisor - 1`.
fn is_rounded_up(dividend: &Term, divisor: &Term) -> bool {
    let TermKind::Arithmetic(sum) = &unconverted(dividend).kind else { return false };
    matches!(&sum.steps[..], [.., added, last] if added.operator == CheckedOp::Add
        && added.operand.is_same_as(unconverted(divisor))
        && last.operator == CheckedOp::Subtract
        && last.operand.as_integer() == Some(1))
}

fn note(main: &MainFile, mut quotient: Span, sign: &str) -> Diagnostic {
    // The chain of `(a + b) / c` starts at `a`, inside the parentheses.
    let (text, source) = (main.text(quotient), &main.env.sources.file(quotient.file).text);
    for _ in text.matches('(').count()..text.matches(')').count() {
        let before = source[..quotient.start as usize].trim_end().strip_suffix('(');
        quotient.start = before.map_or(quotient.start, |before| before.len() as u32);
    }
    Diagnostic::new(Code::ExactQuotient, quotient, "this quotient keeps its fraction, because it goes into a Float")
        .label(format!("but {sign}"))
        .help(format!("for the whole quotient, write `Integer({})`", main.quote(quotient)))
}
