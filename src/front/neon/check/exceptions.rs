//! Declaring, raising and trapping exceptions.
//!
//! In the full language an exception's `info` is an `Object`, which can hold anything. Here it is a string, so a use
//! that needs more than a string is refused as unsupported.

use rustc_hash::FxHashSet;

use super::scope::Symbol;
use super::{Checked, Checker};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::neon::syntax::tree::{self, Name};
use crate::front::neon::typed::{Expression, LinkKind, Selector, Statement, Trap, VariableId, VariableKind};
use crate::front::neon::types::{RecordId, TypeId};
use crate::ir::{Class, ClassId};
use crate::source::Span;

/// What the program does with the `info` of its exceptions.
#[derive(Default)]
pub struct InfoUses {
    /// The variables whose type is inferred from an `info`.
    pub variables: FxHashSet<VariableId>,
    /// The first place at which an `info` is given a subscript.
    pub subscript: Option<Span>,
    raises_container: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn raise(
        &mut self,
        path: &[Name],
        info: Option<&tree::Expression<'a>>,
        span: Span,
    ) -> Checked<Statement> {
        let class = self.resolve_exception(path)?;
        let info = info.map_or(Ok(Expression::text(span, "")), |info| self.value(info))?;
        self.info.raises_container |= self.module.types.is_container(info.ty());
        Ok(Statement::Raise(class, self.show(info)?, span))
    }

    pub(super) fn is_info(&self, value: &Expression) -> bool {
        match value.links.last() {
            Some(link) => matches!(link.kind, LinkKind::Select(Selector::Field(RecordId::TRAPPED, 0))),
            None => value.as_variable().is_some_and(|variable| self.info.variables.contains(&variable)),
        }
    }

    pub(super) fn refuse_info<T>(&mut self, span: Span) -> Checked<T> {
        self.unsupported(span, "an exception's `info` as anything but a String")
    }

    /// Refuses a subscript on an `info` if the program raises containers. The subscript would be meant for an array's
    /// element, but would get a character of the array's string.
    pub(super) fn check_info_subscripts(&mut self) -> Checked<()> {
        self.info.subscript.filter(|_| self.info.raises_container).map_or(Ok(()), |span| self.refuse_info(span))
    }

    pub(super) fn try_statement(&mut self, body: &tree::Block<'a>, traps: &[tree::Trap<'a>]) -> Checked<Statement> {
        let body = self.block(body);
        let traps = traps.iter().map(|trap| {
            self.in_scope(|checker| {
                let exceptions: Checked<_> =
                    trap.exceptions.iter().map(|path| checker.resolve_exception(path)).collect();
                let variable =
                    trap.name.map(|name| checker.declare_variable(name, Ok(TypeId::TRAPPED), VariableKind::View));
                let body = checker.block(&trap.body);
                Ok(Trap { exceptions: exceptions?, variable: variable.transpose()?, body })
            })
        });
        let traps: Vec<_> = traps.collect();
        Ok(Statement::Try(body, traps.into_iter().collect::<Checked<_>>()?))
    }

    /// Declares an exception. `A.B` derives from `A`, and is in scope under its whole name.
    pub(super) fn declare_exception(&mut self, path: &[Name]) -> Checked<()> {
        let parent = match path.split_last() {
            Some((_, parent)) if !parent.is_empty() => self.resolve_exception(parent)?,
            _ => ClassId::EXCEPTION,
        };
        let (text, span) = join(path);
        let shape = self.module.classes[parent].shape.clone();
        let class = self.module.classes.push(Class::new(&text, Some(parent), shape));
        self.declare(Name { text: &text, span }, Symbol::Exception(class));
        Ok(())
    }

    pub(super) fn resolve_exception(&mut self, path: &[Name]) -> Checked<ClassId> {
        let (text, span) = join(path);
        match self.look_up(Name { text: &text, span }, Code::UnknownName)? {
            Symbol::Exception(class) => Ok(class),
            _ => {
                let error = Diagnostic::new(Code::TypeMismatch, span, format!("`{text}` is not an exception"));
                self.report(error.help("declare one with `EXCEPTION`"))
            }
        }
    }
}

fn join(path: &[Name]) -> (String, Span) {
    let words: Vec<_> = path.iter().map(|name| name.text).collect();
    (words.join("."), path.iter().fold(path[0].span, |span, name| span.to(name.span)))
}
