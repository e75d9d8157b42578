//! The few members of `sys` whose calls the checker rewrites.

use vidi_runtime::stubs;
use vidi_runtime::sys::Primitive;

use super::Checker;
use super::conversions::Demand;
use super::members::Receiver;
use super::operand::{Operand, OperandKind};
use super::types::Blueprint;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, ActionKind, Creation, Implementation, RoutineId, RoutineKind, Term, TermKind, TypeId, TypeKind,
};
use crate::source::Span;

impl<'a> Checker<'a> {
    /// Hands the arguments back if the call is an ordinary one.
    pub(super) fn intrinsic(
        &mut self,
        routine: RoutineId,
        receiver: &Receiver,
        mut arguments: Vec<Operand<'a>>,
        span: Span,
    ) -> Result<Term, Vec<Operand<'a>>> {
        let data = &self.model.routines[routine];
        let owner = match data.kind {
            _ if !data.is_library => return Err(arguments),
            RoutineKind::Method(class) => self.model.classes[class].name.clone(),
            _ => Default::default(),
        };
        if let Implementation::Primitive(Primitive::Default) = data.implementation {
            return Ok(self.new_member_value(&Blueprint::plain(data.result, span)));
        }
        match (owner.as_str(), data.name.clone().as_str(), receiver, arguments.len()) {
            ("Exception", "Raise", _, 1) => Ok(self.raise(arguments.remove(0), receiver, span)),
            ("", "Assert", _, 1) if self.is_comparison(&arguments[0]) => {
                Ok(self.assert_comparison(arguments.remove(0), span))
            }
            ("Text", "Append" | "Clear", Receiver::Value(place), _) if !self.library.holds(span) => {
                Ok(self.change_text(routine, place.clone(), arguments, span))
            }
            ("Array", name @ ("Append" | "Insert" | "Delete" | "Clear" | "Count"), Receiver::Value(array), count)
                if (name != "Count" || count > 0) && self.is_sized(array.ty) && !self.library.holds(span) =>
            {
                self.pass_arguments(routine, arguments, span);
                let message = format!("{} is a sized array, so its Count cannot change", self.quote(array.span));
                Ok(self.fail(
                    Diagnostic::new(Code::NotAssignable, span, message)
                        .help("for one that grows, leave the brackets empty: `[]`"),
                ))
            }
            _ => Err(arguments),
        }
    }

    fn is_sized(&self, ty: TypeId) -> bool {
        matches!(self.model.array(ty), Some((_, Some(_))))
    }

    /// A text is a value, so changing one stores a new text in its place.
    fn change_text(&mut self, routine: RoutineId, place: Term, arguments: Vec<Operand<'a>>, span: Span) -> Term {
        let mut actions = Vec::new();
        let place = self.stable_place(place, &mut actions);
        let passed = self.pass_arguments(routine, arguments, span);
        let changed = self.call_routine(routine, Receiver::Value(place.clone()), passed, span).retyped(place.ty);
        actions.push(self.write_back(place, changed));
        self.blank(TypeId::VOID, span).after(actions)
    }

    /// Raises an instance, a new instance of a class, or an exception with a text.
    fn raise(&mut self, error: Operand<'a>, receiver: &Receiver, span: Span) -> Term {
        let error = match error.kind {
            OperandKind::Type(named) => self.call_type(named, Vec::new(), error.span),
            _ => self.value_of(error),
        };
        let error = match self.model.nature(error.ty) {
            TypeKind::Meta(_) => self.create(Creation::Initialised, error),
            TypeKind::Text | TypeKind::Character => {
                let class =
                    if let &Receiver::Type(class, _) = receiver { class } else { self.library_class("Exception") };
                return self.raise_with_text(class, error);
            }
            _ if self.model.is_value(error.ty) || error.ty == TypeId::NIL => {
                let diagnostic =
                    Diagnostic::new(Code::WrongArguments, error.span, "Raise takes an instance, a class or a text");
                return self.fail(diagnostic.label(format!("this is {}", self.type_name(error.ty))));
            }
            _ => error,
        };
        Term::stub(&stubs::RAISE, vec![error], TypeId::VOID, span)
    }

    /// `class` names an exception of the library. `text` is evaluated only if it is raised.
    pub(super) fn raise_unless(&mut self, condition: Term, class: &str, text: Term) -> Action {
        let (span, class) = (text.span, self.library_class(class));
        let otherwise = vec![Action::evaluate(self.raise_with_text(class, text))];
        Action::new(ActionKind::If(vec![(condition, Default::default())], Some(otherwise.into())), span)
    }

    pub(super) fn raise_with_text(&mut self, class: TypeId, text: Term) -> Term {
        let span = text.span;
        let arguments =
            self.initialiser_of(class).map(|it| self.pass_arguments(it, Vec::new(), span).0).unwrap_or_default();
        let mut actions = Vec::new();
        let text = self.convert(text, TypeId::TEXT, Demand::PLAIN);
        let exception = self.instantiate(class, None, arguments, span);
        let exception = self.stable(exception, &mut actions);
        let field = self.model.object_class(class).and_then(|class| self.model.all_fields(class).first().copied());
        if let Some(field) = field {
            self.variable_type(field, span);
            actions.push(Action::assign(self.field_of(exception.clone(), field, span), text));
        }
        Term::stub(&stubs::RAISE, vec![exception], TypeId::VOID, span).after(actions)
    }

    fn is_comparison(&self, condition: &Operand<'a>) -> bool {
        condition.as_value().is_some_and(|term| matches!(term.kind, TermKind::Compare(..)))
    }

    /// A failed comparison says what it compared.
    fn assert_comparison(&mut self, condition: Operand<'a>, span: Span) -> Term {
        let source = Term::text(format!("{} is False: the left side is ", self.sources.text(condition.span)), span);
        let TermKind::Compare(comparison, sides) = self.value_of(condition).kind else { return Term::error(span) };
        let mut actions = Vec::new();
        let [left, right] = sides.map(|side| self.stable(side, &mut actions));
        let holds = Term::compare(comparison, left.clone(), right.clone());
        let parts = vec![source, self.text_of(left), Term::text(" and the right side is ", span), self.text_of(right)];
        actions.push(self.raise_unless(holds, "AssertionFailed", Term::new(TermKind::Join(parts), TypeId::TEXT, span)));
        self.blank(TypeId::VOID, span).after(actions)
    }
}
