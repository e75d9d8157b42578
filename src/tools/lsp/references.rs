//! Finds every use of a name, in the files that import its own too.
//!
//! A module knows nothing of its importers, so each file that might be one is checked as a program. A declaration is
//! the same in all of them if it has the same place in the same file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use lsp_types::{Location, TextDocumentPositionParams};

use super::analysis::{Analysis, Round};
use super::documents::Documents;
use super::requests::Refusal;
use crate::front::Language;
use crate::front::vidi::check::{Entity, Occurrence, editor};
use crate::front::vidi::model::Home;
use crate::source::{ModuleLoader, Span, fold_case};

/// A workspace with more files and folders than this is not searched.
const MOST_ENTRIES: usize = 200_000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The file's identity, or its name if it is part of `sys`.
    pub file: String,
    pub start: u32,
    pub end: u32,
    pub is_in_library: bool,
}

impl Place {
    pub fn new(analysis: &Analysis, span: Span) -> Self {
        let identity = analysis.identities.get(&span.file);
        let file = identity.map_or(analysis.name(span.file), String::as_str).to_owned();
        Self { file, start: span.start, end: span.end, is_in_library: identity.is_none() }
    }
}

pub struct Uses {
    pub name: String,
    /// The main files of the programs that were searched.
    pub programs: Vec<String>,
    pub declarations: BTreeSet<Place>,
    /// The declarations too, unless they are in `sys`.
    pub places: BTreeMap<Place, Location>,
}

pub fn list(
    round: &mut Round,
    at: &TextDocumentPositionParams,
    includes_declarations: bool,
) -> Result<Option<Vec<Location>>, Refusal> {
    Ok(find(round, at)?.map(|Uses { declarations, places, .. }| {
        let wanted = places.into_iter().filter(|(place, _)| includes_declarations || !declarations.contains(place));
        wanted.map(|(_, location)| location).collect()
    }))
}

pub fn find(round: &mut Round, at: &TextDocumentPositionParams) -> Result<Option<Uses>, Refusal> {
    let (analysis, offset) = round.at(at)?;
    let Some(target) = analysis.occurrence_at(offset) else { return Ok(None) };
    let name = analysis.env.sources.text(target.span).to_owned();
    let programs = programs_to_search(analysis, target, &name)?;
    let declared = Place::new(analysis, target.declared);

    let (mut pairs, mut found) = (Vec::new(), Vec::new());
    for program in &programs {
        let analysis = round.analysis(program);
        let is_named =
            |it: &&Occurrence| editor::is_same_name(&analysis.env, analysis.env.sources.text(it.span), &name);
        let named: Vec<_> = analysis.occurrences.iter().filter(is_named).copied().collect();
        let mut related = editor::related_declarations(&mut analysis.env, &name);
        // One name in generic code may stand for a member of each type that it is used with.
        related
            .extend(named.windows(2).filter(|it| it[0].span == it[1].span).map(|it| (it[0].declared, it[1].declared)));
        pairs.extend(related.into_iter().map(|(one, other)| (Place::new(analysis, one), Place::new(analysis, other))));
        for Occurrence { span, declared, .. } in named {
            let location = analysis.location(span);
            found.extend(location.map(|it| (Place::new(analysis, declared), Place::new(analysis, span), it)));
        }
    }
    let declarations = connected(declared, &pairs);
    let found = found.into_iter().filter(|(declared, ..)| declarations.contains(declared));
    let places = found.map(|(_, place, location)| (place, location)).collect();
    Ok(Some(Uses { name, programs, declarations, places }))
}

/// The places that a chain of pairs leads to.
fn connected(start: Place, pairs: &[(Place, Place)]) -> BTreeSet<Place> {
    let mut neighbours = BTreeMap::<_, Vec<_>>::new();
    for (one, other) in pairs {
        neighbours.entry(one).or_default().push(other);
        neighbours.entry(other).or_default().push(one);
    }
    let (mut reached, mut waiting) = (BTreeSet::new(), vec![&start]);
    while let Some(place) = waiting.pop() {
        reached.insert(place.clone());
        waiting.extend(neighbours.remove(place).unwrap_or_default());
    }
    reached
}

/// The asking file, and each other that has both the name and a `with` in its text.
fn programs_to_search(analysis: &Analysis, target: Occurrence, name: &str) -> Result<Vec<String>, String> {
    let (documents, main) = (analysis.documents, analysis.name(analysis.main).to_owned());
    if is_local(analysis, target) {
        return Ok(vec![main]);
    }
    let mut files: Vec<_> = documents.all().map(|document| PathBuf::from(&document.name)).collect();
    let known =
        analysis.identities.keys().map(|&file| Path::new(analysis.name(file))).chain(files.iter().map(|it| &**it));
    let folders: BTreeSet<_> =
        known.filter_map(Path::parent).filter(|it| it.is_absolute()).map(Path::to_owned).collect();
    files.extend(source_files(documents, folders)?);

    let name = fold_case(name);
    let mut programs = IndexMap::from([(documents.identify(&main), Some(main))]);
    for file in files.iter().map(|file| file.display().to_string()) {
        programs.entry(documents.identify(&file)).or_insert_with(|| {
            let text = fold_case(&documents.read(&file)?);
            (text.contains(&name) && text.contains("with")).then_some(file)
        });
    }
    Ok(programs.into_values().flatten().collect())
}

/// Whether no other file can see it: it is a local, or so built in that it has no declaration.
fn is_local(analysis: &Analysis, Occurrence { entity, declared, .. }: Occurrence) -> bool {
    let model = &analysis.env.model;
    // The parameter of a class is also a field, which is declared by the same name.
    let is_field = || model.variables.values().any(|it| it.span == declared && matches!(it.home, Home::Field(_)));
    match entity {
        Entity::Variable(variable) => matches!(model.variables[variable].home, Home::Local(_)) && !is_field(),
        _ => declared == Span::default(),
    }
}

/// The Vidi files below the workspace's and the search folders, and directly in `others`. Hidden entries are passed
/// over, and so are links to folders, which could lead round in a circle.
fn source_files(documents: &Documents, others: BTreeSet<PathBuf>) -> Result<BTreeSet<PathBuf>, String> {
    let roots: BTreeSet<_> = documents.roots.iter().chain(&documents.options.search).collect();
    let mut folders: Vec<_> = roots.into_iter().map(|root| (root.clone(), true)).collect();
    folders.extend(others.into_iter().map(|folder| (folder, false)));
    let (mut files, mut entries) = (BTreeSet::new(), 0);
    while let Some((folder, descends)) = folders.pop() {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            entries += 1;
            match entry.path() {
                _ if entries > MOST_ENTRIES => {
                    return Err(format!("the workspace has more than {MOST_ENTRIES} files; open a smaller folder"));
                }
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if entry.file_type().is_ok_and(|kind| kind.is_dir()) => {
                    folders.extend(descends.then_some((path, true)))
                }
                path if Language::of_file(&path) == Some(Language::Vidi) && path.is_file() => _ = files.insert(path),
                _ => {}
            }
        }
    }
    Ok(files)
}
