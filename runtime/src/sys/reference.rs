//! Generates the library reference from the declarations.

use super::{GROUPS, Group};

const INTRODUCTION: &str = "# The `sys` library

Every program can use these without a `with`. A `shared` member is called on its class, as in `Math.Min(1, 2)`, and
the others on a value, as in `Name.Length`. This page is generated from the declarations in `runtime/src/sys`.
";

/// The content of `docs/library.md`.
pub fn reference_markdown() -> String {
    let (classes, errors): (Vec<&Group>, Vec<_>) = GROUPS.iter().partition(|group| !group.members.is_empty());
    let mut page = String::from(INTRODUCTION);
    for group in classes {
        let title = if group.name.is_empty() { "Routines" } else { group.name };
        page += &format!("\n## {title}\n\n{}\n\n| Member | Meaning |\n|---|---|\n", group.doc);
        for member in group.members.iter().filter(|member| !member.is_hidden()) {
            page += &format!("| `{}` | {} |\n", member.declaration, member.doc);
        }
    }
    page += "\n## Classes derived from Exception\n\n| Class | Raised when |\n|---|---|\n";
    page.extend(errors.iter().map(|group| format!("| `{}` | {} |\n", group.name, group.doc)));
    page
}
