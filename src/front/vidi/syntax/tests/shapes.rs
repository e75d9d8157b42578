//! How texts are read.

use super::{outline, parse};
use crate::source::FileId;

/// Each text must have `errors` errors and the outline beside it.
fn check_with(errors: usize, cases: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (text, expected) in cases {
        let (module, diagnostics) = parse(text);
        let found = outline::statements(&module.statements);
        if found != *expected || diagnostics.len() != errors {
            let messages: Vec<_> = diagnostics.iter().map(|error| &error.message).collect();
            failures.push(format!("{text:?}\n  expected {expected}\n     found {found} {messages:?}"));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn check(cases: &[(&str, &str)]) {
    check_with(0, cases);
}

#[test]
fn precedence() {
    check(&[
        ("a + b * c - d", "(a + (b * c) - d)"),
        ("a or b and not c = d xor e", "(a or (b and (Not (c = d))) xor e)"),
        ("a = not b and c", "((a = (Not b)) and c)"),
        ("x in 1+1..<2+5", "(x in ((1 + 1)..<(2 + 5)))"),
        ("-a.b * +c", "((Minus a.b) * (Plus c))"),
        ("a ? b ? 1 : 2 : c ? 3 : 4", "(a ? (b ? 1 : 2) : c ? 3 : 4)"),
        ("a AND b Is T", "(a and (b is T))"),
        ("A[..2] + A[i+1..] + A[..]", "(A[(..2)] + A[((i + 1)..)] + A[(..)])"),
    ]);
}

#[test]
fn literals() {
    check(&[
        ("[0xFF, 0b101, 0c17, 1_000, 0xE+1,]", "[255, 5, 15, 1000, (14 + 1)]"),
        (
            "[-9223372036854775808, - 1, -2.Absolute, 42.AsText]",
            "[-9223372036854775808, (Minus 1), (Minus 2.Absolute), 42.AsText]",
        ),
        ("[1.5, 2e3, -5.0E-1, 1..2]", "[1.5, 2000.0p, -0.5, (1..2)]"),
        (
            "[TRUE, nil, self, Ancestor, iffy, format, größe, 名]",
            "[Boolean(true), Nil, SelfValue, Ancestor, iffy, format, größe, 名]",
        ),
        ("['a\\': \"b\n'\", c ? 1 : 2: 3]", "['a\\': 'b\n'', (c ? 1 : 2): 3]"),
        (r#"$"{{\u{3A3}\n{x:>8}}}{c ? "a" : F("}")}""#, r#"$("{Σ\n" x:>8 "}" (c ? 'a' : F('}')))"#),
    ]);
}

#[test]
fn line_ends() {
    check(&[
        ("a\n+ b\n- c\n.d // e\n? 1\n: 2", "((a + b - c.d) ? 1 : 2)"),
        ("a\n-b\n(c)\n[d]", "a; (Minus b); c; [d]"),
        ("F(a\n-b\n(c)\n[d])", "F((a - b(c)[d]))"),
        ("F({ a\n-b })", "F(lambda {a; (Minus b)})"),
        ("return\na return b; c", "return; a; return b; c"),
        ("X : T\n\n:= 1", "var X: T := 1"),
        ("#!/bin/vidi\na\u{A0}b /* c */ d", "a; b; d"),
        ("A\n{}", "class A() {}"),
        ("A\n\n{}", "A; {}"),
        ("X : T // note\n{}", "routine X(): T {}"),
        ("X : T\n \n{}", "var X: T; {}"),
        ("F(x)\n{}", "F(x); {}"),
        ("with A.B, C := 'd e'\n{}", "with A [B]; with d e [] as C; {}"),
    ]);
}

#[test]
fn declarations() {
    check(&[
        ("A, B : T := 1 C ::= 2 D : := 3 final E := 4", "var A B: T := 1; var C := 2; var D := 3; final E := 4"),
        ("F(a, b : T, out c : U, d : V...) : 1..3 {}", "routine F(a b: T, out c: U, d: V...): (1..3) {}"),
        ("A.B.if() {} F() G() : T {}", "routine A.B.if() {}; F(); routine G(): T {}"),
        ("List(T : Type) is T[] {} x is T", "class List(T: Type) is T[] {}; (x is T)"),
        ("x is T\nU {}", "(x is T); class U() {}"),
        ("P is -1..N-1[10][2] {}", "class P() is (-1..(N - 1))[10][2] {}"),
        ("Q is Box({ A : T, B : U }).In {}", "class Q() is Box(record {var A: T; var B: U}).In {}"),
        ("E is { A, B, } F is (a : T) : U {}", "enum E A B; class F() is <function(a: T): U> {}"),
        ("X : { A : T, B : U }[] := []", "var X: record {var A: T; var B: U}[] := []"),
        ("F(g : () : T) : (x : T) {}", "routine F(g: <function(): T>): <function(x: T)> {}"),
        ("X : (() : T)[] := [() : T { 1 }, { 2 }]", "var X: <function(): T>[] := [lambda(): T {1}, lambda {2}]"),
        ("final { a } final hidden F() {}", "finalizer {a}; routine F() {}"),
    ]);
}

#[test]
fn statements() {
    check(&[
        ("if a if b c else d", "if a {if b {c} else {d}}"),
        ("if a else\nif b { c }; else d", "if a {} elseif b {c} else {d}"),
        ("while F(x) = Y i += 1", "while (F(x) = Y) {i += 1}"),
        ("repeat until a repeat b until c", "repeat {} until a; repeat {b} until c"),
        ("for 1 to n {} for x := a to b c", "for in (1..n) {}; for x in (a..b) {c}"),
        ("for x : T in -1..4 {} for y : := 1 to 2 {}", "for x: T in (-1..4) {}; for y in (1..2) {}"),
        (
            "when x { A, 3..9 { a }\n<3 if b c\n<>B d\n-1 e else f }",
            "when x | A, (3..9) {a} | <3 {if b {c}} | <>B {d} | -1 {e} | else {f}",
        ),
        ("when x { 1 { y := a\n< b } }", "when x | 1 {y := (a < b)}"),
        ("if c y := a\n< b", "if c {y := (a < b)}"),
        (
            "try a catch E : T b catch U {} catch {} finally c",
            "try {a} catch E: T {b} catch: U {} catch {} finally {c}",
        ),
    ]);
}

#[test]
fn declared_operators() {
    check(&[
        ("x := a MAX b + 1 Operator.max := Max", "x := (a MAX (b + 1)); operator max Max"),
        (
            "Operator.max := Max\nMax(1, 2)\nMax(a : T) {}\nb\nmax 'max'",
            "operator max Max; Max(1, 2); routine Max(a: T) {}; (b max 'max')",
        ),
        ("Operator.+ := A Operator.is := Type.is", "operator + A; operator is Type.is"),
        ("Operator : T Operator.Name := a Name b", "var Operator: T; Operator.Name := a; Name; b"),
    ]);
    let (module, errors) =
        super::super::parse(FileId::default(), "with M Operator.own := F a über b", &["Über".into()]);
    assert!(errors.is_empty() && outline::statements(&module.statements).ends_with("(a über b)"));
    assert_eq!((module.operator_words, &*module.imports[0].text), (vec!["own".into()], "M"));
}

#[test]
fn keywords_of_other_languages_are_names() {
    check(&[
        ("Begin() {} End() {} Begin End", "routine Begin() {}; routine End() {}; Begin; End"),
        ("Do() {} if a Do b", "routine Do() {}; if a {Do}; b"),
        ("Class { a } var ::= 1", "class Class() {a}; var var := 1"),
    ]);
}

#[test]
fn the_rest_survives_an_error() {
    check_with(
        1,
        &[
            ("{ if a }", "{if a {}}"),
            ("for x in y", "for x in y {}"),
            ("a.\nb", "a.; b"),
            ("x :=\ny := 1", "x := Error; y := 1"),
            ("X : T = 5", "var X: T := 5"),
            ("if a == b c", "if (a = b) {c}"),
            ("F(a, G(b)\nc", "F(a, G(b)); c"),
            ("F('a)\nG('b')", "F(''); G('b')"),
            ("F(a : T {\n  b\n}", "routine F(a: T) {b}"),
            ("F() {\n  if a {\n    b\n  c\n}\nd", "routine F() {if a {b}; c}; d"),
            ("F() {\n  if a\n    b\n  }\n  c\n}", "routine F() {if a {b}; c}"),
            ("F(a : T)\n  b\n  c\n}\nd", "routine F(a: T) {b; c}; d"),
            ("x : T[\nfor a b", "var x: T[]; for in a {b}"),
            ("if a = 'b {\n  c\n}", "if (a = '') {c}"),
            ("F(a, b) { c }", "routine F(a b: Error) {c}"),
            ("let x\ny", "var x: Error; y"),
            ("do { a } while b", "repeat {a} until (Not b)"),
            ("F(T a) { a }", "routine F(a: Error) {a}"),
            ("var x = 1", "var x := 1"),
            ("if a then b else c", "if a {b} else {c}"),
            ("if a then { b }", "if a {b}"),
            ("while a begin b c end d", "while a {b; c}; d"),
            ("function F(a : T) { b }", "routine F(a: T) {b}"),
        ],
    );
}
