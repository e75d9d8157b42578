//! Reachability analysis. It reports unreachable code, loops without an exit, functions that can end without a result,
//! and getters or setters that always call themselves.

use super::never_returns;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Action, ActionKind, Body, Callee, Model, Node, RoutineId, Term, TermKind, TypeId};
use crate::source::Span;

pub fn check(model: &Model, routine: RoutineId, body: &Body, diagnostics: &mut Vec<Diagnostic>) {
    let data = &model.routines[routine];
    let mut reach = Reach { model, diagnostics, breaks: 0, exits: 0 };
    if reach.body(body) && !matches!(data.result, TypeId::VOID | TypeId::ERROR) {
        let message = format!("{} can end without returning its {}", data.name, model.type_name(data.result));
        let mut diagnostic = Diagnostic::new(Code::MissingReturn, data.span, message);
        if let Some(last) = body.actions.last() {
            diagnostic = diagnostic.related(head(last.span), "it can get past this without a value");
        }
        diagnostics.push(diagnostic.help("end every path with `return value`, or with the value itself"));
    }
    let is_accessor = data.parameters.len() == usize::from(data.result == TypeId::VOID);
    if let Some(call) = is_accessor.then(|| certain_recursion(model, routine, body)).flatten() {
        let diagnostic = Diagnostic::new(Code::InfiniteLoop, call, format!("{} always calls itself", data.name));
        diagnostics.push(diagnostic.help("keep the value in a field with another name, and use that here"));
    }
}

/// The span to underline for a statement. Past 60 bytes an underline is more noise than help, so only the start is
/// marked.
fn head(span: Span) -> Span {
    if span.end - span.start > 60 { Span { end: span.start, ..span } } else { span }
}

struct Reach<'a> {
    model: &'a Model,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// How many `break`s the innermost loop has so far.
    breaks: u32,
    /// How many returns and raises there are so far.
    exits: u32,
}

impl Reach<'_> {
    /// Whether control can reach the end of the body. The first statement that it cannot reach is reported.
    fn body(&mut self, body: &Body) -> bool {
        let mut actions = body.actions.iter().filter(|action| !matches!(action.kind, ActionKind::InitialiseType(_)));
        let Some(last) = actions.find(|action| !self.action(action)) else { return true };
        if let Some(dead) = actions.next() {
            let diagnostic = Diagnostic::new(Code::Unreachable, head(dead.span), "this is never reached");
            self.diagnostics.push(diagnostic.related(head(last.span), "nothing gets past this"));
        }
        false
    }

    fn action(&mut self, action: &Action) -> bool {
        match &action.kind {
            ActionKind::Return(_) => self.exit(),
            ActionKind::Evaluate(term) if never_returns(self.model, term) => self.exit(),
            ActionKind::Break => {
                self.breaks += 1;
                false
            }
            ActionKind::Continue => false,
            ActionKind::Block(body) => self.body(body),
            ActionKind::If(arms, otherwise) => {
                self.any(arms.iter().map(|arm| &arm.1).chain(otherwise)) || otherwise.is_none()
            }
            ActionKind::While(condition, body) => {
                self.repetition(body, condition.as_boolean() == Some(true), action.span)
            }
            ActionKind::Repeat(body, until) => self.repetition(body, until.as_boolean() == Some(false), action.span),
            ActionKind::Count(counting) => self.repetition(&counting.body, false, action.span),
            ActionKind::Try(attempt) => {
                let completes =
                    self.any([&attempt.body].into_iter().chain(attempt.catches.iter().map(|catch| &catch.body)));
                attempt.finally.as_ref().is_none_or(|finally| self.body(finally)) && completes
            }
            ActionKind::Evaluate(_) | ActionKind::Declare(..) | ActionKind::Assign(_) => true,
            ActionKind::InitialiseType(_) => true,
        }
    }

    fn exit(&mut self) -> bool {
        self.exits += 1;
        false
    }

    /// Whether control can reach the end of any of the bodies. All are walked, so that each gets its warnings.
    fn any<'b>(&mut self, bodies: impl Iterator<Item = &'b Body>) -> bool {
        bodies.filter(|body| self.body(body)).count() > 0
    }

    /// Whether control can get past a loop. `is_endless` says that the loop's condition never ends it.
    fn repetition(&mut self, body: &Body, is_endless: bool, span: Span) -> bool {
        let (outer_breaks, exits) = (std::mem::take(&mut self.breaks), self.exits);
        self.body(body);
        let has_break = std::mem::replace(&mut self.breaks, outer_breaks) > 0;
        if is_endless && !has_break && self.exits == exits {
            let diagnostic = Diagnostic::new(Code::InfiniteLoop, head(span), "this loop never ends");
            self.diagnostics
                .push(diagnostic.help("leave it with `break` or `return`, or give it a condition that can change"));
        }
        has_break || !is_endless
    }
}

/// Finds a call of the routine itself, on its own receiver, that comes before any branch.
fn certain_recursion(model: &Model, routine: RoutineId, body: &Body) -> Option<Span> {
    let is_straight = |action: &&Action| {
        matches!(
            action.kind,
            ActionKind::Evaluate(_) | ActionKind::Declare(..) | ActionKind::Assign(_) | ActionKind::Return(_)
        )
    };
    let receiver = model.routines[routine].receiver;
    let is_recursion = |term: &Term| match &term.kind {
        TermKind::Call(Callee::Direct(callee) | Callee::Virtual(callee), arguments) => {
            *callee == routine && (receiver.is_none() || arguments.first().and_then(Term::as_variable) == receiver)
        }
        _ => false,
    };
    body.actions.iter().take_while(is_straight).find_map(|action| find_certain(Node::Action(action), &is_recursion))
}

fn find_certain(node: Node<'_>, is_wanted: &impl Fn(&Term) -> bool) -> Option<Span> {
    match node {
        Node::Term(term) if is_wanted(term) => Some(term.span),
        Node::Term(Term { kind: TermKind::Conditional(..) | TermKind::Logic(..), .. }) | Node::Body(_) => None,
        _ => {
            let mut found = None;
            node.for_each_child(&mut |child| found = found.or_else(|| find_certain(child, is_wanted)));
            found
        }
    }
}
