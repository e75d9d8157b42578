//! Moves the lines of a `/* */` comment together.

/// How many characters precede the end of `text` on its last line.
pub fn column_after(text: &str) -> usize {
    text.chars().rev().take_while(|&character| character != '\n').count()
}

/// The comment as it reads once its `/*` has moved from one column to another. Its other lines move as far, or as far
/// left as the least indented of them can, so they keep their places among themselves. Blank lines stay as they are.
pub fn moved(comment: &str, from: usize, to: usize) -> String {
    let is_blank = |line: &str| line.trim().is_empty();
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let others = comment.split('\n').skip(1).filter(|line| !is_blank(line));
    let margin = others.map(indentation).fold(from, usize::min);
    let new_margin = " ".repeat((margin + to).saturating_sub(from));
    let move_line = |(index, line): (usize, &str)| match index == 0 || is_blank(line) {
        true => line.to_owned(),
        false => format!("{new_margin}{}", &line[margin..]),
    };
    comment.split('\n').enumerate().map(move_line).collect::<Vec<_>>().join("\n")
}
