//! Checks `x in y`, for ranges, arrays, texts, maps and sets.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::compare;
use crate::front::vidi::check::operand::{Bounds, Operand, OperandKind};
use crate::front::vidi::check::resolve::{costs, dimensions};
use crate::front::vidi::model::{Constant, Logic, Term, TermKind, TypeId, TypeKind};
use crate::ir::Comparison;
use crate::source::Span;

/// Up to this many constants in a literal are compared one by one. That saves making the array or calling a search, at
/// the price of code for each constant.
const LONGEST_UNROLLED_LIST: usize = 16;

impl<'a> Checker<'_, 'a> {
    pub(super) fn membership(&mut self, item: Operand<'a>, container: Operand<'a>, span: Span) -> Term {
        match container.kind {
            OperandKind::Range(bounds) => {
                let item = self.value_of(item);
                self.is_within(item, *bounds, span)
            }
            OperandKind::Type(ref named)
                if let Some(bounds) = dimensions::bounds_of_type(&self.env.model, named.ty, container.span) =>
            {
                let item = self.value_of(item);
                self.is_within(item, bounds, span)
            }
            OperandKind::List(_) => self.is_in_list(item, container, span),
            _ => {
                let container = self.value_of(container);
                self.is_in_value(item, container, span)
            }
        }
    }

    /// Builds the test whether the item lies in a range. An inclusive range holds the same values whichever way it
    /// counts.
    pub(super) fn is_within(&mut self, item: Term, bounds: Bounds, span: Span) -> Term {
        let is_float = self.env.model.is_number(bounds.low.ty) && self.env.model.nature(item.ty) == TypeKind::Float;
        let ty = if is_float { TypeId::FLOAT } else { bounds.low.ty };
        let mut before = Vec::new();
        let [item, low, high] = [item, bounds.low, bounds.high].map(|term| {
            let term = self.convert(term, ty, Demand::PLAIN);
            self.env.stable(term, &mut before)
        });
        let upper = if bounds.is_exclusive { Comparison::Less } else { Comparison::LessOrEqual };
        let between = |low: &Term, high: &Term| {
            let sides = [
                compare(Comparison::GreaterOrEqual, item.clone(), low.clone()),
                compare(upper, item.clone(), high.clone()),
            ];
            logic(Logic::And, sides.into(), span)
        };
        let test = match compare(Comparison::LessOrEqual, low.clone(), high.clone()).as_boolean() {
            _ if bounds.is_exclusive => between(&low, &high),
            Some(true) => between(&low, &high),
            _ => logic(Logic::Or, vec![between(&low, &high), between(&high, &low)], span),
        };
        test.after(before)
    }

    fn is_in_list(&mut self, item: Operand<'a>, list: Operand<'a>, span: Span) -> Term {
        let (own, listed) = (costs::natural_type(self.env, &item), costs::natural_type(self.env, &list));
        let is_declared = listed == self.env.model.types.array(own, None) && self.has_declared_equality(own, span);
        let own = if self.env.model.is_integer(own) && !is_declared { TypeId::INTEGER } else { own };
        let alike = self.env.model.types.array(own, None);
        let ty = if costs::cost(self.env, &list, alike).is_some() { alike } else { listed };
        let array = self.coerce(list, ty, Demand::PLAIN);
        let TermKind::Array(elements) = &array.kind else { return Term::error(span) };
        self.env.lint(|lints| lints.searched_list(elements, span));
        if elements.is_empty()
            || elements.len() > LONGEST_UNROLLED_LIST
            || elements.iter().any(|it| it.as_constant().is_none())
            || self.has_declared_equality(elements[0].ty, span)
        {
            return self.is_in_value(item, array, span);
        }
        self.is_among(item, elements, span)
    }

    /// Compares the item with each of the constants, of which there must be at least one.
    fn is_among(&mut self, item: Operand<'a>, constants: &[Term], span: Span) -> Term {
        let mut before = Vec::new();
        let item = self.coerce(item, constants[0].ty, Demand::PLAIN);
        let item = self.env.stable(item, &mut before);
        let tests = constants.iter().map(|constant| compare(Comparison::Equal, item.clone(), constant.clone()));
        logic(Logic::Or, tests.collect(), span).after(before)
    }

    fn is_in_value(&mut self, item: Operand<'a>, container: Term, span: Span) -> Term {
        if let TermKind::Constant(Constant::Text(text)) = &container.kind
            && (1..=LONGEST_UNROLLED_LIST).contains(&text.len())
            && item.as_value().is_some_and(|item| item.ty == TypeId::CHARACTER && item.as_constant().is_none())
        {
            let constant = |it: char| Term::constant(Constant::Integer(it as i64), TypeId::CHARACTER, container.span);
            return self.is_among(item, &text.chars().map(constant).collect::<Vec<_>>(), span);
        }
        let container = self.through_indexed(container);
        if let Some((element, _)) = self.env.model.array(container.ty)
            && self.is_sought_by_operator(&item, element, span)
        {
            let mut before = Vec::new();
            let item = self.coerce(item, element, Demand::PLAIN);
            let [item, array] = [item, container].map(|term| self.env.stable(term, &mut before));
            return self.holds(array, item, span).after(before);
        }
        let (stub, ty) = match self.env.model.nature(container.ty) {
            TypeKind::Error => (&stubs::ARRAY_CONTAINS, TypeId::ERROR),
            TypeKind::Text => (&stubs::TEXT_CONTAINS, TypeId::TEXT),
            TypeKind::Array { element, .. } => (&stubs::ARRAY_CONTAINS, element),
            TypeKind::Map { key, .. } | TypeKind::Set { element: key } => (&stubs::MAP_CONTAINS, key),
            _ => return self.is_in_range_value(item, container, span),
        };
        let mut before = Vec::new();
        let item = self.search_key(item, ty);
        let item = self.env.stable(item, &mut before);
        Term::stub(stub, vec![container, item], TypeId::BOOLEAN, span).after(before)
    }

    /// Converts the item to look for. An integer is not checked against the range of the elements, since one outside it
    /// is just not found.
    fn search_key(&mut self, key: Operand<'a>, ty: TypeId) -> Term {
        let is_widened = self.env.model.is_integer(ty) && costs::cost(self.env, &key, ty).is_some();
        self.coerce(key, if is_widened { TypeId::INTEGER } else { ty }, Demand::PLAIN)
    }

    fn is_in_range_value(&mut self, item: Operand<'a>, container: Term, span: Span) -> Term {
        let mut before = Vec::new();
        let item = self.value_of(item);
        let [item, range] = [item, container].map(|term| self.env.stable(term, &mut before));
        let Some([low, high, is_empty]) = self.range_fields(&range) else {
            let diagnostic =
                Diagnostic::new(Code::TypeMismatch, range.span, "`in` needs an array, a text, a range, a map or a set");
            return self.env.fail(diagnostic.label(format!("this is {}", self.env.type_name(range.ty))));
        };
        let is_filled = Term::new(TermKind::Not(Box::new(is_empty)), TypeId::BOOLEAN, span);
        let is_within = self.is_within(item, Bounds { low, high, is_exclusive: false }, span);
        logic(Logic::And, vec![is_filled, is_within], span).after(before)
    }
}

fn logic(logic: Logic, parts: Vec<Term>, span: Span) -> Term {
    Term::new(TermKind::Logic(logic, parts), TypeId::BOOLEAN, span)
}
