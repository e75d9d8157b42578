//! Small changes to the project's own test programs. They know words, lines and indentation but no grammar, so the
//! checker refuses many of the results, and the others have shapes that nobody designed.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::choices::Choices;
use super::{Language, Program};

/// A longer program takes long to run and is seldom changed where it matters.
const LONGEST: usize = 4000;

const TYPES: [&str; 12] = [
    "Integer",
    "Float",
    "Text",
    "Boolean",
    "Byte",
    "SomeThing",
    "Integer[]",
    "Text[2]",
    "Type",
    "Date",
    "Character",
    "Exception",
];
const NUMBERS: [&str; 9] = ["0", "1", "2", "(-1)", "3", "256", "0.5", "140737488355328", "9223372036854775807"];
const OPERATORS: [&str; 9] = ["+", "-", "*", "/", "<", ">", "<=", "..", "+="];
/// The words of all four languages that are not names.
const KEYWORDS: &str = "and as break catch class continue dec def do elif else elsif end except finally fn for foreach \
    function if import in is let not or out raise record repeat return then to trap try until var when while with xor";
/// A program with one of these reads the clock, draws random numbers, or may tell how deep its stack can get.
const UNREPEATABLE: [&str; 9] =
    ["random", "rand", "clock", "time", "today", "now", "stackoverflow", "stackoverflowexception", "runtime_error"];

static ORIGINALS: LazyLock<Vec<Program>> = LazyLock::new(|| {
    let mut originals = Vec::new();
    read_programs(&test_programs_folder(), &mut originals);
    originals
});

/// This module is compiled in the main crate and in the one in `fuzz/`, which lies a level deeper.
pub fn test_programs_folder() -> PathBuf {
    let mut candidates = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().map(|root| root.join("tests/programs"));
    candidates.find(|folder| folder.is_dir()).expect("the test programs are where they were at the build")
}

fn read_programs(folder: &Path, found: &mut Vec<Program>) {
    let entries = std::fs::read_dir(folder).expect("the test programs can be listed");
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    for path in paths {
        let language = Language::ALL.into_iter().find(|it| path.extension().is_some_and(|own| own == it.extension()));
        if path.is_dir() {
            read_programs(&path, found);
        } else if let (Some(language), Ok(text)) = (language, std::fs::read_to_string(&path)) {
            let comment = format!("{} ", language.comment_marker());
            let lines = text.lines().filter(|line| !line.trim_start().starts_with(&comment));
            let code = lines.map(|line| line.split(&format!(" {comment}")).next().unwrap_or(line).to_owned() + "\n");
            found.extend(Some(Program::new(language, code.collect())).filter(|it| it.text.len() <= LONGEST));
        }
    }
}

/// One of the test programs, with one to three changes.
pub fn mutant(bytes: &[u8]) -> Program {
    let mut choices = Choices::new(bytes);
    let mut program = ORIGINALS[choices.below(ORIGINALS.len())].clone();
    for _ in 0..choices.pick(&[1, 1, 2, 3]) {
        change(&mut program, &mut choices);
    }
    program
}

/// Changes the program once more.
pub fn mutate(mut program: Program, bytes: &[u8]) -> Program {
    change(&mut program, &mut Choices::new(bytes));
    program
}

/// Whether every mode must print the same. When the finalizer of an escaped object runs is up to the collector.
pub fn is_repeatable(program: &Program) -> bool {
    let text = program.text.to_lowercase();
    let has_finalizer = text.split("final").skip(1).any(|rest| rest.trim_start().starts_with('{'));
    !has_finalizer && !text.split(|character| !is_in_word(character)).any(|word| UNREPEATABLE.contains(&word))
}

fn change(program: &mut Program, choices: &mut Choices) {
    let edit = |choices: &mut Choices| match choices.below(3) {
        0 => statement_edit(program, choices),
        _ => token_edit(program, choices),
    };
    // An edit finds nothing to change where the program lacks what it looks for, so a few are tried.
    if let Some((place, text)) = std::iter::repeat_n(&edit, 8).find_map(|edit| edit(choices)) {
        program.text.replace_range(place, &text);
    }
}

/// What a token is used as, as far as the token before it tells.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Name,
    Member,
    Type,
    Literal,
    Operator,
    Other,
}

fn role(previous: &str, token: &str) -> Role {
    match token.chars().next() {
        Some('0'..='9' | '"' | '\'') => Role::Literal,
        _ if OPERATORS.contains(&token) => Role::Operator,
        _ if !token.starts_with(is_in_word) || KEYWORDS.split(' ').any(|word| word.eq_ignore_ascii_case(token)) => {
            Role::Other
        }
        _ if matches!(previous, "." | "->") => Role::Member,
        _ if matches!(previous, ":" | "is") => Role::Type,
        _ => Role::Name,
    }
}

/// Puts another name, type, literal or operator, or `nil`, in the place of one.
fn token_edit(program: &Program, choices: &mut Choices) -> Option<(Range<usize>, String)> {
    let (text, mut previous) = (&program.text, "");
    let with_role = |token: Range<usize>| {
        let word = &text[token.clone()];
        (role(std::mem::replace(&mut previous, word), word), token)
    };
    let tokens: Vec<_> = tokens(text).into_iter().map(with_role).collect();
    let mut any = |roles: &[Role]| {
        let fitting: Vec<_> = tokens.iter().filter(|(role, _)| roles.contains(role)).collect();
        fitting.get(choices.below(fitting.len())).map(|&token| token.clone())
    };
    let (role, place) = any(&[Role::Name, Role::Member, Role::Type, Role::Literal, Role::Operator])?;
    let (alike, name) = (&text[any(&[role])?.1], &text[any(&[Role::Name, Role::Type])?.1]);
    let nil = match program.language {
        Language::Vidi | Language::Berry => "nil",
        Language::Neon => "NIL",
        Language::Vetryx => "null",
    };
    let old = &text[place.clone()];
    let new = match (role, choices.below(6)) {
        (Role::Operator, _) => choices.pick(&OPERATORS).to_owned(),
        (Role::Name | Role::Literal, 2) => nil.to_owned(),
        (Role::Literal | Role::Type, 3) => name.to_owned(),
        (Role::Literal, 4 | 5) => choices.pick(&NUMBERS).to_owned(),
        (Role::Type, 4 | 5) => choices.pick(&TYPES).to_owned(),
        (Role::Type, 2) => format!("{old}{}", choices.pick(&[" := nil", "[]"])),
        _ => alike.to_owned(),
    };
    (new != old).then_some((place, new))
}

/// Drops, repeats, replaces or wraps a statement, or brings one in from another test program.
fn statement_edit(program: &Program, choices: &mut Choices) -> Option<(Range<usize>, String)> {
    let text = &program.text;
    let (place, other) = (any_statement(text, choices)?, &text[any_statement(text, choices)?]);
    let old = &text[place.clone()];
    let new = match choices.below(9) {
        0 => String::new(),
        1 => other.to_owned(),
        2 => format!("{other}{old}"),
        3 => {
            let donors: Vec<_> = ORIGINALS.iter().filter(|donor| donor.language == program.language).collect();
            let donor = &donors.get(choices.below(donors.len()))?.text;
            format!("{}{old}", &donor[any_statement(donor, choices)?])
        }
        4 => {
            // Inside a routine, every class is local, every variable is captured, and all code is optimised.
            let start = choices.pick(&[0, place.start]);
            return Some((start..text.len(), wrapped(program.language, &text[start..], choices)));
        }
        5 if program.language == Language::Vidi => {
            let name = tokens(old).into_iter().map(|token| &old[token]).find(|word| role("", word) == Role::Name)?;
            format!("{old}{name} := nil\n")
        }
        _ => wrapped(program.language, old, choices),
    };
    Some((place, new))
}

/// Puts statements in a loop, a routine or a `try`.
fn wrapped(language: Language, statements: &str, choices: &mut Choices) -> String {
    let wrappers: &[(&str, &str)] = match language {
        Language::Vidi => &[
            ("Wrap@() {", "}\nWrap@()"),
            ("Wrap@(turns@ : Integer) { for 0..<turns@ {", "} }\nfor turns in [2, 0, 3] Wrap@(turns)"),
            ("Wrap@(T@ : Type) {", "}\nWrap@(Integer)\nWrap@(Text)"),
            ("Wrap@ {", "}\nmade@ : Wrap@"),
            ("for 1..12 {", "}"),
            ("try {", "} catch { Console.PutLine('caught') }"),
        ],
        Language::Berry => &[
            ("def wrap@()", "end\nwrap@() wrap@() wrap@()"),
            ("for turn@ : 1 .. 12", "end"),
            ("try", "except .. print('caught') end"),
        ],
        Language::Neon => {
            &[("FUNCTION wrap@()", "END FUNCTION\nwrap@()\nwrap@()"), ("FOR turn@ := 1 TO 12 DO", "END FOR")]
        }
        Language::Vetryx => &[("fn wrap@() {", "}\nwrap@(); wrap@(); wrap@();")],
    };
    let ((before, after), number) = (choices.pick(wrappers), choices.below(100).to_string());
    let body: String = statements.lines().map(|line| format!("  {line}\n")).collect();
    format!("{}\n{body}{}\n", before.replace('@', &number), after.replace('@', &number))
}

/// A line, with the more deeply indented lines below it and the one that closes them.
fn any_statement(text: &str, choices: &mut Choices) -> Option<Range<usize>> {
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let closes = |line: &str| ["}", "end", "END"].iter().any(|word| line.trim_start().starts_with(word));
    let starts: Vec<_> = (0..lines.len()).filter(|&at| !lines[at].trim().is_empty() && !closes(lines[at])).collect();
    let first = *starts.get(choices.below(starts.len()))?;
    let is_inside = |line: &&&str| indent(line) > indent(lines[first]) || line.trim().is_empty();
    let mut end = first + 1 + lines[first + 1..].iter().take_while(is_inside).count();
    if lines.get(end).is_some_and(|line| closes(line) && indent(line) == indent(lines[first])) {
        end += 1;
    }
    let offset = |line: usize| lines[..line].iter().map(|line| line.len()).sum();
    Some(offset(first)..offset(end))
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Splits a text into words, quoted texts, runs of operator signs and single other characters.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_sign = |character: char| "+-*/<>=:.!".contains(character);
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let run = |fits: &dyn Fn(char) -> bool| rest.find(|character| !fits(character)).unwrap_or(rest.len());
        let length = match first {
            '"' | '\'' => rest[1..].lines().next().and_then(|line| line.find(first)).map_or(1, |inside| inside + 2),
            _ if is_in_word(first) => run(&is_in_word),
            _ if is_sign(first) => run(&is_sign),
            _ => first.len_utf8(),
        };
        found.extend((!first.is_whitespace()).then_some(start..start + length));
        start += length;
    }
    found
}
