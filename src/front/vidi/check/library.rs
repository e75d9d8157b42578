//! Brings in `sys` and the host's functions.
//!
//! Both are declared in Vidi's own syntax, so they go through the same checker as a program. A group of `sys` is
//! parsed only when a program first uses it, and a body is checked only when something calls it.

use std::fmt::Write;

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use vidi_runtime::class::Classes;
use vidi_runtime::sys::{self, Group};

use super::Checker;
use super::classes::ClassSyntax;
use super::declare::Declared;
use super::generics::Generic;
use super::scopes::{Binding, ScopeId, ScopeKind, Symbol, TypeName};
use crate::front::vidi::model::{BUILT_IN_RANGES, ClassId, ClassKind, Constant, Implementation, TypeId, TypeKind};
use crate::front::vidi::syntax::parse;
use crate::front::vidi::syntax::tree::{self, Statement, StatementKind};
use crate::front::{HostFunction, Request};
use crate::ir::HostId;
use crate::source::{FileId, Span};

#[derive(Clone, Default)]
pub struct Library<'a> {
    /// `sys` as a qualifier.
    pub module: Option<ClassId>,
    /// Between `sys` and every module, if the host declares anything.
    pub host_scope: Option<ScopeId>,
    /// The groups that declare each name and have not been needed yet.
    unloaded: FxHashMap<Symbol, &'static Group>,
    parsed: FxHashMap<&'static str, &'a [Statement]>,
    files: FxHashSet<FileId>,
    /// The bodies that are not Vidi, by the span of their declaration.
    pub implementations: FxHashMap<Span, Implementation>,
    /// The class that holds the members of each built-in type.
    members: FxHashMap<TypeId, Option<ClassId>>,
}

impl Library<'_> {
    pub fn holds(&self, span: Span) -> bool {
        self.files.contains(&span.file)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare_system(&mut self, request: Request<'_>) {
        let module = self.declare_namespace("sys".into(), ScopeId::SYSTEM);
        self.library.module = Some(module);
        for (name, meaning) in self.built_in_names().into_iter().chain([("sys", TypeName::Class(module))]) {
            let symbol = self.scopes.symbol(name);
            *self.scopes.binding(ScopeId::SYSTEM, symbol) = Binding::of_type(meaning, None);
        }
        for &group in sys::GROUPS {
            let members = group.members.iter().filter(|_| group.name.is_empty());
            for name in members.map(|member| declared_name(member.declaration)).chain([group.name]) {
                let symbol = self.scopes.symbol(name);
                if !name.is_empty() && !self.scopes[ScopeId::SYSTEM].bindings.contains_key(&symbol) {
                    self.library.unloaded.insert(symbol, group);
                }
            }
        }
        if !(request.host_functions.is_empty() && request.host_types.is_empty()) {
            self.declare_host(request.host_functions, request.host_types);
        }
    }

    fn built_in_names(&mut self) -> Vec<(&'static str, TypeName)> {
        let types = &mut self.model.types;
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
    pub(super) fn unloaded_names(&self) -> impl Iterator<Item = &'static Group> {
        self.library.unloaded.values().copied()
    }

    pub(super) fn load_from_library(&mut self, symbol: Symbol) {
        let Some(group) = self.library.unloaded.remove(&symbol) else { return };
        if self.library.parsed.contains_key(group.name) {
            return;
        }
        for statement in self.parse_group(group) {
            if let Declared::Class(class) = self.declare_member(ScopeId::SYSTEM, statement) {
                let known = Classes::default().iter().find(|known| known.1.name == group.name).map(|known| known.0);
                self.model.classes[class].built_in = known;
            }
        }
    }

    /// A class of `sys` that the language itself needs, whatever the program has named so.
    pub(super) fn library_class(&mut self, name: &str) -> TypeId {
        let symbol = self.scopes.symbol(name);
        self.load_from_library(symbol);
        let name = self.scopes.binding(ScopeId::SYSTEM, symbol).ty;
        name.and_then(|name| self.meaning_of(name, Span::default()).into_type()).unwrap_or(TypeId::ERROR)
    }

    fn parse_group(&mut self, group: &'static Group) -> &'a [Statement] {
        if let Some(statements) = self.library.parsed.get(group.name) {
            return statements;
        }
        let name = format!("sys/{}.vidi", if group.name.is_empty() { "sys" } else { group.name });
        let statements = self.parse_library(name, group_source(group));
        let declarations = class_in(statements).map_or(statements, |class| &class.body.statements);
        for (statement, member) in declarations.iter().zip(group.members) {
            let implementation = match member.body {
                sys::Body::Field | sys::Body::Vidi(_) => continue,
                sys::Body::Native(native) => Implementation::Native { native, takes_result_class: false },
                sys::Body::Creates(native) => Implementation::Native { native, takes_result_class: true },
                sys::Body::Primitive(primitive) => Implementation::Primitive(primitive),
            };
            self.library.implementations.insert(statement.span, implementation);
        }
        self.library.parsed.insert(group.name, statements);
        statements
    }

    fn parse_library(&mut self, name: String, text: String) -> &'a [Statement] {
        let file = self.sources.add(name, text);
        self.library.files.insert(file);
        let (syntax, errors) = parse(file, &self.sources.file(file).text, &[]);
        errors.into_iter().for_each(|error| self.report.push(error));
        &self.modules.arena.alloc(syntax).statements
    }

    /// The class whose scope holds the members that the type itself declares.
    pub(super) fn class_with_members(&mut self, ty: TypeId) -> Option<ClassId> {
        if let Some(class) = self.model.class_of(ty) {
            return Some(class);
        }
        if let Some(&class) = self.library.members.get(&ty) {
            return class;
        }
        let class = self.declare_built_in_members(ty);
        self.library.members.insert(ty, class);
        class
    }

    fn declare_built_in_members(&mut self, ty: TypeId) -> Option<ClassId> {
        let (name, parameters) = match self.model.types.kind(ty) {
            TypeKind::Array { element, .. } => ("Array".to_owned(), vec![("T", element)]),
            TypeKind::Set { element } => ("Set".to_owned(), vec![("T", element)]),
            TypeKind::Map { key, value } => ("Map".to_owned(), vec![("K", key), ("V", value)]),
            TypeKind::Range { .. } | TypeKind::Function(_) => return None,
            _ => (self.type_name(ty), Vec::new()),
        };
        let syntax = class_in(self.parse_group(sys::GROUPS.iter().find(|group| group.name == name)?))?;
        // The type parameters get a scope of their own, so that they are not members.
        let scope = self.scopes.open(ScopeId::SYSTEM, ScopeKind::Block, syntax.body.span);
        for (name, argument) in parameters {
            let symbol = self.scopes.symbol(name);
            *self.scopes.binding(scope, symbol) = Binding::of_type(TypeName::Alias(argument), None);
        }
        let class =
            self.declare_class(scope, ClassSyntax { parameters: &[], base: None, ..ClassSyntax::of(syntax) }, Some(ty));
        if ty == TypeId::BOOLEAN {
            for (text, value) in [("False", false), ("True", true)] {
                let name = tree::Name { text: text.into(), span: syntax.head.name.span };
                self.declare_constant(class, &name, Constant::Boolean(value));
            }
        }
        Some(class)
    }

    fn declare_host(&mut self, functions: &[HostFunction], types: &[String]) {
        let statements = self.parse_library("host".to_owned(), host_source(functions, types));
        for (position, statement) in statements.iter().skip(types.len()).enumerate() {
            self.library.implementations.insert(statement.span, Implementation::Host(HostId::new(position)));
        }
        let span = statements.first().map(|statement| statement.span).unwrap_or_default();
        let scope = self.scopes.open(ScopeId::SYSTEM, ScopeKind::Module, span);
        for declared in self.declare_all(scope, statements) {
            if let Declared::Class(class) = declared {
                self.model.classes[class].kind = ClassKind::Foreign;
            }
        }
        self.library.host_scope = Some(scope);
        self.modules.outer = scope;
    }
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
