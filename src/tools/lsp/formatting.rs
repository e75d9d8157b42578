//! Lays a document out as `vidi fmt` would.

use lsp_types::{Position, Range, TextEdit};

use super::documents::{BYTE_ORDER_MARK, Document, Documents, with_line_feeds};
use crate::tools::format::format_file;

/// One edit, from the first line that changes to the last, with the document's own line ends.
pub fn edits(document: &Document, documents: &Documents) -> Result<Vec<TextEdit>, String> {
    let old = with_line_feeds(&document.raw);
    let text = old.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&old);
    let formatted = format_file(text, &document.name, documents, &documents.recent).map_err(|errors| {
        let causes = errors.iter().take(1).map(|error| {
            let line = 1 + text.bytes().take(error.primary.span.start as usize).filter(|&byte| byte == b'\n').count();
            format!(": on line {line}, {}", error.message)
        });
        format!("this file cannot be formatted{}", causes.collect::<String>())
    })?;
    let new = format!("{}{formatted}", &old[..old.len() - text.len()]);
    if new == old {
        return Ok(Vec::new());
    }
    let [old, new] = [&old, &new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let leading = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let trailing =
        old[leading..].iter().rev().zip(new[leading..].iter().rev()).take_while(|(old, new)| old == new).count();
    let range = Range::new(end_of(&old[..leading]), end_of(&old[..old.len() - trailing]));
    Ok(vec![TextEdit::new(range, new[leading..new.len() - trailing].concat().replace('\n', line_end(&document.raw)))])
}

fn end_of(lines: &[&str]) -> Position {
    match lines.split_last() {
        Some((last, above)) if !last.ends_with('\n') => {
            Position::new(above.len() as u32, last.encode_utf16().count() as u32)
        }
        _ => Position::new(lines.len() as u32, 0),
    }
}

fn line_end(text: &str) -> &'static str {
    let first = text.find(['\r', '\n']).map_or("", |offset| &text[offset..]);
    ["\r\n", "\r"].into_iter().find(|&end| first.starts_with(end)).unwrap_or("\n")
}
