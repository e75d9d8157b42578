//! Folds a flat run of operands and left-associative operators into an expression, by the shunting-yard algorithm,
//! which needs no recursion.

use super::tree::{Connective, Expression, Operator, Step};

#[derive(Clone, Copy)]
pub enum Infix {
    Operator(Operator),
    Logic(Connective),
    /// An operator that is wholly the work of this library function.
    Library(&'static str),
}

impl Infix {
    pub fn apply(self, left: Expression, right: Expression) -> Expression {
        match self {
            Self::Operator(operator) => left.binary(operator, right),
            Self::Logic(connective) => left.connect(connective, right),
            Self::Library(function) => {
                let span = left.span.to(right.span);
                left.then(Step::Library(function, vec![right]), span)
            }
        }
    }
}

/// Builds the expression. Each operator comes with its precedence, and there is one more operand than operators.
pub fn fold(operands: Vec<Expression>, operators: Vec<(Infix, u8)>) -> Expression {
    let mut operands = operands.into_iter();
    let mut right = operands.next().expect("an expression has an operand");
    let mut waiting: Vec<(Expression, Infix, u8)> = Vec::new();
    for ((infix, precedence), operand) in operators.into_iter().zip(operands) {
        while let Some((left, earlier, _)) = waiting.pop_if(|earlier| earlier.2 >= precedence) {
            right = earlier.apply(left, right);
        }
        waiting.push((std::mem::replace(&mut right, operand), infix, precedence));
    }
    waiting.into_iter().rfold(right, |right, (left, infix, _)| infix.apply(left, right))
}
