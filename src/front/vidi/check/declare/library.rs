//! Declares `sys` and the host's functions, in scopes around the program.
//!
//! Both are Vidi source, so they go through the same checker as a program. A file of `sys` is parsed only when a
//! program first uses its class, and a body is checked only when something calls it. The members of a built-in type
//! are declared again for each such type, so `Integer[]` and `Text[]` each get their own `Sort`.

use cranelift_entity::EntityRef;
use vidi_runtime::class::Classes;
use vidi_runtime::sys::{self, SysFile};

use super::{classes, declare_all, declare_member};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::{ClassSyntax, Declared};
use crate::front::vidi::check::state::scopes::{Binding, Generic, ScopeId, ScopeKind, Symbol, TypeName};
use crate::front::vidi::library::{self, Marked};
use crate::front::vidi::model::{BUILT_IN_RANGES, ClassId, ClassKind, Constant, Implementation, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::Statement;
use crate::front::vidi::syntax::{parse, tree};
use crate::front::{HostFunction, Request, host_source};
use crate::ir::HostId;

/// Binds the built-in types, and notes which file declares each other name of `sys`.
pub fn declare_system(env: &mut Environment, request: Request<'_>) {
    let module = classes::declare_namespace(env, "sys".into(), ScopeId::SYSTEM);
    env.library.module = Some(module);
    for (name, meaning) in built_in_names(env).into_iter().chain([("sys", TypeName::Class(module))]) {
        let symbol = env.scopes.symbol(name);
        *env.scopes.binding(ScopeId::SYSTEM, symbol) = Binding::of_type(meaning, None);
    }
    for (name, file) in library::top_level_names() {
        let symbol = env.scopes.symbol(name);
        if !env.scopes[ScopeId::SYSTEM].bindings.contains_key(&symbol) {
            env.library.unloaded.insert(symbol, file);
        }
    }
    if !(request.host_functions.is_empty() && request.host_types.is_empty()) {
        declare_host(env, request.host_functions, request.host_types);
    }
}

/// The names of the types that the compiler itself defines.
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

/// Declares what the file of `sys` with this top-level name holds, unless that has been done.
pub fn load_from_library(env: &mut Environment, symbol: Symbol) {
    let Some(&file) = env.library.unloaded.get(&symbol) else { return };
    env.library.unloaded.retain(|_, other| !std::ptr::eq(*other, file));
    for statement in parse_sys_file(env, file) {
        if let Declared::Class(class) = declare_member(env, ScopeId::SYSTEM, statement) {
            let class = &mut env.model.classes[class];
            class.built_in = Classes::default().iter().find(|known| known.1.name == file.name).map(|known| known.0);
            class.intrinsic = env.library.intrinsic(statement.span);
        }
    }
}

/// Parses a file of `sys` unless that has been done, and notes its markers.
pub fn parse_sys_file<'a>(env: &mut Environment<'a>, file: &'static SysFile) -> &'a [Statement] {
    if let Some(statements) = env.library.parsed.get(file.name) {
        return statements;
    }
    let stripped = library::strip(file.text);
    let statements = parse_library(env, library::source_name(file), stripped.text);
    for (span, marked) in library::resolve_markers(file, &stripped.markers, statements) {
        let is_repeated = match marked {
            Marked::Implementation(body) => env.library.implementations.insert(span, body).is_some(),
            Marked::Intrinsic(intrinsic) => env.library.intrinsics.insert(span, intrinsic).is_some(),
            Marked::Additions => env.library.additions.insert(span.file, span.start).is_some(),
        };
        assert!(!is_repeated, "`{}` has two markers of one kind", env.sources.text(span));
    }
    env.library.parsed.insert(file.name, statements);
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
    let (name, arguments) = match env.model.types.kind(ty) {
        TypeKind::Array { element, .. } => ("Array".to_owned(), vec![element]),
        TypeKind::Set { element } => ("Set".to_owned(), vec![element]),
        TypeKind::Map { key, value } => ("Map".to_owned(), vec![key, value]),
        TypeKind::Range { .. } | TypeKind::Function(_) => return None,
        _ => (env.type_name(ty), Vec::new()),
    };
    let syntax = library::class_in(parse_sys_file(env, sys::CLASSES.iter().find(|file| file.name == name)?))?;
    // The base that the file names is not read: `Model::parent` knows the parent of each built-in type.
    // The type parameters get a scope of their own, so that they are not members.
    let scope = env.scopes.open(ScopeId::SYSTEM, ScopeKind::Block, syntax.body.span);
    // `Array.Sum` has a type that Vidi cannot spell, since a sum of bytes is no byte.
    let widened =
        env.model.array(ty).map(|(it, _)| ("Widened", if env.model.is_integer(it) { TypeId::INTEGER } else { it }));
    let names = syntax.parameters.iter().flat_map(|group| &group.names).map(|name| name.text.as_str());
    for (name, argument) in names.zip(arguments).chain(widened) {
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
        if functions.get(position).is_some_and(|function| function.names_a_script_class(types)) {
            env.library.late_hosts.insert(HostId::new(position));
        }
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
