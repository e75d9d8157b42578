//! Builds expressions from the parser's matches, and groups operators by precedence.

use std::iter::Peekable;

use vidi_runtime::neon::Decimal;

use super::node::Node;
use super::tree::{
    Affix, AffixKind, Argument, Arithmetic, Expression, ExpressionKind, Mode, Name, Operator, Piece, Position, Range,
};
use super::{Parsed, Rule, literals};
use crate::ir::Comparison;
use crate::source::Span;

pub fn expression<'a>(node: &Node<'a>) -> Parsed<Expression<'a>> {
    let first = operand(&node.child(0))?;
    let operators = node.all(Rule::operator).map(|token| operator(token.text()));
    let operands = node.all(Rule::operand).skip(1).map(|node| operand(&node)).collect::<Parsed<Vec<_>>>()?;
    Ok(group_operators(first, &mut operators.zip(operands).peekable(), 0))
}

pub fn expressions<'a>(parent: &Node<'a>) -> Parsed<Vec<Expression<'a>>> {
    parent.all(Rule::expression).map(|node| expression(&node)).collect()
}

/// The first expression among the children, which the grammar requires.
pub fn expression_in<'a>(parent: &Node<'a>) -> Parsed<Expression<'a>> {
    expression(&parent.get(Rule::expression))
}

pub fn optional_expression<'a>(parent: &Node<'a>) -> Parsed<Option<Expression<'a>>> {
    parent.find(Rule::expression).map(|node| expression(&node)).transpose()
}

pub fn comparison(token: &str) -> Option<Comparison> {
    Some(match token {
        "=" => Comparison::Equal,
        "<>" | "≠" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "<=" | "≤" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" | "≥" => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

fn operator(token: &str) -> Operator {
    match token {
        "OR" | "∨" => Operator::Or,
        "AND" | "∧" => Operator::And,
        "IN" | "∈" => Operator::In,
        "&" => Operator::Concatenate,
        "+" => Operator::Arithmetic(Arithmetic::Add),
        "-" | "−" => Operator::Arithmetic(Arithmetic::Subtract),
        "*" | "×" => Operator::Arithmetic(Arithmetic::Multiply),
        "/" | "÷" | "∕" => Operator::Arithmetic(Arithmetic::Divide),
        "INTDIV" => Operator::Arithmetic(Arithmetic::IntegerDivide),
        "MOD" => Operator::Arithmetic(Arithmetic::Modulo),
        "^" => Operator::Arithmetic(Arithmetic::Power),
        _ => comparison(token).map_or(Operator::NotIn, Operator::Compare),
    }
}

fn precedence(operator: Operator) -> u8 {
    match operator {
        Operator::Or => 0,
        Operator::And => 1,
        Operator::In | Operator::NotIn => 2,
        Operator::Compare(_) => 3,
        Operator::Concatenate | Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => 4,
        Operator::Arithmetic(Arithmetic::Power) => 6,
        Operator::Arithmetic(_) => 5,
    }
}

/// Precedence climbing: takes the operators of at least precedence `lowest`. It recurses once for each precedence, not
/// for each operator.
fn group_operators<'a>(
    mut left: Expression<'a>,
    rest: &mut Peekable<impl Iterator<Item = (Operator, Expression<'a>)>>,
    lowest: u8,
) -> Expression<'a> {
    while let Some(level) = rest.peek().map(|(operator, _)| precedence(*operator)).filter(|&level| level >= lowest) {
        let mut links = Vec::new();
        let mut span = left.span;
        while let Some((operator, right)) = rest.next_if(|(operator, _)| precedence(*operator) == level) {
            let right = group_operators(right, rest, level + 1);
            span = span.to(right.span);
            links.push((operator, right));
        }
        left = Expression { span, kind: ExpressionKind::Chain(Box::new(left), links) };
    }
    left
}

fn operand<'a>(node: &Node<'a>) -> Parsed<Expression<'a>> {
    let mut parts = node.children().filter(|child| child.rule() != Rule::prefix);
    let primary = primary(&parts.next().expect("the grammar requires a primary"))?;
    let mut affixes = Vec::new();
    for part in parts {
        suffix(&part, &mut affixes)?;
    }
    affixes.extend(node.children().rev().filter(|child| child.rule() == Rule::prefix).map(|prefix| {
        let kind = match prefix.text() {
            "+" => AffixKind::Plus,
            "-" | "−" => AffixKind::Minus,
            _ => AffixKind::Not,
        };
        Affix { span: prefix.span(), kind }
    }));
    if affixes.is_empty() {
        return Ok(primary);
    }
    Ok(Expression { span: node.span(), kind: ExpressionKind::Affixed(Box::new(primary), affixes) })
}

fn suffix<'a>(node: &Node<'a>, affixes: &mut Vec<Affix<'a>>) -> Parsed<()> {
    let span = node.span();
    match node.rule() {
        Rule::arguments => affixes.push(Affix { span, kind: AffixKind::Call(arguments(node)?) }),
        Rule::member => affixes.push(Affix { span, kind: AffixKind::Member(node.name()) }),
        Rule::dereference => affixes.push(Affix { span, kind: AffixKind::Dereference(node.name()) }),
        _ => {
            for subscript in node.all(Rule::subscript) {
                let first = position(&subscript.child(0))?;
                let kind = match subscript.has(Rule::TO) {
                    true => AffixKind::Slice(first, position(&subscript.child(2))?),
                    false => AffixKind::Subscript(first),
                };
                affixes.push(Affix { span, kind });
            }
        }
    }
    Ok(())
}

fn position<'a>(node: &Node<'a>) -> Parsed<Position<'a>> {
    let zero = || Expression { span: node.span(), kind: ExpressionKind::Number(Decimal::from(0)) };
    let offset = optional_expression(node)?.unwrap_or_else(zero);
    Ok(Position { is_from_last: node.has(Rule::LAST), offset: Box::new(offset) })
}

pub fn mode(parent: &Node) -> Mode {
    match parent.child(0).rule() {
        Rule::INOUT => Mode::InOut,
        Rule::OUT => Mode::Out,
        _ => Mode::In,
    }
}

fn arguments<'a>(node: &Node<'a>) -> Parsed<Vec<Argument<'a>>> {
    if let Some(sole) = node.find(Rule::conditional) {
        let value = Expression { span: sole.span(), kind: conditional(&sole)? };
        return Ok(vec![Argument { mode: Mode::In, name: None, value }]);
    }
    let argument = |node| Ok(Argument { mode: mode(&node), name: node.names().pop(), value: expression_in(&node)? });
    node.all(Rule::argument).map(argument).collect()
}

fn primary<'a>(node: &Node<'a>) -> Parsed<Expression<'a>> {
    let kind = match node.rule() {
        Rule::name => ExpressionKind::Name(node.as_name()),
        Rule::number => ExpressionKind::Number(literals::number(node)?),
        Rule::string => ExpressionKind::String(pieces(node)?),
        Rule::raw_string => ExpressionKind::String(vec![Piece::Text(literals::raw_string(node).to_owned())]),
        Rule::TRUE | Rule::FALSE => ExpressionKind::Boolean(node.rule() == Rule::TRUE),
        Rule::NIL => ExpressionKind::Nil,
        Rule::new => {
            let fields = node.find(Rule::arguments).map(|node| arguments(&node)).transpose()?;
            ExpressionKind::New(node.name(), fields.unwrap_or_default())
        }
        Rule::array => match node.find(Rule::range) {
            Some(rest) => ExpressionKind::Range(range(&node.child(1), &rest.child(1), &rest)?),
            None => ExpressionKind::Array(expressions(node)?),
        },
        Rule::dictionary => {
            let entry = |entry: Node<'a>| Ok((expression(&entry.child(0))?, expression(&entry.child(2))?));
            ExpressionKind::Dictionary(node.all(Rule::entry).map(entry).collect::<Parsed<_>>()?)
        }
        _ => match node.find(Rule::conditional) {
            Some(inner) => conditional(&inner)?,
            None => expression_in(node)?.kind,
        },
    };
    Ok(Expression { span: node.span(), kind })
}

fn conditional<'a>(node: &Node<'a>) -> Parsed<ExpressionKind<'a>> {
    let part = |position| expression(&node.child(position));
    Ok(ExpressionKind::Conditional(Box::new([part(1)?, part(3)?, part(5)?])))
}

/// The range from `first` to `last`, with the step that is among the children of `parent`.
pub fn range<'a>(first: &Node<'a>, last: &Node<'a>, parent: &Node<'a>) -> Parsed<Box<Range<'a>>> {
    let step = parent.find(Rule::step).map(|step| expression_in(&step)).transpose()?;
    Ok(Box::new(Range { first: expression(first)?, last: expression(last)?, step }))
}

fn pieces<'a>(string: &Node<'a>) -> Parsed<Vec<Piece<'a>>> {
    let mut pieces = Vec::new();
    let mut text = String::new();
    for part in string.children() {
        match part.rule() {
            Rule::characters => text.push_str(part.text()),
            Rule::escape => text.push(literals::escape(&part)?),
            _ => {
                pieces.extend((!text.is_empty()).then(|| Piece::Text(std::mem::take(&mut text))));
                let format = part.find(Rule::format).map(|format| {
                    let span = format.span();
                    Name { text: &format.text()[1..], span: Span { start: span.start + 1, ..span } }
                });
                pieces.push(Piece::Substitution(expression_in(&part)?, format));
            }
        }
    }
    pieces.extend((!text.is_empty()).then_some(Piece::Text(text)));
    Ok(pieces)
}
