//! Makes whatever is defined by `=` or `<` use the operators that are declared where it is written.
//!
//! A member of `sys` is checked once for each type, apart from any place that uses it, so it cannot see those. Where a
//! declared operator applies to an array's elements, the search or the comparison is spelt out at its place instead.

use super::Checker;
use super::conversions::Demand;
use super::members::Receiver;
use super::names::Purpose;
use super::operand::Operand;
use super::scopes::ScopeKind;
use crate::front::vidi::model::{
    Action, ActionKind, Callee, Counting, Implementation, Routine, RoutineId, RoutineKind, Term, TermKind, TypeId,
    VariableId,
};
use crate::front::vidi::syntax::tree::{BinaryOperator, Name};
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

impl<'a> Checker<'a> {
    /// Whether a declared `=` applies to two values of the type, or to the elements inside them.
    pub(super) fn has_declared_equality(&mut self, ty: TypeId, span: Span) -> bool {
        let inner = self.model.array(ty).map(|array| array.0);
        self.is_declared_for(BinaryOperator::Equal, ty, span)
            || inner.is_some_and(|element| self.has_declared_equality(element, span))
    }

    fn is_declared_for(&mut self, operator: BinaryOperator, ty: TypeId, span: Span) -> bool {
        if !self.scopes.has_operators {
            return false;
        }
        let probe = self.temporary(ty, span);
        let mut operands = Vec::from([(); 2].map(|()| Operand::from(self.read(probe, span))));
        !self.is_built_in_for(operator, &operands)
            && self.choose_declared(operator.symbol(), &mut operands, span).is_some_and(|found| {
                found
                    .candidates
                    .iter()
                    .any(|it| self.model.underlying(self.model.routines[it.routine].result) == TypeId::BOOLEAN)
            })
    }

    /// The operator on two values, without the warnings that one in the source would get.
    pub(super) fn implied_test(&mut self, operator: BinaryOperator, left: Term, right: Term, span: Span) -> Term {
        let was_quiet = std::mem::replace(&mut self.report.is_quiet, true);
        let test = self.apply_operator(operator, left.into(), right.into(), span);
        self.report.is_quiet = was_quiet;
        self.convert(test, TypeId::BOOLEAN, Demand::PLAIN)
    }

    /// `=` on two terms that can be read again. Nil equals only nil, and is never passed to a declared operator.
    fn implied_equality(&mut self, left: Term, right: Term, span: Span) -> Term {
        let declared = self.implied_test(BinaryOperator::Equal, left.clone(), right.clone(), span);
        if self.model.is_value(left.ty) {
            return declared;
        }
        let is_nil = |it: &Term| {
            Term::compare(Comparison::Equal, it.clone().retyped(TypeId::NIL), self.blank(TypeId::NIL, span))
        };
        let arms = vec![(is_nil(&left), is_nil(&right)), (is_nil(&right), Term::boolean(false, span))];
        Term::new(TermKind::Conditional(arms, Box::new(declared)), TypeId::BOOLEAN, span)
    }

    /// Stands in for `Contains`, `IndexOf` or `Sort` on an array whose elements have a declared operator.
    pub(super) fn array_member_with_operator(
        &mut self,
        member: RoutineId,
        receiver: &Receiver,
        arguments: &mut Vec<Operand<'a>>,
        span: Span,
    ) -> Option<Term> {
        let Routine { ref name, is_library: true, .. } = self.model.routines[member] else { return None };
        let name = self.scopes.has_operators.then(|| name.clone())?;
        let array = match *receiver {
            Receiver::Value(ref array) => array.clone(),
            Receiver::Own(scope) | Receiver::Ancestor(scope) => {
                let own = self.self_type(scope)?;
                self.model.array(own)?;
                self.implied_instance(scope, Purpose::Call(member, false), span)?
            }
            Receiver::Implied | Receiver::Type(..) | Receiver::TypeValue(..) => return None,
        };
        let (element, _) = self.model.array(array.ty)?;
        match (name.as_str(), &arguments[..]) {
            ("Sort", []) if self.is_declared_for(BinaryOperator::Less, element, span) => {
                let order = self.declared_order(element, span);
                Some(self.call_member(array.into(), "Sort", vec![order.into()], span))
            }
            ("Contains" | "IndexOf", [item]) if self.is_sought_by_operator(item, element, span) => {
                let mut before = Vec::new();
                let array = self.stable(array, &mut before);
                let item = self.coerce(arguments.remove(0), element, Demand::PLAIN);
                let item = self.stable(item, &mut before);
                let found =
                    if name == "Contains" { self.holds(array, item, span) } else { self.index_of(array, item, span) };
                Some(found.after(before))
            }
            _ => None,
        }
    }

    /// No declared operator changes what `=` does to nil, or to an integer that may be outside the elements' range.
    pub(super) fn is_sought_by_operator(&mut self, item: &Operand<'a>, element: TypeId, span: Span) -> bool {
        if !self.has_declared_equality(element, span) {
            return false;
        }
        let own = self.natural_type(item);
        let is_variable = item.as_value().is_none_or(|it| it.as_constant().is_none());
        let bounds = self.model.bounds(own).zip(self.model.bounds(element)).filter(|_| is_variable);
        own != TypeId::NIL && bounds.is_none_or(|((low, high), (min, max))| min <= low && high <= max)
    }

    /// Whether an element equals the item. Both terms can be read again.
    pub(super) fn holds(&mut self, array: Term, item: Term, span: Span) -> Term {
        let offset = self.offset_of(array, item, span);
        Term::compare(Comparison::GreaterOrEqual, offset, Term::integer(0, span))
    }

    fn index_of(&mut self, array: Term, item: Term, span: Span) -> Term {
        let mut before = Vec::new();
        let offset = self.offset_of(array.clone(), item, span);
        let offset = self.stable(offset, &mut before);
        let is_missing = Term::compare(Comparison::Less, offset.clone(), Term::integer(0, span));
        let index = self.arithmetic(CheckedOp::Add, self.first_index(array.clone()), offset);
        let choice = TermKind::Conditional(vec![(is_missing, self.missing_index(array))], Box::new(index));
        Term::new(choice, TypeId::INTEGER, span).after(before)
    }

    /// What `IndexOf` gives without an equal element: -1, or `Low - 1` if that is lower.
    pub(super) fn missing_index(&mut self, array: Term) -> Term {
        let (span, low) = (array.span, self.first_index(array));
        let is_negative = Term::compare(Comparison::Less, low.clone(), Term::integer(0, span));
        let below = self.arithmetic(CheckedOp::Subtract, low, Term::integer(1, span));
        Term::new(
            TermKind::Conditional(vec![(is_negative, below)], Box::new(Term::integer(-1, span))),
            TypeId::INTEGER,
            span,
        )
    }

    fn offset_of(&mut self, array: Term, item: Term, span: Span) -> Term {
        let array = self.counted_from_zero(array);
        self.first_offset(&array, span, |checker, offset| {
            let element = checker.element_of(array.clone(), offset, span);
            checker.implied_equality(element, item, span)
        })
    }

    /// `=` on two arrays of one type, element by element.
    pub(super) fn equal_by_operator(&mut self, left: Term, right: Term, span: Span) -> Term {
        let mut before = Vec::new();
        let [left, right] = [left, right].map(|array| {
            let array = self.counted_from_zero(array);
            self.stable(array, &mut before)
        });
        let is_nil = |array: &Term| Term::compare(Comparison::Equal, array.clone(), self.blank(array.ty, span));
        let (left_is_nil, right_is_nil) = (is_nil(&left), is_nil(&right));
        let count = |array: &Term| Term::new(TermKind::Length(Box::new(array.clone())), TypeId::INTEGER, span);
        let counts_differ = Term::compare(Comparison::NotEqual, count(&left), count(&right));
        let difference = self.first_offset(&left, span, |checker, offset| {
            let [a, b] = [&left, &right].map(|array| checker.element_of(array.clone(), offset.clone(), span));
            let are_equal = checker.implied_equality(a, b, span);
            Term::new(TermKind::Not(Box::new(are_equal)), TypeId::BOOLEAN, span)
        });
        let no = Term::boolean(false, span);
        let arms = vec![(left_is_nil, right_is_nil.clone()), (right_is_nil, no.clone()), (counts_differ, no)];
        let has_none = Term::compare(Comparison::Less, difference, Term::integer(0, span));
        Term::new(TermKind::Conditional(arms, Box::new(has_none)), TypeId::BOOLEAN, span).after(before)
    }

    /// The first offset in the array for which the test holds, or -1.
    fn first_offset(&mut self, array: &Term, span: Span, test: impl FnOnce(&mut Self, Term) -> Term) -> Term {
        let [found, counter] = [(); 2].map(|()| self.temporary(TypeId::INTEGER, span));
        let holds = test(self, self.read(counter, span));
        let stop = vec![
            Action::assign(self.read(found, span), self.read(counter, span)),
            Action::new(ActionKind::Break, span),
        ];
        let body = vec![Action::new(ActionKind::If(vec![(holds, stop.into())], None), span)].into();
        let (from, to) =
            (Term::integer(0, span), Term::new(TermKind::Length(Box::new(array.clone())), TypeId::INTEGER, span));
        let search = ActionKind::Count(Box::new(Counting { counter, from, to, is_exclusive: true, body }));
        self.read(found, span).after(vec![Action::declare(found, Term::integer(-1, span)), Action::new(search, span)])
    }

    /// The lambda `(A, B : T) : Boolean { A < B }`.
    fn declared_order(&mut self, element: TypeId, span: Span) -> Term {
        let routine = self.new_routine("lambda".into(), span, RoutineKind::Lambda);
        let scope = self.scopes.open_for(routine, self.here.scope, ScopeKind::Routine, span);
        let ty = self.within(scope, |checker| {
            let parameters: [VariableId; 2] =
                ["A", "B"].map(|name| checker.add_parameter(&Name { text: name.into(), span }, element, false));
            let [a, b] = parameters.map(|parameter| checker.read(parameter, span));
            let comes_before = checker.implied_test(BinaryOperator::Less, a, b, span);
            let body = vec![Action::new(ActionKind::Return(Some(comes_before)), span)];
            checker.model.routines[routine].implementation = Implementation::Body(body.into());
            checker.seal_signature(false, TypeId::BOOLEAN)
        });
        Term::new(TermKind::Closure(Callee::Direct(routine), None), ty, span)
    }
}
