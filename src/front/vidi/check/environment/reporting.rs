//! Records diagnostics, and ties those in generic or library code to the use that led there.

use super::Environment;
use crate::diagnostic::Diagnostic;
use crate::front::vidi::check::state::report;
use crate::front::vidi::model::{Term, TypeId};
use crate::source::Span;

impl Environment<'_> {
    /// Records a diagnostic. An error in generic or library code is tied to the use in the program that led there.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let scope = &self.scopes[self.here.scope];
        let diagnostic = match scope.origin {
            Some(_) if diagnostic.code.depends_on_types() => return,
            Some(origin) if diagnostic.is_error() && self.library.holds(diagnostic.primary.span) => {
                let routine = self.model.routine_name(scope.routine);
                Diagnostic::new(diagnostic.code, origin, format!("{routine} cannot be used here"))
                    .label(diagnostic.message)
            }
            Some(origin) if diagnostic.is_error() && origin != diagnostic.primary.span => {
                diagnostic.related(origin, "with the types given here")
            }
            _ => diagnostic,
        };
        self.report.push(diagnostic);
    }

    /// Reports an error, and gives the error term that takes the place of the faulty expression.
    pub fn fail(&mut self, diagnostic: Diagnostic) -> Term {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        Term::error(span)
    }

    /// Adds a label at a declaration to the diagnostic, unless the declaration is one that the user cannot open.
    pub fn citing(&self, diagnostic: Diagnostic, declared: Span, text: impl Into<String>) -> Diagnostic {
        let is_shown =
            declared != Span::default() && declared != diagnostic.primary.span && !self.library.holds(declared);
        if is_shown { diagnostic.related(declared, text) } else { diagnostic }
    }

    /// Adds a label at the term's variable if that was declared in another case, since it may then hide the name that
    /// was meant.
    pub fn citing_other_spelling(&self, diagnostic: Diagnostic, term: &Term) -> Diagnostic {
        let written = self.sources.text(term.span);
        match term.as_variable().map(|variable| &self.model.variables[variable]) {
            Some(variable) if variable.name != written && self.scopes.spells(written, &variable.name) => {
                self.citing(diagnostic, variable.span, format!("names ignore case, so {written} means this"))
            }
            _ => diagnostic,
        }
    }

    pub fn type_name(&self, ty: TypeId) -> String {
        self.model.type_name(ty)
    }

    /// The source of a span, if it is short enough to quote in a sentence.
    pub fn quote(&self, span: Span) -> &str {
        report::quote(&self.sources, span)
    }
}
