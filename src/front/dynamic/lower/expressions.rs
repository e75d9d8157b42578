//! Lowers expressions, as values and as conditions.

use vidi_runtime::dynamic::Sort;

use super::Body;
use super::flow::Label;
use super::operands::Operand;
use crate::front::dynamic::facts::Kind;
use crate::front::dynamic::layout::Meaning;
use crate::front::dynamic::tree::{Connective, Expression, Link, Step, Term};
use crate::ir::Op;
use crate::source::Span;

impl Body<'_, '_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Option<Operand> {
        self.builder.span = expression.span;
        match &expression.term {
            Term::Nil => Some(self.nil()),
            Term::Boolean(holds) => Some(self.boolean(*holds)),
            Term::Integer(value) => Some(self.integer(*value)),
            Term::Real(value) => Some(self.emit(Op::Float(value.to_bits()), &[], Kind::Real)),
            Term::Text(bytes) => Some(self.text(bytes)),
            Term::List(elements) => {
                let list = self.new_list()?;
                for element in elements {
                    let element = self.expression(element)?;
                    self.push(list, element);
                }
                Some(list)
            }
            Term::Variable(variable) => self.load(*variable),
            Term::Closure(routine) => Some(self.new_closure(*routine)),
            Term::Routine(routine) => self.singleton(Meaning::Closure(*routine)),
            Term::Class(blueprint) => self.singleton(Meaning::Class(*blueprint)),
            Term::Primitive(primitive, arguments) => {
                let arguments = self.arguments(arguments, expression.span)?;
                self.primitive(primitive, &arguments)
            }
            Term::Chain(first, links) => self.chain(first, links),
            Term::Logic(connective, operands) if self.unit.dialect.logic_gives_operand => {
                self.deciding_operand(*connective, operands)
            }
            Term::Logic(..) => self.truth_value(expression),
            Term::Choice(arms, otherwise) => self.choice(arms, otherwise),
            Term::After(statements, value) => self.statements(statements).and_then(|()| self.expression(value)),
        }
    }

    /// Evaluates the arguments in order, and then sets `span` as the place of the instructions that follow.
    fn arguments(&mut self, arguments: &[Expression], span: Span) -> Option<Vec<Operand>> {
        let operands = arguments.iter().map(|argument| self.expression(argument)).collect();
        self.builder.span = span;
        operands
    }

    fn chain(&mut self, first: &Expression, links: &[Link]) -> Option<Operand> {
        let (start, links) = match (&first.term, links) {
            // Calling a library function needs no closure to be made.
            (Term::Routine(routine), [Link { step: Step::Call(arguments), span }, rest @ ..]) => {
                let arguments = self.arguments(arguments, *span)?;
                (self.call_routine(*routine, None, &arguments)?, rest)
            }
            _ => (self.expression(first)?, links),
        };
        links.iter().try_fold(start, |value, link| self.link(value, link))
    }

    fn link(&mut self, value: Operand, link: &Link) -> Option<Operand> {
        let operands = match &link.step {
            Step::Binary(_, operand) | Step::Item(operand) => std::slice::from_ref(operand),
            Step::Call(more) | Step::Invoke(_, more) | Step::InvokeAs(_, _, more) | Step::Library(_, more) => more,
            Step::Negate | Step::Not | Step::Member(_) | Step::Store(_) => &[],
        };
        let more = self.arguments(operands, link.span)?;
        match &link.step {
            Step::Binary(operator, _) => self.binary(*operator, value, more[0]),
            Step::Negate => self.negate(value),
            Step::Not => self.truth(value).map(|holds| self.not(holds)),
            Step::Call(_) => self.call(value, &more),
            Step::Member(name) => self.get_member(value, name),
            Step::Invoke(name, _) => self.invoke(value, name, &more),
            Step::InvokeAs(blueprint, name, _) => self.invoke_as(*blueprint, value, name, &more),
            Step::Item(_) => self.get_item(value, more[0]),
            Step::Store(variable) => {
                self.store(*variable, value);
                Some(value)
            }
            Step::Library(name, _) => self.library(name, &[&[value], &more[..]].concat()),
        }
    }

    pub(super) fn not(&mut self, holds: Operand) -> Operand {
        match holds.constant {
            Some(holds) => self.boolean(!holds),
            None => self.emit(Op::Not, &[holds.value], Kind::Boolean),
        }
    }

    /// Whether the language takes the value to be true.
    fn truth(&mut self, value: Operand) -> Option<Operand> {
        if value.kind == Kind::Nil {
            return Some(self.boolean(false));
        }
        self.either(
            |body, otherwise| body.narrow(value, Kind::Boolean, otherwise),
            |body| body.library("__truth", &[value]).and_then(|holds| body.expect(holds, Sort::Boolean)),
        )
    }

    /// Evaluates a condition, and jumps to `yes` or to `no`.
    pub(super) fn test(&mut self, condition: &Expression, yes: &mut Label, no: &mut Label) -> Option<()> {
        if let Term::Logic(connective, operands) = &condition.term
            && let [leading @ .., last] = &operands[..]
        {
            for operand in leading {
                let mut next = self.label();
                match connective {
                    Connective::And => self.test(operand, &mut next, no),
                    Connective::Or => self.test(operand, yes, &mut next),
                };
                self.enter(next)?;
            }
            return self.test(last, yes, no);
        }
        let value = self.expression(condition)?;
        let holds = self.truth(value)?;
        self.fork(holds, yes, no);
        Some(())
    }

    fn truth_value(&mut self, condition: &Expression) -> Option<Operand> {
        let (mut yes, mut no, mut merge) = (self.label(), self.label(), self.merge());
        self.test(condition, &mut yes, &mut no);
        for (label, holds) in [(yes, true), (no, false)] {
            let value = self.enter(label).map(|()| self.boolean(holds));
            self.arrive(&mut merge, value);
        }
        self.merged(merge)
    }

    /// Lowers `&&` or `||` where they give an operand: the first one that decides the outcome, or else the last.
    fn deciding_operand(&mut self, connective: Connective, operands: &[Expression]) -> Option<Operand> {
        let (last, leading) = operands.split_last()?;
        let mut merge = self.merge();
        let undecided = leading.iter().try_for_each(|operand| {
            let value = self.expression(operand)?;
            let holds = self.truth(value)?;
            let (mut decided, mut next) = (self.label(), self.label());
            match connective {
                Connective::And => self.fork(holds, &mut next, &mut decided),
                Connective::Or => self.fork(holds, &mut decided, &mut next),
            }
            let value = self.enter(decided).map(|()| value);
            self.arrive(&mut merge, value);
            self.enter(next)
        });
        let value = undecided.and_then(|()| self.expression(last));
        self.arrive(&mut merge, value);
        self.merged(merge)
    }

    fn choice(&mut self, arms: &[(Expression, Expression)], otherwise: &Expression) -> Option<Operand> {
        let mut merge = self.merge();
        let none_held = arms.iter().try_for_each(|(condition, value)| {
            let (mut yes, mut no) = (self.label(), self.label());
            self.test(condition, &mut yes, &mut no);
            let value = self.enter(yes).and_then(|()| self.expression(value));
            self.arrive(&mut merge, value);
            self.enter(no)
        });
        let value = none_held.and_then(|()| self.expression(otherwise));
        self.arrive(&mut merge, value);
        self.merged(merge)
    }
}
