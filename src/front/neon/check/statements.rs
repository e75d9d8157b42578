//! Checks blocks and the statements in them. Loops, declarations and exceptions have files of their own.

use vidi_runtime::neon;

use super::access::Accessed;
use super::{Checked, Checker, Reported};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::neon::syntax::tree::{self, Condition, Expectation, ExpressionKind, Name, StatementKind};
use crate::front::neon::typed::{
    Block, Expression, Link, LinkKind, Modification, Start, Statement, Trap, VariableKind,
};
use crate::front::neon::types::{Type, TypeId};
use crate::ir::{ClassId, Comparison};
use crate::source::Span;

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, block: &tree::Block<'a>) -> Block {
        self.in_scope(|checker| checker.statements(block))
    }

    /// Checks statements in the current scope. Types, exceptions and functions are declared first, because they can be
    /// used above their declarations.
    pub(super) fn statements(&mut self, block: &tree::Block<'a>) -> Block {
        self.declare_types(block);
        let mut routines = Vec::new();
        for statement in block {
            match &statement.kind {
                StatementKind::Exception(path) => self.given_up += usize::from(self.declare_exception(path).is_err()),
                StatementKind::Function(function) => routines.push(self.announce_function(function)),
                _ => {}
            }
        }
        let mut routines = routines.into_iter();
        let mut output = Vec::new();
        for statement in block {
            let outcome = match &statement.kind {
                StatementKind::Type(..) | StatementKind::Exception(_) | StatementKind::Export(_) => Ok(()),
                StatementKind::Function(function) => {
                    routines.next().unwrap_or(Err(Reported)).and_then(|routine| self.function(function, routine))
                }
                StatementKind::Main(body) => self.main_block(body, statement.span),
                StatementKind::Variables(declaration) => self.variables(declaration, &mut output),
                StatementKind::Unused(names) => self.require_declared(names),
                _ => self.statement(statement, &mut output).map(|checked| output.push(checked)),
            };
            self.given_up += usize::from(outcome.is_err());
        }
        // A name may be exported above its declaration.
        for statement in block {
            if let StatementKind::Export(names) = &statement.kind {
                _ = self.require_declared(names);
            }
        }
        output
    }

    fn require_declared(&mut self, names: &[Name]) -> Checked<()> {
        names.iter().try_for_each(|&name| self.look_up(name, Code::UnknownName).map(drop))
    }

    /// Checks a statement that declares nothing. Any code that must run before it is added to `output`.
    fn statement(&mut self, statement: &tree::Statement<'a>, output: &mut Block) -> Checked<Statement> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Evaluate(expression) => self.call_statement(expression),
            StatementKind::Assign(place, value) => self.assignment(place, value),
            StatementKind::Increment(place, operator) => {
                let place = self.expect(place, TypeId::NUMBER)?;
                Ok(Statement::Modify(self.whole_place(place)?, Modification::Step(*operator)))
            }
            StatementKind::If(arms, otherwise) => self.if_statement(arms, otherwise),
            StatementKind::Check(condition, otherwise) => self.check_statement(condition, otherwise, span),
            StatementKind::Case(subject, whens, others) => self.case_statement(subject, whens, others.as_ref(), output),
            StatementKind::Loop(repeated) => self.in_scope(|checker| checker.any_loop(repeated, span)),
            StatementKind::Exit(Name { text: "FUNCTION", .. }) => self.return_statement(None, span),
            StatementKind::Exit(target) => self.exit(*target),
            StatementKind::Next(target) => self.find_loop(*target).map(Statement::Next),
            StatementKind::ExitProcess { is_failure } => Ok(Statement::ExitProcess { is_failure: *is_failure }),
            StatementKind::Return(value) => self.return_statement(value.as_ref(), span),
            StatementKind::Assert(condition, shown) => self.assertion(ClassId::ASSERTION_FAILED, condition, shown),
            StatementKind::TestCase(expression, expectation) => self.test_case(expression, expectation),
            StatementKind::Panic(text) => Ok(Statement::Raise(neon::PANIC, self.expect(text, TypeId::STRING)?, span)),
            StatementKind::Try(body, traps) => self.try_statement(body, traps),
            StatementKind::Raise(exception, info) => self.raise(exception, info.as_ref(), span),
            StatementKind::Type(..)
            | StatementKind::Exception(_)
            | StatementKind::Function(_)
            | StatementKind::Variables(_)
            | StatementKind::Main(_)
            | StatementKind::Unused(_)
            | StatementKind::Export(_) => unreachable!("the block takes care of declarations"),
        }
    }

    fn call_statement(&mut self, written: &tree::Expression<'a>) -> Checked<Statement> {
        let expression = match self.access(written)? {
            Accessed::Change(statement) => return Ok(statement),
            Accessed::Value(expression) => expression,
        };
        if expression.ty() == TypeId::NOTHING {
            return Ok(Statement::Evaluate(expression));
        }
        let help = match expression.links.last().map(|link| &link.kind) {
            Some(LinkKind::Compare(_)) => "`=` compares; to assign, write `:=`",
            _ => "to discard it, write `_ :=` before it",
        };
        self.report(Diagnostic::new(Code::NotAStatement, written.span, "this value is not used").help(help))
    }

    fn assignment(&mut self, place: &tree::Expression<'a>, value: &tree::Expression<'a>) -> Checked<Statement> {
        if matches!(place.kind, ExpressionKind::Name(Name { text: "_", .. })) {
            return self.value(value).map(Statement::Evaluate);
        }
        let place = self.value(place).and_then(|place| self.place(place))?;
        let mut value = self.expect(value, place.ty())?;
        if let Start::Variable(variable) = value.start
            && place.as_variable() == Some(variable)
            && let [Link { kind: LinkKind::Native(native, operands), .. }] = &mut value.links[..]
            && *native == &neon::array::CONCATENATE
        {
            return Ok(Statement::Extend(variable, operands.remove(0)));
        }
        Ok(Statement::Assign(place, value))
    }

    /// Checks a condition, and declares the names that `VALID` gives in the current scope.
    pub(super) fn condition(&mut self, condition: &Condition<'a>) -> Checked<Expression> {
        let pointers = match condition {
            Condition::Boolean(expression) => return self.expect(expression, TypeId::BOOLEAN),
            Condition::Valid(pointers) => pointers,
        };
        let tests: Vec<_> = pointers.iter().map(|(pointer, name)| self.validity(pointer, *name)).collect();
        tests.into_iter().reduce(|all, test| Ok(connect(all?, LinkKind::And, test?))).unwrap_or(Err(Reported))
    }

    fn validity(&mut self, pointer: &tree::Expression<'a>, name: Option<Name>) -> Checked<Expression> {
        let pointer = self.value(pointer).and_then(|pointer| match self.module.types[pointer.ty()] {
            Type::Pointer(_) => Ok(pointer),
            _ => self.mismatch(&pointer, "a pointer"),
        });
        let ty = pointer.as_ref().map(Expression::ty).map_err(|&reported| reported);
        let variable = name.map(|name| self.declare_variable(name, ty, VariableKind::View)).transpose()?;
        let mut pointer = pointer?;
        let span = pointer.span;
        if let Some(variable) = variable {
            pointer = pointer.then(span, ty?, LinkKind::Bind(variable));
        }
        let nil = Expression::new(span, TypeId::NIL, Start::Default);
        Ok(pointer.then(span, TypeId::BOOLEAN, LinkKind::Compare(vec![(Comparison::NotEqual, nil)])))
    }

    fn if_statement(
        &mut self,
        arms: &[(Condition<'a>, tree::Block<'a>)],
        otherwise: &tree::Block<'a>,
    ) -> Checked<Statement> {
        let arms = arms.iter().map(|(condition, body)| {
            self.in_scope(|checker| {
                let (condition, body) = (checker.condition(condition), checker.block(body));
                Ok((condition?, body))
            })
        });
        let arms: Vec<_> = arms.collect();
        let otherwise = self.block(otherwise);
        Ok(Statement::If(arms.into_iter().collect::<Checked<_>>()?, otherwise))
    }

    fn check_statement(
        &mut self,
        condition: &Condition<'a>,
        otherwise: &tree::Block<'a>,
        span: Span,
    ) -> Checked<Statement> {
        let given_up = self.given_up;
        let otherwise = self.block(otherwise);
        let condition = self.condition(condition)?;
        if given_up == self.given_up && super::flow::can_complete(&otherwise) {
            return self.fail(
                Code::MissingReturn,
                span,
                "the ELSE of a CHECK must end with EXIT, NEXT, PANIC, RAISE or RETURN",
            );
        }
        Ok(Statement::If(vec![(condition, Vec::new())], otherwise))
    }

    fn return_statement(&mut self, value: Option<&tree::Expression<'a>>, span: Span) -> Checked<Statement> {
        let routine = &self.module.routines[self.context.routine];
        if routine.parent == self.context.routine {
            return self.fail(Code::MisplacedJump, span, "there is no function to leave here");
        }
        match (value, self.module.types.signature(routine.ty).result) {
            (None, TypeId::NOTHING) => Ok(Statement::Return(None)),
            (Some(value), TypeId::NOTHING) => {
                let error = Diagnostic::new(Code::TypeMismatch, value.span, "this function has no result to return");
                self.report(error.help("to leave it, write `EXIT FUNCTION`"))
            }
            (Some(value), result) => Ok(Statement::Return(Some(self.expect(value, result)?))),
            (None, _) => self.fail(Code::MissingReturn, span, "this function must RETURN a value"),
        }
    }

    fn assertion(
        &mut self,
        class: ClassId,
        condition: &tree::Expression<'a>,
        shown: &[tree::Expression<'a>],
    ) -> Checked<Statement> {
        let span = condition.span;
        let condition = self.expect(condition, TypeId::BOOLEAN).map(|condition| self.folded(condition))?;
        let mut text = Expression::text(span, format!("{} is FALSE", &self.source[span.range()]));
        for value in shown {
            let label = Expression::text(span, format!(", {} is ", &self.source[value.span.range()]));
            text = text.followed_by(label).followed_by(self.shown(value)?);
        }
        Ok(Statement::If(vec![(condition, Vec::new())], vec![Statement::Raise(class, text, span)]))
    }

    fn test_case(&mut self, expression: &tree::Expression<'a>, expectation: &Expectation) -> Checked<Statement> {
        let exceptions = match expectation {
            Expectation::True => return self.assertion(neon::TEST_CASE_FAILED, expression, &[]),
            Expectation::Exception(path) => vec![self.resolve_exception(path)?],
            Expectation::Panic => [neon::PANIC].into_iter().chain(neon::TRAPPABLE).collect(),
        };
        let attempt = match self.access(expression)? {
            Accessed::Change(statement) => statement,
            Accessed::Value(expression) => Statement::Evaluate(expression),
        };
        let span = expression.span;
        let text = format!("{} did not raise {}", &self.source[span.range()], self.module.classes[exceptions[0]].name);
        let failure = Statement::Raise(neon::TEST_CASE_FAILED, Expression::text(span, text), span);
        Ok(Statement::Try(vec![attempt, failure], vec![Trap { exceptions, variable: None, body: Vec::new() }]))
    }
}

pub(super) fn connect(left: Expression, connective: fn(Expression) -> LinkKind, right: Expression) -> Expression {
    left.then(right.span, TypeId::BOOLEAN, connective(right))
}
