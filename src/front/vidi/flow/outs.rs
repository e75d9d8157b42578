//! Definite assignment analysis: an `out` parameter must be assigned before it is read, and on every path that returns.
//!
//! One walk for each parameter carries a flag that says whether every path so far has assigned it. Where paths meet,
//! their flags are combined with `and`. A loop's body is walked only once, since no later iteration can undo an
//! assignment.

use super::never_returns;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    ActionKind, Body, Logic, Model, Node, RoutineId, Term, TermKind, Try, TypeId, VariableId, VariableRole,
};
use crate::source::Span;

pub fn check(model: &Model, routine: RoutineId, body: &Body, diagnostics: &mut Vec<Diagnostic>) {
    for &parameter in &model.routines[routine].parameters {
        let variable = &model.variables[parameter];
        // A nested routine may be what assigns the parameter, and this analysis does not follow calls.
        if variable.role != VariableRole::Out || (variable.is_captured && variable.is_reassigned) {
            continue;
        }
        let mut walk =
            Walk { model, parameter, is_assigned: false, at_jumps: true, early_read: None, early_return: None };
        walk.node(Node::Body(body));
        let name = &variable.name;
        let unassigned = |span| {
            Diagnostic::new(Code::OutParameter, span, format!("`out` parameter {name} is not assigned on every path"))
        };
        let diagnostic = match (walk.early_read, walk.early_return) {
            (Some(read), _) => Diagnostic::new(
                Code::OutParameter,
                read,
                format!("`out` parameter {name} is read before it is assigned"),
            )
            .related(variable.span, "it brings no value in"),
            (None, Some(exit)) => {
                unassigned(exit).label("this returns without it").related(variable.span, "declared here")
            }
            (None, None) if !walk.is_assigned => unassigned(variable.span),
            (None, None) => continue,
        };
        diagnostics.push(diagnostic.help(format!("give it a value first: `{name} := ...`")));
    }
}

struct Walk<'a> {
    model: &'a Model,
    parameter: VariableId,
    /// Whether every path to this point assigns the parameter. It is true at a point that no path reaches.
    is_assigned: bool,
    /// Whether the parameter is assigned at every `break` and `continue` of the innermost loop so far.
    at_jumps: bool,
    early_read: Option<Span>,
    early_return: Option<Span>,
}

impl Walk<'_> {
    fn node(&mut self, node: Node<'_>) {
        match node {
            Node::Term(term) => self.term(term),
            Node::Action(action) => self.action(node, &action.kind, action.span),
            Node::Body(_) => self.children(node),
        }
    }

    fn children(&mut self, node: Node<'_>) {
        node.for_each_child(&mut |child| self.node(child));
    }

    /// Walks a node that may not run. Gives whether the parameter is assigned after it, and restores `is_assigned`.
    fn branch(&mut self, node: Node<'_>) -> bool {
        let before = self.is_assigned;
        self.node(node);
        std::mem::replace(&mut self.is_assigned, before)
    }

    fn term(&mut self, term: &Term) {
        match &term.kind {
            &TermKind::Variable(variable) if variable == self.parameter && !self.is_assigned => {
                _ = self.early_read.get_or_insert(term.span)
            }
            // Only `and` and `or` on Booleans stop early.
            TermKind::Logic(Logic::And | Logic::Or, parts) if term.ty == TypeId::BOOLEAN => {
                self.term(&parts[0]);
                parts[1..].iter().for_each(|part| _ = self.branch(Node::Term(part)));
            }
            TermKind::Conditional(arms, last) => {
                self.choice(arms.iter().map(|arm| (&arm.0, Node::Term(&arm.1))), Some(Node::Term(last)))
            }
            _ => self.children(Node::Term(term)),
        }
        self.is_assigned |= never_returns(self.model, term);
    }

    fn choice<'t>(&mut self, arms: impl Iterator<Item = (&'t Term, Node<'t>)>, otherwise: Option<Node<'t>>) {
        let mut in_every_arm = true;
        for (condition, arm) in arms {
            self.term(condition);
            in_every_arm &= self.branch(arm);
        }
        otherwise.into_iter().for_each(|otherwise| self.node(otherwise));
        self.is_assigned &= in_every_arm;
    }

    fn action(&mut self, node: Node<'_>, kind: &ActionKind, span: Span) {
        match kind {
            ActionKind::Assign(parts) if parts[0].as_variable() == Some(self.parameter) => {
                self.term(&parts[1]);
                self.is_assigned = true;
            }
            ActionKind::Return(_) => {
                self.children(node);
                if !std::mem::replace(&mut self.is_assigned, true) {
                    self.early_return.get_or_insert(span);
                }
            }
            ActionKind::Break | ActionKind::Continue => self.at_jumps &= std::mem::replace(&mut self.is_assigned, true),
            ActionKind::If(arms, otherwise) => {
                self.choice(arms.iter().map(|arm| (&arm.0, Node::Body(&arm.1))), otherwise.as_ref().map(Node::Body))
            }
            ActionKind::While(condition, body) => {
                self.term(condition);
                let (_, at_jumps) = self.repetition(body);
                self.is_assigned |= at_jumps && condition.as_boolean() == Some(true);
            }
            ActionKind::Repeat(body, until) => {
                let at_jumps;
                (self.is_assigned, at_jumps) = self.repetition(body);
                self.term(until);
                self.is_assigned &= at_jumps;
            }
            ActionKind::Count(counting) => {
                [&counting.from, &counting.to].into_iter().for_each(|bound| self.term(bound));
                let (at_end, at_jumps) = self.repetition(&counting.body);
                self.is_assigned |= at_end && at_jumps && !counting.is_exclusive;
            }
            ActionKind::Try(attempt) => self.attempt(attempt),
            ActionKind::Evaluate(_) | ActionKind::Declare(..) | ActionKind::Assign(_) => self.children(node),
            ActionKind::Block(_) | ActionKind::InitialiseType(_) => self.children(node),
        }
    }

    /// Walks a loop's body. Gives whether the parameter is assigned at its end, and whether it is at all its jumps.
    fn repetition(&mut self, body: &Body) -> (bool, bool) {
        let outer = std::mem::replace(&mut self.at_jumps, true);
        let at_end = self.branch(Node::Body(body));
        (at_end, std::mem::replace(&mut self.at_jumps, outer))
    }

    fn attempt(&mut self, attempt: &Try) {
        let earlier_return = self.early_return;
        let mut in_every_part = self.branch(Node::Body(&attempt.body));
        attempt.catches.iter().for_each(|catch| in_every_part &= self.branch(Node::Body(&catch.body)));
        let in_finally = attempt.finally.as_ref().is_some_and(|finally| self.branch(Node::Body(finally)));
        if in_finally {
            self.early_return = earlier_return;
        }
        self.is_assigned = in_every_part || in_finally;
    }
}
