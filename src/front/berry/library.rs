//! Berry's built-in functions, classes and modules, which are written in Berry under `library/`.

use rustc_hash::FxHashSet;

use super::Reader;
use super::syntax::{self, Node, Rule, parts};
use crate::front::dynamic::scopes::Scopes;
use crate::front::dynamic::tree::{Blueprint, BlueprintData, Definition, Form, Home, Statement, Term};
use crate::source::Sources;

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("library/", $name, ".be")))),*] };
}

const CORE: &[(&str, &str)] = files!["operators", "values", "objects", "collections", "format"];

/// Each is read only if the program imports it.
const MODULES: &[(&str, &str)] = files!["math", "string", "time", "json", "introspect"];

/// A library class with this before its name is the module of that name.
const MODULE_PREFIX: &str = "__module_";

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
    let mut preamble = Vec::new();
    let mut declared = Vec::new();
    scopes.open_block();
    for &(name, text) in CORE.iter().chain(MODULES.iter().filter(|(name, _)| imported.contains(name))) {
        let file = sources.add(format!("library/{name}.be"), text);
        let mut reader = Reader::new(scopes, file, true);
        for node in syntax::parse_shallow(Rule::program, file, text).expect("the library is valid") {
            declared.extend(reader.declare_built_in(&node, &mut preamble).map(|definition| (file, definition, node)));
        }
    }
    for (file, definition, node) in declared {
        let mut reader = Reader::new(scopes, file, true);
        match definition {
            Definition::Routine(routine) => reader.define(routine, parts(node).skip(1), false),
            Definition::Blueprint(blueprint) => _ = reader.members(blueprint, parts(node).skip(1)),
        }
        debug_assert_eq!(reader.diagnostics, []);
    }
    scopes.close_block();
    preamble
}

impl Reader<'_> {
    /// Names everything before any body is read, so that the order of the library does not matter.
    fn declare_built_in(&mut self, node: &Node, preamble: &mut Vec<Statement>) -> Option<Definition> {
        let (name, span) = (parts(node.clone()).next()?.as_str(), self.span(node));
        let definition = match node.as_rule() {
            Rule::function => Definition::Routine(self.scopes.add_routine(name, span, true)),
            Rule::class => {
                let (shown, form) = match (name, name.strip_prefix(MODULE_PREFIX)) {
                    (_, Some(module)) => (module, Form::Module),
                    ("list", _) => (name, Form::List),
                    ("map", _) => (name, Form::Map),
                    _ => (name, Form::Object),
                };
                let data = BlueprintData { name: shown.into(), form, ..BlueprintData::default() };
                Definition::Blueprint(self.scopes.script.blueprints.push(data))
            }
            _ => {
                let name = parts(parts(node.clone()).next()?).next()?.as_str();
                let variable = self.scopes.add_variable(name, Home::Static);
                self.scopes.bind(name, variable);
                preamble.push(Statement::Declare(variable, Term::Nil.at(span)));
                return None;
            }
        };
        self.scopes.script.library.insert(name.into(), definition);
        Some(definition)
    }
}
