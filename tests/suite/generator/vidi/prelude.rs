//! The fixed declarations of `prelude.vidi`. A program gets only those that it uses, since checking the others would
//! take longer than running it.

use std::collections::HashSet;

/// Each paragraph declares the name that it starts with, and uses only those above it.
const PRELUDE: &str = include_str!("prelude.vidi");

pub fn needed_by(program: &str) -> String {
    let mut used: HashSet<_> = words(program).collect();
    let mut needed = String::new();
    for paragraph in PRELUDE.rsplit("\n\n") {
        let declared = paragraph.lines().find(|line| !line.starts_with("//")).and_then(|line| words(line).next());
        if declared.is_some_and(|name| used.contains(name)) {
            used.extend(words(paragraph));
            needed = format!("{}\n{needed}", paragraph.trim_end());
        }
    }
    needed
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric())
}
