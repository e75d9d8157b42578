//! `vidi profile`. Each program spends nearly all of its time in one place, so no result depends on the machine's speed.

use std::io::Write;

use crate::command_line::{finish, spawn, vidi};

const VIDI: &str = "\
Mix(x : Integer) : Integer {
  (x * 31 + 7) * x / (x + 3) / (x / 9 + 1) + 1
}
Work(turns : Integer) : Integer {
  x ::= 1
  for 1..turns
    x := Mix(x)
  x
}
Console.PutLine(Work(TURNS) > 0)
";

/// The shares of the first row that contains `name`: its own, and with its calls.
#[track_caller]
fn shares(report: &str, name: &str) -> [f64; 2] {
    let row = report.lines().find(|row| row.contains('%') && row.contains(name));
    let mut shares = row.into_iter().flat_map(str::split_whitespace).filter_map(|cell| cell.strip_suffix('%'));
    [(); 2].map(|()| shares.next().unwrap_or_else(|| panic!("no row for {name}:\n{report}")).parse().unwrap())
}

fn profile(options: &[&str], source: &str) -> String {
    let done = vidi(&[&["profile"], options, &["-"]].concat(), source);
    assert_eq!(done.code, Some(0), "{}", done.errors);
    done.errors
}

#[test]
fn time_goes_to_an_inlined_routine_and_its_line_in_every_tier() {
    for (tier, turns) in [("auto", "30000000"), ("jit", "30000000"), ("interpret", "2000000")] {
        let report = profile(&["--tier", tier], &VIDI.replace("TURNS", turns));
        assert!(shares(&report, " Mix ")[0] > 40.0 && shares(&report, "<stdin>:2 ")[0] > 40.0, "{tier}{report}");
        assert!(shares(&report, " Work ")[1] > 80.0 && shares(&report, " top level ")[1] > 99.0, "{tier}{report}");
    }
}

#[test]
fn callers_are_found_through_recursion_the_library_and_a_hot_loop() {
    let source = "\
Join(n : Integer) : Integer {
  $'{n} and {n / 3.0}'.Length
}
Descend(depth : Integer) : Integer { depth = 0 ? Join(7) : Descend(depth - 1) + Descend(depth - 1) }
Total ::= 0
for 1..200000
  Total += Descend(4)
";
    let report = profile(&[], source);
    assert!(shares(&report, " Join ")[0] > 40.0, "{report}");
    assert!((80.0..=100.0).contains(&shares(&report, " Descend ")[1]), "{report}");
    assert!(shares(&report, " top level ")[1] > 99.0, "{report}");
}

#[test]
fn every_language_can_be_profiled() {
    for (language, source) in [
        ("berry", "def work() var x = 1 for i : 1..20000000 x = x * 31 % 99991 end return x end\nprint(work())"),
        (
            "vetryx",
            "fn work() { x := 1; i := 0; while i < 20000000 { x = x * 31 % 99991; i = i + 1; } return x; }\nprint work();",
        ),
        (
            "neon",
            "FUNCTION work(): Number\nVAR x: Number := 1\nFOR i := 1 TO 3000000 DO\nx := x * 31 MOD 99991\nEND FOR\n\
             RETURN x\nEND FUNCTION\nprint(str(work()))",
        ),
    ] {
        let report = profile(&["--language", language], source);
        assert!(shares(&report, " work ")[0] > 50.0, "{report}");
    }
}

#[test]
fn a_flame_graph_nests_the_calls_and_keeps_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let [program, graph] = ["<b>&.vidi", "out.svg"].map(|name| folder.path().join(name).display().to_string());
    let source = VIDI.replace("TURNS", "30000000");
    std::fs::write(&program, &source).unwrap();
    assert_eq!(vidi(&["profile", "--flamegraph", &graph, &program], "").output, "True\n");
    let drawn = std::fs::read_to_string(&graph).unwrap();
    assert!(["<title>Work (", "<title>Mix (", "&lt;b&gt;&amp;.vidi"].iter().all(|part| drawn.contains(part)));
    assert!(!drawn.contains("<b>"));

    assert_eq!(vidi(&["profile", "--flamegraph", &program, &program], "").code, Some(2));
    assert_eq!(std::fs::read_to_string(&program).unwrap(), source);
}

#[test]
fn a_program_that_fails_keeps_its_exit_code_and_gets_its_report() {
    let done = vidi(&["profile", "-e", "Exception.Raise('no')"], "");
    assert_eq!(done.code, Some(1));
    assert!(done.errors.contains("error[Exception]: no") && done.errors.contains("compiling"), "{}", done.errors);
}

#[test]
fn a_perf_map_names_the_compiled_routines() {
    let mut child = spawn(&["run", "--perf-map", "--tier", "jit", "--no-optimise", "-"]);
    let path = format!("/tmp/perf-{}.map", child.id());
    child.stdin.take().unwrap().write_all(VIDI.replace("TURNS", "1").as_bytes()).unwrap();
    assert_eq!(finish(child).output, "True\n");
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    let fields: Vec<_> = map.lines().find(|line| line.ends_with(" Mix")).unwrap().split(' ').collect();
    assert!(fields[..2].iter().all(|field| u64::from_str_radix(field, 16).is_ok_and(|number| number > 0)), "{map}");
}

#[test]
fn a_perf_map_lists_each_routine_once_under_perf_itself() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_vidi"));
    command.args(["--perf-map", "--tier", "jit", "--no-optimise", "-e", &VIDI.replace("TURNS", "1")]);
    let child = command.env("PERF_BUILDID_DIR", "unused").stdout(std::process::Stdio::piped()).spawn().unwrap();
    let path = format!("/tmp/perf-{}.map", child.id());
    assert_eq!(finish(child).output, "True\n");
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    let names = map.lines().filter_map(|line| line.splitn(3, ' ').last());
    assert_eq!(names.filter(|name| name.contains("Mix")).collect::<Vec<_>>(), ["Mix"]);
}
