//! Declares classes and enumerations.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{bindings, declare_all, routines};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::declarations::{ClassSource, ClassSyntax, Job, each_parameter, head_of};
use crate::front::vidi::check::state::scopes::{self, ScopeId, ScopeKind, Symbol};
use crate::front::vidi::model::{
    Class, ClassId, ClassKind, Constant, Home, RoutineKind, TypeId, TypeKind, Variable, VariableRole,
};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{Name, StatementKind};
use crate::source::Span;

fn new_class(env: &mut Environment, name: SmolStr, span: Span, scope: ScopeId) -> ClassId {
    let class = env.model.classes.next_key();
    let ty = env.model.types.intern(TypeKind::Class(class));
    env.declarations.classes.push(ClassSource {
        syntax: None,
        scope,
        instance_scope: scope,
        type_scope: scope,
        generic: None,
        indexed: None,
        is_recursive: None,
        is_acyclic: false,
        is_resolved: false,
        early_uses: None,
        declared: Vec::new(),
        base: None,
        instance_names: Default::default(),
        default_record: None,
        is_finite_record: false,
    });
    env.model.classes.push(Class::new(name, span, ty, ClassKind::Object))
}

/// Declares a module as a class, so that it can qualify names and be a base.
pub fn declare_namespace(env: &mut Environment, name: SmolStr, scope: ScopeId) -> ClassId {
    new_class(env, name, Span { end: 0, ..env.scopes[scope].span }, scope)
}

pub fn declare_enumeration(env: &mut Environment, outer: ScopeId, syntax: &tree::Enumeration) -> ClassId {
    let name = &syntax.head.name;
    let scope = env.scopes.open(outer, ScopeKind::Block, name.span);
    let class = new_class(env, name.text.clone(), name.span, scope);
    env.model.classes[class].kind = ClassKind::Enumeration(syntax.items.iter().map(|item| item.text.clone()).collect());
    env.model.classes[class].base = Some(TypeId::DATA);
    for (item, position) in syntax.items.iter().zip(0..) {
        declare_constant(env, class, item, Constant::Integer(position));
    }
    class
}

/// Declares a type-level constant of the class's own type, such as an item of an enumeration.
pub fn declare_constant(env: &mut Environment, class: ClassId, name: &Name, value: Constant) {
    let ty = env.model.classes[class].ty;
    let variable = Variable::new(name.text.clone(), name.span, ty, Home::Shared(class), VariableRole::Declared);
    let variable = env.model.variables.push(Variable { is_final: true, initial: Some(value), ..variable });
    bindings::bind_variable(env, env.declarations.classes[class].scope, name, variable, false);
}

/// Declares a class and its members, and puts its body on the agenda. If `built_in` is given, the class is no new type,
/// and only holds the members of that one.
pub fn declare_class<'a>(
    env: &mut Environment<'a>,
    outer: ScopeId,
    syntax: ClassSyntax<'a>,
    built_in: Option<TypeId>,
) -> ClassId {
    let (name, span) =
        syntax.name.map_or((SmolStr::default(), syntax.body.span), |name| (name.text.clone(), name.span));
    let scope = env.scopes.open(outer, ScopeKind::Class(env.model.classes.next_key()), span.to(syntax.body.span));
    let class = new_class(env, name.clone(), span, scope);
    let initialiser = routines::new_routine(env, name.clone(), span, RoutineKind::Initialiser(class));
    let type_initialiser = routines::new_routine(env, name, span, RoutineKind::TypeInitialiser(class));
    let source = &mut env.declarations.classes[class];
    source.syntax = Some(syntax);
    source.instance_scope = env.scopes.open_for(initialiser, scope, ScopeKind::Routine, syntax.body.span);
    source.type_scope = env.scopes.open_for(type_initialiser, scope, ScopeKind::Routine, syntax.body.span);

    let is_in_place = match env.scopes[outer].kind {
        ScopeKind::Class(enclosing) => !env.model.classes[enclosing].initialises_lazily,
        kind => kind == ScopeKind::Module,
    };
    let enclosing = enclosing_class(env, outer);
    let data = &mut env.model.classes[class];
    data.enclosing = enclosing;
    data.declared_in = env.scopes.outward(outer).map(|scope| env.scopes[scope].routine).collect();
    data.declared_in.dedup();
    data.initialises_lazily = !is_in_place || syntax.name.is_none();
    (data.initialiser, data.type_initialiser) = (Some(initialiser), Some(type_initialiser));
    if let Some(ty) = built_in {
        (data.ty, data.kind) = (ty, ClassKind::Members);
    }
    env.declarations.agenda.push(Job::Class(class));
    env.declarations.classes[class].instance_names = visible_parameters(env, syntax);
    env.declarations.classes[class].declared = declare_all(env, scope, &syntax.body.statements);
    class
}

/// The class that a declaration in `scope` is nested in. A specialisation's own scope does not count.
fn enclosing_class(env: &Environment, scope: ScopeId) -> Option<ClassId> {
    let mut kinds = env.scopes.outward(scope).map(|scope| env.scopes[scope].kind);
    match kinds.find(|&kind| kind != ScopeKind::Block)? {
        ScopeKind::Class(class) => Some(class),
        ScopeKind::Extension(ty) => env.model.class_of(ty),
        _ => None,
    }
}

/// The names of the class's value parameters, apart from those that a type-level value would take for a member.
fn visible_parameters(env: &mut Environment, syntax: ClassSyntax) -> FxHashSet<Symbol> {
    let mut names = FxHashSet::default();
    for (name, group) in each_parameter(syntax.parameters) {
        if !scopes::is_type_parameter(&env.scopes, group) {
            names.insert(env.scopes.symbol(&name.text));
        }
    }
    for statement in syntax.body.statements.iter().filter(|_| !syntax.parameters.is_empty()) {
        let members = match &statement.kind {
            StatementKind::Variables(group) if group.modifiers.is_shared || group.modifiers.is_final => {
                &group.names[..]
            }
            _ => head_of(statement).map_or(&[][..], |head| std::slice::from_ref(&head.name)),
        };
        members.iter().for_each(|name| _ = names.remove(&env.scopes.symbol(&name.text)));
    }
    names
}
