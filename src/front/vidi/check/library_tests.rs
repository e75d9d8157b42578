//! Checks the source files of `sys` as a whole, which no program does: a program loads only what it uses.

use std::collections::BTreeSet;

use typed_arena::Arena;
use vidi_runtime::native::{Native, WordKind};
use vidi_runtime::sys::{self, SysFile};

use super::checker::Checker;
use super::declare::library::{class_with_members, load_from_library, parse_sys_file};
use super::declare::{generics, routines};
use super::resolve::lookup;
use super::state::declarations::{each_parameter, generic_parameters};
use super::state::scopes::{ScopeId, TypeName, is_type_parameter};
use super::{Environment, agenda, new_environment};
use crate::front::vidi::library;
use crate::front::vidi::model::{Implementation, Model, Routine, RoutineId, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{Statement, StatementKind};
use crate::front::{Goal, Request, on_deep_stack};
use crate::source::{MemoryLoader, Sources, Span};

/// Each type parameter is tried with each of these. They are held in different ways, and all have a `<`.
const TYPE_ARGUMENTS: [TypeId; 3] = [TypeId::INTEGER, TypeId::FLOAT, TypeId::TEXT];

/// One file of `sys`, with all its bodies checked and linted for one type argument.
struct CheckedFile<'a> {
    file: &'static SysFile,
    model: &'a Model,
    /// The type argument, if the file's class is generic.
    argument: Option<TypeId>,
    /// The routines that the file declares, with a generic routine's specialisation in its place.
    routines: Vec<&'a Routine>,
    diagnostics: Vec<String>,
}

/// Collects the faults that `inspect` finds in any file, and fails if there are any.
fn assert_no_faults(mut inspect: impl FnMut(CheckedFile) -> Vec<String>) {
    let cases = sys::files().flat_map(|file| TYPE_ARGUMENTS.map(|argument| (file, argument)));
    let faults = on_deep_stack(|| cases.flat_map(|(file, ty)| check(file, ty, &mut inspect)).collect::<BTreeSet<_>>());
    let faults = Vec::from_iter(faults.unwrap());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn check<T>(file: &'static SysFile, argument: TypeId, inspect: impl FnOnce(CheckedFile) -> T) -> T {
    let (arena, loader, mut sources) = (Arena::new(), MemoryLoader::default(), Sources::default());
    let request = Request {
        file: sources.add("empty", ""),
        loader: &loader,
        // A program may ask for this, and `sys` must then still work.
        case_sensitive: true,
        host_functions: &[],
        host_types: &[],
        goal: Goal::ErrorsAndWarnings,
    };
    let mut env = new_environment(request, sources, &arena);
    let statements = parse_sys_file(&mut env, file);
    let span = statements[0].span;
    env.library.linted = Some(span.file);
    env.report.start(span.file);
    let is_generic = declare(&mut env, file, span, argument);
    let routines = require_routines(&mut env, span, argument);
    assert_eq!(routines.len(), count_routines(statements), "not every routine of {} was declared", file.name);
    agenda::finish(&mut env);

    let diagnostics = env.report.take().into_iter().map(|diagnostic| {
        let span = diagnostic.primary.span;
        let (name, line) = (&env.sources.file(span.file).name, env.sources.position(span).line);
        format!("{name}:{line}: {}", diagnostic.message)
    });
    let (diagnostics, model) = (diagnostics.collect(), &env.model);
    let routines = routines.into_iter().map(|routine| &model.routines[routine]).collect();
    inspect(CheckedFile { file, model, argument: is_generic.then_some(argument), routines, diagnostics })
}

/// The number of routines among the statements, and in their classes at any depth.
fn count_routines(statements: &[Statement]) -> usize {
    let count = |statement: &Statement| match &statement.kind {
        StatementKind::Class(class) => count_routines(&class.body.statements),
        kind => usize::from(matches!(kind, StatementKind::Routine(_))),
    };
    statements.iter().map(count).sum()
}

/// Declares what is in the file, as a program's first use does. Returns whether that took the type argument.
fn declare(env: &mut Environment, file: &'static SysFile, span: Span, argument: TypeId) -> bool {
    let (name, _) = library::top_level_names().find(|(_, declaring)| declaring.name == file.name).unwrap();
    let symbol = env.scopes.symbol(name);
    load_from_library(env, symbol);
    let (ty, is_generic) = match env.scopes.binding(ScopeId::SYSTEM, symbol).ty {
        Some(TypeName::Generic(generic)) => {
            let count = generic_parameters(&env.scopes, &env.declarations, generic)
                .into_iter()
                .filter(|&is_type| is_type)
                .count();
            (Checker::new(env).specialise_class(generic, vec![argument; count], span), true)
        }
        _ => (lookup::library_class(env, name), false),
    };
    class_with_members(env, ty);
    is_generic
}

/// Has every routine of the file that `span` is in checked, whether or not anything calls it.
fn require_routines(env: &mut Environment, span: Span, argument: TypeId) -> Vec<RoutineId> {
    let declared = env.model.routines.iter().filter(|(_, routine)| routine.span.file == span.file);
    let declared = declared.filter_map(|(id, _)| Some((id, env.declarations.routines[id].syntax?)));
    let mut routines = Vec::new();
    for (mut routine, syntax) in declared.collect::<Vec<_>>() {
        let groups = each_parameter(&syntax.signature.parameters);
        let count = groups.filter(|(_, group)| is_type_parameter(&env.scopes, group)).count();
        if count > 0 {
            routine = generics::specialise_routine(env, routine, vec![Some(argument); count], span).unwrap();
        }
        routines::require(env, routine, span);
        routines.push(routine);
    }
    routines
}

#[test]
fn every_body_is_free_of_errors_and_warnings() {
    assert_no_faults(|checked| checked.diagnostics);
}

#[test]
fn every_routine_has_a_body_or_a_marker_that_gives_it_one() {
    assert_no_faults(|CheckedFile { file, routines, .. }| {
        let lacks_body =
            |it: &&Routine| matches!(it.implementation, Implementation::Abstract | Implementation::Unchecked);
        routines.into_iter().filter(lacks_body).map(|it| format!("{}.{} has no body", file.name, it.name)).collect()
    });
}

#[test]
fn every_native_has_a_declaration() {
    let mut declared = Vec::new();
    assert_no_faults(|checked| {
        declared.extend(checked.routines.into_iter().filter_map(|routine| Some(native_of(routine)?.0)));
        Vec::new()
    });
    let natives = sys::files().flat_map(|file| file.natives);
    let undeclared: Vec<_> = natives.filter(|native| !declared.contains(native)).collect();
    assert!(undeclared.is_empty(), "no `@native` marker names {undeclared:?}");
}

#[test]
fn every_native_has_the_types_of_its_declaration() {
    assert_no_faults(|checked| {
        let faults = checked.routines.iter().filter_map(|routine| {
            let (native, takes_result_class) = native_of(routine)?;
            let (name, Native { parameters, result, .. }) = (&routine.name, native);
            (!checked.agrees(routine, native, takes_result_class)).then(|| {
                format!(
                    "{}.{name} does not fit {native:?}, which takes {parameters:?} and gives {result:?}",
                    checked.file.name
                )
            })
        });
        faults.collect()
    });
}

fn native_of(routine: &Routine) -> Option<(&'static Native, bool)> {
    let Implementation::Native { native, takes_result_class } = routine.implementation else { return None };
    Some((native, takes_result_class))
}

impl CheckedFile<'_> {
    fn agrees(&self, routine: &Routine, native: &Native, takes_result_class: bool) -> bool {
        // A generic routine's native may give a word of whatever class it is told.
        let gives_its_argument =
            native.result == Some(WordKind::Raw) && routine.type_arguments == [Some(routine.result)];
        let is_class_of_use = gives_its_argument || !self.model.is_value(routine.result);
        let kinds = match native.parameters {
            [kinds @ .., WordKind::Class] if takes_result_class && is_class_of_use => kinds,
            kinds => kinds,
        };
        let passed = routine.receiver.iter().chain(&routine.parameters).map(|&it| self.model.variables[it].ty);
        let passed: Vec<_> = passed.collect();
        // A `Value` can receive any reference, but as a result it promises no class.
        let receives = |kind, ty| self.holds(kind, ty) || (kind == WordKind::Tagged && !self.model.is_value(ty));
        kinds.len() == passed.len()
            && kinds.iter().zip(passed).all(|(&kind, ty)| receives(kind, ty))
            && native
                .result
                .map_or(routine.result == TypeId::VOID, |kind| gives_its_argument || self.holds(kind, routine.result))
    }

    /// Whether the Rust type of this kind is the one for the Vidi type.
    fn holds(&self, kind: WordKind, ty: TypeId) -> bool {
        let nature = self.model.nature(ty);
        match kind {
            // Only a type parameter equals the type argument for all of `TYPE_ARGUMENTS`.
            WordKind::Raw => Some(ty) == self.argument,
            WordKind::Integer => self.model.is_integer(ty),
            WordKind::Character => nature == TypeKind::Character,
            WordKind::Float => nature == TypeKind::Float,
            WordKind::Boolean => nature == TypeKind::Boolean,
            WordKind::Class => matches!(nature, TypeKind::Meta(_)),
            WordKind::Tagged => nature == TypeKind::SomeThing,
            WordKind::Text => nature == TypeKind::Text,
            WordKind::Array => matches!(nature, TypeKind::Array { .. }),
            WordKind::Map => matches!(nature, TypeKind::Map { .. } | TypeKind::Set { .. }),
            WordKind::Object => self.model.object_class(ty).is_some(),
        }
    }
}
