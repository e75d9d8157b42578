//! Checks `while` and `repeat`, and desugars every form of `for` into a counting loop or a `while`.

use vidi_runtime::stubs;

use super::conversions::Demand;
use super::{Checker, Position};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants;
use crate::front::vidi::check::declare::bindings;
use crate::front::vidi::check::operand::{Bounds, NamedType, OperandKind, Spelling};
use crate::front::vidi::check::resolve::{dimensions, lookup, names, stores};
use crate::front::vidi::check::state::scopes::ScopeKind;
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, Counting, Home, Implementation, Term, TermKind, TypeId, TypeKind, Variable,
    VariableId, VariableRole,
};
use crate::front::vidi::syntax::tree::{Block, Expression, For, Name};
use crate::ir::CheckedOp;
use crate::source::Span;

/// The codes in the middle of Unicode that no Character has.
const SURROGATES: std::ops::RangeInclusive<i64> = 0xD800..=0xDFFF;

impl<'a> Checker<'_, 'a> {
    fn loop_body(&mut self, syntax: &'a Block) -> Body {
        self.env.lint(|lints| lints.empty_block(syntax, "this loop does nothing"));
        self.loop_block(syntax)
    }

    fn loop_block(&mut self, syntax: &'a Block) -> Body {
        self.loops += 1;
        let body = self.block(syntax, Position::Inner);
        self.loops -= 1;
        body
    }

    pub(super) fn while_loop(&mut self, condition: &'a Expression, body: &'a Block) -> ActionKind {
        stores::forget_what_changes_in(self.env, body, Some(condition));
        let condition = self.condition(condition);
        if condition.as_boolean() == Some(false) {
            self.env.lint(|lints| lints.constant_condition(&condition));
        }
        self.env.lint(|lints| lints.empty_loop(body, &condition));
        let body = self.assuming(&condition, |checker| checker.loop_block(body));
        ActionKind::While(Box::new(condition), body)
    }

    pub(super) fn repeat_loop(&mut self, body: &'a Block, until: &'a Expression) -> ActionKind {
        stores::forget_what_changes_in(self.env, body, Some(until));
        let (checked, until) = (self.loop_block(body), self.condition(until));
        self.env.lint(|lints| lints.empty_loop(body, &until));
        ActionKind::Repeat(checked, Box::new(until))
    }

    pub(super) fn for_loop(&mut self, syntax: &'a For, before: &mut Vec<Action>) -> ActionKind {
        let source = self.operand(&syntax.source, None);
        stores::forget_what_changes_in(self.env, &syntax.body, None);
        match source.kind {
            OperandKind::Range(bounds) => {
                self.env.lint(|lints| lints.counting_down(&bounds, source.span));
                self.count_through(*bounds, syntax)
            }
            OperandKind::Type(ref named)
                if let Some(bounds) = dimensions::bounds_of_type(&self.env.model, named.ty, source.span) =>
            {
                let (low, high) = (bounds.low.retyped(named.ty), bounds.high.retyped(named.ty));
                self.count_through(Bounds { low, high, ..bounds }, syntax)
            }
            _ => {
                let source = self.value_of(source);
                let source = if syntax.key.is_some() { source } else { self.without_copy_of_keys(source) };
                let source = self.env.stable(source, before);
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
        let first = self.env.model.first_index(source.clone());
        let index_type =
            self.env.model.array(source.ty).and_then(|array| array.1).map_or(TypeId::INTEGER, |it| it.index);
        let sequence = match self.env.model.nature(source.ty) {
            TypeKind::Array { .. } | TypeKind::Text | TypeKind::Error => self.env.model.counted_from_zero(source),
            TypeKind::Map { key, .. } | TypeKind::Set { element: key } => {
                return self.for_each_key(source, key, syntax, before);
            }
            _ => self.not_iterable(&source),
        };
        let sequence =
            if sequence.core().as_variable().is_some() { sequence } else { self.env.stable(sequence, before) };
        let offset = self.env.temporary(TypeId::INTEGER, span);
        let element = if sequence.is_error() {
            Term::error(span)
        } else {
            self.env.model.element_of(sequence.clone(), self.env.model.read(offset, span), span)
        };
        let index = constants::arithmetic(&self.env.model, CheckedOp::Add, first, self.env.model.read(offset, span));
        let body = self.body_with_counter(syntax, Some(index.retyped(index_type)), element);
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
            && let routine = &self.env.model.routines[*routine]
            && matches!(routine.implementation, Implementation::Native { native, .. } if native == &stubs::MAP_KEYS)
            && self.env.model.class_of(arguments[0].ty).is_none()
        {
            return arguments[0].clone();
        }
        source
    }

    /// Desugars a loop over a map or a set. It sees the keys that the map began with, whatever its body adds or
    /// removes.
    fn for_each_key(&mut self, map: Term, key: TypeId, syntax: &'a For, before: &mut Vec<Action>) -> ActionKind {
        let (ty, span) = (map.ty, map.span);
        let keys = self.env.stable(Term::stub(&stubs::MAP_SNAPSHOT, vec![map.clone()], ty, span), before);
        let (from, counter) = (Term::integer(0, span), self.env.temporary(TypeId::INTEGER, span));
        let to = Term::stub(&stubs::MAP_COUNT, vec![keys.clone()], TypeId::INTEGER, span);
        let next = Term::stub(&stubs::MAP_NEXT_KEY, vec![keys.clone()], key, span);
        let body = match self.env.model.nature(ty) {
            TypeKind::Map { value, .. } if syntax.key.is_some() => {
                let mut actions = Vec::new();
                let next = self.env.stable(next, &mut actions);
                let is_present = Term::stub(&stubs::MAP_SEEK, vec![map.clone(), keys], TypeId::BOOLEAN, span);
                let skip = vec![Action::new(ActionKind::Continue, span)];
                actions.push(Action::new(ActionKind::If(vec![(is_present, Body::default())], Some(skip.into())), span));
                let mut body = self.body_with_counter(
                    syntax,
                    Some(next),
                    Term::stub(&stubs::MAP_SOUGHT_VALUE, vec![map], value, span),
                );
                body.actions.splice(0..0, actions);
                body
            }
            _ => self.body_with_counter(syntax, Some(self.env.model.read(counter, span)), next),
        };
        ActionKind::Count(Box::new(Counting { counter, from, to, is_exclusive: true, body }))
    }

    fn not_iterable(&mut self, source: &Term) -> Term {
        let help = match self.env.model.is_integer(source.ty) {
            true => format!("to count, write a range: `1..{0}` or `0..<{0}`", self.env.quote(source.span)),
            false => {
                "it takes a range, an array, a text, a map, a set, an enumeration, or a class with `ForEach`".to_owned()
            }
        };
        let message = format!("`for` cannot go through {}", self.env.type_name(source.ty));
        self.env.fail(Diagnostic::new(Code::TypeMismatch, source.span, message).help(help))
    }

    fn count_through(&mut self, bounds: Bounds, syntax: &'a For) -> ActionKind {
        let Bounds { low: mut from, high: to, is_exclusive } = bounds;
        let span = from.span.to(to.span);
        if from.ty == TypeId::FLOAT {
            let diagnostic =
                Diagnostic::new(Code::TypeMismatch, span, "`for` counts in whole numbers, and these are Floats");
            from = self.env.fail(diagnostic.help("use `.Round` or `.Truncate`, or step a variable in a `while` loop"));
        }
        let counter = self.env.temporary(from.ty, span);
        let mut body = self.body_with_counter(syntax, None, self.env.model.read(counter, span));
        let is_below = |bound: &Term| bound.as_integer().is_some_and(|code| code < *SURROGATES.start());
        if self.env.model.nature(from.ty) == TypeKind::Character && !(is_below(&from) && is_below(&to)) {
            body.actions.insert(0, self.skip_surrogate(counter, span));
        }
        ActionKind::Count(Box::new(Counting { counter, from, to, is_exclusive, body }))
    }

    fn skip_surrogate(&mut self, counter: VariableId, span: Span) -> Action {
        let code = self.env.model.read(counter, span).retyped(TypeId::INTEGER);
        let [low, high] = [SURROGATES.start(), SURROGATES.end()].map(|&bound| Term::integer(bound, span));
        let is_surrogate = self.is_within(code, Bounds { low, high, is_exclusive: false }, span);
        let skip = vec![Action::new(ActionKind::Continue, span)];
        Action::new(ActionKind::If(vec![(is_surrogate, skip.into())], None), span)
    }

    /// Checks the loop's body, which starts by giving the loop's names their values for the iteration. `key` is the key
    /// or the index, where the source has one.
    fn body_with_counter(&mut self, syntax: &'a For, key: Option<Term>, value: Term) -> Body {
        let Some(name) = &syntax.key else { return self.body_with_value(syntax, value) };
        let key = key.unwrap_or_else(|| {
            let diagnostic = Diagnostic::new(Code::TypeMismatch, name.span, "a loop over a range has only one name");
            self.env.fail(diagnostic.help("two names are for a map's keys and values, or for indexes and items"))
        });
        if let Some(counter) = syntax.counter.as_ref().filter(|it| self.env.scopes.spells(&it.text, &name.text)) {
            bindings::report_duplicate(self.env, &counter.text, counter.span, name.span);
        }
        names::warn_if_counter_shadows(self.env, name);
        let (variable, mut body) =
            self.with_bound_name(name, key.ty, VariableRole::Counter, |it| it.body_with_value(syntax, value));
        body.actions.insert(0, Action::declare(variable, key));
        body
    }

    fn body_with_value(&mut self, syntax: &'a For, value: Term) -> Body {
        let Some(name) = &syntax.counter else { return self.loop_body(&syntax.body) };
        let value = match &syntax.ty {
            Some(declared) => {
                let ty = self.resolve_type(declared);
                self.convert(value, ty, Demand::declared(declared.span))
            }
            None => value,
        };
        names::warn_if_counter_shadows(self.env, name);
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
        let scope = self.env.scopes.open(self.env.here.scope, ScopeKind::Block, name.span);
        let variable = Variable::new(name.text.clone(), name.span, ty, Home::Local(self.env.routine()), role);
        let variable = self.env.model.variables.push(Variable { depth: self.env.scopes[scope].depth, ..variable });
        bindings::bind_variable(self.env, scope, name, variable, false);
        (variable, self.inside(scope, check))
    }

    /// A new instance of the value's nested `ForEach` class, if it has one.
    fn iterator_of(&mut self, source: &Term) -> Option<Term> {
        let query = self.env.query_for("ForEach", source.span);
        let hit = self
            .env
            .model
            .class_of(source.ty)
            .and_then(|_| lookup::members(self.env, source.ty, query).into_iter().next())?;
        self.env.usage.mark_all_used(hit.binding.declared);
        let ty = lookup::meaning_of(self.env, hit.binding.ty?, source.span).into_type()?;
        let named = NamedType { ty, outer: Some(Box::new(source.clone())), spelling: Spelling::Name };
        Some(self.call_type(named, Vec::new(), source.span))
    }

    /// Desugars a loop over an iterator into a `while`. Its condition calls `Start` before the first iteration and
    /// `Next` before each later one, so that `continue` moves on too.
    fn iterate(&mut self, iterator: Term, syntax: &'a For, before: &mut Vec<Action>) -> ActionKind {
        let span = iterator.span;
        let iterator = self.env.stable(iterator, before);
        let [start, next, get] = ["Start", "Next", "Get"].map(|name| self.iterator_step(&iterator, name, span));
        let start = match start.ty {
            TypeId::BOOLEAN => start,
            _ => Term::boolean(true, span).after(vec![Action::evaluate(start)]),
        };
        let next = self.convert(next, TypeId::BOOLEAN, Demand::PLAIN);
        let is_first = self.env.temporary(TypeId::BOOLEAN, span);
        before.push(Action::declare(is_first, Term::boolean(true, span)));
        let start = start.after(vec![Action::assign(self.env.model.read(is_first, span), Term::boolean(false, span))]);
        let goes_on = TermKind::Conditional(vec![(self.env.model.read(is_first, span), start)], Box::new(next));
        let get = self.value_of(get.into());
        let position = syntax.key.as_ref().map(|_| self.next_position(before, span));
        ActionKind::While(
            Box::new(Term::new(goes_on, TypeId::BOOLEAN, span)),
            self.body_with_counter(syntax, position, get),
        )
    }

    /// A term that gives 0 when it is first evaluated, and then one more each time.
    fn next_position(&mut self, before: &mut Vec<Action>, span: Span) -> Term {
        let variable = self.env.temporary(TypeId::INTEGER, span);
        before.push(Action::declare(variable, Term::integer(-1, span)));
        let position = self.env.model.read(variable, span);
        let next = constants::arithmetic(&self.env.model, CheckedOp::Add, position.clone(), Term::integer(1, span));
        position.clone().after(vec![Action::assign(position, next)])
    }

    /// Calls a method of the iterator. An empty `Start() {}` has nothing to set up, so it is not called.
    fn iterator_step(&mut self, iterator: &Term, name: &str, span: Span) -> Term {
        let query = self.env.query_for(name, span);
        let routine =
            lookup::members(self.env, iterator.ty, query).first().and_then(|hit| hit.binding.routines.first().copied());
        match routine.filter(|&routine| name == "Start" && self.env.model.routines[routine].is_abstract()) {
            Some(_) => self.env.model.blank_term(TypeId::VOID, span),
            None => self.call_member(iterator.clone().into(), name, Vec::new(), span),
        }
    }
}
