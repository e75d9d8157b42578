//! Builds operands with their suffixes, and the lists in brackets.

use super::Builder;
use super::expressions::Place;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::syntax::nodes::{Node, Rule, Siblings};
use crate::front::vidi::syntax::tree::*;
use crate::front::wording::{token_at, token_before};

impl Builder<'_> {
    pub(super) fn operand(&mut self, items: &mut Siblings, place: Place) -> Expression {
        let node = items.required();
        let kind = match node.rule() {
            Rule::name => ExpressionKind::Name(self.name(node)),
            Rule::number => self.number(node, false),
            Rule::text => self.text(node),
            Rule::interpolation => self.interpolation(node),
            Rule::constant => constant(node.text()),
            Rule::group => self.group(node, place),
            Rule::collection => self.collection(node),
            Rule::block => self.braces(node, place),
            Rule::lambda | Rule::function_type => self.function(node),
            _ => self.missing_operand(node, place).kind,
        };
        self.with_suffixes(Expression { kind, span: self.span(node) }, items, place)
    }

    pub(super) fn missing_operand(&mut self, node: Node, place: Place) -> Expression {
        match place {
            Place::Type => self.missing(node, "a type", "name one, such as `Integer` or `Text`, or write `::= value`"),
            _ => self.missing(node, "a value", ""),
        }
        Expression { kind: ExpressionKind::Error, span: self.span(node) }
    }

    pub(super) fn with_suffixes(&mut self, base: Expression, items: &mut Siblings, place: Place) -> Expression {
        let is_suffix = |node: &Node| matches!(node.rule(), Rule::member | Rule::call | Rule::subscript);
        let count = items.clone().take_while(is_suffix).count();
        let mut expression = base;
        if count > 0 {
            let mut suffixes = Vec::with_capacity(count);
            suffixes.extend(items.take(count).map(|node| self.suffix(node, place)));
            let span = expression.span.to(suffixes[count - 1].span);
            expression = Expression { kind: ExpressionKind::Postfix(Box::new(expression), suffixes), span };
        }
        while let Some(step) = items.accept(Rule::foreign_step) {
            self.foreign_step(step.range().start);
            expression.kind = ExpressionKind::Error;
            while items.peek().is_some_and(|next| is_suffix(&next)) {
                items.next();
            }
        }
        expression
    }

    /// Reports the `++` or `--` at `offset`.
    pub(super) fn foreign_step(&mut self, offset: usize) {
        let sign = &self.mended.text()[offset..=offset];
        let error = self.error(offset..offset + 2, format!("Vidi has no `{sign}{sign}` operator"));
        self.errors.add(error.help(format!("write `X {sign}= 1`")));
    }

    fn suffix(&mut self, node: Node, place: Place) -> Suffix {
        let kind = match node.rule() {
            Rule::call => SuffixKind::Call(self.arguments(node, inner_place(place))),
            Rule::subscript => SuffixKind::Subscript(self.arguments(node, Place::Index)),
            _ => {
                let name = node.children().required();
                if name.rule() == Rule::missing {
                    let text = self.mended.text();
                    let is_number =
                        text[token_before(text, node.range().start)].starts_with(|c: char| c.is_ascii_digit());
                    self.missing(
                        name,
                        "the name of a member",
                        if is_number { "a point needs a digit after it: `1.0`" } else { "" },
                    );
                }
                SuffixKind::Member(self.name(name))
            }
        };
        Suffix { kind, span: self.span(node) }
    }

    fn arguments(&mut self, node: Node, place: Place) -> Vec<Expression> {
        let mut arguments = Vec::with_capacity(node.children().count().div_ceil(2));
        let span = self.span(node);
        self.list(node.children(), "a value", |builder, item| {
            arguments.push(match item {
                Some(item) => builder.expression(item, place),
                None => Expression { kind: ExpressionKind::Error, span },
            });
        });
        arguments
    }

    /// Checks the commas of a list, and passes on each item, or `None` for one that is reported as faulty.
    pub(super) fn list<'n>(
        &mut self,
        nodes: Siblings<'n>,
        wanted: &str,
        mut add: impl FnMut(&mut Self, Option<Node<'n>>),
    ) {
        let mut item_end = None;
        for node in nodes {
            match (node.rule(), item_end) {
                (Rule::comma, Some(_)) => {}
                (Rule::unclosed, _) => self.missing(node, "a closing bracket", ""),
                (Rule::entry_value, _) => add(self, Some(node)),
                (Rule::comma | Rule::unexpected_item, None) => {
                    self.missing(node, wanted, "");
                    add(self, None);
                }
                (Rule::unexpected_item, Some(_)) => {
                    self.unexpected(node, "items in brackets are separated by commas");
                    add(self, None);
                }
                (_, Some(end)) => {
                    self.missing_at(end, "`,`", "items in brackets are separated by commas");
                    add(self, None);
                }
                (_, None) => add(self, Some(node)),
            }
            item_end = (node.rule() != Rule::comma).then(|| node.range().end);
        }
    }

    fn group(&mut self, node: Node, place: Place) -> ExpressionKind {
        let mut parts = node.children();
        let inner = self.expression(parts.required(), inner_place(place));
        let Some(extra) = parts.next() else { return ExpressionKind::Group(Box::new(inner)) };
        let after = token_at(self.mended.text(), node.range().end);
        match extra.rule() {
            _ if matches!(&self.mended.text()[after.clone()], "=>" | "->") => {
                let error = self.error(after, "a lambda is written without an arrow");
                self.errors.add_first_on_line(error.help("write `(A, B : Integer) : Boolean { A < B }`"));
            }
            Rule::comma => self.unexpected(extra, "a list of values is written `[1, 2]`"),
            _ => self.missing(extra, "an operator or `)`", ""),
        }
        ExpressionKind::Error
    }

    fn collection(&mut self, node: Node) -> ExpressionKind {
        let (mut elements, mut values, mut is_sound) = (Vec::new(), Vec::new(), true);
        self.list(node.children(), "a value", |builder, item| match item {
            Some(entry) if entry.rule() == Rule::entry_value => values.push(builder.value(entry.children().required())),
            Some(element) => elements.push(builder.value(element)),
            None => is_sound = false,
        });
        if is_sound && values.is_empty() {
            return ExpressionKind::Array(elements);
        }
        if is_sound && values.len() == elements.len() {
            return ExpressionKind::Map(elements.into_iter().zip(values).collect());
        }
        if is_sound {
            let error =
                self.error(token_at(self.mended.text(), node.range().start), "only some of these items have a key");
            self.errors
                .add_first_on_line(error.help("write a map as `[\"one\": 1, \"two\": 2]`, an array as `[1, 2]`"));
        }
        ExpressionKind::Error
    }

    /// An unnamed class, or a lambda that takes its parameters from the type that is expected.
    fn braces(&mut self, node: Node, place: Place) -> ExpressionKind {
        let is_field = |part: Node| matches!(part.rule(), Rule::declaration | Rule::modified | Rule::comma);
        let has_only_fields = || node.children().peek().is_some() && node.children().all(is_field);
        if place == Place::Type || place == Place::TypeArgument && has_only_fields() {
            let statements = self.statements(node.children(), true);
            return ExpressionKind::Record(Box::new(Block { statements, span: self.span(node), braced: true }));
        }
        if node.children().any(|part| part.rule() == Rule::comma || part.text().starts_with(':')) {
            let error = self
                .error(token_at(self.mended.text(), node.range().start), "values are listed in `[ ]`, not in `{ }`");
            self.errors.add_first_on_line(error.help("write an array as `[1, 2]`, a map as `[\"one\": 1]`"));
            return ExpressionKind::Error;
        }
        ExpressionKind::Lambda(Box::new(Lambda { signature: None, body: self.block(node) }))
    }

    fn function(&mut self, node: Node) -> ExpressionKind {
        let mut parts = node.children();
        let mut parameters = self.parameters(parts.required());
        for default in parameters.iter_mut().filter_map(|group| group.default.take()) {
            let message = "a parameter of a lambda or a function type cannot have a default value";
            let error = Diagnostic::new(Code::BadDeclaration, default.span, message);
            self.errors.add_first_on_line(error.help("a call of a function value always gives every argument"));
        }
        let result = parts.accept(Rule::type_expression).or_else(|| parts.accept(Rule::missing));
        let signature = Signature { parameters, result: result.map(|result| self.expression(result, Place::Type)) };
        match parts.next() {
            Some(body) => {
                ExpressionKind::Lambda(Box::new(Lambda { signature: Some(signature), body: self.block(body) }))
            }
            None => ExpressionKind::FunctionType(Box::new(signature)),
        }
    }
}

/// The [`Place`] of an expression in parentheses that themselves stand in `place`.
fn inner_place(place: Place) -> Place {
    match place {
        Place::Type | Place::TypeArgument => Place::TypeArgument,
        Place::Value | Place::Index => Place::Value,
    }
}

fn constant(keyword: &str) -> ExpressionKind {
    match keyword.as_bytes()[0].to_ascii_lowercase() {
        b't' => ExpressionKind::Boolean(true),
        b'f' => ExpressionKind::Boolean(false),
        b'n' => ExpressionKind::Nil,
        b's' => ExpressionKind::SelfValue,
        _ => ExpressionKind::Ancestor,
    }
}
