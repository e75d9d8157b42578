//! The place of a value within nested data, as errors show it: `servers[2].port`.

use std::fmt::Write;

/// How many steps are shown at each end of a long path.
const SHOWN_STEPS: usize = 8;

/// How many characters of a name or a text an error quotes.
const SHOWN_CHARACTERS: usize = 40;

/// One step from a container to a value in it.
#[derive(Clone, Debug)]
pub enum Step {
    /// The name of a part.
    Name(String),
    /// The position of an element, or the key of an entry as it is written.
    Index(String),
}

/// Puts the path, outermost step first, before a message about the value there.
pub fn located(path: &[Step], message: &str) -> String {
    let mut text = String::new();
    for (position, step) in path.iter().enumerate() {
        let _ = match step {
            _ if position >= SHOWN_STEPS && position + SHOWN_STEPS < path.len() => {
                text.write_str(if position == SHOWN_STEPS { "…" } else { "" })
            }
            Step::Name(name) if position == 0 => text.write_str(&shortened(name)),
            Step::Name(name) => write!(text, ".{}", shortened(name)),
            Step::Index(index) => write!(text, "[{index}]"),
        };
    }
    if text.is_empty() { message.to_owned() } else { format!("{text}: {message}") }
}

/// The start of a text, in quotes.
pub fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text))
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
