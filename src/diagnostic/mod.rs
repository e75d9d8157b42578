//! Errors, warnings and notes about a program, and how they are shown.

mod code;
mod excerpt;
#[cfg(feature = "cli")]
mod frame;
#[cfg(feature = "cli")]
mod render;
mod report;

pub use code::{Code, Severity};
pub use excerpt::Excerpt;
#[cfg(feature = "cli")]
pub use excerpt::printable;
#[cfg(feature = "cli")]
pub use render::{json_line, render_all, render_place};
pub use report::Report;

use crate::source::Span;

/// One error, warning or note. Each stage of the compiler words its own diagnostics, beside the rule that it enforces.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub code: Code,
    /// One line without a full stop, about the user's code.
    pub message: String,
    /// The place at fault. Its text may be empty.
    pub primary: Label,
    /// Other places that explain it, such as the declaration that set the expectation.
    pub related: Vec<Label>,
    /// What to try.
    pub help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        let primary = Label { span, text: String::new() };
        Self { code, message: message.into(), primary, related: Vec::new(), help: None }
    }

    /// Says what is at the primary place.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push(Label { span, text: text.into() });
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    /// The primary label, then the related ones.
    fn labels(&self) -> impl Iterator<Item = &Label> {
        std::iter::once(&self.primary).chain(&self.related)
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}

/// A count with its noun: `1 argument`, `2 arguments`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
