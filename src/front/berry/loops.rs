//! Reads Berry's loops. A `for` over `a .. b` is a counted loop. Any other `for` indexes the object that the library's
//! `__iterate` returns.

use super::assignments::without_last_step;
use super::syntax::{Node, Rule, parts};
use super::{Reader, hidden};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Expression, Link, Operator, Statement, Step, Term, Variable};
use crate::source::Span;

impl Reader<'_> {
    fn loop_body(&mut self, node: Option<Node>) -> Vec<Statement> {
        let was_in_loop = std::mem::replace(&mut self.is_in_loop, true);
        let body = self.block(node);
        self.is_in_loop = was_in_loop;
        body
    }

    pub(super) fn loop_jump(&mut self, node: &Node) -> Statement {
        if !self.is_in_loop {
            let message = format!("`{}` is outside a loop", node.as_str());
            self.report(Diagnostic::new(Code::MisplacedJump, self.span(node), message));
        }
        if node.as_rule() == Rule::break_jump { Statement::Break } else { Statement::Continue }
    }

    pub(super) fn while_loop(&mut self, node: Node) -> Statement {
        let span = self.span(&node);
        let mut children = parts(node);
        Statement::repeat_while(self.optional(children.next(), span), self.loop_body(children.next()))
    }

    pub(super) fn for_loop(&mut self, node: Node) -> Vec<Statement> {
        let mut children = parts(node);
        let Some(name) = children.next() else { return Vec::new() };
        let source = self.optional(children.next(), self.span(&name));
        self.scopes.open_block();
        let variable = self.declare(&name);
        let body = self.loop_body(children.next());
        self.scopes.close_block();
        match bounds(source) {
            Ok((first, last)) => self.count(variable, first, last, body),
            Err(source) => self.walk(variable, source, body),
        }
    }

    /// Builds a counted loop. It tests for the end before it increments, so that the last value may be the greatest
    /// integer.
    fn count(
        &mut self,
        variable: Variable,
        first: Expression,
        last: Expression,
        body: Vec<Statement>,
    ) -> Vec<Statement> {
        let span = first.span.to(last.span);
        let at = |variable| Term::Variable(variable).at(span);
        let mut statements = Vec::new();
        let [first, last] = [first, last].map(|bound| self.keep(bound, &mut statements));
        let check = at(first).through("__check_bounds", vec![at(last)]);
        statements.push(Statement::Evaluate(check));
        let [position, last] =
            [first, last].map(|bound| self.keep(at(bound).through("__bound", vec![]), &mut statements));
        let is_over = at(position).binary(Operator::GreaterOrEqual, at(last));
        let iterations = Statement::Loop {
            body: [Statement::Declare(variable, at(position))].into_iter().chain(body).collect(),
            step: vec![Statement::If(vec![(is_over, vec![Statement::Break])], Vec::new()), advance(position, span)],
        };
        let is_entered = at(position).binary(Operator::LessOrEqual, at(last));
        statements.push(Statement::If(vec![(is_entered, vec![iterations])], Vec::new()));
        statements
    }

    fn walk(&mut self, variable: Variable, source: Expression, body: Vec<Statement>) -> Vec<Statement> {
        let span = source.span;
        let mut statements = Vec::new();
        let source = self.keep(source.through("__iterate", Vec::new()), &mut statements);
        let position = self.keep(Term::Integer(0).at(span), &mut statements);
        let ask = |method| {
            let step = Step::Invoke(hidden(method), vec![Term::Variable(position).at(span)]);
            Term::Variable(source).at(span).then(step, span)
        };
        let iteration = [Statement::Declare(variable, ask("at"))].into_iter().chain(body).collect();
        statements.push(Statement::Loop {
            body: vec![Statement::If(vec![(ask("has"), iteration)], vec![Statement::Break])],
            step: vec![advance(position, span)],
        });
        statements
    }
}

fn advance(position: Variable, span: Span) -> Statement {
    Statement::assign(position, Term::Variable(position).at(span).binary(Operator::Add, Term::Integer(1).at(span)))
}

/// The two sides of `a .. b`, or else the expression itself.
fn bounds(source: Expression) -> Result<(Expression, Expression), Expression> {
    let Term::Chain(_, links) = &source.term else { return Err(source) };
    if !matches!(links.last(), Some(Link { step: Step::Library("__connect", _), .. })) {
        return Err(source);
    }
    match without_last_step(source) {
        (first, Some(Step::Library(_, mut last))) => Ok((first, last.remove(0))),
        (source, _) => Err(source),
    }
}
