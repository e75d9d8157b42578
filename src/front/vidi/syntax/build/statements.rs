//! Builds blocks, simple statements and imports.

use super::Builder;
use super::expressions::Place;
use crate::front::vidi::syntax::nodes::{Node, Rule, Siblings};
use crate::front::vidi::syntax::tokens::{TokenKind, Tokens};
use crate::front::vidi::syntax::tree::*;

impl Builder<'_> {
    pub(super) fn statements(&mut self, nodes: Siblings, allows_commas: bool) -> Vec<Statement> {
        let mut statements = Vec::with_capacity(nodes.clone().count());
        for node in nodes {
            match node.rule() {
                Rule::comma if allows_commas => {}
                Rule::comma => self.unexpected(node, "statements and the fields of a named class need no separator"),
                Rule::unclosed => self.missing(node, "`}`", ""),
                _ => statements.push(self.statement(node)),
            }
        }
        statements
    }

    pub(super) fn block(&mut self, node: Node) -> Block {
        Block { statements: self.statements(node.children(), false), span: self.span(node), braced: true }
    }

    pub(super) fn statement(&mut self, node: Node) -> Statement {
        let mut parts = node.children();
        let kind = match node.rule() {
            Rule::simple_statement => self.simple_statement(parts),
            Rule::declaration | Rule::inferred => self.declaration(node, Modifiers::default()),
            Rule::modified => self.modified(parts),
            Rule::operator_declaration => self.operator_declaration(node),
            Rule::block => StatementKind::Block(self.block(node)),
            Rule::finalizer => StatementKind::Finalizer(self.block(parts.required())),
            Rule::if_statement => self.if_statement(parts),
            Rule::while_statement => self.while_statement(parts),
            Rule::repeat_statement => self.repeat_statement(node),
            Rule::for_statement => self.for_statement(parts),
            Rule::when_statement => self.when_statement(parts),
            Rule::try_statement => self.try_statement(node),
            Rule::return_statement => StatementKind::Return(parts.next().map(|value| self.value(value))),
            Rule::break_statement => StatementKind::Break,
            Rule::continue_statement => StatementKind::Continue,
            Rule::with_statement => StatementKind::With(parts.filter_map(|import| self.import(import)).collect()),
            Rule::foreign_increment => {
                self.foreign_step(node.range().start);
                StatementKind::Error { declared: Vec::new() }
            }
            _ => {
                self.unexpected(node, "");
                StatementKind::Error { declared: self.seemingly_declared(node) }
            }
        };
        Statement { kind, span: self.span(node) }
    }

    /// The words before a `:` in text that did not parse.
    fn seemingly_declared(&self, node: Node) -> Vec<Name> {
        let (text, start) = (node.text(), node.range().start);
        let words = Tokens::new(text).filter(|token| token.kind == TokenKind::Word).map(|token| token.range);
        let is_declared = |rest: &str| rest.starts_with(':') && !rest.starts_with(":=");
        words
            .filter(|word| is_declared(text[word.end..].trim_start()))
            .map(|word| Name { span: self.mended.span(start + word.start..start + word.end), text: text[word].into() })
            .collect()
    }

    fn simple_statement(&mut self, mut parts: Siblings) -> StatementKind {
        let target = self.value(parts.required());
        let Some(symbol) = parts.next() else { return StatementKind::Expression(target) };
        let operator = match symbol.text() {
            "+=" => Some(BinaryOperator::Add),
            "-=" => Some(BinaryOperator::Subtract),
            "*=" => Some(BinaryOperator::Multiply),
            "/=" => Some(BinaryOperator::Divide),
            _ => None,
        };
        StatementKind::Assignment(Box::new(Assignment { target, operator, value: self.value(parts.required()) }))
    }

    fn operator_declaration(&mut self, node: Node) -> StatementKind {
        let mut parts = node.children();
        let symbol_node = parts.required();
        let symbol = self.name(symbol_node);
        let value = self.expression(parts.required(), Place::Value);
        if !self.operator_is_shadowed || symbol_node.rule() != Rule::word {
            return StatementKind::Operator { symbol, routine: Box::new(value) };
        }
        let range = node.range().start..symbol_node.range().start - 1;
        let (text, span) = (self.mended.text()[range.clone()].into(), self.mended.span(range));
        let owner = Box::new(Expression { kind: ExpressionKind::Name(Name { text, span }), span });
        let span = span.to(symbol.span);
        let member = Suffix { span: symbol.span, kind: SuffixKind::Member(symbol) };
        let target = Expression { kind: ExpressionKind::Postfix(owner, vec![member]), span };
        StatementKind::Assignment(Box::new(Assignment { target, operator: None, value }))
    }

    fn import(&mut self, node: Node) -> Option<Import> {
        if node.rule() == Rule::missing {
            self.missing(node, "the name of a module", "write `with Shapes`, or `with \"Folder/File name\"`");
            return None;
        }
        let mut parts = node.children();
        let alias = parts.accept(Rule::alias).map(|alias| self.name(alias));
        let first = parts.required();
        let mut module = self.name(first);
        if first.rule() == Rule::text {
            module.text = first.text()[1..first.text().len() - 1].into();
        }
        let mut members = Vec::new();
        for part in parts {
            match part.rule() {
                Rule::word => members.push(self.name(part)),
                _ => self.missing(part, "the name of a member", "`with Shapes` alone imports all of them"),
            }
        }
        let after = &self.mended.text()[node.range().end..];
        if after.starts_with(['\\', '/']) && !after.starts_with("//") && !after.starts_with("/*") {
            let error = self.error(node.range(), "a module in another folder needs quotes around its path");
            self.errors.add_first_on_line(error.help("write `with \"Folder/Module\"`"));
            return None;
        }
        self.imports.push(module.clone());
        Some(Import { alias, module, members })
    }
}
