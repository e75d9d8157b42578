//! Reads the source files of the standard library `sys`, which the runtime crate embeds.
//!
//! The files are ordinary Vidi. The comment lines right above a declaration are its documentation, except for the
//! *markers*, which start with `@` and tell the compiler what the syntax cannot:
//!
//! ```text
//! // Removes all elements.
//! // @intrinsic Resizes
//! // @native Array.Clear
//! Clear() {}
//! ```
//!
//! | marker | meaning |
//! |---|---|
//! | `@native Name` | The body is the Rust function of that name in the file's table of natives. |
//! | `@primitive Name` | The body is that [`Primitive`](super::model::Primitive). |
//! | `@intrinsic Name` | The member or class gets the treatment of that [`Intrinsic`](super::model::Intrinsic). |
//! | `@additions` | The members from here to the end of the file came after the class's first release. |
//!
//! A released program may use an addition's name for something of its own, in an extender or a derived class, where a
//! member would normally come first. So an addition that is named without a prefix comes after all other meanings.
//!
//! Markers are read from the embedded files alone, so in a program they are plain comments.

#[cfg(any(test, feature = "cli"))]
pub mod documentation;
mod markers;
#[cfg(test)]
mod reference;
mod stripping;

use vidi_runtime::sys::{self, SysFile};

pub use self::markers::{Marked, resolve_markers};
pub use self::stripping::strip;
use super::syntax::tree::{Class, Statement, StatementKind};

/// The name that a file of `sys` has among the sources of a program.
pub fn source_name(file: &SysFile) -> String {
    ["sys/", file.name, ".vidi"].concat()
}

/// Each name that `sys` declares at its top level, with the file that declares it. No file is parsed for this.
pub fn top_level_names() -> impl Iterator<Item = (&'static str, &'static SysFile)> {
    // The formatter indents every body, so a line that starts with a letter is the head of a routine.
    let heads = sys::ROUTINES.text.lines().filter(|line| line.starts_with(char::is_alphabetic));
    let routines = heads.filter_map(|head| head.split(['(', ':']).next()?.split_whitespace().next_back());
    routines.map(|name| (name, &sys::ROUTINES)).chain(sys::CLASSES.iter().map(|file| (file.name, file)))
}

/// The class that a parsed file declares. The file of routines has none.
pub fn class_in(statements: &[Statement]) -> Option<&Class> {
    if let StatementKind::Class(class) = &statements.first()?.kind { Some(class) } else { None }
}

/// The declarations in the class of a parsed file, or the routines of the file that has no class.
pub fn members_in(statements: &[Statement]) -> &[Statement] {
    class_in(statements).map_or(statements, |class| &class.body.statements)
}
