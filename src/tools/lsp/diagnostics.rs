//! Errors, warnings and notes: which documents need them anew, and how an editor is told.

use indexmap::IndexSet;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString, PublishDiagnosticsParams,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, Round};
use super::documents::{Document, Documents};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::front::vidi::check::Entity;
use crate::source::{FileId, Span};

/// More would only slow the editor down.
const MOST_DIAGNOSTICS: usize = 1000;

/// Documents are known by their identities here.
#[derive(Default)]
pub struct Backlog {
    /// The most urgent is last.
    waiting: IndexSet<String>,
    /// The files that each document led to when it was last checked. None if one was missing, which any file may be.
    imports: FxHashMap<String, Option<Vec<String>>>,
}

impl Backlog {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn changed(&mut self, Document { identity, .. }: &Document) {
        let importers = self.imports.iter().filter(|(_, files)| files.as_ref().is_none_or(|it| it.contains(identity)));
        self.waiting.extend(importers.map(|(importer, _)| importer.clone()));
        self.waiting.shift_remove(identity);
        self.waiting.insert(identity.clone());
    }

    /// Anything on disk may have changed.
    pub fn renew(&mut self, documents: &Documents) {
        self.imports.clear();
        self.waiting.extend(documents.all().map(|document| document.identity.clone()));
    }

    pub fn next<'a>(&mut self, documents: &'a Documents) -> Option<&'a Document> {
        documents.with_identity(&self.waiting.pop()?)
    }

    pub fn diagnose(&mut self, document: &Document, round: &mut Round) -> PublishDiagnosticsParams {
        let analysis = round.analysis(&document.name);
        let is_whole = analysis.diagnostics.iter().all(|diagnostic| diagnostic.code != Code::ModuleNotFound);
        let files = is_whole.then(|| analysis.identities.values().cloned().collect());
        self.imports.insert(document.identity.clone(), files);

        let mut faulty_modules = FxHashSet::default();
        let shown = analysis.diagnostics.iter().filter_map(|it| in_main_file(analysis, it, &mut faulty_modules));
        let mut shown: Vec<_> = shown.collect();
        shown.sort_by_key(|diagnostic| diagnostic.code.severity());
        let diagnostics = shown.into_iter().take(MOST_DIAGNOSTICS).map(|it| translate(analysis, it)).collect();
        PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, Some(document.version))
    }
}

/// An error in another file is shown at the use that caused it. Failing that, the first in each module is shown at
/// the `with` that leads there.
fn in_main_file(analysis: &Analysis, diagnostic: &Diagnostic, faulty: &mut FxHashSet<FileId>) -> Option<Diagnostic> {
    let span = diagnostic.primary.span;
    if span.file == analysis.main {
        return Some(diagnostic.clone());
    }
    let cause = diagnostic.related.iter().map(|label| label.span).find(|span| span.file == analysis.main);
    let place = cause.or_else(|| faulty.insert(span.file).then(|| import_of(analysis, span.file)))?;
    let name = analysis.name(span.file).rsplit(['/', '\\']).next().unwrap_or_default();
    let message = format!("in {name}:{}: {}", analysis.env.sources.position(span).line, diagnostic.message);
    Some(Diagnostic::new(diagnostic.code, place, message).related(span, diagnostic.message.clone()))
}

/// Files are numbered as they are loaded, depth first, so a module was reached through the last import before it.
fn import_of(analysis: &Analysis, file: FileId) -> Span {
    let own = analysis.occurrences.iter().filter(|it| it.span.file == analysis.main);
    let modules = own.filter(|it| matches!(it.entity, Entity::Type(_)) && it.declared.end == 0);
    let earlier = modules.filter(|it| it.declared.file != analysis.main && it.declared.file <= file);
    earlier.rev().max_by_key(|it| it.declared.file).map_or(Span::new(analysis.main, 0..0), |it| it.span)
}

fn translate(analysis: &mut Analysis, diagnostic: Diagnostic) -> lsp_types::Diagnostic {
    let severity = match diagnostic.code.severity() {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Note => DiagnosticSeverity::INFORMATION,
    };
    let Diagnostic { code, message, primary, related, help } = diagnostic;
    let lines = [message, primary.text].into_iter().chain(help.map(|help| format!("help: {help}")));
    let related = related.into_iter().filter_map(|label| {
        Some(DiagnosticRelatedInformation { location: analysis.location(label.span)?, message: label.text })
    });
    lsp_types::Diagnostic {
        related_information: Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty()),
        range: analysis.range(primary.span),
        severity: Some(severity),
        code: Some(NumberOrString::String(code.name().to_owned())),
        source: Some("vidi".to_owned()),
        message: lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"),
        tags: code.marks_unneeded_code().then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}
