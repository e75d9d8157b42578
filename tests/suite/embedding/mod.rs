//! The public API, as a host uses it.

mod handles;
mod host_file;
mod lifetime;
mod sharing;
mod structs;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use miette::Diagnostic;
use vidi::{Builder, Caller, Engine, Error, ErrorKind, Script, Tier};

pub const TIERS: [Tier; 3] = [Tier::Auto, Tier::Jit, Tier::Interpret];

/// Loads `source` in each tier, with the collector and the verifiers at their strictest.
fn in_every_tier(builder: Builder, source: &str, test: impl Fn(&mut Script)) {
    for tier in TIERS {
        let engine = builder.clone().tier(tier).verify(true).stress_heap(true).build().unwrap();
        test(&mut engine.load("host.vidi", source).unwrap());
    }
}

fn call<A: vidi::Arguments, R: vidi::FromScript>(script: &mut Script, name: &str, arguments: A) -> Result<R, Error> {
    script.function::<A, R>(name)?.call(script, arguments)
}

fn load(source: &str) -> Script {
    Engine::builder().build().unwrap().load("host.vidi", source).unwrap()
}

#[test]
fn scalars_cross_both_ways() {
    let builder = Engine::builder().function("Twice", |x: i64| 2 * x).function("Half", |x: f64| x / 2.0).function(
        "Shout",
        |text: String, loud: bool, mark: char| if loud { format!("{}{mark}", text.to_uppercase()) } else { text },
    );
    let source = "
        Add(a : Integer, b : Integer) : Integer { Twice(a) + b }
        Mix(a : Float, b : Integer, c : Float, d : Boolean, e : Integer, f : Float, g : Integer) : Float { d ? Half(a) + b + c + e + f + g : 0.0 }
        Greet(name : Text, mark : Character) : Text { Shout('hé ' + name, True, mark) }
        Nothing() { Twice(1) }";
    in_every_tier(builder, source, |script| {
        assert_eq!(call::<_, i64>(script, "Add", (20, 2)).unwrap(), 42);
        assert_eq!(call::<_, f64>(script, "mix", (1.0, 2, 0.25, true, 4, 8.0, 16)).unwrap(), 30.75);
        assert_eq!(call::<_, String>(script, "Greet", ("σ", '!')).unwrap(), "HÉ Σ!");
        call::<(), ()>(script, "Nothing", ()).unwrap();
    });
}

#[test]
fn collections_are_copied_both_ways() {
    let count = |words: Vec<String>| {
        let mut counts = HashMap::<String, i64>::new();
        words.into_iter().for_each(|word| *counts.entry(word).or_default() += 1);
        counts
    };
    let source = "
        Tally(line : Text) : Map(Text, Integer) { Count(line.Split(' ')) }
        Rows(table : Map(Text, Byte[])) : Byte[][] { table.Values }
        Missing : Integer[] { nil }";
    in_every_tier(Engine::builder().function("Count", count), source, |script| {
        let tally: BTreeMap<String, u8> = call(script, "Tally", "a b a").unwrap();
        assert_eq!(tally, [("a".to_owned(), 2), ("b".to_owned(), 1)].into());
        let table = BTreeMap::from([("x", vec![1, 255]), ("y", vec![])]);
        assert_eq!(call::<_, Vec<Vec<i64>>>(script, "Rows", table).unwrap(), [vec![1, 255], vec![]]);
        assert_eq!(call::<_, Vec<i64>>(script, "Missing", ()).unwrap_err().exception_class(), Some("NilReference"));
    });
}

#[test]
fn something_holds_any_plain_value() {
    in_every_tier(Engine::builder(), "Same(x : SomeThing) : SomeThing { x }", |script| {
        assert_eq!(call::<_, i64>(script, "Same", i64::MIN).unwrap(), i64::MIN);
        assert_eq!(call::<_, Vec<String>>(script, "Same", vec!["a"]).unwrap(), ["a"]);
        assert!(call::<_, f64>(script, "Same", f64::from_bits(u64::MAX)).unwrap().is_nan());
        assert_eq!(call::<_, bool>(script, "Same", 1).unwrap_err().exception_class(), Some("InvalidCast"));
    });
}

#[test]
fn ranges_are_checked_at_the_border() {
    let source = "
        Podium is 1..3 {}
        Place : Podium
        Prize(place : Podium) : Integer { 1200 / place }
        Best(places : Podium[]) : Integer { places[0] }
        Pass(n : Integer) : Integer { Small(n) }";
    in_every_tier(Engine::builder().function("Small", |byte: u8| byte), source, |script| {
        assert_eq!([1, 3].map(|place| call::<_, i64>(script, "Prize", place).unwrap()), [1200, 400]);
        assert_eq!(call::<_, i64>(script, "Prize", 0).unwrap_err().message(), "0 does not fit in Podium (1..3)");
        let refusals = [
            call::<_, i64>(script, "Prize", 4).unwrap_err(),
            call::<_, i64>(script, "Prize", u64::MAX).unwrap_err(),
            call::<_, u8>(script, "Prize", 1).unwrap_err(),
            call::<_, i64>(script, "Best", vec![1, 4]).unwrap_err(),
            call::<_, i64>(script, "Pass", 256).unwrap_err(),
            script.set("Place", 4).unwrap_err(),
        ];
        assert!(refusals.iter().all(|error| error.exception_class() == Some("Overflow")), "{refusals:?}");
    });
}

#[test]
fn a_vector_cannot_stand_for_an_array_whose_length_the_code_trusts() {
    let mut script = load(
        "Board : Integer[1..3]
Third(a : Integer[3][]) : Integer { a[0][2] }",
    );
    assert_eq!(call::<_, i64>(&mut script, "Third", vec![vec![1]]).unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(script.set("Board", vec![4]).unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn a_signature_is_checked_once_and_chooses_among_overloads() {
    let mut script = load(
        "Size(x : Integer) : Integer { x }\nSize(x : Text) : Integer { x.Length }\nSplit(out x : Integer) { x := 1 }",
    );
    assert_eq!(call::<_, i64>(&mut script, "Size", "four").unwrap(), 4);
    let wrong = script.function::<(f64,), i64>("Size").unwrap_err();
    assert_eq!(
        wrong.to_string(),
        "the script has Size(Integer) : Integer and Size(Text) : Integer, which does not fit (f64,) -> i64"
    );
    assert_eq!(script.function::<(), ()>("Absent").unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(script.function::<i64, ()>("Split").unwrap_err().kind(), ErrorKind::Mismatch);
    let size = script.function::<i64, i64>("Size").unwrap();
    assert_eq!(size.call(&mut load(""), 1).unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn a_host_function_that_scripts_cannot_use_is_refused() {
    for builder in [
        Engine::builder().function("Two words", || 1),
        Engine::builder().function("Undeclared", || Arc::new(1.0)),
        Engine::builder().function("Same", || 1).function("Same", || 2),
    ] {
        assert_eq!(builder.build().unwrap_err().kind(), ErrorKind::Mismatch);
    }
    let engine = Engine::builder().function("while", |x: i64| x).build().unwrap();
    assert_eq!(engine.load("empty.vidi", "").unwrap_err().kind(), ErrorKind::Compile);
}

#[test]
fn variables_are_read_and_set_between_calls() {
    let source =
        "Rate ::= 2\nNames : Text[]\nfinal Limit ::= 10\nScale(x : Integer) : Integer { x * Rate + Names.Count }";
    in_every_tier(Engine::builder(), source, |script| {
        for rate in 3..9 {
            script.set("rate", rate).unwrap();
            assert_eq!(call::<_, i64>(script, "Scale", 10).unwrap(), rate * 10);
        }
        script.set("Names", vec!["a", "b"]).unwrap();
        assert_eq!(script.get::<Vec<String>>("Names").unwrap(), ["a", "b"]);
        assert_eq!(script.get::<i64>("Limit").unwrap(), 10);
        for error in [
            script.set("Limit", 1).unwrap_err(),
            script.set("Rate", 1.5).unwrap_err(),
            script.get::<i64>("Absent").unwrap_err(),
        ] {
            assert_eq!(error.kind(), ErrorKind::Mismatch);
        }
    });
}

#[test]
fn a_host_error_is_an_exception_and_a_panic_ends_the_call() {
    let builder = Engine::builder()
        .function("Parse", |text: String| text.parse::<i64>())
        .function("Explode", || -> i64 { std::panic::resume_unwind(Box::new("on purpose")) });
    let source = "
        Careful(text : Text) : Text { try return Parse(text).AsText catch e : HostError { return e.Text } }
        Careless : Integer { try return Explode catch { return 0 } }";
    in_every_tier(builder, source, |script| {
        assert_eq!(call::<_, String>(script, "Careful", "x").unwrap(), "invalid digit found in string");
        let error = call::<_, i64>(script, "Careless", ()).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Panic, "panic: on purpose"));
        assert_eq!(call::<_, String>(script, "Careful", "7").unwrap(), "7");
    });
}

#[test]
fn opaque_values_have_methods_and_are_dropped_with_the_script() {
    struct Counter(AtomicI64);
    let builder = Engine::builder()
        .opaque::<Counter>("Counter")
        .function("NewCounter", |start: i64| Arc::new(Counter(start.into())))
        .method("Add", |counter: &Counter, amount: i64| counter.0.fetch_add(amount, Ordering::Relaxed) + amount);
    let source = "
        Kept : Counter := nil
        Keep(c : Counter) : Counter { Kept := c  c.Add(NewCounter(1).Add(2))  c }
        Empty : Integer { c : Counter := nil  c.Add(1) }";
    let counter = Arc::new(Counter(0.into()));
    in_every_tier(builder, source, |script| {
        assert!(Arc::ptr_eq(&call(script, "Keep", Arc::clone(&counter)).unwrap(), &counter));
        assert_eq!(call::<_, i64>(script, "Empty", ()).unwrap_err().exception_class(), Some("NilReference"));
    });
    assert_eq!((counter.0.load(Ordering::Relaxed), Arc::strong_count(&counter)), (9, 1));
}

#[test]
fn a_host_function_calls_back_and_passes_an_exception_on() {
    let builder = Engine::builder()
        .function("Apply", |caller: &mut Caller, name: String, x: i64| caller.call::<i64, i64>(&name, x))
        .function("Attempt", |caller: &mut Caller, x: i64| caller.call::<i64, i64>("Invert", x).unwrap_or(-1));
    let source = "Invert(x : Integer) : Integer { 100 / x }\nVia(x : Integer) : Integer { Apply('Invert', x) }\nSafely(x : Integer) : Integer { Attempt(x) }";
    in_every_tier(builder, source, |script| {
        assert_eq!(call::<_, i64>(script, "Safely", 0).unwrap(), -1);
        assert_eq!(call::<_, i64>(script, "Via", 4).unwrap(), 25);
        let error = call::<_, i64>(script, "Via", 0).unwrap_err();
        let stack: Vec<_> =
            error.call_stack().iter().map(|frame| (frame.routine.as_str(), frame.location.line)).collect();
        assert_eq!((error.exception_class(), stack), (Some("DivideByZero"), vec![("Invert", 1), ("Via", 2)]));
    });
}

#[test]
fn streams_arguments_and_modules_come_from_the_host() {
    let engine = Engine::builder()
        .module("Greeting", "Greet(name : Text) { Console.PutLine('Hello, ', name) }")
        .build()
        .unwrap();
    let mut script = engine
        .compile("main.vidi", "with Greeting\nGreet(Console.Get + Program.Arguments[0])\nProgram.Exit(7)")
        .unwrap();
    script.capture_output();
    script.set_input(&b"Ada\n"[..]);
    script.set_arguments(["!"]);
    assert_eq!(script.run().unwrap_err().kind(), ErrorKind::Exit(7));
    script.run().unwrap();
    assert_eq!([script.take_output(), script.take_output()], ["Hello, Ada!\n", ""]);
}

#[test]
fn only_what_is_called_is_compiled_unless_the_host_asks() {
    let routines: String = (0..200).map(|n| format!("Routine{n}(x : Integer) : Integer {{ x + {n} }}\n")).collect();
    let mut script = load(&format!("{routines}Result ::= Routine7(1)"));
    assert_eq!(script.statistics().compiled, 1);
    script.compile_all().unwrap();
    let compiled = script.statistics().compiled;
    assert_eq!(call::<_, i64>(&mut script, "Routine199", 1).unwrap(), 200);
    assert!(compiled >= 200 && script.statistics().compiled == compiled);
}

#[test]
fn errors_carry_their_places_for_miette() {
    let engine = Engine::builder().build().unwrap();
    let error = engine.load("bad.vidi", "X : Integer := 'a'\nY ::= Z").unwrap_err();
    let found: Vec<_> = error.diagnostics().iter().map(|found| (found.code, found.location.line)).collect();
    assert_eq!(found, [("type-mismatch", 1), ("unknown-name", 2)]);
    assert!(error.to_string().starts_with("bad.vidi:1:16: "), "{error}");
    assert_eq!((error.code().unwrap().to_string(), error.related().unwrap().count()), ("type-mismatch".to_owned(), 1));

    let error = engine.load("zero.vidi", "Zero ::= 0\nX ::= 1 / Zero").unwrap_err();
    let mut report = String::new();
    miette::NarratableReportHandler::new().render_report(&mut report, &error).unwrap();
    assert!(report.contains("Division by zero") && report.contains("X ::= 1 / Zero"), "{report}");
}

#[test]
fn scripts_move_between_threads_and_share_nothing() {
    let engine = Engine::builder().timeout(Duration::from_secs(60)).build().unwrap();
    let source = "Seen : Text[]\nNote(x : Integer) : Integer { Seen.Append(x.AsText)  Seen.Count }";
    let threads = [1000, 2000, 3000, 4000].map(|calls| {
        let mut script = engine.load("note.vidi", source).unwrap();
        let note = script.function::<i64, i64>("Note").unwrap();
        note.call(&mut script, 0).unwrap();
        std::thread::spawn(move || (1..calls).map(|x| note.call(&mut script, x).unwrap()).last())
    });
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [1000, 2000, 3000, 4000].map(Some));
}

#[test]
fn another_thread_interrupts_code_that_was_compiled_before() {
    for tier in TIERS {
        let engine = Engine::builder().tier(tier).build().unwrap();
        let mut script =
            engine.load("spin.vidi", "Spin(n : Integer) : Integer { i ::= 0  while i <> n i += 1  i }").unwrap();
        assert_eq!(call::<_, i64>(&mut script, "Spin", 5).unwrap(), 5);
        let interrupter = script.interrupter();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(50));
            interrupter.interrupt();
        });
        assert_eq!(call::<_, i64>(&mut script, "Spin", -1).unwrap_err().kind(), ErrorKind::Interrupted);
        assert_eq!(call::<_, i64>(&mut script, "Spin", 5).unwrap(), 5);
    }
}

#[test]
fn finalizers_run_when_the_script_is_dropped() {
    let closed = Arc::new(AtomicI64::new(0));
    let shared = Arc::clone(&closed);
    let engine = Engine::builder().function("Close", move || shared.fetch_add(1, Ordering::Relaxed)).build().unwrap();
    let script = engine.load("guard.vidi", "Guard { final { Close() } }\nKept ::= [Guard(), Guard()]").unwrap();
    assert_eq!(closed.load(Ordering::Relaxed), 0);
    drop(script);
    assert_eq!(closed.load(Ordering::Relaxed), 2);
}

#[test]
fn the_other_languages_are_embedded_in_the_same_way() {
    let engine = Engine::builder().function("twice", |x: i64| 2 * x).build().unwrap();
    let mut script = engine.load("add.be", "def add(a, b) return twice(a) + b end").unwrap();
    assert_eq!(call::<_, i64>(&mut script, "add", (20, 2)).unwrap(), 42);
}

#[test]
fn a_host_finds_names_and_modules_by_their_case_folding() {
    let engine = Engine::builder().module("Straße", "Length ::= 5").function("ΜΗΚΟΣ", || 2_i64).build().unwrap();
    let source = "with STRASSE\nΟΔΟΣ ::= Length + μηκος()\nMaße ::= 1\nMasse ::= 2";
    let mut script = engine.load("main.vidi", source).unwrap();
    assert_eq!(["οδος", "maße", "MASSE"].map(|name| script.get::<i64>(name).unwrap()), [7, 1, 2]);
}
