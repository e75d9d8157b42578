//! Gathers the lines of a pending input, and judges when they are complete enough to run.

use smol_str::SmolStr;

use crate::front::on_deep_stack;
use crate::front::vidi::syntax::concrete;
use crate::front::vidi::syntax::nodes::{Node, Rule};
use crate::front::vidi::syntax::tokens::{TokenKind, Tokens, is_word_part};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The input ends inside a bracket, a text or a comment.
    Enclosed,
    /// Something must follow, such as an operand or a body.
    Unfinished,
    /// The input is whole, but an `else`, a `catch` or a `finally` could follow.
    Branching,
    /// The input is whole, but could be the head of a declaration whose body or value follows.
    Declaring,
    Finished,
}

#[derive(Default)]
pub struct PendingInput {
    text: String,
    /// The end of the last complete token. Scanning resumes here, so that a long input is scanned only once.
    scanned: usize,
    /// The end of the last complete token that is not a comment.
    code_end: usize,
    /// The brackets that would close the open ones, outermost first.
    closers: String,
}

impl PendingInput {
    /// What would close the brackets that `text` leaves open.
    pub fn closers(text: &str) -> String {
        let mut pending = Self { text: text.to_owned(), ..Self::default() };
        pending.scan();
        pending.closers.chars().rev().collect()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn has_code(&self) -> bool {
        self.code_end > 0
    }

    /// The name, if the input is only `Name` or `Name()`: a value to show, or the head of a declaration.
    pub fn lone_name(&self) -> Option<&str> {
        let mut code = Tokens::new(&self.text).filter(|token| token.kind != TokenKind::Comment);
        let name = code.next().filter(|token| token.kind == TokenKind::Word)?.range;
        matches!(&self.text[name.end..self.code_end], "" | "()").then(|| &self.text[name])
    }

    /// Whether a line would continue the statement before it. A line without code counts, since the line after it still
    /// might.
    pub fn is_continued_by(line: &str) -> bool {
        let line = line.trim_start();
        let word = &line[..line.len() - line.trim_start_matches(is_word_part).len()];
        ["else", "catch", "finally"].iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
            || ["{", ":=", "//", "/*"].iter().any(|start| line.starts_with(start))
            || line.is_empty()
    }

    /// Whether the grammar reads `lines` as more of the last statement. A block or a command is an input of its own.
    pub fn is_extended_by(&self, lines: &str, operator_words: &[SmolStr]) -> bool {
        let Some(first) = Tokens::new(lines).find(|token| token.kind != TokenKind::Comment) else { return false };
        let code = &lines[first.range.start..];
        if code.starts_with(['{', ':']) && !code.starts_with(":=") {
            return false;
        }
        let (joint, text) = (self.text.len() + first.range.start, format!("{}{lines}\n", self.text));
        let spans_joint = |node: Node| node.range().start < self.code_end && node.range().end > joint;
        on_deep_stack(|| concrete(Default::default(), &text, operator_words, None).roots().any(spans_joint))
            .unwrap_or_default()
    }

    /// Adds a line without parsing. Returns false if it ends inside a bracket, a text or a comment.
    pub fn push_line(&mut self, line: &str) -> bool {
        self.text.push_str(line);
        self.text.push('\n');
        self.scan() && self.closers.is_empty()
    }

    pub fn add_line(&mut self, line: &str) -> Progress {
        if !self.push_line(line) {
            return Progress::Enclosed;
        }
        on_deep_stack(|| {
            let nodes = concrete(Default::default(), &self.text, &[], None);
            let last: Vec<_> = nodes.all().filter(|node| node.range().end >= self.code_end).collect();
            let has = |test: fn(&Node) -> bool| last.iter().any(test);
            match () {
                () if has(|node| matches!(node.rule(), Rule::unexpected | Rule::stray_brace)) => Progress::Finished,
                () if has(|node| node.rule() == Rule::missing || is_bare_try(node)) => Progress::Unfinished,
                () if has(can_branch) => Progress::Branching,
                () if has(is_bare_declaration) => Progress::Declaring,
                () => Progress::Finished,
            }
        })
        // If the system refuses a stack, the input cannot be checked either, and running it reports that.
        .unwrap_or(Progress::Finished)
    }

    /// Scans the new tokens. Returns false if the text ends inside a literal or a comment.
    fn scan(&mut self) -> bool {
        let start = self.scanned;
        for token in Tokens::new(&self.text[start..]) {
            match (token.kind, &self.text[start..][token.range.clone()]) {
                (TokenKind::UnclosedText | TokenKind::UnclosedComment, _) => return false,
                (_, "(") => self.closers.push(')'),
                (_, "[") => self.closers.push(']'),
                (_, "{") => self.closers.push('}'),
                (_, closer @ (")" | "]" | "}")) if self.closers.ends_with(closer) => drop(self.closers.pop()),
                // This closes the nearest bracket of its kind. The brackets in between are an error that no later line
                // can mend.
                (_, closer @ (")" | "]" | "}")) => self.closers.truncate(self.closers.rfind(closer).unwrap_or(0)),
                _ => {}
            }
            self.scanned = start + token.range.end;
            if token.kind != TokenKind::Comment {
                self.code_end = self.scanned;
            }
        }
        true
    }
}

fn has_child(node: &Node, rules: &[Rule]) -> bool {
    node.children().any(|child| rules.contains(&child.rule()))
}

fn is_bare_try(node: &Node) -> bool {
    node.rule() == Rule::try_statement && !has_child(node, &[Rule::catch, Rule::finally])
}

fn can_branch(node: &Node) -> bool {
    matches!(node.rule(), Rule::if_statement | Rule::try_statement)
        && !has_child(node, &[Rule::otherwise, Rule::finally])
}

fn is_bare_declaration(node: &Node) -> bool {
    node.rule() == Rule::typed && !has_child(node, &[Rule::initializer, Rule::block])
}

#[cfg(test)]
mod tests {
    use super::Progress::*;
    use super::*;

    #[test]
    fn an_input_is_judged_by_how_it_ends() {
        for (text, expected) in [
            ("1 + 2", Finished),
            ("// only a comment", Finished),
            ("'{' // (", Finished),
            ("F(1,\n2)", Finished),
            ("F([1)", Finished),
            ("1 }", Finished),
            ("if A { B } else { C }", Finished),
            ("F(n : Integer) {\nif n > 0 { G }\n}", Finished),
            ("F(1,", Enclosed),
            ("'one\ntwo", Enclosed),
            ("/* note", Enclosed),
            ("1 + // more", Unfinished),
            ("X ::=", Unfinished),
            ("F(n : Integer) : Integer", Unfinished),
            ("while A", Unfinished),
            ("repeat { A }", Unfinished),
            ("try { A }", Unfinished),
            ("try { A }\ncatch { B }", Branching),
            ("for n in A if n > 0 { B }", Branching),
            ("F : Integer", Declaring),
        ] {
            let mut pending = PendingInput::default();
            assert_eq!(text.lines().map(|line| pending.add_line(line)).last(), Some(expected), "{text}");
        }
    }
}
