//! The concrete syntax tree: what the grammar matched, as small nodes over one flat list.

use std::ops::Range;

pub use super::matching::Rule;
use super::matching::{Entry, Matches};

/// Every matched rule but comments, parents before their children.
pub struct Nodes<'a> {
    text: &'a str,
    entries: Vec<Entry>,
    /// Whether the grammar met something that a missing or stray delimiter could explain.
    pub is_damaged: bool,
}

impl<'a> Nodes<'a> {
    pub(super) fn new(text: &'a str, Matches { entries, has_open_comment }: Matches) -> Self {
        Self { text, is_damaged: has_open_comment || entries.iter().any(Entry::is_damage), entries }
    }

    /// The statements of the file.
    pub fn roots(&self) -> Siblings<'_> {
        Siblings { text: self.text, entries: &self.entries }
    }

    /// Every node, in source order.
    pub fn all(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.entries.len()).map(|index| Node { text: self.text, entries: &self.entries[index..] })
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    text: &'a str,
    /// Starts with this node's own entry.
    entries: &'a [Entry],
}

impl<'a> Node<'a> {
    pub fn rule(self) -> Rule {
        self.entries[0].rule
    }

    pub fn range(self) -> Range<usize> {
        self.entries[0].start as usize..self.entries[0].end as usize
    }

    pub fn text(self) -> &'a str {
        &self.text[self.range()]
    }

    pub fn children(self) -> Siblings<'a> {
        Siblings { text: self.text, entries: &self.entries[1..=self.entries[0].descendants as usize] }
    }
}

/// The children of one node that have not been read yet.
#[derive(Clone)]
pub struct Siblings<'a> {
    text: &'a str,
    entries: &'a [Entry],
}

impl<'a> Siblings<'a> {
    pub fn peek(&self) -> Option<Node<'a>> {
        (!self.entries.is_empty()).then_some(Node { text: self.text, entries: self.entries })
    }

    /// Reads the next node if it is a `rule`.
    pub fn accept(&mut self, rule: Rule) -> Option<Node<'a>> {
        if self.entries.first()?.rule == rule { self.next() } else { None }
    }

    /// Reads a node that the grammar always yields here.
    pub fn required(&mut self) -> Node<'a> {
        self.next().expect("the grammar yields a node here")
    }

    /// Splits off the run of `rule` nodes at the end.
    pub fn split_trailing(&mut self, rule: Rule) -> Siblings<'a> {
        let mut rest = self.clone();
        let mut trailing = self.entries;
        while let Some(node) = rest.next() {
            if node.rule() != rule {
                trailing = rest.entries;
            }
        }
        self.entries = &self.entries[..self.entries.len() - trailing.len()];
        Siblings { text: self.text, entries: trailing }
    }
}

impl<'a> Iterator for Siblings<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let node = self.peek()?;
        self.entries = &self.entries[1 + self.entries[0].descendants as usize..];
        Some(node)
    }
}
