//! Hover, and going to a definition.

use std::path::{Path, PathBuf};
use std::{fs, io};

use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind};
use tempfile::TempDir;

use super::analysis::Analysis;
use super::uris;
use crate::front::vidi::check::{Entity, TypeName, editor};
use crate::source::{SourceFile, Span};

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
    library: &mut LibraryFolder,
) -> Result<Option<Location>, String> {
    let declared = analysis.occurrence_at(offset).map(|occurrence| occurrence.declared);
    let Some(declared) = declared.filter(|&declared| declared != Span::default()) else { return Ok(None) };
    if !editor::is_in_library(&analysis.env, declared) {
        return Ok(analysis.location(declared));
    }
    let source = analysis.env.sources.file(declared.file);
    let path = library.write(source).map_err(|cause| format!("cannot write a copy of `{}`: {cause}", source.name))?;
    Ok(uris::of_path(&path).map(|uri| Location::new(uri, analysis.range(declared))))
}

/// `sys` has no files, and editors show nothing else. So its sources are written out as they are visited, into a
/// temporary folder that lasts as long as the server.
#[derive(Default)]
pub struct LibraryFolder(Option<TempDir>);

impl LibraryFolder {
    pub fn holds(&self, name: &str) -> bool {
        self.0.as_ref().is_some_and(|folder| Path::new(name).starts_with(folder))
    }

    fn write(&mut self, source: &SourceFile) -> io::Result<PathBuf> {
        let folder = match &self.0 {
            Some(folder) => folder,
            None => self.0.insert(TempDir::with_prefix("vidi-")?),
        };
        let path = folder.path().join(&source.name);
        fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
        fs::write(&path, &source.text)?;
        Ok(path)
    }
}
