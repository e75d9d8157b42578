//! Runs every program in `tests/programs` and `examples`, in every way that it can be run.
//!
//! A program states what it expects in comments:
//!
//! | comment | meaning |
//! |---|---|
//! | `out: TEXT` | the next line of its output |
//! | `in: TEXT` | the next line of its input |
//! | `raises: Class` | it ends with this uncaught exception |
//! | `error: code`, `warning: code`, `note: code` | checking reports this on the comment's line |
//!
//! `VIDI_PROGRAMS=text` runs only those whose path contains the text, and `VIDI_MODES=text` only the modes whose options
//! do. `VIDI_VERBOSE=1` with `--nocapture` names each run as it starts, to find one that crashes or hangs.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use vidi::{Builder, Engine, Error, ErrorKind, StackFrame, Tier};

/// A way to run a program, and the options that do the same on the command line.
type Mode = (&'static str, fn(Builder) -> Builder);

/// The first is the simplest, and the others must agree with it on what the comments leave open.
const MODES: [Mode; 12] = [
    ("--tier interpret --no-optimise", |builder| builder.tier(Tier::Interpret).optimise(false)),
    ("--tier interpret", |builder| builder.tier(Tier::Interpret)),
    ("--tier auto", |builder| builder),
    ("--tier jit", |builder| builder.tier(Tier::Jit)),
    ("--tier jit --no-optimise", |builder| builder.tier(Tier::Jit).optimise(false)),
    ("--check-accesses", |builder| builder.check_accesses(true)),
    ("--tier jit --check-accesses", |builder| builder.tier(Tier::Jit).check_accesses(true)),
    ("--jit-after 2", |builder| builder.jit_after(2)),
    ("--hand-over-seed 1", |builder| builder.hand_over_seed(1)),
    ("--hand-over-seed 2 --heap-stress", |builder| builder.hand_over_seed(2).stress_heap(true)),
    ("--tier interpret --heap-stress", |builder| builder.tier(Tier::Interpret).stress_heap(true)),
    ("--tier jit --heap-stress", |builder| builder.tier(Tier::Jit).stress_heap(true)),
];

/// Only so that an endless loop fails the test instead of hanging it.
const TIMEOUT: Duration = Duration::from_secs(120);

const COMMENT_MARKERS: [(&str, &str); 4] = [("vidi", "//"), ("vx", "#"), ("be", "#"), ("neon", "--")];

#[derive(Default)]
struct Expectations {
    output: String,
    input: String,
    raises: Option<String>,
    /// Lines, severities and codes, in order.
    diagnostics: Vec<String>,
}

impl Expectations {
    fn read(path: &Path) -> Option<Self> {
        let (_, marker) =
            COMMENT_MARKERS.iter().find(|(extension, _)| path.extension().is_some_and(|own| own == *extension))?;
        let mut expected = Self::default();
        for (number, line) in (1..).zip(String::from_utf8_lossy(&std::fs::read(path).unwrap()).lines()) {
            let stated = |key: &str| {
                line.split_once(&format!("{marker} {key}:")).map(|(_, text)| text.strip_prefix(' ').unwrap_or(text))
            };
            if let Some(text) = stated("out") {
                expected.output += &format!("{text}\n");
            } else if let Some(text) = stated("in") {
                expected.input += &format!("{text}\n");
            } else if let Some(class) = stated("raises") {
                expected.raises = Some(class.trim().to_owned());
            } else {
                let comments = line.split(marker).skip(1).filter_map(|comment| comment.trim().split_once(": "));
                let findings = comments.filter(|(severity, _)| ["error", "warning", "note"].contains(severity));
                expected.diagnostics.extend(findings.map(|(severity, code)| finding(number, severity, code)));
            }
        }
        expected.diagnostics.sort();
        Some(expected)
    }
}

fn finding(line: u32, severity: &str, code: &str) -> String {
    format!("line {line:3}: {severity} {code}")
}

fn files(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if !path.is_dir() {
            found.push(path);
        } else if !path.ends_with("modules") {
            files(&path, found);
        }
    }
}

fn is_selected(variable: &str, name: &str) -> bool {
    std::env::var(variable).ok().is_none_or(|filter| name.contains(&filter))
}

/// A host is given no notes, so they come from the command.
fn notes(path: &Path) -> Vec<String> {
    let printed = crate::command_line::vidi(&["check", "--format", "json", path.to_str().unwrap()], "").output;
    let all = printed.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let notes = all.filter(|found| found["severity"] == "note");
    notes.map(|note| finding(note["line"].as_u64().unwrap() as u32, "note", note["code"].as_str().unwrap())).collect()
}

/// Returns whether the program compiles. Warnings count only in a program that expects some diagnostic, and notes only
/// in one that expects a note.
fn check(path: &Path, expected: &Expectations) -> Result<bool, String> {
    let mut diagnostics =
        Engine::builder().sandbox(false).build().unwrap().check_file(path).map_err(|error| error.to_string())?;
    diagnostics.retain(|found| found.is_error || !expected.diagnostics.is_empty());
    let line = |found: &vidi::Diagnostic| {
        finding(found.location.line, if found.is_error { "error" } else { "warning" }, found.code)
    };
    let mut found: Vec<_> = diagnostics.iter().map(line).collect();
    if expected.diagnostics.iter().any(|finding| finding.contains(": note ")) {
        found.extend(notes(path));
    }
    found.sort();
    if found != expected.diagnostics {
        let messages: Vec<_> = diagnostics.iter().map(|found| format!("{}: {}", line(found), found.message)).collect();
        return Err(format!("vidi check: expected {:#?}, found {found:#?}: {messages:#?}", expected.diagnostics));
    }
    Ok(diagnostics.iter().all(|found| !found.is_error))
}

/// Returns the uncaught exception, if there was one.
fn run(path: &Path, expected: &Expectations, configure: fn(Builder) -> Builder) -> Result<Option<Error>, String> {
    let engine = configure(Engine::builder().sandbox(false).verify(true).timeout(TIMEOUT)).build().unwrap();
    let mut script = engine.compile_file(path).map_err(|error| error.to_string())?;
    script.capture_output();
    script.set_error_output(std::io::sink());
    script.set_input(Cursor::new(expected.input.clone()));
    let error = script.run().and(script.finish()).err().filter(|error| error.kind() != ErrorKind::Exit(0));
    match (&error, &expected.raises) {
        (Some(error), class) if class.is_none() || error.exception_class() != class.as_deref() => {
            return Err(format!("{error:?}"));
        }
        (None, Some(class)) => return Err(format!("did not raise {class}")),
        _ => {}
    }
    let output = script.take_output();
    let (mut found, mut wanted) = (output.lines(), expected.output.lines());
    let pairs = std::iter::repeat_with(|| (wanted.next(), found.next())).take_while(|pair| *pair != (None, None));
    match (1..).zip(pairs).find(|(_, (wanted, found))| wanted != found) {
        Some((line, (wanted, found))) => Err(format!("output line {line}: expected {wanted:?}, found {found:?}")),
        None => Ok(error),
    }
}

/// How deep the stack gets before it overflows depends on the executor.
fn story(error: &Option<Error>) -> Option<(String, Vec<StackFrame>)> {
    let error = error.as_ref().filter(|error| error.exception_class() != Some("StackOverflow"))?;
    Some((error.message().to_owned(), error.call_stack().to_vec()))
}

fn test(path: &Path, expected: &Expectations) -> Result<(), String> {
    if !check(path, expected)?
        || (!expected.diagnostics.is_empty() && expected.output.is_empty() && expected.raises.is_none())
    {
        return Ok(());
    }
    let mut first = None;
    for (options, configure) in MODES.into_iter().filter(|(options, _)| is_selected("VIDI_MODES", options)) {
        if std::env::var_os("VIDI_VERBOSE").is_some() {
            eprintln!("vidi --verify {options} {}", path.display());
        }
        let story =
            story(&run(path, expected, configure).map_err(|fault| format!("vidi --verify {options}: {fault}"))?);
        if *first.get_or_insert_with(|| story.clone()) != story {
            return Err(format!("vidi --verify {options}: ended with {story:#?}, unlike {first:#?}"));
        }
    }
    Ok(())
}

pub fn test_file(path: &Path) -> Result<(), String> {
    test(path, &Expectations::read(path).ok_or("not a program")?)
}

#[test]
fn every_program_does_what_it_states() {
    let mut paths = Vec::new();
    files(Path::new("tests/programs"), &mut paths);
    files(Path::new("examples"), &mut paths);
    paths.retain(|path| is_selected("VIDI_PROGRAMS", &path.to_string_lossy()));
    let programs: Vec<_> = paths.iter().filter_map(|path| Some((path, Expectations::read(path)?))).collect();
    assert!(!programs.is_empty(), "no program was selected");

    let next = AtomicUsize::new(0);
    let work = || -> Vec<String> {
        let taken = std::iter::from_fn(|| programs.get(next.fetch_add(1, Ordering::Relaxed)));
        taken
            .filter_map(|(path, expected)| Some(format!("{}\n    {}", path.display(), test(path, expected).err()?)))
            .collect()
    };
    let mut failures: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..std::thread::available_parallelism().map_or(1, usize::from)).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    failures.sort();
    assert!(failures.is_empty(), "{}\n\n{} of {} programs failed", failures.join("\n"), failures.len(), programs.len());
}
