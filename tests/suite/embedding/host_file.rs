//! `--host FILE`, through which the tools know what a host declares.

use std::collections::HashMap;
use std::sync::Arc;

use vidi::{Engine, Handle, Serde};

use crate::command_line::{Finished, vidi};

struct Shop;

#[derive(serde::Serialize)]
struct Order;

fn declarations() -> String {
    let builder = Engine::builder()
        .opaque::<Shop>("Shop")
        .function("Open", || Arc::new(Shop))
        .method("Größe", |_: &Shop, _: HashMap<String, Vec<u8>>, _: Handle| 1.5)
        .function("Orders", || Serde(vec![Order]));
    builder.build().unwrap().host_declarations()
}

const SCRIPT: &str =
    "Order { Amount : Integer }  m : Map(Text, Byte[])  Console.Put(Open().Größe(m, m), Orders()[0].Amount)";

fn check(host: &[u8], script: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let [host_path, script_path] = ["shop.host", "rules.vidi"].map(|name| folder.path().join(name));
    std::fs::write(&host_path, host).unwrap();
    std::fs::write(&script_path, script).unwrap();
    vidi(&["check", "--host", host_path.to_str().unwrap(), script_path.to_str().unwrap()], "")
}

#[test]
fn a_script_is_checked_against_the_file_however_that_was_saved() {
    let text = declarations();
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let reversed = text.lines().rev().collect::<Vec<_>>().join("  \n\n");
    for host in
        [text.clone().into_bytes(), format!("\u{feff}{}", text.replace('\n', "\r\n")).into(), wide, reversed.into()]
    {
        let done = check(&host, SCRIPT);
        assert_eq!((done.code, done.errors.as_str()), (Some(0), ""));
    }
    assert_eq!(check(text.as_bytes(), "Open(1)").code, Some(3));
    assert_eq!(check(b"", SCRIPT).code, Some(3));
}

#[test]
fn a_bad_file_is_refused_at_the_place_of_its_fault() {
    for (host, message) in [
        ("Shop {}\nOpen( : Shop {}", "error[syntax]"),
        ("Shop {}\nTwice(x : Integer) : Integer { 2 * x }", "functions without a body"),
        ("Shop {}\nShed.Open() {}", "declares no type Shed"),
        ("Open() {}\nOpen() {}", "declares this twice"),
        ("Shop {}\nSplit(out x : Integer) {}", "`out`"),
        ("Shop {}\nLog(x : 1 + 2) {}", "shop.host"),
    ] {
        let done = check(host.as_bytes(), "");
        assert_eq!(done.code, Some(3), "{host}");
        assert!(done.errors.contains(message) && done.errors.contains("shop.host:2:"), "{}", done.errors);
    }
    for command in [&["check", "--host", "absent.host", "examples/hello.vidi"][..], &["lsp", "--host", "absent.host"]] {
        let done = vidi(command, "");
        assert!(done.code == Some(2) && done.errors.contains("cannot read `absent.host`"), "{}", done.errors);
    }
}
