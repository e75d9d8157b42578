//! Limits, long inputs and arbitrary ones.

use super::parse;
use crate::diagnostic::Code;
use crate::front::nesting::LIMIT;

fn codes(text: String) -> Vec<Code> {
    let parser = std::thread::Builder::new().stack_size(256 << 20);
    parser.spawn(move || parse(&text).1.iter().map(|error| error.code).collect()).unwrap().join().unwrap()
}

#[test]
fn nesting_works_up_to_the_limit() {
    let shapes = [
        ("x := ", "(", "1", ")"),
        ("x := ", "[", "1", "]"),
        ("", "F(", "", ")"),
        ("", "A {", "", "}"),
        ("", "if a ", "b", ""),
        ("", "if a {", "b", "}"),
        ("", "repeat ", "b", " until c"),
        ("x := ", "not ", "a", ""),
        ("x := ", "- ", "a", ""),
        ("x := ", "a ? ", "b", " : c"),
        ("x := ", "$'{", "a", "}'"),
        ("x := ", "() { ", "a", "}"),
        ("x : ", "() : ", "T", ""),
        ("x : ", "{ a : ", "T", "}"),
    ];
    for (start, open, inside, close) in shapes {
        let nested = |depth| format!("{start}{}{inside}{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(codes(nested(LIMIT)), [], "{open}");
        assert_eq!(codes(nested(LIMIT + 1)), [Code::Limit], "{open}");
        assert_eq!(codes(nested(LIMIT * 20)), [Code::Limit], "{open}");
    }
}

/// These run on the small stack of a test, which recursion for each link would overflow.
#[test]
fn chains_are_not_nesting() {
    for (start, link, end) in
        [("a", " + b * -c", ""), ("a", ".b(c)[d]", ""), ("", "if a b else ", "c"), ("", "a ? b : ", "c")]
    {
        assert_eq!(parse(&format!("{start}{}{end}", link.repeat(10_000))).1, []);
    }
}

#[test]
fn unclosed_brackets_do_not_multiply_the_work() {
    for open in ["F(", "F(a, [", "a is F(() {", "(a : ", "for a : F({", "x := $'{"] {
        assert_eq!(codes(open.repeat(60)), [Code::Syntax], "{open}");
    }
    assert_eq!(codes("F(a\n".repeat(LIMIT * 2)), [Code::Syntax; LIMIT * 2]);
}

#[test]
fn any_run_of_tokens_yields_a_tree_and_errors_in_the_text() {
    let tokens = "a b T ( ) [ ] { } ( ) { } , ; : := ::= = . .. ..< ... ? + - * ++ ! == % 1 2.5 1e 'é' ' \" $' $\" \\ \
        \n \n /* */ // # “ 🙂 \u{1} if else for in to while repeat until when try catch finally return with is not and \
        out final hidden Operator. Operator.a:=b var then begin end mod";
    let tokens: Vec<&str> = tokens.split(' ').collect();
    let mut below = super::numbers_below();
    for _ in 0..5000 {
        let text: String =
            (0..=below(12)).flat_map(|_| [tokens[below(tokens.len())], ["", " ", " "][below(3)]]).collect();
        let errors = std::panic::catch_unwind(|| parse(&text).1).unwrap_or_else(|_| panic!("while parsing {text:?}"));
        for label in errors.iter().flat_map(|error| error.related.iter().chain([&error.primary])) {
            assert!(text.get(label.span.range()).is_some(), "{text:?}");
        }
    }
}
