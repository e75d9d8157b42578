//! Runs a program in several ways, and compares all that a user could see.

use std::time::Duration;

use vidi::{Builder, Engine, ErrorKind, StackFrame, Tier};

/// A way to run a program, and the options that do the same on the command line.
type Mode = (&'static str, fn(Builder) -> Builder);

/// Only so that an endless loop fails instead of hanging. It changes the code that is generated, so one mode has none.
const TIMEOUT: Duration = Duration::from_secs(120);

const REFERENCE: Mode =
    ("--tier interpret --no-optimise", |builder| builder.tier(Tier::Interpret).optimise(false).timeout(TIMEOUT));

const MODES: [Mode; 3] = [
    ("--tier interpret --timeout 120", |builder| builder.tier(Tier::Interpret).timeout(TIMEOUT)),
    ("--tier auto --timeout 120", |builder| builder.timeout(TIMEOUT)),
    ("--tier jit --heap-stress", |builder| builder.tier(Tier::Jit).stress_heap(true)),
];

struct Outcome {
    output: String,
    /// The class, message and call stack of an uncaught exception.
    exception: Option<(String, String, Vec<StackFrame>)>,
}

/// Panics, showing the program, unless it compiles and does the same in every mode.
pub fn assert_tiers_agree(program: &str) {
    let run = |mode: Mode| run(program, mode).unwrap_or_else(|fault| fail(program, mode, &fault));
    let expected = run(REFERENCE);
    for mode in MODES {
        if let Some(difference) = difference(&expected, &run(mode)) {
            fail(program, mode, &difference);
        }
    }
}

fn run(program: &str, (_, configure): Mode) -> Result<Outcome, String> {
    let engine = configure(Engine::builder().verify(true)).build().map_err(|error| error.to_string())?;
    let mut script = engine.compile("generated.vidi", program).map_err(|error| format!("{error:?}"))?;
    script.capture_output();
    let exception = match script.run() {
        Ok(()) => None,
        Err(error) if error.kind() == ErrorKind::Exception => {
            let class = error.exception_class().unwrap_or_default().to_owned();
            Some((class, error.message().to_owned(), error.call_stack().to_vec()))
        }
        Err(error) => return Err(format!("{error:?}")),
    };
    Ok(Outcome { output: script.take_output(), exception })
}

fn difference(expected: &Outcome, found: &Outcome) -> Option<String> {
    if expected.output != found.output {
        let same = expected.output.lines().zip(found.output.lines()).take_while(|(left, right)| left == right).count();
        let (expected, found) = (expected.output.lines().nth(same), found.output.lines().nth(same));
        return Some(format!("output line {}: expected {expected:?}, found {found:?}", same + 1));
    }
    (expected.exception != found.exception)
        .then(|| format!("expected to end with {:?}, found {:?}", expected.exception, found.exception))
}

fn fail(program: &str, (options, _): Mode, fault: &str) -> ! {
    panic!("\n{program}\nvidi --verify {options}: {fault}")
}
