//! Finds what each marker in a file of `sys` names, and the declaration that it stands above.

use vidi_runtime::native::Native;
use vidi_runtime::sys::SysFile;

use super::stripping::Marker;
use super::{class_in, members_in};
use crate::front::vidi::model::{Implementation, Intrinsic, Primitive};
use crate::front::vidi::syntax::tree::{Routine, Statement, StatementKind};
use crate::source::Span;

/// What one marker says about its declaration.
pub enum Marked {
    Implementation(Implementation),
    Intrinsic(Intrinsic),
    /// The declaration is the first of the additions in its file.
    Additions,
}

/// Gives the span of the marked declaration and the meaning of each marker. `statements` is the parsed file.
///
/// # Panics
/// If a marker names nothing, or stands above nothing that it can apply to. The tests load every file.
pub fn resolve_markers(
    file: &SysFile,
    markers: &[Marker],
    statements: &[Statement],
) -> impl Iterator<Item = (Span, Marked)> {
    markers.iter().map(move |marker| {
        resolve(file, marker, statements)
            .unwrap_or_else(|fault| panic!("sys/{}.vidi: @{} {fault}", file.name, marker.text))
    })
}

fn resolve(file: &SysFile, marker: &Marker, statements: &[Statement]) -> Result<(Span, Marked), &'static str> {
    let starting_there = |statements| starting_at(statements, marker.target);
    let declaration = starting_there(members_in(statements)).or_else(|| starting_there(statements));
    let declaration = declaration.ok_or("stands above no declaration")?;
    let marked = match (marker.text.split_once(' '), &declaration.kind) {
        (Some(("intrinsic", name)), StatementKind::Routine(_) | StatementKind::Class(_)) => {
            Marked::Intrinsic(Intrinsic::named(name).ok_or("is no variant of `Intrinsic`")?)
        }
        (Some(("primitive", name)), StatementKind::Routine(routine)) if routine.body.statements.is_empty() => {
            let primitive = Primitive::named(name).ok_or("is no variant of `Primitive`")?;
            Marked::Implementation(Implementation::Primitive(primitive))
        }
        (Some(("native", name)), StatementKind::Routine(routine)) if routine.body.statements.is_empty() => {
            let native = file.natives.iter().find(|native| native.name == name);
            let native = native.ok_or("is not in the file's table of natives")?;
            Marked::Implementation(bind(native, routine, class_in(statements).is_some()))
        }
        (None, _) if marker.text == "additions" => Marked::Additions,
        _ => return Err("is no marker for this declaration; a native or a primitive is a routine with an empty body"),
    };
    Ok((declaration.span, marked))
}

fn starting_at(statements: &[Statement], offset: usize) -> Option<&Statement> {
    statements.binary_search_by_key(&offset, |it| it.span.start as usize).ok().map(|index| &statements[index])
}

/// A native that has more parameters than its declaration passes takes the class of the result last.
fn bind(native: &'static Native, routine: &Routine, is_in_class: bool) -> Implementation {
    let has_receiver = is_in_class && !routine.head.modifiers.is_shared;
    let declared: usize = routine.signature.parameters.iter().map(|group| group.names.len()).sum();
    Implementation::Native {
        native,
        takes_result_class: native.parameters.len() > usize::from(has_receiver) + declared,
    }
}
