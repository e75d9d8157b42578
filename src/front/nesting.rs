//! The limit on nesting, which keeps every recursive pass over a program within its stack.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use vidi_runtime::stack;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// How many brackets, blocks or prefix operators may enclose one another. It is more than a real program needs, and few
/// enough for every pass to fit the stack of [`on_deep_stack`].
pub const LIMIT: usize = 1000;

/// The error for the construct at `span`, which is one level too deep.
pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Limit, span, "this is nested more than 1,000 levels deep")
        .label("level 1,001 starts here")
        .help("move the inner part into a routine or a variable of its own")
}

/// Gives `work` room for the deepest nesting that is allowed, whatever the caller's thread has left. A script's own
/// stack will not do: pest asks `stacker` how much remains, which knows only the stacks that it made.
///
/// Fails if the system refuses the memory.
pub fn on_deep_stack<R>(work: impl FnOnce() -> R) -> io::Result<R> {
    // `stacker` panics when it is refused, and the panic hook would print that. So the size is tried first, with
    // room for its guard pages.
    let size = stack::default_size();
    stack::try_reserving(size + (64 << 10))?;
    let mut has_started = false;
    let start = || {
        has_started = true;
        work()
    };
    match catch_unwind(AssertUnwindSafe(|| stacker::grow(size, start))) {
        Ok(result) => Ok(result),
        Err(payload) if has_started => resume_unwind(payload),
        // Another thread took the address space between the trial and this call.
        Err(_) => Err(io::ErrorKind::OutOfMemory.into()),
    }
}

/// What [`check`] must know about a language to count its nesting.
pub struct Lexicon {
    /// What starts and ends each kind of comment, longest start first. A line comment ends with `"\n"`.
    pub comments: &'static [(&'static str, &'static str)],
    /// The quotes around texts, inside which a backslash escapes the next character.
    pub quotes: &'static [u8],
    /// Words that open a level, as brackets do.
    pub opening_words: &'static [&'static str],
    /// Words that close one.
    pub closing_words: &'static [&'static str],
}

/// Refuses a text that nests too deeply, before a recursive parser sees it.
pub fn check(file: FileId, text: &str, lexicon: &Lexicon) -> Result<(), Diagnostic> {
    let mut depth = 0_usize;
    let mut start = 0;
    while start < text.len() {
        let token = &text[start..start + token_length(&text[start..], lexicon)];
        if matches!(token, "(" | "[" | "{") || lexicon.opening_words.contains(&token) {
            depth += 1;
        } else if matches!(token, ")" | "]" | "}") || lexicon.closing_words.contains(&token) {
            depth = depth.saturating_sub(1);
        }
        if depth > LIMIT {
            return Err(too_deep(Span::new(file, start..start + token.len())));
        }
        start += token.len();
    }
    Ok(())
}

/// The length of the comment, text, word or single character that `rest` starts with.
fn token_length(rest: &str, lexicon: &Lexicon) -> usize {
    if let Some((open, close)) = lexicon.comments.iter().find(|(open, _)| rest.starts_with(open)) {
        return rest[open.len()..].find(close).map_or(rest.len(), |inside| open.len() + inside + close.len());
    }
    let bytes = rest.as_bytes();
    if lexicon.quotes.contains(&bytes[0]) {
        let mut end = 1;
        while end < bytes.len() && bytes[end] != bytes[0] {
            end += if bytes[end] == b'\\' { 2 } else { 1 };
        }
        return (end + 1).min(bytes.len());
    }
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    word.max(rest.ceil_char_boundary(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEXICON: Lexicon =
        Lexicon { comments: &[("#", "\n")], quotes: b"\"", opening_words: &["do"], closing_words: &["end"] };

    fn is_refused(text: &str) -> bool {
        check(FileId::default(), text, &LEXICON).is_err()
    }

    #[test]
    fn brackets_and_words_count_together() {
        assert!(!is_refused(&"( do ".repeat(LIMIT / 2)));
        assert!(is_refused(&format!("{}[", "( do ".repeat(LIMIT / 2))));
        assert!(!is_refused(&"do () end ".repeat(LIMIT * 2)));
    }

    #[test]
    fn comments_texts_and_longer_words_do_not_count() {
        assert!(!is_refused(&"# (\n \"\\\"(é\" done ".repeat(LIMIT * 2)));
    }
}
