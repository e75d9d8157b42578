//! Reads Vetryx's expressions into the shared tree.

use super::{Node, Purpose, Reader, Rule, parts};
use crate::front::dynamic::precedence::{Infix, fold};
use crate::front::dynamic::primitive::Primitive;
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Connective, Expression, Operator, Step, Term};

/// An operator's meaning, and how tightly it binds.
fn infix(symbol: &str) -> (Infix, u8) {
    let (operator, precedence) = match symbol {
        "||" => return (Infix::Logic(Connective::Or), 1),
        "&&" => return (Infix::Logic(Connective::And), 2),
        "==" => (Operator::Equal, 3),
        "<>" => (Operator::NotEqual, 3),
        "<" => (Operator::Less, 4),
        "<=" => (Operator::LessOrEqual, 4),
        ">" => (Operator::Greater, 4),
        ">=" => (Operator::GreaterOrEqual, 4),
        "+" => (Operator::Add, 5),
        "-" => (Operator::Subtract, 5),
        "*" => (Operator::Multiply, 6),
        "/" => (Operator::Divide, 6),
        _ => (Operator::Remainder, 6),
    };
    (Infix::Operator(operator), precedence)
}

impl Reader<'_> {
    pub(super) fn expression(&mut self, node: Node) -> Expression {
        let (mut targets, mut operators, mut operands) = (Vec::new(), Vec::new(), Vec::new());
        for child in parts(node) {
            match child.as_rule() {
                Rule::target => targets.extend(parts(child)),
                Rule::infix => operators.push(infix(child.as_str())),
                _ => operands.push(self.operand(child)),
            }
        }
        targets.iter().rfold(fold(operands, operators), |value, target| self.write(target, value))
    }

    fn operand(&mut self, node: Node) -> Expression {
        let mut children = parts(node).peekable();
        let prefixes: Vec<_> = std::iter::from_fn(|| children.next_if(|it| it.as_rule() == Rule::prefix)).collect();
        let first = children.next().expect("an operand has a value");
        let mut value = match children.next_if(|_| self.is_primitive(&first)) {
            Some(arguments) => {
                let call = Primitive::call(first.as_str(), self.arguments(arguments));
                call.expect("the library calls only primitives that exist").at(self.span(&first))
            }
            None => self.primary(first),
        };
        for arguments in children {
            let span = value.span.to(self.span(&arguments));
            value = value.then(Step::Call(self.arguments(arguments)), span);
        }
        prefixes.iter().rfold(value, |value, prefix| {
            let span = self.span(prefix).to(value.span);
            value.then(if prefix.as_str() == "-" { Step::Negate } else { Step::Not }, span)
        })
    }

    fn is_primitive(&self, node: &Node) -> bool {
        self.purpose == Purpose::Library && self.scopes.is_primitive(node.as_str())
    }

    fn arguments(&mut self, node: Node) -> Vec<Expression> {
        parts(node).map(|argument| self.expression(argument)).collect()
    }

    fn primary(&mut self, node: Node) -> Expression {
        let (text, span) = (node.as_str(), self.span(&node));
        let term = match node.as_rule() {
            Rule::name => return self.read(&node),
            Rule::number => Term::Real(text.parse().unwrap_or(f64::NAN)),
            Rule::string => Term::text(&text[1..text.len() - 1]),
            Rule::constant if text == "null" => Term::Nil,
            Rule::constant => Term::Boolean(text == "true"),
            _ => parts(node).next().map_or(Term::Nil, |inner| self.expression(inner).term),
        };
        term.at(span)
    }
}
