//! Hostile and outsized programs. Each ends with the right answer or a clear error, in every tier.

use std::time::Duration;

use vidi::{Builder, Caller, Engine, Error, ErrorKind};

use crate::embedding::TIERS;

/// What the program prints or fails with in each tier. It runs on a thread with a small stack, which must not matter.
fn outcomes(builder: Builder, source: &str) -> [Result<String, Error>; 3] {
    let run = |tier| {
        let mut script = builder.clone().tier(tier).build()?.compile("limit.vidi", source)?;
        script.capture_output();
        script.run()?;
        Ok(script.take_output())
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(128 << 10)
            .spawn_scoped(scope, || TIERS.map(run))
            .unwrap()
            .join()
            .unwrap()
    })
}

#[track_caller]
fn assert_prints_with(builder: Builder, source: &str, expected: &str) {
    for outcome in outcomes(builder, source) {
        assert_eq!(outcome.unwrap(), expected);
    }
}

#[track_caller]
fn assert_prints(source: &str, expected: &str) {
    assert_prints_with(Engine::builder(), source, expected);
}

#[track_caller]
fn assert_stops(builder: Builder, source: &str, kind: ErrorKind) {
    for outcome in outcomes(builder, source) {
        assert_eq!(outcome.as_ref().map_err(Error::kind), Err(kind), "{source}: {outcome:?}");
    }
}

#[track_caller]
fn assert_refused(source: &str, code: &str) {
    let error = Engine::builder().build().unwrap().compile("limit.vidi", source).unwrap_err();
    assert_eq!(error.diagnostics().first().map(|first| first.code), Some(code), "{error}");
}

/// Runs `statement`, and expects it to raise an exception of this class, which the program can catch.
#[track_caller]
fn assert_raises(declarations: &str, statement: &str, class: &str) {
    assert_prints(
        &format!("{declarations}\ntry {{ {statement} }} catch e : {class} {{ Console.Put('caught') }}"),
        "caught",
    );
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_beyond() {
    let programs = |depth| {
        [
            format!("X ::= {}\nConsole.Put(X)", nested("(", "1", ")", depth)),
            format!("X ::= {}\nConsole.Put(X)", nested("- ", "1", "", depth)),
            format!("X ::= {}\nConsole.Put(X ? 1 : 0)", nested("not ", "True", "", depth)),
            format!("T ::= True\nX ::= 0\n{}\nConsole.Put(X)", nested("if T ", "X := 1", "", depth)),
            format!("X ::= 0\n{}\nConsole.Put(X)", nested("{ ", "X := 1", " }", depth)),
        ]
    };
    programs(990).iter().for_each(|source| assert_prints(source, "1"));
    programs(1_010).iter().chain(&programs(100_000)).for_each(|source| assert_refused(source, "limit"));
}

#[test]
fn unclosed_and_overloaded_calls_do_not_multiply_the_work() {
    let overloads = "F(x : Integer) : Integer { x + 1 }\nF(x : Float) : Float { x }\nF(x : Text) : Text { x }";
    assert_refused(&format!("{overloads}\n{}", nested("F(", "1", "", 60)), "syntax");
    assert_prints(&format!("{overloads}\nConsole.Put({})", nested("F(", "0", ")", 200)), "200");
}

#[test]
fn long_chains_are_not_nesting() {
    assert_prints(
        &format!("Sum(x : Integer) : Integer {{ x{} }}\nConsole.Put(Sum(2))", " + x".repeat(49_999)),
        "100000",
    );
    let arms: String = (0..5_000).map(|n| format!("if x = {n} return {}\nelse ", 2 * n)).collect();
    assert_prints(
        &format!("Pick(x : Integer) : Integer {{ {arms} return -1 }}\nConsole.Put(Pick(4999), Pick(5000))"),
        "9998-1",
    );
}

#[test]
fn a_hot_loop_may_have_thousands_of_live_variables() {
    let each = |line: fn(usize) -> String| (0..3_000).map(line).collect::<String>();
    let source = format!(
        "Wide(turns : Integer) : Integer {{\n{}for 1..turns {{\n{}}}\n0{} }}\nConsole.Put(Wide(11000))",
        each(|n| format!("v{n} ::= {n}\n")),
        each(|n| format!("v{n} += 1\n")),
        each(|n| format!(" + v{n}")),
    );
    assert_prints_with(Engine::builder().verify(true), &source, "37498500");
}

#[test]
fn a_generic_that_instantiates_itself_for_ever_is_refused() {
    assert_refused("Box(T : Type) is SomeThing { Inner : Box(T[]) }\nX : Box(Integer)", "limit");
}

#[test]
fn a_source_over_64_mib_is_refused_before_parsing() {
    let error = Engine::builder().build().unwrap().compile("large.vidi", &"(".repeat(70 << 20)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Compile);
    assert!(error.message().contains("64 MiB"), "{error}");
}

#[test]
fn random_bytes_are_an_error() {
    let (engine, folder) = (Engine::builder().build().unwrap(), tempfile::tempdir().unwrap());
    let mut state = 1u64;
    for round in 0..40 {
        let random = std::iter::repeat_with(|| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 56) as u8
        });
        // Without control characters the bytes pass for text, and reach the parser.
        let bytes: Vec<_> = random.filter(|&byte| round % 2 == 0 || byte >= b' ').take(2_000).collect();
        let path = folder.path().join("random.vidi");
        std::fs::write(&path, bytes).unwrap();
        let expected = if round % 2 == 0 { ErrorKind::Unreadable } else { ErrorKind::Compile };
        assert_eq!(engine.compile_file(path).unwrap_err().kind(), expected);
    }
}

#[test]
fn a_hundred_thousand_calls_may_nest() {
    assert_prints(
        "Depth(n : Integer) : Integer { n = 0 ? 0 : Depth(n - 1) + 1 }\nConsole.Put(Depth(100000))",
        "100000",
    );
}

#[test]
fn a_low_memory_limit_leaves_room_for_as_many_calls_with_many_constants() {
    let cases: String = (1..=80).map(|case| format!("if n = -{case} return n\n")).collect();
    let source = format!("Depth(n : Integer) : Integer {{ {cases} n = 0 ? 0 : Depth(n - 1) + 1 }}");
    assert_prints_with(
        Engine::builder().max_memory(1 << 20),
        &format!("{source}\nConsole.Put(Depth(100000))"),
        "100000",
    );
}

#[test]
fn as_many_calls_may_nest_through_a_hot_loop_of_cold_code() {
    let source = "
        Walk(n : Integer) : Integer {
          s ::= 0
          for i in 0..<2 { if i = 1 and n < 100000 s += Walk(n + 1)  s += 1 }
          s
        }
        Console.PutLine(Walk(1))";
    assert_prints_with(Engine::builder().jit_after(1_000_000).max_memory(64 << 20), source, "200000\n");
}

#[test]
fn endless_recursion_can_be_caught() {
    assert_raises("Deeper(n : Integer) : Integer { Deeper(n + 1) + 1 }", "Deeper(0)", "StackOverflow");
}

#[test]
fn endless_recursion_through_a_closure_can_be_caught() {
    let declarations =
        "Step is (x : Integer) : Integer {}\nAgain : Step := nil\nAgain := (x : Integer) : Integer { Again(x) + 1 }";
    assert_raises(declarations, "Again(0)", "StackOverflow");
}

#[test]
fn endless_recursion_through_printing_can_be_caught() {
    let declarations = "Echo { AsText : Text { all : SomeThing[] := [Self]  $'{all}' } }\nE : Echo";
    assert_raises(declarations, "Console.Put(E)", "StackOverflow");
}

#[test]
fn endless_recursion_with_large_frames_can_be_caught() {
    let locals: String = (0..2_000).map(|n| format!("v{n} ::= Seeds[{n}]\n")).collect();
    let sum: String = (0..2_000).map(|n| format!(" xor v{n}")).collect();
    assert_raises(
        &format!("Seeds : Integer[2000]\nWide : Integer {{ {locals} Seeds[0] := 1\n Wide {sum} }}"),
        "Wide",
        "StackOverflow",
    );
}

#[test]
fn endless_recursion_through_the_host_can_be_caught() {
    let builder = Engine::builder().function("Bounce", |caller: &mut Caller| caller.call::<(), i64>("Ping", ()));
    assert_prints_with(
        builder,
        "Ping : Integer { Bounce + 1 }\ntry Ping catch e : StackOverflow { Console.Put('caught') }",
        "caught",
    );
}

#[test]
fn cycles_are_printed_compared_and_refused_as_json() {
    let cycles = "A : SomeThing[] := [1, 2]\nA[1] := A\nB : SomeThing[] := [1, 2]\nB[1] := B";
    assert_prints(&format!("{cycles}\nConsole.Put(A)"), "1...");
    assert_prints(&format!("{cycles}\nConsole.Put(A = B)"), "True");
    assert_raises(cycles, "Json.Write(A)", "Exception");
}

#[test]
fn very_deep_data_is_collected_printed_compared_and_parsed() {
    let deep = "Deep : SomeThing { all : SomeThing := 7  for i in 1..200000 { wrap : SomeThing[] := [all]  all := wrap }  all }";
    for (statement, answer) in [
        ("Console.Put(Deep)", "7"),
        ("Console.Put(Deep = Deep)", "True"),
        ("Console.Put(Json.Write(Deep).Length)", "400001"),
    ] {
        for outcome in outcomes(Engine::builder(), &format!("{deep}\n{statement}")) {
            let is_clear = |error: &Error| matches!(error.exception_class(), Some("StackOverflow" | "ConversionError"));
            assert!(outcome.as_ref().map_or_else(is_clear, |output| output == answer), "{statement}: {outcome:?}");
        }
    }
    assert_raises("T ::= '['\nfor i in 1..22 T += T", "Json.Parse(T)", "Exception");
}

#[test]
fn a_timeout_stops_whatever_is_running_and_cannot_be_caught() {
    let declarations = "
        Spin() { while True {} }
        Count() { n ::= 0  for i in 0..9000000000000000000 for j in 1..100 n := n xor j }
        Fibonacci(n : Integer) : Integer { n < 2 ? n : Fibonacci(n - 1) + Fibonacci(n - 2) }
        Doubled : SomeThing { all : SomeThing := ''  for i in 1..60 { pair : SomeThing[] := [all, all]  all := pair }  all }
        Stubborn() { while True try Spin catch {} }
        Cleanup() { try Spin finally Spin }";
    let builder = || {
        Engine::builder()
            .timeout(Duration::from_millis(30))
            .function("Swallow", |caller: &mut Caller| caller.call::<(), ()>("Spin", ()).is_ok())
    };
    for statement in [
        "while True {}",
        "Spin",
        "Count",
        "Fibonacci(90)",
        "Clock.Sleep(1000000)",
        "Console.Put(Doubled)",
        "Stubborn",
        "Cleanup",
        "Swallow",
    ] {
        assert_stops(builder(), &format!("{declarations}\ntry {{ {statement} }} catch {{}}"), ErrorKind::Timeout);
    }
}

#[test]
fn the_timeout_starts_again_with_each_call() {
    let engine = Engine::builder().timeout(Duration::from_secs(1)).build().unwrap();
    let mut script = engine.load("nap.vidi", "Nap(milliseconds : Integer) { Clock.Sleep(milliseconds) }").unwrap();
    let nap = script.function::<i64, ()>("Nap").unwrap();
    assert_eq!(nap.call(&mut script, 1_000_000).unwrap_err().kind(), ErrorKind::Timeout);
    (0..24).for_each(|_| nap.call(&mut script, 50).unwrap());
}

#[test]
fn memory_is_limited_however_it_is_used_up() {
    let builder = || Engine::builder().max_memory(8 << 20);
    for statement in [
        "head : Node := nil  while True { n : Node  n.Next := head  head := n }",
        "t ::= 'x'  while True t += t",
        "a : Integer[]  while True a.Append(1)",
        "m : Map(Integer, Integer)  while True m[m.Count] := 1",
        "a : Integer[]  a.Count := 1000000000000",
        "a : Integer[]  a.Count := 9000000000000000000",
    ] {
        assert_stops(
            builder(),
            &format!("Node {{ Next : Node }}\ntry {{ {statement} }} catch {{}}"),
            ErrorKind::Memory,
        );
    }
    assert_prints_with(builder(), "for i in 1..50 { a : Integer[]  a.Count := 300000 }\nConsole.Put('done')", "done");
}

#[test]
fn a_script_can_be_called_again_after_it_ran_out_of_memory() {
    let source = "Grow(n : Integer) : Integer { a : Text[]  for i in 1..n a.Append(i.AsText)  a.Count }";
    let mut script = Engine::builder().max_memory(4 << 20).build().unwrap().load("grow.vidi", source).unwrap();
    let grow = script.function::<i64, i64>("Grow").unwrap();
    assert_eq!(grow.call(&mut script, i64::MAX).unwrap_err().kind(), ErrorKind::Memory);
    assert_eq!(grow.call(&mut script, 1000).unwrap(), 1000);
}

#[test]
fn the_memory_limit_holds_for_what_the_host_is_given() {
    let engine = Engine::builder().max_memory(4 << 20).build().unwrap();
    let source = "Square : Integer[][] { row : Integer[]  row.Count := 50000  rows : Integer[][]  for i in 1..50000 rows.Append(row)  rows }
        Chatter() { while True Console.PutLine('and so on') }";
    let mut script = engine.load("large.vidi", source).unwrap();
    let square = script.function::<(), Vec<Vec<i64>>>("Square").unwrap();
    assert_eq!(square.call(&mut script, ()).unwrap_err().kind(), ErrorKind::Memory);
    script.capture_output();
    assert_eq!(
        script.function::<(), ()>("Chatter").unwrap().call(&mut script, ()).unwrap_err().kind(),
        ErrorKind::System
    );
}

#[test]
fn arithmetic_that_a_processor_traps_on_raises() {
    let declarations = "Least ::= -9223372036854775807 - 1\nDivide(a : Integer, b : Integer) : Integer { a / b }\nHuge : Float { 1e300 }";
    assert_raises(declarations, "Divide(Least, -1)", "Overflow");
    assert_raises(declarations, "Console.Put(Huge.Truncate)", "Overflow");
    assert_raises(declarations, "Console.Put((Huge * Huge - Huge * Huge).Round)", "Overflow");
    assert_prints(&format!("{declarations}\nConsole.Put(Math.Modulo(Least, -1))"), "0");
}

#[test]
fn folding_keeps_nan_and_negative_zero() {
    let source = "
        Show() {
          nan ::= 1e300 * 1e300 - 1e300 * 1e300
          zero ::= -1.0 * 0.0
          Console.Put(nan = nan, nan <> nan, not nan < 1.0, nan * 0.0, ' ', Bits(zero), Bits(zero + 0.0), Bits(0.0 - zero), Bits(zero * 1.0))
        }
        Show";
    assert_prints_with(
        Engine::builder().function("Bits", f64::is_sign_negative),
        source,
        "FalseTrueTrueNaN TrueFalseFalseTrue",
    );
}

#[test]
fn a_sort_survives_its_comparison() {
    let numbers = "A : Integer[]\nfor i in 1..500 A.Append(Math.Modulo(i * 7919, 500))";
    let sort = |body: &str| format!("A.Sort((p : Integer, q : Integer) : Boolean {{ {body} }})");
    let sum = "S ::= 0\nfor x in A S += x\nConsole.Put(S)";
    assert_prints(&format!("{numbers}\n{}\n{sum}", sort("Random.Next < 0.5")), "124750");
    assert_prints(&format!("{numbers}\ntry {} catch {{}}\n{sum}", sort("100 / (p - 250) < q")), "124750");
    for change in ["A.Clear", "if A.Count < 5000 A.Append(p)"] {
        let source = format!("{numbers}\ntry {} catch {{}}\nConsole.Put('alive')", sort(&format!("{change}\n p < q")));
        assert_prints(&source, "alive");
    }
}

#[test]
fn the_sandbox_refuses_files_and_the_environment() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("note.txt");
    std::fs::write(&path, "secret").unwrap();
    let (folder, path) = (folder.path().display(), path.display());
    for call in ["Read", "Lines", "Exists", "Delete"].map(|name| format!("File.{name}('{path}')")).into_iter().chain([
        format!("File.Write('{path}', '')"),
        format!("File.Append('{path}', '!')"),
        format!("File.List('{folder}')"),
        "Program.Environment('CARGO_PKG_NAME')".to_owned(),
    ]) {
        assert_stops(Engine::builder(), &call, ErrorKind::Exception);
    }
    let both = format!("Console.Put(File.Read('{path}'), Program.Environment('CARGO_PKG_NAME'))");
    assert_prints_with(Engine::builder().sandbox(false), &both, "secretvidi-lang");
}

#[test]
fn the_sandbox_keeps_imports_below_the_allowed_folders() {
    let root = tempfile::tempdir().unwrap();
    let (inside, outside) = (root.path().join("inside"), root.path().join("Outside.vidi"));
    std::fs::create_dir(&inside).unwrap();
    std::fs::write(&outside, "").unwrap();
    std::fs::write(inside.join("Inside.vidi"), "").unwrap();
    std::os::unix::fs::symlink(&outside, inside.join("Link.vidi")).unwrap();
    let compiles = |builder: Builder, module: &str| {
        std::fs::write(inside.join("main.vidi"), format!("with {module}")).unwrap();
        builder.build().unwrap().compile_file(inside.join("main.vidi")).is_ok()
    };
    assert!(compiles(Engine::builder(), "Inside"));
    for module in ["'../Outside'", &format!("'{}'", outside.display()), "Link"] {
        assert!(!compiles(Engine::builder(), module), "{module}");
        assert!(compiles(Engine::builder().sandbox(false), module), "{module}");
    }
    assert!(compiles(Engine::builder().search(root.path()), "Outside"));
}

#[test]
fn hostile_patterns_and_huge_numbers_stop_at_the_timeout() {
    let letters = "Random.Seed(1)\nT : Text\nfor 1..5000 { T += Random.Next < 0.5 ? 'a' : 'b' }\nT := T.Repeat(2000)";
    for source in [
        // The DFA of this pattern has far too many states, and the NFA has thousands of threads at each character.
        format!("{letters}\nConsole.Put(Regex('a[ab]{{5000}}c').Matches(T))"),
        // Each of the searches reads to the end of the text.
        "Console.Put(Regex('.*b|a').FindAll('a'.Repeat(1_000_000)).Count)".to_owned(),
        "N ::= BigInteger.From(3).Power(100_000)\nConsole.Put((N - 5).PowerModulo(N, N + 2))".to_owned(),
    ] {
        assert_stops(Engine::builder().timeout(Duration::from_millis(300)), &source, ErrorKind::Timeout);
    }
}

#[test]
fn huge_results_of_the_library_stop_at_the_memory_limit() {
    for source in [
        "Console.Put('€a'.Repeat(Math.MaxInteger).Length)",
        "Console.Put('a'.PadLeft(Math.MaxInteger).Length)",
        "A : Integer[]\nA.Resize(Math.MaxInteger, 1)",
        "T ::= 'a'.Repeat(100_000)\nConsole.Put(Regex('a').Replace(T, T).Length)",
        "Console.Put(Regex('').FindAll('a'.Repeat(2_000_000)).Count)",
        "N ::= BigInteger.From(3).Power(50_000)\nAll ::= [N]\nfor I in 1..100_000 { All += N + I }",
    ] {
        assert_stops(Engine::builder().max_memory(8 << 20), source, ErrorKind::Memory);
    }
}

#[test]
fn a_big_integer_has_a_largest_size() {
    let half = "Half ::= BigInteger.From(2).Power(4_194_303)";
    assert_prints(&format!("{half}\nConsole.Put((Half - 1 + Half).Modulo(10))"), "5");
    assert_raises(half, "Console.Put(Half + Half)", "Overflow");
    assert_raises("", "Console.Put(BigInteger.From('9'.Repeat(1_300_000)))", "ConversionError");
}
