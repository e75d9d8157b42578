//! Words the two general syntax errors: something is missing, or does not belong.

use super::Builder;
use crate::front::vidi::syntax::nodes::Node;
use crate::front::vidi::syntax::words::is_keyword;
use crate::front::wording::{self, quoted, token_at, token_before};

impl Builder<'_> {
    /// Reports that `wanted` is absent where the empty `node` is.
    pub(super) fn missing(&mut self, node: Node, wanted: &str, help: &str) {
        self.missing_at(node.range().start, wanted, help);
    }

    pub(super) fn missing_at(&mut self, offset: usize, wanted: &str, help: &str) {
        let text = self.mended.text();
        let (place, message) = wording::expected(text, offset, wanted);
        let help = if place.start >= offset { advice(text, place.start).unwrap_or(help) } else { help };
        let mut error = self.error(place, message);
        error.help = (!help.is_empty()).then(|| help.to_owned());
        self.errors.add_first_on_line(error);
    }

    /// Reports the first token of `node`, which fits nowhere.
    pub(super) fn unexpected(&mut self, node: Node, help: &str) {
        let text = self.mended.text();
        let (place, mut message) = wording::unexpected(text, node.range().start);
        let token = &text[place.clone()];
        let is_used_as_name = matches!(&text[token_at(text, place.end)], ":" | "::=" | ":=" | "," | "}");
        if is_keyword(token) && is_used_as_name && !token.eq_ignore_ascii_case("else") {
            return self.reserved(node);
        }
        let stray = |head| format!("this {} has no `{head}` before it", quoted(token));
        match token.to_ascii_lowercase().as_str() {
            // A mistake in the head of an `if` often cuts it off from its `else`.
            "else" if self.errors.is_confused_above(self.span(node).start as usize) => return,
            "else" => message = stray("if"),
            "catch" | "finally" => message = format!("this {} belongs to no `try`", quoted(token)),
            "until" => message = stray("repeat"),
            _ => {}
        }
        let help = advice(text, place.start).unwrap_or(help);
        let mut error = self.error(place, message);
        error.help = (!help.is_empty()).then(|| help.to_owned());
        self.errors.add_first_on_line(error);
    }

    /// Reports a keyword that is used as a name.
    pub(super) fn reserved(&mut self, node: Node) {
        let place = token_at(self.mended.text(), node.range().start);
        let message =
            format!("{} is a reserved word, so it cannot be a name", quoted(&self.mended.text()[place.clone()]));
        self.errors.add_first_on_line(self.error(place, message).help("choose another name"));
    }
}

/// What someone who wrote the token at `offset` probably wanted.
fn advice(text: &str, offset: usize) -> Option<&'static str> {
    let token = token_at(text, offset);
    let before = &text[token_before(text, offset)];
    Some(match text[token.clone()].to_ascii_lowercase().as_str() {
        "catch" | "finally" => {
            "a `try` has one body, then its `catch` parts, then one `finally`; several statements need `{ }`"
        }
        "else" if text[..offset].trim_end_matches([' ', '\t']).ends_with('\n') => {
            "a body of several statements needs `{ }` around them"
        }
        "." if text[token.end..].starts_with(|c: char| c.is_ascii_digit()) => "a number starts with a digit: `0.5`",
        ">" if before == "=" => "write `>=` to compare; a lambda is written `(X : Integer) : Integer { X + 1 }`",
        "<" if before == "=" => "write `<=`",
        ">" if before == "-" => "the type of a result follows a colon: `Twice(X : Integer) : Integer { 2 * X }`",
        "->" => "the type of a result follows a colon: `Twice(X : Integer) : Integer { 2 * X }`",
        ":=" | "+=" | "-=" => "an assignment is a statement of its own; `=` compares",
        "::=" => "`::=` declares a new name; `:=` assigns to an element or a member",
        "..." => "a range has two dots: `1..10`",
        "\\" => "plain texts have no escapes: enclose a quote in the other kind, or write `$\"...\\\"...\"`",
        "$" => "names have no `$`; an interpolated text is written `$\"X is {X}\"`",
        "mod" => "write `Math.Modulo(a, b)`",
        "div" => "write `/`, which truncates when both sides are integers",
        "out" => "`out` marks the parameter, and is not repeated at the call",
        "if" => "to choose between values, write `Condition ? A : B`",
        "–" | "—" | "−" => "this is a typographic dash; write `-`",
        "≠" | "≤" | "≥" | "×" | "÷" => "the operators are `<>`, `<=`, `>=`, `*` and `/`",
        _ => return None,
    })
}
