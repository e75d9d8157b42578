//! The style on examples, and the formatter's promises on every program in the repository, however it is laid out.

use std::path::{Path, PathBuf};

use super::{format_file, format_with};
use crate::diagnostic::Diagnostic;
use crate::front::vidi::syntax::tokens::{TokenKind, Tokens};
use crate::front::vidi::syntax::{self, tests::outline};
use crate::source::{FileId, MemoryLoader};

/// Formats a text whose imports cannot be found.
fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    format_with(text, &Default::default(), |_| None)
}

fn check(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected);
}

#[test]
fn spaces_and_keywords() {
    check("FINAL x: :=-a .b [1 ..2 ,.. 3]*( NOT true )", "final x ::= -a.b[1..2, ..3] * (not True)\n");
    check(
        "F (a,b:T,out c:T ...):T{c?[ 'k' :self.IF ]:- 1}",
        "F(a, b : T, out c : T...) : T { c ? ['k': Self.IF] : - 1 }\n",
    );
    check("E is{A,B}\nR:{A:T,B:T} []\nG is(a:T):T{\n}", "E is { A, B }\nR : { A : T, B : T }[]\nG is (a : T) : T {}\n");
    check("x:=$'{ a+b }'+'  \n  '", "x := $'{ a+b }' + '  \n  '\n");
    check("\n \n", "");
}

#[test]
fn lines_and_braces() {
    check("F()\n{\n\n\ta; b c;\n\n\n\td\n\n}\n\n\n{ e }", "F() {\n  a\n  b\n  c\n\n  d\n}\n\n{ e }\n");
    check("if a\n{\nb\n}\nelse\nif c\nd\nelse e", "if a {\n  b\n} else if c\n  d\nelse e\n");
    check("try { a b }\ncatch T { c }\nfinally d", "try {\n  a\n  b\n} catch T { c }\nfinally d\n");
    check("when x { 1 {\na } <2 b else { c } }", "when x {\n  1 {\n    a\n  }\n  < 2 b\n  else { c }\n}\n");
    check("when x { 1 {\na }\nelse {\nc } }", "when x {\n  1 {\n    a\n  }\n  else {\n    c\n  }\n}\n");
    check(
        "if a\nand b\nF(1,\n[\n2\n], (x : T)\n{\nc\n})",
        "if a\n    and b\n  F(1,\n    [\n      2\n    ], (x : T) {\n      c\n    })\n",
    );
}

#[test]
fn a_semicolon_stays_only_where_it_matters() {
    check("a; + b; X : T; { c }; (d)", "a;\n+b\nX : T;\n{ c }\n(d)\n");
}

#[test]
fn comments() {
    check(
        "#!/bin/vidi\nF() // one  \n{ // two\n// three\na /* four */ b(/* five */)\n\n    // six\n}\n// seven",
        "#!/bin/vidi\nF() // one\n{ // two\n  // three\n  a /* four */\n  b(/* five */)\n\n  // six\n}\n// seven\n",
    );
}

#[test]
fn the_lines_of_a_comment_move_together() {
    check("F() {\n/* a\n * b\n\n */\nc\n}", "F() {\n  /* a\n   * b\n\n   */\n  c\n}\n");
    check("    /* a\n         b\n    */\nc", "/* a\n     b\n*/\nc\n");
    check("F() {\n\t/* a\n\t\tb\n\t */\n}", "F() {\n  /* a\n  \tb\n   */\n}\n");
    check("é:=1 /* a\n        b */", "é := 1 /* a\n          b */\n");
    check("      /*\n  a\n    b\n  */", "/*\na\n  b\n*/\n");
    check("F() {\n  /*\na\n  */\n}", "F() {\n  /*\na\n  */\n}\n");
}

#[test]
fn operator_words_of_other_modules_stay_in_their_expressions() {
    let text = "with Sets\nx := a  union b y := 1\n";
    assert_eq!(format(text).unwrap(), "with Sets\nx := a union b y := 1\n");
    let mut loader = MemoryLoader::default();
    loader.add("Sets", "Operator.union := Union");
    assert_eq!(format_file(text, "main", &loader, &Default::default()).unwrap(), "with Sets\nx := a union b\ny := 1\n");
}

#[test]
fn a_text_is_refused_rather_than_changed_in_meaning() {
    assert_eq!(format("F(1").unwrap_err()[0].message, "this `(` is never closed");
    assert_eq!(format("Operator .x := y").unwrap_err()[0].message, "formatting this would change its meaning");
}

fn programs(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            programs(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "vidi") {
            found.push(path);
        }
    }
}

/// The tree as text, if there are no errors.
fn meaning(text: &str) -> Option<String> {
    let (module, errors) = syntax::parse(FileId::default(), text, &[]);
    errors.is_empty().then(|| outline::statements(&module.statements))
}

/// The lines of a comment move with its `/*`, so only their words are compared.
fn unindented(comment: &str) -> String {
    comment.trim_end().lines().map(str::trim_start).collect::<Vec<_>>().join("\n")
}

/// `text` with each comment's lines at the left edge.
fn with_comments_unindented(text: &str) -> String {
    let (mut changed, mut end) = (String::new(), 0);
    for token in Tokens::new(text).filter(|token| token.kind == TokenKind::Comment) {
        changed += &text[end..token.range.start];
        end = token.range.end;
        changed += &unindented(&text[token.range]);
    }
    changed + &text[end..]
}

fn comments_of(text: &str) -> Vec<String> {
    Tokens::new(text)
        .filter(|token| token.kind == TokenKind::Comment)
        .map(|token| unindented(&text[token.range]))
        .collect()
}

/// `text` with each gap between tokens replaced by what `change` makes of it.
fn respaced(text: &str, mut change: impl FnMut(&str) -> String) -> String {
    let (mut changed, mut end) = (String::new(), 0);
    for token in Tokens::new(text) {
        changed += &if end == 0 { String::new() } else { change(&text[end..token.range.start]) };
        end = token.range.end;
        changed += &text[token.range];
    }
    changed
}

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }
}

const GAPS: [&str; 10] = ["", "  ", "\n", "\n\n\n", ";", " ;\n", " /* a */ ", " // b\n", "\n// c\n", "\n/* d\n*/ "];

/// Templates for a statement (`S`), an expression (`E`) and a type (`T`). The first of each has no further parts.
#[rustfmt::skip]
const FORMS: [(&str, &[&str]); 3] = [
    ("S", &[
        "a", "S S", "{ S S }", "{ }", "E", "x := E", "x += E", "x , y : T := E", "x : := E", "if E S", "if E else S",
        "IF E S else S", "while E S", "repeat S until E", "for x in E S", "for x := E to E { S }", "return E", "break",
        "when E { E S <> E , E { S } else S }", "try S catch e : T S finally S", "f ( out a : T , b : T ... ) : T { S }",
        "hidden final c is T { S }", "c { S }", "e is { a , b , }", "final { S }",
    ]),
    ("E", &[
        "b", "1", "2.5", "'t'", "$'{1}'", "nil", "E + E", "E - E", "E < E", "E in E", "E .. E", "- E", "+ E", "not E",
        "( E )", "E . m", "E ( E , E )", "E [ .. E ]", "[ E , E , ]", "[ E : E ]", "E ? E : E", "( a : T ) : T { S }",
    ]),
    ("T", &["t", "T [ ]", "1 .. 3", "g ( T )", "{ a : T , b : T }", "( a : T ) : T"]),
];

fn generate(template: &str, depth: usize, dice: &mut Dice, text: &mut String) {
    for part in template.split(' ') {
        match FORMS.iter().find(|(letter, _)| *letter == part) {
            Some((_, forms)) => {
                generate(if depth == 0 { forms[0] } else { dice.pick(forms) }, depth.saturating_sub(1), dice, text)
            }
            None => text.extend([part, if dice.below(5) == 0 { dice.pick(&GAPS) } else { " " }]),
        }
    }
}

fn keeps_its_promises(text: &str, path: &Path) -> String {
    let formatted = format(text).unwrap_or_else(|errors| panic!("{path:?}: {errors:?}\n{text}"));
    assert_eq!(meaning(&formatted), meaning(text), "{path:?}");
    assert_eq!(comments_of(&formatted), comments_of(text), "{path:?}");
    let again = format(&formatted).unwrap();
    let changed = formatted.lines().zip(again.lines()).find(|(first, second)| first != second);
    assert!(again == formatted, "{path:?} changes again at {changed:?}\n{text}");
    formatted
}

#[test]
fn every_program_keeps_its_tree_and_comments_in_any_layout() {
    let mut paths = Vec::new();
    for folder in ["tests", "examples", "benches", "src"] {
        programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut paths);
    }
    paths.sort();
    let mut dice = Dice(7);
    let mut mutants = 0;
    for path in paths {
        let Some(text) = crate::source::read(&path).ok().filter(|text| meaning(text).is_some()) else { continue };
        let formatted = keeps_its_promises(&text, &path);
        let reindented = respaced(&text, |gap| gap.replace(' ', " \t").replace('\n', " \n "));
        assert_eq!(
            with_comments_unindented(&format(&reindented).unwrap()),
            with_comments_unindented(&formatted),
            "{path:?}"
        );
        let rarity = Tokens::new(&text).count() / 4 + 1;
        let mutant = respaced(&text, |gap| if dice.below(rarity) == 0 { dice.pick(&GAPS) } else { gap }.to_owned());
        if meaning(&mutant) == meaning(&text) {
            keeps_its_promises(&mutant, &path);
            mutants += 1;
        }
    }
    assert!(mutants > 100, "only {mutants} layouts were tried");
}

#[test]
fn generated_programs_keep_their_tree_and_comments() {
    let (mut dice, mut valid) = (Dice(11), 0);
    for _ in 0..1500 {
        let mut text = String::new();
        generate("S S", 3, &mut dice, &mut text);
        if meaning(&text).is_some() {
            keeps_its_promises(&text, Path::new("generated"));
            valid += 1;
        }
    }
    assert!(valid > 300, "only {valid} programs were valid");
}

#[test]
fn the_library_is_formatted() {
    for file in vidi_runtime::sys::files() {
        let formatted = super::format_with(file.text, &Default::default(), |_| None);
        assert!(formatted.is_ok_and(|text| text == file.text), "run `vidi fmt runtime/sys/{}.vidi`", file.name);
    }
}
