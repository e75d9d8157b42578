//! The predefined names, and the methods of the built-in types.

use vidi_runtime::class::Classes;
use vidi_runtime::native::Native;
use vidi_runtime::neon::{self, array, dictionary, number, string, value};

use super::access::Accessed;
use super::scope::{Scopes, Symbol};
use super::{Checked, Checker};
use crate::diagnostic::Code;
use crate::front::neon::syntax::tree::{self, Mode, Name};
use crate::front::neon::typed::{Expression, LinkKind, Modification, Start, Statement};
use crate::front::neon::types::{Type, TypeId};
use crate::source::Span;

/// A function of one parameter.
pub struct Builtin {
    name: &'static str,
    parameter: &'static str,
    /// The parameter's type. None accepts anything that has a `toString`, which is then applied.
    takes: Option<TypeId>,
    result: TypeId,
    native: &'static Native,
}

static BUILTINS: [Builtin; 3] = [
    Builtin { name: "print", parameter: "x", takes: None, result: TypeId::NOTHING, native: &string::PRINT },
    Builtin {
        name: "str",
        parameter: "x",
        takes: Some(TypeId::NUMBER),
        result: TypeId::STRING,
        native: &value::TO_STRING,
    },
    Builtin {
        name: "num",
        parameter: "s",
        takes: Some(TypeId::STRING),
        result: TypeId::NUMBER,
        native: &number::PARSE,
    },
];

/// The other names that some version of the full language predefines.
const UNSUPPORTED_NAMES: &str = "Bytes Object DecodeResult ExceptionInfo ParseNumberResult \
    chr concat format input int max min odd ord parseNumber round strb substring \
    ByteOutOfRangeException BytesIndexException DivideByZeroException DynamicConversionException EndOfFileException \
    FormatException InterruptedException InvalidFunctionException InvalidValueException ObjectSubscriptException \
    SqlException Utf8DecodingException Utf8EncodingException";

const UNSUPPORTED_METHODS: [&str; 6] = ["toBytes", "encodeUTF8", "decodeToString", "decodeUTF8", "fromArray", "value"];

pub fn predefined(classes: &Classes) -> Scopes {
    let types = [
        ("Boolean", TypeId::BOOLEAN),
        ("Number", TypeId::NUMBER),
        ("String", TypeId::STRING),
        ("ExceptionType", TypeId::TRAPPED),
    ];
    let symbols = (types.into_iter().map(|(name, ty)| (name, Symbol::Type(ty))))
        .chain(UNSUPPORTED_NAMES.split(' ').map(|name| (name, Symbol::Unsupported)))
        .chain([("NOWHERE", Symbol::Nowhere)])
        .chain(BUILTINS.iter().map(|builtin| (builtin.name, Symbol::Builtin(builtin))))
        .chain(neon::TRAPPABLE.iter().map(|&class| (classes[class].name.as_str(), Symbol::Exception(class))));
    let mut scopes = Scopes::default();
    for (name, symbol) in symbols {
        scopes.insert(name, Span::default(), symbol).expect("the predefined names differ");
    }
    scopes
}

/// What a built-in method does with its receiver and its arguments.
enum Action {
    /// Makes a value of this type.
    Gives(TypeId, &'static Native),
    Length,
    Show,
    Updates(&'static Native),
    /// Like `Updates`, with the default of this type as a last argument.
    Fills(TypeId, &'static Native),
    AppendElement,
    AppendString,
}

impl<'a> Checker<'a> {
    pub(super) fn call_builtin(
        &mut self,
        builtin: &Builtin,
        arguments: &[tree::Argument<'a>],
        span: Span,
    ) -> Checked<Expression> {
        let written = self.sole_argument(builtin.parameter, arguments, span)?;
        let argument = match builtin.takes {
            Some(ty) => self.expect(written, ty)?,
            None => self.shown(written)?,
        };
        Ok(argument.then(span, builtin.result, LinkKind::Native(builtin.native, Vec::new())))
    }

    fn sole_argument<'w>(
        &mut self,
        name: &str,
        arguments: &'w [tree::Argument<'a>],
        span: Span,
    ) -> Checked<&'w tree::Expression<'a>> {
        let Some(argument) = self.match_arguments(&[name], arguments)?[0] else {
            return self.missing_argument(name, span);
        };
        self.require_mode(name, Mode::In, argument)?;
        Ok(&argument.value)
    }

    /// The method's parameter, if it has one, and what it does.
    fn built_in_method(&self, ty: TypeId, name: &str) -> Option<(Option<(&'static str, TypeId)>, Action)> {
        Some(match (&self.module.types[ty], name) {
            (Type::String, "toString") => (None, Action::Gives(ty, &value::TO_STRING)),
            (Type::Enumeration(_), "name") => (None, Action::Gives(TypeId::STRING, &value::TO_STRING)),
            (_, "toString") => (None, Action::Show),
            (Type::Array(_), "size") | (Type::String, "length") => (None, Action::Length),
            (&Type::Array(element), "append") => (Some(("element", element)), Action::AppendElement),
            (Type::Array(_), "extend") => (Some(("elements", ty)), Action::Updates(&array::EXTEND)),
            (&Type::Array(element), "find") => {
                (Some(("element", element.decided())), Action::Gives(TypeId::NUMBER, &array::FIND))
            }
            (Type::Array(_), "remove") => (Some(("index", TypeId::NUMBER)), Action::Updates(&array::REMOVE)),
            (&Type::Array(element), "resize") => {
                (Some(("size", TypeId::NUMBER)), Action::Fills(element, &array::RESIZE))
            }
            (Type::Array(_), "reversed") => (None, Action::Gives(ty, &array::REVERSED)),
            (Type::String, "append") => (Some(("t", ty)), Action::AppendString),
            (Type::String, "toArray") => (None, Action::Gives(TypeId::NUMBERS, &string::CODES)),
            (Type::Dictionary(_), "size") => (None, Action::Gives(TypeId::NUMBER, &dictionary::SIZE)),
            (Type::Dictionary(_), "keys") => (None, Action::Gives(TypeId::STRINGS, &dictionary::KEYS)),
            (Type::Dictionary(_), "remove") => (Some(("key", TypeId::STRING)), Action::Updates(&dictionary::REMOVE)),
            _ => return None,
        })
    }

    pub(super) fn method(
        &mut self,
        receiver: Expression,
        name: Name<'a>,
        written: &[tree::Argument<'a>],
        span: Span,
    ) -> Checked<Accessed> {
        if let Some(&routine) = self.methods.get(&(receiver.ty(), name.text)) {
            return self.call_method(receiver, routine, written, span).map(Accessed::Value);
        }
        let Some((parameter, action)) = self.built_in_method(receiver.ty(), name.text) else {
            if UNSUPPORTED_METHODS.contains(&name.text) {
                return self.fail(Code::Unsupported, name.span, format!("the method `{}` is not supported", name.text));
            }
            return self.no_member(receiver.ty(), "method", name);
        };
        let arguments = match parameter {
            Some((name, ty)) => {
                vec![self.sole_argument(name, written, span).and_then(|argument| self.expect(argument, ty))?]
            }
            None => self.match_arguments(&[], written).map(|_| Vec::new())?,
        };
        self.act(action, receiver, arguments, span)
    }

    fn act(
        &mut self,
        action: Action,
        receiver: Expression,
        mut arguments: Vec<Expression>,
        span: Span,
    ) -> Checked<Accessed> {
        let whole = receiver.span.to(span);
        Ok(Accessed::Change(match action {
            Action::Gives(ty, native) => {
                return Ok(Accessed::Value(receiver.then(span, ty, LinkKind::Native(native, arguments))));
            }
            Action::Length => return Ok(Accessed::Value(receiver.then(span, TypeId::NUMBER, LinkKind::Length))),
            Action::Show => return self.show(receiver).map(Accessed::Value),
            Action::Updates(native) => {
                Statement::Update { place: self.changed_receiver(receiver)?, native, arguments, span: whole }
            }
            Action::Fills(element, native) => {
                arguments.push(Expression::new(span, element, Start::Default));
                return self.act(Action::Updates(native), receiver, arguments, span);
            }
            Action::AppendElement => Statement::Append(self.changed_receiver(receiver)?, arguments.remove(0)),
            Action::AppendString => {
                Statement::Modify(self.changed_receiver(receiver)?, Modification::Append(arguments.remove(0)))
            }
        }))
    }
}
