//! Keeps flow-sensitive typing sound, by revoking the facts that a store may make false.
//!
//! A loop or a nested routine may store before the checker has reached the store, so their syntax is searched for the
//! names that they assign.

use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::OutParameters;
use crate::front::vidi::check::state::scopes::{self, ScopeKind, Symbol};
use crate::front::vidi::model::{Home, Term, TermKind, TypeKind, VariableId};
use crate::front::vidi::syntax::tree::{Block, Expression, ExpressionKind, Name, Statement, StatementKind, SuffixKind};
use crate::front::vidi::syntax::walk::Syntax;

/// A name that some code may assign.
struct Store {
    symbol: Symbol,
    /// Whether the code is in a routine, a class or a lambda, so that it may run during any call.
    is_deferred: bool,
    /// Whether the store is an assignment that runs where it stands.
    is_plain: bool,
}

/// Revokes the facts about an assigned place, and learns which type it now holds if it is a `Type` variable.
pub fn learn_from_store(env: &mut Environment, place: &Term, value: &Term) {
    let (TermKind::Variable(stored) | TermKind::Field(_, stored)) = place.kind else { return };
    let held = env.here.facts.known_type(value).filter(|_| matches!(env.model.types.kind(place.ty), TypeKind::Meta(_)));
    env.here.facts.revoke(|variable, _| variable == stored);
    if let Some(ty) = held.filter(|_| is_assigned_only_in_line(env, stored)) {
        env.here.facts.learn_held_type(stored, ty);
    }
}

/// Whether no routine or class in the variable's scope assigns its name, so that no call can change it.
fn is_assigned_only_in_line(env: &mut Environment, variable: VariableId) -> bool {
    let is_variable = matches!(env.model.variables[variable].home, Home::Local(_) | Home::Module);
    let Some(group) = env.declarations.variables[variable].group.filter(|_| is_variable) else { return false };
    let (scope, symbol) =
        (env.declarations.groups[group].scope, env.scopes.symbol(&env.model.variables[variable].name));
    let statements: Vec<_> = match env.scopes[scope].kind {
        ScopeKind::Module => whole_program(env).collect(),
        _ => env.scopes[scope].statements.iter().map(Syntax::Statement).collect(),
    };
    !stores_in(env, statements.into_iter()).iter().any(|store| store.is_deferred && store.symbol == symbol)
}

/// The statements of every module that has been loaded.
fn whole_program<'a>(env: &Environment<'a>) -> impl Iterator<Item = Syntax<'a>> {
    let modules = env.modules.scopes.iter();
    modules.flat_map(|&scope| env.scopes[scope].statements).map(Syntax::Statement)
}

/// Brings the [`OutParameters`] up to date with the modules that have been loaded.
fn survey_out_parameters(env: &mut Environment) {
    let mut outs = std::mem::take(&mut env.declarations.out_parameters);
    let modules = env.modules.scopes[outs.modules_seen..].iter();
    let statements: Vec<_> = modules.flat_map(|&scope| env.scopes[scope].statements).collect();
    // A generic or an alias comes before the signatures inside it, and is nearly always above those that use it.
    let mut visit = |node: Syntax, _| {
        let (mut groups, mut routine) = (node.signature().map_or(&[][..], |it| &it.parameters), None);
        match node {
            Syntax::Statement(Statement { kind: StatementKind::Operator { .. }, .. }) => outs.has_operators = true,
            Syntax::Statement(Statement { kind: StatementKind::Routine(it), .. }) => routine = Some(&it.head.name),
            Syntax::Statement(Statement { kind: StatementKind::Class(class), .. }) => {
                groups = &class.parameters;
                if class.base.as_ref().is_some_and(|base| scopes::is_written_as_type(&env.scopes, base)) {
                    outs.type_names.insert(env.scopes.symbol(&class.head.name.text));
                }
            }
            _ => {}
        }
        for group in groups {
            let is_type = scopes::is_written_as_type(&env.scopes, &group.ty);
            if is_type && !group.is_out {
                outs.type_names.extend(group.names.iter().map(|name| env.scopes.symbol(&name.text)));
            }
            let is_listed = |name: &Name| outs.type_names.contains(&env.scopes.symbol(&name.text));
            if group.is_out && (is_type || last_name(&group.ty).is_some_and(is_listed)) {
                outs.in_any_call |= routine.is_none();
                outs.routines.extend(routine.map(|name| env.scopes.symbol(&name.text)));
            }
        }
    };
    statements.into_iter().for_each(|statement| Syntax::Statement(statement).walk(false, &mut visit));
    env.declarations.out_parameters = OutParameters { modules_seen: env.modules.scopes.len(), ..outs };
}

/// Revokes, before a loop is checked, the facts that its stores would revoke, since a later iteration runs after those
/// stores.
pub fn forget_what_changes_in(env: &mut Environment, body: &Block, condition: Option<&Expression>) {
    if env.here.facts.is_empty() {
        return;
    }
    let stores = stores_in(env, body.statements.iter().map(Syntax::Statement).chain(condition.map(Syntax::Expression)));
    env.here.facts.revoke(|variable, is_trusted| {
        let symbol = env.scopes.symbol(&env.model.variables[variable].name);
        // A narrowed place is tested again at each read, so a change that is not in plain sight does it no harm.
        stores.iter().any(|store| store.symbol == symbol && (store.is_plain || is_trusted))
    });
}

/// The stores in the code: the last name of each assignment's target, and of each argument that may be for an `out`
/// parameter.
fn stores_in<'s>(env: &mut Environment, code: impl Iterator<Item = Syntax<'s>>) -> Vec<Store> {
    survey_out_parameters(env);
    let mut stores = Vec::new();
    let mut visit = |node: Syntax<'s>, is_deferred: bool| {
        let (targets, is_plain) = match node {
            Syntax::Statement(statement) if let StatementKind::Assignment(assignment) = &statement.kind => {
                (vec![&assignment.target], !is_deferred)
            }
            Syntax::Statement(_) => return,
            Syntax::Expression(expression) => (possible_out_arguments(env, expression), false),
        };
        let symbols = targets.into_iter().filter_map(last_name).map(|name| env.scopes.symbol(&name.text));
        stores.extend(symbols.map(|symbol| Store { symbol, is_deferred, is_plain }));
    };
    code.for_each(|node| node.walk(false, &mut visit));
    stores
}

/// Calls are not resolved yet, so every argument counts if the callee could have an `out` parameter of `Type`.
fn possible_out_arguments<'s>(env: &mut Environment, expression: &'s Expression) -> Vec<&'s Expression> {
    let outs = &env.declarations.out_parameters;
    match &expression.kind {
        ExpressionKind::Postfix(head, suffixes) => {
            let (mut callee, mut found) = (last_name(head), Vec::new());
            for suffix in suffixes {
                let is_listed = |name: &Name| outs.routines.contains(&env.scopes.symbol(&name.text));
                if let SuffixKind::Call(arguments) = &suffix.kind
                    && (outs.in_any_call || callee.is_some_and(is_listed))
                {
                    found.extend(arguments);
                }
                callee = if let SuffixKind::Member(name) = &suffix.kind { Some(name) } else { None };
            }
            found
        }
        ExpressionKind::Chain(first, links) if outs.has_operators && !outs.routines.is_empty() => {
            links.iter().map(|link| &link.operand).chain([&**first]).collect()
        }
        _ => Vec::new(),
    }
}

fn last_name(place: &Expression) -> Option<&Name> {
    match &place.kind {
        ExpressionKind::Name(name) => Some(name),
        ExpressionKind::Group(inner) => last_name(inner),
        ExpressionKind::Postfix(_, suffixes) if let SuffixKind::Member(name) = &suffixes.last()?.kind => Some(name),
        _ => None,
    }
}
