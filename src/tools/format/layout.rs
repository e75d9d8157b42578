//! The style: walks the grammar's nodes, and decides what goes before each token.

use smol_str::SmolStr;

use super::writer::{Break, Item, Writer};
use crate::front::vidi::syntax::nodes::{Node, Nodes, Rule, Siblings};
use crate::front::vidi::syntax::tokens::TokenKind;
use crate::source::fold_case;

/// Returns the formatted text. `operator_words` is None if the file may import operator words that are not known.
pub fn lay_out(text: &str, nodes: &Nodes, operator_words: Option<&[SmolStr]>) -> String {
    let needs_semicolon = |next: Item| match (next.kind, operator_words) {
        _ if next.text == "}" => false,
        (_, None) if next.line_ends == 0 => true,
        (TokenKind::Symbol, _) => !matches!(next.text, "(" | "["),
        (TokenKind::Word, words) => {
            let word = fold_case(next.text);
            word == "is" || words.unwrap_or_default().iter().any(|operator| fold_case(operator) == word)
        }
        _ => false,
    };
    let writer = Writer::new(text, needs_semicolon);
    let mut layout = Layout { writer, splits_lines: operator_words.is_some(), follows_tall_block: false };
    layout.statements(nodes.roots(), 0, true);
    layout.writer.finish()
}

struct Layout<'a> {
    writer: Writer<'a>,
    /// Whether statements that share a line may be given one each.
    splits_lines: bool,
    /// The last token was the `}` of a block of several lines.
    follows_tall_block: bool,
}

/// Levels of indentation around a node.
#[derive(Clone, Copy)]
struct Indents {
    /// The level of the statement or expression that the node is part of. A `}` or an `else` goes here.
    anchor: usize,
    /// The level of a line that continues that statement or expression.
    continuation: usize,
}

impl Indents {
    fn at(anchor: usize) -> Self {
        Self { anchor, continuation: anchor + 1 }
    }
}

impl Layout<'_> {
    fn statements(&mut self, statements: Siblings, indent: usize, is_tall: bool) {
        for (index, node) in statements.enumerate() {
            self.own_tokens(node.range().start, Rule::block, Indents::at(indent));
            let is_split = self.splits_lines || index == 0 || self.writer.last_token() == ",";
            self.before(if is_tall && is_split { Break::Always } else { Break::AsWritten }, indent);
            self.follows_tall_block = false;
            self.statement(node);
        }
    }

    fn statement(&mut self, node: Node) {
        let anchor = if node.rule() == Rule::comma { self.writer.gap.indent } else { self.writer.place() };
        self.node(node, Indents::at(anchor));
    }

    fn node(&mut self, node: Node, mut indents: Indents) {
        match node.rule() {
            Rule::block | Rule::arms => return self.block(node, indents),
            Rule::interpolation => return self.own_tokens(node.range().end, node.rule(), indents),
            Rule::call | Rule::subscript | Rule::group | Rule::collection | Rule::parameters => {
                self.writer.gap.is_tight_before |= matches!(node.rule(), Rule::call | Rule::subscript);
                indents = Indents::at(self.writer.place());
            }
            Rule::enclosed if node.children().accept(Rule::omitted).is_none() => {
                indents = Indents::at(self.writer.place())
            }
            Rule::lambda => indents = Indents::at(self.writer.place()),
            // A body on the next line is one level in, so a condition that continues on that line is two levels in.
            Rule::condition => indents.continuation = indents.anchor + 2,
            _ => {}
        }
        for child in node.children() {
            self.own_tokens(child.range().start, node.rule(), indents);
            self.child(node.rule(), child, indents);
        }
        self.own_tokens(node.range().end, node.rule(), indents);
    }

    fn child(&mut self, parent: Rule, child: Node, indents: Indents) {
        let is_operand = matches!(parent, Rule::value | Rule::enclosed | Rule::type_expression);
        match child.rule() {
            Rule::single => {
                self.before(Break::AsWritten, indents.anchor + 1);
                return self.statement(child);
            }
            Rule::block if is_operand => {
                let anchor = self.writer.place();
                return self.block(child, Indents::at(anchor));
            }
            Rule::block | Rule::arms | Rule::enumeration if parent != Rule::single => {
                self.before(Break::Never, indents.anchor)
            }
            Rule::declaration | Rule::inferred | Rule::modifier if parent == Rule::modified => {
                self.before(Break::Never, indents.anchor)
            }
            Rule::parameters => self.writer.gap.is_tight_before |= parent == Rule::routine,
            _ => {}
        }
        self.node(child, indents);
    }

    fn block(&mut self, node: Node, indents: Indents) {
        self.token(node.rule(), indents);
        let is_empty = node.children().peek().is_none() && !self.writer.has_comment_next();
        let is_tall = !is_empty && (node.text().contains('\n') || self.splits_lines && holds_several(node));
        self.statements(node.children(), indents.anchor + 1, is_tall);
        self.before(if is_tall { Break::Always } else { Break::Never }, indents.anchor);
        self.writer.gap.is_tight_before = is_empty;
        self.token(node.rule(), indents);
        self.follows_tall_block = is_tall;
    }

    fn before(&mut self, line_break: Break, indent: usize) {
        (self.writer.gap.line_break, self.writer.gap.indent) = (line_break, indent);
    }

    /// Writes the tokens up to `end`, which belong to no smaller node than `owner`.
    fn own_tokens(&mut self, end: usize, owner: Rule, indents: Indents) {
        while self.writer.peek().is_some_and(|token| token.start < end) {
            self.token(owner, indents);
        }
    }

    fn token(&mut self, owner: Rule, indents: Indents) {
        let Some(token) = self.writer.peek() else { return };
        let is_keyword =
            token.kind == TokenKind::Word && !matches!(owner, Rule::name | Rule::word | Rule::operator_word);
        let keyword = is_keyword.then(|| spelling(token.text));
        let text = keyword.as_deref().unwrap_or(token.text);
        let is_range = matches!(text, ".." | "..<");
        if is_keyword {
            self.before_keyword(text, indents);
        }
        let last = self.writer.last_token();
        match text {
            "," | ";" | "..." => self.attach(),
            ":" if owner == Rule::entry_value => self.attach(),
            ":=" if last == ":" => self.attach(),
            "." => self.writer.gap.is_tight_before = true,
            ")" | "]" | "}" => {
                (self.writer.gap.closes, self.writer.gap.indent) = (true, indents.anchor);
                self.writer.gap.is_tight_before |= text != "}";
            }
            _ => self.writer.gap.is_tight_before |= is_range && last != ",",
        }
        self.writer.write(text, indents.continuation);
        self.follows_tall_block = false;
        let is_sign = owner == Rule::prefix && !is_keyword;
        self.writer.gap.is_tight_after =
            is_range || matches!(text, "(" | "[" | ".") || is_sign && self.may_touch(token);
    }

    fn before_keyword(&mut self, keyword: &str, indents: Indents) {
        match keyword {
            "else" | "catch" | "finally" | "until" if self.follows_tall_block => {
                self.before(Break::Never, indents.anchor)
            }
            "else" | "catch" | "finally" | "until" => self.before(Break::AsWritten, indents.anchor),
            "if" if self.writer.last_token() == "else" => self.before(Break::Never, indents.anchor),
            _ => {}
        }
    }

    fn attach(&mut self) {
        (self.writer.gap.line_break, self.writer.gap.is_tight_before) = (Break::Never, true);
    }

    /// Whether a sign may be written without a space before its operand. `- 1` and `+ +x` are not the same as `-1` and
    /// `++x`.
    fn may_touch(&self, sign: Item) -> bool {
        self.writer.peek().is_some_and(|next| {
            next.start == sign.start + 1 || next.kind != TokenKind::Number && !matches!(next.text, "+" | "-")
        })
    }
}

/// Whether a block has several statements with no comma between them, or has such a block inside it.
fn holds_several(node: Node) -> bool {
    let statements = node.children().filter(|child| child.rule() != Rule::comma).count();
    let commas = node.children().count() - statements;
    matches!(node.rule(), Rule::block | Rule::arms) && statements > commas + 1
        || node.rule() != Rule::interpolation && node.children().any(holds_several)
}

/// The standard spelling of a keyword: lower case, except for the keywords that read as names.
fn spelling(keyword: &str) -> String {
    let mut spelt = keyword.to_ascii_lowercase();
    if matches!(&*spelt, "true" | "false" | "self" | "ancestor" | "operator") {
        spelt[..1].make_ascii_uppercase();
    }
    spelt
}
