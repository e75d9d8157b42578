//! The five loops, and the `EXIT` and `NEXT` that leave them.

use vidi_runtime::neon;

use super::{Checked, Checker, flow};
use crate::diagnostic::Code;
use crate::front::neon::syntax::tree::{self, Name};
use crate::front::neon::typed::{Expression, LinkKind, Loop, LoopHead, Statement, VariableKind};
use crate::front::neon::types::{Type, TypeId};
use crate::source::Span;

pub struct OpenLoop<'a> {
    keyword: &'a str,
    label: Option<&'a str>,
    is_exited: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn any_loop(&mut self, written: &tree::Loop<'a>, span: Span) -> Checked<Statement> {
        let head = match &written.head {
            tree::LoopHead::Endless | tree::LoopHead::Until(_) => Ok(LoopHead::Endless),
            tree::LoopHead::While(condition) => {
                self.condition(condition).map(|test| LoopHead::While(self.folded(test)))
            }
            tree::LoopHead::For(name, range) => {
                let range = self.range(range);
                let counter = self.declare_variable(*name, Ok(TypeId::NUMBER), VariableKind::View)?;
                range.map(|range| LoopHead::For(counter, Box::new(range)))
            }
            tree::LoopHead::Foreach { element, source, counter } => self.foreach(*element, source, *counter),
        };
        let label = written.label.map(|label| label.text);
        self.context.loops.push(OpenLoop { keyword: written.keyword, label, is_exited: false });
        // UNTIL sees the variables of the body, so they go in the loop's own scope.
        let mut body = match written.head {
            tree::LoopHead::Until(_) => self.statements(&written.body),
            _ => self.block(&written.body),
        };
        let mut is_exited = self.context.loops.pop().is_some_and(|open| open.is_exited);
        // The test is the body's last statement, so `NEXT` skips it along with the declarations that it may read.
        if let tree::LoopHead::Until(condition) = &written.head {
            let test = self.expect(condition, TypeId::BOOLEAN).map(|test| self.folded(test))?;
            is_exited |= test.as_boolean() != Some(false) && flow::can_complete(&body);
            body.push(Statement::If(vec![(test, vec![Statement::Exit(self.context.loops.len())])], Vec::new()));
        }
        Ok(Statement::Loop(Box::new(Loop { span, head: head?, body, is_exited })))
    }

    /// The first value, the last and the step.
    pub(super) fn range(&mut self, range: &tree::Range<'a>) -> Checked<[Expression; 3]> {
        let first = self.expect(&range.first, TypeId::NUMBER)?;
        let last = self.expect(&range.last, TypeId::NUMBER)?;
        let step = match &range.step {
            Some(step) => self.expect(step, TypeId::NUMBER)?,
            None => Expression::integer(last.span, 1),
        };
        match step.as_number() {
            Some(number) if number.is_zero() => self.fail(Code::OutOfRange, step.span, "a STEP cannot be zero"),
            Some(_) => Ok([first, last, step]),
            None => {
                let span = step.span;
                Ok([first, last, step.then(span, TypeId::NUMBER, LinkKind::Native(&neon::number::STEP, Vec::new()))])
            }
        }
    }

    fn foreach(&mut self, element: Name, source: &tree::Expression<'a>, counter: Option<Name>) -> Checked<LoopHead> {
        let span = source.span;
        let array = self.value(source).and_then(|source| {
            let native = match self.module.types[source.ty()] {
                Type::Array(element) => return Ok((source, element.decided())),
                Type::String => &neon::string::CHARACTERS,
                Type::Dictionary(_) => &neon::dictionary::KEYS,
                _ => return self.mismatch(&source, "an array, a string or a dictionary"),
            };
            Ok((source.then(span, TypeId::STRINGS, LinkKind::Native(native, Vec::new())), TypeId::STRING))
        });
        let ty = array.as_ref().map(|(_, ty)| *ty).map_err(|&reported| reported);
        let element = self.declare_variable(element, ty, VariableKind::View);
        let counter = counter.map(|name| self.declare_variable(name, Ok(TypeId::NUMBER), VariableKind::View));
        Ok(LoopHead::Foreach { element: element?, array: array?.0, counter: counter.transpose()? })
    }

    pub(super) fn exit(&mut self, target: Name) -> Checked<Statement> {
        let depth = self.find_loop(target)?;
        self.context.loops[depth].is_exited = true;
        Ok(Statement::Exit(depth))
    }

    pub(super) fn find_loop(&mut self, target: Name) -> Checked<usize> {
        match self.context.loops.iter().rposition(|open| open.keyword == target.text || open.label == Some(target.text))
        {
            Some(depth) => Ok(depth),
            None => {
                self.fail(Code::MisplacedJump, target.span, format!("there is no `{}` loop around this", target.text))
            }
        }
    }
}
