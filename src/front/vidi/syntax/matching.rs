//! Runs the grammar, and keeps what it matched as one flat list.
//!
//! How a top-level statement is matched does not depend on the text before it. So if two runs of the grammar both start
//! a statement at some place, they agree from there on, and a file can be put together from parts. That allows both
//! parallel and incremental parsing.

use std::thread;

use pest::{Parser, Token};

use crate::front::nesting::on_deep_stack;

/// From this many bytes on, a second thread saves more than it costs.
const LONG_TEXT: usize = 16 << 10;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Grammar;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub rule: Rule,
    pub start: u32,
    pub end: u32,
    /// How many entries follow that are inside this one.
    pub descendants: u32,
}

impl Entry {
    /// Whether the entry stands for a syntax error.
    pub fn is_damage(&self) -> bool {
        use Rule::*;
        matches!(self.rule, missing | unclosed | unexpected | unexpected_item | stray_brace | too_deep)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matches {
    /// Whole top-level statements, parents before their children, without comments.
    pub entries: Vec<Entry>,
    /// The text ends inside a comment.
    pub has_open_comment: bool,
}

/// Why reading stopped.
enum Stop {
    BatchEnd(usize),
    Known(usize),
    TextEnd,
}

impl Matches {
    /// Matches a whole file. `marked` is the copy of its text that [`mark`](super::words::mark) makes.
    pub fn of(marked: &str) -> Self {
        let is_shared = marked.len() >= LONG_TEXT && thread::available_parallelism().is_ok_and(|it| it.get() > 1);
        match likely_statement_near_middle(marked).filter(|_| is_shared) {
            Some(middle) => Self::in_halves(marked, middle),
            None => Self::from_offset(marked, 0),
        }
    }

    pub fn from_offset(marked: &str, offset: usize) -> Self {
        let mut matches = Self::default();
        matches.read(marked, offset, |_| false);
        matches
    }

    /// Matches the two halves of a text on two threads. If no statement starts at `middle` after all, this thread reads
    /// on to the end.
    pub fn in_halves(marked: &str, middle: usize) -> Self {
        thread::scope(|scope| {
            let read_rest = || on_deep_stack(|| Self::from_offset(marked, middle));
            let Ok(helper) = thread::Builder::new().spawn_scoped(scope, read_rest) else {
                return Self::from_offset(marked, 0);
            };
            let mut matches = Self::default();
            if matches.read(marked, 0, |start| start == middle).is_some() {
                let rest = helper.join().unwrap_or_else(|payload| std::panic::resume_unwind(payload));
                // Where the system refused a second stack, this thread reads the rest too.
                let rest = rest.unwrap_or_else(|_| Self::from_offset(marked, middle));
                matches.entries.extend(rest.entries);
                matches.has_open_comment = rest.has_open_comment;
            }
            matches
        })
    }

    /// Adds the statements from `offset` on. If one starts at an offset for which `is_known` holds, it stops there and
    /// returns that offset.
    pub fn read(&mut self, marked: &str, mut offset: usize, is_known: impl Fn(usize) -> bool) -> Option<usize> {
        loop {
            let rule = if offset == 0 { Rule::file_start } else { Rule::statements };
            let Ok(pairs) = Grammar::parse(rule, &marked[offset..]) else {
                // The grammar accepts every text, so pest gave up for want of stack.
                let place = offset as u32;
                self.entries = vec![Entry { rule: Rule::too_deep, start: place, end: place, descendants: 0 }];
                return None;
            };
            match self.add_batch(marked, offset, pairs.tokens(), &is_known) {
                Stop::BatchEnd(end) => offset = end,
                Stop::Known(start) => return Some(start),
                Stop::TextEnd => return None,
            }
        }
    }

    fn add_batch<'i>(
        &mut self,
        marked: &str,
        offset: usize,
        tokens: impl Iterator<Item = Token<'i, Rule>>,
        is_known: impl Fn(usize) -> bool,
    ) -> Stop {
        let (mut open, mut stop) = (Vec::new(), Stop::TextEnd);
        for token in tokens {
            match token {
                Token::Start { rule, pos } => {
                    let start = offset + pos.pos();
                    if open.is_empty() && !is_comment(rule) && is_known(start) {
                        return Stop::Known(start);
                    }
                    open.push(self.entries.len());
                    self.entries.push(Entry { rule, start: start as u32, end: 0, descendants: 0 });
                }
                Token::End { pos, .. } => {
                    let index = open.pop().expect("a rule ends after it starts");
                    self.close(marked, index, offset + pos.pos());
                    stop = Stop::BatchEnd(offset + pos.pos());
                }
            }
        }
        stop
    }

    fn close(&mut self, marked: &str, index: usize, end: usize) {
        let descendants = (self.entries.len() - index - 1) as u32;
        let entry = &mut self.entries[index];
        (entry.end, entry.descendants) = (end as u32, descendants);
        if is_comment(entry.rule) {
            self.has_open_comment |=
                entry.rule == Rule::comment_rest && !marked[entry.start as usize..end].ends_with("*/");
            self.entries.truncate(index);
        }
    }
}

fn is_comment(rule: Rule) -> bool {
    matches!(rule, Rule::line_rest | Rule::comment_rest)
}

/// Guesses where a statement starts after the middle of the text: at the first name that is at the very start of a
/// line.
fn likely_statement_near_middle(marked: &str) -> Option<usize> {
    let half = marked.len() / 2;
    let mut pairs = marked.as_bytes()[half..].windows(2);
    pairs.position(|pair| pair[0] == b'\n' && pair[1].is_ascii_uppercase()).map(|found| half + found + 1)
}
