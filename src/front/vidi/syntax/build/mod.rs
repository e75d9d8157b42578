//! Builds the syntax tree from the grammar's nodes, with an error for each node that stands for a mistake.

mod control;
mod declarations;
mod expressions;
mod literals;
mod mistakes;
mod operands;
mod statements;

use std::ops::Range;

use super::errors::Errors;
use super::mended::MendedText;
use super::nodes::{Node, Nodes};
use super::tree::{Module, Name};
use super::words::{Operators, distinct_names};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

pub fn module(mended: &MendedText, nodes: &Nodes, operators: Operators, errors: Errors) -> (Module, Vec<Diagnostic>) {
    let mut builder =
        Builder { mended, errors, imports: Vec::new(), prefix_depth: 0, operator_is_shadowed: operators.is_shadowed };
    let statements = builder.statements(nodes.roots(), false);
    let distinct_names = if mended.text().is_ascii() { Vec::new() } else { distinct_names(nodes) };
    (
        Module { statements, distinct_names, imports: builder.imports, operator_words: operators.words },
        builder.errors.into_sorted(),
    )
}

struct Builder<'a> {
    mended: &'a MendedText<'a>,
    errors: Errors<'a>,
    imports: Vec<Name>,
    /// How many prefix operators enclose the operand being built. The grammar lists them flat.
    prefix_depth: usize,
    operator_is_shadowed: bool,
}

impl Builder<'_> {
    fn span(&self, node: Node) -> Span {
        self.mended.span(node.range())
    }

    fn name(&self, node: Node) -> Name {
        Name { text: node.text().into(), span: self.span(node) }
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::Syntax, self.mended.span(range), message)
    }
}
