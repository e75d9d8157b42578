//! Checks `=`, `<>` and the four ordering operators.

use rustc_hash::FxHashSet;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::{arithmetic, compare};
use crate::front::vidi::check::operand::{Operand, OperandKind, Spelling};
use crate::front::vidi::check::relations;
use crate::front::vidi::check::resolve::{costs, records};
use crate::front::vidi::model::{ClassId, Constant, Intrinsic, Term, TermKind, TypeId};
use crate::front::vidi::syntax::tree::BinaryOperator;
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn comparison(
        &mut self,
        operator: BinaryOperator,
        left: Operand<'a>,
        right: Operand<'a>,
        at: Span,
    ) -> Term {
        let comparison = match operator {
            BinaryOperator::NotEqual => Comparison::NotEqual,
            BinaryOperator::Less => Comparison::Less,
            BinaryOperator::LessOrEqual => Comparison::LessOrEqual,
            BinaryOperator::Greater => Comparison::Greater,
            BinaryOperator::GreaterOrEqual => Comparison::GreaterOrEqual,
            _ => Comparison::Equal,
        };
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if let Some(error) = self
            .instance_compared_with_class(&left, &right)
            .or_else(|| self.instance_compared_with_class(&right, &left))
        {
            return error;
        }
        let Some(ty) =
            costs::compared_type(self.env, &left, &right).filter(|&ty| is_equality || self.is_ordered(ty, at))
        else {
            return self.operator_mismatch(operator.symbol(), vec![left, right], at);
        };
        let [left, right] = [left, right].map(|side| self.coerce(side, ty, Demand::PLAIN));
        self.env.lint(|lints| lints.comparison(comparison, &left, &right));
        if let Some(record) = self.env.model.record(ty)
            && records::has_few_parts(self.env, record)
        {
            return records::compare_parts(self.env, record, comparison, left, right);
        }
        if let Some(class) = self.calendar_class(ty).filter(|_| !is_equality) {
            let [left, right] = [left, right].map(|side| self.calendar_position(side, class));
            return compare(comparison, left, right);
        }
        let has_nil = [&left, &right].iter().any(|side| side.as_constant() == Some(Constant::Nil));
        let element = self.env.model.array(ty).map(|array| array.0).filter(|_| !has_nil);
        if !element.is_some_and(|element| self.has_declared_equality(element, at)) {
            return compare(comparison, left, right);
        }
        let span = left.span.to(right.span);
        let equal = self.equal_by_operator(left, right, span);
        if comparison == Comparison::Equal {
            equal
        } else {
            Term::new(TermKind::Not(Box::new(equal)), TypeId::BOOLEAN, span)
        }
    }

    /// Whether `<` has a built-in meaning for the type. An array or a record has one if all that it holds has, and if no
    /// declared `<` would be passed over.
    fn is_ordered(&mut self, ty: TypeId, at: Span) -> bool {
        let (mut seen, mut pending) = (FxHashSet::from_iter([ty]), vec![ty]);
        while let Some(next) = pending.pop() {
            let held = match (self.env.model.array(next), self.env.model.record(next)) {
                _ if next != ty && self.is_declared_for(BinaryOperator::Less, next, at) => return false,
                (Some((element, _)), _) => vec![element],
                (_, Some(record)) => records::part_types(self.env, record),
                _ if relations::is_ordered(&self.env.model, self.env.model.underlying(next)) => continue,
                _ if self.calendar_class(next).is_some() => continue,
                _ => return false,
            };
            pending.extend(held.into_iter().filter(|&ty| seen.insert(ty)));
        }
        true
    }

    /// `Date`, `Time` or `DateTime`, if the type is that class or derives from it.
    fn calendar_class(&self, ty: TypeId) -> Option<ClassId> {
        let model = &self.env.model;
        model
            .lineage(model.object_class(ty)?)
            .find(|&class| model.classes[class].intrinsic == Some(Intrinsic::Calendar))
    }

    /// An Integer that orders as the date or the time does: each field is one of its digits, in a mixed radix.
    fn calendar_position(&mut self, moment: Term, class: ClassId) -> Term {
        let (span, mut before) = (moment.span, Vec::new());
        let moment = self.env.stable(moment, &mut before);
        let mut position = Term::integer(0, span);
        for field in self.env.model.classes[class].fields.clone() {
            let ty = self.env.variable_type(field, span);
            let model = &self.env.model;
            let radix = Term::integer(model.bounds(ty).map_or(1, |(_, max)| max + 1), span);
            let shifted = arithmetic(model, CheckedOp::Multiply, position, radix);
            position = arithmetic(model, CheckedOp::Add, shifted, model.field_of(moment.clone(), field, span));
        }
        position.after(before)
    }

    fn instance_compared_with_class(&mut self, value: &Operand<'a>, class: &Operand<'a>) -> Option<Term> {
        let (OperandKind::Value(term), OperandKind::Type(named)) = (&value.kind, &class.kind) else { return None };
        let may_hold_a_type =
            term.is_error() || self.env.model.is_root(term.ty) || self.env.model.derives_from(term.ty, TypeId::TYPE);
        (!may_hold_a_type && named.spelling != Spelling::Applied).then(|| {
            let diagnostic = Diagnostic::new(Code::TypeMismatch, class.span, "a value cannot be compared with a type");
            let help =
                format!("to test its type, write `{} is {}`", self.env.quote(value.span), self.env.quote(class.span));
            self.env.fail(
                diagnostic
                    .related(value.span, format!("this is a value of {}", self.env.type_name(term.ty)))
                    .help(help),
            )
        })
    }
}
