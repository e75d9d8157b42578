//! Finds the instance that a name implies: `Self`, or the instance of a class that the code is nested in.

use super::lookup;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::scopes::{ScopeId, ScopeKind};
use crate::front::vidi::model::{ClassId, InstanceUse, RoutineId, Term, TermKind, TypeId};
use crate::source::Span;

/// What an implied instance is wanted for.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// The instance is wanted for a field, or as the value of `Self`, so a stand-in will not do.
    State,
    /// The instance is the receiver of this method. The flag says that the call is virtual.
    Call(RoutineId, bool),
    /// The instance becomes the outer instance of a new instance of this nested class.
    Context(ClassId),
}

pub fn self_value(env: &mut Environment, span: Span) -> Term {
    let Some(scope) = lookup::enclosing_type_scope(env) else {
        let diagnostic =
            Diagnostic::new(Code::UnknownName, span, "Self only has a value inside a class or an extender");
        return env.fail(diagnostic);
    };
    implied_instance(env, scope, Purpose::State, span).unwrap_or_else(|| {
        env.fail(Diagnostic::new(Code::NeedsInstance, span, "there is no instance for Self in a type-level value"))
    })
}

/// The enclosing instance of `ty`, if the current code has one, to be the outer instance of a new `nested`.
pub fn instance_around(env: &mut Environment, ty: TypeId, nested: ClassId, span: Span) -> Option<Term> {
    let scopes: Vec<_> = env.scopes.outward(env.here.scope).collect();
    let scope = scopes
        .into_iter()
        .find(|&scope| lookup::self_type(env, scope).is_some_and(|own| env.model.derives_from(own, ty)))?;
    implied_instance(env, scope, Purpose::Context(nested), span)
}

/// The instance of the enclosing class scope `through`: the nearest receiver, followed outward through nested classes.
/// The use is recorded in the method that has that receiver.
pub fn implied_instance(env: &mut Environment, through: ScopeId, purpose: Purpose, span: Span) -> Option<Term> {
    let mut method = None;
    let mut nested = Vec::new();
    for scope in env.scopes.outward(env.here.scope).take_while(|&scope| scope != through) {
        let routine = env.scopes[scope].routine;
        match env.scopes[scope].kind {
            ScopeKind::Routine if env.model.routines[routine].receiver.is_some() => {
                method = Some(routine);
                nested.clear();
            }
            ScopeKind::Class(class) => nested.push(class),
            ScopeKind::Extension(_) => method = None,
            _ => {}
        }
    }
    let method = method?;
    let mut instance = env.capture(env.model.routines[method].receiver?, span);
    let mut outer = None;
    for class in nested {
        env.model.object_class(env.model.classes[class].ty)?;
        let enclosing = env.model.object_class(env.model.classes[env.model.classes[class].enclosing?].ty)?;
        env.model.classes[class].uses_outer = true;
        instance = Term::new(TermKind::Outer(Box::new(instance), class), env.model.classes[enclosing].ty, span);
        outer = Some(enclosing);
    }
    let (call, makes) = match purpose {
        Purpose::Context(class) => (None, Some(class)),
        Purpose::State => (None, None),
        Purpose::Call(callee, is_virtual) => (Some((callee, is_virtual)), None),
    };
    env.model.routines[method].instance_uses.push(InstanceUse { span, outer, call, makes });
    Some(instance)
}
