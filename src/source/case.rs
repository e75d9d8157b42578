//! What it means for two names to differ only in case.

/// Folds a name so that all spellings which Unicode's full case folding makes equal are the same, such as `ΟΔΟΣ` and
/// `οδος`, or `STRASSE` and `Straße`. It folds each character alone, so a part of a name folds to a part of the folded
/// name.
pub fn fold_case(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(name.len());
    for small in name.chars().flat_map(char::to_lowercase) {
        match small {
            // The dotless i shares its capital with `i`, but is another letter.
            'ı' => folded.push(small),
            // Small letters that share a capital are variants of one letter.
            _ => folded.extend(small.to_uppercase().flat_map(char::to_lowercase)),
        }
    }
    folded
}

/// Each character in lower case. Unlike [`fold_case`], this tells `Maße` from `Masse`.
pub fn lower_case(name: &str) -> String {
    name.chars().flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::fold_case;

    #[test]
    fn variants_of_a_letter_fold_alike_and_other_letters_do_not() {
        for (one, other) in [("ΟΔΟΣ", "οδος"), ("STRASSE", "Straße"), ("ẞ", "ß"), ("ſ", "S"), ("µ", "Μ"), ("ǅ", "ǆ")]
        {
            assert_eq!(fold_case(one), fold_case(other));
        }
        for (one, other) in [("ı", "i"), ("İ", "i"), ("é", "e")] {
            assert_ne!(fold_case(one), fold_case(other));
        }
    }
}
