//! The values of numbers and texts.

use std::borrow::Cow;
use std::num::IntErrorKind;

use super::Builder;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::syntax::nodes::{Node, Rule};
use crate::front::vidi::syntax::tree::{ExpressionKind, Format, TextPart};
use crate::front::wording::quoted;

enum NumberFault {
    TooLarge { ty: &'static str, help: &'static str },
    Malformed { help: &'static str },
    NoExponent,
}

fn number(written: &str, is_negative: bool) -> Result<ExpressionKind, NumberFault> {
    let plain: Cow<str> = if written.contains('_') { written.replace('_', "").into() } else { written.into() };
    let (radix, digits, help) = match plain.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &plain[2..], "`0x` is followed by the digits 0 to 9 and A to F"),
        [b'0', b'b' | b'B', ..] => (2, &plain[2..], "`0b` is followed by the digits 0 and 1"),
        [b'0', b'c' | b'C', ..] => (8, &plain[2..], "`0c` is followed by the digits 0 to 7"),
        [b'0', b'o', ..] => return Err(NumberFault::Malformed { help: "an octal number starts with `0c`" }),
        _ => (10, &*plain, "a name cannot start with a digit, and a product needs its `*`"),
    };
    if radix == 10 && digits.contains(['.', 'e', 'E']) {
        return match digits.parse::<f64>() {
            Ok(value) if value.is_infinite() => {
                Err(NumberFault::TooLarge { ty: "Float", help: "the greatest is about 1.8e308" })
            }
            Ok(value) => Ok(ExpressionKind::Float {
                value: if is_negative { -value } else { value },
                pointless: !digits.contains('.'),
            }),
            Err(_) if digits.trim_end_matches(['+', '-']).ends_with(['e', 'E']) => Err(NumberFault::NoExponent),
            Err(_) => Err(NumberFault::Malformed { help }),
        };
    }
    let too_large = NumberFault::TooLarge {
        ty: "Integer",
        help: "an Integer holds -9223372036854775808 to 9223372036854775807; a number with a point is a Float",
    };
    match u64::from_str_radix(digits, radix).map(i128::from) {
        // Hexadecimal and binary digits can spell all 64 bits, the sign among them.
        Ok(size) if matches!(radix, 2 | 16) => {
            Ok(ExpressionKind::Integer(if is_negative { -size } else { size } as i64))
        }
        Ok(size) => {
            i64::try_from(if is_negative { -size } else { size }).map(ExpressionKind::Integer).or(Err(too_large))
        }
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Err(too_large),
        Err(_) => Err(NumberFault::Malformed { help }),
    }
}

/// The character that the escape at the start of `rest` stands for, if it is valid, and the escape's length.
fn escape(rest: &str) -> (Option<char>, usize) {
    let character = match rest[1..].chars().next() {
        Some('n') => '\n',
        Some('t') => '\t',
        Some('r') => '\r',
        Some(same @ ('\\' | '"' | '\'')) => same,
        Some('u') if rest[2..].starts_with('{') => {
            let end = rest[3..].find(|c: char| !c.is_ascii_alphanumeric()).map_or(rest.len(), |length| 3 + length);
            let is_closed = rest[end..].starts_with('}');
            let code = u32::from_str_radix(&rest[3..end], 16).ok().filter(|_| is_closed);
            return (code.and_then(char::from_u32), end + usize::from(is_closed));
        }
        other => return (None, 1 + other.map_or(0, char::len_utf8)),
    };
    (Some(character), 2)
}

impl Builder<'_> {
    pub(super) fn number(&mut self, node: Node, is_negative: bool) -> ExpressionKind {
        let fault = match number(node.text(), is_negative) {
            Ok(literal) => return literal,
            Err(fault) => fault,
        };
        let written = quoted(node.text());
        let (code, message, help) = match fault {
            NumberFault::TooLarge { ty, help } => (Code::OutOfRange, format!("{written} is too large for {ty}"), help),
            NumberFault::Malformed { help } => (Code::Syntax, format!("{written} is not a number"), help),
            NumberFault::NoExponent => (
                Code::Syntax,
                format!("the exponent of {written} has no digits"),
                "write them after the `e`, as in `1e6`",
            ),
        };
        self.errors.add(Diagnostic::new(code, self.span(node), message).help(help));
        ExpressionKind::Error
    }

    pub(super) fn text(&self, node: Node) -> ExpressionKind {
        let written = node.text();
        ExpressionKind::Text(written[1..written.len() - 1].into())
    }

    pub(super) fn interpolation(&mut self, node: Node) -> ExpressionKind {
        let mut parts = Vec::new();
        for part in node.children() {
            match part.rule() {
                Rule::hole => parts.push(self.hole(part)),
                Rule::unclosed => self.missing(part, "a closing quote", ""),
                _ => parts.push(TextPart::Literal(self.unescape(part).into())),
            }
        }
        ExpressionKind::Interpolation(parts)
    }

    fn hole(&mut self, node: Node) -> TextPart {
        const HELP: &str = "put one value between the braces, or write `{{` and `}}` for the braces themselves";
        let mut parts = node.children();
        if let Some(missing) = parts.peek().filter(|first| first.rule() == Rule::missing) {
            self.missing(missing, "a value", HELP);
        }
        let value = self.value(parts.required());
        let format = parts.accept(Rule::format).map(|format| Box::new(self.format(format)));
        if let Some(extra) = parts.next() {
            self.missing(extra, "`}`", HELP);
        }
        TextPart::Value { value, format }
    }

    fn format(&mut self, node: Node) -> Format {
        let mut format = Format { pieces: Vec::new(), sizes: Vec::new(), span: self.span(node) };
        let mut parts = node.children();
        loop {
            format.pieces.push(parts.accept(Rule::format_text).map_or("", Node::text).into());
            let Some(mut size) = parts.next().map(Node::children) else { return format };
            format.sizes.push(self.value(size.required()));
            if let Some(unclosed) = size.next() {
                self.missing(unclosed, "`}`", "");
            }
        }
    }

    fn unescape(&mut self, node: Node) -> String {
        let mut unescaped = String::new();
        let mut rest = node.text();
        while let Some(plain) = rest.find(['\\', '{', '}']) {
            unescaped.push_str(&rest[..plain]);
            rest = &rest[plain..];
            let (character, length) = match rest.as_bytes() {
                [b'\\', ..] => escape(rest),
                [brace, next, ..] if brace == next => (Some(char::from(*brace)), 2),
                _ => (None, 1),
            };
            unescaped.extend(character);
            if character.is_none() {
                let start = node.range().end - rest.len();
                self.bad_escape(start, &rest[..length]);
            }
            rest = &rest[length..];
        }
        unescaped + rest
    }

    fn bad_escape(&mut self, start: usize, written: &str) {
        let (message, help) = if written.starts_with("\\u{") {
            (format!("{} is not a character", quoted(written)), "give its code in hexadecimal, as in `\\u{3A3}`")
        } else if written.starts_with('\\') {
            let help = r#"the escapes are `\n`, `\t`, `\r`, `\\`, `\"`, `\'` and `\u{3A3}`"#;
            (format!("{} is not an escape", quoted(written.trim_end())), help)
        } else {
            ("this `}` closes no `{`".to_owned(), "write `}}` for a brace in the text")
        };
        self.errors.add(self.error(start..start + written.len(), message).help(help));
    }
}
