//! A diagnostic that carries its source lines, for a host to show through miette.

use std::fmt::Display;

use miette::{LabeledSpan, SourceCode};

use super::excerpt::Excerpt;
use super::{Diagnostic, Severity};
use crate::source::Sources;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", diagnostic.message)]
pub struct Report {
    diagnostic: Diagnostic,
    excerpt: Excerpt,
}

impl Report {
    pub fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        Self { diagnostic: diagnostic.clone(), excerpt: Excerpt::new(sources, diagnostic.labels()) }
    }
}

impl miette::Diagnostic for Report {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.diagnostic.code.name()))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.diagnostic.code.severity() {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            Severity::Note => miette::Severity::Advice,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.diagnostic.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpt)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.excerpt.pieces.iter().flat_map(|piece| piece.labels.iter().cloned())))
    }
}
