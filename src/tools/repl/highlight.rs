//! Colours source text for a terminal.

use crate::front::vidi::syntax::is_keyword;
use crate::front::vidi::syntax::tokens::{TokenKind, Tokens};

/// `line` with colours. The lines `before` it may have left a text or a comment open.
pub fn highlight(before: &str, line: &str) -> String {
    let text = format!("{before}{line}");
    let (mut coloured, mut done) = (String::new(), before.len());
    for token in Tokens::new(&text).filter(|token| token.range.end > before.len()) {
        let colour = match token.kind {
            TokenKind::Word if is_keyword(&text[token.range.clone()]) => 35,
            TokenKind::Number => 33,
            TokenKind::Text | TokenKind::UnclosedText | TokenKind::UnclosedHole => 32,
            TokenKind::Comment | TokenKind::UnclosedComment => 90,
            _ => continue,
        };
        let (start, end) = (token.range.start.max(done), token.range.end);
        coloured += &format!("{}\u{1B}[{colour}m{}\u{1B}[0m", &text[done..start], &text[start..end]);
        done = end;
    }
    coloured + &text[done..]
}
