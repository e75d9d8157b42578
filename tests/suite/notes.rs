//! Who is shown a note, and when. The programs in `tests/programs/notes` say which code gets one.

use crate::command_line::vidi;

const UNTRIMMED: &str = "s ::= ' a '\ns.Trim";

#[test]
fn a_note_is_for_check_and_never_fails_it() {
    for (arguments, shows) in [
        (&["-"][..], false),
        (&["check", "-"], true),
        (&["check", "--strict", "-"], true),
        (&["check", "--quiet", "-"], false),
        (&["check", "--strict", "--quiet", "-"], false),
    ] {
        let done = vidi(arguments, UNTRIMMED);
        assert_eq!((done.code, done.errors.contains("note[unused-result]")), (Some(0), shows), "{arguments:?}");
    }
    let json = vidi(&["check", "--format", "json", "-"], UNTRIMMED).output;
    assert!(json.contains(r#""line":2,"column":1,"severity":"note","code":"unused-result","#), "{json}");
}

#[test]
fn a_host_is_given_no_notes() {
    assert_eq!(vidi::Engine::builder().build().unwrap().check("main.vidi", UNTRIMMED).unwrap(), []);
}

#[test]
fn the_examples_and_the_benchmarks_get_no_notes() {
    let done = vidi(&["check", "--format", "json", "examples", "benches"], "");
    assert!(done.errors.is_empty() && !done.output.contains(r#""severity":"note""#), "{}{}", done.errors, done.output);
}

#[test]
fn an_uncaught_exception_comes_with_what_is_suspect_on_its_lines_and_its_loops() {
    let source = "
        s ::= ' a '
        s.Trim
        Show(item : Text) {
          Console.Put(item[0], '{item}')
        }
        names : Text[]
        for i in 0..names.Count - 1 {
          Show('')
        }";
    let done = vidi(&["-"], source);
    let titles: Vec<_> = done.errors.lines().filter_map(|line| Some(line.split_once("]: ")?.0)).collect();
    assert_eq!(titles, ["error[IndexOutOfRange", "note[plain-literal", "warning[may-count-down"], "{}", done.errors);
    assert_eq!(done.code, Some(1));
    assert!(!vidi(&["run", "--quiet", "-"], source).errors.contains("may be the cause"));
    assert!(!vidi(&["-"], &format!("{UNTRIMMED}\ns[9] := 'a'")).errors.contains("may be the cause"));
}
