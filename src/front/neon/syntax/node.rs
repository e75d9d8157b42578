//! A match of the grammar, with the ways in which the tree is read from it.

use pest::iterators::Pair;

use super::Rule;
use super::tree::Name;
use crate::source::{FileId, Span};

#[derive(Clone)]
pub struct Node<'a> {
    pub file: FileId,
    pub pair: Pair<'a, Rule>,
}

impl<'a> Node<'a> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    /// The node's span, up to its last token. Pest's own span may be longer: a rule whose optional end is absent also
    /// matches the space and comments after it.
    pub fn span(&self) -> Span {
        let mut last = self.pair.clone();
        while last.as_rule() != Rule::string
            && let Some(child) = last.clone().into_inner().next_back()
        {
            last = child;
        }
        Span::new(self.file, self.pair.as_span().start()..last.as_span().end())
    }

    pub fn as_name(&self) -> Name<'a> {
        Name { text: self.text(), span: self.span() }
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = Node<'a>> + use<'a> {
        let file = self.file;
        self.pair.clone().into_inner().map(move |pair| Node { file, pair })
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub fn find(&self, rule: Rule) -> Option<Node<'a>> {
        self.all(rule).next()
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.find(rule).is_some()
    }

    /// A child that the grammar requires.
    pub fn get(&self, rule: Rule) -> Node<'a> {
        self.find(rule).expect("the grammar requires this child")
    }

    /// The child at a position that the grammar always fills.
    pub fn child(&self, position: usize) -> Node<'a> {
        self.children().nth(position).expect("the grammar requires this child")
    }

    pub fn name(&self) -> Name<'a> {
        self.get(Rule::name).as_name()
    }

    pub fn names(&self) -> Vec<Name<'a>> {
        self.all(Rule::name).map(|name| name.as_name()).collect()
    }
}
