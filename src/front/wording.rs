//! Syntax errors as sentences about the user's code, for every front end.

use std::ops::Range;

use pest::RuleType;
use pest::error::{Error, ErrorVariant, InputLocation};

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// Words a pest error. `describe` names what a rule stands for, such as "a value", or returns None to leave the rule
/// out.
pub fn from_pest<R: RuleType>(
    file: FileId,
    text: &str,
    error: &Error<R>,
    describe: impl Fn(R) -> Option<&'static str>,
) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let mut wanted = Vec::new();
    match &error.variant {
        ErrorVariant::CustomError { message } => {
            return Diagnostic::new(Code::Syntax, Span::new(file, token_at(text, offset)), message);
        }
        ErrorVariant::ParsingError { positives, .. } => {
            for description in positives.iter().filter_map(|&rule| describe(rule)) {
                if !wanted.contains(&description) {
                    wanted.push(description);
                }
            }
        }
    }
    let (place, message) = match wanted.split_last() {
        None => unexpected(text, offset),
        Some((only, [])) => expected(text, offset, only),
        Some((last, others)) => expected(text, offset, &format!("{} or {last}", others.join(", "))),
    };
    Diagnostic::new(Code::Syntax, Span::new(file, place), message)
}

/// Says that `wanted` is absent at `offset`. At the end of a line it points at the token before, so that the error is
/// shown on that line.
pub fn expected(text: &str, offset: usize, wanted: &str) -> (Range<usize>, String) {
    let before = token_before(text, offset);
    let after = if before.is_empty() { String::new() } else { format!(" after {}", quoted(&text[before.clone()])) };
    let next = token_at(text, offset);
    if next.is_empty() {
        (before, format!("expected {wanted}{after}, but the file ends here"))
    } else if text[offset..next.start].contains('\n') || text[next.start..].starts_with("//") {
        (before, format!("expected {wanted}{after}"))
    } else {
        (next.clone(), format!("expected {wanted}{after}, found {}", quoted(&text[next])))
    }
}

/// Says that the token at `offset` has no place there.
pub fn unexpected(text: &str, offset: usize) -> (Range<usize>, String) {
    let next = token_at(text, offset);
    if next.is_empty() {
        return (token_before(text, offset), "the file ends too early".to_owned());
    }
    (next.clone(), format!("{} does not belong here", quoted(&text[next])))
}

/// A token in backquotes, cut short if it is long, or its code point if it would not be seen.
pub fn quoted(token: &str) -> String {
    const LONGEST: usize = 40;
    let is_invisible = |c: &char| {
        c.is_control() || matches!(c, '\u{AD}' | '\u{200B}'..='\u{206F}' if !matches!(c, '\u{2010}'..='\u{2027}'))
    };
    if let Some(invisible) = token.chars().next().filter(is_invisible) {
        return format!("the invisible character U+{:04X}", u32::from(invisible));
    }
    match token.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("`{}…`", &token[..cut]),
        None => format!("`{token}`"),
    }
}

const LONG_SYMBOLS: [&str; 17] =
    ["::=", "...", "..<", "..", ":=", "+=", "-=", "*=", "/=", "<=", ">=", "<>", "==", "!=", "=>", "->", "&&"];

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The first word, quoted text or symbol from `offset` on. It is empty at the end of the text.
pub fn token_at(text: &str, offset: usize) -> Range<usize> {
    let rest = text[offset..].trim_start();
    let length = match rest.chars().next() {
        None => 0,
        Some(first) if is_word_part(first) => rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()),
        Some(quote @ ('"' | '\'')) => match rest[1..].find([quote, '\n']) {
            Some(inside) if rest[1 + inside..].starts_with(quote) => inside + 2,
            _ => 1,
        },
        Some(first) => {
            LONG_SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)).map_or(first.len_utf8(), |s| s.len())
        }
    };
    let start = text.len() - rest.len();
    start..start + length
}

/// The last word, quoted text or symbol before `offset`. It is empty at the start of the text.
pub fn token_before(text: &str, offset: usize) -> Range<usize> {
    let head = text[..offset].trim_end();
    let length = match head.chars().next_back() {
        None => 0,
        Some(last) if is_word_part(last) => head.len() - head.trim_end_matches(is_word_part).len(),
        Some(quote @ ('"' | '\'')) => match head[..head.len() - 1].rfind([quote, '\n']) {
            Some(opening) if head[opening..].starts_with(quote) => head.len() - opening,
            _ => 1,
        },
        Some(last) => LONG_SYMBOLS.iter().find(|&symbol| head.ends_with(symbol)).map_or(last.len_utf8(), |s| s.len()),
    };
    head.len() - length..head.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worded(text: &str, offset: usize, positives: Vec<u8>) -> String {
        let variant = ErrorVariant::ParsingError { positives, negatives: Vec::new() };
        let error = Error::new_from_pos(variant, pest::Position::new(text, offset).unwrap());
        let describe = |rule| [Some("a value"), Some("a value"), Some("`end`"), None][usize::from(rule)];
        from_pest(FileId::default(), text, &error, describe).message
    }

    #[test]
    fn rules_become_a_sentence() {
        assert_eq!(worded("x + )", 4, vec![0, 1, 2, 3]), "expected a value or `end` after `+`, found `)`");
        assert_eq!(worded("x + ", 4, vec![0]), "expected a value after `+`, but the file ends here");
        assert_eq!(worded("x 🙂", 2, vec![3]), "`🙂` does not belong here");
    }
}
