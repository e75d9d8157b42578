//! Builds conditions, loops, `when` and `try`.

use super::Builder;
use super::expressions::{Place, builtin_operator};
use crate::front::vidi::syntax::nodes::{Node, Rule, Siblings};
use crate::front::vidi::syntax::tree::*;
use crate::front::wording::{quoted, token_at};
use crate::source::Span;

const FOR_HELP: &str = "write `for I in 0..<Count { ... }` or `for Item in Items { ... }`";

fn no_body(span: Span) -> Block {
    Block { statements: Vec::new(), span: Span { start: span.end, ..span }, braced: false }
}

impl Builder<'_> {
    /// Builds the body that the rest of `parts` holds.
    fn body(&mut self, mut parts: Siblings) -> Block {
        if let Some(opener) = parts.accept(Rule::foreign_opener) {
            let error = self.error(opener.range(), format!("a body does not start with {}", quoted(opener.text())));
            self.errors.add_first_on_line(error.help("leave it out, and put several statements in `{ }`"));
        }
        let node = parts.required();
        match node.rule() {
            Rule::block => self.block(node),
            Rule::single => self.single(node),
            _ => {
                self.missing(node, "a statement or a `{ }` block", "");
                no_body(self.span(node))
            }
        }
    }

    fn single(&mut self, node: Node) -> Block {
        let statement = node.children().required();
        if statement.rule() == Rule::block {
            return self.block(statement);
        }
        Block { statements: vec![self.statement(statement)], span: self.span(node), braced: false }
    }

    fn condition(&mut self, node: Node) -> Expression {
        if node.rule() == Rule::missing {
            self.missing(node, "a condition", "");
        }
        self.value(node)
    }

    pub(super) fn if_statement(&mut self, mut parts: Siblings) -> StatementKind {
        let mut arms = Vec::with_capacity(1);
        while let Some(branch) = parts.accept(Rule::branch) {
            let mut parts = branch.children();
            let condition = self.condition(parts.required());
            let body = if parts.peek().is_some() { self.body(parts) } else { no_body(condition.span) };
            arms.push((condition, body));
        }
        StatementKind::If { arms, otherwise: parts.next().map(|otherwise| Box::new(self.body(otherwise.children()))) }
    }

    pub(super) fn while_statement(&mut self, mut parts: Siblings) -> StatementKind {
        StatementKind::While { condition: Box::new(self.condition(parts.required())), body: self.body(parts) }
    }

    pub(super) fn repeat_statement(&mut self, node: Node) -> StatementKind {
        let keyword = token_at(self.mended.text(), node.range().start);
        let mut parts = node.children();
        let mut body = match parts.accept(Rule::single) {
            Some(first) => self.single(first),
            None => no_body(self.mended.span(keyword.clone())),
        };
        let second = parts.peek().filter(|next| next.rule() == Rule::single);
        while let Some(further) = parts.accept(Rule::single) {
            body.statements.push(self.statement(further.children().required()));
            body.span = body.span.to(self.span(further));
        }
        let Some(until) = parts.accept(Rule::until) else {
            let error = self.error(keyword, "this `repeat` has no `until`");
            self.errors.add_first_on_line(error.help("end it with a condition: `repeat { ... } until Done`"));
            let until = Box::new(Expression { kind: ExpressionKind::Error, span: self.span(parts.required()) });
            return StatementKind::Repeat { body, until };
        };
        if let Some(second) = second {
            let error = self.error(second.range(), "a `repeat` of several statements needs braces");
            self.errors.add(error.help("write `repeat { ... } until Done`"));
        }
        StatementKind::Repeat { body, until: Box::new(self.condition(until.children().required())) }
    }

    pub(super) fn for_statement(&mut self, mut parts: Siblings) -> StatementKind {
        let (mut key, mut counter, mut ty) = (None, None, None);
        if let Some(node) = parts.accept(Rule::counter) {
            let mut parts = node.children();
            key = parts.accept(Rule::key).map(|key| self.name(key.children().required()));
            counter = Some(self.name(parts.required()));
            ty = parts.accept(Rule::type_expression).map(|ty| self.expression(ty, Place::Type));
            if let Some(equals) = parts.accept(Rule::foreign_equals) {
                self.foreign_equals(equals);
            } else if let Some(missing) = parts.next() {
                self.missing(missing, "`in`", FOR_HELP);
                return StatementKind::Error { declared: Vec::new() };
            }
        }
        let first = parts.required();
        if counter.is_none() && is_foreign_loop_head(first) {
            let error = self.error(first.range(), "the head of a `for` has no parentheses, and no parts between `;`");
            self.errors.add_first_on_line(error.help(FOR_HELP));
            return StatementKind::Error { declared: Vec::new() };
        }
        if first.rule() == Rule::missing {
            self.missing(first, "a range or something else to loop over", FOR_HELP);
        }
        let mut source = self.value(first);
        // A `missing` that is not the last part is the bound after `to`.
        let has_last_bound =
            parts.clone().count() > 1 && parts.peek().is_some_and(|n| n.rule() != Rule::foreign_opener);
        if has_last_bound {
            let high = self.value(parts.required());
            let span = source.span.to(high.span);
            let kind =
                ExpressionKind::Range { low: Some(Box::new(source)), high: Some(Box::new(high)), exclusive: false };
            source = Expression { kind, span };
        }
        StatementKind::For(Box::new(For { key, counter, ty, source, body: self.body(parts) }))
    }

    pub(super) fn when_statement(&mut self, mut parts: Siblings) -> StatementKind {
        let mut when = When { subject: self.value(parts.required()), arms: Vec::new(), otherwise: None };
        let arms = parts.required();
        if arms.rule() == Rule::missing {
            self.missing(arms, "`{`", "write `when Value { 1 { ... } else { ... } }`");
        }
        for node in arms.children() {
            if when.otherwise.is_some() && matches!(node.rule(), Rule::arm | Rule::otherwise) {
                let error = self.error(
                    token_at(self.mended.text(), node.range().start),
                    "nothing may follow the `else` of a `when`",
                );
                self.errors.add_first_on_line(error.help("put the `else` last, with `{ }` around several statements"));
                continue;
            }
            match node.rule() {
                Rule::arm => when.arms.push(self.arm(node.children())),
                Rule::otherwise => when.otherwise = Some(self.body(node.children())),
                Rule::unclosed => self.missing(node, "`}`", ""),
                _ => self.unexpected(node, "an arm is a value and a body; a body of several statements needs `{ }`"),
            }
        }
        StatementKind::When(Box::new(when))
    }

    fn arm(&mut self, mut parts: Siblings) -> WhenArm {
        let mut patterns = Vec::with_capacity(1);
        loop {
            if let Some(pattern) = parts.accept(Rule::pattern) {
                let mut parts = pattern.children();
                let comparison = parts.accept(Rule::pattern_comparison).and_then(|node| builtin_operator(node.text()));
                patterns.push(Pattern { comparison, value: self.value(parts.required()), span: self.span(pattern) });
            } else if parts.clone().nth(1).is_some()
                && let Some(missing) = parts.accept(Rule::missing)
            {
                self.missing(missing, "a value", "");
            } else {
                return WhenArm { patterns, body: self.body(parts) };
            }
        }
    }

    pub(super) fn try_statement(&mut self, node: Node) -> StatementKind {
        let body = self.body(node.children());
        let catches = node.children().filter(|part| part.rule() == Rule::catch);
        let catches: Vec<Catch> = catches.map(|catch| self.catch(catch)).collect();
        let finally = node.children().find(|part| part.rule() == Rule::finally).map(|part| self.body(part.children()));
        if catches.is_empty() && finally.is_none() {
            let keyword = token_at(self.mended.text(), node.range().start);
            let error = self.error(keyword, "this `try` has neither a `catch` nor a `finally`");
            self.errors.add_first_on_line(error.help("write `try { ... } catch { ... }`"));
        }
        StatementKind::Try(Box::new(Try { body, catches, finally }))
    }

    fn catch(&mut self, node: Node) -> Catch {
        let keyword = self.mended.span(token_at(self.mended.text(), node.range().start));
        let mut parts = node.children();
        if let Some(foreign) = parts.accept(Rule::foreign_catch) {
            let error = self.error(foreign.range(), "the head of a `catch` has no parentheses");
            self.errors.add_first_on_line(error.help("write `catch Problem : Exception { ... }`"));
            return broken_catch(keyword, self.span(foreign));
        }
        let variable = parts.accept(Rule::name).map(|name| self.name(name));
        let class = if variable.is_some() { parts.next() } else { parts.accept(Rule::type_expression) };
        if let Some(head) = class.filter(|_| variable.is_none())
            && parts.peek().is_some_and(|body| body.rule() == Rule::missing)
        {
            let error = self.error(head.range(), "this is read as the class of errors to catch, and no body follows");
            let help = "put the statements in braces: `catch { ... }` for any error, or `catch Overflow { ... }`";
            self.errors.add_first_on_line(error.help(help));
            return broken_catch(keyword, self.span(head));
        }
        let class = class.map(|class| self.expression(class, Place::Type));
        let span = class.as_ref().map_or(keyword, |class| keyword.to(class.span));
        Catch { variable, class, body: self.body(parts), span }
    }
}

fn broken_catch(keyword: Span, head: Span) -> Catch {
    let class = Some(Expression { kind: ExpressionKind::Error, span: head });
    Catch { variable: None, class, body: no_body(keyword), span: keyword }
}

/// Whether the head of a `for` is `(x in xs)` or `(i = 0; i < n; i++)`.
fn is_foreign_loop_head(head: Node) -> bool {
    let Some(group) = head.children().accept(Rule::group).filter(|group| group.range() == head.range()) else {
        return false;
    };
    let mut inside = group.children();
    let second_token = inside.next().and_then(|first| first.children().nth(1));
    second_token.is_some_and(|token| token.text().eq_ignore_ascii_case("in"))
        || inside.any(|part| part.rule() == Rule::unexpected_item)
}
