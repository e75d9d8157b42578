//! Reads Berry's numbers, strings with their escapes, and f-strings.

use std::ops::Range;

use super::Reader;
use super::syntax::{self, Node, Rule, parts};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Expression, Term};
use crate::source::Span;

/// An f-string as the arguments of `format`.
#[derive(Default)]
struct Template {
    format: Vec<u8>,
    values: Vec<Expression>,
}

impl Reader<'_> {
    pub(super) fn literal(&mut self, node: Node) -> Expression {
        let (text, span) = (node.as_str(), self.span(&node));
        let term = match node.as_rule() {
            Rule::integer => Term::Integer(integer(text)),
            Rule::real => Term::Real(text.parse().unwrap_or(f64::NAN)),
            Rule::constant if text == "nil" => Term::Nil,
            Rule::constant => Term::Boolean(text == "true"),
            _ => return self.strings(node),
        };
        term.at(span)
    }

    /// Joins adjacent string literals into one. Any that follow an f-string are part of that f-string.
    fn strings(&mut self, node: Node) -> Expression {
        let span = self.span(&node);
        let mut pieces = parts(node).peekable();
        let mut plain = Vec::new();
        while let Some(piece) = pieces.next_if(|piece| piece.as_rule() == Rule::string) {
            let (text, start) = self.content(&piece);
            self.unescape(text, start, &mut plain);
        }
        if pieces.peek().is_none() {
            return Term::Text(plain).at(span);
        }
        let mut template = Template::default();
        add_verbatim(&plain, &mut template.format);
        for piece in pieces {
            let (text, start) = self.content(&piece);
            self.template(text, start, &mut template);
        }
        Term::Text(template.format).at(span).through("__format", vec![Term::List(template.values).at(span)])
    }

    /// What is between the quotes, and where in the file it starts.
    fn content<'t>(&self, node: &Node<'t>) -> (&'t str, usize) {
        let opening = if node.as_rule() == Rule::template { 2 } else { 1 };
        (&node.as_str()[opening..node.as_str().len() - 1], self.span(node).start as usize + opening)
    }

    fn unescape(&mut self, text: &str, start: usize, bytes: &mut Vec<u8>) {
        let mut rest = text;
        while let Some((before, escape)) = rest.split_once('\\') {
            bytes.extend(before.as_bytes());
            let length = add_escape(escape, bytes).unwrap_or_else(|| {
                let (at, length) = (start + text.len() - escape.len(), escape.ceil_char_boundary(1));
                let message = format!("`\\{}` does not start a valid escape", escape[..length].escape_debug());
                let error = Diagnostic::new(Code::Syntax, Span::new(self.file, at - 1..at + length), message);
                self.report(error.help("write `\\\\` for a backslash"));
                length
            });
            rest = &escape[length..];
        }
        bytes.extend(rest.as_bytes());
    }

    fn template(&mut self, text: &str, start: usize, template: &mut Template) {
        let mut at = 0;
        while at < text.len() {
            let brace = text[at..].find(['{', '}']).map_or(text.len(), |offset| at + offset);
            let mut plain = Vec::new();
            self.unescape(&text[at..brace], start + at, &mut plain);
            add_verbatim(&plain, &mut template.format);
            at = match &text.as_bytes()[brace..] {
                [] => brace,
                [first @ b'{', b'{', ..] | [first @ b'}', b'}', ..] => {
                    template.format.push(*first);
                    brace + 2
                }
                [b'}', ..] => {
                    template.format.push(b'}');
                    brace + 1
                }
                _ => {
                    let Some(length) = text[brace..].find('}') else {
                        let span = Span::new(self.file, start + brace..start + brace + 1);
                        self.report(
                            Diagnostic::new(Code::Syntax, span, "this `{` has no `}`").help("write `{{` for a brace"),
                        );
                        return;
                    };
                    self.placeholder(&text[brace + 1..brace + length], start + brace + 1, template);
                    brace + length + 1
                }
            };
        }
    }

    /// Reads a placeholder: `value` or `value=`, either with an optional `:specification`. In the value, `::` stands
    /// for a colon.
    fn placeholder(&mut self, text: &str, start: usize, template: &mut Template) {
        let spaced = text.replace("::", "\0 ");
        let (value, specification) = spaced.split_once(':').unwrap_or((&spaced, ""));
        let mut value = value.replace('\0', ":");
        if let Some(length) = value.trim_end().strip_suffix('=').map(str::len) {
            add_verbatim(value.as_bytes(), &mut template.format);
            value.truncate(length);
        }
        let specification = specification.trim_start_matches('%');
        template.format.push(b'%');
        template.format.extend(if specification.is_empty() { "s" } else { specification }.as_bytes());
        template.values.push(self.embedded(&value, start..start + text.len()));
    }

    fn embedded(&mut self, text: &str, place: Range<usize>) -> Expression {
        let span = Span::new(self.file, place.start - 1..place.end + 1);
        // Berry undoes the escapes of an f-string before it reads the values in it, which changes what these three
        // escapes mean.
        if ["\\\\", "\\'", "\\\""].iter().any(|escape| text.contains(escape)) {
            return self.unsupported(span, "an escaped quote or backslash between the braces of an f-string");
        }
        match syntax::parse(Rule::embedded, self.file, text) {
            Ok(nodes) => {
                let outer = std::mem::replace(&mut self.offset, place.start);
                let value = self.optional(nodes.into_iter().next(), span);
                self.offset = outer;
                value
            }
            Err(error) => {
                self.report(Diagnostic::new(error.code, span, format!("in this f-string, {}", error.message)))
            }
        }
    }
}

/// The value of an integer literal. A hexadecimal one gives the low 64 bits, so `0xFFFFFFFFFFFFFFFF` is -1. A decimal
/// one that does not fit is the greatest integer.
fn integer(text: &str) -> i64 {
    let Some((_, digits)) = text.split_once(['x', 'X']) else { return text.parse().unwrap_or(i64::MAX) };
    digits.chars().filter_map(|digit| digit.to_digit(16)).fold(0, |value, digit| value << 4 | i64::from(digit))
}

/// Decimal digits after a minus sign.
pub fn negative_literal(digits: &str) -> Term {
    Term::Integer(format!("-{digits}").parse().unwrap_or(i64::MIN))
}

fn add_verbatim(bytes: &[u8], format: &mut Vec<u8>) {
    format.extend(bytes.iter().flat_map(|&byte| std::iter::repeat_n(byte, if byte == b'%' { 2 } else { 1 })));
}

/// Adds what the escape after a backslash stands for, and gives its length.
fn add_escape(escape: &str, bytes: &mut Vec<u8>) -> Option<usize> {
    let number = |digits: Range<usize>, radix| {
        escape.get(digits)?.chars().try_fold(0, |value, digit| Some(value * radix + digit.to_digit(radix)?))
    };
    let (byte, length) = match *escape.as_bytes().first()? {
        b'u' => {
            bytes.extend(char::from_u32(number(1..5, 16)?)?.encode_utf8(&mut [0; 4]).as_bytes());
            return Some(5);
        }
        b'x' => (number(1..3, 16)? as u8, 3),
        b'0' if number(1..2, 8).is_none() => (0, 1),
        b'0'..=b'7' => (number(0..3, 8)? as u8, 3),
        letter => {
            let position = b"abfnrtv\\'\"?\n".iter().position(|&known| known == letter)?;
            (b"\x07\x08\x0c\n\r\t\x0b\\'\"?\n"[position], 1)
        }
    };
    bytes.push(byte);
    Some(length)
}
