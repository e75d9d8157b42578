//! Loads the modules of a program, and checks their top levels.

use std::path::Path;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use smol_str::SmolStr;

use super::checker::{Checker, Position};
use super::environment::Environment;
use super::{agenda, declare};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::{classes, routines};
use crate::front::vidi::check::resolve::lookup;
use crate::front::vidi::check::state::modules::Module;
use crate::front::vidi::check::state::scopes::{Import, ScopeId, ScopeKind, Selection, TypeName};
use crate::front::vidi::model::{Body, ClassId, Implementation, RoutineId, RoutineKind, VariableId};
use crate::front::vidi::syntax::{parse_again, tree};
use crate::source::{FileId, LoadError, Span};

/// Checks the top level of a main file and of its imports. Gives its scope, and the top levels in the order in which
/// they run.
pub fn check_main_module(env: &mut Environment, file: FileId, shows_value: bool) -> (ScopeId, Vec<RoutineId>) {
    let identity = env.modules.loader.identify(&env.sources.file(file).name);
    env.modules.loaded.insert(identity, None);
    let position = if shows_value { Position::Shown } else { Position::Inner };
    let module = check_module(env, file, env.modules.outer, env.modules.outer_words.clone(), position);
    env.modules.outer = env.declarations.classes[module.class].scope;
    env.modules.outer_words.extend(module.operator_words);
    (env.modules.outer, std::mem::take(&mut env.modules.top_levels))
}

/// The words that the main files so far have declared as infix operators.
#[cfg(feature = "cli")]
pub fn operator_words<'e>(env: &'e Environment) -> &'e [SmolStr] {
    &env.modules.outer_words
}

/// Undeclares the variables of the last main file that a failure at `at` left without their values, so that their
/// names mean again what they did before.
#[cfg(feature = "cli")]
pub fn forget_variables_from(env: &mut Environment, at: Span) {
    let scope = &mut env.scopes[env.modules.outer];
    // A failure in another file came from an import, and those run first.
    let is_unfinished = |span: &Span| span.file != at.file || span.end > at.start;
    let Some(failed) = scope.statements.iter().map(|statement| statement.span).find(is_unfinished) else { return };
    let is_unset = |variable| env.model.variables[variable].span.start >= failed.start;
    scope.bindings.retain(|_, binding| !binding.variable.is_some_and(is_unset));
}

fn check_module(
    env: &mut Environment,
    file: FileId,
    outer: ScopeId,
    words: Vec<SmolStr>,
    position: Position,
) -> Module {
    let syntax = parse_module(env, file, words);
    let source = env.sources.file(file);
    let span = Span { file, start: 0, end: source.text.len() as u32 };
    let name = Path::new(&source.name).file_stem().map(|stem| SmolStr::new(stem.to_string_lossy())).unwrap_or_default();
    let routine = routines::new_routine(env, "top level".into(), Span { end: 0, ..span }, RoutineKind::TopLevel);
    let scope = env.scopes.open_for(routine, outer, ScopeKind::Module, span);
    let class = classes::declare_namespace(env, name.clone(), scope);
    qualify_by(env, scope, name, class);

    let declared = declare::declare_all(env, scope, &syntax.statements);
    env.modules.scopes.push(scope);
    let actions = env.within(scope, |env| Checker::new(env).statements(&syntax.statements, &declared, position));
    env.model.routines[routine].implementation = Implementation::Body(Body::from(actions));
    env.modules.top_levels.push(routine);
    agenda::work_through_agenda(env);
    Module { class, operator_words: syntax.operator_words.clone() }
}

/// Lets a module's own name qualify its members, unless the name means something else already.
fn qualify_by(env: &mut Environment, scope: ScopeId, name: SmolStr, class: ClassId) {
    let query = env.query_for(&name, Span::default());
    if env.within(scope, |env| lookup::first_hit(env, query)).is_none() {
        let names = smallvec![(query.symbol, name, TypeName::Class(class))];
        let import = Import { span: Span::default(), module: scope, selection: Selection::Only(query.symbol), names };
        env.scopes[scope].imports.push(import);
    }
}

/// Parses a file and checks the modules that it imports. If those declare operator words, they change how its
/// expressions read, so it is parsed again.
fn parse_module<'a>(env: &mut Environment<'a>, file: FileId, mut words: Vec<SmolStr>) -> &'a tree::Module {
    let source = env.sources.file(file).clone();
    let (mut syntax, mut errors) = parse_again(file, &source.text, &words, env.recent);
    let known_words = words.len();
    let mut found = FxHashMap::default();
    for name in &syntax.imports {
        if let Some(module) = found.entry(&name.text).or_insert_with(|| load_module(env, name, &source.name)).clone() {
            words.extend(module.operator_words.iter().cloned());
            env.modules.named.insert(name.span, module);
        }
    }
    if words.len() > known_words {
        (syntax, errors) = parse_again(file, &source.text, &words, env.recent);
    }
    errors.into_iter().for_each(|error| env.report.push_from_parser(error, &env.sources));
    env.scopes.distinct_names.extend(syntax.distinct_names.iter().cloned());
    env.modules.arena.alloc(syntax)
}

fn load_module(env: &mut Environment, name: &tree::Name, importer: &str) -> Option<Module> {
    if name.text.eq_ignore_ascii_case("sys") {
        return env.library.module.map(|class| Module { class, operator_words: Vec::new() });
    }
    let found = env.modules.loader.load(&name.text, importer);
    let found = found.map_err(|error| env.report.push(load_failure(name, error))).ok()?;
    match env.modules.loaded.get(&found.identity).cloned() {
        Some(Some(module)) => return Some(module),
        Some(None) => {
            let message = format!("module {} imports itself, directly or through others", name.text);
            let diagnostic = Diagnostic::new(Code::ModuleCycle, name.span, message).label("this closes the cycle");
            env.report.push(diagnostic.help("move what both need into a module of its own"));
            return None;
        }
        None if !env.can_go_deeper(name.span) => return None,
        None => env.modules.loaded.insert(found.identity.clone(), None),
    };
    let file = env.sources.add(found.name, found.text);
    let outer = env.library.host_scope.unwrap_or(ScopeId::SYSTEM);
    let module = env.within(outer, |env| check_module(env, file, outer, Vec::new(), Position::Inner));
    env.modules.loaded.insert(found.identity, Some(module.clone()));
    Some(module)
}

/// The routines and variables at the top level of a main file that a host may use, in source order.
pub fn exports(env: &Environment, scope: ScopeId) -> (Vec<RoutineId>, Vec<VariableId>) {
    let bindings = || env.scopes[scope].bindings.values();
    let mut routines: Vec<_> = bindings().flat_map(|binding| binding.routines.iter().copied()).collect();
    routines.retain(|&routine| env.model.routines[routine].body().is_some());
    let mut variables: Vec<_> = bindings().filter_map(|binding| binding.variable).collect();
    routines.sort();
    variables.sort();
    (routines, variables)
}

fn load_failure(name: &tree::Name, error: LoadError) -> Diagnostic {
    let module = &name.text;
    match error {
        LoadError::NotFound { searched } => {
            let diagnostic = Diagnostic::new(Code::ModuleNotFound, name.span, format!("there is no module {module}"));
            let label = match searched.is_empty() {
                true => "not found".to_owned(),
                false => format!("no {module}.vidi in {}", searched.join(", ")),
            };
            diagnostic.label(label).help("put the file beside this one, or name its folder with --search")
        }
        LoadError::Refused(reason) => {
            Diagnostic::new(Code::ModuleNotFound, name.span, format!("module {module} cannot be loaded")).label(reason)
        }
        LoadError::TooLarge(reason) => {
            Diagnostic::new(Code::Limit, name.span, format!("module {module} is too large")).label(reason)
        }
    }
}
