//! Draws a profile as a flame graph.

use std::io;

use inferno::flamegraph::{Options, from_lines};

use super::Profile;
use crate::diagnostic::printable;
use crate::ir::Program;

/// Returns the flame graph as an SVG document.
pub fn flame_graph(profile: &Profile, program: &Program, title: &str) -> io::Result<Vec<u8>> {
    let lines = profile.stacks.iter().map(|(stack, time)| {
        let names: Vec<_> = stack.iter().map(|frame| label(&program[frame.function].name)).collect();
        format!("{} {}", names.join(";"), time.as_micros())
    });
    let mut lines: Vec<_> = lines.collect();
    if lines.is_empty() {
        lines.push("(too short to be sampled) 1".to_owned());
    }
    let mut options = Options::default();
    (options.title, options.count_name, options.deterministic) = (label(title), "µs".to_owned(), true);
    let mut document = Vec::new();
    from_lines(&mut options, lines.iter().map(String::as_str), &mut document).map_err(io::Error::other)?;
    Ok(document)
}

/// Makes a name safe for the graph. Inferno escapes markup, but reads a semicolon as the end of a frame, and passes on
/// characters that XML forbids.
fn label(name: &str) -> String {
    printable(name).replace(';', ",").replace(['\u{FFFE}', '\u{FFFF}'], "?")
}
