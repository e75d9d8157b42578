//! Runs each `vidi` example in the manual as a test program, so that the manual cannot drift from the product.

use std::path::{Path, PathBuf};

use crate::programs;

/// The examples of a page, each with the line of its opening fence.
fn examples(page: &str) -> Vec<(usize, String)> {
    let mut lines = (1..).zip(page.lines());
    let mut found = Vec::new();
    while let Some((number, _)) = lines.find(|(_, line)| *line == "```vidi") {
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```");
        found.push((number, body.flat_map(|line| [line, "\n"]).collect()));
    }
    found
}

fn pages() -> Vec<PathBuf> {
    let listed = [".", "docs"].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut pages: Vec<_> = listed.map(|entry| entry.unwrap().path()).collect();
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.sort();
    pages
}

#[test]
fn every_example_does_what_it_states() {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("example.vidi");
    let mut failures = Vec::new();
    for page in pages() {
        let examples = examples(&std::fs::read_to_string(&page).unwrap());
        assert!(!examples.is_empty() || page != Path::new("docs/language.md"), "the guide has no examples");
        for (line, source) in examples {
            std::fs::write(&program, source).unwrap();
            if let Err(fault) = programs::test_file(&program) {
                failures.push(format!("{}:{line}\n    {fault}", page.display()));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
