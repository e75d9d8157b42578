//! The wording of syntax errors, as users see them.

use super::parse;
use crate::diagnostic::render_all;
use crate::source::Sources;

fn rendered(texts: &[&str]) -> String {
    let render = |text: &&str| {
        let mut sources = Sources::default();
        sources.add("a.vidi", *text);
        let errors = parse(text).1;
        assert!(!errors.is_empty(), "{text:?} has no error");
        render_all(&errors, &sources, false)
    };
    texts.iter().map(render).collect::<Vec<_>>().join("--------\n")
}

#[test]
fn habits_from_other_languages() {
    insta::assert_snapshot!(rendered(&[
        "if a == 1 && !b Stop",
        "X ::= a != b || a % 2 = 0",
        "Count++\n++Count",
        "Count : Integer = 5",
        "var Count := 5",
        "if Ready then begin\n  Start\nend",
        "function Twice(X : Integer) : Integer { 2 * X }",
        "if Ready:\n  Start\nelif Late\n  Wait",
        "for (i = 0; i < 9; i++) { Step(i) }",
        "for i = 1 to 9 Step(i)",
        "try Start catch (Problem e) { Stop }",
        "# don't\nStart",
        "Primes ::= { 2, 3, 5 }",
        "Show(7 mod 2)",
        "X ::= 7 mod 2",
        "Sort((a, b) => a < b)",
    ]));
}

#[test]
fn delimiters() {
    insta::assert_snapshot!(rendered(&[
        "Show(“hello”)",
        "Show('🙂 open)\nShow('closed')",
        "Show($\"{Count\")",
        "Start /* never\nends",
        "Show(Twice(4)\nStop",
        "Run() {\n  if Ready {\n    Start\n\n  Stop\n}",
        "Run() {\n  Start",
        "Run()\n  Start\n  Stop\n}",
        "Show([1, 2)",
        "Show([1, 2))",
        "Show(1))\n}",
    ]));
}

#[test]
fn literals() {
    insta::assert_snapshot!(rendered(&[
        "A ::= 9223372036854775808\nB ::= 1e999",
        "A ::= 1e\nB ::= 2.5e-",
        "A ::= 0b12\nB ::= 2nd\nC ::= .5\nD ::= 5.",
        r#"Show($"🙂 \q \u{D800} } {}")"#,
        "A ::= ['a': 1, 2]",
    ]));
}

#[test]
fn missing_and_stray_parts() {
    insta::assert_snapshot!(rendered(&[
        "Total ::= 1 +",
        "Show('🙂' 2)\nShow(1, , 2)\nShow(1 +)",
        "X ::= Ready ? 1",
        "Count :",
        "A, B, : Text",
        "A, B := 1",
        "Area(Width, Height) { }",
        "Area(Width : Float := 1, Height : Float) { }",
        "Area(Width : Float) : Float",
        "Area(Width : Float)\n\n{ }",
        "Move(from, to : Integer) { }\nout ::= 1",
        "Text.Size : Integer",
        "if Ready\n  Start\n  Show(1)\nelse\n  Stop",
        "try Start",
        "repeat Start",
        "when X { else Stop\n 1 Start }",
        "with Folder/Module",
        "A ::= 1 @ 2\nB\u{200B} ::= 2",
    ]));
}
