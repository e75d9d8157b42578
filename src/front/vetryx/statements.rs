//! Reads Vetryx's statements and functions into the shared tree.

use super::{Node, Reader, Rule, parts};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Routine, Statement, Term};
use crate::source::Span;

impl Reader<'_> {
    pub(super) fn statements<'t>(&mut self, nodes: impl Iterator<Item = Node<'t>>) -> Vec<Statement> {
        let mut statements = Vec::new();
        nodes.for_each(|node| self.statement(node, &mut statements));
        statements
    }

    fn statement(&mut self, node: Node, output: &mut Vec<Statement>) {
        let (rule, span) = (node.as_rule(), self.span(&node));
        let mut children = parts(node.clone());
        let statement = match rule {
            Rule::function => return self.function(node, output),
            Rule::declaration | Rule::short_declaration => return self.declaration(node, output),
            Rule::block => return output.extend(self.block(Some(node))),
            Rule::conditional => self.conditional(node),
            Rule::while_loop => {
                let condition = self.optional(children.next(), span);
                let was_in_loop = std::mem::replace(&mut self.is_in_loop, true);
                let body = self.block(children.next());
                self.is_in_loop = was_in_loop;
                Statement::repeat_while(condition, body)
            }
            Rule::print => Statement::Evaluate(self.optional(children.next(), span).through("__print", Vec::new())),
            Rule::return_jump => {
                self.require_place(self.scopes.is_in_routine(), span, "`return` is outside a function");
                Statement::Return(self.optional(children.next(), span))
            }
            Rule::break_jump => {
                self.require_place(self.is_in_loop, span, "`break` is outside a loop");
                Statement::Break
            }
            Rule::continue_jump => {
                self.require_place(self.is_in_loop, span, "`continue` is outside a loop");
                Statement::Continue
            }
            _ => Statement::Evaluate(self.optional(children.next(), span)),
        };
        output.push(statement);
    }

    fn require_place(&mut self, is_in_place: bool, span: Span, message: &str) {
        if !is_in_place {
            self.diagnostics.push(Diagnostic::new(Code::MisplacedJump, span, message));
        }
    }

    fn declaration(&mut self, node: Node, output: &mut Vec<Statement>) {
        let mut children = parts(node);
        let Some(name) = children.next() else { return };
        self.names.initialising = (!self.scopes.is_top_level()).then(|| name.as_str().into());
        let value = self.optional(children.next(), self.span(&name));
        self.names.initialising = None;
        let (variable, afterwards) = self.declare(&name);
        output.push(Statement::Declare(variable, value));
        output.extend(afterwards);
    }

    fn function(&mut self, node: Node, output: &mut Vec<Statement>) {
        let Some(name) = parts(node.clone()).next() else { return };
        let span = self.span(&name);
        let (variable, afterwards) = self.declare(&name);
        let routine = self.scopes.add_routine(name.as_str(), span, false);
        self.define(routine, node);
        if self.scopes.is_top_level() {
            self.scopes.export(variable, routine);
        }
        output.push(Statement::Declare(variable, Term::Closure(routine).at(span)));
        output.extend(afterwards);
    }

    /// Reads the parameters and the body of a function.
    pub(super) fn define(&mut self, routine: Routine, node: Node) {
        let mut children = parts(node).skip(1);
        let was_in_loop = std::mem::replace(&mut self.is_in_loop, false);
        self.scopes.open_routine(routine);
        let parameters = children.next().into_iter().flat_map(parts).map(|name| self.declare(&name).0).collect();
        let body = self.statements(children.flat_map(parts));
        self.scopes.close_routine();
        self.is_in_loop = was_in_loop;
        let data = &mut self.scopes.script.routines[routine];
        (data.parameters, data.body) = (parameters, body);
    }
}
