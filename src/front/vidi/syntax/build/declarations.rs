//! Builds the declarations of variables, routines, classes and enumerations.

use super::Builder;
use super::expressions::Place;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::syntax::nodes::{Node, Rule, Siblings};
use crate::front::vidi::syntax::tree::*;
use crate::front::wording::{quoted, token_at};

impl Builder<'_> {
    pub(super) fn modified(&mut self, mut parts: Siblings) -> StatementKind {
        let mut modifiers = Modifiers::default();
        let mut last = None;
        while let Some(word) = parts.accept(Rule::modifier) {
            let flag = match word.text().as_bytes()[0].to_ascii_lowercase() {
                b'h' => &mut modifiers.is_hidden,
                b's' => &mut modifiers.is_shared,
                b'f' => &mut modifiers.is_final,
                _ => &mut modifiers.is_indexed,
            };
            if std::mem::replace(flag, true) {
                let error = self.error(word.range(), format!("{} is written twice", quoted(word.text())));
                self.errors.add(error.help("remove one"));
            }
            last = Some(word);
        }
        let node = parts.required();
        if node.rule() != Rule::missing {
            return self.declaration(node, modifiers);
        }
        match last {
            Some(word) if self.mended.text()[node.range().end..].trim_start().starts_with([':', '{']) => {
                self.reserved(word)
            }
            _ => self.missing(node, "a declaration", ""),
        }
        StatementKind::Error { declared: Vec::new() }
    }

    pub(super) fn declaration(&mut self, node: Node, modifiers: Modifiers) -> StatementKind {
        let mut parts = node.children();
        let mut head = Head { modifiers, extends: Vec::new(), name: self.name(parts.required()) };
        while let Some(word) = parts.accept(Rule::word) {
            head.extends.push(std::mem::replace(&mut head.name, self.name(word)));
        }
        if node.rule() == Rule::inferred {
            return self.variables(head, parts);
        }
        let tail = parts.required();
        let mut parts = tail.children();
        match tail.rule() {
            Rule::block => StatementKind::Class(Box::new(Class {
                head,
                parameters: Vec::new(),
                base: None,
                body: self.block(tail),
            })),
            Rule::typed if parts.clone().nth(1).is_some_and(|last| last.rule() == Rule::block) => {
                self.routine(head, Vec::new(), parts)
            }
            Rule::routine => {
                let parameters = self.parameters(parts.required());
                match parts.accept(Rule::base) {
                    Some(base) => self.derived_class(head, parameters, base),
                    None => self.routine(head, parameters, parts),
                }
            }
            Rule::derived => match parts.accept(Rule::enumeration) {
                Some(items) => self.enumeration(head, items),
                None => self.derived_class(head, Vec::new(), parts.required()),
            },
            _ => self.variables(head, parts),
        }
    }

    fn variables(&mut self, head: Head, parts: Siblings) -> StatementKind {
        if let Some(first) = head.extends.first() {
            let message = format!("an extender cannot add the field {}", quoted(&head.name.text));
            let error = Diagnostic::new(Code::BadDeclaration, first.span.to(head.name.span), message);
            self.errors
                .add(error.help("declare the field inside its class, or make this a function with a `{ }` body"));
            return StatementKind::Error { declared: Vec::new() };
        }
        let mut variables = Variables { modifiers: head.modifiers, names: vec![head.name], ty: None, value: None };
        for part in parts {
            let is_after = |symbol| self.mended.text()[..part.range().start].ends_with(symbol);
            match part.rule() {
                Rule::name => variables.names.push(self.name(part)),
                Rule::reserved => self.reserved(part),
                Rule::initializer => variables.value = Some(self.initializer(part, &variables)),
                Rule::missing if is_after(',') => self.missing(part, "a name", "remove the comma, or add a name"),
                Rule::missing if !is_after(':') => {
                    self.missing(part, "`:` and a type, or `::=` and a value", "");
                    variables.ty = Some(self.expression(part, Place::Type));
                }
                _ => variables.ty = Some(self.expression(part, Place::Type)),
            }
        }
        StatementKind::Variables(Box::new(variables))
    }

    fn initializer(&mut self, node: Node, variables: &Variables) -> Expression {
        let mut parts = node.children();
        let Modifiers { is_hidden, is_shared, is_final, is_indexed } = variables.modifiers;
        let declares = variables.ty.is_some()
            || self.mended.text()[..node.range().start].ends_with(':')
            || (is_hidden || is_shared || is_final || is_indexed);
        let equals = parts.accept(Rule::foreign_equals);
        if !declares {
            let error = self.error(node.range(), "an assignment has one target");
            self.errors.add_first_on_line(error.help("assign each name on its own, or declare them all with `::=`"));
        } else if let Some(equals) = equals {
            self.foreign_equals(equals);
        }
        self.value(parts.required())
    }

    pub(super) fn foreign_equals(&mut self, node: Node) {
        let error = self.error(node.range(), "a variable gets its value with `:=`, not `=`");
        self.errors.add(error.help("write `:=` here; `=` only compares"));
    }

    fn routine(&mut self, head: Head, parameters: Vec<ParameterGroup>, mut parts: Siblings) -> StatementKind {
        let result = parts.clone().nth(1).map(|_| self.expression(parts.required(), Place::Type));
        let body = self.declared_body(parts.required(), &head);
        StatementKind::Routine(Box::new(Routine { head, signature: Signature { parameters, result }, body }))
    }

    fn derived_class(&mut self, head: Head, parameters: Vec<ParameterGroup>, base: Node) -> StatementKind {
        let mut parts = base.children();
        let base = Some(self.expression(parts.required(), Place::Type));
        let body = self.declared_body(parts.required(), &head);
        StatementKind::Class(Box::new(Class { head, parameters, base, body }))
    }

    /// The body of a routine or class. A missing one holds an error, so that it is not taken for an empty one.
    fn declared_body(&mut self, node: Node, head: &Head) -> Block {
        if node.rule() == Rule::missing {
            let wanted = format!("the `{{ }}` body of {}", quoted(&head.name.text));
            self.missing(
                node,
                &wanted,
                "a declaration needs a body, even an empty one; a call has no `:` in its arguments",
            );
            let span = self.span(node);
            let statements = vec![Statement { kind: StatementKind::Error { declared: Vec::new() }, span }];
            return Block { statements, span, braced: false };
        }
        let start = node.range().start;
        let before = &self.mended.text()[..start];
        if before[before.trim_end().len()..].matches('\n').count() > 1 {
            let message = format!("a blank line separates {} from its body", quoted(&head.name.text));
            let error = self.error(start..start + 1, message).label("after a blank line, this opens a plain block");
            self.errors.add(error.help("remove the blank line"));
        }
        self.block(node)
    }

    fn enumeration(&mut self, head: Head, node: Node) -> StatementKind {
        let mut items = Vec::new();
        self.list(node.children(), "a name", |builder, item| items.extend(item.map(|name| builder.name(name))));
        StatementKind::Enumeration(Box::new(Enumeration { head, items }))
    }

    pub(super) fn parameters(&mut self, node: Node) -> Vec<ParameterGroup> {
        let mut groups = Vec::new();
        self.list(node.children(), "a parameter", |builder, item| {
            if let Some(group) = item {
                groups.push(builder.parameter_group(group));
            }
        });
        self.check_defaults(&groups);
        groups
    }

    fn default_value(&mut self, node: Node) -> Block {
        let mut parts = node.children();
        if let Some(equals) = parts.accept(Rule::foreign_equals) {
            self.foreign_equals(equals);
        }
        let value = self.value(parts.required());
        let span = value.span;
        Block { statements: vec![Statement { kind: StatementKind::Expression(value), span }], span, braced: false }
    }

    fn check_defaults(&mut self, groups: &[ParameterGroup]) {
        for group in groups.iter().skip_while(|group| group.default.is_none()) {
            let (span, message, help) = match &group.default {
                Some(default) if group.is_out || group.is_variadic => {
                    (default.span, "an `out` or `...` parameter cannot have a default value", "remove the value")
                }
                Some(_) => continue,
                None => (
                    group.names.first().map_or(group.ty.span, |name| name.span),
                    "only the last parameters can have default values, and this one has none",
                    "give it one too, or move it before those that have one",
                ),
            };
            return self.errors.add_first_on_line(Diagnostic::new(Code::BadDeclaration, span, message).help(help));
        }
    }

    fn parameter_group(&mut self, node: Node) -> ParameterGroup {
        let ty = Expression { kind: ExpressionKind::Error, span: self.span(node) };
        let mut group =
            ParameterGroup { is_out: false, names: Vec::with_capacity(1), ty, is_variadic: false, default: None };
        let mut untyped = None;
        for part in node.children() {
            match part.rule() {
                Rule::out if group.names.is_empty() => group.is_out = true,
                Rule::out | Rule::missing if !self.mended.text()[..part.range().start].ends_with(':') => {
                    untyped = untyped.or(group.names.last().cloned());
                }
                Rule::name => group.names.push(self.name(part)),
                Rule::reserved => {
                    self.reserved(part);
                    group.names.push(self.name(part));
                }
                Rule::variadic => group.is_variadic = true,
                Rule::default => group.default = Some(Box::new(self.default_value(part))),
                _ => group.ty = self.expression(part, Place::Type),
            }
        }
        // In C's form `(Integer count)`, the second word is the name that the body uses, so that one is declared.
        let next = token_at(self.mended.text(), node.range().end);
        if untyped.is_some() && self.mended.text()[next.clone()].starts_with(char::is_alphabetic) {
            group.names = vec![Name { text: self.mended.text()[next.clone()].into(), span: self.mended.span(next) }];
            untyped = group.names.last().cloned();
        }
        if let Some(name) = untyped {
            let error =
                Diagnostic::new(Code::Syntax, name.span, format!("the parameter {} has no type", quoted(&name.text)));
            self.errors
                .add_first_on_line(error.help("the type follows the name, as in `(Count : Integer, Name : Text)`"));
        }
        group
    }
}
