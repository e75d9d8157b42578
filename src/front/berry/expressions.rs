//! Reads Berry's expressions into the shared tree.

use std::iter::Peekable;

use super::literals::negative_literal;
use super::syntax::{Node, Rule, parts};
use super::{Reader, library};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::precedence::{Infix, fold};
use crate::front::dynamic::primitive::Primitive;
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Blueprint, Connective, Expression, Form, Operator, Step, Term};
use crate::source::Span;

/// An operator's meaning, and how tightly it binds.
fn infix(symbol: &str) -> Option<(Infix, u8)> {
    let (operator, precedence) = match symbol {
        "||" => return Some((Infix::Logic(Connective::Or), 1)),
        "&&" => return Some((Infix::Logic(Connective::And), 2)),
        "==" => (Operator::Equal, 3),
        "!=" => (Operator::NotEqual, 3),
        "<" => (Operator::Less, 4),
        "<=" => (Operator::LessOrEqual, 4),
        ">" => (Operator::Greater, 4),
        ">=" => (Operator::GreaterOrEqual, 4),
        ".." => return Some((Infix::Library("__connect"), 5)),
        "|" => (Operator::Or, 6),
        "^" => (Operator::Xor, 7),
        "&" => (Operator::And, 8),
        "<<" => (Operator::ShiftLeft, 9),
        ">>" => (Operator::ShiftRight, 9),
        "+" => (Operator::Add, 10),
        "-" => (Operator::Subtract, 10),
        "*" => (Operator::Multiply, 11),
        "/" => (Operator::Divide, 11),
        "%" => (Operator::Remainder, 11),
        _ => return None,
    };
    Some((Infix::Operator(operator), precedence))
}

/// The operator of a compound assignment such as `+=`. None for a plain `=`.
pub fn compound_operator(sign: &str) -> Option<Operator> {
    let (Infix::Operator(operator), _) = infix(sign.strip_suffix('=')?)? else { return None };
    Some(operator)
}

impl Reader<'_> {
    pub(super) fn expression(&mut self, node: Node) -> Expression {
        let span = self.span(&node);
        let mut children = parts(node).peekable();
        let (mut targets, mut statements) = (Vec::new(), Vec::new());
        let mut first = children.next();
        while children.next_if(|next| next.as_rule() == Rule::walrus).is_some() {
            targets.extend(first.map(|target| self.target(target, &mut statements)));
            first = children.next();
        }
        let mut arms = Vec::new();
        let mut value = self.operation(first, span);
        while let Some(chosen) = children.next() {
            if chosen.as_rule() == Rule::walrus {
                return self.unsupported(self.span(&chosen), "`:=` without parentheses after the `:` of a choice");
            }
            arms.push((value, self.expression(chosen)));
            value = self.operation(children.next(), span);
        }
        if !arms.is_empty() {
            value = Term::Choice(arms, Box::new(value)).at(span);
        }
        if targets.is_empty() { value } else { self.walrus(targets, value, statements, span) }
    }

    pub(super) fn operation(&mut self, node: Option<Node>, span: Span) -> Expression {
        let Some(node) = node else { return Term::Nil.at(span) };
        let (mut operands, mut operators) = (Vec::new(), Vec::new());
        for child in parts(node) {
            match child.as_rule() {
                Rule::infix => operators.extend(infix(child.as_str())),
                Rule::open_range => {
                    operators.extend(infix(".."));
                    operands.push(Term::Integer(i64::MAX).at(self.span(&child)));
                }
                _ => operands.push(self.operand(child)),
            }
        }
        fold(operands, operators)
    }

    fn operand(&mut self, node: Node) -> Expression {
        let mut children = parts(node).peekable();
        let mut prefixes: Vec<_> = std::iter::from_fn(|| children.next_if(|it| it.as_rule() == Rule::prefix)).collect();
        let first = children.next().expect("an operand has a value");
        // The least integer has no positive counterpart, so a decimal literal takes its sign with it.
        let is_decimal = first.as_rule() == Rule::integer && !first.as_str().contains(['x', 'X']);
        let sign = prefixes.pop_if(|prefix| is_decimal && prefix.as_str() == "-" && children.peek().is_none());
        let mut value = match sign {
            Some(sign) => negative_literal(first.as_str()).at(self.span(&sign).to(self.span(&first))),
            None => self.special_call(&first, &mut children).unwrap_or_else(|| self.primary(first)),
        };
        while let Some(suffix) = children.next() {
            value = self.suffix(value, suffix, &mut children);
        }
        prefixes.iter().rfold(value, |value, prefix| {
            let span = self.span(prefix).to(value.span);
            let step = match prefix.as_str() {
                "-" => Step::Negate,
                "!" => Step::Not,
                "~" => Step::Library("__flip", Vec::new()),
                _ => Step::Library("__positive", Vec::new()),
            };
            value.then(step, span)
        })
    }

    fn expressions(&mut self, node: Node) -> Vec<Expression> {
        parts(node).map(|child| self.expression(child)).collect()
    }

    fn suffix<'t>(
        &mut self,
        value: Expression,
        node: Node<'t>,
        following: &mut Peekable<impl Iterator<Item = Node<'t>>>,
    ) -> Expression {
        let span = value.span.to(self.span(&node));
        let inner = match (node.as_rule(), parts(node.clone()).next()) {
            (Rule::member, Some(inner)) => inner,
            (Rule::index, index) => return value.then(Step::Item(self.optional(index, span)), span),
            _ => return value.then(Step::Call(self.expressions(node)), span),
        };
        let call = following.next_if(|next| next.as_rule() == Rule::arguments);
        let span = call.as_ref().map_or(span, |call| span.to(self.span(call)));
        let step = match (inner.as_rule(), call) {
            (Rule::name, call) => {
                self.check_module_member(&value, &inner);
                let name = self.member_name(&inner);
                call.map_or(Step::Member(name.clone()), |call| Step::Invoke(name, self.expressions(call)))
            }
            (_, None) => Step::Library("__member_named", self.expressions(inner)),
            (_, Some(call)) => {
                let mut more = self.expressions(inner);
                more.push(Term::List(self.expressions(call)).at(span));
                Step::Library("__invoke_named", more)
            }
        };
        value.then(step, span)
    }

    fn check_module_member(&mut self, value: &Expression, name: &Node) {
        let Some(blueprint) = self.blueprint_of(value) else { return };
        let data = &self.scopes.script.blueprints[blueprint];
        if data.form == Form::Module && !data.members.contains_key(name.as_str()) {
            self.unsupported(self.span(name), &format!("`{}.{}`", data.name, name.as_str()));
        }
    }

    /// The call of a primitive or of `super`, neither of which is an ordinary function.
    fn special_call<'t>(
        &mut self,
        name: &Node,
        following: &mut Peekable<impl Iterator<Item = Node<'t>> + Clone>,
    ) -> Option<Expression> {
        let is_primitive = self.is_library && self.scopes.is_primitive(name.as_str());
        let is_super = name.as_str() == "super" && self.class.is_some() && self.scopes.resolve("super").is_none();
        let call = following.next_if(|next| (is_primitive || is_super) && next.as_rule() == Rule::arguments)?;
        let span = self.span(name).to(self.span(&call));
        let arguments = self.expressions(call);
        if is_super {
            return Some(self.super_call(arguments, following, span));
        }
        Some(Primitive::call(name.as_str(), arguments).expect("the library calls only primitives that exist").at(span))
    }

    /// Reads a call of `super`. Inside a class, `super(self)` means the parent of that class, and not the parent of the
    /// instance's own class. Calling a method on it, or on `super(self, Ancestor)`, is a direct call.
    fn super_call<'t>(
        &mut self,
        mut arguments: Vec<Expression>,
        following: &mut Peekable<impl Iterator<Item = Node<'t>> + Clone>,
        span: Span,
    ) -> Expression {
        let own = self.scopes.resolve("self");
        let is_self =
            matches!(arguments.first(), Some(Expression { term: Term::Variable(it), .. }) if Some(*it) == own);
        let parent = self.class.and_then(|class| self.scopes.script.blueprints[class].parent);
        if is_self && arguments.len() == 1 {
            let Some(parent) = parent else { return Term::Nil.at(span) };
            arguments.push(Term::Class(parent).at(span));
        }
        if let (true, Some(parent), [_, written]) = (is_self, parent, &arguments[..])
            && let Some(ancestor) = self.blueprint_of(written).filter(|&it| self.scopes.script.derives_from(parent, it))
            && let Some((step, end)) = self.inherited_call(ancestor, following)
        {
            let mut instance = arguments.remove(0);
            if !matches!(arguments[0].term, Term::Class(_)) {
                arguments.push(Term::Class(ancestor).at(span));
                instance = instance.through("__with_ancestor", arguments);
            }
            return instance.then(step, span.to(end));
        }
        self.scopes.built_in("super", false).unwrap_or(Term::Nil).at(span).then(Step::Call(arguments), span)
    }

    fn inherited_call<'t>(
        &mut self,
        parent: Blueprint,
        following: &mut Peekable<impl Iterator<Item = Node<'t>> + Clone>,
    ) -> Option<(Step, Span)> {
        let mut ahead = following.clone();
        let member = ahead.next().filter(|next| next.as_rule() == Rule::member)?;
        let name = parts(member).next().filter(|name| name.as_rule() == Rule::name)?;
        let call = ahead.next().filter(|next| next.as_rule() == Rule::arguments)?;
        *following = ahead;
        let span = self.span(&call);
        Some((Step::InvokeAs(parent, self.member_name(&name), self.expressions(call)), span))
    }

    fn primary(&mut self, node: Node) -> Expression {
        let span = self.span(&node);
        let term = match node.as_rule() {
            Rule::name => return self.name(&node),
            Rule::group => self.optional(parts(node).next(), span).term,
            Rule::list => Term::List(self.expressions(node)),
            Rule::map => {
                let mut map = Term::Primitive(Primitive::NewMap, Vec::new()).at(span);
                let mut entries = self.expressions(node).into_iter();
                while let (Some(key), Some(value)) = (entries.next(), entries.next()) {
                    map = map.through("__with_entry", vec![key, value]);
                }
                return map;
            }
            Rule::closure | Rule::lambda => {
                let name = if node.as_rule() == Rule::lambda { "<lambda>" } else { "<anonymous>" };
                let routine = self.scopes.add_routine(name, span, false);
                self.define(routine, parts(node), false);
                Term::Closure(routine)
            }
            _ => return self.literal(node),
        };
        term.at(span)
    }

    pub(super) fn name(&mut self, node: &Node) -> Expression {
        let (name, span) = (node.as_str(), self.span(node));
        let term = (self.scopes.resolve(name).map(Term::Variable))
            .or(self.class.filter(|_| name == "_class").map(Term::Class))
            .or_else(|| self.scopes.built_in(name, self.is_library));
        if let Some(term) = term {
            return term.at(span);
        }
        if library::ABSENT.contains(&name) {
            return self.unsupported(span, &format!("the built-in function `{name}`"));
        }
        let help = match self.scopes.similar(name, self.diagnostics.len()) {
            _ if library::is_module(name) => format!("add `import {name}` above"),
            Some(other) => format!("did you mean `{other}`?"),
            None => format!("a name must be declared above its first use, for example with `var {name}`"),
        };
        self.report(Diagnostic::new(Code::UnknownName, span, format!("`{name}` is not declared")).help(help))
    }
}
