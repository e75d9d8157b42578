//! An expression that has been checked but not yet given its final type.
//!
//! `[1, 2]` can become an array, a set or an instance; a routine's name can be a call or a function value; `1..3`
//! can be a value or a type. Each stays an operand until its place says which, so that overloads can be weighed
//! without checking any expression twice.

use super::Checker;
use super::conversions::Demand;
use super::generics::Generic;
use super::overloads::Overloads;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Constant, Term, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{Expression, Lambda};
use crate::source::Span;

pub struct Operand<'a> {
    pub kind: OperandKind<'a>,
    pub span: Span,
}

pub enum OperandKind<'a> {
    Value(Term),
    /// A Float literal such as `2e9`, which may also be an Integer.
    Whole(f64),
    Type(NamedType),
    /// With the instance that it was reached through.
    Generic(Generic, Option<Box<Term>>),
    Routines(Box<Overloads>),
    List(Vec<Operand<'a>>),
    Pairs(Vec<(Operand<'a>, Operand<'a>)>),
    Range(Box<Bounds>),
    Choice(Vec<(Term, Operand<'a>)>, Box<Operand<'a>>),
    /// One that leaves its parameters or its result to the expected type.
    Lambda(&'a Lambda),
}

pub struct NamedType {
    pub ty: TypeId,
    /// The instance that a nested class was reached through.
    pub outer: Option<Box<Term>>,
    pub spelling: Spelling,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Name,
    /// `Stack(Integer)`, which as a value is a new instance.
    Applied,
    /// A `Type` parameter or variable, whose `Name` is the type's even if the class has a field of that name.
    Variable,
}

/// Both bounds have one type: Integer, Float, Character or an enumeration.
pub struct Bounds {
    pub low: Term,
    pub high: Term,
    pub is_exclusive: bool,
}

impl From<Term> for Operand<'_> {
    fn from(term: Term) -> Self {
        Self { span: term.span, kind: OperandKind::Value(term) }
    }
}

impl Operand<'_> {
    pub fn as_value(&self) -> Option<&Term> {
        if let OperandKind::Value(term) = &self.kind { Some(term) } else { None }
    }

    pub fn is_error(&self) -> bool {
        self.as_value().is_some_and(Term::is_error)
    }

    fn is_empty_list(&self) -> bool {
        matches!(&self.kind, OperandKind::List(items) if items.is_empty())
    }
}

impl<'a> Checker<'a> {
    pub(super) fn operand_for_type(&self, ty: TypeId, span: Span) -> Operand<'a> {
        self.named_type(ty, Spelling::Name, span)
    }

    pub(super) fn named_type(&self, ty: TypeId, spelling: Spelling, span: Span) -> Operand<'a> {
        match ty {
            TypeId::ERROR => Term::error(span).into(),
            _ => Operand { kind: OperandKind::Type(NamedType { ty, outer: None, spelling }), span },
        }
    }

    /// An expression that must have a value, of whatever type it has by itself.
    pub(super) fn value(&mut self, syntax: &'a Expression) -> Term {
        let operand = self.operand(syntax, None);
        self.value_of(operand)
    }

    pub(super) fn value_of(&mut self, operand: Operand<'a>) -> Term {
        let term = self.settle(operand);
        if term.ty == TypeId::VOID { self.gives_no_value(term.span) } else { term }
    }

    pub(super) fn gives_no_value(&mut self, call: Span) -> Term {
        let diagnostic = Diagnostic::new(Code::TypeMismatch, call, format!("{} gives no value", self.quote(call)));
        self.fail(diagnostic.help("only a routine with a result type, `Name(...) : Type`, can be used as a value"))
    }

    /// What the operand is where nothing is expected of it. A call may have no result.
    pub(super) fn settle(&mut self, operand: Operand<'a>) -> Term {
        let span = operand.span;
        match operand.kind {
            OperandKind::Value(term) => term,
            OperandKind::Whole(value) => Term::constant(Constant::Float(value), TypeId::FLOAT, span),
            OperandKind::Type(named) if named.spelling == Spelling::Applied => self.call_type(named, Vec::new(), span),
            OperandKind::Type(named) => Term::of_type(named.ty, span),
            OperandKind::Generic(generic, _) => self.missing_type_arguments(generic, span),
            OperandKind::Routines(overloads) => self.get(*overloads, None, span),
            OperandKind::Range(bounds) => self.range_value(*bounds, span),
            OperandKind::Lambda(lambda) => self.lambda(lambda, span, None, true),
            OperandKind::Choice(ref arms, ref last)
                if self.shared_type(arms.iter().map(|arm| &arm.1).chain([&**last])).is_none() =>
            {
                let ty = self.natural_type(&arms[0].1);
                self.coerce(operand, ty, Demand::PLAIN)
            }
            OperandKind::List(_) | OperandKind::Pairs(_) | OperandKind::Choice(..) => {
                let ty = self.natural_type(&operand);
                self.coerce(operand, ty, Demand::PLAIN)
            }
        }
    }

    /// Checks what an erroneous call or assignment was given, so that its own errors and uses are not lost.
    pub(super) fn discard(&mut self, operands: impl IntoIterator<Item = Operand<'a>>) {
        for operand in operands {
            match operand.kind {
                OperandKind::Lambda(lambda) if lambda.signature.is_some() => {
                    _ = self.lambda(lambda, operand.span, None, true)
                }
                OperandKind::Lambda(_) => _ = self.report.incomplete.insert(operand.span.file),
                OperandKind::List(items) => self.discard(items),
                _ => {}
            }
        }
    }

    /// The type that the operand names, where one is expected.
    pub(super) fn as_type(&mut self, operand: &Operand<'a>) -> Option<TypeId> {
        match &operand.kind {
            OperandKind::Type(named) => Some(named.ty),
            OperandKind::Routines(overloads) => self.meaning_of(overloads.class?, operand.span).into_type(),
            OperandKind::Range(bounds) if bounds.low.ty == TypeId::INTEGER => {
                let (min, max) =
                    (bounds.low.as_integer()?, bounds.high.as_integer()?.checked_sub(bounds.is_exclusive.into())?);
                (min <= max).then(|| self.model.types.range(min, max))
            }
            OperandKind::Value(term) => self.known_type(term),
            _ => None,
        }
    }

    /// The type that [`Self::settle`] would give.
    pub(super) fn natural_type(&mut self, operand: &Operand<'a>) -> TypeId {
        match &operand.kind {
            OperandKind::Value(term) => term.ty,
            OperandKind::Whole(_) => TypeId::FLOAT,
            OperandKind::Type(named) if named.spelling == Spelling::Applied => named.ty,
            OperandKind::Type(_) | OperandKind::Generic(..) => TypeId::TYPE,
            OperandKind::Routines(overloads) => {
                self.getter_types(overloads).first().copied().unwrap_or(TypeId::SOMETHING)
            }
            OperandKind::Range(_) => self.library_class("Range"),
            OperandKind::Lambda(_) => TypeId::SOMETHING,
            OperandKind::List(items) => {
                let element = self.element_type(items.iter());
                self.model.types.array(element, None)
            }
            OperandKind::Pairs(pairs) => {
                let key = self.element_type(pairs.iter().map(|pair| &pair.0));
                let value = self.element_type(pairs.iter().map(|pair| &pair.1));
                self.specialise_class(Generic::Map, vec![key, value], operand.span)
            }
            OperandKind::Choice(arms, last) => self.element_type(arms.iter().map(|arm| &arm.1).chain([&**last])),
        }
    }

    fn element_type<'o>(&mut self, operands: impl Iterator<Item = &'o Operand<'a>>) -> TypeId
    where
        'a: 'o,
    {
        self.shared_type(operands).filter(|&ty| ty != TypeId::NIL && ty != TypeId::VOID).unwrap_or(TypeId::SOMETHING)
    }

    /// The nearest type short of a root that all the operands convert to. An empty list fits any array.
    fn shared_type<'o>(&mut self, operands: impl Iterator<Item = &'o Operand<'a>>) -> Option<TypeId>
    where
        'a: 'o,
    {
        let (mut shared, mut has_empty_list) = (None, false);
        for operand in operands {
            if operand.is_empty_list() {
                has_empty_list = true;
                continue;
            }
            let ty = self.natural_type(operand);
            shared = Some(shared.map_or(Some(ty), |earlier| self.common_type(earlier, ty))?);
        }
        match shared {
            None if has_empty_list => Some(self.model.types.array(TypeId::SOMETHING, None)),
            Some(ty) if has_empty_list && self.model.array(ty).is_none() && ty != TypeId::ERROR => None,
            shared => shared,
        }
    }

    pub(super) fn common_type(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        let model = &self.model;
        match (model.nature(a), model.nature(b)) {
            (TypeKind::Error, _) | (_, TypeKind::Error) => Some(TypeId::ERROR),
            _ if model.derives_from(b, a) => Some(a),
            _ if model.derives_from(a, b) => Some(b),
            (TypeKind::Nil, _) => Some(b).filter(|&ty| !model.is_value(ty)),
            (_, TypeKind::Nil) => Some(a).filter(|&ty| !model.is_value(ty)),
            _ if model.is_integer(a) && model.is_integer(b) => Some(TypeId::INTEGER),
            _ if model.is_number(a) && model.is_number(b) => Some(TypeId::FLOAT),
            _ if model.is_textual(a) && model.is_textual(b) => Some(TypeId::TEXT),
            (TypeKind::Array { element, .. }, TypeKind::Array { element: other, .. })
                if model.types.same(element, other) =>
            {
                Some(self.model.types.array(element, None))
            }
            _ => model.ancestry(a).take_while(|&ty| !model.is_root(ty)).find(|&ty| model.derives_from(b, ty)),
        }
    }

    /// The type of the operand where a function is expected.
    pub(super) fn function_type_of(&mut self, operand: &Operand<'a>) -> TypeId {
        match &operand.kind {
            OperandKind::Routines(overloads) => {
                overloads.candidates.first().map_or(TypeId::ERROR, |it| self.signature_of(it.routine))
            }
            _ => self.natural_type(operand),
        }
    }
}
