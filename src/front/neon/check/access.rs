//! Checks names with their suffixes and prefixes, and decides which expressions can be assigned to.

use super::scope::Symbol;
use super::{Checked, Checker};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::neon::syntax::tree::{self, Affix, AffixKind, Arithmetic, ExpressionKind, Name};
use crate::front::neon::typed::{
    Expression, Link, LinkKind, Position, RoutineId, Selector, Start, Statement, VariableId, VariableKind,
};
use crate::front::neon::types::{RecordId, Type, TypeId};
use crate::source::Span;

pub enum Accessed {
    Value(Expression),
    /// A call such as `a.append(x)`, which can only be a statement.
    Change(Statement),
}

impl<'a> Checker<'a> {
    pub(super) fn affixed(&mut self, base: &tree::Expression<'a>, mut affixes: &[Affix<'a>]) -> Checked<Accessed> {
        let mut accessed = Accessed::Value(match base.kind {
            ExpressionKind::Name(name) => self.name(name, &mut affixes)?,
            _ => self.value(base)?,
        });
        let mut span = base.span;
        while let Some(affix) = affixes.split_off_first() {
            let value = self.require_value(accessed, span)?;
            accessed = match (&affix.kind, affixes.first()) {
                (AffixKind::Member(name), Some(Affix { span, kind: AffixKind::Call(arguments) }))
                    if self.methods.contains_key(&(value.ty(), name.text))
                        || !self.has_field(value.ty(), name.text) =>
                {
                    affixes = &affixes[1..];
                    self.method(value, *name, arguments, *span)?
                }
                _ => Accessed::Value(self.apply(value, affix)?),
            };
            span = span.to(affix.span);
        }
        Ok(accessed)
    }

    /// Checks a name. It also consumes the first affix if the name means nothing without it, as with the call of a
    /// built-in function.
    fn name(&mut self, name: Name, affixes: &mut &[Affix<'a>]) -> Checked<Expression> {
        let symbol = self.look_up(name, Code::UnknownName)?;
        let span = affixes.first().map_or(name.span, |affix| name.span.to(affix.span));
        let not_a_value =
            |checker: &mut Self| checker.fail(Code::TypeMismatch, name.span, format!("`{}` is not a value", name.text));
        let expression = match (symbol, affixes.first().map(|affix| &affix.kind)) {
            (Symbol::Variable(variable), _) => return self.variable(variable, name),
            (Symbol::Nowhere, _) => return Ok(Expression::new(name.span, TypeId::NOWHERE, Start::Default)),
            (Symbol::Routine(routine), Some(AffixKind::Call(arguments))) => self.call(routine, arguments, span),
            (Symbol::Routine(routine), _) => return self.routine_value(routine, name.span),
            (Symbol::Builtin(builtin), Some(AffixKind::Call(arguments))) => self.call_builtin(builtin, arguments, span),
            (Symbol::Builtin(_), _) => {
                self.fail(Code::Unsupported, name.span, "a built-in function as a value is not supported")
            }
            (Symbol::Type(ty), Some(affix)) => match (&self.module.types[ty], affix) {
                (&Type::Record(record), AffixKind::Call(fields)) => {
                    Ok(Expression::new(span, ty, self.construct(record, fields)?))
                }
                (&Type::Enumeration(enumeration), AffixKind::Member(item)) => {
                    match self.module.types.enumerations[enumeration].items.get_index_of(item.text) {
                        Some(position) => Ok(Expression::new(span, ty, Start::Item(enumeration, position))),
                        None => self.no_member(ty, "item", *item),
                    }
                }
                (Type::Enumeration(_), AffixKind::Call(_)) => {
                    self.unsupported(span, "making an item of an `ENUM` from its value or its name")
                }
                _ => not_a_value(self),
            },
            _ => not_a_value(self),
        }?;
        affixes.split_off_first();
        Ok(expression)
    }

    fn variable(&mut self, id: VariableId, name: Name) -> Checked<Expression> {
        let variable = &mut self.module.variables[id];
        variable.is_captured |= variable.owner != self.context.routine;
        if self.context.is_constant && variable.kind != VariableKind::Constant {
            return self.fail(Code::NotConstant, name.span, format!("`{}` is not a constant", name.text));
        }
        Ok(self.read(id, name.span))
    }

    fn routine_value(&mut self, id: RoutineId, span: Span) -> Checked<Expression> {
        let routine = &self.module.routines[id];
        if routine.parent != RoutineId::TOP_LEVEL {
            return self.fail(Code::Unsupported, span, "a nested function as a value is not supported");
        }
        Ok(Expression::new(span, routine.ty, Start::Routine(id)))
    }

    fn apply(&mut self, value: Expression, affix: &Affix<'a>) -> Checked<Expression> {
        let (ty, span) = (value.ty(), affix.span);
        if self.is_info(&value) {
            match &affix.kind {
                AffixKind::Subscript(index) if !matches!(index.offset.kind, ExpressionKind::String(_)) => {
                    self.info.subscript.get_or_insert(span);
                }
                AffixKind::Subscript(_) | AffixKind::Member(_) => return self.refuse_info(value.span),
                _ => {}
            }
        }
        let select = |ty: TypeId, selector| (ty.decided(), LinkKind::Select(selector));
        let (ty, kind) = match (&affix.kind, &self.module.types[ty]) {
            (AffixKind::Call(arguments), _) => return self.invoke(value, arguments, span),
            (AffixKind::Plus, _) => return self.require(value, TypeId::NUMBER),
            (AffixKind::Minus, Type::Number) => match value.as_number() {
                Some(number) => return Ok(Expression::new(span.to(value.span), ty, Start::Number(number.negate()))),
                None => (ty, LinkKind::Arithmetic(Arithmetic::Multiply, Expression::integer(span, -1))),
            },
            (AffixKind::Minus, _) => return self.mismatch(&value, "Number"),
            (AffixKind::Not, Type::Boolean) => (ty, LinkKind::Not),
            (AffixKind::Not, _) => return self.mismatch(&value, "Boolean"),
            (AffixKind::Subscript(index), &Type::Array(element)) => {
                select(element, Selector::Element(self.position(index)?))
            }
            (AffixKind::Subscript(index), Type::String) => select(ty, Selector::Character(self.position(index)?)),
            (AffixKind::Subscript(key), &Type::Dictionary(element)) if !key.is_from_last => {
                select(element, Selector::Entry(self.expect(&key.offset, TypeId::STRING)?))
            }
            (AffixKind::Slice(first, last), Type::Array(_) | Type::String) => {
                select(ty, Selector::Slice(Box::new([self.position(first)?, self.position(last)?])))
            }
            (AffixKind::Subscript(_) | AffixKind::Slice(..), _) => {
                return self.mismatch(&value, "an array or a string");
            }
            (AffixKind::Member(name), &Type::Record(record))
            | (AffixKind::Dereference(name), &Type::Pointer(record)) => {
                let (position, field) = self.field(record, *name)?;
                select(field, Selector::Field(record, position))
            }
            (AffixKind::Member(name), Type::Pointer(_)) => {
                let error = Diagnostic::new(Code::UnknownMember, span, "a pointer has no fields of its own");
                return self.report(error.help(format!("write `->{}`", name.text)));
            }
            (AffixKind::Member(name), _) => return self.no_member(ty, "field", *name),
            (AffixKind::Dereference(_), _) => return self.mismatch(&value, "a pointer"),
        };
        Ok(value.then(span, ty, kind))
    }

    fn position(&mut self, position: &tree::Position<'a>) -> Checked<Position> {
        Ok(Position { is_from_last: position.is_from_last, offset: self.expect(&position.offset, TypeId::NUMBER)? })
    }

    fn has_field(&self, ty: TypeId, name: &str) -> bool {
        let types = &self.module.types;
        matches!(types[ty], Type::Record(record) if types.records[record].fields.contains_key(name))
    }

    pub(super) fn field(&mut self, record: RecordId, name: Name) -> Checked<(usize, TypeId)> {
        if (record, name.text) == (RecordId::TRAPPED, "offset") {
            return self.unsupported(name.span, "an exception's `offset`");
        }
        let record = &self.module.types.records[record];
        match record.fields.get_full(name.text) {
            Some((position, _, &ty)) => Ok((position, ty)),
            None => self.fail(Code::UnknownMember, name.span, format!("{} has no field `{}`", record.name, name.text)),
        }
    }

    pub(super) fn no_member<T>(&mut self, ty: TypeId, what: &str, name: Name) -> Checked<T> {
        self.fail(
            Code::UnknownMember,
            name.span,
            format!("{} has no {what} `{}`", self.module.types.name(ty), name.text),
        )
    }

    /// Requires that `:=` can assign to the expression.
    pub(super) fn place(&mut self, place: Expression) -> Checked<Expression> {
        for (steps_from_end, link) in place.links.iter().rev().enumerate() {
            match link.kind {
                LinkKind::Select(Selector::Field(record, _)) if self.module.types.records[record].is_class => {
                    return Ok(place);
                }
                LinkKind::Select(Selector::Field(..) | Selector::Element(_) | Selector::Entry(_)) => {}
                LinkKind::Select(_) if steps_from_end == 0 => {}
                LinkKind::Select(_) => return self.unsupported(place.span, "changing a part of a slice"),
                _ => {
                    return self.fail(
                        Code::NotAssignable,
                        place.span,
                        "this is a value, not a place that can be changed",
                    );
                }
            }
        }
        let Start::Variable(variable) = place.start else {
            return self.fail(Code::NotAssignable, place.span, "this is a value, not a place that can be changed");
        };
        let variable = &self.module.variables[variable];
        let help = match variable.kind {
            VariableKind::Var | VariableKind::Reference => return Ok(place),
            VariableKind::Let | VariableKind::Constant => "declare it with VAR",
            VariableKind::View => "copy it to a VAR, or if it is a parameter, declare it INOUT",
        };
        let message = format!("`{}` cannot be changed", variable.name);
        self.report(Diagnostic::new(Code::NotAssignable, place.span, message).help(help))
    }

    /// Requires that the receiver of a method that changes it is a place.
    pub(super) fn changed_receiver(&mut self, receiver: Expression) -> Checked<Expression> {
        let is_part = |link: &Link| {
            matches!(link.kind, LinkKind::Select(_)) && !matches!(self.module.types[link.ty], Type::Pointer(_))
        };
        if let Start::Variable(variable) = receiver.start
            && self.module.variables[variable].kind == VariableKind::Let
            && !matches!(self.module.types[receiver.start_type], Type::Pointer(_))
            && receiver.links.iter().all(is_part)
        {
            let error =
                Diagnostic::new(Code::Unsupported, receiver.span, "a method that changes a `LET` is not supported");
            return self.report(error.help("declare it with VAR"));
        }
        self.whole_place(receiver)
    }

    /// Requires a place that holds a value of its own, unlike a slice or a character.
    pub(super) fn whole_place(&mut self, place: Expression) -> Checked<Expression> {
        match place.links.last().map(|link| &link.kind) {
            Some(LinkKind::Select(Selector::Slice(_) | Selector::Character(_))) => {
                self.unsupported(place.span, "changing a slice or a character other than with `:=` or `OUT`")
            }
            _ => self.place(place),
        }
    }
}
