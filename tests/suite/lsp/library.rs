//! Names of `sys` in the editor: their documentation, and their source.

use std::fs;

use serde_json::json;

use super::client::Client;

const ARRAY: &str = include_str!("../../../runtime/sys/Array.vidi");

/// The file that the name at the mark is defined in, and its line there with the range in `«»`.
fn definition(client: &mut Client, program: &str) -> (String, String) {
    let location = client.edit("main.vidi", program).ask("definition", json!({})).unwrap();
    let path = location["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let number = |end: &str, part: &str| location["range"][end][part].as_u64().unwrap() as usize;
    let mut line = fs::read_to_string(path).unwrap().lines().nth(number("start", "line")).unwrap().to_owned();
    line.insert(number("end", "character"), '»');
    line.insert(number("start", "character"), '«');
    (path.to_owned(), line)
}

#[test]
fn a_definition_opens_the_source_at_the_name() {
    let client = &mut Client::new(&[]);
    for (program, file, line) in [
        ("Console.Put‸Line()", "Console", "  shared «PutLine»(Values : SomeThing...) {}"),
        ("Con‸sole.PutLine()", "Console", "«Console» {"),
        ("x ::= 'a'.Index‸Of('b', 1)", "Text", "  «IndexOf»(Part : Text, Start : Integer) : Integer {}"),
        ("x ::= Math.P‸i", "Math", "  final «Pi» : Float := 3.141592653589793"),
        ("As‸sert(True, 'a')", "Routines", "«Assert»(Condition : Boolean, Message : Text) {"),
        ("x : Over‸flow", "Overflow", "«Overflow» is Exception {}"),
        ("x : te‸xt", "Text", "«Text» {"),
        ("x : M‸ap(Text, Text)", "Map", "«Map»(K, V : Type) is SomeThing {"),
    ] {
        let (path, found) = definition(client, program);
        assert!(path.ends_with(&format!("/sys/{file}.vidi")), "{program}: {path}");
        assert_eq!(found, line);
    }
}

#[test]
fn the_copy_is_the_whole_file_and_is_read_only() {
    let client = &mut Client::new(&[]);
    let (path, _) = definition(client, "x ::= [1]\nx.So‸rt()");
    assert_eq!(fs::read_to_string(&path).unwrap(), ARRAY);
    assert!(fs::metadata(&path).unwrap().permissions().readonly());
    fs::remove_file(&path).unwrap();
    assert_eq!(definition(client, "x ::= [1]\nx.So‸rt()").1, "  «Sort»() {");
}

/// An editor may start another server for the folder of the copy, so this server has not written the file.
#[test]
fn an_open_source_file_gets_no_errors_and_no_renaming() {
    let mut client = Client::new(&[]);
    client.edit("sys/Array.vidi", &ARRAY.replace("Reverse()", "Rev‸erse()"));
    assert_eq!(client.diagnostics("sys/Array.vidi"), [""; 0]);
    let refusal = client.ask("rename", json!({"newName": "Flip"})).unwrap_err();
    assert!(refusal.contains("belongs to `sys`"), "{refusal}");

    client.edit("sys/Array.vidi", "// A program's own file of that name.\nx : Integer := 'text'");
    assert_eq!(client.diagnostics("sys/Array.vidi").len(), 1);
}

#[test]
fn hover_shows_the_doc_comment_without_its_markers() {
    let mut client = Client::new(&[]);
    let mut hover =
        |program| client.edit("main.vidi", program).ask("hover", json!({})).unwrap()["contents"]["value"].take();
    assert_eq!(hover("x ::= Math.Square‸Root(2)"), "```vidi\nSquareRoot(X : Float) : Float\n```\n\nThe square root.");
    assert_eq!(
        hover("x : Ti‸me"),
        "```vidi\nTime\n```\n\nA time of day: `T : Time := [13, 5, 0, 0]`. Times compare by value, also with `<`."
    );
}
