//! Hover, definitions, references and the outline.

use serde_json::{Value, json};

use super::client::{Client, list, range};

const SHAPES: &str = "// Anything flat.\n// It has an area.\nShape {\n  // In square metres.\n  Area : Float {}\n}\n";

fn hover(client: &mut Client, text: &str) -> String {
    let answer = client.edit("main.vidi", text).ask("hover", json!({})).unwrap();
    answer["contents"]["value"].as_str().unwrap_or_default().replace("```vidi\n", "").replace("\n```", "")
}

#[test]
fn hover_shows_the_type_and_the_comment_above_the_declaration() {
    let client = &mut Client::new(&[("Shapes.vidi", SHAPES)]);
    assert_eq!(hover(client, "with Shapes\ns : Sh‸ape"), "Shape\n\nAnything flat.\nIt has an area.");
    assert_eq!(hover(client, "with Shapes\nF(s : Shape) : Float { s.Area‸ }"), "Area() : Float\n\nIn square metres.");
    assert_eq!(hover(client, "// Not about n.\nF(‸n : 1..3) { Console.Put(n) }"), "n : 1..3");
    assert_eq!(hover(client, "xs ::= [1.5]\nConsole.Put($'🙂{x‸s}')"), "xs : Float[]");
    assert_eq!(hover(client, "xs ::= [1.5]\nx‸s += 2"), "xs : Float[]");
    assert_eq!(hover(client, "x ::= 1 ‸+ 2"), "");
}

#[test]
fn generic_code_is_known_before_anything_uses_it() {
    let client = &mut Client::new(&[]);
    assert_eq!(hover(client, "Box(T : Type) is SomeThing { N : Byte  Get : Byte { ‸N } }"), "N : Byte");
    assert_eq!(hover(client, "Twice(T : Type, x : T, n : Byte) : T { x * ‸n }"), "n : Byte");
    assert_eq!(hover(client, "Array.Nth(n : Byte) : T { Self[‸n] }"), "n : Byte");
}

#[test]
fn a_definition_may_be_in_another_module() {
    let mut client = Client::new(&[("my café/Shapes.vidi", SHAPES)]);
    let mut definition = |text| {
        let location = client.edit("app/main.vidi", text).ask("definition", json!({})).unwrap();
        client.location(&location)
    };
    assert_eq!(definition("F(a : Text) { return }\nF(a : Float) { return }\n‸F(1.5)"), "app/main.vidi 1:0-1");

    client.edit("main.vidi", "with 'my café/Shapes'\nF(s : Shape) : Float { s.‸Area }");
    let location = client.ask("definition", json!({})).unwrap();
    assert_eq!(client.location(&location), "my café/Shapes.vidi 4:2-6");
    std::fs::write(client.folder.path().join("my café/Shapes.vidi"), format!("\n{SHAPES}")).unwrap();
    let location = client.ask("definition", json!({})).unwrap();
    assert_eq!(client.location(&location), "my café/Shapes.vidi 5:2-6");
}

#[test]
fn references_reach_files_that_are_not_open_and_skip_namesakes() {
    let user = "with '../main'\nConsole.Put(total) // total\nF(total : Text) { Console.Put(total) }";
    let mut client =
        Client::new(&[("main.vidi", ""), ("deep/user.vidi", user), ("other.vidi", "with sys\ntotal ::= 2")]);
    client.edit("main.vidi", "total ::= 1\nTO‸TAL += 1");
    let mut references = |with_declaration| {
        let found = client.ask("references", json!({"context": {"includeDeclaration": with_declaration}})).unwrap();
        list(&found).iter().map(|location| client.location(location)).collect::<Vec<_>>()
    };
    assert_eq!(references(true), ["deep/user.vidi 1:12-17", "main.vidi 0:0-5", "main.vidi 1:0-5"]);
    assert_eq!(references(false), ["deep/user.vidi 1:12-17", "main.vidi 1:0-5"]);
}

#[test]
fn the_outline_nests_members_and_survives_a_syntax_error() {
    fn outline(symbols: &Value) -> String {
        let one = |it: &Value| {
            let children = it.get("children").map(|children| format!(" [{}]", outline(children))).unwrap_or_default();
            format!("{}/{} {}{children}", it["name"].as_str().unwrap(), it["kind"], range(&it["selectionRange"]))
        };
        list(symbols).iter().map(one).collect::<Vec<_>>().join(", ")
    }
    let text = "P {\n  X, Y : Float\n  M() { local ::= 1 + }\n}\nE is { A }\nfinal K ::= 1\nText.Twice() { return }";
    let symbols = Client::new(&[]).edit("a.vidi", text).ask("documentSymbol", json!({})).unwrap();
    let expected =
        "P/5 0:0-1 [X/8 1:2-3, Y/8 1:5-6, M/6 2:2-3], E/10 4:0-1 [A/22 4:7-8], K/14 5:6-7, Text.Twice/6 6:5-10";
    assert_eq!(outline(&symbols), expected);
}
