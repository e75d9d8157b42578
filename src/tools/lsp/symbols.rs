//! The outline of a file: its declarations, but for the variables of routines and blocks.

use lsp_types::{DocumentSymbol, SymbolKind};

use super::analysis::Analysis;
use crate::front::vidi::check::editor;
use crate::front::vidi::syntax::tree::{Block, Head, Name, Statement, StatementKind};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
enum Container {
    Module,
    Class,
    Code,
}

pub fn outline(analysis: &mut Analysis) -> Vec<DocumentSymbol> {
    declarations(analysis, editor::top_level(&analysis.env), Container::Module)
}

fn declarations(analysis: &mut Analysis, statements: &[Statement], container: Container) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    for Statement { kind, span } in statements {
        match kind {
            StatementKind::Variables(variables) if container != Container::Code => {
                let kind = match container {
                    _ if variables.modifiers.is_final => SymbolKind::CONSTANT,
                    Container::Class => SymbolKind::FIELD,
                    _ => SymbolKind::VARIABLE,
                };
                let detail = variables.ty.as_ref().and_then(|ty| one_line(analysis, ty.span));
                for name in &variables.names {
                    symbols.push(DocumentSymbol { detail: detail.clone(), ..symbol(analysis, name, kind, *span) });
                }
            }
            StatementKind::Routine(routine) => {
                let is_method = container == Container::Class || !routine.head.extends.is_empty();
                let kind = if is_method { SymbolKind::METHOD } else { SymbolKind::FUNCTION };
                symbols.push(with_body(analysis, &routine.head, &routine.body, kind, *span));
            }
            StatementKind::Class(class) => {
                symbols.push(with_body(analysis, &class.head, &class.body, SymbolKind::CLASS, *span));
            }
            StatementKind::Enumeration(enumeration) => {
                let items = enumeration.items.iter().map(|it| symbol(analysis, it, SymbolKind::ENUM_MEMBER, it.span));
                let children = Some(items.collect());
                symbols.push(DocumentSymbol {
                    children,
                    ..symbol(analysis, &enumeration.head.name, SymbolKind::ENUM, *span)
                });
            }
            StatementKind::Block(block) => symbols.extend(declarations(analysis, &block.statements, Container::Code)),
            _ => {}
        }
    }
    symbols.retain(|symbol| !symbol.name.is_empty());
    symbols
}

fn with_body(analysis: &mut Analysis, head: &Head, body: &Block, kind: SymbolKind, span: Span) -> DocumentSymbol {
    let container = if kind == SymbolKind::CLASS { Container::Class } else { Container::Code };
    DocumentSymbol {
        name: head.extends.iter().chain([&head.name]).map(|name| name.text.as_str()).collect::<Vec<_>>().join("."),
        detail: one_line(analysis, Span { start: head.name.span.end, end: body.span.start, ..span }),
        children: Some(declarations(analysis, &body.statements, container)).filter(|children| !children.is_empty()),
        ..symbol(analysis, &head.name, kind, span)
    }
}

#[expect(deprecated, reason = "the struct has no default, so its deprecated field must be named")]
fn symbol(analysis: &mut Analysis, name: &Name, kind: SymbolKind, whole: Span) -> DocumentSymbol {
    DocumentSymbol {
        name: name.text.to_string(),
        kind,
        range: analysis.range(whole.to(name.span)),
        selection_range: analysis.range(name.span),
        detail: None,
        children: None,
        tags: None,
        deprecated: None,
    }
}

fn one_line(analysis: &Analysis, span: Span) -> Option<String> {
    let words: Vec<_> = analysis.text().get(span.range())?.split_whitespace().collect();
    (!words.is_empty()).then(|| words.join(" "))
}
