//! `plain-literal`: a text literal without a `$` holds what looks like an escape or an interpolated name.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::resolve::lookup;
use crate::front::vidi::check::state::scopes::ScopeId;
use crate::source::{FileId, Span};

/// How far to look, in bytes, for what stands beside a literal or closes a brace. It keeps long lines cheap.
const REACH: usize = 200;

/// A longer literal is not repeated in the help, which it would swamp.
const LONGEST_QUOTED: usize = 60;

pub(super) fn find(env: &mut Environment, file: FileId) -> Vec<Diagnostic> {
    let source = env.sources.file(file).clone();
    let mut literals = std::mem::take(&mut env.note_sites.literals);
    literals.retain(|(span, _)| span.file == file);
    let content = |span: Span| source.text.get(span.start as usize + 1..span.end as usize - 1).unwrap_or_default();
    let follows = |span: Span, call: &str| {
        let before = source.text[..span.start as usize].trim_end().as_bytes();
        before.len().checked_sub(call.len()).is_some_and(|start| before[start..].eq_ignore_ascii_case(call.as_bytes()))
    };
    // A text that the program replaces, such as `{name}` in a template, is meant as it stands.
    let replaced = literals.iter().filter(|(span, _)| follows(*span, "Replace(")).map(|(span, _)| content(*span));
    let replaced: FxHashSet<_> = replaced.collect();

    let mut notes = Vec::new();
    for (span, scope) in literals.into_iter().filter(|(span, _)| !follows(*span, "Regex(")) {
        let text = content(span);
        let is_value = |(_, piece): &(usize, &str)| !replaced.contains(piece) && names_a_value(env, piece, span, scope);
        let values: Vec<_> = braced_pieces(text).filter(is_value).collect();
        let has_escapes = has_only_escapes(text) && !is_beside_its_escaped_form(&source.text, span, text);
        let message = match (values.first(), text.find('\\')) {
            (Some((_, piece)), _) => format!("without a `$` before the text, `{piece}` is not replaced by a value"),
            (None, Some(at)) if has_escapes => {
                format!("without a `$` before the text, `{}` is a backslash and a letter", &text[at..at + 2])
            }
            _ => continue,
        };
        let quote = &source.text[span.start as usize..][..1];
        let help = match text.len() <= LONGEST_QUOTED && !text.contains('\n') {
            true => format!("write `${quote}{}{quote}`", interpolated(text, &values, has_escapes)),
            false => {
                "put a `$` before the opening quote, and double each brace or backslash that is to stay".to_owned()
            }
        };
        notes.push(Diagnostic::new(Code::PlainLiteral, span, message).help(help));
    }
    notes
}

/// Each `{...}` on one line, with its offset, unless it has braces inside it or around it.
fn braced_pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('{').filter(|(at, _)| !text[..*at].ends_with('{')).filter_map(|(at, _)| {
        let (length, end) =
            text[at + 1..].bytes().take(REACH).enumerate().find(|(_, it)| b"{}\n\"'\\;".contains(it))?;
        (end == b'}').then(|| (at, &text[at..at + length + 2]))
    })
}

/// Whether the piece reads as an expression that starts with a name in scope.
fn names_a_value(env: &mut Environment, piece: &str, at: Span, scope: ScopeId) -> bool {
    let rest = piece[1..].trim_start_matches(|it: char| it.is_alphanumeric() || it == '_');
    let name = &piece[1..piece.len() - rest.len()];
    let has_operator = [" + ", " - ", " * ", " / "].iter().any(|operator| rest.starts_with(operator));
    let goes_on = has_operator || (rest.starts_with(['}', '.', '[', '(', ':']) && !rest.starts_with(": "));
    let query = env.query_for(name, at);
    goes_on
        && env.within(scope, |env| lookup::first_hit(env, query)).is_some_and(|hit| {
            let is_own_routine = hit.binding.routines.iter().any(|&it| !env.model.routines[it].is_library);
            hit.binding.variable.is_some() || is_own_routine || rest.starts_with('.')
        })
}

/// Whether the text has backslashes, each starts an escape, and the text does not look like a Windows path, a pattern
/// or JSON, all of which have backslashes of their own.
fn has_only_escapes(text: &str) -> bool {
    let is_escape = |after: &str| after.starts_with(['n', 't', 'r']) || after.starts_with("u{");
    let has_extension = text.rsplit_once('.').is_some_and(|(_, end)| {
        (1..=4).contains(&end.len()) && end.bytes().all(|it| it.is_ascii_alphanumeric()) && !text.contains(' ')
    });
    let is_path = text.get(1..3) == Some(":\\") || text.starts_with(".\\") || text.starts_with("..\\") || has_extension;
    let is_pattern = ["[^", "]*", "]+", ".*", ".+", "(?", "\\r?"].iter().any(|sign| text.contains(sign));
    let is_json = text.starts_with(['{', '[', '"']) && text.contains('"');
    text.contains('\\') && text.split('\\').skip(1).all(is_escape) && !(is_path || is_pattern || is_json)
}

/// Whether the same text stands nearby with a `$`, as in `Replace($"\n", "\n")`, whose writer knows the difference.
fn is_beside_its_escaped_form(source: &str, span: Span, text: &str) -> bool {
    let (start, end) = (span.start as usize, span.end as usize);
    let before = source[source.ceil_char_boundary(start.saturating_sub(REACH))..start].rsplit('\n').next();
    let after = source[end..source.floor_char_boundary(end + REACH)].split('\n').next();
    let forms = [format!("$\"{text}\""), format!("$'{text}'")];
    before.into_iter().chain(after).any(|side| forms.iter().any(|form| side.contains(form)))
}

/// The text as it is written after a `$`, with the braces and backslashes that are to stay doubled.
fn interpolated(text: &str, values: &[(usize, &str)], has_escapes: bool) -> String {
    let is_in_value = |at: usize| values.iter().any(|&(start, piece)| (start..start + piece.len()).contains(&at));
    let is_in_escape =
        |at: usize| has_escapes && text[..=at].rfind("\\u{").is_some_and(|start| !text[start..at].contains('}'));
    let copies = text.char_indices().flat_map(|(at, character)| {
        let is_doubled = match character {
            '{' | '}' => !is_in_value(at) && !is_in_escape(at),
            _ => character == '\\' && !has_escapes,
        };
        std::iter::repeat_n(character, 1 + usize::from(is_doubled))
    });
    copies.collect()
}
