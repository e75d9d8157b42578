//! Keeps a spreadsheet from taking a text cell for a formula, by a leading `'`.

/// Whether the text is written with a leading `'`. A text that only looks protected gets one too, so that taking one
/// off again always gives the original.
pub fn needs_protection(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// The text without the `'` that protects it, if it has one.
#[inline]
pub fn unprotected(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_protection(text)).unwrap_or(cell)
}
