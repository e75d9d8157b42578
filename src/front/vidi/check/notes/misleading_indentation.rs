//! `misleading-indentation`: a statement is indented as if it were part of an `if` or a loop without braces, whose body
//! is only one statement.

use super::MainFile;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::syntax::tree::{Block, Statement, StatementKind};
use crate::front::vidi::syntax::walk::Syntax;
use crate::source::Span;

pub(super) fn find(main: &MainFile) -> Vec<Diagnostic> {
    let (mut statements, mut unbraced) = (Vec::new(), Vec::new());
    for statement in main.env.scopes[main.env.modules.outer].statements {
        Syntax::Statement(statement).walk(false, &mut |node, _| {
            let Syntax::Statement(statement) = node else { return };
            statements.push(statement.span);
            let last = last_body(statement).filter(|(_, body)| !body.braced);
            unbraced.extend(last.and_then(|(keyword, body)| Some((keyword, statement.span, body.statements.first()?))));
        });
    }
    statements.sort();
    // Of nested statements that end together the innermost comes first, so that its note is the one that is kept.
    let notes = unbraced.into_iter().rev().filter_map(|(keyword, whole, body)| {
        let next = *statements.get(statements.partition_point(|it| it.start < whole.end))?;
        is_misleading(&main.env.sources.file(main.file).text, whole, body.span, next).then(|| {
            let message = format!("this is indented as if it belonged to the `{keyword}`, but it does not");
            Diagnostic::new(Code::MisleadingIndentation, next, message)
                .related(body.span, "without braces, only this does")
                .help("put `{` and `}` around the lines that belong together, or move this one to the left")
        })
    });
    notes.collect()
}

/// The body that ends the statement, and the keyword that the body belongs to.
fn last_body(statement: &Statement) -> Option<(&'static str, &Block)> {
    match &statement.kind {
        StatementKind::If { otherwise: Some(body), .. } => Some(("else", body)),
        StatementKind::If { arms, .. } => Some(("if", &arms.last()?.1)),
        StatementKind::While { body, .. } => Some(("while", body)),
        StatementKind::For(syntax) => Some(("for", &syntax.body)),
        _ => None,
    }
}

fn is_misleading(text: &str, whole: Span, body: Span, next: Span) -> bool {
    let between = &text[whole.end as usize..next.start as usize];
    let is_blank = |line: &str| line.split("//").next().is_some_and(|code| code.trim().trim_matches(';').is_empty());
    if !between.contains('\n') || !between.lines().all(is_blank) {
        return false;
    }
    let before = |span: Span| text[..span.start as usize].rsplit('\n').next().unwrap_or_default();
    let (head, indentation) = (before(whole), before(next));
    let head_indentation = &head[..head.len() - head.trim_start().len()];
    let is_deeper = indentation.starts_with(head_indentation) && indentation.len() > head.chars().count();
    // A body on the line of its head gives no indentation to compare with, so there the next line must follow at once.
    let is_in_line = match before(body) {
        own if own.trim().is_empty() => own == indentation,
        _ => between.matches('\n').count() == 1,
    };
    is_deeper && is_in_line
}
