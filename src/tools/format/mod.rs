//! Lays Vidi source out in one style.
//!
//! Indentation, spaces, the place of braces and the case of keywords are fixed, and each statement gets a line. The
//! author keeps the choices that carry meaning for a reader: where a long expression breaks, which statements a blank
//! line separates, and whether a body of one statement shares the line of its head.

mod comments;
mod encoding;
mod layout;
#[cfg(test)]
mod tests;
mod writer;

use smol_str::SmolStr;

pub use self::encoding::Encoding;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::syntax::nodes::{Node, Nodes, Rule};
use crate::front::vidi::syntax::{self, Recent};
use crate::source::{FileId, ModuleLoader, Span};

/// Formats the text of the file called `name`, whose line ends are LF, or returns its syntax errors, placed in
/// `FileId::default()`.
///
/// An imported module may declare operator words, which look like statements from here. So where `loader` cannot
/// find one, statements that share a line stay on it.
pub fn format_file(
    text: &str,
    name: &str,
    loader: &dyn ModuleLoader,
    recent: &Recent,
) -> Result<String, Vec<Diagnostic>> {
    format_with(text, recent, |module| {
        let imported = loader.load(module, name).ok()?;
        Some(syntax::parse(FileId::default(), &imported.text, &[]).0.operator_words)
    })
}

fn format_with(
    text: &str,
    recent: &Recent,
    words_of: impl Fn(&str) -> Option<Vec<SmolStr>>,
) -> Result<String, Vec<Diagnostic>> {
    let (file, recent) = (FileId::default(), Some(recent));
    let (mut module, mut errors) = syntax::parse_again(file, text, &[], recent);
    let imports: Vec<_> = module.imports.iter().map(|import| words_of(&import.text)).collect();
    let knows_every_word = imports.iter().all(Option::is_some);
    let mut words: Vec<SmolStr> = imports.into_iter().flatten().flatten().collect();
    if !words.is_empty() {
        (module, errors) = syntax::parse_again(file, text, &words, recent);
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    words.append(&mut module.operator_words);
    drop(module);
    let nodes = syntax::concrete(file, text, &words, recent);
    let formatted = layout::lay_out(text, &nodes, knows_every_word.then_some(&words));
    match first_difference(&nodes, &syntax::concrete(file, &formatted, &words, recent)) {
        None => Ok(formatted),
        Some(span) => Err(vec![
            Diagnostic::new(Code::Unsupported, span, "formatting this would change its meaning")
                .help("it is read differently without its present spaces or line ends; lay it out by hand"),
        ]),
    }
}

/// The first node of `original` that `formatted` reads differently. No layout is trusted without this check.
fn first_difference(original: &Nodes, formatted: &Nodes) -> Option<Span> {
    let is_same = |left: Node, right: Node| {
        let is_literal =
            matches!(left.rule(), Rule::name | Rule::word | Rule::number | Rule::text | Rule::interpolation);
        left.rule() == right.rule()
            && left.children().count() == right.children().count()
            && (!is_literal || left.text() == right.text())
    };
    let mut others = formatted.all();
    let changed = original.all().find(|&node| !others.next().is_some_and(|other| is_same(node, other)));
    let range = changed.map(Node::range).or(others.next().map(|_| 0..0))?;
    Some(Span::new(FileId::default(), range))
}
