//! Brings in `sys` and the host's functions.
//!
//! Both are declared in Vidi's own syntax, so they go through the same checker as a program. A group of `sys` is
//! parsed only when a program first uses it, and a body is checked only when something calls it.

use std::fmt::Write;

use cranelift_entity::EntityRef;
use vidi_runtime::class::Classes;
use vidi_runtime::sys;
use vidi_runtime::sys::Group;

use super::classes;
use super::declare_all;
use super::declare_member;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::{ClassSyntax, Declared};
use crate::front::vidi::check::state::scopes::{Binding, Generic, ScopeId, ScopeKind, Symbol, TypeName};
use crate::front::vidi::model::{BUILT_IN_RANGES, ClassId, ClassKind, Constant, Implementation, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{Statement, StatementKind};
use crate::front::vidi::syntax::{parse, tree};
use crate::front::{HostFunction, Request};
use crate::ir::HostId;

pub fn declare_system(env: &mut Environment, request: Request<'_>) {
    let module = classes::declare_namespace(env, "sys".into(), ScopeId::SYSTEM);
    env.library.module = Some(module);
    for (name, meaning) in built_in_names(env).into_iter().chain([("sys", TypeName::Class(module))]) {
        let symbol = env.scopes.symbol(name);
        *env.scopes.binding(ScopeId::SYSTEM, symbol) = Binding::of_type(meaning, None);
    }
    for &group in sys::GROUPS {
        let members = group.members.iter().filter(|_| group.name.is_empty());
        for name in members.map(|member| declared_name(member.declaration)).chain([group.name]) {
            let symbol = env.scopes.symbol(name);
            if !name.is_empty() && !env.scopes[ScopeId::SYSTEM].bindings.contains_key(&symbol) {
                env.library.unloaded.insert(symbol, group);
            }
        }
    }
    if !(request.host_functions.is_empty() && request.host_types.is_empty()) {
        declare_host(env, request.host_functions, request.host_types);
    }
}

fn built_in_names(env: &mut Environment) -> Vec<(&'static str, TypeName)> {
    let types = &mut env.model.types;
    let mut aliases = vec![
        ("SomeThing", TypeId::SOMETHING),
        ("Data", TypeId::DATA),
        ("Number", TypeId::NUMBER),
        ("Integer", TypeId::INTEGER),
        ("Integer64", TypeId::INTEGER),
        ("Float", TypeId::FLOAT),
        ("Boolean", TypeId::BOOLEAN),
        ("Character", TypeId::CHARACTER),
        ("Text", TypeId::TEXT),
        ("Type", TypeId::TYPE),
        ("SomeThings", types.array(TypeId::SOMETHING, None)),
    ];
    aliases.extend(BUILT_IN_RANGES.map(|(name, min, max)| (name, types.range(min, max))));
    let generics = [("Array", Generic::Array), ("Map", Generic::Map), ("Set", Generic::Set)];
    let aliases = aliases.into_iter().map(|(name, ty)| (name, TypeName::Alias(ty)));
    aliases.chain(generics.map(|(name, generic)| (name, TypeName::Generic(generic)))).collect()
}

/// The names of `sys` that no program has needed yet.
pub fn unloaded_names(env: &Environment) -> impl Iterator<Item = &'static Group> {
    env.library.unloaded.values().copied()
}

pub fn load_from_library(env: &mut Environment, symbol: Symbol) {
    let Some(group) = env.library.unloaded.remove(&symbol) else { return };
    if env.library.parsed.contains_key(group.name) {
        return;
    }
    for statement in parse_group(env, group) {
        if let Declared::Class(class) = declare_member(env, ScopeId::SYSTEM, statement) {
            let known = Classes::default().iter().find(|known| known.1.name == group.name).map(|known| known.0);
            env.model.classes[class].built_in = known;
        }
    }
}

fn parse_group<'a>(env: &mut Environment<'a>, group: &'static Group) -> &'a [Statement] {
    if let Some(statements) = env.library.parsed.get(group.name) {
        return statements;
    }
    let name = format!("sys/{}.vidi", if group.name.is_empty() { "sys" } else { group.name });
    let statements = parse_library(env, name, group_source(group));
    let declarations = class_in(statements).map_or(statements, |class| &class.body.statements);
    for (statement, member) in declarations.iter().zip(group.members) {
        let implementation = match member.body {
            sys::Body::Field | sys::Body::Vidi(_) => continue,
            sys::Body::Native(native) => Implementation::Native { native, takes_result_class: false },
            sys::Body::Creates(native) => Implementation::Native { native, takes_result_class: true },
            sys::Body::Primitive(primitive) => Implementation::Primitive(primitive),
        };
        env.library.implementations.insert(statement.span, implementation);
    }
    env.library.parsed.insert(group.name, statements);
    statements
}

fn parse_library<'a>(env: &mut Environment<'a>, name: String, text: String) -> &'a [Statement] {
    let file = env.sources.add(name, text);
    env.library.files.insert(file);
    let (syntax, errors) = parse(file, &env.sources.file(file).text, &[]);
    errors.into_iter().for_each(|error| env.report.push(error));
    &env.modules.arena.alloc(syntax).statements
}

/// The class whose scope holds the members that the type itself declares.
pub fn class_with_members(env: &mut Environment, ty: TypeId) -> Option<ClassId> {
    if let Some(class) = env.model.class_of(ty) {
        return Some(class);
    }
    if let Some(&class) = env.library.members.get(&ty) {
        return class;
    }
    let class = declare_built_in_members(env, ty);
    env.library.members.insert(ty, class);
    class
}

fn declare_built_in_members(env: &mut Environment, ty: TypeId) -> Option<ClassId> {
    let (name, parameters) = match env.model.types.kind(ty) {
        TypeKind::Array { element, .. } => ("Array".to_owned(), vec![("T", element)]),
        TypeKind::Set { element } => ("Set".to_owned(), vec![("T", element)]),
        TypeKind::Map { key, value } => ("Map".to_owned(), vec![("K", key), ("V", value)]),
        TypeKind::Range { .. } | TypeKind::Function(_) => return None,
        _ => (env.type_name(ty), Vec::new()),
    };
    let syntax = class_in(parse_group(env, sys::GROUPS.iter().find(|group| group.name == name)?))?;
    // The type parameters get a scope of their own, so that they are not members.
    let scope = env.scopes.open(ScopeId::SYSTEM, ScopeKind::Block, syntax.body.span);
    for (name, argument) in parameters {
        let symbol = env.scopes.symbol(name);
        *env.scopes.binding(scope, symbol) = Binding::of_type(TypeName::Alias(argument), None);
    }
    let class = classes::declare_class(
        env,
        scope,
        ClassSyntax { parameters: &[], base: None, ..ClassSyntax::of(syntax) },
        Some(ty),
    );
    if ty == TypeId::BOOLEAN {
        for (text, value) in [("False", false), ("True", true)] {
            let name = tree::Name { text: text.into(), span: syntax.head.name.span };
            classes::declare_constant(env, class, &name, Constant::Boolean(value));
        }
    }
    Some(class)
}

fn declare_host(env: &mut Environment, functions: &[HostFunction], types: &[String]) {
    let statements = parse_library(env, "host".to_owned(), host_source(functions, types));
    for (position, statement) in statements.iter().skip(types.len()).enumerate() {
        env.library.implementations.insert(statement.span, Implementation::Host(HostId::new(position)));
    }
    let span = statements.first().map(|statement| statement.span).unwrap_or_default();
    let scope = env.scopes.open(ScopeId::SYSTEM, ScopeKind::Module, span);
    for declared in declare_all(env, scope, statements) {
        if let Declared::Class(class) = declared {
            env.model.classes[class].kind = ClassKind::Foreign;
        }
    }
    env.library.host_scope = Some(scope);
    env.modules.outer = scope;
}

fn class_in(statements: &[Statement]) -> Option<&tree::Class> {
    if let StatementKind::Class(class) = &statements.first()?.kind { Some(class) } else { None }
}

/// The name in a declaration, which follows the modifiers.
pub fn declared_name(declaration: &str) -> &str {
    declaration.split(['(', ':']).next().and_then(|head| head.split_whitespace().last()).unwrap_or(declaration)
}

/// A group as the Vidi source that declares it, with each doc line as a comment, where an editor finds it.
fn group_source(group: &Group) -> String {
    let mut members = String::new();
    for member in group.members {
        let _ = write!(members, "// {}\n{}", member.doc, member.declaration);
        let _ = match member.body {
            sys::Body::Field => writeln!(members, ";"),
            sys::Body::Vidi(body) => writeln!(members, " {{\n{body}\n}}"),
            _ => writeln!(members, " {{}}"),
        };
    }
    if group.name.is_empty() {
        members
    } else {
        format!("// {}\n{} {} {{\n{members}}}\n", group.doc, group.name, group.head)
    }
}

/// One statement for each type, and then one for each function. Methods are written as extenders.
fn host_source(functions: &[HostFunction], types: &[String]) -> String {
    let mut source: String = types.iter().map(|name| format!("{name} {{}}\n")).collect();
    for function in functions {
        let owner = function.owner.iter().map(|owner| format!("{owner}.")).collect::<String>();
        let parameters = function.parameters.iter().zip(1..).map(|(ty, position)| format!("Argument{position} : {ty}"));
        let result = function.result.iter().map(|result| format!(" : {result}")).collect::<String>();
        let _ =
            writeln!(source, "{owner}{}({}){result} {{}}", function.name, parameters.collect::<Vec<_>>().join(", "));
    }
    source
}
