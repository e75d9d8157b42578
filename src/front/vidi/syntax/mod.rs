//! Source text to syntax tree.
//!
//! `grammar.pest` matches any text and `build` turns its nodes into the tree, wording the errors on the way. Two
//! kinds of mistake would mislead it about the code that follows: a lost delimiter, and a keyword of another
//! language. Those are reported first and mended in a copy of the text, which is then parsed again.

mod build;
mod delimiters;
mod errors;
mod foreign_keywords;
mod incremental;
mod matching;
mod mended;
pub mod nodes;
#[cfg(test)]
pub mod tests;
pub mod tokens;
pub mod tree;
pub mod walk;
mod words;

use std::mem::take;

use smol_str::SmolStr;

use self::errors::Errors;
pub use self::incremental::Recent;
use self::matching::Matches;
use self::mended::MendedText;
use self::nodes::{Nodes, Rule};
use self::words::Operators;
#[cfg(feature = "cli")]
pub use self::words::{KEYWORDS, is_keyword};
use crate::diagnostic::Diagnostic;
use crate::front::{nesting, wording};
use crate::source::FileId;

/// Parses a file, whatever its errors. `imported_words` are the operator words that its imports declare.
pub fn parse(file: FileId, text: &str, imported_words: &[SmolStr]) -> (tree::Module, Vec<Diagnostic>) {
    parse_again(file, text, imported_words, None)
}

/// [`parse`], which is quicker if `recent` has seen much the same text.
pub fn parse_again(
    file: FileId,
    text: &str,
    imported_words: &[SmolStr],
    recent: Option<&Recent>,
) -> (tree::Module, Vec<Diagnostic>) {
    let mut mended = MendedText::new(file, text);
    let mut errors = Errors::new(text);
    let mut words = imported_words.to_vec();
    // Each of these steps is taken at most once, and if it changes anything the text is parsed again.
    let (mut may_mend_delimiters, mut may_learn_words, mut may_mend_keywords) = (true, true, true);
    loop {
        let nodes = concrete(file, mended.text(), &words, recent);
        let mut edits = Vec::new();
        if nodes.is_damaged && take(&mut may_mend_delimiters) {
            edits = delimiters::mend(&mended, &mut errors);
        }
        if edits.is_empty() {
            if let Some(limit) = excess_nesting(&mended, &nodes) {
                return (tree::Module::default(), vec![limit]);
            }
            let operators = Operators::of(&nodes);
            if !operators.words.is_empty() && take(&mut may_learn_words) {
                words.extend(operators.words);
                continue;
            }
            if take(&mut may_mend_keywords) {
                edits = foreign_keywords::mend(&mended, &nodes, &mut errors);
            }
            if edits.is_empty() {
                return build::module(&mended, &nodes, operators, errors);
            }
        }
        mended.apply(edits);
    }
}

/// The concrete syntax tree: all that the grammar matches. It also serves tools that need every token's part in a text.
pub fn concrete<'a>(file: FileId, text: &'a str, operator_words: &[SmolStr], recent: Option<&Recent>) -> Nodes<'a> {
    let marked = words::mark(text, operator_words);
    let matches = match recent {
        Some(recent) => recent.matches(file, marked),
        None => Matches::of(&marked),
    };
    Nodes::new(text, matches)
}

fn excess_nesting(mended: &MendedText, nodes: &Nodes) -> Option<Diagnostic> {
    let node = nodes.all().find(|node| node.rule() == Rule::too_deep)?;
    Some(nesting::too_deep(mended.span(wording::token_before(mended.text(), node.range().start))))
}
