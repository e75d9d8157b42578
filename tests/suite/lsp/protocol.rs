//! The life of a server, malformed messages, and diagnostics as documents change.

use serde_json::json;

use super::client::Client;

const NONE: [&str; 0] = [];

#[test]
fn requests_are_served_only_between_initialize_and_shutdown() {
    let mut client = Client::uninitialised(&["--stdio"]);
    assert!(client.request("shutdown", json!(null)).unwrap_err().starts_with("-32002"));
    assert!(client.request("initialize", json!({})).unwrap_err().contains("missing field `capabilities`"));
    let mut client = client.initialised(&[]);
    assert!(client.request("initialize", json!({"capabilities": {}})).unwrap_err().starts_with("-32600"));
    assert_eq!(client.request("shutdown", json!(null)), Ok(json!(null)));
    assert!(client.request("textDocument/hover", json!({})).unwrap_err().starts_with("-32600"));
    client.notify("exit", json!(null));
    assert_eq!(client.leave(), Some(0));
    assert_eq!(Client::new(&[]).leave(), Some(1));
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_is_served() {
    let mut client = Client::new(&[]);
    let framed = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes();
    let cases = [
        (framed("{oops"), "not JSON"),
        (framed(""), "not JSON"),
        (framed(&"[".repeat(10_000)), "not JSON"),
        (b"Content-Length: 2\r\n\r\n\xFF\xFE".to_vec(), "not JSON"),
        (framed("[1]"), "not an object"),
        (framed(r#"{"id": "a", "method": 5}"#), "not an object"),
        (framed(r#"{"id": 1.5, "method": "shutdown"}"#), "`id`"),
        (b"Hello\r\n\r\n".to_vec(), "no Content-Length"),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), "not a number"),
        (b"Content-Length: 99999999999999\r\n\r\n{}".to_vec(), "longer than 256 MiB"),
        (b"Content-Length: 3\r\n\r\n{\"id\": 1}".to_vec(), "not JSON"),
    ];
    for (bytes, cause) in cases {
        client.send_bytes(&bytes);
        let error = client.receive(|message| message.get("error").is_some());
        assert!(error["error"]["message"].as_str().unwrap().contains(cause), "{error}");
        assert!(client.request("no/such", json!({})).unwrap_err().starts_with("-32601"));
    }
    client.send_bytes(b"Content-Length: 50\r\n\r\n{");
    assert_eq!(client.leave(), Some(1));
    assert!(client.receive(|_| true).to_string().contains("ends after 1 of its 50 bytes"));
}

#[test]
fn wrong_parameters_are_named() {
    let mut client = Client::new(&[]);
    assert!(client.request("textDocument/hover", json!({"position": 1})).unwrap_err().starts_with("-32602"));
    let at = json!({"textDocument": {"uri": client.uri("a.vidi")}, "position": {"line": 99, "character": 99}});
    assert!(client.request("textDocument/hover", at.clone()).unwrap_err().ends_with("a.vidi` is not open"));
    client.notify("textDocument/didOpen", json!({}));
    let shown = client.receive(|message| message["method"] == "window/showMessage");
    assert!(shown.to_string().contains("missing field `textDocument`"), "{shown}");
    assert_eq!(client.edit("a.vidi", "").request("textDocument/hover", at), Ok(json!(null)));
}

#[test]
fn diagnostics_follow_edits_in_utf_16_with_any_line_end() {
    for (start, end) in [("", "\n"), ("", "\r\n"), ("\u{FEFF}", "\r")] {
        let mut client = Client::new(&[]);
        client.edit("a.vidi", &format!("{start}count ::= 1{end}Console.PutLine('🙂é', cont, count){end}"));
        assert_eq!(client.diagnostics("a.vidi"), ["1:23-27 unknown-name: cont is not declared"]);
        let place = json!({"line": 1, "character": 25});
        let changes = json!([{"range": {"start": place, "end": place}, "text": "u"}]);
        let document = json!({"uri": client.uri("a.vidi"), "version": 9});
        client.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
        assert_eq!(client.diagnostics("a.vidi"), NONE);
    }
}

#[test]
fn a_note_is_published_as_information() {
    let mut client = Client::new(&[]);
    client.edit("a.vidi", "s ::= ' a '\ns.Trim");
    let published = client.receive(|it| it["method"] == "textDocument/publishDiagnostics");
    let note = &published["params"]["diagnostics"][0];
    assert_eq!((&note["code"], &note["severity"]), (&json!("unused-result"), &json!(3)));
}

#[test]
fn an_imported_module_counts_as_it_is_in_the_editor_until_it_is_closed() {
    let mut client = Client::new(&[("Tools.vidi", "One : Integer { 1 }")]);
    client.edit("main.vidi", "with tools\nConsole.PutLine(Two)");
    let unknown = ["1:16-19 unknown-name: Two is not declared"];
    assert_eq!(client.diagnostics("main.vidi"), unknown);
    assert_eq!(client.edit("Tools.vidi", "Two : Integer { 2 }").diagnostics("main.vidi"), NONE);
    let faults = client.edit("Tools.vidi", "\nTwo : Integer { Three + Four }").diagnostics("main.vidi");
    assert_eq!(faults, ["0:5-10 unknown-name: in Tools.vidi:2: Three is not declared"]);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri("Tools.vidi")}}));
    assert_eq!(client.diagnostics("main.vidi"), unknown);
}

#[test]
fn a_module_may_have_no_file_yet_or_be_in_a_search_folder() {
    let mut client = Client::uninitialised(&["--search", "lib"]).initialised(&[("lib/Far.vidi", "One ::= 1")]);
    client.edit("main.vidi", "with Far, Fresh\nConsole.PutLine(One, Two)");
    assert_eq!(client.diagnostics("main.vidi"), ["0:10-15 module-not-found: there is no module Fresh"]);
    assert_eq!(client.edit("fresh.vidi", "Two ::= 2").diagnostics("main.vidi"), NONE);
}

#[test]
fn a_document_that_is_no_file_is_checked_too() {
    let mut client = Client::new(&[]);
    let document = json!({"uri": "untitled:Untitled-1", "version": 1, "languageId": "vidi", "text": "Oops"});
    client.notify("textDocument/didOpen", json!({"textDocument": document}));
    let published = client.receive(|message| message["params"]["uri"] == "untitled:Untitled-1");
    assert_eq!(published["params"]["diagnostics"][0]["code"], "unknown-name");
}
