//! Runs a program in several modes, and compares all that a user could see.

use std::io;
use std::sync::LazyLock;
use std::time::Duration;

use vidi::{Builder, Engine, Error, ErrorKind, Script, StackFrame, Tier};

use super::mutation::{is_repeatable, test_programs_folder};
use super::{MODULE, Program};

/// A way to run a program, and the options that do the same on the command line.
type Mode = (&'static str, fn(Builder) -> Builder);

/// The modes that generated and mutated programs are compared in. The first is the reference for the others. The
/// checking interpreter comes next, so that it can describe a fault that would crash the rest.
const MODES: &[Mode] = &[
    ("--tier interpret --no-optimise", |builder| builder.tier(Tier::Interpret).optimise(false)),
    ("--tier jit --check-accesses", |builder| builder.tier(Tier::Jit).check_accesses(true)),
    ("--check-accesses", |builder| builder.check_accesses(true)),
    ("--tier interpret", |builder| builder.tier(Tier::Interpret)),
    ("--tier auto", |builder| builder),
    ("--hand-over-seed 1", |builder| builder.hand_over_seed(1)),
    ("--tier jit --heap-stress", |builder| builder.tier(Tier::Jit).stress_heap(true)),
];

/// A generated program ends, so its timeout only turns a hang into a failure. A timeout changes the machine code, so
/// the mode that compiles everything has none.
static FOR_GENERATED: LazyLock<Vec<Runner>> =
    LazyLock::new(|| runners(|options| (!options.contains("--tier jit")).then_some(Duration::from_secs(120))));

/// A mutant often loops for ever, so the reference gives up on it soon.
static FOR_MUTANTS: LazyLock<Vec<Runner>> =
    LazyLock::new(|| runners(|options| Some(Duration::from_millis(if options == MODES[0].0 { 200 } else { 5000 }))));

const MAX_MEMORY: usize = 64 << 20;

/// The engine of one mode, which serves all programs.
struct Runner {
    options: String,
    engine: Engine,
}

struct Outcome {
    output: String,
    error: Option<Error>,
}

/// Panics, showing the program, unless it compiles and does the same in every mode.
pub fn assert_tiers_agree(program: &Program) {
    assert_runners_agree(program, FOR_GENERATED.iter());
}

/// Like [`assert_tiers_agree`], but compares the reference with only one other mode, which `choice` picks. Each mode
/// optimises the program anew, and that takes most of the time, so a fuzzer gets further with more programs.
pub fn assert_one_tier_agrees(program: &Program, choice: u8) {
    let other = 1 + usize::from(choice) % (MODES.len() - 1);
    assert_runners_agree(program, [&FOR_GENERATED[0], &FOR_GENERATED[other]]);
}

fn assert_runners_agree<'a>(program: &Program, runners: impl IntoIterator<Item = &'a Runner>) {
    let checked = compile(program).unwrap_or_else(|error| fail(program, "check", &describe(&error)));
    let mut reference = None;
    for runner in runners {
        let outcome = runner.run(program, &checked);
        if let Some(error) = outcome.error.as_ref().filter(|error| error.kind() != ErrorKind::Exception) {
            fail(program, &runner.options, &describe(error));
        }
        runner.compare(program, outcome, &mut reference);
    }
}

/// Returns whether the checker accepts the program. Panics, showing the program, on an internal error, and if two
/// modes that stay within the limits disagree.
pub fn assert_tiers_agree_if_accepted(program: &Program) -> bool {
    let checked = match compile(program) {
        Ok(checked) => checked,
        Err(error) if is_refusal(&error) => return false,
        Err(error) => fail(program, "check", &describe(&error)),
    };
    let mut reference = None;
    for runner in &*FOR_MUTANTS {
        let outcome = runner.run(program, &checked);
        if outcome.is_cut_short() {
            break;
        }
        if is_repeatable(program) {
            runner.compare(program, outcome, &mut reference);
        }
    }
    true
}

fn runners(timeout: fn(&str) -> Option<Duration>) -> Vec<Runner> {
    let runner = |&(options, configure): &Mode| {
        let mut builder = configure(Engine::builder().verify(true).max_memory(MAX_MEMORY));
        let mut shown = format!("run --verify {options}");
        if let Some(timeout) = timeout(options) {
            builder = builder.timeout(timeout);
            shown += &format!(" --timeout {}", timeout.as_secs_f64());
        }
        Runner { options: shown, engine: builder.build().expect("the system grants a timer thread") }
    };
    MODES.iter().map(runner).collect()
}

/// Runs the front end, once for all modes. The script that it gives is only ever copied.
fn compile(program: &Program) -> Result<Script, Error> {
    if std::env::var_os("VIDI_VERBOSE").is_some() {
        eprintln!("{program}");
    }
    let builder = Engine::builder().verify(true);
    let builder = match &program.module {
        Some(module) => builder.module(MODULE, module),
        None => builder.search(test_programs_folder().join("imports")),
    };
    builder.build()?.compile(&format!("main.{}", program.language.extension()), &program.text)
}

/// Whether the checker has said what is wrong with the program, as opposed to failing itself.
fn is_refusal(error: &Error) -> bool {
    let diagnostics = error.diagnostics();
    error.kind() == ErrorKind::Unreadable
        || (!diagnostics.is_empty() && diagnostics.iter().all(|found| !found.code.starts_with("internal")))
}

impl Runner {
    fn run(&self, program: &Program, checked: &Script) -> Outcome {
        let mut script = self.engine.copy(checked).unwrap_or_else(|error| fail(program, "check", &describe(&error)));
        script.capture_output();
        script.set_error_output(io::sink());
        script.set_input(io::empty());
        let error = match script.run() {
            Ok(()) => script.finish().err(),
            Err(error) => Some(error),
        };
        if let Some(error) = error.as_ref().filter(|error| error.kind() == ErrorKind::Panic) {
            fail(program, &self.options, &describe(error));
        }
        Outcome { output: without_addresses(&script.take_output()), error }
    }

    /// The first outcome becomes the reference.
    fn compare(&self, program: &Program, found: Outcome, reference: &mut Option<Outcome>) {
        let Some(expected) = reference else {
            *reference = Some(found);
            return;
        };
        if let Some(difference) = expected.difference(&found) {
            fail(program, &self.options, &difference);
        }
    }
}

impl Outcome {
    /// Whether it met a limit on time, memory, output or depth of calls, which each mode meets at a different step.
    fn is_cut_short(&self) -> bool {
        self.error.as_ref().is_some_and(|error| match error.exception_class() {
            Some(class) => class.starts_with("StackOverflow") || class == "runtime_error",
            None => !matches!(error.kind(), ErrorKind::Exit(_)),
        })
    }

    fn ending(&self) -> Option<(ErrorKind, Option<&str>, String, &[StackFrame])> {
        let error = self.error.as_ref()?;
        Some((error.kind(), error.exception_class(), without_addresses(error.message()), error.call_stack()))
    }

    fn difference(&self, found: &Self) -> Option<String> {
        if self.output != found.output {
            let same = self.output.lines().zip(found.output.lines()).take_while(|(left, right)| left == right).count();
            let (expected, found) = (self.output.lines().nth(same), found.output.lines().nth(same));
            return Some(format!("output line {}: expected {expected:?}, found {found:?}", same + 1));
        }
        let (expected, found) = (self.ending(), found.ending());
        (expected != found).then(|| format!("expected to end with {expected:?}, found {found:?}"))
    }
}

/// Berry prints a function as its address, which differs from run to run.
fn without_addresses(text: &str) -> String {
    const BEFORE: &str = "<function: 0x";
    let mut pieces = text.split(BEFORE);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |all, piece| all + BEFORE + piece.trim_start_matches(|digit: char| digit.is_ascii_hexdigit()))
}

fn describe(error: &Error) -> String {
    format!("{:?}: {error}", error.kind())
}

fn fail(program: &Program, command: &str, fault: &str) -> ! {
    panic!("\n{program}\nvidi {command}: {fault}")
}
