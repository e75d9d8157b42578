//! The warnings that one construct shows by itself. The warnings that depend on the flow of control are in `flow`, and
//! the ones about unused names are in [`Usage`](super::state::usage::Usage).

use vidi_runtime::native::Effect;

use super::constants::has_quotient;
use super::operand::Bounds;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::state::report;
use crate::front::vidi::model::{
    Callee, Constant, Implementation, Intrinsic, Model, Node, Term, TermKind, TypeId, TypeKind,
};
use crate::front::vidi::syntax::tree::Block;
use crate::ir::{CheckedOp, Comparison};
use crate::source::{Sources, Span};

/// Each method looks at one construct and gives its warning, if it has one. The checker calls it through
/// [`Environment::lint`](super::Environment::lint), as soon as it has checked that construct.
#[derive(Clone, Copy)]
pub struct Lints<'e> {
    pub model: &'e Model,
    pub sources: &'e Sources,
}

impl Lints<'_> {
    pub fn constant_condition(self, condition: &Term) -> Option<Diagnostic> {
        let message = match condition.as_constant()? {
            Constant::Boolean(value) => format!("this condition is always {}", if value { "True" } else { "False" }),
            _ => "this is a constant, so the same arm is always taken".to_owned(),
        };
        Some(Diagnostic::new(Code::ConstantCondition, condition.span, message))
    }

    pub fn arithmetic(self, operator: CheckedOp, left: &Term, right: &Term) -> Option<Diagnostic> {
        let is_zero = right.as_integer() == Some(0) || right.as_constant() == Some(Constant::Float(0.0));
        match operator {
            CheckedOp::Divide if is_zero => {
                Some(Diagnostic::new(Code::DivisionByZero, right.span, "this divides by zero").label("always 0"))
            }
            CheckedOp::Divide => self.same_sides(left, right, "1"),
            CheckedOp::Subtract => self.same_sides(left, right, "0"),
            _ => None,
        }
    }

    pub fn comparison(self, comparison: Comparison, left: &Term, right: &Term) -> Option<Diagnostic> {
        // A NaN differs from itself, so `x <> x` is a test for one.
        let may_be_nan = self.model.nature(left.ty) == TypeKind::Float && left.as_constant().is_none();
        let result = if comparison.apply(0, 0) { "True" } else { "False" };
        self.same_sides(left, right, result).filter(|_| !may_be_nan).or_else(|| {
            let sides = [(left, right), (right, left)];
            let (value, other) = sides.into_iter().find_map(|(it, other)| Some((it.as_boolean()?, other)))?;
            let negation = if value == (comparison == Comparison::Equal) { "" } else { "not " };
            let message = "a Boolean need not be compared with True or False";
            let help = match report::quote(self.sources, other.span) {
                "…" if negation.is_empty() => "remove the comparison".to_owned(),
                "…" => "remove the comparison, and put `not` before the rest".to_owned(),
                quoted => format!("write `{negation}{quoted}`"),
            };
            Some(Diagnostic::new(Code::UselessComparison, left.span.to(right.span), message).help(help))
        })
    }

    /// Warns when an operator has the same value on both sides. Two named constants that happen to be equal are not a
    /// slip, so constants must also be written alike.
    fn same_sides(self, left: &Term, right: &Term, result: &str) -> Option<Diagnostic> {
        let words = |term: &Term| {
            self.sources.text(term.span).chars().filter(|it| !it.is_whitespace()).flat_map(char::to_lowercase)
        };
        let are_alike = left.is_same_as(right) && (left.as_constant().is_none() || words(left).eq(words(right)));
        let message = || format!("both sides are the same, so this is always {result}");
        are_alike.then(|| Diagnostic::new(Code::ConstantExpression, left.span.to(right.span), message()))
    }

    /// Warns of `x in []`.
    pub fn searched_list(self, elements: &[Term], span: Span) -> Option<Diagnostic> {
        let message = "nothing is in an empty list, so this is always False";
        elements.is_empty().then(|| Diagnostic::new(Code::ConstantExpression, span, message))
    }

    /// Warns of a cast to the type that the value has already. A cast of a quotient to Integer is not useless: it keeps
    /// the quotient whole where a Float is wanted.
    pub fn cast(self, value: &Term, to: TypeId, span: Span) -> Option<Diagnostic> {
        (self.model.types.same(value.unnarrowed().ty, to) && !has_quotient(value)).then(|| {
            let message =
                format!("{} is {} already", report::quote(self.sources, value.span), self.model.type_name(to));
            Diagnostic::new(Code::UselessCast, span, message).help("remove the cast")
        })
    }

    pub fn self_assignment(self, place: &Term, value: &Term, span: Span) -> Option<Diagnostic> {
        let message = || format!("{} is assigned to itself", report::quote(self.sources, place.span));
        place.is_same_as(value).then(|| Diagnostic::new(Code::SelfAssignment, span, message()))
    }

    pub fn empty_block(self, block: &Block, message: &str) -> Option<Diagnostic> {
        let is_empty = block.statements.is_empty() && block.braced;
        is_empty.then(|| Diagnostic::new(Code::EmptyBlock, block.span, message).help("fill it in, or remove it"))
    }

    /// Warns of an empty `while` or `repeat`, unless its condition calls something that may do the work.
    pub fn empty_loop(self, body: &Block, condition: &Term) -> Option<Diagnostic> {
        let warning = self.empty_block(body, "this loop does nothing")?;
        let may_work = |term: &Term| match term.kind {
            TermKind::Call(Callee::Direct(routine) | Callee::Virtual(routine), _) => {
                match self.model.routines[routine].implementation {
                    Implementation::Native { native, .. } => native.effect > Effect::Reads,
                    Implementation::Primitive(_) => false,
                    _ => true,
                }
            }
            TermKind::Call(Callee::Stub(_), _) => false,
            _ => term.is_call(),
        };
        let mut works = false;
        Node::Term(condition).walk(&mut |node| works |= matches!(node, Node::Term(term) if may_work(term)));
        (!works).then_some(warning)
    }

    pub fn else_block(self, last_arm: &Block, otherwise: &Block) -> Option<Diagnostic> {
        let content = |block: &Block| Some(block.statements.first()?.span.to(block.statements.last()?.span));
        self.empty_block(otherwise, "this `else` is empty")
            .or_else(|| self.identical_branches(content(last_arm)?, content(otherwise)?))
    }

    pub fn identical_branches(self, first: Span, second: Span) -> Option<Diagnostic> {
        let lines = |span| self.sources.text(span).lines().map(str::trim).filter(|line| !line.is_empty());
        (first.start < first.end && lines(first).eq(lines(second))).then(|| {
            let message = "both branches are the same, so the condition makes no difference";
            Diagnostic::new(Code::IdenticalBranches, second, message).related(first, "the same as this")
        })
    }

    /// Warns of `0..n-1`, `1..A.Count` and `A.Low..A.High` in a `for`. They are meant to be empty when there are no
    /// elements, but then they count down.
    pub fn counting_down(self, bounds: &Bounds, span: Span) -> Option<Diagnostic> {
        let is_member = |term: &Term, intrinsic: Intrinsic| match &term.kind {
            TermKind::Call(Callee::Direct(routine), arguments) => {
                let routine = &self.model.routines[*routine];
                let has_fixed_count =
                    |ty: TypeId| self.model.array(ty).and_then(|it| it.1?.count).is_some_and(|count| count > 0);
                routine.intrinsic == Some(intrinsic) && arguments.first().is_some_and(|it| !has_fixed_count(it.ty))
            }
            _ => false,
        };
        let is_one_less = matches!(&bounds.high.kind, TermKind::Arithmetic(chain) if chain.folded.is_none()
            && chain.steps.last().is_some_and(|step| step.operator == CheckedOp::Subtract && step.operand.as_integer() == Some(1)));
        let starts_at_first = bounds.low.as_integer() == Some(0) || is_member(&bounds.low, Intrinsic::Low);
        let may_count_down = (starts_at_first && (is_one_less || is_member(&bounds.high, Intrinsic::High)))
            || (bounds.low.as_integer() == Some(1) && is_member(&bounds.high, Intrinsic::Count));
        (may_count_down && !bounds.is_exclusive).then(|| {
            let message = "when there is nothing to go through, this counts down and runs twice";
            Diagnostic::new(Code::MayCountDown, span, message)
                .help("`a..<b` stops before b and never counts down; `for x in A` needs no index")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The code of the warning for two integer constants that are written as the two words of `text`.
    fn code(text: &str, values: [i64; 2], lint: impl Fn(Lints, &Term, &Term) -> Option<Diagnostic>) -> Option<Code> {
        let (model, mut sources) = (Model::default(), Sources::default());
        let (file, space) = (sources.add("test.vidi", text), text.find(' ').unwrap());
        let left = Term::integer(values[0], Span::new(file, 0..space));
        let right = Term::integer(values[1], Span::new(file, space + 1..text.len()));
        lint(Lints { model: &model, sources: &sources }, &left, &right).map(|warning| warning.code)
    }

    #[test]
    fn equal_constants_are_a_slip_only_if_they_are_written_alike() {
        let subtract = |lints: Lints, a: &Term, b: &Term| lints.arithmetic(CheckedOp::Subtract, a, b);
        assert_eq!(code("Size size", [3, 3], subtract), Some(Code::ConstantExpression));
        assert_eq!(code("Width Height", [3, 3], subtract), None);
    }

    #[test]
    fn only_a_divisor_of_zero_is_reported() {
        let divide = |lints: Lints, a: &Term, b: &Term| lints.arithmetic(CheckedOp::Divide, a, b);
        assert_eq!(code("1 0", [1, 0], divide), Some(Code::DivisionByZero));
        assert_eq!(code("0 1", [0, 1], divide), None);
    }

    #[test]
    fn branches_are_compared_by_their_text() {
        let branches = |lints: Lints, a: &Term, b: &Term| lints.identical_branches(a.span, b.span);
        assert_eq!(code("f(1) f(1)", [0, 0], branches), Some(Code::IdenticalBranches));
        assert_eq!(code("f(1) f(2)", [0, 0], branches), None);
    }
}
