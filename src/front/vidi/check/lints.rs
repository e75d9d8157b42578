//! Warnings that one construct shows by itself. Those that depend on the flow of control are in `flow`.

use super::Checker;
use super::finish::Watched;
use super::operand::Bounds;
use super::scopes::{ScopeId, ScopeKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Callee, Constant, RoutineId, Term, TermKind, TypeId, VariableRole};
use crate::front::vidi::syntax::tree::{Block, Name};
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn lint_constant_condition(&mut self, condition: &Term) {
        let message = match condition.as_constant() {
            Some(Constant::Boolean(value)) => {
                format!("this condition is always {}", if value { "True" } else { "False" })
            }
            Some(_) => "this is a constant, so the same arm is always taken".to_owned(),
            None => return,
        };
        self.report(Diagnostic::new(Code::ConstantCondition, condition.span, message));
    }

    pub(super) fn lint_arithmetic(&mut self, operator: CheckedOp, left: &Term, right: &Term) {
        let is_zero = right.as_integer() == Some(0) || right.as_constant() == Some(Constant::Float(0.0));
        let always = |value| {
            Diagnostic::new(
                Code::ConstantExpression,
                left.span.to(right.span),
                format!("both sides are the same, so this is always {value}"),
            )
        };
        match operator {
            CheckedOp::Divide if is_zero => {
                self.report(
                    Diagnostic::new(Code::DivisionByZero, right.span, "this divides by zero").label("always 0"),
                );
            }
            CheckedOp::Divide if self.are_written_alike(left, right) => self.report(always(1)),
            CheckedOp::Subtract if self.are_written_alike(left, right) => self.report(always(0)),
            _ => {}
        }
    }

    /// Two named constants that happen to be equal are not a slip.
    fn are_written_alike(&self, left: &Term, right: &Term) -> bool {
        let words = |term: &Term| {
            self.sources.text(term.span).chars().filter(|it| !it.is_whitespace()).flat_map(char::to_lowercase)
        };
        left.is_same_as(right) && (left.as_constant().is_none() || words(left).eq(words(right)))
    }

    pub(super) fn lint_comparison(&mut self, comparison: Comparison, left: &Term, right: &Term) {
        let span = left.span.to(right.span);
        let literal =
            [(left, right), (right, left)].into_iter().find_map(|(it, other)| Some((it.as_boolean()?, other)));
        if self.are_written_alike(left, right) {
            let always = if comparison.apply(0, 0) { "True" } else { "False" };
            self.report(Diagnostic::new(
                Code::ConstantExpression,
                span,
                format!("both sides are the same, so this is always {always}"),
            ));
        } else if let Some((value, other)) = literal {
            let negation = if value == (comparison == Comparison::Equal) { "" } else { "not " };
            let diagnostic =
                Diagnostic::new(Code::UselessComparison, span, "a Boolean need not be compared with True or False");
            self.report(diagnostic.help(format!("write `{negation}{}`", self.quote(other.span))));
        }
    }

    pub(super) fn lint_self_assignment(&mut self, place: &Term, value: &Term, span: Span) {
        if place.is_same_as(value) {
            self.report(Diagnostic::new(
                Code::SelfAssignment,
                span,
                format!("{} is assigned to itself", self.quote(place.span)),
            ));
        }
    }

    pub(super) fn lint_empty_block(&mut self, block: &Block, message: &str) {
        if block.statements.is_empty() && block.braced {
            self.report(Diagnostic::new(Code::EmptyBlock, block.span, message).help("fill it in, or remove it"));
        }
    }

    pub(super) fn lint_else(&mut self, last_arm: &Block, otherwise: &Block) {
        self.lint_empty_block(otherwise, "this `else` is empty");
        let content = |block: &Block| Some(block.statements.first()?.span.to(block.statements.last()?.span));
        if let (Some(first), Some(second)) = (content(last_arm), content(otherwise)) {
            self.lint_identical_branches(first, second);
        }
    }

    pub(super) fn lint_identical_branches(&mut self, first: Span, second: Span) {
        let lines = |span| self.sources.text(span).lines().map(str::trim).filter(|line| !line.is_empty());
        if first.start < first.end && lines(first).eq(lines(second)) {
            let diagnostic = Diagnostic::new(
                Code::IdenticalBranches,
                second,
                "both branches are the same, so the condition makes no difference",
            );
            self.report(diagnostic.related(first, "the same as this"));
        }
    }

    pub(super) fn lint_shadowed_counter(&mut self, name: &Name) {
        let query = self.query(name);
        let Some(hit) =
            self.first_hit(query).filter(|hit| hit.tier == 0 || !self.library.holds(self.scopes[hit.scope].span))
        else {
            return;
        };
        let variable = hit.binding.variable.map(|variable| self.model.variables[variable].span);
        let routine = hit.binding.routines.first().map(|&routine| self.model.routines[routine].span);
        if let Some(declared) = variable.or(routine).filter(|&span| !self.library.holds(span)) {
            let message = format!("the counter {} is a new variable, which hides the other {0}", name.text);
            let diagnostic =
                Diagnostic::new(Code::ShadowedCounter, name.span, message).help("give the counter a name of its own");
            self.report(self.citing(diagnostic, declared, "the loop does not change this one"));
        }
    }

    /// `0..n-1`, `1..A.Count` and `A.Low..A.High` are meant to be empty when there is nothing, and are not.
    pub(super) fn lint_counting_down(&mut self, bounds: &Bounds, span: Span) {
        let is_member = |term: &Term, names: &[&str]| match &term.kind {
            TermKind::Call(Callee::Direct(routine), arguments) => {
                let routine = &self.model.routines[*routine];
                let has_fixed_count =
                    |ty: TypeId| self.model.array(ty).and_then(|it| it.1?.count).is_some_and(|count| count > 0);
                routine.is_library
                    && names.contains(&routine.name.as_str())
                    && arguments.first().is_some_and(|it| !has_fixed_count(it.ty))
            }
            _ => false,
        };
        let is_one_less = matches!(&bounds.high.kind, TermKind::Arithmetic(chain) if chain.folded.is_none()
            && chain.steps.last().is_some_and(|step| step.operator == CheckedOp::Subtract && step.operand.as_integer() == Some(1)));
        let starts_at_first = bounds.low.as_integer() == Some(0) || is_member(&bounds.low, &["Low"]);
        let may_count_down = (starts_at_first && (is_one_less || is_member(&bounds.high, &["High"])))
            || (bounds.low.as_integer() == Some(1) && is_member(&bounds.high, &["Count", "Length"]));
        if may_count_down && !bounds.is_exclusive {
            let diagnostic = Diagnostic::new(
                Code::MayCountDown,
                span,
                "when there is nothing to go through, this counts down and runs twice",
            );
            self.report(diagnostic.help("`a..<b` stops before b and never counts down; `for x in A` needs no index"));
        }
    }

    /// Notes a declaration that should have a use by the end of the check.
    pub(super) fn watch_for_use(&mut self, scope: ScopeId, name: &Name, noun: &'static str, is_hidden: bool) {
        let code = match self.scopes[scope].kind {
            ScopeKind::Class(_) if is_hidden => Code::UnusedHidden,
            ScopeKind::Module if is_hidden && noun == "class" => Code::Unused,
            ScopeKind::Block => Code::Unused,
            _ => return,
        };
        if !self.library.holds(name.span) {
            self.obligations.watched.push(Watched { span: name.span, noun, code });
        }
    }

    pub(super) fn watch_parameters(&mut self, routine: RoutineId) {
        let parameters =
            self.model.routines[routine].parameters.iter().map(|&parameter| &self.model.variables[parameter]);
        let watched = parameters.filter(|it| it.role == VariableRole::Parameter);
        self.obligations.watched.extend(watched.map(|it| Watched {
            span: it.span,
            noun: "parameter",
            code: Code::Unused,
        }));
    }

    pub(super) fn report_unused(&mut self) {
        for Watched { span, noun, code } in std::mem::take(&mut self.obligations.watched) {
            let name = self.sources.text(span);
            let is_excused =
                self.report.incomplete.contains(&span.file) || (code == Code::Unused && name.starts_with('_'));
            if !is_excused && !self.obligations.used.contains(&span) {
                let diagnostic = match code {
                    Code::UnusedHidden => Diagnostic::new(code, span, format!("hidden {noun} {name} is never used"))
                        .help("nothing outside its class can use it, so remove it or remove `hidden`"),
                    _ => Diagnostic::new(code, span, format!("{noun} {name} is never used"))
                        .help("remove it, or start its name with `_` to say that this is meant"),
                };
                self.report(diagnostic);
            }
        }
    }
}
