//! A host that makes and drops many engines gets all their memory and threads back.
//!
//! The test runs itself again as a process, since other tests would disturb what it reads.

use std::process::Command;
use std::time::Duration;

use vidi::Engine;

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
