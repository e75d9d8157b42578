//! Gives a declaration and its uses another name.
//!
//! The rules of scope are not repeated here. Instead each program is checked with the edits made, and the rename is
//! refused unless every name still means what it did.

use indexmap::IndexMap;
use lsp_types::{PrepareRenameResponse, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use rustc_hash::FxHashSet;
use typed_arena::Arena;

use super::analysis::{Analysis, Round};
use super::documents::Documents;
use super::library;
use super::references::{self, Place, Uses};
use super::requests::Refusal;
use crate::diagnostic::Diagnostic;
use crate::front::vidi::check::{Entity, Occurrence, editor};
use crate::front::vidi::syntax::is_keyword;
use crate::front::vidi::syntax::tokens::is_word_part;
use crate::source::{LoadError, LoadedModule, ModuleLoader, Span};

const NO_NAME: &str = "there is no declared name here to rename";

pub fn prepare(analysis: &mut Analysis, offset: usize) -> Result<PrepareRenameResponse, String> {
    let Occurrence { span, declared, entity } = analysis.occurrence_at(offset).ok_or(NO_NAME)?;
    let env = &analysis.env;
    let name = env.sources.text(span);
    let obstacle = match entity {
        _ if editor::is_in_library(env, declared)
            || library::is_sys_source(analysis.name(analysis.main), analysis.text()) =>
        {
            "it belongs to `sys`"
        }
        _ if declared == Span::default() => "it is built in, or the name of this file",
        Entity::Type(_) if declared.end == 0 => "a module is named by its file",
        _ if declared.start == declared.end => "a bare block takes this name from its function type",
        _ if !editor::is_same_name(env, name, env.sources.text(declared)) => "it is an alias",
        _ => return Ok(PrepareRenameResponse::Range(analysis.range(span))),
    };
    Err(format!("{name} cannot be renamed: {obstacle}"))
}

pub fn rename(round: &mut Round, at: &TextDocumentPositionParams, new_name: &str) -> Result<WorkspaceEdit, Refusal> {
    let (analysis, offset) = round.at(at)?;
    prepare(analysis, offset)?;
    check_name(new_name)?;
    let uses = references::find(round, at)?.ok_or(NO_NAME.to_owned())?;
    if uses.declarations.iter().any(|place| place.is_in_library) {
        return Err(format!("{} cannot be renamed: it must match a member of `sys`", uses.name).into());
    }
    let renamed = Renamed { documents: round.documents, uses: &uses, new_name };
    for program in &uses.programs {
        let verdict = renamed.keeps_meaning(round.analysis(program));
        verdict.map_err(|fault| format!("{} cannot be renamed to {new_name}: {fault}", uses.name))?;
    }
    let mut files = IndexMap::new();
    for (place, location) in uses.places {
        let (_, edits) = files.entry(place.file).or_insert((location.uri, Vec::new()));
        edits.push(TextEdit::new(location.range, new_name.to_owned()));
    }
    Ok(WorkspaceEdit::new(files.into_values().collect()))
}

fn check_name(name: &str) -> Result<(), String> {
    let starts_a_name = |first: char| first == '_' || pest::unicode::XID_START(first);
    if !name.starts_with(starts_a_name) || !name.chars().all(is_word_part) {
        Err(format!("`{name}` is not a name: start with a letter, and use only letters, digits and `_`"))
    } else if is_keyword(name) {
        Err(format!("`{name}` is a reserved word"))
    } else {
        Ok(())
    }
}

/// The files as they would be afterwards.
struct Renamed<'a> {
    documents: &'a Documents,
    uses: &'a Uses,
    new_name: &'a str,
}

impl Renamed<'_> {
    fn keeps_meaning(&self, before: &Analysis) -> Result<(), String> {
        if before.identities.values().all(|identity| self.places_in(identity).next().is_none()) {
            return Ok(());
        }
        let (arena, name) = (Arena::new(), before.name(before.main));
        let text = self.edit(&self.identify(name), before.text());
        let after = Analysis::new(name, text, self.documents, Some(self), &arena);
        if let Some(error) = new_error(before, &after) {
            return Err(format!("at {}, {}", line_of(&after, error.primary.span), error.message));
        }
        if implied_calls(before) != implied_calls(&after) {
            return Err("that would change which method overrides which, or how a class prints".to_owned());
        }
        let mut meanings_before = meanings(before);
        let changed = meanings(&after).position(|meaning| Some(meaning) != meanings_before.next());
        match changed.map(|position| after.occurrences[position].span) {
            Some(span) => {
                Err(format!("at {}, {} would mean something else", line_of(&after, span), after.env.sources.text(span)))
            }
            None => Ok(()),
        }
    }

    fn places_in(&self, identity: &str) -> impl Iterator<Item = &Place> {
        self.uses.places.keys().filter(move |place| place.file == identity)
    }

    fn edit(&self, identity: &str, text: &str) -> String {
        let (mut edited, mut copied) = (String::with_capacity(text.len()), 0);
        for place in self.places_in(identity) {
            edited.extend([text.get(copied..place.start as usize).unwrap_or_default(), self.new_name]);
            copied = place.end as usize;
        }
        edited + text.get(copied..).unwrap_or_default()
    }
}

impl ModuleLoader for Renamed<'_> {
    fn load(&self, module: &str, importer: &str) -> Result<LoadedModule, LoadError> {
        let module = self.documents.load(module, importer)?;
        Ok(LoadedModule { text: self.edit(&module.identity, &module.text), ..module })
    }

    fn identify(&self, name: &str) -> String {
        self.documents.identify(name)
    }
}

/// A rename moves nothing to another line, so an error of the same kind on the same line is an old one.
fn new_error<'a>(before: &Analysis, after: &'a Analysis) -> Option<&'a Diagnostic> {
    let key = |analysis: &Analysis, error: &Diagnostic| (error.code, line_of(analysis, error.primary.span));
    let old: FxHashSet<_> = before.diagnostics.iter().map(|diagnostic| key(before, diagnostic)).collect();
    after.diagnostics.iter().find(|diagnostic| diagnostic.is_error() && !old.contains(&key(after, diagnostic)))
}

/// For each name in the program, the index of the name that declares it. Unlike offsets, these survive a rename.
fn meanings(analysis: &Analysis) -> impl Iterator<Item = Option<usize>> {
    let names = &analysis.occurrences;
    names.iter().map(|name| names.binary_search_by_key(&name.declared, |other| other.span).ok())
}

/// How many of the program's methods are reached through their names alone: overrides, and each `AsText`.
fn implied_calls(analysis: &Analysis) -> usize {
    let model = &analysis.env.model;
    let overrides = model.routines.values().filter(|routine| routine.overrides.is_some());
    let printers = model.classes.values().filter_map(|class| class.as_text).map(|routine| &model.routines[routine]);
    overrides.chain(printers).filter(|routine| !routine.is_library).count()
}

fn line_of(analysis: &Analysis, span: Span) -> String {
    format!("{}:{}", analysis.name(span.file), analysis.env.sources.position(span).line)
}
