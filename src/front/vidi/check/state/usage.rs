//! Finds the declarations that nothing uses.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Sources, Span};

/// The declarations that have a use, and those that should get one. A declaration is identified by the span of its
/// name, which all the specialisations of a generic share.
#[derive(Clone, Default)]
pub struct Usage {
    used: FxHashSet<Span>,
    watched: Vec<Watched>,
}

/// A declaration that should have a use by the end of the check.
#[derive(Clone, Copy)]
struct Watched {
    span: Span,
    noun: &'static str,
    code: Code,
}

impl Usage {
    /// Asks for a diagnostic with this code unless the declaration gets a use. `noun` is what the message calls it.
    pub fn watch(&mut self, span: Span, noun: &'static str, code: Code) {
        self.watched.push(Watched { span, noun, code });
    }

    pub fn mark_used(&mut self, declared: Span) {
        self.used.insert(declared);
    }

    pub fn mark_all_used(&mut self, declared: impl IntoIterator<Item = Span>) {
        self.used.extend(declared);
    }

    pub fn is_used(&self, declared: Span) -> bool {
        self.used.contains(&declared)
    }

    /// A diagnostic for each watched declaration without a use. Each is given only once.
    pub fn take_unused(&mut self, sources: &Sources) -> Vec<Diagnostic> {
        let unused = self.watched.drain(..).filter(|watched| !self.used.contains(&watched.span));
        let diagnostics = unused.filter_map(|Watched { span, noun, code }| match (code, sources.text(span)) {
            (Code::UnusedHidden, name) => Some(
                Diagnostic::new(code, span, format!("hidden {noun} {name} is never used"))
                    .help("nothing outside its class can use it, so remove it or remove `hidden`"),
            ),
            (_, name) if name.starts_with('_') => None,
            (_, name) => Some(
                Diagnostic::new(code, span, format!("{noun} {name} is never used"))
                    .help("remove it, or start its name with `_` to say that this is meant"),
            ),
        });
        diagnostics.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_underscore_excuses_a_name_unless_it_is_hidden() {
        let (mut sources, mut usage) = (Sources::default(), Usage::default());
        let file = sources.add("test.vidi", "aa bb _c _d");
        let [a, b, c, d] = [0, 3, 6, 9].map(|start| Span::new(file, start..start + 2));
        [a, b, c].into_iter().for_each(|span| usage.watch(span, "variable", Code::Unused));
        usage.watch(d, "variable", Code::UnusedHidden);
        usage.mark_used(a);
        let messages: Vec<_> = usage.take_unused(&sources).into_iter().map(|it| it.message).collect();
        assert_eq!(messages, ["variable bb is never used", "hidden variable _d is never used"]);
        assert!(usage.take_unused(&sources).is_empty());
    }
}
