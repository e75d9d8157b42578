//! `while`, `repeat`, and every form of `for`.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use super::operand::{Bounds, NamedType, OperandKind, Spelling};
use super::scopes::ScopeKind;
use super::statements::Position;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, Counting, Home, Implementation, Term, TermKind, TypeId, TypeKind, Variable,
    VariableId, VariableRole,
};
use crate::front::vidi::syntax::tree::{Block, Expression, For, Name};
use crate::source::Span;

/// The codes in the middle of Unicode that no Character has.
const SURROGATES: std::ops::RangeInclusive<i64> = 0xD800..=0xDFFF;

impl<'a> Checker<'a> {
    fn loop_body(&mut self, syntax: &'a Block) -> Body {
        self.lint_empty_block(syntax, "this loop does nothing");
        self.here.loops += 1;
        let body = self.block(syntax, Position::Inner);
        self.here.loops -= 1;
        body
    }

    pub(super) fn while_loop(&mut self, condition: &'a Expression, body: &'a Block) -> ActionKind {
        self.forget_what_changes_in(body, Some(condition));
        let condition = self.condition(condition);
        if condition.as_boolean() == Some(false) {
            self.lint_constant_condition(&condition);
        }
        let body = self.assuming(&condition, |checker| checker.loop_body(body));
        ActionKind::While(Box::new(condition), body)
    }

    pub(super) fn repeat_loop(&mut self, body: &'a Block, until: &'a Expression) -> ActionKind {
        self.forget_what_changes_in(body, Some(until));
        let body = self.loop_body(body);
        ActionKind::Repeat(body, Box::new(self.condition(until)))
    }

    pub(super) fn for_loop(&mut self, syntax: &'a For, before: &mut Vec<Action>) -> ActionKind {
        let source = self.operand(&syntax.source, None);
        self.forget_what_changes_in(&syntax.body, None);
        match source.kind {
            OperandKind::Range(bounds) => {
                self.lint_counting_down(&bounds, source.span);
                self.count_through(*bounds, syntax)
            }
            OperandKind::Type(ref named) if let Some(bounds) = self.bounds_of_type(named.ty, source.span) => {
                let (low, high) = (bounds.low.retyped(named.ty), bounds.high.retyped(named.ty));
                self.count_through(Bounds { low, high, ..bounds }, syntax)
            }
            _ => {
                let source = self.value_of(source);
                let source = self.without_copy_of_keys(source);
                let source = self.stable(source, before);
                self.for_each_of(source, syntax, before)
            }
        }
    }

    fn for_each_of(&mut self, source: Term, syntax: &'a For, before: &mut Vec<Action>) -> ActionKind {
        let span = source.span;
        if let Some([low, high, is_empty]) = self.range_fields(&source) {
            let counting = Action::new(self.count_through(Bounds { low, high, is_exclusive: false }, syntax), span);
            return ActionKind::If(vec![(is_empty, Body::default())], Some(vec![counting].into()));
        }
        if let Some(iterator) = self.iterator_of(&source) {
            return self.iterate(iterator, syntax, before);
        }
        let source = self.through_indexed(source);
        let sequence = match self.model.nature(source.ty) {
            TypeKind::Array { .. } | TypeKind::Text | TypeKind::Error => self.counted_from_zero(source),
            TypeKind::Map { key, .. } | TypeKind::Set { element: key } => {
                return self.for_each_key(source, key, syntax, before);
            }
            _ => self.not_iterable(&source),
        };
        let sequence = if sequence.core().as_variable().is_some() { sequence } else { self.stable(sequence, before) };
        let offset = self.temporary(TypeId::INTEGER, span);
        let element = if sequence.is_error() {
            Term::error(span)
        } else {
            self.element_of(sequence.clone(), self.read(offset, span), span)
        };
        let body = self.body_with_counter(syntax, element);
        let to = Term::new(TermKind::Length(Box::new(sequence)), TypeId::INTEGER, span);
        ActionKind::Count(Box::new(Counting {
            counter: offset,
            from: Term::integer(0, span),
            to,
            is_exclusive: true,
            body,
        }))
    }

    /// A loop over `M.Keys` or `S.Items` sees what one over the map or the set does, and that needs no copy.
    fn without_copy_of_keys(&self, source: Term) -> Term {
        if let TermKind::Call(Callee::Direct(routine) | Callee::Virtual(routine), arguments) = &source.kind
            && let routine = &self.model.routines[*routine]
            && matches!(routine.implementation, Implementation::Native { native, .. } if native == &stubs::MAP_KEYS)
            && self.model.class_of(arguments[0].ty).is_none()
        {
            return arguments[0].clone();
        }
        source
    }

    /// The loop sees the keys that the map began with, whatever its body adds or removes.
    fn for_each_key(&mut self, map: Term, key: TypeId, syntax: &'a For, before: &mut Vec<Action>) -> ActionKind {
        let (ty, span) = (map.ty, map.span);
        let keys = self.stable(Term::stub(&stubs::MAP_SNAPSHOT, vec![map], ty, span), before);
        let (from, counter) = (Term::integer(0, span), self.temporary(TypeId::INTEGER, span));
        let to = Term::stub(&stubs::MAP_COUNT, vec![keys.clone()], TypeId::INTEGER, span);
        let body = self.body_with_counter(syntax, Term::stub(&stubs::MAP_NEXT_KEY, vec![keys], key, span));
        ActionKind::Count(Box::new(Counting { counter, from, to, is_exclusive: true, body }))
    }

    fn not_iterable(&mut self, source: &Term) -> Term {
        let help = match self.model.is_integer(source.ty) {
            true => format!("to count, write a range: `1..{0}` or `0..<{0}`", self.quote(source.span)),
            false => {
                "it takes a range, an array, a text, a map, a set, an enumeration, or a class with `ForEach`".to_owned()
            }
        };
        let message = format!("`for` cannot go through {}", self.type_name(source.ty));
        self.fail(Diagnostic::new(Code::TypeMismatch, source.span, message).help(help))
    }

    fn count_through(&mut self, bounds: Bounds, syntax: &'a For) -> ActionKind {
        let Bounds { low: mut from, high: to, is_exclusive } = bounds;
        let span = from.span.to(to.span);
        if from.ty == TypeId::FLOAT {
            let diagnostic =
                Diagnostic::new(Code::TypeMismatch, span, "`for` counts in whole numbers, and these are Floats");
            from = self.fail(diagnostic.help("use `.Round` or `.Truncate`, or step a variable in a `while` loop"));
        }
        let counter = self.temporary(from.ty, span);
        let mut body = self.body_with_counter(syntax, self.read(counter, span));
        let is_below = |bound: &Term| bound.as_integer().is_some_and(|code| code < *SURROGATES.start());
        if self.model.nature(from.ty) == TypeKind::Character && !(is_below(&from) && is_below(&to)) {
            body.actions.insert(0, self.skip_surrogate(counter, span));
        }
        ActionKind::Count(Box::new(Counting { counter, from, to, is_exclusive, body }))
    }

    fn skip_surrogate(&mut self, counter: VariableId, span: Span) -> Action {
        let code = self.read(counter, span).retyped(TypeId::INTEGER);
        let [low, high] = [SURROGATES.start(), SURROGATES.end()].map(|&bound| Term::integer(bound, span));
        let is_surrogate = self.is_within(code, Bounds { low, high, is_exclusive: false }, span);
        let skip = vec![Action::new(ActionKind::Continue, span)];
        Action::new(ActionKind::If(vec![(is_surrogate, skip.into())], None), span)
    }

    /// The loop's body, which starts by giving the counter its value for the turn.
    fn body_with_counter(&mut self, syntax: &'a For, value: Term) -> Body {
        let Some(name) = &syntax.counter else { return self.loop_body(&syntax.body) };
        let value = match &syntax.ty {
            Some(declared) => {
                let ty = self.resolve_type(declared);
                self.convert(value, ty, Demand::declared(declared.span))
            }
            None => value,
        };
        self.lint_shadowed_counter(name);
        let (counter, mut body) =
            self.with_bound_name(name, value.ty, VariableRole::Counter, |it| it.loop_body(&syntax.body));
        body.actions.insert(0, Action::declare(counter, value));
        body
    }

    /// Runs `check` in a scope that has one new variable.
    pub(super) fn with_bound_name<T>(
        &mut self,
        name: &Name,
        ty: TypeId,
        role: VariableRole,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (VariableId, T) {
        let scope = self.scopes.open(self.here.scope, ScopeKind::Block, name.span);
        let variable = Variable::new(name.text.clone(), name.span, ty, Home::Local(self.routine()), role);
        let variable = self.model.variables.push(Variable { depth: self.scopes[scope].depth, ..variable });
        self.bind_variable(scope, name, variable, false);
        (variable, self.inside(scope, check))
    }

    /// A new instance of the value's nested `ForEach` class, if it has one.
    fn iterator_of(&mut self, source: &Term) -> Option<Term> {
        let query = self.query_for("ForEach", source.span);
        let hit = self.model.class_of(source.ty).and_then(|_| self.members(source.ty, query).into_iter().next())?;
        self.obligations.used.extend(hit.binding.declared);
        let ty = self.meaning_of(hit.binding.ty?, source.span).into_type()?;
        let named = NamedType { ty, outer: Some(Box::new(source.clone())), spelling: Spelling::Name };
        Some(self.call_type(named, Vec::new(), source.span))
    }

    /// `Start` before the first turn and `Next` before each later one, so that `continue` moves on too.
    fn iterate(&mut self, iterator: Term, syntax: &'a For, before: &mut Vec<Action>) -> ActionKind {
        let span = iterator.span;
        let iterator = self.stable(iterator, before);
        let [start, next, get] = ["Start", "Next", "Get"].map(|name| self.iterator_step(&iterator, name, span));
        let start = match start.ty {
            TypeId::BOOLEAN => start,
            _ => Term::boolean(true, span).after(vec![Action::evaluate(start)]),
        };
        let next = self.convert(next, TypeId::BOOLEAN, Demand::PLAIN);
        let is_first = self.temporary(TypeId::BOOLEAN, span);
        before.push(Action::declare(is_first, Term::boolean(true, span)));
        let start = start.after(vec![Action::assign(self.read(is_first, span), Term::boolean(false, span))]);
        let goes_on = TermKind::Conditional(vec![(self.read(is_first, span), start)], Box::new(next));
        let get = self.value_of(get.into());
        ActionKind::While(Box::new(Term::new(goes_on, TypeId::BOOLEAN, span)), self.body_with_counter(syntax, get))
    }

    /// An empty `Start() {}` has nothing to set up, so it is not called.
    fn iterator_step(&mut self, iterator: &Term, name: &str, span: Span) -> Term {
        let query = self.query_for(name, span);
        let routine = self.members(iterator.ty, query).first().and_then(|hit| hit.binding.routines.first().copied());
        match routine.filter(|&routine| name == "Start" && self.model.routines[routine].is_abstract()) {
            Some(_) => self.blank(TypeId::VOID, span),
            None => self.call_member(iterator.clone().into(), name, Vec::new(), span),
        }
    }
}
