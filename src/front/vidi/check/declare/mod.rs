//! The declaration pass over a block: it binds every name that the block declares, and resolves no type yet.

pub mod bindings;
pub mod classes;
pub mod default_arguments;
pub mod generics;
pub mod library;
pub mod routines;
pub mod variables;

use super::environment::Environment;
use crate::front::vidi::check::state::declarations::{ClassSyntax, Declared, Job, head_of};
use crate::front::vidi::check::state::scopes::{self, Generic, ScopeId, ScopeKind, TypeName};
use crate::front::vidi::syntax::tree::{Statement, StatementKind};

/// Declares the statements in `scope`, and gives what each of them declared.
pub fn declare_all<'a>(env: &mut Environment<'a>, scope: ScopeId, statements: &'a [Statement]) -> Vec<Declared> {
    env.scopes[scope].statements = statements;
    statements.iter().map(|statement| declare_statement(env, scope, statement)).collect()
}

fn declare_statement<'a>(env: &mut Environment<'a>, scope: ScopeId, statement: &'a Statement) -> Declared {
    if let Some(head) = head_of(statement).filter(|head| head.modifiers.is_indexed) {
        variables::report_misplaced_indexed(env, head.name.span);
    }
    use StatementKind::*;
    match &statement.kind {
        Routine(_) | Class(_) | Enumeration(_) => match head_of(statement).filter(|head| !head.extends.is_empty()) {
            None => return declare_member(env, scope, statement),
            // A member of `sys` that is named by a reserved word can only be written after its class and a dot. The
            // host's methods are written so too, but outside any class, and are true extenders.
            Some(_) if env.library.holds(statement.span) && matches!(env.scopes[scope].kind, ScopeKind::Class(_)) => {
                return declare_member(env, scope, statement);
            }
            Some(head) => {
                let symbol = env.scopes.symbol(&head.name.text);
                env.scopes.extended.insert(symbol);
                env.scopes[scope].extenders.entry(symbol).or_default().push(statement);
                env.declarations.agenda.push(Job::Extender(scope, head));
            }
        },
        Variables(syntax) => {
            return Declared::Variables(variables::declare_variables(env, scope, syntax, statement.span));
        }
        With(imports) => env.resolve_imports(scope, imports),
        Finalizer(body) => routines::declare_finalizer(env, scope, body, statement.span),
        // `is` cannot be given another meaning, and a declaration that tries has no effect.
        Operator { symbol, .. } if symbol.text.eq_ignore_ascii_case("is") => {}
        Operator { symbol, routine } => {
            let symbol = scopes::operator_symbol(&mut env.scopes, &symbol.text);
            env.scopes.has_operators = true;
            env.scopes.binding(scope, symbol).operators.push(routine);
            env.declarations.agenda.push(Job::Operator(scope, routine));
        }
        Error { declared } => declared.iter().for_each(|name| bindings::declare_unknown(env, scope, name)),
        Assignment(_) | Expression(_) | Block(_) | If { .. } | While { .. } | Repeat { .. } | For(_) | When(_) => {}
        Try(_) | Return(_) | Break | Continue => {}
    }
    Declared::Nothing
}

/// Declares a routine, a class or an enumeration in `scope`, whatever type its head extends.
pub fn declare_member<'a>(env: &mut Environment<'a>, scope: ScopeId, statement: &'a Statement) -> Declared {
    let (head, name) = match &statement.kind {
        StatementKind::Routine(routine) => {
            routines::declare_routine(env, scope, routine, statement.span);
            return Declared::Nothing;
        }
        StatementKind::Class(class)
            if class.parameters.iter().any(|group| scopes::is_type_parameter(&env.scopes, group)) =>
        {
            let generic = env.declarations.generics.declare(class, scope);
            (&class.head, TypeName::Generic(Generic::Declared(generic)))
        }
        StatementKind::Class(class) => {
            (&class.head, TypeName::Class(classes::declare_class(env, scope, ClassSyntax::of(class), None)))
        }
        StatementKind::Enumeration(syntax) => {
            (&syntax.head, TypeName::Class(classes::declare_enumeration(env, scope, syntax)))
        }
        _ => return Declared::Nothing,
    };
    bindings::bind_type(env, scope, &head.name, name, head.modifiers.is_hidden);
    bindings::watch_for_use(env, scope, &head.name, "class", head.modifiers.is_hidden);
    if let TypeName::Class(class) = name { Declared::Class(class) } else { Declared::Nothing }
}

/// Declares an extender of a generic for one specialisation, without putting its body on the agenda.
pub fn declare_generic_extender<'a>(env: &mut Environment<'a>, extension: ScopeId, statement: &'a Statement) {
    env.declarations.generics.is_declaring_extender = true;
    declare_member(env, extension, statement);
    env.declarations.generics.is_declaring_extender = false;
}
