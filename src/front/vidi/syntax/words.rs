//! Words whose meaning depends on what a file declares.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::nodes::{Node, Nodes, Rule};
use super::tokens::is_word_part;

/// Stands for the first character of a declared operator word in the text that the grammar sees.
const MARK: char = '\u{1}';

pub const KEYWORDS: [&str; 31] = [
    "ancestor", "and", "break", "catch", "continue", "else", "false", "final", "finally", "for", "hidden", "if", "in",
    "indexed", "is", "nil", "not", "or", "out", "repeat", "return", "self", "shared", "to", "true", "try", "until",
    "when", "while", "with", "xor",
];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// Every name that the file declares, in any scope, in lower case.
pub fn declared_names(nodes: &Nodes) -> FxHashSet<String> {
    let declares = |node: &Node| {
        use Rule::*;
        matches!(
            node.rule(),
            declaration | inferred | more_variables | parameter_group | enumeration | counter | catch | alias | import
        )
    };
    let names = nodes.all().filter(declares).flat_map(Node::children);
    names.filter(|node| matches!(node.rule(), Rule::name | Rule::word)).map(|name| name.text().to_lowercase()).collect()
}

/// What `Operator.x := y` means in a file.
#[derive(Default)]
pub struct Operators {
    /// The words that it declares.
    pub words: Vec<SmolStr>,
    /// The file has an `Operator` of its own, so this assigns to a member.
    pub is_shadowed: bool,
}

impl Operators {
    pub fn of(nodes: &Nodes) -> Self {
        let declarations = nodes.all().filter(|node| node.rule() == Rule::operator_declaration);
        let words: Vec<SmolStr> =
            declarations.filter_map(|node| node.children().accept(Rule::word)).map(|word| word.text().into()).collect();
        if !words.is_empty() && declared_names(nodes).contains("operator") {
            return Self { words: Vec::new(), is_shadowed: true };
        }
        Self { words: words.into_iter().filter(|word| !is_keyword(word)).collect(), is_shadowed: false }
    }
}

/// A copy of `text` of the same length, in which the grammar can tell `words` from other names.
pub fn mark<'a>(text: &'a str, words: &[SmolStr]) -> Cow<'a, str> {
    if words.is_empty() && !text.contains(MARK) {
        return Cow::Borrowed(text);
    }
    let words: FxHashSet<String> = words.iter().filter(|word| !is_keyword(word)).map(|w| w.to_lowercase()).collect();
    let mut marked = String::with_capacity(text.len());
    for piece in text.replace(MARK, "\u{2}").split_inclusive(|c| !is_word_part(c)) {
        let word = piece.trim_end_matches(|c| !is_word_part(c));
        let is_declared = words.contains(&word.to_lowercase()) && !marked.ends_with('\\');
        let hidden = if is_declared { word.ceil_char_boundary(1) } else { 0 };
        marked.extend(std::iter::repeat_n(MARK, hidden));
        marked.push_str(&piece[hidden..]);
    }
    Cow::Owned(marked)
}
