//! Applies the code that each `help` proposes, and checks the result. The cases are in `remedies.txt`.

use std::process::Command;

/// What `vidi check` says about a program.
fn check(source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.vidi"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    String::from_utf8(command.args(["check", "main.vidi"]).current_dir(folder.path()).output().unwrap().stderr).unwrap()
}

/// The program before and after the edits, each of which is written `«old¦new»`.
fn versions(case: &str) -> [String; 2] {
    [0, 1].map(|side| {
        let pieces = case.split(['«', '»']).map(|piece| piece.split('¦').nth(side).unwrap_or(piece));
        pieces.collect()
    })
}

/// How often the program has the proposed code, in which `...` stands for anything.
fn occurrences(program: &str, code: &str) -> usize {
    let mut pieces = code.split("...").map(str::trim);
    let first = pieces.next().unwrap();
    let has_the_rest =
        |start: usize| pieces.clone().try_fold(&program[start..], |rest, piece| Some(rest.split_once(piece)?.1));
    program.match_indices(first).filter_map(|(start, _)| has_the_rest(start + first.len())).count()
}

fn test(case: &str) -> Result<(), String> {
    let [before, after] = versions(case);
    let said = check(&before);
    let is_followed = |diagnostic: &&str| {
        let help = diagnostic.split_once("  help: ").map_or("", |(_, help)| help);
        help.split('`').skip(1).step_by(2).any(|code| occurrences(&before, code) != occurrences(&after, code))
    };
    let followed = said.split("\n\n").find(is_followed).ok_or(format!("no help proposes this edit:\n{said}"))?;
    let (title, left) = (followed.split(':').next().unwrap(), check(&after));
    if left.contains("error[") || left.contains(title) { Err(format!("the edit leaves:\n{left}")) } else { Ok(()) }
}

#[test]
fn each_proposed_edit_mends_its_program() {
    let cases = include_str!("remedies.txt").split("\n\n");
    let failures: Vec<_> = cases.filter_map(|case| Some(format!("{case}\n{}", test(case).err()?))).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
