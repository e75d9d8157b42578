//! Removes the comment lines and the indentation from a file of `sys`, before it is parsed.
//!
//! Nearly every run parses some of these files, and the grammar goes over the space between two tokens several times.
//! Stripping is one quick pass, after which documentation costs a program next to nothing. Every line keeps its
//! number, so a place in the stripped text is found in the file by adding the indentation of its line.

/// The text that the parser is given, and the markers that were taken out of it.
pub struct Stripped {
    pub text: String,
    /// In source order.
    pub markers: Vec<Marker>,
}

/// A comment line that starts with `@`.
pub struct Marker {
    /// What follows the `@`, such as `native Text.Trim`.
    pub text: &'static str,
    /// Where the next line of code starts in the stripped text.
    pub target: usize,
}

pub fn strip(source: &'static str) -> Stripped {
    let (mut text, mut markers) = (String::with_capacity(source.len()), Vec::<Marker>::new());
    let mut placed = 0;
    for line in source.lines().map(str::trim_ascii) {
        if let Some(marker) = line.strip_prefix("// @") {
            markers.push(Marker { text: marker, target: usize::MAX });
        } else if !line.is_empty() && !line.starts_with("//") {
            markers[placed..].iter_mut().for_each(|marker| marker.target = text.len());
            placed = markers.len();
            text.push_str(line);
        }
        text.push('\n');
    }
    Stripped { text, markers }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::vidi::syntax::tokens::{TokenKind, Tokens};

    #[test]
    fn lines_keep_their_numbers_and_markers_point_at_their_declaration() {
        let Stripped { text, markers } = strip("// A class.\nA {\n  // @native F\n  // A member.\n  F() {}\n}\n");
        assert_eq!(text, "\nA {\n\n\nF() {}\n}\n");
        assert_eq!(
            Vec::from_iter(markers.iter().map(|it| (it.text, &text[it.target..]))),
            [("native F", "F() {}\n}\n")]
        );
    }

    /// Stripping goes by lines, so it would change a text literal that spans several.
    #[test]
    fn no_file_of_the_library_loses_more_than_comments() {
        fn code(text: &str) -> Vec<&str> {
            Tokens::new(text).filter(|token| token.kind != TokenKind::Comment).map(|token| &text[token.range]).collect()
        }
        for file in vidi_runtime::sys::files() {
            assert_eq!(code(&strip(file.text).text), code(file.text), "{}", file.name);
        }
    }
}
