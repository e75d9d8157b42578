//! Declares the host's functions as functions of the language's library.

use vidi_runtime::dynamic::Sort;

use super::primitive::Primitive;
use super::scopes::Scopes;
use super::tree::{Definition, Statement, Term};
use crate::front::HostFunction;
use crate::ir::{ClassId, Program, Signature};
use crate::source::Span;

/// The types that can be passed to and from the host, under their names in Vidi.
const TYPES: [(&str, ClassId, Sort); 4] = [
    ("Integer", ClassId::INTEGER, Sort::Integer),
    ("Float", ClassId::FLOAT, Sort::Real),
    ("Boolean", ClassId::BOOLEAN, Sort::Boolean),
    ("Text", ClassId::TEXT, Sort::Text),
];

pub fn sort_of(class: ClassId) -> Sort {
    TYPES.iter().find(|entry| entry.1 == class).map_or(Sort::Any, |entry| entry.2)
}

/// The signature of a host function. None for a method, or for a function that uses a type outside [`TYPES`].
fn signature(function: &HostFunction) -> Option<Signature> {
    let class = |name: &String| TYPES.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
    let parameters = function.parameters.iter().map(class).collect::<Option<_>>()?;
    let result = function.result.as_ref().map_or(Some(None), |name| class(name).map(Some))?;
    function.owner.is_none().then_some(Signature { parameters, result })
}

pub fn declare(functions: &[HostFunction], scopes: &mut Scopes, program: &mut Program, span: Span) {
    for function in functions {
        let signature = signature(function);
        let host = program.hosts.push(signature.clone().unwrap_or_default());
        let Some(signature) = signature else { continue };
        let routine = scopes.add_routine(&function.name, span, true);
        let parameters: Vec<_> = signature.parameters.iter().map(|_| scopes.temporary()).collect();
        let arguments = parameters.iter().map(|&parameter| Term::Variable(parameter).at(span)).collect();
        let data = &mut scopes.script.routines[routine];
        data.body = vec![Statement::Return(Term::Primitive(Primitive::Host(host), arguments).at(span))];
        data.parameters = parameters;
        scopes.add_built_in(&function.name, Definition::Routine(routine));
    }
}
