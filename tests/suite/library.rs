//! Keeps the library reference equal to the declarations of `sys`.

#[test]
fn the_reference_is_up_to_date() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/library.md");
    let generated = vidi_runtime::sys::reference_markdown();
    if std::env::var_os("VIDI_UPDATE_DOCS").is_some() {
        std::fs::write(path, &generated).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == generated;
    assert!(is_current, "docs/library.md is stale: run `VIDI_UPDATE_DOCS=1 cargo test library`");
}
