//! The `vidi` command, as a process: its options, its streams and its exit codes.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

pub struct Finished {
    pub code: Option<i32>,
    pub output: String,
    pub errors: String,
}

pub fn spawn(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

pub fn finish(child: Child) -> Finished {
    let done = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { code: done.status.code(), output: text(done.stdout), errors: text(done.stderr) }
}

pub fn vidi(arguments: &[&str], input: &str) -> Finished {
    let mut child = spawn(arguments);
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    finish(child)
}

#[test]
fn a_program_comes_from_a_file_standard_input_or_the_command_line() {
    let (folder, source) = (tempfile::tempdir().unwrap(), "Console.Put(Program.Arguments.Join('|'))");
    let path = folder.path().join("echo.vidi");
    std::fs::write(&path, source).unwrap();
    let path = path.to_str().unwrap();
    for (start, input) in
        [(&[path][..], ""), (&["run", "--tier", "jit", path], ""), (&["-"], source), (&["-e", source], "")]
    {
        let done = vidi(&[start, &["a", "--stats", "-c"]].concat(), input);
        assert_eq!((done.code, done.output.as_str(), done.errors.as_str()), (Some(0), "a|--stats|-c", ""), "{start:?}");
    }
}

#[test]
fn each_ending_has_its_exit_code() {
    for (arguments, code, message) in [
        (&["-e", "Exception.Raise('no')"][..], 1, "error[Exception]: no"),
        (&["--tier", "fast", "x.vidi"], 2, "possible values"),
        (&["absent.vidi"], 2, "cannot read `absent.vidi`: there is no such file"),
        (&[env!("CARGO_BIN_EXE_vidi").trim_end_matches("vidi")], 2, "it is a folder"),
        (&["tset"], 2, "did you mean `vidi test`?"),
        (&["examples/hello"], 2, "did you mean `examples/hello.vidi`?"),
        (&["check", "examples"], 0, ""),
        (&["check", "tests/programs/diagnostics"], 3, "error["),
        (&["check", "docs"], 2, "it holds no programs"),
        (&["-e", "A : Integer[]  A[0] := 1"], 1, "is empty until something is appended"),
        (&["-e", "X ::= "], 3, "error[syntax]"),
        (&["--timeout", "0.05", "-e", "while True {}"], 4, "timeout"),
        (&["--max-memory", "4M", "-e", "T ::= 'x' while True T += T"], 4, "may use 4 MiB"),
        (&["--sandbox", "-e", "File.Exists('x')"], 1, "sandbox"),
        (&["-e", "Program.Exit(42)"], 42, ""),
    ] {
        let done = vidi(arguments, "");
        assert!(
            done.code == Some(code) && done.errors.contains(message),
            "{arguments:?}: {:?} {}",
            done.code,
            done.errors
        );
    }
}

#[test]
fn an_uncaught_exception_shows_its_line_and_the_calls_that_led_there() {
    let source = "Podium is 1..3 {}
Guard { final { Console.PutLine('finalized') } }
Award(place : Integer) : Podium { place }
Ceremony(last : Integer) {
  try {
    for place in 1..last Console.Put(Award(place))
  } finally {
    try Exception.Raise('other') catch { Console.PutLine() }
  }
}
Kept ::= [Guard()]
Ceremony(4)";
    for tier in ["auto", "jit", "interpret"] {
        let done = vidi(&["--tier", tier, "-"], source);
        assert_eq!((done.code, done.output.as_str()), (Some(1), "123\nfinalized\n"));
        insta::allow_duplicates! { insta::assert_snapshot!("uncaught", done.errors) }
    }
}

#[test]
fn a_deep_stack_shows_its_two_ends() {
    let errors = vidi(&["-"], "Down(n : Integer) : Integer { 1 / n + Down(n - 1) }\nDown(99)").errors;
    assert_eq!((errors.matches("    at ").count(), errors.matches("... 61 more ...").count()), (40, 1), "{errors}");
}

#[test]
fn statistics_count_what_was_compiled() {
    let counting = "S ::= 0\nfor i in 1..100000 S += i";
    for (tier, source, start) in [
        ("auto", "Console.PutLine('Hello')", "compiled: 0\ninterpreted: "),
        ("auto", counting, "compiled: 1\ninterpreted: "),
        ("interpret", counting, "compiled: 0\ninterpreted: "),
    ] {
        let errors = vidi(&["--stats", "--tier", tier, "-"], source).errors;
        assert!(errors.starts_with(start), "{source}: {errors}");
    }
    assert!(vidi(&["--stats", "--tier", "jit", "-"], counting).errors.contains("interpreted: 0\n"));
    let thrice = "F : Integer { 1 }\nX ::= F + F + F";
    let compiled =
        |calls| vidi(&["--stats", "--jit-after", calls, "-"], thrice).errors.lines().next().map(str::to_owned);
    assert_eq!([compiled("2").unwrap(), compiled("3").unwrap()], ["compiled: 1", "compiled: 0"]);
}

#[test]
fn warnings_are_for_check_and_fail_only_when_strict() {
    let source = "F() { unused ::= 1 }\nF";
    for (arguments, code, shows) in [
        (&["-"][..], 0, false),
        (&["check", "-"], 0, true),
        (&["check", "--strict", "-"], 3, true),
        (&["-compile", "-"], 0, true),
        (&["-search", "-", "-c", "-quiet", "-"], 0, false),
    ] {
        let done = vidi(arguments, source);
        assert_eq!(
            (done.code, done.errors.contains("warning[unused]")),
            (Some(code), shows),
            "{arguments:?}: {}",
            done.errors
        );
    }
    let json = vidi(&["check", "--format", "json", "-"], source).output;
    assert!(
        json.starts_with(r#"{"file":"<stdin>","line":1,"column":7,"severity":"warning","code":"unused","#),
        "{json}"
    );
}

#[test]
fn the_language_can_be_named() {
    assert_eq!(vidi(&["--language", "berry", "-e", "print(7 / 2, nil)"], "").output, "3 nil\n");
}

#[test]
fn each_form_of_a_routine_can_be_dumped() {
    for (form, instruction) in [("ir", "checked_multiply"), ("clif", "smul_overflow"), ("asm", "mul")] {
        let done = vidi(&["dump", form, "-"], "Square(x : Integer) : Integer { x * x }");
        assert!(done.output.contains("Square") && done.output.contains(instruction), "{}{}", done.output, done.errors);
    }
}

#[test]
fn completions_know_the_options() {
    assert!(vidi(&["completions", "bash"], "").output.contains("--max-memory"));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = spawn(&["-e", "while True try Console.PutLine('y') catch {}"]);
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let done = finish(child);
    assert_eq!((done.code, done.errors.as_str()), (Some(0), ""));
}

#[test]
fn the_timeout_ends_a_program_that_waits_for_input() {
    let mut child = spawn(&["--timeout", "1", "-e", "Console.Get"]);
    let _open = child.stdin.take();
    assert_eq!(finish(child).code, Some(4));
}

#[test]
fn an_interface_tells_methods_apart_by_case_when_names_are_case_sensitive() {
    let source = "Sized { size : Integer {} }
        Both { size : Integer { 1 }  Size : Integer { 2 } }
        Plain { size : Integer { 3 } }
        Show(it : Sized) { Console.Put(it.size) }
        Show(Both())
        Show(Plain())";
    for tier in ["interpret", "jit"] {
        assert_eq!(vidi(&["--case-sensitive", "--tier", tier, "-e", source], "").output, "13");
    }
}

#[test]
fn a_routine_that_is_too_large_for_every_pass_is_still_compiled_and_right() {
    let body: String = (0..400).map(|n| format!("for i in 0..<count total += values[i] * {n}\n")).collect();
    let source = format!(
        "Run(count : Integer, values : Integer[]) : Integer {{ total ::= 0\n{body} total }}
        for 1..10100 Run(0, [])
        Console.Put(Run(2, [1, 2]))"
    );
    let done = vidi(&["--stats", "--jit-after", "0", "-"], &source);
    assert_eq!(done.output, (3 * (0..400).sum::<i32>()).to_string());
    let code_size = done.errors.lines().find_map(|line| line.strip_prefix("code size: ")?.strip_suffix(" bytes"));
    assert!(code_size.unwrap().parse::<usize>().unwrap() > 400 * 16, "{}", done.errors);
}

#[test]
fn a_routine_with_too_many_live_values_is_interpreted_and_its_hot_loop_compiled() {
    let declared: String = (0..600).map(|n| format!("v{n} ::= start + {n}\n")).collect();
    let used: String = (0..600).map(|n| format!("if total >= 0 total += v{n}\n")).collect();
    let source = format!(
        "Run(start : Integer) : Integer {{ total ::= 0\n{declared}{used} for 1..5000 total += start\n total }}
        Console.Put(Run(1))"
    );
    let done = vidi(&["--stats", "--jit-after", "0", "-"], &source);
    assert_eq!(done.output, ((1..=600).sum::<i32>() + 5000).to_string());
    let code_size = done.errors.lines().find_map(|line| line.strip_prefix("code size: ")?.strip_suffix(" bytes"));
    assert!((1..600).contains(&code_size.unwrap().parse::<usize>().unwrap()), "{}", done.errors);
}

/// Makes 200 routines hot, which takes the compiler far longer than the script, and then goes on with `ending`.
fn with_work_queued(ending: &str) -> String {
    let routine = |n| format!("R{n}(x : Integer) : Text {{ t ::= '' for i in 0..<x t += $'{{i * {n}}}' t }}\n");
    let calls: String = (0..200).map(|n| format!("for 1..150 total += R{n}(1).Length\n")).collect();
    format!("{}total ::= 0\n{calls}Console.PutLine(total)\n{ending}", (0..200).map(routine).collect::<String>())
}

#[test]
fn every_ending_keeps_its_code_and_the_output_while_work_is_queued() {
    for (ending, code) in [("", 0), ("Program.Exit(9)", 9), ("Exception.Raise('no')", 1), ("while True {}", 4)] {
        let timeout = if code == 4 { "3" } else { "60" };
        let done = vidi(&["--timeout", timeout, "-"], &with_work_queued(ending));
        assert_eq!((done.code, done.output.as_str()), (Some(code), "30000\n"), "{ending}: {}", done.errors);
    }
}

#[test]
fn ctrl_c_ends_the_process_while_work_is_queued() {
    // A shell starts a background job with the signal ignored, and a child would inherit that.
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", env!("CARGO_BIN_EXE_vidi"), "--timeout", "60", "-e"]);
    command.arg(with_work_queued("Console.Get  while True {}")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // Output is flushed before input is read.
    let mut line = [0; 6];
    child.stdout.as_mut().unwrap().read_exact(&mut line).unwrap();
    child.stdin.take().unwrap().write_all(b"\n").unwrap();
    assert!(Command::new("sh").args(["-c", "kill -INT $0", &child.id().to_string()]).status().unwrap().success());
    assert_eq!((&line, std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap())), (b"30000\n", Some(2)));
}
