//! Constant folding, as far as it is needed to decide where control can go.

use std::cmp::Ordering;

use smol_str::SmolStr;
use vidi_runtime::neon::Decimal;

use super::Checker;
use crate::front::neon::typed::{Expression, LinkKind, Start};
use crate::front::neon::types::TypeId;

#[derive(Clone)]
pub enum Constant {
    Boolean(bool),
    Number(Decimal),
    Text(SmolStr),
    /// An item of an enumeration, by its position.
    Item(usize),
}

impl Constant {
    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Boolean(a), Self::Boolean(b)) => Some(a.cmp(b)),
            (Self::Number(a), Self::Number(b)) => Some(a.compare(*b)),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Item(a), Self::Item(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }
}

impl Checker<'_> {
    /// The value of a literal or a `CONSTANT`, or of comparisons and logical operators between those.
    pub(super) fn constant(&self, expression: &Expression) -> Option<Constant> {
        let first = match &expression.start {
            Start::Boolean(value) => Constant::Boolean(*value),
            Start::Number(value) => Constant::Number(*value),
            Start::Text(text) => Constant::Text(text.into()),
            Start::Item(_, position) => Constant::Item(*position),
            Start::Variable(variable) => self.constants.get(variable)?.clone(),
            _ => return None,
        };
        expression.links.iter().try_fold(first, |value, link| match (&link.kind, value) {
            (LinkKind::Not, Constant::Boolean(value)) => Some(Constant::Boolean(!value)),
            (LinkKind::And(_), decided @ Constant::Boolean(false))
            | (LinkKind::Or(_), decided @ Constant::Boolean(true)) => Some(decided),
            (LinkKind::And(right) | LinkKind::Or(right), _) => self.constant(right),
            (LinkKind::Compare(comparisons), mut left) => {
                let mut holds = true;
                for (comparison, right) in comparisons {
                    let right = self.constant(right)?;
                    holds &= comparison.apply(left.compare(&right)?, Ordering::Equal);
                    left = right;
                }
                Some(Constant::Boolean(holds))
            }
            _ => None,
        })
    }

    /// The condition as `TRUE` or `FALSE`, if it is constant.
    pub(super) fn folded(&self, condition: Expression) -> Expression {
        match self.constant(&condition) {
            Some(Constant::Boolean(value)) => Expression::new(condition.span, TypeId::BOOLEAN, Start::Boolean(value)),
            _ => condition,
        }
    }
}
