//! What the server knows of a host, from `--host`.

use serde_json::json;

use super::client::Client;

#[test]
fn the_functions_of_a_host_are_checked_and_completed() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let engine = vidi::Engine::builder().function("Twice", |x: i64| 2 * x).build().unwrap();
    std::fs::write(&file, engine.host_declarations()).unwrap();
    let mut client = Client::uninitialised(&["--host", file.path().to_str().unwrap()]).initialised(&[]);
    assert_eq!(client.edit("main.vidi", "Console.Put(Twice(1))").diagnostics("main.vidi").len(), 0);
    assert_eq!(client.edit("main.vidi", "Console.Put(Twice('a', 2))").diagnostics("main.vidi").len(), 1);
    let offered = client.edit("main.vidi", "Console.Put(Twi‸)").ask("completion", json!({})).unwrap();
    assert!(offered.to_string().contains("\"Twice\""), "{offered}");
    let hover = client.edit("main.vidi", "Console.Put(Twi‸ce(1))").ask("hover", json!({})).unwrap();
    assert!(hover.to_string().contains("Twice(Argument1 : Integer) : Integer"), "{hover}");
}
