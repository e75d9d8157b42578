//! `vidi explain`: what it says about each code is true.

use std::path::Path;
use std::process::{Command, Output};

fn vidi(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_vidi")).args(arguments).current_dir(folder).output().expect("it runs")
}

#[test]
fn each_example_yields_its_code_and_no_other_error() {
    let folder = tempfile::tempdir().unwrap();
    let output = |arguments: &[&str]| String::from_utf8(vidi(folder.path(), arguments).stdout).unwrap();
    let titles = output(&["explain"]);
    assert!(titles.contains("error[syntax]"));
    let mut failures = Vec::new();
    for title in titles.lines() {
        let page = output(&["explain", title]);
        let example: Vec<&str> = page.lines().filter_map(|line| line.strip_prefix("    ")).collect();
        let name = page.split('`').find(|quoted| quoted.starts_with("Example.")).unwrap_or("Example.vidi");
        std::fs::write(folder.path().join(name), example.join("\n")).unwrap();
        let found = output(&["check", "--format", "json", name]);
        let code = format!(r#""code":"{}""#, title.split(['[', ']']).nth(1).unwrap());
        let is_other_error = |line: &str| line.contains(r#""severity":"error""#) && !line.contains(&code);
        if !found.contains(&code) || found.lines().any(is_other_error) {
            failures.push(format!("{title} gives:\n{found}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_misspelt_code_gets_a_suggestion() {
    let output = vidi(Path::new("."), &["explain", "out-of-rnage"]);
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("did you mean `out-of-range`?"));
}

#[test]
fn the_title_of_an_uncaught_exception_is_explained_too() {
    let page = vidi(Path::new("."), &["explain", "error[DivideByZero]"]).stdout;
    assert!(String::from_utf8_lossy(&page).contains("was divided by zero"));
}
