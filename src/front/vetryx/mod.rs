//! The front end of Vetryx, a small dynamically typed language by avazquezcode.

mod expressions;
mod library;
mod names;
mod statements;

use pest::Parser;
use pest::error::{Error, ErrorVariant};
use pest::iterators::Pair;
use rustc_hash::FxHashSet;

use self::names::Names;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::scopes::Scopes;
use crate::front::dynamic::tree::{Expression, Statement};
use crate::front::dynamic::{self, Dialect};
use crate::front::nesting::{self, Lexicon};
use crate::front::{Compiled, Request, wording};
use crate::source::{FileId, Sources, Span};

#[derive(pest_derive::Parser)]
#[grammar = "src/front/vetryx/grammar.pest"]
struct Grammar;

type Node<'t> = Pair<'t, Rule>;

const DIALECT: Dialect =
    Dialect { has_integers: false, counts_arguments: true, logic_gives_operand: true, class_names: &[] };

const LEXICON: Lexicon =
    Lexicon { comments: &[("#", "\n"), ("\"", "\"")], quotes: &[], opening_words: &[], closing_words: &[] };

pub fn compile(request: &Request, sources: &mut Sources) -> Compiled {
    let source = sources.file(request.file).clone();
    let program = match parse(request.file, &source.text) {
        Ok(program) => program,
        Err(error) => return Compiled { program: None, diagnostics: vec![error] },
    };
    let mut scopes = Scopes::new("top level", Span::new(request.file, 0..0));
    library::load(&mut scopes, sources);
    let purpose = if request.wants_program() { Purpose::Run } else { Purpose::Check };
    dynamic::compile(request, &DIALECT, scopes, |scopes| Reader::new(scopes, request.file, purpose).program(program))
}

fn parse(file: FileId, text: &str) -> Result<Vec<Node<'_>>, Diagnostic> {
    nesting::check(file, text, &LEXICON)?;
    let program = Grammar::parse(Rule::program, text).map_err(|error| word(file, text, &error));
    Ok(program?.flat_map(parts).collect())
}

fn word(file: FileId, text: &str, error: &Error<Rule>) -> Diagnostic {
    let expects =
        |rule| matches!(&error.variant, ErrorVariant::ParsingError { positives, .. } if positives.contains(&rule));
    if let Some(quote) = text.rfind('"').filter(|_| expects(Rule::close_quote)) {
        return Diagnostic::new(Code::Syntax, Span::new(file, quote..quote + 1), "this string has no closing quote");
    }
    // Where a statement could start, nearly anything could, so a list of what was expected would not help.
    let is_between_statements = expects(Rule::close_brace) || expects(Rule::EOI);
    wording::from_pest(file, text, error, |rule| {
        describe(rule).filter(|_| !is_between_statements || rule == Rule::close_brace)
    })
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::expression | Rule::operand | Rule::arm | Rule::number | Rule::prefix => "a value",
        Rule::name => "a name",
        Rule::terminator => "`;`",
        Rule::block => "`{`",
        Rule::parameters => "`(`",
        Rule::close_brace => "`}`",
        Rule::close_parenthesis => "`)`",
        _ => return None,
    })
}

/// The children of a node, without the punctuation that is a rule only so that errors can name it.
fn parts(node: Node<'_>) -> impl DoubleEndedIterator<Item = Node<'_>> {
    let is_punctuation = |rule| {
        matches!(rule, Rule::terminator | Rule::close_brace | Rule::close_parenthesis | Rule::close_quote | Rule::EOI)
    };
    node.into_inner().filter(move |part| !is_punctuation(part.as_rule()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Library,
    Run,
    /// A name that nothing declares fails only when it is reached, but a check reports it at once.
    Check,
}

/// Turns parsed text into the shared tree.
struct Reader<'a> {
    scopes: &'a mut Scopes,
    file: FileId,
    /// Where in the file the text behind the nodes starts.
    offset: usize,
    purpose: Purpose,
    names: Names,
    is_in_loop: bool,
    diagnostics: Vec<Diagnostic>,
}

impl ReadTree for Reader<'_> {
    type Rule = Rule;

    const ARM: Rule = Rule::arm;

    fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
        parts(node)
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
    fn new(scopes: &'a mut Scopes, file: FileId, purpose: Purpose) -> Self {
        Self { scopes, file, offset: 0, purpose, names: Names::default(), is_in_loop: false, diagnostics: Vec::new() }
    }

    fn program(mut self, nodes: Vec<Node>) -> Vec<Diagnostic> {
        let declarations = nodes
            .iter()
            .filter(|node| matches!(node.as_rule(), Rule::function | Rule::declaration | Rule::short_declaration));
        let globals: FxHashSet<_> = declarations.map(|node| first_name(node).into()).collect();
        self.names = Names::new(globals);
        let body = self.statements(nodes.into_iter());
        let main = self.scopes.script.main;
        self.scopes.script.routines[main].body = self.names.into_preamble().chain(body).collect();
        self.diagnostics
    }
}

/// The name that a declaration starts with.
fn first_name<'t>(node: &Node<'t>) -> &'t str {
    node.clone().into_inner().next().map_or("", |name| name.as_str())
}
