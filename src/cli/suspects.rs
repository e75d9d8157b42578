//! Shows the warnings and notes that may explain an uncaught exception: those on a line of its call stack, and those on
//! the head of a loop around such a line.
//!
//! The program is checked again to find them, so that a run without an exception does not pay for them.

use std::ops::RangeInclusive;
use std::path::Path;

use super::report;
use crate::diagnostic::{Diagnostic, render_all};
use crate::engine::Input;
use crate::front::vidi::syntax::tree::StatementKind;
use crate::front::vidi::syntax::walk::Syntax;
use crate::front::{Goal, on_deep_stack, vidi};
use crate::source::{FileId, SourceFile, Span};
use crate::{Engine, Error};

/// More would push the exception itself off the screen.
const MOST_SHOWN: usize = 3;

/// `path` is the file that the program was read from, if there is one.
pub fn show(engine: &Engine, error: &Error, path: Option<&Path>) {
    if error.call_stack().is_empty() {
        return;
    }
    let main = error.0.sources.file(FileId::default());
    let input = Input { name: main.name.clone(), text: main.text.clone(), path };
    let Ok((compiled, sources)) = engine.translate(input, Goal::LastDiagnostics) else { return };
    // There is an error only if a module has changed since the program started.
    if compiled.diagnostics.is_empty() || compiled.diagnostics.iter().any(Diagnostic::is_error) {
        return;
    }
    let places = error.call_stack().iter().map(|frame| &frame.location).filter(|place| place.file == main.name);
    let lines: Vec<_> = places.map(|place| place.line).collect();
    let heads = on_deep_stack(|| heads_of_loops_around(main, &lines)).unwrap_or_default();
    let is_suspect = |diagnostic: &Diagnostic| {
        let labels = [&diagnostic.primary].into_iter().chain(&diagnostic.related);
        let mut own = labels.filter(|it| it.span.file == FileId::default()).map(|it| sources.position(it.span).line);
        own.any(|line| lines.contains(&line) || heads.iter().any(|head| head.contains(&line)))
    };
    let suspects: Vec<_> = compiled.diagnostics.into_iter().filter(is_suspect).take(MOST_SHOWN).collect();
    if !suspects.is_empty() {
        report::note(&format!("\nThis may be the cause:\n{}", render_all(&suspects, &sources, report::has_colour())));
    }
}

/// The lines of the range or the condition of each loop that holds one of `lines`.
fn heads_of_loops_around(file: &SourceFile, lines: &[u32]) -> Vec<RangeInclusive<u32>> {
    let lines_of = |span: Span| file.position(span.start).line..=file.position(span.end).line;
    let mut heads = Vec::new();
    for statement in &vidi::syntax::parse(FileId::default(), &file.text, &[]).0.statements {
        Syntax::Statement(statement).walk(false, &mut |node, _| {
            let Syntax::Statement(statement) = node else { return };
            let head = match &statement.kind {
                StatementKind::For(syntax) => syntax.source.span,
                StatementKind::While { condition, .. } | StatementKind::Repeat { until: condition, .. } => {
                    condition.span
                }
                _ => return,
            };
            let whole = lines_of(statement.span);
            heads.extend(lines.iter().any(|line| whole.contains(line)).then(|| lines_of(head)));
        });
    }
    heads
}
