//! Reads the file of `--host`, in which [`Engine::host_declarations`](crate::Engine::host_declarations) lists what a
//! host offers to its scripts.

use std::path::Path;

use crate::Error;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::Input;
use crate::front::vidi::syntax::parse;
use crate::front::vidi::syntax::tree::{Head, Routine, Statement, StatementKind};
use crate::front::{HostFunction, on_deep_stack};
use crate::source::{Sources, Span};

#[derive(Default)]
pub struct HostFile {
    pub functions: Vec<HostFunction>,
    pub types: Vec<String>,
}

impl HostFile {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let Input { name, text, .. } = Input::file(path)?;
        let mut sources = Sources::default();
        let file = sources.add(name, text);
        let read = || {
            let (module, errors) = parse(file, &sources.file(file).text, &[]);
            if errors.iter().any(Diagnostic::is_error) { Err(errors) } else { Self::of(&module.statements, &sources) }
        };
        on_deep_stack(read).map_err(Error::no_stack)?.map_err(|errors| Error::compile(errors, sources))
    }

    fn of(statements: &[Statement], sources: &Sources) -> Result<Self, Vec<Diagnostic>> {
        let mut host = Self::default();
        // The types come first, so that a method may stand above its type.
        let mut statements: Vec<_> = statements.iter().collect();
        statements.sort_by_key(|statement| !matches!(statement.kind, StatementKind::Class(_)));
        let mut errors: Vec<_> =
            statements.into_iter().filter_map(|it| host.add(it, sources).err().map(|error| *error)).collect();
        errors.sort_by_key(|error| error.primary.span.start);
        if errors.is_empty() { Ok(host) } else { Err(errors) }
    }

    fn add(&mut self, statement: &Statement, sources: &Sources) -> Result<(), Box<Diagnostic>> {
        let is_new = match &statement.kind {
            StatementKind::Class(class)
                if is_plain(&class.head)
                    && class.head.extends.is_empty()
                    && class.parameters.is_empty()
                    && class.base.is_none()
                    && class.body.statements.is_empty() =>
            {
                add_new(&mut self.types, class.head.name.text.to_string())
            }
            StatementKind::Routine(routine) if is_plain(&routine.head) && routine.body.statements.is_empty() => {
                let function = self.function(routine, sources)?;
                add_new(&mut self.functions, function)
            }
            _ => return Err(refusal(statement.span, "a host declares only empty types and functions without a body")),
        };
        let twice = || Box::new(Diagnostic::new(Code::Duplicate, statement.span, "the host declares this twice"));
        if is_new { Ok(()) } else { Err(twice()) }
    }

    fn function(&self, routine: &Routine, sources: &Sources) -> Result<HostFunction, Box<Diagnostic>> {
        let owner = match &routine.head.extends[..] {
            [] => None,
            [owner] if self.types.iter().any(|it| *it == owner.text) => Some(owner.text.to_string()),
            [owner, ..] => return Err(refusal(owner.span, &format!("this file declares no type {}", owner.text))),
        };
        let mut parameters = Vec::new();
        for group in &routine.signature.parameters {
            if group.is_out || group.is_variadic {
                return Err(refusal(group.ty.span, "a host function cannot have an `out` or a variadic parameter"));
            }
            for _ in &group.names {
                parameters.push(type_at(group.ty.span, sources)?);
            }
        }
        let result = routine.signature.result.as_ref().map(|result| type_at(result.span, sources)).transpose()?;
        Ok(HostFunction { name: routine.head.name.text.to_string(), owner, parameters, result })
    }
}

fn is_plain(head: &Head) -> bool {
    let modifiers = head.modifiers;
    !(modifiers.is_hidden || modifiers.is_shared || modifiers.is_final || modifiers.is_indexed)
}

/// Adds the item unless the list has it, and says whether it did.
fn add_new<T: PartialEq>(list: &mut Vec<T>, item: T) -> bool {
    let is_new = !list.contains(&item);
    list.extend(is_new.then_some(item));
    is_new
}

fn type_at(span: Span, sources: &Sources) -> Result<String, Box<Diagnostic>> {
    let text = sources.text(span);
    let is_type = text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.replace("[]", "").chars().all(|it| it.is_alphanumeric() || it.is_whitespace() || "_(),".contains(it));
    if is_type { Ok(text.to_owned()) } else { Err(refusal(span, "a host function cannot have this type")) }
}

fn refusal(span: Span, message: &str) -> Box<Diagnostic> {
    let help = "`--host` takes the text that the host gets from `Engine::host_declarations`";
    Box::new(Diagnostic::new(Code::BadDeclaration, span, message).help(help))
}
