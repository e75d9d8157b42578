//! Checks literals, and has the entry points for checking any expression.

use vidi_runtime::neon::{self, Decimal, Format};

use super::access::Accessed;
use super::constants::Constant;
use super::{Checked, Checker};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::neon::syntax::tree::{self, ExpressionKind, Name, Piece};
use crate::front::neon::typed::{Expression, LinkKind, Start};
use crate::front::neon::types::{Type, TypeId};
use crate::source::Span;

impl<'a> Checker<'a> {
    /// An expression that gives a value.
    pub(super) fn value(&mut self, written: &tree::Expression<'a>) -> Checked<Expression> {
        let accessed = self.access(written)?;
        self.require_value(accessed, written.span)
    }

    pub(super) fn require_value(&mut self, accessed: Accessed, span: Span) -> Checked<Expression> {
        match accessed {
            Accessed::Value(expression) if expression.ty() != TypeId::NOTHING => Ok(expression),
            _ => self.fail(Code::TypeMismatch, span, "this call gives no value"),
        }
    }

    pub(super) fn expect(&mut self, written: &tree::Expression<'a>, ty: TypeId) -> Checked<Expression> {
        let value = self.value(written)?;
        self.require(value, ty)
    }

    pub(super) fn require(&mut self, value: Expression, ty: TypeId) -> Checked<Expression> {
        if self.module.types.fits(value.ty(), ty) {
            Ok(value)
        } else {
            self.mismatch(&value, &self.module.types.name(ty))
        }
    }

    /// Any expression, or a call that changes a place.
    pub(super) fn access(&mut self, written: &tree::Expression<'a>) -> Checked<Accessed> {
        let span = written.span;
        let expression = match &written.kind {
            ExpressionKind::Name(_) => return self.affixed(written, &[]),
            ExpressionKind::Affixed(base, affixes) => return self.affixed(base, affixes),
            ExpressionKind::Chain(first, rest) => self.chain(first, rest),
            ExpressionKind::Boolean(value) => Ok(Expression::new(span, TypeId::BOOLEAN, Start::Boolean(*value))),
            ExpressionKind::Number(value) => Ok(Expression::new(span, TypeId::NUMBER, Start::Number(*value))),
            ExpressionKind::Nil => Ok(Expression::new(span, TypeId::NIL, Start::Default)),
            ExpressionKind::String(pieces) => self.string(pieces, span),
            ExpressionKind::Array(elements) => self.array(elements, span),
            ExpressionKind::Range(range) => self.range(range).map(|[first, last, step]| {
                first.then(span, TypeId::NUMBERS, LinkKind::Native(&neon::array::RANGE, vec![last, step]))
            }),
            ExpressionKind::Dictionary(entries) => self.dictionary(entries, span),
            ExpressionKind::New(name, fields) => self.new_instance(*name, fields, span),
            ExpressionKind::Conditional(parts) => self.conditional(parts, span),
        };
        expression.map(|expression| Accessed::Value(Expression { span, ..expression }))
    }

    /// Checks values that must have one type, and finds that type.
    fn alike<'e>(
        &mut self,
        written: impl Iterator<Item = &'e tree::Expression<'a>>,
    ) -> Checked<(Vec<Expression>, TypeId)>
    where
        'a: 'e,
    {
        let mut ty = TypeId::UNDECIDED;
        let mut values = Vec::new();
        for written in written {
            let value = self.value(written)?;
            let Some(common) = self.module.types.common(ty, value.ty()) else {
                return self.mismatch(&value, &format!("{} like the value before it", self.module.types.name(ty)));
            };
            ty = common;
            values.push(value);
        }
        Ok((values, ty))
    }

    fn array(&mut self, elements: &[tree::Expression<'a>], span: Span) -> Checked<Expression> {
        let (elements, ty) = self.alike(elements.iter())?;
        let start = if elements.is_empty() { Start::Default } else { Start::Array(elements) };
        Ok(Expression::new(span, self.compound_type(Type::Array(ty), span)?, start))
    }

    fn dictionary(
        &mut self,
        entries: &[(tree::Expression<'a>, tree::Expression<'a>)],
        span: Span,
    ) -> Checked<Expression> {
        let keys = entries.iter().map(|(key, _)| self.expect(key, TypeId::STRING)).collect::<Checked<Vec<_>>>()?;
        let (values, ty) = self.alike(entries.iter().map(|(_, value)| value))?;
        let start = Start::Dictionary(keys.into_iter().zip(values).collect());
        Ok(Expression::new(span, self.compound_type(Type::Dictionary(ty), span)?, start))
    }

    fn new_instance(&mut self, name: Name, fields: &[tree::Argument<'a>], span: Span) -> Checked<Expression> {
        if self.context.is_constant {
            return self.fail(Code::NotConstant, span, "a constant cannot use NEW");
        }
        let class = self.resolve_class(name)?;
        let start = self.construct(class, fields)?;
        Ok(Expression::new(span, self.module.types.intern(Type::Pointer(class)), start))
    }

    fn conditional(
        &mut self,
        [condition, results @ ..]: &[tree::Expression<'a>; 3],
        span: Span,
    ) -> Checked<Expression> {
        let condition = self.expect(condition, TypeId::BOOLEAN)?;
        let (mut results, ty) = self.alike(results.iter())?;
        Ok(Expression::new(span, ty, Start::Conditional(Box::new([condition, results.remove(0), results.remove(0)]))))
    }

    fn string(&mut self, pieces: &[Piece<'a>], span: Span) -> Checked<Expression> {
        let pieces = pieces.iter().map(|piece| match piece {
            Piece::Text(text) => Ok(Expression::text(span, text)),
            Piece::Substitution(value, None) => self.shown(value),
            Piece::Substitution(value, Some(format)) => self.formatted(value, *format),
        });
        pieces.reduce(|text, piece| Ok(text?.followed_by(piece?))).unwrap_or_else(|| Ok(Expression::text(span, "")))
    }

    fn formatted(&mut self, value: &tree::Expression<'a>, format: Name) -> Checked<Expression> {
        let value = self.value(value)?;
        let Some(parsed) = Format::parse(format.text) else {
            let error = Diagnostic::new(Code::Syntax, format.span, format!("`{}` is not a format", format.text));
            return self.report(
                error.help("a format is [[fill]align][sign][#][0][width][,][.precision][type], as in `>8.2f`"),
            );
        };
        let is_word = matches!(self.constant(&value), Some(Constant::Text(text)) if Decimal::parse(&text).is_none());
        let value = match value.ty() {
            TypeId::NUMBER if !parsed.shows_string() => value,
            TypeId::STRING if parsed.reads_number() && !is_word => {
                value.then(format.span, TypeId::NUMBER, LinkKind::Native(&neon::number::PARSE, Vec::new()))
            }
            _ => self.show(value)?,
        };
        let is_number = value.ty() == TypeId::NUMBER;
        if !parsed.suits(is_number) {
            let message =
                format!("the format `{}` does not suit a {}", format.text, if is_number { "Number" } else { "String" });
            return self.fail(Code::TypeMismatch, format.span, message);
        }
        let operands = vec![Expression::text(format.span, format.text)];
        Ok(value.then(format.span, TypeId::STRING, LinkKind::Native(&neon::string::FORMAT, operands)))
    }

    /// The expression as a string, as its `.toString()` gives it.
    pub(super) fn shown(&mut self, written: &tree::Expression<'a>) -> Checked<Expression> {
        let value = self.value(written)?;
        self.show(value)
    }

    pub(super) fn show(&mut self, value: Expression) -> Checked<Expression> {
        let (ty, span) = (value.ty(), value.span);
        if let Some(&method) = self.methods.get(&(ty, "toString")) {
            let text = self.call_method(value, method, &[], span)?;
            return self.require(text, TypeId::STRING);
        }
        let types = &self.module.types;
        match types[types.innermost(ty)] {
            _ if ty == TypeId::STRING => Ok(value),
            Type::Boolean | Type::Number | Type::String | Type::Enumeration(_) | Type::Undecided => {
                Ok(value.then(span, TypeId::STRING, LinkKind::Native(&neon::value::TO_STRING, Vec::new())))
            }
            _ => self.fail(Code::Unsupported, span, format!("`toString` of {} is not supported", types.name(ty))),
        }
    }
}
