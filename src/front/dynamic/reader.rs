//! The constructs that the dynamic languages read alike from their grammars.

use pest::RuleType;
use pest::iterators::Pair;

use super::scopes::Scopes;
use super::tree::{Expression, Statement, Term};
use crate::source::{FileId, Span};

/// A front end's reader, which turns pest's nodes into the shared tree.
pub trait ReadTree {
    type Rule: RuleType;

    /// The rule for one arm of an `if`, whose parts are a condition and a block.
    const ARM: Self::Rule;

    /// The children of a node, without punctuation.
    fn parts(node: Pair<'_, Self::Rule>) -> impl Iterator<Item = Pair<'_, Self::Rule>>;

    fn scopes(&mut self) -> &mut Scopes;

    /// The file, and the offset in it, at which the parsed text starts.
    fn origin(&self) -> (FileId, usize);

    fn read_expression(&mut self, node: Pair<Self::Rule>) -> Expression;

    fn read_statements<'t>(&mut self, nodes: impl Iterator<Item = Pair<'t, Self::Rule>>) -> Vec<Statement>;

    /// The place of a node in its file, without any white space that the node ends with.
    fn span(&self, node: &Pair<Self::Rule>) -> Span {
        let (file, offset) = self.origin();
        let start = offset + node.as_span().start();
        Span::new(file, start..start + node.as_str().trim_end().len())
    }

    /// Reads an expression, or gives a nil at `span` if there is none.
    fn optional(&mut self, node: Option<Pair<Self::Rule>>, span: Span) -> Expression {
        node.map_or(Term::Nil.at(span), |node| self.read_expression(node))
    }

    /// Reads the statements of a block in a scope of their own.
    fn block(&mut self, node: Option<Pair<Self::Rule>>) -> Vec<Statement> {
        self.scopes().open_block();
        let statements = self.read_statements(node.into_iter().flat_map(Self::parts));
        self.scopes().close_block();
        statements
    }

    /// Reads an `if` with all its arms and its `else` block.
    fn conditional(&mut self, node: Pair<Self::Rule>) -> Statement {
        let (mut arms, mut otherwise) = (Vec::new(), Vec::new());
        for child in Self::parts(node) {
            if child.as_rule() == Self::ARM {
                let span = self.span(&child);
                let mut children = Self::parts(child);
                arms.push((self.optional(children.next(), span), self.block(children.next())));
            } else {
                otherwise = self.block(Some(child));
            }
        }
        Statement::If(arms, otherwise)
    }
}
