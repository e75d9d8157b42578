//! Berry's built-in functions, classes and modules, which are written in Berry under `library/`.
//!
//! Parsing all of it would take far longer than most programs do, so its definitions are found by their layout:
//! each starts a line, indented by two spaces if it is a member, and whatever else it has is indented further.

use rustc_hash::FxHashSet;

use super::classes::Setup;
use super::syntax::{self, Node, Rule, parts};
use super::{Reader, library_member_name};
use crate::front::dynamic::scopes::Scopes;
use crate::front::dynamic::tree::{Blueprint, BlueprintData, Definition, Form, Member, Routine, Statement};
use crate::source::{FileId, Sources, Span};

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("library/", $name, ".be")))),*] };
}

const CORE: &[(&str, &str)] = files!["operators", "values", "objects", "members", "iteration", "collections", "format"];

/// The modules, each of which is read only if the program imports it.
const MODULES: &[(&str, &str)] = files!["math", "string", "time", "json", "introspect"];

/// A library class with this before its name is the module of that name.
const MODULE_PREFIX: &str = "__module_";

/// A library's parameter of this name takes no argument. It is nil unless the call gives all the parameters before it.
pub const GIVEN: &str = "__given";

/// The built-in functions of the whole language that this library lacks.
pub const ABSENT: &[&str] = &["bytes", "compile", "open", "__iterator__"];

pub fn is_module(name: &str) -> bool {
    MODULES.iter().any(|module| module.0 == name)
}

pub fn module(scopes: &Scopes, name: &str) -> Option<Blueprint> {
    match scopes.script.library.get(format!("{MODULE_PREFIX}{name}").as_str())? {
        Definition::Blueprint(blueprint) => Some(*blueprint),
        Definition::Routine(_) => None,
    }
}

/// Adds what `program` may need to `scopes`, and gives the statements that must run before it.
pub fn load(program: &[Node], scopes: &mut Scopes, sources: &mut Sources) -> Vec<Statement> {
    let nodes =
        program.iter().flat_map(|node| std::iter::once(node.clone()).chain(node.clone().into_inner().flatten()));
    let imports = nodes.filter(|node| node.as_rule() == Rule::import).flat_map(parts);
    let imported: FxHashSet<_> = imports.map(|name| name.as_str().trim_matches(['\'', '"'])).collect();
    let mut loader = Loader { scopes, setup: Setup::default(), routines: Vec::new() };
    for &(name, text) in CORE.iter().chain(MODULES.iter().filter(|(name, _)| imported.contains(name))) {
        let whole = Piece { file: sources.add(format!("library/{name}.be"), text), offset: 0, text };
        for piece in whole.definitions("") {
            match piece.text.strip_prefix("class ").and_then(|rest| rest.split_whitespace().next()) {
                Some(name) => loader.class(name, piece),
                None => loader.function(piece),
            }
        }
    }
    loader.finish()
}

/// A part of a library file.
#[derive(Clone, Copy)]
struct Piece {
    file: FileId,
    offset: usize,
    text: &'static str,
}

impl Piece {
    /// Splits the piece into the definitions that start at this indentation, each up to the start of the next.
    fn definitions(self, indentation: &str) -> Vec<Self> {
        let line_starts = std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1));
        let is_start = |rest: &str| ["def ", "class ", "var ", "static "].iter().any(|word| rest.starts_with(word));
        let starts = line_starts.filter(|&at| self.text[at..].strip_prefix(indentation).is_some_and(is_start));
        let bounds: Vec<_> = starts.map(|at| at + indentation.len()).chain([self.text.len()]).collect();
        let piece = |at: &[usize]| Self { offset: self.offset + at[0], text: &self.text[at[0]..at[1]], ..self };
        bounds.windows(2).map(piece).collect()
    }

    /// The name after `def`, if it is a function or a method. The name `()` has a parenthesis of its own.
    fn routine_name(self) -> Option<&'static str> {
        let rest = self.text.trim_start_matches("static ").strip_prefix("def ")?;
        Some(&rest[..1 + rest[1..].find('(')?])
    }

    fn parse(self, rule: Rule) -> Vec<Node<'static>> {
        syntax::parse_shallow(rule, self.file, self.text).expect("the library is valid")
    }

    fn read<R>(self, scopes: &mut Scopes, class: Option<Blueprint>, read: impl FnOnce(&mut Reader) -> R) -> R {
        let mut reader = Reader { offset: self.offset, class, ..Reader::new(scopes, self.file, true) };
        let result = read(&mut reader);
        assert_eq!(reader.diagnostics, [], "the library is valid");
        result
    }
}

struct Loader<'a> {
    scopes: &'a mut Scopes,
    setup: Setup,
    /// Each routine with its text, and its class if it has one.
    routines: Vec<(Routine, Piece, Option<Blueprint>)>,
}

impl Loader<'_> {
    fn routine(&mut self, name: &str, piece: Piece, class: Option<Blueprint>) -> Routine {
        let routine = self.scopes.add_routine(name, Span::new(piece.file, piece.offset..piece.offset), true);
        self.routines.push((routine, piece, class));
        routine
    }

    fn function(&mut self, piece: Piece) {
        let name = piece.routine_name().expect("a library file holds only classes and functions");
        let routine = self.routine(name, piece, None);
        self.scopes.add_built_in(name, Definition::Routine(routine));
    }

    fn class(&mut self, name: &str, whole: Piece) {
        let (shown, form) = match (name, name.strip_prefix(MODULE_PREFIX)) {
            (_, Some(module)) => (module, Form::Module),
            ("list", _) => (name, Form::List),
            ("map", _) => (name, Form::Map),
            _ => (name, Form::Object),
        };
        let class =
            self.scopes.script.blueprints.push(BlueprintData { name: shown.into(), form, ..Default::default() });
        self.scopes.add_built_in(name, Definition::Blueprint(class));
        for piece in whole.definitions("  ") {
            let Some(name) = piece.routine_name() else {
                let nodes = piece.parse(Rule::library_definition);
                let read =
                    |reader: &mut Reader| nodes.into_iter().for_each(|it| reader.member(class, it, &mut self.setup));
                piece.read(self.scopes, Some(class), read);
                continue;
            };
            let routine = self.routine(&format!("{shown}.{name}"), piece, Some(class));
            let member =
                if piece.text.starts_with("static") { Member::Function(routine) } else { Member::Method(routine) };
            self.scopes.script.blueprints[class].members.insert(library_member_name(name), member);
        }
        whole.read(self.scopes, None, |reader| reader.describe(class));
    }

    fn finish(self) -> Vec<Statement> {
        for (routine, piece, class) in self.routines {
            let has_self = class.is_some() && !piece.text.starts_with("static");
            self.scopes.defer(routine, move |scopes, routine| {
                let method = piece.parse(Rule::library_routine).into_iter().flat_map(parts);
                piece.read(scopes, class, |reader| reader.define(routine, method.skip(1), has_self));
            });
        }
        self.setup.into_statements().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_routine_is_found_and_is_valid() {
        let (mut sources, mut scopes) = (Sources::default(), Scopes::new("main", Span::default()));
        let imports: String = MODULES.iter().map(|(name, _)| format!("import {name} ")).collect();
        load(&syntax::parse(Rule::program, FileId::default(), &imports).unwrap(), &mut scopes, &mut sources);
        let files = CORE
            .iter()
            .chain(MODULES)
            .flat_map(|(_, text)| syntax::parse(Rule::program, FileId::default(), text).unwrap());
        let nodes = files.flat_map(|node| std::iter::once(node.clone()).chain(node.into_inner().flatten()));
        let written = nodes.filter(|node| matches!(node.as_rule(), Rule::function | Rule::method)).count();
        let script = &scopes.script;
        assert_eq!(script.deferred.values().map(|own| own.routines.len()).sum::<usize>(), written);
    }
}
