//! The scripts of one program, on many threads: they share machine code and nothing else.

use std::sync::{Arc, Barrier, Mutex};
use std::time::Duration;

use vidi::{Builder, Engine, ErrorKind, Program, Script};

use super::call;

#[path = "../../../examples/rules.rs"]
#[expect(dead_code, reason = "its `main` only prints")]
mod example;

const THREADS: i64 = 6;

const SOURCE: &str = "
    Id ::= 0
    Log : Text := 'log:'
    Tally { shared Made : Integer  Made += 1 }
    Guard { final { Report(Id) } }
    Last : Guard
    Work(rounds : Integer) : Text {
      for i in 1..rounds { tally : Tally  Log += Id.AsText  Log[0] := 'L' }
      try Exception.Raise(Log) catch e : Exception { return $'{e.Text} {Tally.Made} log:' }
      ''
    }
    Fail() { Exception.Raise(Id.AsText) }
    Spin() { while True {} }
    Hoard() { t ::= 'x'  while True t += t }";

/// Runs `test` on several threads at once, each with a script of one program, first with compilation on the calling
/// thread and then in the background. Gives the `Id` that each finalizer has reported.
fn on_threads(builder: Builder, test: impl Fn(i64, &mut Script) + Sync) -> [Vec<i64>; 2] {
    [false, true].map(|is_in_background| {
        let reported = Arc::new(Mutex::new(Vec::new()));
        let list = Arc::clone(&reported);
        let builder = builder.clone().function("Report", move |id: i64| list.lock().unwrap().push(id));
        let program =
            builder.background_compilation(is_in_background).build().unwrap().program("shared.vidi", SOURCE).unwrap();
        let start = Barrier::new(THREADS as usize);
        let run = |id| {
            start.wait();
            let mut script = program.instantiate().unwrap();
            script.set("Id", id).unwrap();
            test(id, &mut script);
        };
        std::thread::scope(|scope| (0..THREADS).for_each(|id| _ = scope.spawn(move || run(id))));
        let mut reported = reported.lock().unwrap().clone();
        reported.sort();
        reported
    })
}

/// Checks that the script has seen only its own changes, over many calls.
fn work(id: i64, script: &mut Script) {
    for round in 1..=30 {
        let expected = format!("Log:{} {} log:", id.to_string().repeat(round * 100), round * 100);
        assert_eq!(call::<_, String>(script, "Work", 100).unwrap(), expected);
        assert_eq!(call::<_, ()>(script, "Fail", ()).unwrap_err().message(), id.to_string());
    }
}

#[test]
fn variables_texts_exceptions_and_finalizers_belong_to_one_script() {
    assert_eq!(on_threads(Engine::builder(), work), [[0, 1, 2, 3, 4, 5]; 2]);
}

#[test]
fn a_limit_or_an_interrupt_stops_only_its_own_script() {
    let builder = Engine::builder().timeout(Duration::from_secs(2)).max_memory(8 << 20);
    let reported = on_threads(builder, |id, script| {
        let (routine, kind) = match id {
            0 => ("Spin", ErrorKind::Timeout),
            1 => ("Hoard", ErrorKind::Memory),
            2 => ("Spin", ErrorKind::Interrupted),
            _ => return work(id, script),
        };
        if kind == ErrorKind::Interrupted {
            let interrupter = script.interrupter();
            std::thread::spawn(move || interrupter.interrupt());
        }
        assert_eq!(call::<_, ()>(script, routine, ()).unwrap_err().kind(), kind);
    });
    assert_eq!(reported, [[3, 4, 5]; 2]);
}

#[test]
fn a_script_becomes_interruptible_without_its_siblings() {
    on_threads(Engine::builder(), |id, script| {
        if id % 2 == 0 {
            let interrupter = script.interrupter();
            std::thread::spawn(move || interrupter.interrupt());
            assert_eq!(call::<_, ()>(script, "Spin", ()).unwrap_err().kind(), ErrorKind::Interrupted);
        }
        work(id, script);
    });
}

#[test]
fn what_one_script_has_compiled_serves_all() {
    for is_in_background in [false, true] {
        let engine = Engine::builder().function("Report", |_: i64| ()).background_compilation(is_in_background);
        let program: Program = engine.build().unwrap().program("shared.vidi", SOURCE).unwrap();
        let mut first = program.instantiate().unwrap();
        first.compile_all().unwrap();
        let before = first.statistics();
        assert!(before.compiled > 0 && before.code_size > 0);
        let run = || {
            let mut script = program.new_script().unwrap();
            assert_eq!(script.statistics().code_size, before.code_size);
            script.run().unwrap();
            work(0, &mut script);
            assert_eq!(
                (script.statistics().compiled, script.statistics().code_size),
                (before.compiled, before.code_size)
            );
        };
        std::thread::scope(|scope| (0..THREADS).for_each(|_| _ = scope.spawn(run)));
    }
}

#[test]
fn the_example_host_judges_every_order() {
    let refused = "ConversionError: amount: 0 does not fit in 1..99";
    let expected =
        [("Accept", 520), (refused, 10), ("Review", 470)].map(|(outcome, count)| (outcome.to_owned(), count));
    assert_eq!(example::tally().unwrap(), expected.into());
}
