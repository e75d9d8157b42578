//! The values of numbers, escapes and raw strings.

use vidi_runtime::neon::Decimal;

use super::node::Node;
use crate::diagnostic::{Code, Diagnostic};

pub fn number(node: &Node) -> Result<Decimal, Diagnostic> {
    let text = node.text().replace('_', "").to_ascii_lowercase();
    let value = match text.split_at_checked(2) {
        Some(("0x", digits)) => Decimal::parse_in_base(digits, 16),
        Some(("0o", digits)) => Decimal::parse_in_base(digits, 8),
        Some(("0b", digits)) => Decimal::parse_in_base(digits, 2),
        Some(("0#", rest)) => {
            rest.split_once('#').and_then(|(base, digits)| Decimal::parse_in_base(digits, base.parse().ok()?))
        }
        _ => Decimal::parse(&text),
    };
    value.ok_or_else(|| {
        Diagnostic::new(Code::Syntax, node.span(), "this is not a number that Neon can hold")
            .help("numbers look like 12, 1_000, 2.5e-3, 0xff, 0o17, 0b101 or 0#36#zz, and stay below 1e6145")
    })
}

pub fn escape(node: &Node) -> Result<char, Diagnostic> {
    let code = |digits| u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
    let character = match &node.text()[1..] {
        "\"" => Some('"'),
        "\\" => Some('\\'),
        "b" => Some('\u{8}'),
        "f" => Some('\u{c}'),
        "n" => Some('\n'),
        "r" => Some('\r'),
        "t" => Some('\t'),
        name if name.starts_with("u{") => {
            let error = Diagnostic::new(Code::Unsupported, node.span(), "a character by its name is not supported");
            return Err(error.help("write its code, as in `\\u00e9`"));
        }
        other => other.strip_prefix(['u', 'U']).and_then(code),
    };
    character.ok_or_else(|| {
        Diagnostic::new(Code::Syntax, node.span(), format!("`{}` stands for no character", node.text()))
            .help("the escapes are \\\" \\\\ \\b \\f \\n \\r \\t \\uXXXX \\UXXXXXXXX and \\(expression)")
    })
}

pub fn raw_string<'a>(node: &Node<'a>) -> &'a str {
    let text = node.text();
    text.split_once('"').and_then(|(_, rest)| rest.rsplit_once('"')).map_or(text, |(contents, _)| contents)
}
