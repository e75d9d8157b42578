//! `vidi test` and `vidi bench`.

use crate::command_line::{Finished, vidi};

const TESTS: &str = "\
Count ::= 0
Console.PutLine('setting up')
TestFirst() { Count += 1  Console.PutLine('quiet')  Assert(Count = 1) }
TestSecond() { Count += 1  Assert(Count = 1) }
TestSum() {
  Console.PutLine('adding')
  Assert(Count + 2 = 5)
}
TestWithParameter(n : Integer) { Assert(n < n) }
Other() { Assert(Count < 0) }
";

#[track_caller]
fn expect(done: &Finished, code: i32, parts: &[&str]) {
    let text = format!("{}{}", done.output, done.errors);
    assert!(done.code == Some(code) && parts.iter().all(|part| text.contains(part)), "{:?}\n{text}", done.code);
}

#[test]
fn each_test_starts_afresh_and_a_failure_shows_its_line_values_and_output() {
    let done = vidi(&["test", "-"], TESTS);
    expect(&done, 1, &["TestFirst ... ok", "TestSecond ... ok", "TestSum ... FAILED", "3 tests: 2 passed, 1 failed"]);
    expect(&done, 1, &["<stdin>:7:3", "Assert(Count + 2 = 5)", "left side is 2", "right side is 5", "adding"]);
    assert!(!done.output.contains("quiet") && !done.output.contains("setting up"));
}

#[test]
fn a_filter_chooses_tests_by_name() {
    expect(&vidi(&["test", "--filter", "second", "-"], TESTS), 0, &["1 test: 1 passed, 0 failed; 2 filtered out"]);
    expect(&vidi(&["test", "--filter", "third", "-"], TESTS), 2, &["has `third` in its name"]);
}

#[test]
fn a_test_that_exits_or_never_ends_fails_alone() {
    let source = "TestExit() { Program.Exit(0) }\nTestLoop() { while True {} }\nTestLast() { Assert(1 < 2) }";
    let parts = ["exited with code 0", "past its timeout", "TestLast ... ok", "1 passed, 2 failed"];
    expect(&vidi(&["test", "--timeout", "2", "-"], source), 1, &parts);
}

#[test]
fn a_folder_is_searched_for_tests_in_every_language() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let run = || vidi(&["test", folder.path().to_str().unwrap()], "");
    write("draft.vidi", "not a program (");
    expect(&run(), 2, &["no tests found in", "starts with `Test`"]);
    std::fs::create_dir(folder.path().join("deep")).unwrap();
    write("deep/a.vidi", "TestA() { Assert(1 < 2) }");
    write("b.be", "def test_b() assert(1 + 1 == 2) end");
    write("c.vx", "fn testC() { return 1; }");
    write("d.neon", "FUNCTION testD()\n  ASSERT 1 + 1 = 2\nEND FUNCTION\n");
    expect(&run(), 0, &["4 tests: 4 passed"]);
    write("broken.vidi", "TestE() { Nope }");
    expect(&run(), 3, &["error[unknown-name]", "4 passed", "not every file"]);
}

#[test]
fn a_benchmark_gets_a_row_and_its_output_is_dropped() {
    let source = "BenchSum : Integer { Console.PutLine('noise')  6 * 7 }\nBenchIdle() { Console.Put(1) }";
    let done = vidi(&["bench", "--time", "0.01", "-"], source);
    expect(&done, 0, &["median", "spread", "compile", "BenchSum ", "±", "BenchIdle returns nothing"]);
    assert!(!done.output.contains("noise") && !done.errors.contains("BenchSum"));
}

#[test]
fn a_benchmark_is_called_many_times_and_its_failure_is_reported() {
    let source = "Calls ::= 0\nBenchTired : Integer { Calls += 1  Assert(Calls < 5)  Calls }\nBenchOne : Integer { 1 }";
    expect(&vidi(&["bench", "--time", "0.01", "-"], source), 1, &["BenchTired FAILED", "AssertionFailed", "BenchOne "]);
    expect(&vidi(&["bench", "-"], "X ::= 1"), 2, &["no benchmarks found", "starts with `Bench`"]);
}
