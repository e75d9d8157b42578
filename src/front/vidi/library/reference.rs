//! Generates the library reference, `docs/library.md`, and tests that the page is up to date.

use vidi_runtime::sys::{self, SysFile};

use super::{documentation, members_in};
use crate::front::vidi::syntax::parse;
use crate::front::vidi::syntax::tree::StatementKind;
use crate::source::FileId;

const INTRODUCTION: &str = "# The `sys` library

Every program can use these without a `with`. A `shared` member is called on its class, as in `Math.Min(1, 2)`, and
the others on a value, as in `Name.Length`. This page is generated from the sources in `runtime/sys`.
";

fn reference() -> String {
    let (exceptions, classes): (Vec<_>, Vec<_>) = sys::files().partition(|file| documentation::is_exception(file));
    let mut page = String::from(INTRODUCTION);
    for file in classes {
        page += &format!("\n## {}\n\n{}\n\n| Member | Meaning |\n|---|---|\n", file.name, described(file));
        page.extend(member_rows(file));
    }
    page += "\n## Classes derived from Exception\n\n| Class | Raised when |\n|---|---|\n";
    page.extend(exceptions.iter().map(|file| format!("| `{}` | {} |\n", file.name, described(file))));
    page
}

fn described(file: &SysFile) -> String {
    let description = documentation::of_file(file);
    assert!(!description.is_empty(), "{}.vidi does not open with a doc comment", file.name);
    description
}

/// A row of the table for each member that is not hidden. A routine is shown without its body.
fn member_rows(file: &SysFile) -> Vec<String> {
    let (module, _) = parse(FileId::default(), file.text, &[]);
    let rows = members_in(&module.statements).iter().filter_map(|member| {
        let (modifiers, end) = match &member.kind {
            StatementKind::Routine(routine) => (routine.head.modifiers, routine.body.span.start),
            StatementKind::Variables(variables) => (variables.modifiers, member.span.end),
            // The comment on a class says what a loop over it gives.
            StatementKind::Class(class) if class.head.name.text == "ForEach" => return None,
            _ => panic!("{}.vidi has a member that is neither a routine nor a field", file.name),
        };
        let start = member.span.start as usize;
        let declaration = file.text[start..end as usize].split_whitespace().collect::<Vec<_>>().join(" ");
        let meaning = documentation::of_line(file, file.text[..start].matches('\n').count());
        assert!(!meaning.is_empty(), "`{declaration}` in {}.vidi has no doc comment", file.name);
        (!modifiers.is_hidden).then(|| format!("| `{declaration}` | {meaning} |\n"))
    });
    rows.collect()
}

#[test]
fn the_reference_is_up_to_date() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/library.md");
    let generated = reference();
    if std::env::var_os("VIDI_UPDATE_DOCS").is_some() {
        std::fs::write(path, &generated).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == generated;
    assert!(is_current, "docs/library.md is stale: run `VIDI_UPDATE_DOCS=1 cargo test --lib library`");
}
