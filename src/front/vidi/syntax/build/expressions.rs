//! Folds the flat list of an expression's operands and operators into a tree, by precedence climbing.

use super::Builder;
use crate::front::nesting;
use crate::front::vidi::syntax::nodes::{Node, Rule, Siblings};
use crate::front::vidi::syntax::tree::*;
use crate::front::wording::quoted;

/// Where an expression stands, which decides how a few forms are read.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Value,
    /// Directly inside a subscript, where a range may omit its bounds.
    Index,
    /// A type, where `{ }` is an unnamed class.
    Type,
    /// In parentheses within a type, where either a type or a value may stand.
    TypeArgument,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
    Prefix,
}

impl Level {
    fn tighter(self) -> Self {
        match self {
            Self::Or => Self::And,
            Self::And => Self::Comparison,
            Self::Comparison => Self::Range,
            Self::Range => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product | Self::Prefix => Self::Prefix,
        }
    }

    /// The level of an infix operator other than `? :`.
    fn of(node: Node) -> Option<Self> {
        use BinaryOperator::*;
        match node.rule() {
            Rule::operator | Rule::foreign_operator => {}
            Rule::operator_word => return Some(Self::Comparison),
            _ => return None,
        }
        Some(match builtin_operator(node.text()) {
            Some(Or | Xor) => Self::Or,
            Some(And) => Self::And,
            Some(Add | Subtract) => Self::Sum,
            Some(Multiply | Divide) => Self::Product,
            Some(_) => Self::Comparison,
            None => Self::Range,
        })
    }
}

/// The operator that a token stands for. An operator of another language gives the nearest in meaning, and a range's
/// dots give None.
pub fn builtin_operator(token: &str) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match token.as_bytes() {
        b"+" => Add,
        b"-" => Subtract,
        b"*" | b"%" | b"**" | b"^" | b"<<" | b">>" => Multiply,
        b"/" => Divide,
        [b'=', ..] => Equal,
        b"<>" | [b'!', ..] => NotEqual,
        b"<" => Less,
        b"<=" => LessOrEqual,
        b">" => Greater,
        b">=" => GreaterOrEqual,
        [b'a' | b'A' | b'&', ..] => And,
        [b'o' | b'O' | b'|', ..] => Or,
        [b'x' | b'X', ..] => Xor,
        [b'i' | b'I', b's' | b'S'] => Is,
        [b'i' | b'I' | b'n' | b'N', ..] => In,
        _ => return None,
    })
}

impl Builder<'_> {
    pub(super) fn value(&mut self, node: Node) -> Expression {
        self.expression(node, Place::Value)
    }

    /// Builds any of the grammar's kinds of expression, or reports the `missing` that stands for one.
    pub(super) fn expression(&mut self, node: Node, place: Place) -> Expression {
        if node.rule() == Rule::missing {
            return self.missing_operand(node, place);
        }
        let mut items = node.children();
        let is_range = |item: Node| Level::of(item) == Some(Level::Range);
        if matches!(place, Place::Type | Place::TypeArgument) && items.clone().any(is_range) {
            let mut dimensions = items.split_trailing(Rule::subscript);
            let range = self.conditional(&mut items, place);
            return self.with_suffixes(range, &mut dimensions, place);
        }
        self.conditional(&mut items, place)
    }

    fn conditional(&mut self, items: &mut Siblings, place: Place) -> Expression {
        let mut last = self.binary(items, Level::Or, place);
        if items.peek().is_none() {
            return last;
        }
        let (start, mut arms) = (last.span, Vec::new());
        while let Some(choice) = items.accept(Rule::choice) {
            let mut parts = choice.children();
            arms.push((last, self.value(parts.required())));
            if let Some(missing) = parts.next() {
                self.missing(missing, "`:` and a second value", "a conditional is written `Condition ? A : B`");
            }
            last = self.binary(items, Level::Or, Place::Value);
        }
        Expression { span: start.to(last.span), kind: ExpressionKind::Conditional { arms, otherwise: Box::new(last) } }
    }

    /// Reads operands while the operators between them bind at least as tightly as `loosest`.
    fn binary(&mut self, items: &mut Siblings, loosest: Level, place: Place) -> Expression {
        let mut left = match items.accept(Rule::omitted) {
            Some(_) if place == Place::Index => self.range(None, items, place),
            Some(omitted) => self.missing_operand(omitted, place),
            None => self.prefixed(items, place),
        };
        while let Some(level) = items.peek().and_then(Level::of).filter(|&level| level >= loosest) {
            left = match level {
                Level::Range => self.range(Some(left), items, place),
                _ => self.chain(left, items, level),
            };
        }
        left
    }

    fn chain(&mut self, first: Expression, items: &mut Siblings, level: Level) -> Expression {
        let (mut links, mut span, mut is_understood) = (Vec::with_capacity(1), first.span, true);
        while items.peek().and_then(Level::of) == Some(level) {
            let node = items.required();
            let operator = match builtin_operator(node.text()).filter(|_| node.rule() != Rule::operator_word) {
                Some(operator) => Infix::Builtin(operator),
                None => Infix::Word(node.text().into()),
            };
            if node.rule() == Rule::foreign_operator {
                is_understood &= self.foreign_operator(node);
            }
            let operand = self.binary(items, level.tighter(), Place::Value);
            span = span.to(operand.span);
            links.push(Link { operator, operator_span: self.span(node), operand });
        }
        let kind = if is_understood { ExpressionKind::Chain(Box::new(first), links) } else { ExpressionKind::Error };
        Expression { kind, span }
    }

    /// Reports an operator of another language, and returns whether Vidi has one that means the same.
    fn foreign_operator(&mut self, node: Node) -> bool {
        let (is_same, help) = match node.text() {
            "==" | "===" => (true, "compare with `=`"),
            "!=" | "!==" => (true, "write `<>`"),
            "&&" | "&" => (true, "write `and`"),
            "||" | "|" => (true, "write `or`"),
            "%" => (false, "write `Math.Modulo(a, b)`"),
            "**" => (false, "write `Math.Power(a, b)`"),
            "^" => (false, "write `Math.Power(a, b)` for a power, or `xor`"),
            "<<" => (false, "write `BinaryShift.Left(a, b)`"),
            ">>" => (false, "write `BinaryShift.RightSigned(a, b)`, or `BinaryShift.Right(a, b)` to fill with zeros"),
            _ => (true, "write `not a in b`"),
        };
        self.errors.add(self.error(node.range(), format!("Vidi has no {} operator", quoted(node.text()))).help(help));
        is_same
    }

    fn range(&mut self, low: Option<Expression>, items: &mut Siblings, place: Place) -> Expression {
        let dots = items.required();
        let is_open = place == Place::Index && items.accept(Rule::omitted).is_some();
        let high = (!is_open).then(|| self.binary(items, Level::Sum, Place::Value));
        let start = low.as_ref().map_or(self.span(dots), |low| low.span);
        let span = start.to(high.as_ref().map_or(self.span(dots), |high| high.span));
        let exclusive = dots.text() == "..<";
        let mut kind = ExpressionKind::Range { low: low.map(Box::new), high: high.map(Box::new), exclusive };
        while items.peek().and_then(Level::of) == Some(Level::Range) {
            let error = self.error(items.required().range(), "a range has only two bounds");
            self.errors.add_first_on_line(error.help("write `Low..High`"));
            self.binary(items, Level::Sum, Place::Value);
            kind = ExpressionKind::Error;
        }
        Expression { kind, span }
    }

    fn prefixed(&mut self, items: &mut Siblings, place: Place) -> Expression {
        let Some(prefix) = items.accept(Rule::prefix) else { return self.operand(items, place) };
        if let Some(literal) = self.negative_number(prefix, items) {
            return literal;
        }
        if self.prefix_depth == nesting::LIMIT {
            self.errors.add_first_on_line(nesting::too_deep(self.span(prefix)));
            items.by_ref().for_each(drop);
            return Expression { kind: ExpressionKind::Error, span: self.span(prefix) };
        }
        let (operator, reach) = match prefix.text() {
            "-" => (UnaryOperator::Minus, Level::Prefix),
            "+" => (UnaryOperator::Plus, Level::Prefix),
            "!" => {
                self.errors.add(self.error(prefix.range(), "Vidi has no `!` operator").help("write `not`"));
                (UnaryOperator::Not, Level::Prefix)
            }
            _ => (UnaryOperator::Not, Level::Comparison),
        };
        self.prefix_depth += 1;
        let operand = self.binary(items, reach, Place::Value);
        self.prefix_depth -= 1;
        Expression {
            span: self.span(prefix).to(operand.span),
            kind: ExpressionKind::Unary(operator, Box::new(operand)),
        }
    }

    /// Reads a number that `prefix` touches as one literal, so that the least Integer can be written.
    fn negative_number(&mut self, prefix: Node, items: &mut Siblings) -> Option<Expression> {
        let mut rest = items.clone();
        let number = rest.accept(Rule::number).filter(|number| number.range().start == prefix.range().end)?;
        let has_suffix = rest.peek().is_some_and(|next| next.rule() != Rule::choice && Level::of(next).is_none());
        if prefix.text() != "-" || has_suffix {
            return None;
        }
        *items = rest;
        Some(Expression { kind: self.number(number, true), span: self.span(prefix).to(self.span(number)) })
    }
}
