//! Traverses the typed tree, for the analyses that read it without changing it.

use super::{Action, ActionKind, Body, Term, TermKind};

/// Any part of the tree.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Term(&'a Term),
    Action(&'a Action),
    Body(&'a Body),
}

impl<'a> Node<'a> {
    /// Visits this node and all below it, each before its children.
    pub fn walk(self, visit: &mut impl FnMut(Node<'a>)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }

    /// Visits the children in the order in which they are evaluated.
    pub fn for_each_child(self, visit: &mut dyn FnMut(Node<'a>)) {
        match self {
            Node::Term(term) => term_children(term, visit),
            Node::Action(action) => action_children(action, visit),
            Node::Body(body) => body.actions.iter().map(Node::Action).for_each(visit),
        }
    }
}

fn term_children<'a>(term: &'a Term, visit: &mut dyn FnMut(Node<'a>)) {
    use TermKind::*;
    if let Sequence(actions, _) = &term.kind {
        actions.iter().for_each(|action| visit(Node::Action(action)));
    }
    let mut visit = |term: &'a Term| visit(Node::Term(term));
    match &term.kind {
        Error | Constant(_) | Variable(_) | Reference(_) | Closure(_, None) => {}
        Field(inner, _) | Outer(inner, _) | Negate(inner) | Not(inner) | Convert(_, inner) | Is(inner, _) => {
            visit(inner)
        }
        Length(inner) | Create(_, inner) | Closure(_, Some(inner)) | Sequence(_, inner) => visit(inner),
        Element(pair) | Entry(pair) | Compare(_, pair) => pair.iter().for_each(visit),
        Logic(_, terms) | Join(terms) | Call(_, terms) | Array(terms) => terms.iter().for_each(visit),
        Arithmetic(chain) => {
            [&chain.first].into_iter().chain(chain.steps.iter().map(|step| &step.operand)).for_each(visit)
        }
        Conditional(arms, last) => arms.iter().flat_map(|arm| [&arm.0, &arm.1]).chain([&**last]).for_each(visit),
        Construct(made) => {
            made.outers.iter().map(|outer| &outer.1).chain(made.arguments.iter().flatten()).for_each(visit)
        }
        Generate(made) => [&made.first, &made.count, &made.element].into_iter().for_each(visit),
    }
}

fn action_children<'a>(action: &'a Action, visit: &mut dyn FnMut(Node<'a>)) {
    use ActionKind::*;
    match &action.kind {
        Return(None) | Break | Continue | InitialiseType(_) => {}
        Evaluate(term) | Declare(_, term) | Return(Some(term)) => visit(Node::Term(term)),
        Assign(pair) => pair.iter().map(Node::Term).for_each(visit),
        Block(body) => visit(Node::Body(body)),
        If(arms, otherwise) => {
            let arms = arms.iter().flat_map(|arm| [Node::Term(&arm.0), Node::Body(&arm.1)]);
            arms.chain(otherwise.iter().map(Node::Body)).for_each(visit);
        }
        While(condition, body) => [Node::Term(condition), Node::Body(body)].into_iter().for_each(visit),
        Repeat(body, condition) => [Node::Body(body), Node::Term(condition)].into_iter().for_each(visit),
        Count(count) => {
            [Node::Term(&count.from), Node::Term(&count.to), Node::Body(&count.body)].into_iter().for_each(visit)
        }
        Try(attempt) => {
            visit(Node::Body(&attempt.body));
            for catch in &attempt.catches {
                catch.test.iter().for_each(|test| visit(Node::Term(test)));
                visit(Node::Body(&catch.body));
            }
            attempt.finally.iter().map(Node::Body).for_each(visit);
        }
    }
}
