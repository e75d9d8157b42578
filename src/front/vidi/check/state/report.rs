//! Collects the checker's diagnostics, without duplicates, and hands them over in source order.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Sources, Span};

#[derive(Clone, Default)]
pub struct Report {
    /// Only this file gets warnings and notes.
    main: FileId,
    diagnostics: Vec<Diagnostic>,
    /// The diagnostics so far, by code and span. Generic code is checked for each specialisation, but is blamed only
    /// once.
    seen: FxHashSet<(Code, Span)>,
    /// Files with text that did not parse. What that text used or did is unknown, so nothing is said about
    /// unused names or missing results there.
    pub incomplete: FxHashSet<FileId>,
    faulty_lines: FxHashSet<(FileId, u32)>,
    /// Whether warnings are dropped, as they are while the checker builds code that the user did not write.
    pub is_quiet: bool,
    /// Whether there is an error among the diagnostics that have not been taken yet.
    pub has_errors: bool,
}

impl Report {
    pub fn start(&mut self, main: FileId) {
        self.main = main;
    }

    pub fn is_main(&self, file: FileId) -> bool {
        file == self.main
    }

    /// What the parser left over after an error is rarely a statement, and saying so would only be noise.
    pub fn has_syntax_error_on_line(&self, sources: &Sources, span: Span) -> bool {
        self.faulty_lines.contains(&(span.file, sources.position(span).line))
    }

    pub fn push_from_parser(&mut self, diagnostic: Diagnostic, sources: &Sources) {
        let span = diagnostic.primary.span;
        if diagnostic.is_error() {
            self.incomplete.insert(span.file);
            self.faulty_lines.insert((span.file, sources.position(span).line));
        }
        self.push(diagnostic);
    }

    pub fn has(&self, code: Code, span: Span) -> bool {
        self.seen.contains(&(code, span))
    }

    pub fn count(&self) -> usize {
        self.diagnostics.len()
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        let span = diagnostic.primary.span;
        self.has_errors |= diagnostic.is_error();
        if (diagnostic.is_error() || (self.is_main(span.file) && !self.is_quiet))
            && self.seen.insert((diagnostic.code, span))
        {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Adds `help` to each diagnostic after the first `count` that starts inside `region` and has no help of its own.
    pub fn advise(&mut self, count: usize, region: Span, help: &str) {
        let is_inside = |span: Span| span.file == region.file && region.range().contains(&span.range().start);
        for diagnostic in self.diagnostics.iter_mut().skip(count).filter(|it| is_inside(it.primary.span)) {
            diagnostic.help.get_or_insert_with(|| help.to_owned());
        }
    }

    /// Rewrites the help of each diagnostic after the first `count`, for a caller that knows more about their cause.
    pub fn change_help(&mut self, count: usize, change: impl Fn(Option<String>) -> Option<String>) {
        self.diagnostics.iter_mut().skip(count).for_each(|it| it.help = change(it.help.take()));
    }

    pub fn take(&mut self) -> Vec<Diagnostic> {
        self.has_errors = false;
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
        std::mem::take(&mut self.diagnostics)
    }
}

/// The source of a span, if it can be quoted in a sentence. Past 40 bytes or one line it would swamp the message, so it
/// becomes an ellipsis.
pub fn quote(sources: &Sources, span: Span) -> &str {
    Some(sources.text(span)).filter(|text| text.len() <= 40 && !text.contains('\n')).unwrap_or("…")
}
