//! Checks `try`, `catch` and `finally`.

use super::{Checker, Position};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::resolve::{lookup, unknown};
use crate::front::vidi::model::{Action, ActionKind, Catch, Try, TypeId, VariableRole};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{ExpressionKind, Name};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn try_statement(&mut self, syntax: &'a tree::Try, position: Position) -> ActionKind {
        let body = self.block(&syntax.body, position);
        let mut caught = Vec::new();
        let catches = syntax.catches.iter().map(|catch| {
            let count = self.env.report.count();
            let checked = self.catch(catch, position, &mut caught);
            // In `catch Stop`, what was meant as the body is read as the class, and the next line as the body.
            if catch.variable.is_none() && !catch.body.braced {
                let help = "a name after `catch` is the class of errors; to catch any error, write `catch { ... }`";
                self.env.report.advise(count, catch.span, help);
            }
            checked
        });
        let catches = catches.collect();
        let finally = syntax.finally.as_ref().map(|body| self.block(body, Position::Inner));
        ActionKind::Try(Box::new(Try { body, catches, finally }))
    }

    fn catch(&mut self, syntax: &'a tree::Catch, position: Position, caught: &mut Vec<(TypeId, Span)>) -> Catch {
        let span = syntax.span;
        let lone_variable = self.lone_variable(syntax);
        let class = match (lone_variable, &syntax.class) {
            (Some(_), _) => lookup::library_class(self.env, "Exception"),
            (None, Some(class)) => self.resolve_type(class),
            (None, None) => TypeId::SOMETHING,
        };
        self.check_catch_order(class, span, caught);
        let exception = self.env.temporary(TypeId::SOMETHING, span);
        let test =
            (class != TypeId::SOMETHING).then(|| self.is_of_type(self.env.model.read(exception, span), class, span));
        let Some(name) = lone_variable.or(syntax.variable.as_ref()) else {
            return Catch { exception, test, body: self.block(&syntax.body, position) };
        };
        let (variable, mut body) =
            self.with_bound_name(name, class, VariableRole::Declared, |it| it.block(&syntax.body, position));
        let value = self.checked_cast(self.env.model.read(exception, span), class);
        body.actions.insert(0, Action::declare(variable, value));
        // A name that the body never uses is far more likely a misspelt class than a variable.
        if lone_variable.is_some() && !self.env.usage.is_used(name.span) {
            unknown::report_unknown_type(self.env, name);
        }
        Catch { exception, test, body }
    }

    /// The name in `catch E { ... }` if no type has that name, so that it declares a variable.
    fn lone_variable(&mut self, syntax: &'a tree::Catch) -> Option<&'a Name> {
        let (None, ExpressionKind::Name(name)) = (&syntax.variable, &syntax.class.as_ref()?.kind) else { return None };
        let query = self.env.query(name);
        (!lookup::names_a_type(self.env, query)).then_some(name)
    }

    fn check_catch_order(&mut self, class: TypeId, span: Span, caught: &mut Vec<(TypeId, Span)>) {
        let earlier = |holds: &dyn Fn(TypeId) -> bool| {
            caught.iter().find(|it| class != TypeId::ERROR && holds(it.0)).map(|it| it.1)
        };
        if let Some(twin) = earlier(&|other| other == class) {
            let what = if class == TypeId::SOMETHING { "everything".to_owned() } else { self.env.type_name(class) };
            self.env.report(
                Diagnostic::new(Code::Duplicate, span, format!("{what} is caught twice")).related(twin, "first here"),
            );
        } else if let Some(wider) = earlier(&|other| self.env.model.derives_from(class, other)) {
            let diagnostic = Diagnostic::new(Code::Unreachable, span, "this `catch` is never reached");
            self.env.report(
                diagnostic.related(wider, "this one takes those errors first").help("put the narrower one above"),
            );
        }
        caught.push((class, span));
    }
}
