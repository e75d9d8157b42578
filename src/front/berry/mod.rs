//! The front end of Berry, a dynamically typed language for small devices, by Guan Wenliang and its contributors.

mod assignments;
mod classes;
mod expressions;
mod library;
mod literals;
mod loops;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use self::syntax::{Node, Rule};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::scopes::Scopes;
use crate::front::dynamic::tree::{Blueprint, Expression, HIDDEN, Statement, Term, Variable};
use crate::front::dynamic::{self, Dialect};
use crate::front::{Compiled, Request};
use crate::ir::ClassId;
use crate::source::{FileId, Sources, Span};

const DIALECT: Dialect = Dialect {
    has_integers: true,
    counts_arguments: false,
    logic_gives_operand: false,
    class_names: &[
        (ClassId::SOMETHINGS, "list"),
        (ClassId::STACK_OVERFLOW, "runtime_error"),
        (ClassId::OVERFLOW, "value_error"),
        (ClassId::INDEX_OUT_OF_RANGE, "index_error"),
        (ClassId::FILE_ERROR, "io_error"),
        (ClassId::HOST_ERROR, "host_error"),
    ],
};

pub fn compile(request: &Request, sources: &mut Sources) -> Compiled {
    let source = sources.file(request.file).clone();
    let nodes = match syntax::parse(Rule::program, request.file, &source.text) {
        Ok(nodes) => nodes,
        Err(error) => return Compiled { program: None, diagnostics: vec![error] },
    };
    let mut scopes = Scopes::new("main", Span::new(request.file, 0..0));
    let mut body = library::load(&nodes, &mut scopes, sources);
    dynamic::compile(request, &DIALECT, scopes, |scopes| {
        let mut reader = Reader::new(scopes, request.file, false);
        body.extend(reader.statements(nodes.into_iter()));
        let main = reader.scopes.script.main;
        reader.scopes.script.routines[main].body = body;
        reader.diagnostics
    })
}

/// Turns parsed text into the shared tree.
struct Reader<'a> {
    scopes: &'a mut Scopes,
    file: FileId,
    /// Where in the file the text behind the nodes starts, which is not 0 inside an f-string.
    offset: usize,
    is_library: bool,
    is_in_loop: bool,
    /// The class whose method or static member is being read.
    class: Option<Blueprint>,
    /// The class or module that each variable was last given by a declaration or an import.
    blueprints: FxHashMap<Variable, Blueprint>,
    /// The declarations that `:=` needs before the statement being read.
    hoisted: Vec<Statement>,
    diagnostics: Vec<Diagnostic>,
}

impl ReadTree for Reader<'_> {
    type Rule = Rule;

    const ARM: Rule = Rule::arm;

    fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
        syntax::parts(node)
    }

    fn scopes(&mut self) -> &mut Scopes {
        self.scopes
    }

    fn origin(&self) -> (FileId, usize) {
        (self.file, self.offset)
    }

    fn read_expression(&mut self, node: Node) -> Expression {
        self.expression(node)
    }

    fn read_statements<'t>(&mut self, nodes: impl Iterator<Item = Node<'t>>) -> Vec<Statement> {
        self.statements(nodes)
    }
}

impl<'a> Reader<'a> {
    fn new(scopes: &'a mut Scopes, file: FileId, is_library: bool) -> Self {
        Self {
            scopes,
            file,
            offset: 0,
            is_library,
            is_in_loop: false,
            class: None,
            blueprints: FxHashMap::default(),
            hoisted: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    /// Reports an error, and gives something to stand in for the faulty expression.
    fn report(&mut self, error: Diagnostic) -> Expression {
        let span = error.primary.span;
        self.diagnostics.push(error);
        Term::Nil.at(span)
    }

    fn unsupported(&mut self, span: Span, construct: &str) -> Expression {
        self.report(Diagnostic::new(Code::Unsupported, span, format!("{construct} is not supported")))
    }

    fn member_name(&self, node: &Node) -> SmolStr {
        if self.is_library { library_member_name(node.as_str()) } else { node.as_str().into() }
    }
}

/// A member that the library starts with two underscores gets a name that no program can spell.
fn library_member_name(name: &str) -> SmolStr {
    name.strip_prefix("__").map_or_else(|| name.into(), hidden)
}

fn hidden(name: &str) -> SmolStr {
    smol_str::format_smolstr!("{HIDDEN}{name}")
}
