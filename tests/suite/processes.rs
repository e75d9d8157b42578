//! `Process.Run` with children that behave, that never read, that never end and that never stop writing.

use tempfile::tempdir;

use crate::files::{failure_in, output_in, run_in};

#[test]
fn a_child_gets_its_arguments_as_they_are_and_gives_its_code_and_both_outputs() {
    let folder = tempdir().unwrap();
    let source = r#"done ::= Process.Run('sh', ['-c', 'printf "[%s]" "$@"; printf é >&2; exit 3', '', 'a b', '*', ''])
        Console.Put(done.Code, done.Output, done.Errors, ' ', Process.Run('sh', ['-c', 'kill -9 $$']).Code)
        File.Create('note').Put(' unflushed')
        Console.Put(Process.Run('cat', ['note']).Output, Process.Run('cat').Output)"#;
    assert_eq!(output_in(&folder, &[], source), "3[a b][*][]é 137 unflushed");
    assert_eq!(failure_in(&folder, "Process.Run('./absent')"), "Cannot run './absent': No such file or directory");
}

#[test]
fn large_input_and_output_do_not_deadlock() {
    let source = "input ::= 'x'
        for 1..21 input += input
        echoed ::= Process.Run('sh', ['-c', 'head -c 300000 /dev/zero >&2; cat'], input)
        Console.Put(echoed.Output = input, ' ', echoed.Errors.Length, ' ', Process.Run('true', [], input).Code)";
    assert_eq!(output_in(&tempdir().unwrap(), &["--timeout", "60"], source), "True 300000 0");
}

#[test]
fn a_limit_ends_the_child() {
    let folder = tempdir().unwrap();
    for (options, command, message) in [
        (["--timeout", "2"], "exec sleep 100", "timeout"),
        (["--timeout", "2"], "exec sleep 100 >&- 2>&-", "timeout"),
        (["--max-memory", "8M"], "exec yes", "out of memory"),
    ] {
        let source = format!(
            "input ::= 'x'  for 1..20 input += input  Process.Run('sh', ['-c', 'echo $$ >id; {command}'], input)"
        );
        let done = run_in(&folder, &options, &source);
        assert!(done.code == Some(4) && done.errors.contains(message), "{command}: {}", done.errors);
        let id = std::fs::read_to_string(folder.path().join("id")).unwrap().trim().parse().unwrap();
        // SAFETY: the signal 0 only asks whether the process exists.
        assert_eq!(unsafe { libc::kill(id, 0) }, -1, "{command} still runs");
    }
}

#[test]
fn the_sandbox_starts_nothing() {
    let folder = tempdir().unwrap();
    let done = run_in(&folder, &["--sandbox"], "Process.Run('touch', [Path.Join('.', 'made')])");
    assert!(done.code == Some(1) && done.errors.contains("not available in the sandbox"), "{}", done.errors);
    assert!(!folder.path().join("made").exists());
}
