//! Reads Berry's assignments: `=` and the compound ones such as `+=`, which are statements, and `:=`, which has a
//! value.

use smol_str::SmolStr;

use super::Reader;
use super::expressions::compound_operator;
use super::syntax::{Node, Rule, parts};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Expression, Link, Statement, Step, Term, Variable};
use crate::source::Span;

/// What is assigned to.
pub enum Target<'t> {
    Name(Node<'t>),
    /// A part of the object in the variable.
    Part(Variable, Part, Span),
    /// Something that cannot be assigned to, which has been reported.
    Faulty,
}

/// The part of an object that is assigned to. An index or a computed name is kept in a variable, so that it is
/// evaluated once, even for `+=`.
pub enum Part {
    Member(SmolStr),
    NamedMember(Variable),
    Item(Variable),
}

impl Reader<'_> {
    pub(super) fn assignment(&mut self, node: Node) -> Vec<Statement> {
        let span = self.span(&node);
        let mut children = parts(node);
        let Some(target) = children.next() else { return Vec::new() };
        let Some(sign) = children.next() else { return vec![Statement::Evaluate(self.expression(target))] };
        let mut statements = Vec::new();
        let target = self.target(target, &mut statements);
        let old = compound_operator(sign.as_str()).map(|operator| (self.value_of(&target, span), operator));
        let mut value = self.optional(children.next(), span);
        if let Some((old, operator)) = old {
            value = old.binary(operator, value);
        }
        statements.push(self.assign(target, value));
        statements
    }

    /// Assigns `value` to each target from right to left, and gives it. `statements` evaluate the targets.
    pub(super) fn walrus(
        &mut self,
        targets: Vec<Target>,
        value: Expression,
        mut statements: Vec<Statement>,
        span: Span,
    ) -> Expression {
        let value = self.keep(value, &mut statements);
        for target in targets.into_iter().rev() {
            // The expression may never be evaluated, so a new name is declared before the whole statement.
            if let Target::Name(name) = &target
                && self.scopes.resolve(name.as_str()).is_none()
            {
                let variable = self.declare(name);
                self.hoisted.push(Statement::Declare(variable, Term::Nil.at(span)));
            }
            statements.push(self.assign(target, Term::Variable(value).at(span)));
        }
        Term::After(statements, Box::new(Term::Variable(value).at(span))).at(span)
    }

    /// Reads an expression or an operation as a target, and adds what evaluates its object and its index.
    pub(super) fn target<'t>(&mut self, node: Node<'t>, statements: &mut Vec<Statement>) -> Target<'t> {
        if let Some(name) = bare_name(&node) {
            return Target::Name(name);
        }
        let span = self.span(&node);
        let whole =
            if node.as_rule() == Rule::expression { self.expression(node) } else { self.operation(Some(node), span) };
        let (object, last) = without_last_step(whole);
        let object = self.keep(object, statements);
        let part = match last {
            Some(Step::Member(name)) => Part::Member(name),
            Some(Step::Item(index)) => Part::Item(self.keep(index, statements)),
            Some(Step::Library("__member_named", mut name)) => Part::NamedMember(self.keep(name.remove(0), statements)),
            _ => {
                let message = "only a variable, a member or an element can be assigned to";
                self.report(Diagnostic::new(Code::NotAssignable, span, message));
                return Target::Faulty;
            }
        };
        Target::Part(object, part, span)
    }

    fn value_of(&mut self, target: &Target, span: Span) -> Expression {
        let (object, part, span) = match target {
            Target::Name(name) => return self.name(name),
            Target::Part(object, part, span) => (*object, part, *span),
            Target::Faulty => return Term::Nil.at(span),
        };
        let at = |variable| Term::Variable(variable).at(span);
        let step = match part {
            Part::Member(name) => Step::Member(name.clone()),
            Part::NamedMember(name) => Step::Library("__member_named", vec![at(*name)]),
            Part::Item(index) => Step::Item(at(*index)),
        };
        at(object).then(step, span)
    }

    fn assign(&mut self, target: Target, value: Expression) -> Statement {
        let (object, part, span) = match target {
            Target::Name(name) => return self.assign_name(&name, value),
            Target::Part(object, part, span) => (object, part, span),
            Target::Faulty => return Statement::Evaluate(value),
        };
        let at = |variable| Term::Variable(variable).at(span);
        match part {
            Part::Member(name) => Statement::SetMember { object: at(object), name, value, span },
            Part::NamedMember(name) => {
                Statement::Evaluate(at(object).through("__set_member_named", vec![at(name), value]))
            }
            Part::Item(index) => Statement::SetItem { object: at(object), index: at(index), value, span },
        }
    }

    /// Assigning to a new name declares it.
    fn assign_name(&mut self, name: &Node, value: Expression) -> Statement {
        let Some(variable) = self.scopes.resolve(name.as_str()) else { return self.give(name, value) };
        match self.blueprint_of(&value) {
            Some(blueprint) => self.blueprints.insert(variable, blueprint),
            None => self.blueprints.remove(&variable),
        };
        Statement::assign(variable, value)
    }
}

/// The name that is all of an expression, in any number of parentheses.
fn bare_name<'t>(node: &Node<'t>) -> Option<Node<'t>> {
    let mut children = parts(node.clone());
    match (node.as_rule(), children.next(), children.next()) {
        (Rule::name, ..) => Some(node.clone()),
        (Rule::expression | Rule::operation | Rule::operand | Rule::group, Some(only), None) => bare_name(&only),
        _ => None,
    }
}

pub fn without_last_step(expression: Expression) -> (Expression, Option<Step>) {
    let Term::Chain(first, mut links) = expression.term else { return (expression, None) };
    let last = links.pop().map(|Link { step, .. }| step);
    match links.last().map(|link| link.span) {
        Some(span) => (Term::Chain(first, links).at(span), last),
        None => (*first, last),
    }
}
