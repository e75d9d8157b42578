//! Binds one name in one scope, unless another declaration has it.

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::Job;
use crate::front::vidi::check::state::scopes::{Entity, ScopeId, ScopeKind, Symbol, TypeName};
use crate::front::vidi::model::{Home, TypeId, Variable, VariableId, VariableRole};
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

/// Binds a name from text that did not parse, so that its uses are not reported as well.
pub fn declare_unknown(env: &mut Environment, scope: ScopeId, name: &Name) {
    let symbol = env.scopes.symbol(&name.text);
    if env.scopes.binding(scope, symbol).is_empty() {
        silence(env, scope, symbol, name);
    }
}

/// Makes the name stand for an error in expressions, where it is no longer clear what it means.
fn silence(env: &mut Environment, scope: ScopeId, symbol: Symbol, name: &Name) {
    let variable = Variable::new(name.text.clone(), name.span, TypeId::ERROR, Home::Module, VariableRole::Temporary);
    env.scopes.binding(scope, symbol).variable = Some(env.model.variables.push(variable));
}

pub fn bind_type(env: &mut Environment, scope: ScopeId, name: &Name, ty: TypeName, is_hidden: bool) {
    if let Some(symbol) = claim(env, scope, name, is_hidden) {
        env.scopes.binding(scope, symbol).ty = Some(ty);
        env.index.record(name.span, name.span, ty.into());
    }
}

pub fn bind_variable(env: &mut Environment, scope: ScopeId, name: &Name, variable: VariableId, is_hidden: bool) {
    if let Some(symbol) = claim(env, scope, name, is_hidden) {
        env.scopes.binding(scope, symbol).variable = Some(variable);
        env.index.record(name.span, name.span, Entity::Variable(variable));
    }
}

/// Takes a name for a variable or a type, unless another has it.
fn claim(env: &mut Environment, scope: ScopeId, name: &Name, is_hidden: bool) -> Option<Symbol> {
    let symbol = env.scopes.symbol(&name.text);
    let binding = env.scopes.binding(scope, symbol);
    if let Some(earlier) = binding.declared {
        report_duplicate(env, &name.text, name.span, earlier);
        silence(env, scope, symbol, name);
        return None;
    }
    binding.declared = Some(name.span);
    binding.is_hidden = is_hidden;
    if !binding.routines.is_empty() && env.scopes[scope].kind != ScopeKind::System {
        env.declarations.agenda.push(Job::Overloads(scope, symbol));
    }
    Some(symbol)
}

pub fn report_duplicate(env: &mut Environment, name: &str, one: Span, other: Span) {
    let (earlier, later) = (one.min(other), one.max(other));
    env.usage.mark_all_used([earlier, later]);
    let help = match env.sources.text(earlier) == env.sources.text(later) {
        true => "give one of them another name; to change a variable's value, use `:=`",
        false => "names that differ only in case are the same name; give one of them another",
    };
    let diagnostic = Diagnostic::new(Code::Duplicate, later, format!("{name} is declared twice"));
    env.report(diagnostic.label("again here").related(earlier, "first declared here").help(help));
}

/// Notes a declaration that should have a use by the end of the check.
pub fn watch_for_use(env: &mut Environment, scope: ScopeId, name: &Name, noun: &'static str, is_hidden: bool) {
    let code = match env.scopes[scope].kind {
        ScopeKind::Class(_) if is_hidden => Code::UnusedHidden,
        ScopeKind::Module if is_hidden && noun == "class" => Code::Unused,
        ScopeKind::Block => Code::Unused,
        _ => return,
    };
    if !env.library.is_trusted(name.span) {
        env.usage.watch(name.span, noun, code);
    }
}
