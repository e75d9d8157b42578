//! Hover, and going to a definition.

use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind};

use super::analysis::Analysis;
use super::library::{self, LibraryFolder};
use crate::front::vidi::check::{Entity, Occurrence, TypeName, editor};
use crate::source::Span;

pub fn hover(analysis: &mut Analysis, offset: usize) -> Option<Hover> {
    let occurrence = analysis.occurrence_at(offset)?;
    let description = editor::describe(&mut analysis.env, occurrence.entity);
    let head = match occurrence.entity {
        Entity::Type(TypeName::Class(_)) if occurrence.declared.end == 0 => format!("with {description}"),
        Entity::Type(TypeName::Alias(_)) if occurrence.declared.end > 0 => {
            format!("{} : Type // {description}", analysis.env.sources.text(occurrence.declared))
        }
        _ => description,
    };
    let documentation = analysis.documentation(occurrence.declared).map(|text| format!("\n\n{text}"));
    let contents = markdown(format!("```vidi\n{head}\n```{}", documentation.unwrap_or_default()));
    Some(Hover { contents: HoverContents::Markup(contents), range: Some(analysis.range(occurrence.span)) })
}

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub fn definition(
    analysis: &mut Analysis,
    offset: usize,
    folder: &mut LibraryFolder,
) -> Result<Option<Location>, String> {
    let Some(Occurrence { span, declared, entity }) = analysis.occurrence_at(offset) else { return Ok(None) };
    if declared == Span::default() {
        let is_built_in = matches!(entity, Entity::Type(TypeName::Alias(_) | TypeName::Generic(_)));
        let place = library::built_in_type(analysis.env.sources.text(span)).filter(|_| is_built_in);
        return place.map_or(Ok(None), |(file, range)| folder.location(file, range));
    }
    match analysis.sys_file(declared) {
        Some(file) => folder.location(file, library::unstripped(file, analysis.range(declared))),
        None => Ok(analysis.location(declared)),
    }
}
