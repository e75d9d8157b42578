//! A host can keep many scripts alive, and gets their memory and threads back when it drops them.
//!
//! Each test runs itself again as a process, since other tests would disturb what it reads or limits.

use std::process::Command;
use std::time::Duration;

use vidi::{Engine, Error, ErrorKind, Script};

/// How many rounds to run. Only the inner process has it set, unless you want a longer run.
const ROUNDS: &str = "VIDI_ROUNDS";

fn round() {
    let engine = Engine::builder().function("Twice", |x: i64| 2 * x).timeout(Duration::from_secs(60)).build().unwrap();
    let mut script =
        engine.load("round.vidi", "Label(n : Integer) : Text { a : Integer[n]  Twice(a.Count).AsText }").unwrap();
    assert_eq!(script.function::<i64, String>("Label").unwrap().call(&mut script, 10_000).unwrap(), "20000");
    assert!(script.statistics().compiled > 0);
}

/// Resident memory in KiB, and the number of mappings.
fn footprint() -> (usize, usize) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let resident =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok());
    (resident.unwrap(), std::fs::read_to_string("/proc/self/maps").unwrap().lines().count())
}

#[test]
fn memory_stays_flat() {
    let Ok(rounds) = std::env::var(ROUNDS) else {
        let mut itself = Command::new(std::env::current_exe().unwrap());
        let done = itself.args(["--exact", "footprint::memory_stays_flat"]).env(ROUNDS, "400").output().unwrap();
        let report = String::from_utf8_lossy(&done.stdout);
        return assert!(report.contains("1 passed"), "{report}");
    };
    (0..50).for_each(|_| round());
    let before = footprint();
    (0..rounds.parse().unwrap()).for_each(|_: u32| round());
    let after = footprint();
    println!("KiB and mappings before {before:?}, after {after:?}");
    assert!(after.0 < before.0 + 1024 && after.1 < before.1 + 100);
}

/// Runs the test again in a process of its own, after the shell command `setup`. Gives true in that process.
fn is_alone(test: &str, setup: &str) -> bool {
    const INNER: &str = "VIDI_INNER_TEST";
    if std::env::var_os(INNER).is_some() {
        return true;
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{setup} && exec \"$0\" --exact footprint::{test} --nocapture")]);
    let done = shell.arg(std::env::current_exe().unwrap()).env(INNER, "1").output().unwrap();
    let report = String::from_utf8_lossy(&done.stdout) + String::from_utf8_lossy(&done.stderr);
    assert!(report.contains("1 passed"), "{}: {report}", done.status);
    false
}

const COUNTER: &str = "Seen : Integer[]  Note(n : Integer) : Integer { Seen.Append(n)  Seen[0] + Seen.Count }";

fn note(script: &mut Script, number: usize) -> Result<usize, Error> {
    script.function::<usize, usize>("Note")?.call(script, number)
}

/// Makes and calls scripts until there are `most`, or until one fails. Then it checks that each still has its own state.
fn keep_alive(most: usize, make: impl Fn() -> Result<Script, Error>) -> (usize, Option<Error>) {
    let mut scripts = Vec::new();
    let failure = (0..most).try_for_each(|number| {
        let mut script = make()?;
        assert_eq!(note(&mut script, number)?, number + 1);
        scripts.push(script);
        Ok(())
    });
    for (number, script) in scripts.iter_mut().enumerate() {
        assert_eq!(note(script, 0).unwrap(), number + 2);
    }
    (scripts.len(), failure.err())
}

/// Calls `test` with `load`, and then with `instantiate`.
fn with_each_way_to_make_a_script(test: impl Fn(&dyn Fn() -> Result<Script, Error>)) {
    let engine = Engine::builder().timeout(Duration::from_secs(600)).build().unwrap();
    test(&|| engine.load("counter.vidi", COUNTER));
    let program = engine.program("counter.vidi", COUNTER).unwrap();
    test(&|| program.instantiate());
}

#[test]
fn ten_thousand_scripts_live_in_one_process() {
    if is_alone("ten_thousand_scripts_live_in_one_process", "true") {
        with_each_way_to_make_a_script(|make| {
            let (count, failure) = keep_alive(10_000, make);
            assert_eq!(count, 10_000, "{failure:?}");
        });
    }
}

#[test]
fn a_limited_address_space_holds_a_thousand_scripts_and_then_refuses_more() {
    if is_alone("a_limited_address_space_holds_a_thousand_scripts_and_then_refuses_more", "ulimit -v 2000000") {
        with_each_way_to_make_a_script(|make| {
            let (count, failure) = keep_alive(usize::MAX, make);
            println!("{count} scripts, and then: {failure:?}");
            assert!(count >= 1_000);
            assert_eq!(failure.unwrap().kind(), ErrorKind::System);
        });
    }
}
