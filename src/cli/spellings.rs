//! Accepts the options as the original interpreter spells them.

use std::ffi::OsString;

use clap::Command;

/// Rewrites the options that come before the program. `command` is only built if one of them needs rewriting.
pub fn modernise(mut words: Vec<OsString>, command: fn() -> Command) -> Vec<OsString> {
    let is_old = |word: &OsString| word.to_str().is_some_and(|word| replacement(word).is_some());
    if !words.iter().any(is_old) {
        return words;
    }
    let command = command();
    let mut subcommand = None;
    let mut position = 1 + usize::from(words.get(1).is_some_and(|word| command.find_subcommand(word).is_some()));
    let has_subcommand = position == 2;
    while let Some(word) = words.get(position).and_then(|word| word.to_str()).filter(|word| is_option(word)) {
        match replacement(word) {
            Some(Replacement::Subcommand(name)) if !has_subcommand => {
                subcommand = Some(name);
                words.remove(position);
            }
            Some(Replacement::Option(name)) => words[position] = name.into(),
            _ => position += 1 + usize::from(takes_value(&command, word)),
        }
    }
    words.splice(1..1, subcommand.map(OsString::from));
    words
}

enum Replacement {
    Subcommand(&'static str),
    Option(&'static str),
}

fn replacement(word: &str) -> Option<Replacement> {
    Some(match word {
        "-c" | "-compile" => Replacement::Subcommand("check"),
        "-p" | "-prompt" => Replacement::Subcommand("repl"),
        "-quiet" => Replacement::Option("--quiet"),
        "-search" => Replacement::Option("--search"),
        _ => return None,
    })
}

fn is_option(word: &str) -> bool {
    word.starts_with('-') && word != "-" && word != "--"
}

fn takes_value(command: &Command, option: &str) -> bool {
    command.get_subcommands().flat_map(Command::get_arguments).any(|argument| {
        let spellings = [
            argument.get_long().map(|long| format!("--{long}")),
            argument.get_short().map(|short| format!("-{short}")),
        ];
        argument.get_action().takes_values() && spellings.iter().flatten().any(|spelling| spelling == option)
    })
}
