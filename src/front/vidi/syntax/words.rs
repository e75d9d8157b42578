//! Tells keywords, declared operator words and other names apart.

use crate::source::{fold_case, lower_case};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::nodes::{Node, Nodes, Rule};
use super::tokens::is_word_part;

/// Stands for the first character of a declared operator word in the text that the grammar sees.
const MARK: u8 = 1;

/// The reserved words, in alphabetical order, which [`is_keyword`] relies on. None is longer than eight bytes.
#[rustfmt::skip]
pub const KEYWORDS: [&str; 31] = [
    "ancestor", "and", "break", "catch", "continue", "else", "false", "final", "finally", "for", "hidden", "if", "in",
    "indexed", "is", "nil", "not", "or", "out", "repeat", "return", "self", "shared", "to", "true", "try", "until",
    "when", "while", "with", "xor",
];

pub fn is_keyword(word: &str) -> bool {
    const KEYS: [u64; KEYWORDS.len()] = {
        let (mut keys, mut index) = ([0; KEYWORDS.len()], 0);
        while index < keys.len() {
            keys[index] = sort_key(KEYWORDS[index].as_bytes());
            index += 1;
        }
        keys
    };
    (2..=8).contains(&word.len())
        && KEYS.binary_search(&sort_key(word.as_bytes())).is_ok_and(|found| KEYWORDS[found].len() == word.len())
}

/// Packs a word of at most eight bytes, in lower case, into a number that sorts as the word does.
const fn sort_key(word: &[u8]) -> u64 {
    let (mut key, mut index) = (0, 0);
    while index < word.len() {
        key |= (word[index].to_ascii_lowercase() as u64) << (56 - 8 * index);
        index += 1;
    }
    key
}

/// Every name that the file declares, in any scope, in lower case.
pub fn declared_names(nodes: &Nodes) -> FxHashSet<String> {
    nodes.all().flat_map(names_declared_by).map(str::to_lowercase).collect()
}

fn names_declared_by<'a>(node: Node<'a>) -> impl Iterator<Item = &'a str> {
    use Rule::*;
    let declares = matches!(
        node.rule(),
        declaration
            | inferred
            | more_variables
            | parameter_group
            | enumeration
            | counter
            | key
            | catch
            | alias
            | import
    );
    let children = declares.then(|| node.children()).into_iter().flatten();
    children.filter(|child| matches!(child.rule(), name | word)).map(Node::text)
}

/// The names that the file declares in spellings which fold alike but differ in lower case, such as `Maße` and `Masse`.
/// A file that declares both means two things, unless they are routines of separate blocks, as in an override.
pub fn distinct_names(nodes: &Nodes) -> Vec<SmolStr> {
    let mut block_of_routine = FxHashMap::default();
    let mut spellings: FxHashMap<String, Vec<(String, Option<usize>)>> = FxHashMap::default();
    for node in nodes.all() {
        if node.rule() == Rule::block {
            let routines = node.children().filter(|it| it.rule() == Rule::declaration && it.text().ends_with('}'));
            block_of_routine.extend(routines.map(|routine| (routine.range(), node.range().start)));
        }
        for name in names_declared_by(node) {
            let block = block_of_routine.get(&node.range()).copied();
            spellings.entry(fold_case(name)).or_default().push((lower_case(name), block));
        }
    }
    let are_distinct = |declared: &Vec<(String, Option<usize>)>| {
        let mut in_block = FxHashMap::default();
        declared.iter().any(|(name, _)| *name != declared[0].0)
            && declared.iter().any(|(name, block)| block.is_none() || *in_block.entry(block).or_insert(name) != name)
    };
    spellings.into_values().filter(are_distinct).flatten().map(|(name, _)| name.into()).collect()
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

/// The copy of `text` that the grammar reads, in which the first character of a word tells what it is: a keyword is
/// in lower case, one of `operator_words` starts with [`MARK`], and no other word starts with a small ASCII letter.
/// A space stays one only right before a token, and is otherwise a tab, as is a carriage return.
/// Every offset stays the same, and the tree takes its names and texts from the original.
pub fn mark(text: &str, operator_words: &[SmolStr]) -> String {
    let operator_words: FxHashSet<String> = operator_words.iter().map(|word| fold_case(word)).collect();
    let (bytes, mut marked) = (text.as_bytes(), text.as_bytes().to_vec());
    let mut start = 0;
    while let Some(&byte) = bytes.get(start) {
        let mut end = start + 1;
        match byte {
            b' ' if bytes.get(end).is_some_and(|&next| next.is_ascii_graphic() && next != b'/') => {}
            b' ' | b'\r' => marked[start] = b'\t',
            MARK => marked[start] = MARK + 1,
            b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'_' | 0x80.. => {
                let word = leading_word(&text[start..]);
                let copy = &mut marked[start..start + word.len()];
                let is_escape = || text[..start].ends_with('\\');
                if is_keyword(word) {
                    copy.make_ascii_lowercase();
                } else if !operator_words.is_empty() && operator_words.contains(&fold_case(word)) && !is_escape() {
                    copy[..word.ceil_char_boundary(1)].fill(b'_');
                    copy[0] = MARK;
                } else {
                    marked[start].make_ascii_uppercase();
                }
                end = text.ceil_char_boundary(end.max(start + word.len()));
            }
            _ => {}
        }
        start = end;
    }
    String::from_utf8(marked).expect("whole characters were replaced by ASCII ones")
}

/// The word that the text starts with, which may be empty.
fn leading_word(text: &str) -> &str {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    let others: usize = text[ascii..].chars().take_while(|&it| is_word_part(it)).map(char::len_utf8).sum();
    &text[..ascii + others]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_keyword_is_a_whole_word_in_any_case() {
        assert!(KEYWORDS.iter().all(|keyword| is_keyword(keyword) && is_keyword(&keyword.to_uppercase())));
        assert!(!["", "i", "iffy", "if\0", "ancestors", "fina", "é"].into_iter().any(is_keyword));
    }

    #[test]
    fn marking_keeps_offsets_and_only_the_spaces_before_tokens() {
        let marked = mark("IF  x → éa plus é // if\r\n\u{1}", &["Plus".into(), "É".into()]);
        assert_eq!(marked, "if\t X\t→\téa \u{1}lus\t\u{1}_\t// if\t\n\u{2}");
    }
}
