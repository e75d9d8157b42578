//! Declares variables and fields.

use smallvec::SmallVec;

use super::bindings;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::{Group, GroupId, Stage};
use crate::front::vidi::check::state::scopes::{ScopeId, ScopeKind};
use crate::front::vidi::model::{ClassId, Home, TypeId, Variable, VariableId, VariableRole};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{Expression, ExpressionKind};
use crate::front::vidi::syntax::walk::Syntax;
use crate::source::Span;

pub fn declare_variables<'a>(
    env: &mut Environment<'a>,
    scope: ScopeId,
    syntax: &'a tree::Variables,
    span: Span,
) -> GroupId {
    let modifiers = syntax.modifiers;
    let kind = env.scopes[scope].kind;
    let (home, code_scope) = match kind {
        ScopeKind::Class(class) if is_type_level(env, class, syntax) => {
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

/// Whether the type has these fields, and not each instance. That is so for a `final` one with a value, unless the value
/// reads a parameter of the class, or an earlier `final` field that does.
fn is_type_level(env: &mut Environment, class: ClassId, syntax: &tree::Variables) -> bool {
    let Some(value) = syntax.value.as_ref().filter(|_| syntax.modifiers.is_final && !syntax.modifiers.is_shared) else {
        return syntax.modifiers.is_shared;
    };
    let (names, mut reads_instance) = (&mut env.declarations.classes[class].instance_names, false);
    Syntax::Expression(value).walk(false, &mut |node, is_deferred| {
        if let (Syntax::Expression(Expression { kind: ExpressionKind::Name(name), .. }), false) = (node, is_deferred) {
            reads_instance |= names.contains(&env.scopes.symbol(&name.text));
        }
    });
    if reads_instance {
        names.extend(syntax.names.iter().map(|name| env.scopes.symbol(&name.text)));
    }
    !reads_instance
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
