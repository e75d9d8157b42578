//! Reads Berry's statements and functions into the shared tree.

use super::syntax::{Node, Rule, parts};
use super::{Reader, library};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::primitive::Primitive;
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Connective, Expression, Operator, Routine, Statement, Term, Variable};

impl Reader<'_> {
    pub(super) fn statements<'t>(&mut self, nodes: impl Iterator<Item = Node<'t>>) -> Vec<Statement> {
        let outer = std::mem::take(&mut self.hoisted);
        let mut statements = Vec::new();
        for node in nodes {
            let own = self.statement(node);
            statements.append(&mut self.hoisted);
            statements.extend(own);
        }
        self.hoisted = outer;
        statements
    }

    fn statement(&mut self, node: Node) -> Vec<Statement> {
        let span = self.span(&node);
        match node.as_rule() {
            Rule::conditional => vec![self.conditional(node)],
            Rule::while_loop => vec![self.while_loop(node)],
            Rule::for_loop => self.for_loop(node),
            Rule::break_jump | Rule::continue_jump => vec![self.loop_jump(&node)],
            Rule::do_block => self.block(parts(node).next()),
            Rule::function => self.function(node).into_iter().collect(),
            Rule::class => self.class_statement(node),
            Rule::variables => parts(node).filter_map(|variable| self.variable(variable)).collect(),
            Rule::return_jump => vec![Statement::Return(self.optional(parts(node).next(), span))],
            Rule::import => self.import(node),
            Rule::attempt => vec![self.attempt(node)],
            Rule::raise => vec![self.raise(node)],
            _ => self.assignment(node),
        }
    }

    pub(super) fn declare(&mut self, name: &Node) -> Variable {
        let variable = self.scopes.declare(name.as_str());
        self.blueprints.remove(&variable);
        variable
    }

    fn variable(&mut self, node: Node) -> Option<Statement> {
        let mut children = parts(node);
        let name = children.next()?;
        let value = self.optional(children.next(), self.span(&name));
        Some(self.give(&name, value))
    }

    /// Declares a variable, and remembers which class or module it holds if that is known at compile time.
    pub(super) fn give(&mut self, name: &Node, value: Expression) -> Statement {
        let blueprint = self.blueprint_of(&value);
        let variable = self.declare(name);
        self.blueprints.extend(blueprint.map(|blueprint| (variable, blueprint)));
        Statement::Declare(variable, value)
    }

    fn function(&mut self, node: Node) -> Option<Statement> {
        let mut children = parts(node);
        let name = children.next()?;
        // If this block has already declared the name, the function is assigned to that variable, so that functions
        // above can call it.
        let earlier = self.scopes.declared_here(name.as_str());
        let (variable, span) = (earlier.unwrap_or_else(|| self.declare(&name)), self.span(&name));
        self.blueprints.remove(&variable);
        let routine = self.scopes.add_routine(name.as_str(), span, false);
        self.define(routine, children, false);
        if self.scopes.is_top_level() {
            self.scopes.export(variable, routine);
        }
        let closure = Term::Closure(routine).at(span);
        Some(if earlier.is_some() {
            Statement::assign(variable, closure)
        } else {
            Statement::Declare(variable, closure)
        })
    }

    /// Reads the parameters of a routine, and then its block or the expression of a lambda.
    pub(super) fn define<'t>(&mut self, routine: Routine, mut nodes: impl Iterator<Item = Node<'t>>, has_self: bool) {
        let outer = (std::mem::replace(&mut self.is_in_loop, false), std::mem::take(&mut self.hoisted));
        self.scopes.open_routine(routine);
        let mut parameters = Vec::from_iter(has_self.then(|| self.scopes.declare("self")));
        let (mut rest, mut given) = (None, None);
        for parameter in nodes.next().into_iter().flat_map(parts) {
            if rest.is_some() {
                let message = "nothing can follow the parameter that takes the remaining arguments";
                self.report(Diagnostic::new(Code::Syntax, self.span(&parameter), message));
            }
            match parts(parameter.clone()).next() {
                Some(name) => rest = Some(self.declare(&name)),
                None if self.is_library && parameter.as_str() == library::GIVEN => {
                    given = Some((parameters.len(), self.declare(&parameter)));
                }
                None => parameters.push(self.declare(&parameter)),
            }
        }
        let body = match nodes.next() {
            Some(value) if value.as_rule() == Rule::expression => {
                let result = Statement::Return(self.expression(value));
                self.hoisted.drain(..).chain([result]).collect()
            }
            block => self.statements(block.into_iter().flat_map(parts)),
        };
        self.scopes.close_routine();
        (self.is_in_loop, self.hoisted) = outer;
        let data = &mut self.scopes.script.routines[routine];
        (data.parameters, data.rest, data.given, data.body) = (parameters, rest, given, body);
    }

    fn import(&mut self, node: Node) -> Vec<Statement> {
        let mut children = parts(node).peekable();
        let mut statements = Vec::new();
        while let Some(module) = children.next() {
            let (name, span) = (module.as_str().trim_matches(['\'', '"']), self.span(&module));
            let value = match library::module(self.scopes, name) {
                Some(blueprint) => Term::Class(blueprint).at(span),
                None => self.unsupported(span, &format!("importing `{name}`")),
            };
            let variable = children.next_if(|next| next.as_rule() == Rule::alias).unwrap_or(module);
            statements.push(self.give(&variable, value));
        }
        statements
    }

    fn raise(&mut self, node: Node) -> Statement {
        let span = self.span(&node);
        let mut children = parts(node);
        let (value, message) = (self.optional(children.next(), span), self.optional(children.next(), span));
        let name = match &value.term {
            Term::Text(name) if !name.is_empty() => String::from_utf8_lossy(name).into(),
            _ => "exception".into(),
        };
        Statement::Evaluate(Term::Primitive(Primitive::Raise(name), vec![value, message]).at(span))
    }

    fn attempt(&mut self, node: Node) -> Statement {
        let span = self.span(&node);
        let mut children = parts(node);
        let (body, caught) = (self.block(children.next()), self.scopes.temporary());
        let arms = children.map(|handler| self.handler(handler, caught)).collect();
        let again = Term::Primitive(Primitive::Reraise, vec![Term::Variable(caught).at(span)]).at(span);
        Statement::Try { body, caught, handler: vec![Statement::If(arms, vec![Statement::Evaluate(again)])] }
    }

    /// Reads an `except` clause into its condition and its statements.
    fn handler(&mut self, node: Node, caught: Variable) -> (Expression, Vec<Statement>) {
        let span = self.span(&node);
        let part = |function| Term::Variable(caught).at(span).through(function, Vec::new());
        let mut children = parts(node).peekable();
        let names = std::iter::from_fn(|| children.next_if(|child| child.as_rule() == Rule::expression));
        let tests = names.map(|name| part("__error_value").binary(Operator::Equal, self.expression(name)));
        let applies = tests.reduce(|either, test| either.connect(Connective::Or, test));
        self.scopes.open_block();
        let captures = children.next_if(|child| child.as_rule() == Rule::captures).into_iter().flat_map(parts);
        let mut statements: Vec<_> = (captures.zip(["__error_value", "__error_message"]))
            .map(|(name, function)| Statement::Declare(self.declare(&name), part(function)))
            .collect();
        statements.extend(self.block(children.next()));
        self.scopes.close_block();
        (applies.unwrap_or(Term::Boolean(true).at(span)), statements)
    }

    /// Evaluates an expression now, into a variable of its own.
    pub(super) fn keep(&mut self, value: Expression, statements: &mut Vec<Statement>) -> Variable {
        let variable = self.scopes.temporary();
        statements.push(Statement::Declare(variable, value));
        variable
    }
}
