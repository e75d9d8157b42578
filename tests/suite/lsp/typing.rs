//! Completion and signature help, in files that do not parse yet.

use serde_json::json;

use super::client::{Client, list};

const POINT: &str = "Point {\n  X, Y : Float\n  hidden Key : Byte\n  // Shifts it.\n  Move(dx : Float, dy : Float) { Key := 1 }\n}\np : Point\n";

fn labels(client: &mut Client, text: &str) -> Vec<String> {
    let items = client.edit("a.vidi", text).ask("completion", json!({})).unwrap();
    list(&items).iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

fn has(labels: &[String], wanted: &str) -> bool {
    labels.iter().any(|label| label == wanted)
}

#[test]
fn members_are_offered_wherever_a_dot_is_typed() {
    let client = &mut Client::new(&[]);
    for typed in [
        "p.‸",
        "p.‸\nConsole.PutLine(1)",
        "p.M‸",
        "p.‸Move(1, 2)",
        "Console.PutLine('🙂', p.‸",
        "Console.PutLine(p.‸)",
        "if p.‸",
        "while 1 < p.‸ {\n}",
        "F(q : Point) {\n  if True {\n    x ::= [1, (q.‸",
        "F(all : Point[]) {\n  for q in all\n    q.‸\n}",
        "Console.PutLine($'{{a}} {p.‸",
        "Console.PutLine($'a {p.‸} b')",
        "Point().‸",
        "broken ::= (1 +\n\nF() { p.‸ }",
    ] {
        let found = labels(client, &format!("{POINT}{typed}"));
        assert!(
            has(&found, "Move") && has(&found, "X") && !has(&found, "Key") && !has(&found, "if"),
            "{typed}: {found:?}"
        );
    }
    assert!(has(&labels(client, "Console.‸"), "PutLine"));
    assert!(has(&labels(client, "'a'.Uppercase.‸"), "Length"));
}

#[test]
fn names_are_offered_as_they_are_in_scope() {
    let client = &mut Client::new(&[]);
    for typed in ["‸", "in‸", "Console.Put(‸", "x ::= 1 + ‸", "if ‸"] {
        let found =
            labels(client, &format!("{POINT}F(width : Byte) {{\n  inner ::= 1\n  {typed}\n}}\nG(other : Byte) {{}}"));
        assert!(
            ["inner", "width", "p", "G", "Math", "while"].iter().all(|name| has(&found, name)),
            "{typed}: {found:?}"
        );
        assert!(!has(&found, "other") && !has(&found, "Move"), "{typed}: {found:?}");
    }
    assert!(has(&labels(client, "‸"), "Console"));
    for silent in ["// p.‸", "/* p.‸ */", "x ::= 'p.‸'", "x ::= $'{p} p.‸'", "x ::= 12‸", "unknown.‸"] {
        assert!(labels(client, &format!("{POINT}{silent}")).is_empty(), "{silent}");
    }
}

#[test]
fn an_offer_has_its_type_and_its_comment() {
    let items = Client::new(&[]).edit("a.vidi", &format!("{POINT}p.‸")).ask("completion", json!({})).unwrap();
    let item = list(&items).iter().find(|item| item["label"] == "Move").unwrap();
    assert_eq!(item["detail"], "Move(dx : Float, dy : Float)");
    assert_eq!(item["documentation"]["value"], "Shifts it.");
}

#[test]
fn signature_help_marks_the_parameter_that_is_being_typed() {
    let mut client = Client::new(&[]);
    let overloads = "F(é : Byte) { return }\nF(é : Map(Byte, Text), b : Text...) { return }\n";
    for (typed, expected) in [
        ("p.Move(‸", "Move(«dx : Float», dy : Float)"),
        ("p.Move(Math.Min(1, 2), ‸)", "Move(dx : Float, «dy : Float»)"),
        ("p.Move([1, 2][0], (1 + ‸", "Move(dx : Float, «dy : Float»)"),
        ("G() {\n  p.Move(1, // a, b\n    ‸\n}", "Move(dx : Float, «dy : Float»)"),
        ("Console.Put($'{p.Move(1, ‸", "Move(dx : Float, «dy : Float»)"),
        ("F(‸1)", "F(«é : Byte»)"),
        ("F(nil, 'a,', 'b', ‸", "F(é : Map(Byte, Text), «b : Text...»)"),
        ("A(n : Byte) is SomeThing {}\nx : A(‸", "A(«n : Byte»)"),
        ("G(f : (n : Byte) : Text) { f(‸ }", "f(«n : Byte») : Text"),
        ("p.Move(1, 2)‸", ""),
    ] {
        let help =
            client.edit("a.vidi", &format!("{POINT}{overloads}{typed}")).ask("signatureHelp", json!({})).unwrap();
        let shown = help["activeSignature"].as_u64().map(|active| {
            let signature = &help["signatures"][active as usize];
            let bounds = &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
            let mut label: Vec<_> = signature["label"].as_str().unwrap().encode_utf16().collect();
            label.insert(bounds[1].as_u64().unwrap() as usize, '»' as u16);
            label.insert(bounds[0].as_u64().unwrap() as usize, '«' as u16);
            String::from_utf16(&label).unwrap()
        });
        assert_eq!(shown.unwrap_or_default(), expected, "{typed}");
    }
}

/// Cuts a line of a real program off at each of its dots. What was there must be offered.
#[test]
fn the_members_in_an_example_are_offered_while_its_lines_are_typed() {
    let (client, text) = (&mut Client::new(&[]), include_str!("../../../examples/routes.vidi"));
    let mut tried = 0;
    for (dot, _) in text.match_indices('.') {
        let (before, after) = text.split_at(dot + 1);
        let place = client.edit("a.vidi", &format!("{before}‸{after}")).ask("hover", json!({})).unwrap();
        let member = after.split(|character: char| !character.is_alphanumeric()).next().unwrap();
        if !place.is_null() && !member.is_empty() && !before.ends_with("..") {
            let (rest_of_line, below) = after.split_once('\n').unwrap();
            let brace = if rest_of_line.ends_with('{') { " {" } else { "" };
            let found = labels(client, &format!("{before}‸{brace}\n{below}"));
            assert!(has(&found, member), "{}: {found:?}", before.lines().last().unwrap());
            tried += 1;
        }
    }
    assert!(tried > 10);
}
