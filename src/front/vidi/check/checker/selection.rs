//! Desugars `when` into an `if` chain that tests its subject.

use rustc_hash::FxHashMap;

use super::conversions::Demand;
use super::{Checker, Position};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::operand::{Operand, OperandKind};
use crate::front::vidi::check::relations;
use crate::front::vidi::check::resolve::lookup;
use crate::front::vidi::check::state::facts::can_be_narrowed;
use crate::front::vidi::model::{Action, ActionKind, Constant, Logic, Term, TermKind, TypeId};
use crate::front::vidi::syntax::tree::{BinaryOperator, Pattern, When};
use crate::source::Span;

/// The arms seen so far, by what they test for.
#[derive(Default)]
struct Seen {
    patterns: FxHashMap<(BinaryOperator, String), Span>,
    /// How many different constants of the subject's type are tested for, which tells whether the `when` is exhaustive.
    constants: usize,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn when_statement(
        &mut self,
        syntax: &'a When,
        position: Position,
        before: &mut Vec<Action>,
    ) -> ActionKind {
        let original = self.value(&syntax.subject);
        self.env.lint(|lints| lints.constant_condition(&original));
        // An arm can narrow the subject only if its test reads the place itself.
        let is_read_again = can_be_narrowed(&original)
            && syntax.arms.iter().flat_map(|arm| &arm.patterns).all(|it| it.comparison == Some(BinaryOperator::Is));
        let subject = if is_read_again { original } else { self.env.stable(original, before) };
        let mut seen = Seen::default();
        let mut arms = Vec::new();
        for arm in &syntax.arms {
            let mut tests: Vec<_> =
                arm.patterns.iter().map(|pattern| self.pattern(&subject, pattern, &mut seen)).collect();
            let test = match tests.len() {
                1 => tests.remove(0),
                _ => Term::new(TermKind::Logic(Logic::Or, tests), TypeId::BOOLEAN, arm.body.span),
            };
            let body = self.assuming(&test, |checker| checker.block(&arm.body, position));
            arms.push((test, body));
        }
        let mut otherwise = syntax.otherwise.as_ref().map(|body| self.block(body, position));
        // With every value listed, the last arm needs no test, and a function can end in such a `when`.
        if otherwise.is_none() && relations::value_count(&self.env.model, subject.ty) == Some(seen.constants) {
            if !self.has_declared_equality(subject.ty, subject.span) {
                otherwise = arms.pop().map(|arm| arm.1);
            } else if position == Position::Result {
                // A declared `=` may say that the subject equals none of them.
                let class = lookup::library_class(self.env, "InvalidCast");
                let message = Term::text("No arm of this `when` fits, so there is no result", subject.span);
                otherwise = Some(vec![Action::evaluate(self.raise_with_text(class, message))].into());
            }
        }
        ActionKind::If(arms, otherwise)
    }

    fn pattern(&mut self, subject: &Term, pattern: &'a Pattern, seen: &mut Seen) -> Term {
        let value = self.operand(&pattern.value, Some(subject.ty));
        let holds_types = self.env.model.derives_from(subject.ty, TypeId::TYPE);
        let operator = pattern.comparison.unwrap_or(match &value.kind {
            OperandKind::Range(_) => BinaryOperator::In,
            OperandKind::Type(named)
                if self.env.model.is_integer(subject.ty) && self.env.model.is_integer(named.ty) =>
            {
                BinaryOperator::In
            }
            OperandKind::Type(_) if !holds_types => BinaryOperator::Is,
            _ => BinaryOperator::Equal,
        });
        self.note_pattern(subject.ty, operator, &value, pattern.span, seen);
        // The comparison is not the user's own, so it gets none of the warnings that one would.
        let was_quiet = std::mem::replace(&mut self.env.report.is_quiet, true);
        let test = self.apply_operator(operator, subject.clone().into(), value, pattern.span);
        self.env.report.is_quiet = was_quiet;
        self.convert(test, TypeId::BOOLEAN, Demand::PLAIN)
    }

    fn note_pattern(
        &mut self,
        subject: TypeId,
        operator: BinaryOperator,
        value: &Operand<'a>,
        span: Span,
        seen: &mut Seen,
    ) {
        let constant = value.as_value().and_then(Term::as_constant);
        let key = match (&constant, &value.kind) {
            (Some(constant), _) => format!("{constant:?}"),
            (None, OperandKind::Value(term)) if term.makes_calls() => return,
            (None, OperandKind::Routines(_)) => return,
            (None, _) => self.env.sources.text(value.span).split_whitespace().collect(),
        };
        if let Some(earlier) = seen.patterns.insert((operator, key), span) {
            let diagnostic = Diagnostic::new(
                Code::Duplicate,
                span,
                format!("this `when` already has an arm for {}", self.env.quote(span)),
            );
            return self
                .env
                .report(diagnostic.label("so this one is never taken").related(earlier, "the first is here"));
        }
        let is_possible = match constant {
            Some(Constant::Integer(value)) => {
                self.env.model.bounds(subject).is_some_and(|(min, max)| (min..=max).contains(&value))
            }
            Some(Constant::Boolean(_)) => true,
            _ => false,
        };
        seen.constants += usize::from(is_possible && operator == BinaryOperator::Equal);
    }
}
