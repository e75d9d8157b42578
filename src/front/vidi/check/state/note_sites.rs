//! What the notes need to know about the source, and the typed tree does not keep.

use rustc_hash::FxHashSet;

use super::scopes::ScopeId;
use crate::source::Span;

/// The places that the checker passes and that may get a note. Nothing is recorded unless notes are wanted.
#[derive(Clone, Default)]
pub struct NoteSites {
    pub is_enabled: bool,
    /// The text literals without a `$` that hold a backslash or a brace, each with its scope.
    pub literals: Vec<(Span, ScopeId)>,
    /// The right sides of the divisions of two integers.
    pub divisors: FxHashSet<Span>,
    pub respellings: Vec<Respelling>,
}

/// A use of a name that is spelt in another case than the declaration that it refers to.
#[derive(Clone, Copy)]
pub struct Respelling {
    pub span: Span,
    pub scope: ScopeId,
    pub declared: Span,
}

impl NoteSites {
    pub fn record_literal(&mut self, text: &str, span: Span, scope: ScopeId) {
        if self.is_enabled && text.contains(['\\', '{']) {
            self.literals.push((span, scope));
        }
    }

    pub fn record_divisor(&mut self, span: Span) {
        if self.is_enabled {
            self.divisors.insert(span);
        }
    }
}
