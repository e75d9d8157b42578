//! Declares variables and fields.

use smallvec::SmallVec;

use super::bindings;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::{Group, GroupId, Stage};
use crate::front::vidi::check::state::scopes::{ScopeId, ScopeKind};
use crate::front::vidi::model::{Home, TypeId, Variable, VariableId, VariableRole};
use crate::front::vidi::syntax::tree;
use crate::source::Span;

pub fn declare_variables<'a>(
    env: &mut Environment<'a>,
    scope: ScopeId,
    syntax: &'a tree::Variables,
    span: Span,
) -> GroupId {
    let modifiers = syntax.modifiers;
    let (home, code_scope) = match env.scopes[scope].kind {
        ScopeKind::Class(class) if modifiers.is_shared || (modifiers.is_final && syntax.value.is_some()) => {
            (Home::Shared(class), env.declarations.classes[class].type_scope)
        }
        ScopeKind::Class(class) => (Home::Field(class), env.declarations.classes[class].instance_scope),
        ScopeKind::Module => (Home::Module, scope),
        _ => (Home::Local(env.scopes[scope].routine), scope),
    };
    let group = env.declarations.groups.next_key();
    let mut variables = SmallVec::new();
    for name in &syntax.names {
        let variable = Variable::new(name.text.clone(), name.span, TypeId::ERROR, home, VariableRole::Declared);
        let variable = env.model.variables.push(Variable {
            is_final: modifiers.is_final,
            is_hidden: modifiers.is_hidden,
            is_given_a_value: syntax.value.is_some(),
            depth: env.scopes[scope].depth,
            ..variable
        });
        env.declarations.variables[variable].group = Some(group);
        bindings::bind_variable(env, scope, name, variable, modifiers.is_hidden);
        bindings::watch_for_use(env, scope, name, "variable", modifiers.is_hidden);
        if let Home::Field(class) = home {
            env.model.classes[class].fields.push(variable);
        }
        if modifiers.is_indexed {
            declare_indexed(env, variable);
        }
        variables.push(variable);
    }
    let stage = Stage::Declared;
    env.declarations.groups.push(Group {
        syntax,
        span,
        scope: code_scope,
        variables,
        stage,
        blueprint: None,
        value: None,
    })
}

fn declare_indexed(env: &mut Environment, variable: VariableId) {
    let Variable { home, span, .. } = env.model.variables[variable];
    let Home::Field(class) = home else { return report_misplaced_indexed(env, span) };
    if let Some(earlier) = env.declarations.classes[class].indexed.replace(variable) {
        let diagnostic = Diagnostic::new(Code::Duplicate, span, "a class can only have one `indexed` field");
        env.report(diagnostic.related(env.model.variables[earlier].span, "the first is here"));
    }
}

pub fn report_misplaced_indexed(env: &mut Environment, name: Span) {
    env.report(Diagnostic::new(Code::BadDeclaration, name, "only a field of an instance can be `indexed`"));
}
