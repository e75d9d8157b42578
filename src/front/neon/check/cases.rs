//! The `CASE` statement, which becomes a chain of tests.

use std::ops::Range;

use super::constants::Constant;
use super::statements::connect;
use super::{Checked, Checker, Reported};
use crate::front::neon::syntax::tree;
use crate::front::neon::typed::{Block, Expression, LinkKind, Statement, VariableId, VariableKind};
use crate::front::neon::types::{Type, TypeId};
use crate::ir::Comparison;

impl<'a> Checker<'a> {
    pub(super) fn case_statement(
        &mut self,
        subject: &tree::Expression<'a>,
        whens: &[tree::When<'a>],
        others: Option<&tree::Block<'a>>,
        output: &mut Block,
    ) -> Checked<Statement> {
        let subject = self.value(subject)?;
        let ty = subject.ty();
        let variable = self.add_variable("subject", ty, VariableKind::Let);
        output.push(Statement::Assign(self.read(variable, subject.span), subject));
        let mut matched = Vec::new();
        let arms = whens.iter().map(|when| {
            let tests: Vec<_> =
                when.patterns.iter().map(|pattern| self.pattern(variable, pattern, &mut matched)).collect();
            let body = self.block(&when.body);
            let test = tests.into_iter().reduce(|any, test| Ok(connect(any?, LinkKind::Or, test?)));
            Ok((test.unwrap_or(Err(Reported))?, body))
        });
        let arms: Vec<_> = arms.collect();
        let mut otherwise = others.map(|others| self.block(others));
        let mut arms = arms.into_iter().collect::<Checked<Vec<_>>>()?;
        let types = &self.module.types;
        if matches!(types[ty], Type::Enumeration(id) if covers(matched, types.enumerations[id].items.len())) {
            otherwise = otherwise.or_else(|| arms.pop().map(|(_, body)| body));
        }
        Ok(Statement::If(arms, otherwise.unwrap_or_default()))
    }

    /// Returns the test for one pattern. If the subject is an enumeration, it adds to `matched` the positions of the
    /// items that the pattern is known to match.
    fn pattern(
        &mut self,
        subject: VariableId,
        pattern: &[(Comparison, tree::Expression<'a>)],
        matched: &mut Vec<Range<usize>>,
    ) -> Checked<Expression> {
        let mut items = Vec::new();
        let tests = pattern.iter().map(|(comparison, operand)| {
            let subject = self.read(subject, operand.span);
            let operand = self.compared(subject.ty(), *comparison, operand)?;
            if let Some(Constant::Item(item)) = self.constant(&operand) {
                items.push(item);
            }
            Ok(subject.then(operand.span, TypeId::BOOLEAN, LinkKind::Compare(vec![(*comparison, operand)])))
        });
        let test = tests.reduce(|all, test| Ok(connect(all?, LinkKind::And, test?)));
        match (pattern, &items[..]) {
            ([_, _], &[first, last]) => matched.push(first..last + 1),
            ([(comparison, _)], &[item]) => {
                let sides = [(-1, 0..item), (0, item..item + 1), (1, item + 1..usize::MAX)];
                matched.extend(sides.into_iter().filter(|(side, _)| comparison.apply(*side, 0)).map(|(_, run)| run));
            }
            _ => {}
        }
        test.unwrap_or(Err(Reported))
    }
}

/// Whether each position below `count` is in one of the runs.
fn covers(mut runs: Vec<Range<usize>>, count: usize) -> bool {
    runs.sort_by_key(|run| run.start);
    runs.iter().fold(0, |reached, run| if run.start <= reached { run.end.max(reached) } else { reached }) >= count
}
