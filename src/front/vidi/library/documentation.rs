//! Reads the doc comments in the files of `sys`, for the editor, `vidi explain` and the library reference.
//!
//! Lines are counted from 0 here.

use vidi_runtime::sys::SysFile;

/// The doc comment of the declaration on a line, as one paragraph without the markers.
pub fn of_line(file: &SysFile, line: usize) -> String {
    let above: Vec<_> = file.text.lines().take(line).map(str::trim).collect();
    let start = above.iter().rposition(|line| !line.starts_with("//")).map_or(0, |code| code + 1);
    paragraph(above[start..].iter().copied())
}

/// The comment that opens the file, which describes its class.
pub fn of_file(file: &SysFile) -> String {
    paragraph(file.text.lines().take_while(|line| line.starts_with("//")))
}

fn paragraph<'a>(comments: impl Iterator<Item = &'a str>) -> String {
    let lines = comments.map(|line| line.trim_start_matches('/').trim());
    lines.filter(|line| !line.starts_with('@')).collect::<Vec<_>>().join(" ")
}

/// The number and the text of the line that opens the file's class.
pub fn class_head(file: &SysFile) -> (usize, &'static str) {
    file.text.lines().enumerate().find(|(_, line)| line.starts_with(file.name)).unwrap_or_default()
}

/// Whether the file's class is derived directly from `Exception`.
pub fn is_exception(file: &SysFile) -> bool {
    class_head(file).1.contains(" is Exception {")
}
