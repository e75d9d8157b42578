//! Makes array comparison, `in`, `Contains`, `IndexOf` and `Sort` use the `=` and `<` that the program declares.
//!
//! A member of `sys` is checked once for each type, apart from any code that uses it, so it cannot see the operators there.
//! Where a declared operator applies to an array's elements, the search or the comparison is expanded inline at its use
//! instead, and `Sort` is given a lambda.

use super::Checker;
use super::conversions::Demand;
use crate::front::vidi::check::constants;
use crate::front::vidi::check::declare::routines;
use crate::front::vidi::check::operand::{Operand, Receiver};
use crate::front::vidi::check::resolve::costs;
use crate::front::vidi::check::resolve::instances::{self, Purpose};
use crate::front::vidi::check::resolve::lookup::{self};
use crate::front::vidi::check::state::scopes::ScopeKind;
use crate::front::vidi::model::{
    Action, ActionKind, Callee, Counting, Implementation, Intrinsic, RoutineId, RoutineKind, Term, TermKind, TypeId,
    VariableId,
};
use crate::front::vidi::syntax::tree::{BinaryOperator, Name};
use crate::ir::{CheckedOp, Comparison};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    /// Whether a declared `=` applies to two values of the type, or to the elements inside them.
    pub(super) fn has_declared_equality(&mut self, ty: TypeId, span: Span) -> bool {
        let inner = self.env.model.array(ty).map(|array| array.0);
        self.is_declared_for(BinaryOperator::Equal, ty, span)
            || inner.is_some_and(|element| self.has_declared_equality(element, span))
    }

    pub(super) fn is_declared_for(&mut self, operator: BinaryOperator, ty: TypeId, span: Span) -> bool {
        if !self.env.scopes.has_operators {
            return false;
        }
        let probe = self.env.temporary(ty, span);
        let mut operands = Vec::from([(); 2].map(|()| Operand::from(self.env.model.read(probe, span))));
        !self.is_built_in_for(operator, &operands)
            && self.choose_declared(operator.symbol(), &mut operands, span).is_some_and(|found| {
                found
                    .candidates
                    .iter()
                    .any(|it| self.env.model.underlying(self.env.model.routines[it.routine].result) == TypeId::BOOLEAN)
            })
    }

    /// Applies the operator to two values, without the warnings that an operator in the source would get.
    fn implied_test(&mut self, operator: BinaryOperator, left: Term, right: Term, span: Span) -> Term {
        let was_quiet = std::mem::replace(&mut self.env.report.is_quiet, true);
        let test = self.apply_operator(operator, left.into(), right.into(), span);
        self.env.report.is_quiet = was_quiet;
        self.convert(test, TypeId::BOOLEAN, Demand::PLAIN)
    }

    /// Builds `=` on two terms that can be read again. Nil equals only nil, and is never passed to a declared operator.
    fn implied_equality(&mut self, left: Term, right: Term, span: Span) -> Term {
        let declared = self.implied_test(BinaryOperator::Equal, left.clone(), right.clone(), span);
        if self.env.model.is_value(left.ty) {
            return declared;
        }
        let is_nil = |it: &Term| {
            Term::compare(
                Comparison::Equal,
                it.clone().retyped(TypeId::NIL),
                self.env.model.blank_term(TypeId::NIL, span),
            )
        };
        let arms = vec![(is_nil(&left), is_nil(&right)), (is_nil(&right), Term::boolean(false, span))];
        Term::new(TermKind::Conditional(arms, Box::new(declared)), TypeId::BOOLEAN, span)
    }

    /// The term that replaces a call of `Contains`, `IndexOf` or `Sort` on an array whose elements have a declared
    /// operator.
    pub(super) fn array_member_with_operator(
        &mut self,
        member: RoutineId,
        receiver: &Receiver,
        arguments: &mut Vec<Operand<'a>>,
        span: Span,
    ) -> Option<Term> {
        let intrinsic = self.env.model.routines[member].intrinsic.filter(|_| self.env.scopes.has_operators)?;
        if !matches!(intrinsic, Intrinsic::Sort | Intrinsic::Contains | Intrinsic::IndexOf) {
            return None;
        }
        let array = match *receiver {
            Receiver::Value(ref array) => array.clone(),
            Receiver::Own(scope) | Receiver::Ancestor(scope) => {
                let own = lookup::self_type(self.env, scope)?;
                self.env.model.array(own)?;
                instances::implied_instance(self.env, scope, Purpose::Call(member, false), span)?
            }
            Receiver::Implied | Receiver::Type(..) | Receiver::TypeValue(..) => return None,
        };
        let (element, _) = self.env.model.array(array.ty)?;
        match (intrinsic, &arguments[..]) {
            (Intrinsic::Sort, []) if self.is_declared_for(BinaryOperator::Less, element, span) => {
                let order = self.declared_order(element, span);
                Some(self.call_member(array.into(), "Sort", vec![order.into()], span))
            }
            (Intrinsic::Contains | Intrinsic::IndexOf, [item]) if self.is_sought_by_operator(item, element, span) => {
                let mut before = Vec::new();
                let array = self.env.stable(array, &mut before);
                let item = self.coerce(arguments.remove(0), element, Demand::PLAIN);
                let item = self.env.stable(item, &mut before);
                let found = if intrinsic == Intrinsic::Contains {
                    self.holds(array, item, span)
                } else {
                    self.index_of(array, item, span)
                };
                Some(found.after(before))
            }
            _ => None,
        }
    }

    /// Whether a search for the item uses a declared `=`. It does not for nil, or for an integer that may be outside
    /// the range of the elements.
    pub(super) fn is_sought_by_operator(&mut self, item: &Operand<'a>, element: TypeId, span: Span) -> bool {
        if !self.has_declared_equality(element, span) {
            return false;
        }
        let own = costs::natural_type(self.env, item);
        let is_variable = item.as_value().is_none_or(|it| it.as_constant().is_none());
        let bounds = self.env.model.bounds(own).zip(self.env.model.bounds(element)).filter(|_| is_variable);
        own != TypeId::NIL && bounds.is_none_or(|((low, high), (min, max))| min <= low && high <= max)
    }

    /// A term for whether an element of the array equals the item. Both terms must be safe to read again.
    pub(super) fn holds(&mut self, array: Term, item: Term, span: Span) -> Term {
        let offset = self.offset_of(array, item, span);
        Term::compare(Comparison::GreaterOrEqual, offset, Term::integer(0, span))
    }

    fn index_of(&mut self, array: Term, item: Term, span: Span) -> Term {
        let mut before = Vec::new();
        let offset = self.offset_of(array.clone(), item, span);
        let offset = self.env.stable(offset, &mut before);
        let is_missing = Term::compare(Comparison::Less, offset.clone(), Term::integer(0, span));
        let index =
            constants::arithmetic(&self.env.model, CheckedOp::Add, self.env.model.first_index(array.clone()), offset);
        let choice = TermKind::Conditional(vec![(is_missing, self.missing_index(array))], Box::new(index));
        Term::new(choice, TypeId::INTEGER, span).after(before)
    }

    /// What `IndexOf` gives without an equal element: -1, or `Low - 1` if that is lower.
    pub(super) fn missing_index(&mut self, array: Term) -> Term {
        let (span, low) = (array.span, self.env.model.first_index(array));
        let is_negative = Term::compare(Comparison::Less, low.clone(), Term::integer(0, span));
        let below = constants::arithmetic(&self.env.model, CheckedOp::Subtract, low, Term::integer(1, span));
        Term::new(
            TermKind::Conditional(vec![(is_negative, below)], Box::new(Term::integer(-1, span))),
            TypeId::INTEGER,
            span,
        )
    }

    fn offset_of(&mut self, array: Term, item: Term, span: Span) -> Term {
        let array = self.env.model.counted_from_zero(array);
        self.first_offset(&array, span, |checker, offset| {
            let element = checker.env.model.element_of(array.clone(), offset, span);
            checker.implied_equality(element, item, span)
        })
    }

    /// Builds `=` on two arrays of one type, element by element.
    pub(super) fn equal_by_operator(&mut self, left: Term, right: Term, span: Span) -> Term {
        let mut before = Vec::new();
        let [left, right] = [left, right].map(|array| {
            let array = self.env.model.counted_from_zero(array);
            self.env.stable(array, &mut before)
        });
        let is_nil =
            |array: &Term| Term::compare(Comparison::Equal, array.clone(), self.env.model.blank_term(array.ty, span));
        let (left_is_nil, right_is_nil) = (is_nil(&left), is_nil(&right));
        let count = |array: &Term| Term::new(TermKind::Length(Box::new(array.clone())), TypeId::INTEGER, span);
        let counts_differ = Term::compare(Comparison::NotEqual, count(&left), count(&right));
        let difference = self.first_offset(&left, span, |checker, offset| {
            let [a, b] = [&left, &right].map(|array| checker.env.model.element_of(array.clone(), offset.clone(), span));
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
        let [found, counter] = [(); 2].map(|()| self.env.temporary(TypeId::INTEGER, span));
        let holds = test(self, self.env.model.read(counter, span));
        let stop = vec![
            Action::assign(self.env.model.read(found, span), self.env.model.read(counter, span)),
            Action::new(ActionKind::Break, span),
        ];
        let body = vec![Action::new(ActionKind::If(vec![(holds, stop.into())], None), span)].into();
        let (from, to) =
            (Term::integer(0, span), Term::new(TermKind::Length(Box::new(array.clone())), TypeId::INTEGER, span));
        let search = ActionKind::Count(Box::new(Counting { counter, from, to, is_exclusive: true, body }));
        self.env
            .model
            .read(found, span)
            .after(vec![Action::declare(found, Term::integer(-1, span)), Action::new(search, span)])
    }

    /// The lambda `(A, B : T) : Boolean { A < B }`.
    fn declared_order(&mut self, element: TypeId, span: Span) -> Term {
        let routine = routines::new_routine(self.env, "lambda".into(), span, RoutineKind::Lambda);
        let scope = self.env.scopes.open_for(routine, self.env.here.scope, ScopeKind::Routine, span);
        let ty = self.within(scope, |checker| {
            let parameters: [VariableId; 2] = ["A", "B"]
                .map(|name| routines::add_parameter(checker.env, &Name { text: name.into(), span }, element, false));
            let [a, b] = parameters.map(|parameter| checker.env.model.read(parameter, span));
            let comes_before = checker.implied_test(BinaryOperator::Less, a, b, span);
            let body = vec![Action::new(ActionKind::Return(Some(comes_before)), span)];
            checker.env.model.routines[routine].implementation = Implementation::Body(body.into());
            routines::seal_signature(checker.env, false, TypeId::BOOLEAN)
        });
        Term::new(TermKind::Closure(Callee::Direct(routine), None), ty, span)
    }
}
