//! Rewrites the calls of those members of `sys` that need more than their arguments' values.
//!
//! Such a member has an `@intrinsic` marker at its declaration. `Assert`, for one, quotes the source of its argument,
//! and `Text.Append` assigns to the variable that it is called on. [`Intrinsic`] lists them all.

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::operand::{Bounds, Operand, OperandKind, Receiver};
use crate::front::vidi::check::resolve::records::compared_records;
use crate::front::vidi::check::resolve::{costs, dimensions, instances, lookup};
use crate::front::vidi::check::state::blueprint::Blueprint;
use crate::front::vidi::model::{
    Action, ActionKind, Conversion, Creation, Implementation, Intrinsic, Primitive, RoutineId, Term, TermKind, TypeId,
    TypeKind,
};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    /// The term that replaces a call of an intrinsic. For an ordinary call, it hands the arguments back.
    pub(super) fn intrinsic(
        &mut self,
        routine: RoutineId,
        receiver: &Receiver,
        mut arguments: Vec<Operand<'a>>,
        span: Span,
    ) -> Result<Term, Vec<Operand<'a>>> {
        let data = &self.env.model.routines[routine];
        let is_made = match data.implementation {
            Implementation::Primitive(Primitive::Default) => true,
            Implementation::Primitive(Primitive::Blank) => self.env.model.record(data.result).is_some(),
            _ => false,
        };
        if is_made {
            return Ok(self.new_member_value(&Blueprint::plain(data.result, span)));
        }
        let Some(intrinsic) = data.intrinsic else { return Err(arguments) };
        match (intrinsic, receiver, arguments.len()) {
            (Intrinsic::Raise, _, 1) => Ok(self.raise(arguments.remove(0), receiver, span)),
            (Intrinsic::Assert, _, 1) if is_comparison(&arguments[0]) => {
                Ok(self.assert_comparison(arguments.remove(0), span))
            }
            (Intrinsic::AssignsResult, Receiver::Value(place), _) if !self.env.library.holds(span) => {
                Ok(self.assign_result(routine, place.clone(), arguments, span))
            }
            (Intrinsic::Resizes, Receiver::Value(array), _)
                if self.is_sized(array.ty) && !self.env.library.holds(span) =>
            {
                self.pass_arguments(routine, arguments, span);
                let message = format!("{} is a sized array, so its Count cannot change", self.env.quote(array.span));
                Ok(self.env.fail(
                    Diagnostic::new(Code::NotAssignable, span, message)
                        .help("for one that grows, leave the brackets empty: `[]`"),
                ))
            }
            (Intrinsic::Contains | Intrinsic::IndexOf, _, 1)
                if let Some(range) = self.sought_range(routine, &arguments[0], span)
                    && let Some(collection) = self.searched_collection(routine, receiver, span) =>
            {
                Ok(self.search_in_range(routine, collection, arguments.remove(0), range, span))
            }
            _ => Err(arguments),
        }
    }

    /// The bounds of the elements' type, if the item that is searched for is an integer that may lie outside them.
    fn sought_range(&mut self, search: RoutineId, item: &Operand<'a>, span: Span) -> Option<Bounds> {
        let (element, own) = (self.env.signature(search)?.parameters.first()?.ty, item.as_value()?.ty);
        let may_differ = own != element && self.env.model.is_integer(own) && self.env.model.is_integer(element);
        dimensions::bounds_of_type(&self.env.model, element, span)
            .filter(|_| may_differ && costs::cost(self.env, item, element).is_some())
    }

    /// Searches only if the item is within the range. Any other item is not found, as with `in`, and raises nothing.
    fn search_in_range(
        &mut self,
        search: RoutineId,
        collection: Term,
        item: Operand<'a>,
        range: Bounds,
        span: Span,
    ) -> Term {
        let (mut before, result) = (Vec::new(), self.env.model.routines[search].result);
        let collection = self.env.stable(collection, &mut before);
        let item = self.coerce(item, TypeId::INTEGER, Demand::PLAIN);
        let held = self.env.temporary(TypeId::INTEGER, span);
        before.push(Action::declare(held, item));
        let fits = self.is_within(self.env.model.read(held, span), range, span);
        let passed = self.pass_arguments(search, vec![self.env.model.read(held, span).into()], span);
        let found = self.call_routine(search, Receiver::Value(collection.clone()), passed, span);
        let absent =
            if result == TypeId::BOOLEAN { Term::boolean(false, span) } else { self.missing_index(collection) };
        Term::new(TermKind::Conditional(vec![(fits, found)], Box::new(absent)), result, span).after(before)
    }

    fn searched_collection(&mut self, search: RoutineId, receiver: &Receiver, span: Span) -> Option<Term> {
        match *receiver {
            Receiver::Value(ref collection) => Some(collection.clone()),
            Receiver::Own(scope) | Receiver::Ancestor(scope) => {
                instances::implied_instance(self.env, scope, instances::Purpose::Call(search, false), span)
            }
            Receiver::Implied | Receiver::Type(..) | Receiver::TypeValue(..) => None,
        }
    }

    fn is_sized(&self, ty: TypeId) -> bool {
        matches!(self.env.model.array(ty), Some((_, Some(_))))
    }

    /// A text is a value, so changing one stores a new text in its place.
    fn assign_result(&mut self, routine: RoutineId, place: Term, arguments: Vec<Operand<'a>>, span: Span) -> Term {
        let mut actions = Vec::new();
        let place = self.stable_place(place, &mut actions);
        let passed = self.pass_arguments(routine, arguments, span);
        let changed = self.call_routine(routine, Receiver::Value(place.clone()), passed, span).retyped(place.ty);
        actions.push(self.write_back(place, changed));
        self.env.model.blank_term(TypeId::VOID, span).after(actions)
    }

    /// Raises an instance, a new instance of a class, or an exception with a text.
    fn raise(&mut self, error: Operand<'a>, receiver: &Receiver, span: Span) -> Term {
        let error = match error.kind {
            OperandKind::Type(named) => self.call_type(named, Vec::new(), error.span),
            _ => self.value_of(error),
        };
        let error = match self.env.model.nature(error.ty) {
            TypeKind::Meta(_) => self.create(Creation::Initialised, error),
            _ if error.ty == TypeId::SOMETHING => self.instance_if_class(error),
            TypeKind::Text | TypeKind::Character => {
                let class = if let &Receiver::Type(class, _) = receiver {
                    class
                } else {
                    lookup::library_class(self.env, "Exception")
                };
                return self.raise_with_text(class, error);
            }
            _ if self.env.model.is_value(error.ty) || error.ty == TypeId::NIL => {
                let diagnostic =
                    Diagnostic::new(Code::WrongArguments, error.span, "Raise takes an instance, a class or a text");
                return self.env.fail(diagnostic.label(format!("this is {}", self.env.type_name(error.ty))));
            }
            _ => error,
        };
        Term::stub(&stubs::RAISE, vec![error], TypeId::VOID, span)
    }

    /// The value, or a new instance if it turns out to be a class.
    fn instance_if_class(&mut self, value: Term) -> Term {
        let (span, mut before) = (value.span, Vec::new());
        let value = self.env.stable(value, &mut before);
        let is_class = self.is_of_type(value.clone(), TypeId::TYPE, span);
        let instance = self.create(Creation::Initialised, value.clone().converted(Conversion::Cast, TypeId::TYPE));
        Term::new(TermKind::Conditional(vec![(is_class, instance)], Box::new(value)), TypeId::SOMETHING, span)
            .after(before)
    }

    /// Raises the exception of `sys` named `class` unless the condition holds. `text` is evaluated only for raising.
    pub(super) fn raise_unless(&mut self, condition: Term, class: &str, text: Term) -> Action {
        let (span, class) = (text.span, lookup::library_class(self.env, class));
        let otherwise = vec![Action::evaluate(self.raise_with_text(class, text))];
        Action::new(ActionKind::If(vec![(condition, Default::default())], Some(otherwise.into())), span)
    }

    /// Raises a new instance of an exception class, with the text in its first field.
    pub(super) fn raise_with_text(&mut self, class: TypeId, text: Term) -> Term {
        let span = text.span;
        let arguments = self
            .env
            .model
            .initialiser_of(class)
            .map(|it| self.pass_arguments(it, Vec::new(), span).0)
            .unwrap_or_default();
        let mut actions = Vec::new();
        let text = self.convert(text, TypeId::TEXT, Demand::PLAIN);
        let exception = self.instantiate(class, None, arguments, span);
        let exception = self.env.stable(exception, &mut actions);
        let field =
            self.env.model.object_class(class).and_then(|class| self.env.model.all_fields(class).first().copied());
        if let Some(field) = field {
            self.env.variable_type(field, span);
            actions.push(Action::assign(self.env.model.field_of(exception.clone(), field, span), text));
        }
        Term::stub(&stubs::RAISE, vec![exception], TypeId::VOID, span).after(actions)
    }

    /// Asserts a comparison, with a message that quotes its source and gives the value of each side.
    fn assert_comparison(&mut self, condition: Operand<'a>, span: Span) -> Term {
        let source = Term::text(format!("{} is False: the left side is ", self.env.sources.text(condition.span)), span);
        let (condition, mut actions) = (self.value_of(condition), Vec::new());
        let ([left, right], holds) = match (compared_records(&condition), condition.kind) {
            (None, TermKind::Compare(comparison, sides)) => {
                let [left, right] = sides.map(|side| self.env.stable(side, &mut actions));
                ([left.clone(), right.clone()], Term::compare(comparison, left, right))
            }
            (Some(records), TermKind::Sequence(before, holds)) => {
                actions = before;
                (records, *holds)
            }
            (Some(records), kind) => (records, Term { kind, ..condition }),
            (None, _) => return Term::error(span),
        };
        let parts = vec![
            source,
            self.env.model.literal_text_of(left),
            Term::text(" and the right side is ", span),
            self.env.model.literal_text_of(right),
        ];
        actions.push(self.raise_unless(holds, "AssertionFailed", Term::new(TermKind::Join(parts), TypeId::TEXT, span)));
        self.env.model.blank_term(TypeId::VOID, span).after(actions)
    }
}

fn is_comparison(condition: &Operand) -> bool {
    condition
        .as_value()
        .is_some_and(|term| matches!(term.kind, TermKind::Compare(..)) || compared_records(term).is_some())
}
