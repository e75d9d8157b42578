//! Runs the grammar, and keeps what it matched as one flat list of small nodes.

use std::ops::Range;

use pest::{Parser, Token};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Grammar;

/// Every matched rule but comments, parents before their children.
pub struct Nodes<'a> {
    text: &'a str,
    entries: Vec<Entry>,
    /// Whether the grammar met something that a missing or stray delimiter could explain.
    pub is_damaged: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    rule: Rule,
    start: u32,
    end: u32,
    /// How many entries follow that are inside this one.
    descendants: u32,
}

impl<'a> Nodes<'a> {
    /// Parses `marked`, the copy of `text` that [`mark`](super::words::mark) makes.
    pub fn parse(text: &'a str, marked: &str) -> Self {
        let mut nodes = Self { text, entries: Vec::new(), is_damaged: false };
        let (mut rule, mut offset) = (Rule::file_start, 0);
        loop {
            let Ok(pairs) = Grammar::parse(rule, &marked[offset..]) else {
                // The grammar accepts every text, so pest gave up for want of stack.
                nodes.entries =
                    vec![Entry { rule: Rule::too_deep, start: offset as u32, end: offset as u32, descendants: 0 }];
                return nodes;
            };
            match nodes.extend(offset, pairs.tokens()) {
                Some(end) => (rule, offset) = (Rule::statements, end),
                None => return nodes,
            }
        }
    }

    /// Adds a batch that starts at `offset`, and tells where it ends unless it is empty.
    fn extend<'i>(&mut self, offset: usize, tokens: impl Iterator<Item = Token<'i, Rule>>) -> Option<usize> {
        let (mut open, mut end) = (Vec::new(), None);
        for token in tokens {
            match token {
                Token::Start { rule, pos } => {
                    open.push(self.entries.len());
                    self.entries.push(Entry { rule, start: (offset + pos.pos()) as u32, end: 0, descendants: 0 });
                }
                Token::End { pos, .. } => self.close(open.pop()?, *end.insert(offset + pos.pos())),
            }
        }
        end
    }

    fn close(&mut self, index: usize, end: usize) {
        let descendants = (self.entries.len() - index - 1) as u32;
        let entry = &mut self.entries[index];
        (entry.end, entry.descendants) = (end as u32, descendants);
        match entry.rule {
            Rule::line_rest => self.entries.truncate(index),
            Rule::comment_rest => {
                self.is_damaged |= !self.text[entry.start as usize..end].ends_with("*/");
                self.entries.truncate(index);
            }
            Rule::missing
            | Rule::unclosed
            | Rule::unexpected
            | Rule::unexpected_item
            | Rule::stray_brace
            | Rule::too_deep => self.is_damaged = true,
            _ => {}
        }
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
