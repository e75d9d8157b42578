//! Checks blocks, and each statement according to its syntactic form.

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare;
use crate::front::vidi::check::declare::routines;
use crate::front::vidi::check::operand::{self, Operand, OperandKind};
use crate::front::vidi::check::resolve::{costs, lookup};
use crate::front::vidi::check::state::declarations::{Declared, declares_something};
use crate::front::vidi::check::state::scopes::ScopeKind;
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, Implementation, RoutineKind, Term, TermKind, TypeId,
};
use crate::front::vidi::syntax::tree::{
    BinaryOperator, Block, Expression, ExpressionKind, Infix, Statement, StatementKind,
};
use crate::source::Span;

/// What becomes of the value of an expression that ends a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// The value is not used, so the expression must be a call.
    Inner,
    /// The value is the function's result.
    Result,
    /// The value is printed, in an interactive session.
    Shown,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn block(&mut self, syntax: &'a Block, position: Position) -> Body {
        let facts = self.env.here.facts.mark();
        let body = if syntax.statements.iter().any(declares_something) {
            let scope = self.env.scopes.open(self.env.here.scope, ScopeKind::Block, syntax.span);
            let declared = declare::declare_all(self.env, scope, &syntax.statements);
            let groups =
                declared.iter().filter_map(|it| if let &Declared::Variables(group) = it { Some(group) } else { None });
            let variables =
                groups.flat_map(|group| self.env.declarations.groups[group].variables.iter().copied()).collect();
            Body {
                variables,
                actions: self.inside(scope, |checker| checker.statements(&syntax.statements, &declared, position)),
            }
        } else {
            self.statements(&syntax.statements, &[], position).into()
        };
        self.env.here.facts.forget_since(facts);
        body
    }

    pub fn statements(
        &mut self,
        statements: &'a [Statement],
        declared: &[Declared],
        position: Position,
    ) -> Vec<Action> {
        let scope = &self.env.scopes[self.env.here.scope];
        let is_module = scope.kind == ScopeKind::Module && std::ptr::eq(scope.statements, statements);
        let last =
            statements.iter().rposition(|it| !matches!(it.kind, StatementKind::Routine(_) | StatementKind::Class(_)));
        let mut actions = Vec::with_capacity(statements.len());
        for (index, statement) in statements.iter().enumerate() {
            let position = if Some(index) == last { position } else { Position::Inner };
            match &statement.kind {
                StatementKind::Block(block) if is_module => actions.extend(self.top_level_block(block)),
                _ => self.statement(
                    statement,
                    declared.get(index).copied().unwrap_or(Declared::Nothing),
                    position,
                    &mut actions,
                ),
            }
        }
        actions
    }

    /// Makes a module's `{ }` block a routine of its own, so that `return` ends just the block. In an imported module
    /// the block is left out.
    fn top_level_block(&mut self, block: &'a Block) -> Option<Action> {
        if !self.env.report.is_main(block.span.file) {
            return None;
        }
        let routine = routines::new_routine(
            self.env,
            "block".into(),
            Span { end: block.span.start + 1, ..block.span },
            RoutineKind::TopLevel,
        );
        let scope = self.env.scopes.open_for(routine, self.env.here.scope, ScopeKind::Routine, block.span);
        let body = self.inside(scope, |checker| checker.block(block, Position::Inner));
        self.env.model.routines[routine].implementation = Implementation::Body(body);
        let call = TermKind::Call(Callee::Direct(routine), Vec::new());
        Some(Action::evaluate(Term::new(call, TypeId::VOID, self.env.model.routines[routine].span)))
    }

    pub(super) fn statement(
        &mut self,
        statement: &'a Statement,
        declared: Declared,
        position: Position,
        actions: &mut Vec<Action>,
    ) {
        let span = statement.span;
        let branches = if position == Position::Result { position } else { Position::Inner };
        let kind = match (&statement.kind, declared) {
            (_, Declared::Variables(group)) => return self.initialise_group(group, actions),
            (_, Declared::Class(class)) => ActionKind::InitialiseType(class),
            (StatementKind::Assignment(assignment), _) => return self.assignment(assignment, span, actions),
            (StatementKind::Expression(expression), _) => self.expression_statement(expression, position),
            (StatementKind::Block(block), _) => ActionKind::Block(self.block(block, branches)),
            (StatementKind::If { arms, otherwise }, _) => self.if_statement(arms, otherwise.as_deref(), branches),
            (StatementKind::When(when), _) => self.when_statement(when, branches, actions),
            (StatementKind::While { condition, body }, _) => self.while_loop(condition, body),
            (StatementKind::Repeat { body, until }, _) => self.repeat_loop(body, until),
            (StatementKind::For(syntax), _) => self.for_loop(syntax, actions),
            (StatementKind::Try(syntax), _) => self.try_statement(syntax, branches),
            (StatementKind::Return(value), _) => self.return_statement(value.as_ref(), span),
            (StatementKind::Break, _) => self.jump(ActionKind::Break, span),
            (StatementKind::Continue, _) => self.jump(ActionKind::Continue, span),
            // These were dealt with when the block's names were declared.
            (StatementKind::Variables(_) | StatementKind::Routine(_) | StatementKind::Class(_), _) => return,
            (StatementKind::Enumeration(_) | StatementKind::Finalizer(_) | StatementKind::With(_), _) => return,
            (StatementKind::Operator { .. } | StatementKind::Error { .. }, _) => return,
        };
        actions.push(Action::new(kind, span));
    }

    fn expression_statement(&mut self, syntax: &'a Expression, position: Position) -> ActionKind {
        let result = self.env.model.routines[self.env.routine()].result;
        let operand = self.operand(syntax, Some(result).filter(|_| position == Position::Result));
        let operand = self.called_if_function(
            operand,
            position == Position::Result && (self.infers_result || self.env.model.function(result).is_some()),
        );
        let has_no_value = matches!(operand.kind, OperandKind::Value(_) | OperandKind::Routines(_))
            && costs::natural_type(self.env, &operand) == TypeId::VOID
            && (position != Position::Result
                || costs::cost(self.env, &operand, result).is_none()
                || self.infers_result);
        match position {
            Position::Result if !has_no_value => ActionKind::Return(Some(self.returned(operand))),
            Position::Shown if !has_no_value => {
                let operand = if self.env.shows_literals { self.as_literal_text(operand) } else { operand };
                let console = lookup::library_class(self.env, "Console");
                ActionKind::Evaluate(self.call_member(
                    operand::for_type(console, syntax.span),
                    "PutLine",
                    vec![operand],
                    syntax.span,
                ))
            }
            _ => {
                let is_named_call = matches!(&operand.kind, OperandKind::Routines(it) if it.variable.is_none());
                let is_class =
                    matches!(&operand.kind, OperandKind::Type(it) if self.env.model.class_of(it.ty).is_some());
                let term = self.natural_term(operand);
                if !(term.is_error()
                    || is_call(syntax)
                    || (is_named_call && term.as_constant().is_none())
                    || matches!(term.kind, TermKind::Call(Callee::Value, _))
                    || term.ty == TypeId::VOID)
                {
                    self.report_not_a_statement(syntax, is_class);
                }
                ActionKind::Evaluate(term)
            }
        }
    }

    fn as_literal_text(&mut self, value: Operand<'a>) -> Operand<'a> {
        let value = self.coerce(value, TypeId::SOMETHING, Demand::PLAIN);
        self.env.model.literal_text_of(value).into()
    }

    /// A function variable that stands alone is called, unless it is wanted as a result.
    fn called_if_function(&mut self, operand: Operand<'a>, is_wanted: bool) -> Operand<'a> {
        match operand.kind {
            OperandKind::Value(term)
                if !is_wanted && term.core().is_place() && self.env.model.function(term.ty).is_some() =>
            {
                self.call_value(term, Vec::new(), operand.span).into()
            }
            _ => operand,
        }
    }

    fn report_not_a_statement(&mut self, syntax: &'a Expression, is_class: bool) {
        if self.env.report.has_syntax_error_on_line(&self.env.sources, syntax.span) {
            return;
        }
        let diagnostic = match &syntax.kind {
            ExpressionKind::Chain(target, links)
                if matches!(links[0].operator, Infix::Builtin(BinaryOperator::Equal)) =>
            {
                let value = Span { start: links[0].operand.span.start, ..syntax.span };
                Diagnostic::new(Code::NotAStatement, links[0].operator_span, "`=` compares, and the result is not used")
                    .help(format!("to assign, write `{} := {}`", self.env.quote(target.span), self.env.quote(value)))
            }
            ExpressionKind::Name(_) if is_class => {
                let name = self.env.quote(syntax.span);
                Diagnostic::new(Code::NotAStatement, syntax.span, format!("{name} is a class, not a routine"))
                    .help(format!("a routine is declared with parentheses or a result type: `{name}() {{ ... }}`"))
            }
            _ => Diagnostic::new(Code::NotAStatement, syntax.span, "this value is not used")
                .help("assign it, pass it to a routine, or make it the last expression of a function"),
        };
        self.env.report(diagnostic);
    }

    fn if_statement(
        &mut self,
        arms: &'a [(Expression, Block)],
        otherwise: Option<&'a Block>,
        position: Position,
    ) -> ActionKind {
        let checked = arms.iter().map(|(condition, body)| {
            let condition = self.condition(condition);
            self.env.lint(|lints| lints.constant_condition(&condition));
            let body = self.assuming(&condition, |checker| checker.block(body, position));
            (condition, body)
        });
        let checked = checked.collect();
        if let (Some((_, last)), Some(otherwise)) = (arms.last(), otherwise) {
            self.env.lint(|lints| lints.else_block(last, otherwise));
        }
        ActionKind::If(checked, otherwise.map(|body| self.block(body, position)))
    }

    fn return_statement(&mut self, value: Option<&'a Expression>, span: Span) -> ActionKind {
        let routine = &self.env.model.routines[self.env.routine()];
        let (result, name, declared) = (routine.result, routine.name.clone(), routine.span);
        let is_in_class_body = matches!(routine.kind, RoutineKind::Initialiser(_) | RoutineKind::TypeInitialiser(_));
        let value = value.map(|value| self.operand(value, Some(result)));
        let diagnostic = match value {
            _ if is_in_class_body => {
                Diagnostic::new(Code::MisplacedJump, span, "`return` cannot stand directly in a class")
                    .help(format!("to make {name} a routine, write `{name}() {{ ... }}`"))
            }
            Some(value) if result != TypeId::VOID || self.infers_result => {
                return ActionKind::Return(Some(self.returned(value)));
            }
            None if result == TypeId::VOID || result == TypeId::ERROR => {
                self.infers_result = false;
                return ActionKind::Return(None);
            }
            Some(value) if value.is_error() => return ActionKind::Return(None),
            Some(value) => Diagnostic::new(
                Code::TypeMismatch,
                value.span,
                "there is no result type for this value to be returned as",
            )
            .help("a routine that returns a value says so in its head: `Name(...) : Type`"),
            None => Diagnostic::new(
                Code::MissingReturn,
                span,
                format!("this `return` needs a value of {}", self.env.type_name(result)),
            )
            .related(declared, format!("{name} returns {}", self.env.type_name(result)))
            .help("write the value on the same line as `return`"),
        };
        let error = self.env.fail(diagnostic);
        if is_in_class_body { ActionKind::Evaluate(error) } else { ActionKind::Return(Some(error)) }
    }

    /// Converts a returned value to the routine's result type, or infers that type from the value.
    fn returned(&mut self, value: Operand<'a>) -> Term {
        let routine = self.env.routine();
        if std::mem::take(&mut self.infers_result) {
            let value = self.value_of(value);
            self.env.model.routines[routine].result =
                if value.ty == TypeId::NIL { TypeId::SOMETHING } else { value.ty };
            return value;
        }
        let declared =
            self.env.declarations.routines[routine].syntax.and_then(|syntax| syntax.signature.result.as_ref());
        self.coerce(
            value,
            self.env.model.routines[routine].result,
            declared.map_or(Demand::PLAIN, |it| Demand::declared(it.span)),
        )
    }

    fn jump(&mut self, jump: ActionKind, span: Span) -> ActionKind {
        if self.loops > 0 {
            return jump;
        }
        let diagnostic =
            Diagnostic::new(Code::MisplacedJump, span, format!("`{}` is not inside a loop", self.env.quote(span)));
        ActionKind::Evaluate(self.env.fail(diagnostic.help("to leave a routine, use `return`")))
    }
}

pub fn is_call(syntax: &Expression) -> bool {
    use crate::front::vidi::syntax::tree::SuffixKind;
    match &syntax.kind {
        ExpressionKind::Postfix(_, suffixes) => {
            matches!(suffixes.last().map(|suffix| &suffix.kind), Some(SuffixKind::Call(_)))
        }
        ExpressionKind::Chain(_, links) => matches!(links.last().map(|link| &link.operator), Some(Infix::Word(_))),
        ExpressionKind::Group(inner) => is_call(inner),
        kind => matches!(kind, ExpressionKind::Ancestor),
    }
}
