//! Checks an expression according to its syntactic form, and gives it as an operand.

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::operand::{self, Bounds, NamedType, Operand, OperandKind, Receiver, Spelling};
use crate::front::vidi::check::relations;
use crate::front::vidi::check::resolve::{instances, lookup, members, names};
use crate::front::vidi::check::state::blueprint::{Blueprint, Making};
use crate::front::vidi::model::{Action, Constant, Logic, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{
    BinaryOperator, Expression, ExpressionKind, Infix, Link, Name, Suffix, SuffixKind, UnaryOperator,
};
use crate::source::Span;

/// After this many links of a chain, its value so far goes in a temporary. That bounds the depth of the tree, which
/// later passes walk by recursion, and leaves chains of ordinary length without temporaries.
const LINKS_BEFORE_SPILL: usize = 32;

impl<'a> Checker<'_, 'a> {
    /// Checks an expression. `hint` is the type that the context probably wants. It only chooses among meanings, and
    /// converts nothing.
    pub(super) fn operand(&mut self, syntax: &'a Expression, hint: Option<TypeId>) -> Operand<'a> {
        let span = syntax.span;
        let constant = |constant, ty| OperandKind::Value(Term::constant(constant, ty, span));
        let kind = match &syntax.kind {
            &ExpressionKind::Integer(value) => constant(Constant::Integer(value), TypeId::INTEGER),
            &ExpressionKind::Float { value, pointless: true } => OperandKind::Whole(value),
            &ExpressionKind::Float { value, .. } => constant(Constant::Float(value), TypeId::FLOAT),
            &ExpressionKind::Boolean(value) => constant(Constant::Boolean(value), TypeId::BOOLEAN),
            ExpressionKind::Text(text) => {
                self.env.note_sites.record_literal(text, span, self.env.here.scope);
                constant(Constant::Text(text.clone()), TypeId::TEXT)
            }
            ExpressionKind::Nil => constant(Constant::Nil, TypeId::NIL),
            ExpressionKind::Error => OperandKind::Value(Term::error(span)),
            ExpressionKind::Interpolation(parts) => OperandKind::Value(self.interpolation(parts, span)),
            ExpressionKind::SelfValue => OperandKind::Value(instances::self_value(self.env, span)),
            ExpressionKind::Ancestor => OperandKind::Value(self.ancestor_call(None, hint, span)),
            ExpressionKind::Name(name) => names::plain_name(self.env, name, hint).kind,
            ExpressionKind::Group(inner) => self.operand(inner, hint).kind,
            ExpressionKind::Array(items) => {
                let hint = hint.and_then(|ty| self.env.model.array(ty)).map(|array| array.0);
                OperandKind::List(items.iter().map(|item| self.operand(item, hint)).collect())
            }
            ExpressionKind::Map(pairs) => OperandKind::Pairs(
                pairs.iter().map(|(key, value)| (self.operand(key, None), self.operand(value, None))).collect(),
            ),
            ExpressionKind::Unary(operator, inner) => OperandKind::Value(self.unary(*operator, inner, span)),
            ExpressionKind::Chain(first, links) => OperandKind::Value(self.chain(first, links)),
            ExpressionKind::Range { low, high, exclusive } => {
                let [low, high] = [(low, "First"), (high, "Last")].map(|(bound, name)| match bound {
                    Some(bound) => self.operand(bound, hint),
                    None => names::subject_bound(self.env, name, span).unwrap_or_else(|| self.lacks_bound(span)).into(),
                });
                OperandKind::Range(Box::new(self.bounds(low, high, *exclusive)))
            }
            ExpressionKind::Conditional { arms, otherwise } => self.choice(arms, otherwise, hint),
            ExpressionKind::Postfix(head, suffixes) => self.postfix(head, suffixes, hint).kind,
            ExpressionKind::Lambda(lambda) if lambda.signature.as_ref().is_some_and(|it| it.result.is_some()) => {
                OperandKind::Value(self.lambda(lambda, span, None, false))
            }
            ExpressionKind::Lambda(lambda) => OperandKind::Lambda(lambda),
            ExpressionKind::Record(_) | ExpressionKind::FunctionType(_) => {
                let ty = self.resolve_type(syntax);
                operand::for_type(ty, span).kind
            }
        };
        match kind {
            OperandKind::Value(term) => Term { span, ..term }.into(),
            kind => Operand { kind, span },
        }
    }

    fn lacks_bound(&mut self, range: Span) -> Term {
        let message = "only a slice of an array or a text can leave out a bound";
        self.env.fail(Diagnostic::new(Code::TypeMismatch, range, message).help("write both bounds"))
    }

    pub(super) fn condition(&mut self, syntax: &'a Expression) -> Term {
        let condition = self.operand(syntax, Some(TypeId::BOOLEAN));
        let condition = self.value_of(condition);
        if self.env.model.nature(condition.ty) == TypeKind::Boolean || condition.is_error() {
            return condition.retyped(TypeId::BOOLEAN);
        }
        let text = self.env.quote(condition.span);
        let is_loose = matches!(
            syntax.kind,
            ExpressionKind::Conditional { .. }
                | ExpressionKind::Unary(UnaryOperator::Not, _)
                | ExpressionKind::Chain(..)
        );
        let text = if is_loose { format!("({text})") } else { text.to_owned() };
        let help = match condition.ty {
            ty if self.env.model.is_number(ty) => format!("compare it: `{text} <> 0`"),
            ty if self.env.model.is_textual(ty) => format!("compare it: `{text} <> ''`"),
            ty if self.env.model.is_value(ty) => "compare it with `=` or `<>`".to_owned(),
            _ => format!("compare it: `{text} <> nil`"),
        };
        let diagnostic = Diagnostic::new(Code::TypeMismatch, condition.span, "a condition must be True or False");
        self.env.fail(diagnostic.label(format!("this is {}", self.env.type_name(condition.ty))).help(help))
    }

    fn choice(
        &mut self,
        arms: &'a [(Expression, Expression)],
        otherwise: &'a Expression,
        hint: Option<TypeId>,
    ) -> OperandKind<'a> {
        let checked = arms.iter().map(|(condition, value)| {
            let condition = self.condition(condition);
            let value = self.assuming(&condition, |checker| checker.operand(value, hint));
            (condition, value)
        });
        let checked = checked.collect();
        if let Some((_, last)) = arms.last() {
            self.env.lint(|lints| lints.identical_branches(last.span, otherwise.span));
        }
        OperandKind::Choice(checked, Box::new(self.operand(otherwise, hint)))
    }

    /// Brings both bounds to one type that can be ordered.
    pub(super) fn bounds(&mut self, low: Operand<'a>, high: Operand<'a>, is_exclusive: bool) -> Bounds {
        let (low, high) = (self.value_of(low), self.value_of(high));
        let ty = match relations::common_type(&mut self.env.model, low.ty, high.ty)
            .map(|ty| self.env.model.underlying(ty))
        {
            Some(ty) if self.env.model.is_integer(ty) => TypeId::INTEGER,
            Some(ty) if self.env.model.is_textual(ty) => TypeId::CHARACTER,
            Some(ty) if matches!(ty, TypeId::FLOAT | TypeId::ERROR) || self.env.model.items(ty).is_some() => ty,
            _ => {
                let message =
                    format!("a range cannot go from {} to {}", self.env.type_name(low.ty), self.env.type_name(high.ty));
                let diagnostic = Diagnostic::new(Code::TypeMismatch, low.span.to(high.span), message);
                self.env
                    .fail(diagnostic.help("both bounds must be numbers, characters, or items of one enumeration"))
                    .ty
            }
        };
        let [low, high] = [low, high].map(|bound| self.convert(bound, ty, Demand::PLAIN));
        if low.is_error() || high.is_error() {
            return Bounds { low: Term::error(low.span), high: Term::error(high.span), is_exclusive };
        }
        Bounds { low, high, is_exclusive }
    }

    /// Checks binary operators from left to right. The right side of an `and` is checked with the facts that its left
    /// side gives.
    pub(super) fn chain(&mut self, first: &'a Expression, links: &'a [Link]) -> Term {
        let mut left = self.operand(first, None);
        let (mut before, mut nested) = (Vec::new(), 0);
        let facts = self.env.here.facts.mark();
        let mut narrowed = 0;
        for link in links {
            if let (Infix::Builtin(BinaryOperator::And), Some(left)) = (&link.operator, left.as_value()) {
                let parts = match &left.kind {
                    TermKind::Logic(Logic::And, parts) => &parts[..],
                    _ => std::slice::from_ref(left),
                };
                parts
                    .iter()
                    .skip(narrowed)
                    .for_each(|part| self.env.here.facts.learn_from_condition(&mut self.env.model, part));
                narrowed = parts.len();
            } else {
                self.env.here.facts.forget_since(facts);
                narrowed = 0;
            }
            let mut term = self.binary(left, link);
            nested += 1;
            if nested >= LINKS_BEFORE_SPILL && !matches!(term.kind, TermKind::Arithmetic(_) | TermKind::Join(_)) {
                (term, nested, narrowed) = (self.env.stable(term, &mut before), 0, 0);
            }
            left = term.into();
        }
        self.env.here.facts.forget_since(facts);
        self.natural_term(left).after(before)
    }

    fn postfix(&mut self, head: &'a Expression, suffixes: &'a [Suffix], hint: Option<TypeId>) -> Operand<'a> {
        let (mut operand, mut rest) = self.postfix_head(head, suffixes, hint);
        let mut before: Vec<Action> = Vec::new();
        let mut nested = 0;
        while let Some((suffix, tail)) = rest.split_first() {
            let is_value = matches!(operand.kind, OperandKind::Value(_))
                || (matches!(operand.kind, OperandKind::Routines(_)) && !matches!(suffix.kind, SuffixKind::Call(_)));
            nested += 1;
            if nested >= LINKS_BEFORE_SPILL && is_value {
                let value = self.value_of(operand);
                (operand, nested) = (self.env.stable(value, &mut before).into(), 0);
            }
            let span = head.span.to(suffix.span);
            (operand, rest) = match (&suffix.kind, &operand.kind) {
                (SuffixKind::Subscript(_), OperandKind::Type(named)) => self.array_type(named.ty, operand.span, rest),
                (SuffixKind::Subscript(indexes), _) => (self.subscript(operand, indexes, span).into(), tail),
                (SuffixKind::Member(name), OperandKind::Type(NamedType { ty: TypeId::TYPE, .. }))
                    if name.text.eq_ignore_ascii_case("is") =>
                {
                    self.type_is_call(tail, span)
                }
                (SuffixKind::Member(name), _) => (self.member(operand, name), tail),
                (SuffixKind::Call(arguments), _) => {
                    (self.call(operand, arguments, hint.filter(|_| tail.is_empty()), span), tail)
                }
            };
            operand.span = span;
            if let OperandKind::Value(term) = &mut operand.kind {
                term.span = span;
            }
        }
        if before.is_empty() { operand } else { self.natural_term(operand).after(before).into() }
    }

    /// Checks the start of a postfix expression, and gives the suffixes that remain. `Self` and `Ancestor` are read
    /// together with their first suffix, since `Self.Name` need not use the instance.
    fn postfix_head(
        &mut self,
        head: &'a Expression,
        suffixes: &'a [Suffix],
        hint: Option<TypeId>,
    ) -> (Operand<'a>, &'a [Suffix]) {
        let Some((suffix, rest)) = suffixes.split_first() else { return (self.operand(head, hint), suffixes) };
        let span = head.span.to(suffix.span);
        let operand = match (&head.kind, &suffix.kind) {
            (ExpressionKind::SelfValue, SuffixKind::Member(name)) => names::own_member(self.env, name),
            (ExpressionKind::Ancestor, SuffixKind::Member(name)) => match self.ancestor_type(head.span) {
                Some((scope, base)) => members::member_of_type(self.env, base, Receiver::Ancestor(scope), name),
                None => Term::error(span).into(),
            },
            (ExpressionKind::Ancestor, SuffixKind::Call(arguments)) => {
                self.ancestor_call(Some(arguments), hint, span).into()
            }
            (ExpressionKind::Name(name), SuffixKind::Call(_)) => {
                return (names::callee_named(self.env, name), suffixes);
            }
            _ => return (self.operand(head, None), suffixes),
        };
        (Operand { span, ..operand }, rest)
    }

    fn array_type(&mut self, element: TypeId, span: Span, suffixes: &'a [Suffix]) -> (Operand<'a>, &'a [Suffix]) {
        let (array, rest) = self.array_blueprint(Blueprint::plain(element, span), suffixes);
        match (&array.making, rest.first().map(|suffix| &suffix.kind)) {
            (Making::Sized { .. }, Some(SuffixKind::Call(arguments))) if arguments.is_empty() => {
                (self.new_variable_value(&array).into(), &rest[1..])
            }
            _ => (operand::spelt_type(array.ty, Spelling::Name, array.span), rest),
        }
    }

    /// Checks `Type.is(x, T)`, which means `x is T`.
    fn type_is_call(&mut self, suffixes: &'a [Suffix], span: Span) -> (Operand<'a>, &'a [Suffix]) {
        if let [Suffix { kind: SuffixKind::Call(arguments), span: end }, rest @ ..] = suffixes
            && let [value, ty] = &arguments[..]
        {
            let (value, ty) = (self.operand(value, None), self.operand(ty, None));
            return (self.type_test(value, ty, span.to(*end)).into(), rest);
        }
        let diagnostic = Diagnostic::new(Code::WrongArguments, span, "Type.is takes a value and a type");
        (self.env.fail(diagnostic.help("write `Type.is(X, SomeClass)`, or `X is SomeClass`")).into(), &[])
    }

    pub(super) fn member(&mut self, owner: Operand<'a>, name: &Name) -> Operand<'a> {
        let span = owner.span;
        let class = if let OperandKind::Routines(overloads) = &owner.kind { overloads.class } else { None };
        match (class.and_then(|class| lookup::meaning_of(self.env, class, span).into_type()), owner.kind) {
            (_, OperandKind::Type(named)) => members::type_member(self.env, named, name, span),
            (Some(ty), OperandKind::Routines(overloads)) if overloads.is_named_like_a_class => {
                let outer = overloads.receiver.into_outer();
                members::type_member(self.env, NamedType { ty, outer, spelling: Spelling::Name }, name, span)
            }
            (_, kind) => {
                let value = self.value_of(Operand { kind, span });
                members::value_member(self.env, value, name)
            }
        }
    }
}
