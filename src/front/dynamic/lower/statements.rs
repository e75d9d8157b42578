//! Lowers statements.

use super::Body;
use super::flow::Label;
use super::operands::Operand;
use crate::front::dynamic::facts::Kind;
use crate::front::dynamic::layout::Meaning;
use crate::front::dynamic::tree::{Expression, Statement, Term, Variable};

pub struct LoopExits {
    step: Label,
    end: Label,
}

impl Body<'_, '_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> Option<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Option<()> {
        match statement {
            Statement::Evaluate(expression) => _ = self.expression(expression)?,
            Statement::Declare(variable, value) => self.declaration(*variable, value)?,
            Statement::SetMember { object, name, value, span } => {
                let (object, value) = (self.expression(object)?, self.expression(value)?);
                self.builder.span = *span;
                self.set_member(object, name, value)?;
            }
            Statement::SetItem { object, index, value, span } => {
                let (object, index) = (self.expression(object)?, self.expression(index)?);
                let value = self.expression(value)?;
                self.builder.span = *span;
                self.set_item(object, index, value)?;
            }
            Statement::If(arms, otherwise) => self.branches(arms, otherwise)?,
            Statement::Loop { body, step } => self.repeat(body, step)?,
            Statement::Break | Statement::Continue => {
                let mut exits = self.loops.pop().or_else(|| self.stop())?;
                self.jump(if matches!(statement, Statement::Break) { &mut exits.end } else { &mut exits.step });
                self.loops.push(exits);
                return None;
            }
            Statement::Return(value) => {
                let value = self.expression(value)?;
                self.give(value);
                return None;
            }
            Statement::Try { body, caught, handler } => self.attempt(body, *caught, handler)?,
            Statement::Bind(routine) => self.bind(*routine),
        }
        Some(())
    }

    fn declaration(&mut self, variable: Variable, value: &Expression) -> Option<()> {
        if let Term::Closure(routine) = value.term {
            // The variable comes first, since a function that calls itself captures it.
            self.builder.span = value.span;
            let class = self.unit.class(Meaning::Closure(routine));
            self.allocate(variable, Kind::Object(class));
            let closure = self.new_closure(routine);
            self.store(variable, closure);
        } else {
            let value = self.expression(value)?;
            self.declare(variable, value);
        }
        Some(())
    }

    fn branches(&mut self, arms: &[(Expression, Vec<Statement>)], otherwise: &[Statement]) -> Option<()> {
        let mut end = self.label();
        let none_held = arms.iter().try_for_each(|(condition, body)| {
            let (mut yes, mut no) = (self.label(), self.label());
            self.test(condition, &mut yes, &mut no);
            self.enter(yes).and_then(|()| self.statements(body));
            self.jump(&mut end);
            self.enter(no)
        });
        none_held.and_then(|()| self.statements(otherwise));
        self.jump(&mut end);
        self.enter(end)
    }

    fn repeat(&mut self, body: &[Statement], step: &[Statement]) -> Option<()> {
        let start = self.builder.block();
        self.builder.jump(start, &[]);
        self.builder.switch_to(start);
        self.loops.push(LoopExits { step: self.label(), end: self.label() });
        self.statements(body);
        let mut exits = self.loops.pop()?;
        self.jump(&mut exits.step);
        let before_step = std::mem::replace(&mut exits.step, self.label());
        self.loops.push(exits);
        self.enter(before_step).and_then(|()| self.statements(step));
        self.builder.jump(start, &[]);
        let exits = self.loops.pop()?;
        self.enter(exits.end)
    }

    fn attempt(&mut self, body: &[Statement], caught: Variable, handler: &[Statement]) -> Option<()> {
        let mut end = self.label();
        let landing = self.builder.protect();
        self.statements(body);
        self.jump(&mut end);
        let exception = self.builder.catch(landing);
        self.declare(caught, Operand::new(exception, Kind::Any));
        self.statements(handler);
        self.jump(&mut end);
        self.enter(end)
    }
}
