//! Guesses what was meant by a first word that is neither a subcommand nor a file.

use std::path::Path;

use clap::Command;

use crate::{Error, ErrorKind};

pub fn with_guess(error: Error, word: Option<&Path>, command: fn() -> Command) -> Error {
    let absent = word.filter(|word| error.kind() == ErrorKind::Unreadable && !word.exists());
    match absent.and_then(|word| guess(word, &command())) {
        Some(guess) => Error::new(error.kind(), format!("{}; did you mean `{guess}`?", error.message())),
        None => error,
    }
}

fn guess(word: &Path, command: &Command) -> Option<String> {
    let program = word.with_added_extension("vidi");
    if program.is_file() {
        return Some(program.display().to_string());
    }
    let mut names = command.get_subcommands().map(Command::get_name);
    let near = names.find(|name| word.to_str().is_some_and(|word| strsim::osa_distance(word, name) == 1))?;
    Some(format!("vidi {near}"))
}
