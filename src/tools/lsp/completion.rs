//! The names and keywords that fit at the cursor.

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Position};

use super::analysis::{Analysis, Round};
use super::cursor::Cursor;
use super::documents::Document;
use super::navigation::markdown;
use super::positions;
use crate::front::vidi::check::{self, Completion, Entity, TypeName, editor};
use crate::front::vidi::model::{ClassKind, Home, RoutineKind};
use crate::front::vidi::syntax::KEYWORDS;
use crate::source::Span;

pub fn complete(round: &mut Round, document: &Document, position: Position) -> Vec<CompletionItem> {
    let text = document.text();
    let cursor = Cursor::new(&text, positions::offset(&text, position));
    if cursor.is_in_prose || cursor.is_in_number() {
        return Vec::new();
    }
    let (place, is_member) = (cursor.offset..cursor.offset, cursor.is_at_member());
    let in_place = |analysis: &mut Analysis| {
        let names = editor::completions_of_name(&mut analysis.env, Span::new(analysis.main, place.clone()), is_member)?;
        Some(items(analysis, names))
    };
    // Where nothing has been typed yet, checking the text as it stands would find no name.
    let found = if is_member || cursor.touches_word() { in_place(round.analysis(&document.name)) } else { None };
    let in_mended = |text| Analysis::of_edited(&document.name, text, round.documents, in_place);
    let found = found.or_else(|| cursor.mended_texts().find_map(in_mended));
    if is_member {
        return found.unwrap_or_default();
    }
    let mut found = found.unwrap_or_else(|| {
        let analysis = round.analysis(&document.name);
        let names = editor::completions(&mut analysis.env, Span::new(analysis.main, place));
        items(analysis, names)
    });
    found.extend(KEYWORDS.map(|keyword| CompletionItem {
        label: keyword.to_owned(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..Default::default()
    }));
    found
}

fn items(analysis: &mut Analysis, names: Vec<Completion>) -> Vec<CompletionItem> {
    let item = |Completion { name, entity }| {
        let documentation =
            check::declaration(&analysis.env, entity).and_then(|declared| analysis.documentation(declared));
        CompletionItem {
            label: name.into(),
            kind: Some(kind(analysis, entity)),
            detail: Some(editor::describe(&mut analysis.env, entity)),
            documentation: documentation.map(|text| Documentation::MarkupContent(markdown(text))),
            ..Default::default()
        }
    };
    names.into_iter().map(item).collect()
}

fn kind(analysis: &Analysis, entity: Entity) -> CompletionItemKind {
    let model = &analysis.env.model;
    match entity {
        Entity::Variable(variable) => match model.variables[variable].home {
            Home::Shared(class) if matches!(model.classes[class].kind, ClassKind::Enumeration(_)) => {
                CompletionItemKind::ENUM_MEMBER
            }
            Home::Field(_) | Home::Shared(_) => CompletionItemKind::FIELD,
            Home::Local(_) | Home::Module => CompletionItemKind::VARIABLE,
        },
        Entity::Routine(routine) if model.routines[routine].kind == RoutineKind::Free => CompletionItemKind::FUNCTION,
        Entity::Routine(_) => CompletionItemKind::METHOD,
        Entity::Type(TypeName::Class(class)) => match model.classes[class].kind {
            ClassKind::Enumeration(_) => CompletionItemKind::ENUM,
            _ if model.classes[class].span.end == 0 => CompletionItemKind::MODULE,
            _ => CompletionItemKind::CLASS,
        },
        Entity::Type(_) => CompletionItemKind::CLASS,
    }
}
