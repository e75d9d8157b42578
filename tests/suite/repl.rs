//! The interactive session, through a pipe and on a pseudo-terminal.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::command_line::{spawn, vidi};

/// Checks the values that are shown, and the codes or classes of the errors, in every tier.
#[track_caller]
fn check(input: &str, values: &[&str], errors: &[&str]) {
    for arguments in [&[][..], &["repl", "--tier", "jit", "--verify"], &["-p", "--tier", "interpret", "--heap-stress"]]
    {
        let done = vidi(arguments, input);
        let codes: Vec<_> =
            done.errors.lines().filter_map(|line| line.strip_prefix("error[")?.split(']').next()).collect();
        let shown: Vec<_> = done.output.lines().collect();
        assert_eq!((done.code, &shown[..], &codes[..]), (Some(0), values, errors), "{arguments:?}\n{}", done.errors);
    }
}

#[test]
fn a_pipe_gets_only_the_values() {
    let done = vidi(&[], "1 + 2\n\n// a remark\nName ::= 'Ada'\r\nName");
    assert_eq!((done.code, done.output.as_str(), done.errors.as_str()), (Some(0), "3\nAda\n", ""));
}

#[test]
fn declarations_persist_and_can_be_made_again() {
    check("X ::= 5\nX ::= X + 1\nX\nX ::= 'six'\nX", &["6", "six"], &[]);
    check("F(n : Integer) : Integer { n * n }\nF(4)\nF(n : Integer) : Integer { -n }\nF(4)", &["16", "-4"], &[]);
    check("Box { A : Integer := 3 }\nOld : Box\nBox { B ::= 'b' }\nNew : Box\nNew.B\nOld.A", &["b", "3"], &[]);
}

#[test]
fn earlier_code_sees_a_later_subclass() {
    let shape = "Shape { Area : Integer { 1 } }\nMeasure(s : Shape) : Integer { s.Area }\nS : Shape\nMeasure(S)";
    check(&format!("{shape}\nBox is Shape {{ Area : Integer {{ 2 }} }}\nB : Box\nMeasure(B)"), &["1", "2"], &[]);
}

#[test]
fn an_error_loses_nothing() {
    check("X ::= 5\nX ::= Nope\nX ::= )\nX", &["5"], &["unknown-name", "syntax"]);
    check("X ::= 5\nZero ::= 0\nY ::= 7  X ::= 1 / Zero\nX\nY", &["5", "7"], &["DivideByZero"]);
    check("Zero ::= 0\nX ::= 1 / Zero\nX\nZero", &["0"], &["DivideByZero", "unknown-name"]);
}

#[test]
fn an_input_may_span_lines() {
    check("Twice(n : Integer) : Integer\n{\n  2 *\n    n\n}\nTwice(\n4)\n1 +\n2", &["8", "3"], &[]);
    check("Point\n{\n  X ::= 4\n}\nP : Point\nP.X\n'a\nb'", &["4", "a", "b"], &[]);
    check("N ::= 1\nif N > 1 { N := 5 }\n// or\nelse { N := 9 }\nN", &["9"], &[]);
    check("try { Exception.Raise('no') }\ncatch { Console.PutLine('caught') }\n1\n(2", &["caught", "1"], &["syntax"]);
}

#[test]
fn a_line_continues_the_one_above_as_in_a_file() {
    check(
        "1\n+ 2\n\n// more\n/* and\nmore */ * 3\n'abc'\n  .Length\n4\n- 1\n-1\n(5)",
        &["7", "3", "3", "-1", "5"],
        &[],
    );
    check("X ::= 1\n  + 1\nX\n> 1\nand True\n? 'yes'\n: 'no'\nX\n+= 5\nX\n:quit\n1", &["yes", "7"], &[]);
    check("X ::= 0\nif True X := 1\n+ 2\nX\nY : Integer := 'ab'\n.Length\nY", &["3", "2"], &[]);
    check("Mean(a, b : Integer) : Integer { (a + b) / 2 }\nOperator.mid := Mean\n2\nmid 8", &["5"], &[]);
}

#[test]
fn a_line_that_the_input_above_reads_does_not_continue_it() {
    let ask = "Ask : Text { Console.Get }\nA ::= Ask\n+ 44\nB ::= Console.Get\n.hidden\nC ::= Ask\n\nA\n+ B + C";
    check(ask, &["+ 44.hidden"], &[]);
    check("Step is () : Text {}\nS : Step := () : Text { Console.Get }\nA ::= S()\n+ 1\nA", &["+ 1"], &[]);
}

#[test]
fn a_script_reads_the_lines_that_follow_it_and_may_end_the_session() {
    check("Name ::= Console.Get\nAda Lovelace\nName\n:quit\n1", &["Ada Lovelace"], &[]);
    let done = vidi(&["repl"], "1\nProgram.Exit(7)\n2\n");
    assert_eq!((done.code, done.output.as_str()), (Some(7), "1\n"));
}

#[test]
fn a_file_is_loaded_at_the_start_or_by_command() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sums.vidi").display().to_string();
    std::fs::write(&file, "Sum(a : Integer, b : Integer) : Integer { a + b }").unwrap();
    assert_eq!(vidi(&["repl", &file], "Sum(1, 2)").output, "3\n");
    let done = vidi(&[], &format!(":load absent.vidi\n:lode\n:load {file}\nSum(3, 4)"));
    assert_eq!(done.output, "7\n");
    assert!(done.errors.contains("no such file") && done.errors.contains("no command `:lode`"), "{}", done.errors);
}

#[test]
fn a_value_is_sent_before_the_next_line_is_awaited() {
    let mut child = spawn(&[]);
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    input.write_all(b"X ::= 6 * 7\nX\n").unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "42");
    drop(input);
    assert!(child.wait().unwrap().success());
}

struct Terminal(PtySession);

impl Terminal {
    fn open(history: &Path, has_colour: bool) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
        command.env("TERM", "xterm").env("VIDI_HISTORY", history).env("NO_COLOR", if has_colour { "" } else { "1" });
        let mut terminal = Self(spawn_command(command, Some(60_000)).unwrap());
        terminal.press("", "vidi> ");
        terminal
    }

    #[track_caller]
    fn press(&mut self, keys: &str, awaited: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self.0.exp_string(awaited).unwrap();
    }

    /// Then waits for the prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str, awaited: &str) {
        self.press(&format!("{keys}\r"), "\r\n");
        if !awaited.is_empty() {
            self.press("", awaited);
        }
        self.press("", "vidi> ");
    }

    fn close(mut self) {
        self.0.send_control('d').unwrap();
        self.0.exp_eof().unwrap();
    }
}

#[test]
fn a_terminal_has_editing_completion_and_a_history_that_lasts() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(&folder.path().join("history"), false);
    terminal.press("Triple(n : Integer) : Integer {\r", "  ... ");
    terminal.press("3 * n\r", "  ... ");
    terminal.enter("}", "");
    terminal.enter("tri\t(111)", "333\r\n");
    terminal.enter("Console.PutL\t(Tri\t(4), 'x'.Leng\t)", "121\r\n");
    // Ctrl-A goes to the start of the line.
    terminal.enter("1000\u{1}7 * ", "7000\r\n");
    terminal.close();

    let mut terminal = Terminal::open(&folder.path().join("history"), false);
    terminal.enter("\u{1B}[A", "7000\r\n");
    terminal.close();
}

#[test]
fn the_prompt_does_not_overwrite_a_line_that_was_left_open() {
    let mut terminal = Terminal::open(Path::new(""), false);
    terminal.enter("Console.Put(6 * 7)", "42\r\n");
    terminal.enter("Console.Put(6 * 8)  Exception.Raise('no')", "48\r\n");
    terminal.press("Console.PutLine(6 * 9)\r", "54\r\n");
    assert!(!terminal.0.exp_string("vidi> ").unwrap().contains('\n'));
    terminal.close();
}

#[test]
fn a_terminal_colours_what_is_typed() {
    let mut terminal = Terminal::open(Path::new(""), true);
    terminal.press("if 'a' 12", "\u{1B}[35mif\u{1B}[0m \u{1B}[32m'a'\u{1B}[0m \u{1B}[33m12\u{1B}[0m");
}

#[test]
fn control_c_drops_an_input_or_stops_a_compiled_loop_and_loses_nothing() {
    let mut terminal = Terminal::open(Path::new(""), false);
    terminal.enter("Turns ::= 0", "");
    terminal.press("Unwanted {\r", "  ... ");
    terminal.press("\u{3}", "vidi> ");
    terminal.enter("Spin() { while True { Turns += 1  if Turns = 5000 Console.PutLine(2 * Turns) } }", "");
    for endless in ["Spin()", "Turns := 0  while True { Turns += 1  if Turns = 5000 Console.PutLine(2 * Turns) }"] {
        terminal.press(&format!("{endless}\r"), "10000\r\n");
        terminal.press("\u{3}", "interrupted");
        terminal.press("", "vidi> ");
        terminal.enter("Turns >= 5000", "True\r\n");
    }
    terminal.close();
}
