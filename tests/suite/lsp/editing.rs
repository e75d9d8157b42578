//! Rename and formatting.

use std::collections::BTreeMap;

use serde_json::json;

use super::client::Client;

/// The files that change, by name.
fn rename(client: &mut Client, name: &str) -> Result<BTreeMap<String, String>, String> {
    let answer = client.ask("rename", json!({"newName": name}))?;
    let files = answer["changes"].as_object().unwrap().iter().map(|(uri, edits)| (client.name(uri), edits));
    Ok(files.map(|(name, edits)| (name.clone(), client.edited(&name, edits))).collect())
}

/// In each program, every `Old` must change and no `old`, from whichever `Old` the rename starts.
#[test]
fn a_rename_takes_along_all_that_must_keep_the_same_name() {
    let mut client = Client::new(&[]);
    for program in [
        "Old ::= 1\nF(old : Text) { Console.Put(old) }\nConsole.Put($'🙂 old {Old:3}', Old) // old",
        "A { Old() {} }\nB is A { Old() { Ancestor.Old() } }\nC is A { Old() { Ancestor } }\nD { old() { return } }",
        "Old(n : Byte) {}\nG() { Old(1) }\nOld(n : Byte) { G() }",
        "A { Old : Byte\n Old(v : Byte) { Old := v } }\nx : A\nx.Old := 1\nx.Old += x.Old",
        "Named { Old : Text {} }\nRiver { Old : Text { 'a' } }\nn : Named := River()\nConsole.Put(n.Old)",
        "A(Old : Text) is SomeThing { Get : Text { Old } }\nConsole.Put(A('x').Old)",
        "Old(T : Type) is T[] { Me : Old(T) { Self } }\nx : Old(Text)",
        "Old : Byte { 1 }\nUnused(T : Type, x : T) { Console.Put(x, Old) }",
        "A { Old : Byte }\nB { Old : Byte }\nF(T : Type, x : T) : Byte { x.Old }\nF(A())\nF(B())",
        "Old(a : Text, b : Byte) : Text { a }\nOperator.* := Old",
        "E is { Old, Two }\nx : E := Old\nwhen x { E.Old { Console.Put(1) } }",
        "Old { X : Byte }\nOld.M() { return }\nB is Old {}\no : Old[] := [Old()]\nif B() is Old Console.Put(Old(B()))",
        "Old ::= 1\nS is () : Integer {}\nall : S[]\nall += () : Integer { Old }",
        "for Old in 1..2 Console.Put(Old)\nfor old in 1..2 Console.Put(old)",
        "try Console.Put(1) catch Old : Exception { Console.Put(Old.Text) }",
    ] {
        for (offset, _) in program.match_indices("Old") {
            let marked = format!("{}‸{}", &program[..offset], &program[offset..]);
            let renamed = rename(client.edit("a.vidi", &marked), "Nüw").map(|files| files["a.vidi"].clone());
            assert_eq!(renamed, Ok(program.replace("Old", "Nüw")), "{marked}");
        }
    }
}

#[test]
fn a_rename_reaches_the_base_and_its_other_heirs_in_other_files() {
    let base = "Shape { Area : Float {} }\r\n";
    let sibling = "with '../Base'\r\nDot is Shape { Area : Float { 0 } }\r\n";
    let indirect = "with Dots\nConsole.Put(Dot().Area)";
    let mut client = Client::new(&[("Base.vidi", base), ("more/Dots.vidi", sibling), ("more/user.vidi", indirect)]);
    let main = "with Base\nSquare is Shape { ‸Area : Float { 1 } }";
    let expected =
        [("Base.vidi", base), ("more/Dots.vidi", sibling), ("more/user.vidi", indirect), ("main.vidi", main)];
    let expected = expected.map(|(name, text)| (name.to_owned(), text.replace('‸', "").replace("Area", "Size")));
    assert_eq!(rename(client.edit("main.vidi", main), "Size"), Ok(expected.into()));
}

#[test]
fn a_rename_changes_the_member_that_a_with_names() {
    let mut client = Client::new(&[("Tools.vidi", "One : Byte { 1 }")]);
    let files = rename(client.edit("main.vidi", "with Tools.One\nConsole.Put(‸One)"), "Unit").unwrap();
    assert_eq!(files["main.vidi"], "with Tools.Unit\nConsole.Put(Unit)");
}

#[test]
fn a_rename_that_cannot_work_is_refused_with_its_reason() {
    let mut client = Client::new(&[("Tools.vidi", "")]);
    for (program, name, reason) in [
        ("Console.‸PutLine()", "Say", "belongs to `sys`"),
        ("x : ‸Integer", "Whole", "built in"),
        ("with ‸Tools", "Kit", "named by its file"),
        ("x ::= ‸1", "y", "no declared name"),
        ("‸x ::= 1", "", "not a name"),
        ("‸x ::= 1", "2x", "not a name"),
        ("‸x ::= 1", "a b", "not a name"),
        ("‸x ::= 1", "WHILE", "reserved"),
        ("‸x ::= 1", "nil", "reserved"),
        ("‸x ::= 1\ny ::= 2", "Y", "declared twice"),
        ("‸x ::= 1\nF(y : Byte) : Integer { x + y }", "y", "a.vidi:2, y would mean something else"),
        ("A { F() { return } }\nB is A { ‸G() { return } }", "F", "overrides"),
        ("A { ‸AsText : Text { 'a' } }", "Show", "prints"),
        ("‸x ::= 1\nConsole.Put(x)", "Console", "a.vidi:2"),
    ] {
        let refusal = rename(client.edit("a.vidi", program), name).unwrap_err();
        assert!(refusal.contains(reason), "{program}: {refusal}");
    }
}

#[test]
fn formatting_keeps_the_line_ends_and_refuses_a_faulty_file() {
    let mut client = Client::new(&[]);
    let mut format = |text| {
        let edits =
            client.edit("a.vidi", text).ask("formatting", json!({"options": {"tabSize": 8, "insertSpaces": false}}));
        edits.map(|edits| client.edited("a.vidi", &edits))
    };
    assert_eq!(format("a ::= 1\r\nb::=2\r\nc ::= 3\r\n").unwrap(), "a ::= 1\r\nb ::= 2\r\nc ::= 3\r\n");
    assert_eq!(format("\u{FEFF}a::='🙂'").unwrap(), "\u{FEFF}a ::= '🙂'\n");
    assert_eq!(format("a ::= 1\n").unwrap(), "a ::= 1\n");
    assert!(format("a::=1\nb::=(").unwrap_err().contains("cannot be formatted: on line 2"));
}
