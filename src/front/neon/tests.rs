//! What the test programs cannot show: the limits, and the wording of errors.

use crate::diagnostic::{Code, Diagnostic};
use crate::front::{Request, on_deep_stack};
use crate::ir::verify_program;
use crate::source::{MemoryLoader, Sources};

/// The first error, if there is one. Otherwise the IR must be valid.
fn error(text: &str) -> Option<Diagnostic> {
    let compile = || {
        let mut sources = Sources::default();
        let (file, loader) = (sources.add("test.neon", text), &MemoryLoader::default());
        let request = Request::for_test(file, loader);
        let compiled = super::compile(&request, &mut sources);
        compiled.program.iter().for_each(|program| verify_program(program).unwrap());
        compiled.diagnostics.into_iter().next()
    };
    on_deep_stack(compile).unwrap()
}

fn code(text: &str) -> Option<Code> {
    error(text).map(|error| error.code)
}

#[test]
fn nesting_stops_at_a_thousand() {
    let shapes = [
        ("_ := ", "(", "1", ")"),
        ("_ := ", "[", "1", "]"),
        ("_ := ", "\"\\(", "1", ")\""),
        ("_ := ", "(IF TRUE THEN 1 ELSE ", "2", ")"),
        ("VAR a: ", "Array<", "Number", ">"),
        ("", "IF TRUE THEN ", "", "END IF "),
        ("", "LOOP EXIT LOOP ", "", "END LOOP "),
        ("", "REPEAT ", "", "UNTIL TRUE "),
        ("", "TRY ", "", "END TRY "),
        ("", "IF 0#36#END≠0 THEN ", "", "END IF "),
    ];
    for (start, open, middle, close) in shapes {
        let nested = |depth| format!("{start}{}{middle}{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(code(&nested(1000)), None, "{open}");
        assert_eq!(code(&nested(1001)), Some(Code::Limit), "{open}");
    }
}

#[test]
fn inferred_types_have_the_same_limit() {
    let wrapped: String = (0..1001).map(|level| format!("LET a{} := [a{level}]\n", level + 1)).collect();
    assert_eq!(code(&format!("LET a0 := 1\n{wrapped}")), Some(Code::Limit));
}

#[test]
fn chains_are_not_nesting() {
    let chains = [
        ("_ := 1", " + 1", ""),
        ("_ := 1", " <= 1", ""),
        ("_ := TRUE", " AND TRUE OR FALSE", ""),
        ("_ := ", "NOT ", "TRUE"),
        ("_ := \"a\"", "[0].toString()", ""),
        ("IF TRUE THEN ", "ELSIF FALSE THEN ", "END IF"),
        ("", "IF TRUE THEN END IF ", ""),
        ("_ := \"", "(\\(1)", "\""),
    ];
    for (start, link, end) in chains {
        assert_eq!(code(&format!("{start}{}{end}", link.repeat(2000))), None, "{link}");
    }
}

#[test]
fn unclosed_constructs_fail_without_backtracking() {
    for open in
        ["f(", "f(x WITH ", "a[", "a[LAST-", "[", "{1: ", "(IF ", "NEW T(", "CASE 1 WHEN 1 DO ", "IF VALID p THEN "]
    {
        assert_eq!(code(&open.repeat(500)), Some(Code::Syntax), "{open}");
    }
}

#[test]
fn errors_speak_of_the_program() {
    for (text, message) in [
        ("IF TRUE print(1) END IF", "expected `THEN` after `TRUE`, found `print`"),
        ("WHILE TRUE DO END IF", "expected `WHILE` after `END`, found `IF`"),
        ("LOOP print(1)", "expected a statement or `END` after `)`, but the file ends here"),
        ("print(1 +)", "expected a value after `+`, found `)`"),
        ("VAR x: 3", "expected a type after `:`, found `3`"),
        ("print(\"a)", "this string never ends"),
        ("/* a", "this comment never ends"),
        ("print(\"\\q\")", "`\\q` stands for no character"),
        ("print(0xg)", "this is not a number that Neon can hold"),
        ("TYPE T IS CHOICE a END CHOICE", "a `CHOICE` type is not supported"),
        ("_ := (TRY 1 TRAP E GIVES 2)", "a `TRY` expression is not supported"),
        ("LET a: Array<Number> := [\"x\"]", "expected Array<Number>, found Array<String>"),
    ] {
        assert_eq!(error(text).unwrap().message, message);
    }
}

#[test]
fn missing_syntax_is_refused_by_name() {
    for (text, construct) in [
        ("FUNCTION f(n: Number...) END FUNCTION", "`...` for varargs"),
        ("f([1]...)", "`...` for varargs"),
        ("TYPE T IS ENUM a := 1 END ENUM", "a value for an item of an `ENUM`"),
        ("TYPE T IS ENUM END ENUM", "an `ENUM` without items"),
        ("VAR p: POINTER", "a `POINTER` without `TO`"),
        ("FUNCTION f(): FUNCTION() END FUNCTION", "a `FUNCTION` type written out as a result"),
    ] {
        let error = error(text).unwrap();
        assert_eq!((error.code, error.message), (Code::Unsupported, format!("{construct} is not supported")));
    }
}
